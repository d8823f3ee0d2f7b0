import pgtrigger.compiler
import pgtrigger.migrations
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
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="dayoverride",
            trigger=pgtrigger.compiler.Trigger(
                name="restamp",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="INSERT INTO reference_stamp (id, value) VALUES (1, gen_random_uuid()) ON CONFLICT (id) DO UPDATE SET value = excluded.value; RETURN NULL;",
                    hash="0a871ffdaaa9618ab961b5edd00a52cb4cb5c77c",
                    level="STATEMENT",
                    operation="INSERT OR DELETE OR UPDATE",
                    pgid="pgtrigger_restamp_05c15",
                    table="workdays_dayoverride",
                    when="AFTER",
                ),
            ),
        ),
        migrations.AddIndex(
            model_name="job",
            index=models.Index(
                condition=models.Q(("done", False)), fields=["due_at", "id"], name="job_due"
            ),
        ),
        migrations.AddConstraint(
            model_name="job",
            constraint=models.UniqueConstraint(fields=("name", "key"), name="job_once"),
        ),
        migrations.AddConstraint(
            model_name="sandboxclock",
            constraint=models.CheckConstraint(
                condition=models.Q(("id", 1)), name="one_sandbox_clock"
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="sandboxclock",
            trigger=pgtrigger.compiler.Trigger(
                name="restamp",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="INSERT INTO reference_stamp (id, value) VALUES (1, gen_random_uuid()) ON CONFLICT (id) DO UPDATE SET value = excluded.value; RETURN NULL;",
                    hash="98782175e48626e41003bda7f372c56db664b3cd",
                    level="STATEMENT",
                    operation="INSERT OR DELETE OR UPDATE",
                    pgid="pgtrigger_restamp_f5cc7",
                    table="workdays_sandboxclock",
                    when="AFTER",
                ),
            ),
        ),
    ]
