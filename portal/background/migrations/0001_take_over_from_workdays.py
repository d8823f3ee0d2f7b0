"""The `workdays` app created these tables, so only Django's record of their owner changes."""

from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [("workdays", "0005_hand_over_to_background")]

    operations = [
        migrations.SeparateDatabaseAndState(
            state_operations=[
                migrations.CreateModel(
                    name="Attempt",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True,
                                primary_key=True,
                                serialize=False,
                                verbose_name="ID",
                            ),
                        ),
                        ("subject", models.CharField(db_index=True, max_length=50)),
                        ("started_at", models.DateTimeField()),
                    ],
                    options={
                        "db_table": "workdays_attempt",
                    },
                ),
                migrations.CreateModel(
                    name="DutyProgress",
                    fields=[
                        (
                            "name",
                            models.CharField(max_length=50, primary_key=True, serialize=False),
                        ),
                        ("at", models.DateTimeField()),
                    ],
                    options={
                        "db_table": "workdays_dutyprogress",
                    },
                ),
                migrations.CreateModel(
                    name="Outage",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True,
                                primary_key=True,
                                serialize=False,
                                verbose_name="ID",
                            ),
                        ),
                        ("since", models.DateTimeField(unique=True)),
                        ("until", models.DateTimeField()),
                    ],
                    options={
                        "db_table": "workdays_outage",
                    },
                ),
                migrations.CreateModel(
                    name="Job",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True,
                                primary_key=True,
                                serialize=False,
                                verbose_name="ID",
                            ),
                        ),
                        ("name", models.CharField(max_length=100)),
                        ("key", models.CharField(max_length=100)),
                        ("due_at", models.DateTimeField()),
                        ("done", models.BooleanField(default=False)),
                        ("attempts", models.PositiveSmallIntegerField(default=0)),
                        ("retry_at", models.DateTimeField(null=True)),
                        ("failure", models.TextField(blank=True)),
                    ],
                    options={
                        "db_table": "workdays_job",
                        "indexes": [
                            models.Index(
                                condition=models.Q(("done", False)),
                                fields=["due_at", "id"],
                                name="job_due",
                            )
                        ],
                        "constraints": [
                            models.UniqueConstraint(fields=("name", "key"), name="job_once")
                        ],
                    },
                ),
                migrations.CreateModel(
                    name="Pulse",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True,
                                primary_key=True,
                                serialize=False,
                                verbose_name="ID",
                            ),
                        ),
                        ("beat_at", models.DateTimeField()),
                        ("business_time", models.DateTimeField()),
                    ],
                    options={
                        "db_table": "workdays_pulse",
                        "constraints": [
                            models.CheckConstraint(condition=models.Q(("id", 1)), name="one_pulse")
                        ],
                    },
                ),
            ]
        )
    ]
