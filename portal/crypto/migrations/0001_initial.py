import django.db.models.deletion
import pgtrigger.compiler
import pgtrigger.migrations
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="PersonalCertificate",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("der", models.BinaryField()),
                ("fingerprint", models.CharField(db_index=True, max_length=64)),
                ("added_at", models.DateTimeField()),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("pending", "Ждет подтверждения"),
                            ("approved", "Подтвержден"),
                            ("declined", "Отклонен"),
                            ("withdrawn", "Отозван"),
                        ],
                        default="pending",
                        max_length=10,
                    ),
                ),
                ("decided_at", models.DateTimeField(null=True)),
            ],
        ),
        migrations.CreateModel(
            name="PortalKey",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("der", models.BinaryField()),
                ("fingerprint", models.CharField(db_index=True, max_length=64)),
                ("added_at", models.DateTimeField()),
                ("encrypted_key", models.BinaryField()),
                ("is_current", models.BooleanField(default=False)),
            ],
        ),
        migrations.CreateModel(
            name="Revocation",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("serial", models.CharField(max_length=100)),
                ("on_hold", models.BooleanField(default=False)),
            ],
        ),
        migrations.CreateModel(
            name="Authority",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("der", models.BinaryField()),
                ("fingerprint", models.CharField(db_index=True, max_length=64)),
                ("added_at", models.DateTimeField()),
                ("is_trusted", models.BooleanField(default=True)),
                ("list_issued_at", models.DateTimeField(null=True)),
                ("list_expires_at", models.DateTimeField(null=True)),
            ],
            options={
                "constraints": [
                    models.UniqueConstraint(fields=("fingerprint",), name="authority_once")
                ],
            },
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="authority",
            trigger=pgtrigger.compiler.Trigger(
                name="restamp",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="INSERT INTO reference_stamp (id, value) VALUES (1, gen_random_uuid()) ON CONFLICT (id) DO UPDATE SET value = excluded.value; RETURN NULL;",
                    hash="11dbed0804f2d4029fd0d9ff3c92248ddfb7b889",
                    level="STATEMENT",
                    operation="INSERT OR DELETE OR UPDATE",
                    pgid="pgtrigger_restamp_be894",
                    table="crypto_authority",
                    when="AFTER",
                ),
            ),
        ),
        migrations.AddField(
            model_name="personalcertificate",
            name="decided_by",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to=settings.AUTH_USER_MODEL,
            ),
        ),
        migrations.AddField(
            model_name="personalcertificate",
            name="person",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="certificates",
                to=settings.AUTH_USER_MODEL,
            ),
        ),
        migrations.AddConstraint(
            model_name="portalkey",
            constraint=models.UniqueConstraint(fields=("fingerprint",), name="portal_key_once"),
        ),
        migrations.AddConstraint(
            model_name="portalkey",
            constraint=models.UniqueConstraint(
                condition=models.Q(("is_current", True)),
                fields=("is_current",),
                name="one_current_key",
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="portalkey",
            trigger=pgtrigger.compiler.Trigger(
                name="restamp",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="INSERT INTO reference_stamp (id, value) VALUES (1, gen_random_uuid()) ON CONFLICT (id) DO UPDATE SET value = excluded.value; RETURN NULL;",
                    hash="0f49bea1a9a96e75c09f3eabae553eee5876106c",
                    level="STATEMENT",
                    operation="INSERT OR DELETE OR UPDATE",
                    pgid="pgtrigger_restamp_1208d",
                    table="crypto_portalkey",
                    when="AFTER",
                ),
            ),
        ),
        migrations.AddField(
            model_name="revocation",
            name="authority",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="revocations",
                to="crypto.authority",
            ),
        ),
        migrations.AddConstraint(
            model_name="personalcertificate",
            constraint=models.UniqueConstraint(
                condition=models.Q(("status", "approved")),
                fields=("fingerprint",),
                name="certificate_has_one_owner",
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="personalcertificate",
            trigger=pgtrigger.compiler.Trigger(
                name="restamp",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="INSERT INTO reference_stamp (id, value) VALUES (1, gen_random_uuid()) ON CONFLICT (id) DO UPDATE SET value = excluded.value; RETURN NULL;",
                    hash="95667cf8111d525f3df50e3b5990764d91e7d52e",
                    level="STATEMENT",
                    operation="INSERT OR DELETE OR UPDATE",
                    pgid="pgtrigger_restamp_6315c",
                    table="crypto_personalcertificate",
                    when="AFTER",
                ),
            ),
        ),
        migrations.AddConstraint(
            model_name="revocation",
            constraint=models.UniqueConstraint(
                fields=("serial", "authority"), name="revocation_once"
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="revocation",
            trigger=pgtrigger.compiler.Trigger(
                name="restamp",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="INSERT INTO reference_stamp (id, value) VALUES (1, gen_random_uuid()) ON CONFLICT (id) DO UPDATE SET value = excluded.value; RETURN NULL;",
                    hash="ac3aa8688b9c375aa420732b05b882bc49134eba",
                    level="STATEMENT",
                    operation="INSERT OR DELETE OR UPDATE",
                    pgid="pgtrigger_restamp_4537b",
                    table="crypto_revocation",
                    when="AFTER",
                ),
            ),
        ),
    ]
