"""The tables stay as they are, and now belong to the `background` app."""

from django.db import migrations


class Migration(migrations.Migration):
    dependencies = [
        ("workdays", "0004_outages"),
    ]

    operations = [
        migrations.SeparateDatabaseAndState(
            state_operations=[
                migrations.DeleteModel(
                    name="Attempt",
                ),
                migrations.DeleteModel(
                    name="DutyProgress",
                ),
                migrations.DeleteModel(
                    name="Job",
                ),
                migrations.DeleteModel(
                    name="Outage",
                ),
                migrations.DeleteModel(
                    name="Pulse",
                ),
            ]
        )
    ]
