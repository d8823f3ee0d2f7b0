from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = []

    operations = [
        migrations.CreateModel(
            name="DayOverride",
            fields=[
                ("date", models.DateField(primary_key=True, serialize=False, verbose_name="Дата")),
                (
                    "type",
                    models.CharField(
                        choices=[
                            ("working", "Рабочий"),
                            ("short", "Сокращенный"),
                            ("off", "Нерабочий"),
                        ],
                        max_length=10,
                        verbose_name="Каким считать день",
                    ),
                ),
                ("reason", models.CharField(max_length=200, verbose_name="Основание")),
            ],
        ),
        migrations.CreateModel(
            name="Job",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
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
                "indexes": [
                    models.Index(
                        condition=models.Q(("done", False)), fields=["due_at", "id"], name="job_due"
                    )
                ],
                "constraints": [models.UniqueConstraint(fields=("name", "key"), name="job_once")],
            },
        ),
        migrations.CreateModel(
            name="SandboxClock",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("shows", models.DateTimeField()),
                ("running_since", models.DateTimeField(null=True)),
            ],
            options={
                "constraints": [
                    models.CheckConstraint(condition=models.Q(("id", 1)), name="one_sandbox_clock")
                ],
            },
        ),
    ]
