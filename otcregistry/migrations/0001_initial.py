import django.db.models.deletion
import pgtrigger.compiler
import pgtrigger.migrations
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("documents", "0001_initial"),
        ("parties", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="InformationRequest",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "requester",
                    models.CharField(
                        choices=[
                            ("contractor", "Лицо, заключившее договоры (п. 6.4)"),
                            ("regulator", "Орган, который регулирует отрасль (п. 6.5.1)"),
                            ("other", "Иной федеральный орган (п. 6.5.2)"),
                        ],
                        max_length=10,
                    ),
                ),
                ("name", models.CharField(max_length=500)),
                ("number", models.CharField(max_length=100)),
                ("signed_by", models.CharField(max_length=300)),
                ("purpose", models.CharField(blank=True, max_length=500)),
                ("received_on", models.DateField()),
                ("due_on", models.DateField()),
                ("product_type", models.SmallIntegerField(null=True)),
                ("since", models.DateField(null=True)),
                ("until", models.DateField(null=True)),
                (
                    "contractor",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="parties.organisation",
                    ),
                ),
                (
                    "document",
                    models.OneToOneField(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="documents.document",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Disclosure",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("at", models.DateTimeField()),
                ("records", models.PositiveIntegerField()),
                ("digest", models.CharField(max_length=64)),
                (
                    "by",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "extract",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="documents.outgoing",
                    ),
                ),
                (
                    "request",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="disclosure",
                        to="otcregistry.informationrequest",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="MonthlyFigure",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("product", models.SmallIntegerField()),
                ("month", models.DateField()),
                ("volume", models.DecimalField(decimal_places=4, max_digits=30)),
                ("price", models.DecimalField(decimal_places=2, max_digits=18)),
            ],
            options={
                "constraints": [
                    models.UniqueConstraint(fields=("product", "month"), name="figure_once")
                ],
            },
        ),
        migrations.CreateModel(
            name="Position",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "state",
                    models.CharField(
                        choices=[
                            ("active", "Действует"),
                            ("revoked", "Расторгнута"),
                            ("deleted", "Удалена"),
                        ],
                        max_length=10,
                    ),
                ),
                ("last_number", models.PositiveIntegerField()),
                (
                    "contractor",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="parties.organisation",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Record",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("chain_number", models.BigIntegerField()),
                ("digest", models.BinaryField()),
                ("number", models.PositiveIntegerField()),
                ("operation", models.CharField(max_length=30)),
                (
                    "state",
                    models.CharField(
                        choices=[
                            ("active", "Действует"),
                            ("revoked", "Расторгнута"),
                            ("deleted", "Удалена"),
                        ],
                        max_length=10,
                    ),
                ),
                ("received_at", models.DateTimeField()),
                ("recorded_at", models.DateTimeField()),
                ("missed_deadline", models.DateField(null=True)),
                ("contract_number", models.CharField(max_length=50)),
                ("contract_date", models.DateField()),
                ("appendix_number", models.CharField(max_length=50, null=True)),
                ("appendix_date", models.DateField(null=True)),
                ("extra_document", models.CharField(max_length=100, null=True)),
                ("extra_document_date", models.DateField(null=True)),
                ("notice_number", models.CharField(max_length=50, null=True)),
                ("contractor_name", models.CharField(max_length=500)),
                ("contractor_inn", models.CharField(max_length=50)),
                ("contractor_residence", models.SmallIntegerField()),
                ("manufacturer_name", models.CharField(max_length=500)),
                ("manufacturer_inn", models.CharField(max_length=50, null=True)),
                ("manufacturer_residence", models.SmallIntegerField()),
                ("purchaser_name", models.CharField(max_length=500)),
                ("purchaser_inn", models.CharField(max_length=50, null=True)),
                ("purchaser_residence", models.SmallIntegerField()),
                ("interdependency", models.SmallIntegerField()),
                ("affiliation", models.SmallIntegerField()),
                ("product_type", models.SmallIntegerField()),
                ("product", models.CharField(max_length=500)),
                ("production_place", models.CharField(max_length=500)),
                ("shipment_place", models.CharField(max_length=500)),
                ("basis", models.CharField(max_length=500)),
                ("price", models.DecimalField(decimal_places=2, max_digits=18)),
                ("price_date", models.DateField()),
                ("amount", models.DecimalField(decimal_places=4, max_digits=18)),
                (
                    "transport_price",
                    models.DecimalField(decimal_places=2, max_digits=18, null=True),
                ),
                ("transport_price_date", models.DateField(null=True)),
                ("transport_type", models.SmallIntegerField()),
                ("supply_date", models.DateField()),
                ("destination_state", models.CharField(max_length=3, null=True)),
                ("details", models.JSONField()),
                (
                    "contractor",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="parties.organisation",
                    ),
                ),
                (
                    "document",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="documents.document",
                    ),
                ),
                (
                    "parent",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="otcregistry.position",
                    ),
                ),
                (
                    "position",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="records",
                        to="otcregistry.position",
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
        migrations.AddConstraint(
            model_name="informationrequest",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    ("contractor", None), ("requester", "contractor"), _negated=True
                ),
                name="contractor_asks_of_itself",
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="informationrequest",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'the table % only grows: % is refused', TG_TABLE_NAME, TG_OP;",
                    hash="b699014abbd87ce11c218faa82f107b35a59c863",
                    level="STATEMENT",
                    operation="UPDATE OR DELETE OR TRUNCATE",
                    pgid="pgtrigger_append_only_c0a01",
                    table="otcregistry_informationrequest",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="disclosure",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'the table % only grows: % is refused', TG_TABLE_NAME, TG_OP;",
                    hash="c1a2fbaf35d32d00c7b4bfef20043e3f5ec2bac5",
                    level="STATEMENT",
                    operation="UPDATE OR DELETE OR TRUNCATE",
                    pgid="pgtrigger_append_only_fb3b1",
                    table="otcregistry_disclosure",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="position",
            trigger=pgtrigger.compiler.Trigger(
                name="never_removed",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'the table % only grows: % is refused', TG_TABLE_NAME, TG_OP;",
                    hash="39565941d15ac63bfaf96cacbc30494795d6d95d",
                    level="STATEMENT",
                    operation="DELETE OR TRUNCATE",
                    pgid="pgtrigger_never_removed_0b7e0",
                    table="otcregistry_position",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddIndex(
            model_name="record",
            index=models.Index(fields=["contractor", "position"], name="record_by_contractor"),
        ),
        migrations.AddIndex(
            model_name="record",
            index=models.Index(fields=["sender", "position"], name="record_by_sender"),
        ),
        migrations.AddIndex(
            model_name="record",
            index=models.Index(fields=["contractor", "contract_number"], name="record_by_contract"),
        ),
        migrations.AddConstraint(
            model_name="record",
            constraint=models.UniqueConstraint(
                fields=("position", "number"), name="record_number_once"
            ),
        ),
        migrations.AddConstraint(
            model_name="record",
            constraint=models.UniqueConstraint(
                fields=("contractor", "chain_number"), name="record_chain_link"
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="record",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'the table % only grows: % is refused', TG_TABLE_NAME, TG_OP;",
                    hash="0e56feb5cccecd1211d4e79d7a5d7ad3e6b8158b",
                    level="STATEMENT",
                    operation="UPDATE OR DELETE OR TRUNCATE",
                    pgid="pgtrigger_append_only_d7a74",
                    table="otcregistry_record",
                    when="BEFORE",
                ),
            ),
        ),
    ]
