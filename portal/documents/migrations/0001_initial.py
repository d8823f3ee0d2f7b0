import uuid

import django.db.models.deletion
import pgtrigger.compiler
import pgtrigger.migrations
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("crypto", "0001_initial"),
        ("parties", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="Downtime",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("regulation", models.CharField(max_length=30)),
                ("starts_at", models.DateTimeField()),
                ("ends_at", models.DateTimeField()),
                ("announced_at", models.DateTimeField()),
                ("notice", models.CharField(max_length=500)),
            ],
        ),
        migrations.CreateModel(
            name="Draft",
            fields=[
                ("id", models.UUIDField(default=uuid.uuid4, primary_key=True, serialize=False)),
                ("kind", models.CharField(max_length=50)),
                ("packed", models.BinaryField()),
                ("saved_at", models.DateTimeField()),
            ],
        ),
        migrations.CreateModel(
            name="Outgoing",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("regulation", models.CharField(max_length=30)),
                ("kind", models.CharField(max_length=50)),
                ("number", models.CharField(max_length=50)),
                ("date", models.DateField()),
                ("issued_at", models.DateTimeField()),
                ("filename", models.CharField(max_length=255)),
                ("content", models.BinaryField()),
                ("signature", models.BinaryField(default=b"")),
                ("version", models.PositiveIntegerField(default=1)),
                ("fingerprint", models.CharField(blank=True, max_length=64)),
                ("superseded_at", models.DateTimeField(null=True)),
            ],
        ),
        migrations.CreateModel(
            name="Submission",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "channel",
                    models.CharField(
                        choices=[
                            ("web", "Личный кабинет"),
                            ("rest", "REST API"),
                            ("soap", "Веб-сервис"),
                            ("mail", "Электронная почта"),
                            ("command", "Команда на сервере"),
                            ("media", "Электронный носитель"),
                        ],
                        max_length=10,
                    ),
                ),
                ("received_at", models.DateTimeField()),
                ("filename", models.CharField(max_length=255)),
                ("content", models.BinaryField()),
                ("signature", models.BinaryField(default=b"")),
                ("size", models.PositiveIntegerField()),
                ("key", models.CharField(max_length=300, null=True)),
                ("digest", models.CharField(max_length=64)),
            ],
        ),
        migrations.CreateModel(
            name="Upload",
            fields=[
                ("id", models.UUIDField(default=uuid.uuid4, primary_key=True, serialize=False)),
                ("filename", models.CharField(max_length=255)),
                ("content", models.BinaryField()),
                ("signature", models.BinaryField(default=b"")),
                ("uploaded_at", models.DateTimeField()),
            ],
        ),
        migrations.CreateModel(
            name="Document",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("received_at", models.DateTimeField()),
                ("regulation", models.CharField(blank=True, max_length=30)),
                ("kind", models.CharField(blank=True, max_length=50)),
                ("packed", models.BinaryField()),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("queued", "В очереди"),
                            ("accepted", "Принят к исполнению"),
                            ("executed", "Исполнен"),
                            ("refused", "Отказано"),
                            ("recalled", "Отозван"),
                        ],
                        default="queued",
                        max_length=10,
                    ),
                ),
                ("number", models.CharField(blank=True, max_length=100)),
                ("fingerprint", models.CharField(blank=True, max_length=64)),
                ("errors", models.JSONField(default=list)),
                ("warnings", models.JSONField(default=list)),
                ("result", models.JSONField(null=True)),
                ("decided_at", models.DateTimeField(null=True)),
                ("attempts", models.PositiveSmallIntegerField(default=0)),
                ("retry_at", models.DateTimeField(null=True)),
                ("failure", models.CharField(blank=True, max_length=200)),
                (
                    "certificate",
                    models.ForeignKey(
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="crypto.personalcertificate",
                    ),
                ),
                (
                    "person",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "principal",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="parties.organisation",
                    ),
                ),
                (
                    "repeat_of",
                    models.ForeignKey(
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="documents.document",
                    ),
                ),
                (
                    "sender",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="parties.organisation",
                    ),
                ),
            ],
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="downtime",
            trigger=pgtrigger.compiler.Trigger(
                name="restamp",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="INSERT INTO reference_stamp (id, value) VALUES (1, gen_random_uuid()) ON CONFLICT (id) DO UPDATE SET value = excluded.value; RETURN NULL;",
                    hash="e98cab7cf8e5b56dd54f307bcd7bcdd71160289a",
                    level="STATEMENT",
                    operation="INSERT OR DELETE OR UPDATE",
                    pgid="pgtrigger_restamp_76848",
                    table="documents_downtime",
                    when="AFTER",
                ),
            ),
        ),
        migrations.AddField(
            model_name="draft",
            name="organisation",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="parties.organisation",
            ),
        ),
        migrations.AddField(
            model_name="draft",
            name="person",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to=settings.AUTH_USER_MODEL,
            ),
        ),
        migrations.AddField(
            model_name="outgoing",
            name="principal",
            field=models.ForeignKey(
                db_index=False,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="parties.organisation",
            ),
        ),
        migrations.AddField(
            model_name="outgoing",
            name="recipient",
            field=models.ForeignKey(
                db_index=False,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="parties.organisation",
            ),
        ),
        migrations.AddField(
            model_name="document",
            name="answer",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="documents",
                to="documents.outgoing",
            ),
        ),
        migrations.AddField(
            model_name="submission",
            name="person",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to=settings.AUTH_USER_MODEL,
            ),
        ),
        migrations.AddField(
            model_name="submission",
            name="registered_by",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to=settings.AUTH_USER_MODEL,
            ),
        ),
        migrations.AddField(
            model_name="submission",
            name="sender",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="parties.organisation",
            ),
        ),
        migrations.AddField(
            model_name="document",
            name="submission",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="documents",
                to="documents.submission",
            ),
        ),
        migrations.AddField(
            model_name="upload",
            name="organisation",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="parties.organisation",
            ),
        ),
        migrations.AddField(
            model_name="upload",
            name="person",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to=settings.AUTH_USER_MODEL,
            ),
        ),
        migrations.AddIndex(
            model_name="outgoing",
            index=models.Index(fields=["recipient", "id"], name="outgoing_by_recipient"),
        ),
        migrations.AddIndex(
            model_name="outgoing",
            index=models.Index(fields=["principal", "id"], name="outgoing_by_principal"),
        ),
        migrations.AddIndex(
            model_name="outgoing",
            index=models.Index(fields=["date", "kind", "principal"], name="outgoing_by_date"),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="outgoing",
            trigger=pgtrigger.compiler.Trigger(
                name="never_removed",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'the table % only grows: % is refused', TG_TABLE_NAME, TG_OP;",
                    hash="a4f11ce5f78ac31a0dfadce83d0fb4442233e3e6",
                    level="STATEMENT",
                    operation="DELETE OR TRUNCATE",
                    pgid="pgtrigger_never_removed_09862",
                    table="documents_outgoing",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="outgoing",
            trigger=pgtrigger.compiler.Trigger(
                name="stored_as_issued",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    condition='WHEN (OLD."id" IS DISTINCT FROM (NEW."id") OR OLD."recipient_id" IS DISTINCT FROM (NEW."recipient_id") OR OLD."principal_id" IS DISTINCT FROM (NEW."principal_id") OR OLD."regulation" IS DISTINCT FROM (NEW."regulation") OR OLD."kind" IS DISTINCT FROM (NEW."kind") OR OLD."number" IS DISTINCT FROM (NEW."number") OR OLD."date" IS DISTINCT FROM (NEW."date") OR OLD."issued_at" IS DISTINCT FROM (NEW."issued_at") OR OLD."filename" IS DISTINCT FROM (NEW."filename") OR OLD."content" IS DISTINCT FROM (NEW."content") OR OLD."signature" IS DISTINCT FROM (NEW."signature") OR OLD."version" IS DISTINCT FROM (NEW."version") OR OLD."fingerprint" IS DISTINCT FROM (NEW."fingerprint"))',
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update rows from % table', TG_TABLE_NAME;",
                    hash="2e6069b858cd1e936321aa6de6c4b0cb0fe20412",
                    operation="UPDATE",
                    pgid="pgtrigger_stored_as_issued_840c3",
                    table="documents_outgoing",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddConstraint(
            model_name="submission",
            constraint=models.UniqueConstraint(
                condition=models.Q(("key__isnull", False)),
                fields=("key",),
                name="submission_key_once",
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="submission",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'the table % only grows: % is refused', TG_TABLE_NAME, TG_OP;",
                    hash="9e45afe2b30f27ea5039ccbf826fb6829b4722be",
                    level="STATEMENT",
                    operation="UPDATE OR DELETE OR TRUNCATE",
                    pgid="pgtrigger_append_only_8fd83",
                    table="documents_submission",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddIndex(
            model_name="document",
            index=models.Index(fields=["sender", "id"], name="document_by_sender"),
        ),
        migrations.AddIndex(
            model_name="document",
            index=models.Index(fields=["principal", "id"], name="document_by_principal"),
        ),
        migrations.AddIndex(
            model_name="document",
            index=models.Index(
                condition=models.Q(("status", "queued")),
                fields=["sender", "id"],
                name="document_queue",
            ),
        ),
        migrations.AddConstraint(
            model_name="document",
            constraint=models.UniqueConstraint(
                condition=models.Q(
                    ("repeat_of", None),
                    ("status__in", ["accepted", "executed"]),
                    models.Q(("number", ""), _negated=True),
                ),
                fields=("sender", "regulation", "number"),
                name="document_number_once",
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="document",
            trigger=pgtrigger.compiler.Trigger(
                name="never_removed",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'the table % only grows: % is refused', TG_TABLE_NAME, TG_OP;",
                    hash="750f6630f00e80bb95c504b62e9f0ade354af120",
                    level="STATEMENT",
                    operation="DELETE OR TRUNCATE",
                    pgid="pgtrigger_never_removed_df4a9",
                    table="documents_document",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="document",
            trigger=pgtrigger.compiler.Trigger(
                name="receipt_is_final",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    condition='WHEN (OLD."submission_id" IS DISTINCT FROM (NEW."submission_id") OR OLD."sender_id" IS DISTINCT FROM (NEW."sender_id") OR OLD."person_id" IS DISTINCT FROM (NEW."person_id") OR OLD."certificate_id" IS DISTINCT FROM (NEW."certificate_id") OR OLD."received_at" IS DISTINCT FROM (NEW."received_at") OR OLD."kind" IS DISTINCT FROM (NEW."kind") OR OLD."packed" IS DISTINCT FROM (NEW."packed"))',
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update rows from % table', TG_TABLE_NAME;",
                    hash="20941f1c0884c44a6cff9d8a15a8d91ae8123e57",
                    operation="UPDATE",
                    pgid="pgtrigger_receipt_is_final_393e9",
                    table="documents_document",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="document",
            trigger=pgtrigger.compiler.Trigger(
                name="outcome_is_final",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    condition="WHEN (OLD.\"status\" IN ('executed', 'refused', 'recalled'))",
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update rows from % table', TG_TABLE_NAME;",
                    hash="8ed6db51a973becb2b961ad3f0e8987ad0b615d1",
                    operation="UPDATE",
                    pgid="pgtrigger_outcome_is_final_6a371",
                    table="documents_document",
                    when="BEFORE",
                ),
            ),
        ),
    ]
