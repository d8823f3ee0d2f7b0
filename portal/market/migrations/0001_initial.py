import django.db.models.deletion
import pgtrigger.compiler
import pgtrigger.migrations
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("documents", "0001_initial"),
        ("parties", "0001_initial"),
    ]

    operations = [
        migrations.CreateModel(
            name="Instrument",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("code", models.CharField(max_length=20, unique=True)),
                (
                    "section",
                    models.CharField(
                        choices=[
                            ("COMM", "Нефтепродукты"),
                            ("OIL", "Нефть"),
                            ("GAS", "Газ природный"),
                            ("ENER", "Энергоносители"),
                            ("GRAIN", "Сельскохозяйственная продукция и биоресурсы"),
                            ("LES", "Лес и стройматериалы"),
                            ("CHEM", "Минеральное сырье и химическая продукция"),
                        ],
                        max_length=10,
                    ),
                ),
                ("name", models.CharField(max_length=500)),
                ("basis", models.CharField(max_length=500)),
                ("unit", models.CharField(max_length=50)),
                ("specification", models.CharField(blank=True, max_length=500)),
                ("lot", models.PositiveIntegerField(null=True)),
                ("more", models.JSONField(default=dict)),
            ],
        ),
        migrations.CreateModel(
            name="TradingDay",
            fields=[
                ("date", models.DateField(primary_key=True, serialize=False)),
            ],
        ),
        migrations.CreateModel(
            name="DayVersion",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("date", models.DateField()),
                ("number", models.PositiveIntegerField()),
                ("digest", models.CharField(max_length=64)),
                ("catalogue", models.JSONField()),
                ("bid_count", models.PositiveIntegerField()),
                ("trade_count", models.PositiveIntegerField()),
                (
                    "document",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="documents.document",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Client",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("code", models.CharField(max_length=12)),
                ("particulars", models.JSONField()),
                (
                    "firm",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="parties.organisation",
                    ),
                ),
                (
                    "version",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="market.dayversion",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Bid",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("number", models.BigIntegerField()),
                ("time", models.TimeField()),
                ("direction", models.CharField(max_length=1)),
                ("is_addressed", models.BooleanField()),
                ("is_registered", models.BooleanField()),
                ("price", models.BigIntegerField()),
                ("lots", models.PositiveIntegerField()),
                ("filled_lots", models.PositiveIntegerField()),
                ("trader", models.CharField(max_length=12)),
                ("register", models.CharField(max_length=20)),
                ("more", models.JSONField()),
                (
                    "firm",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="parties.organisation",
                    ),
                ),
                (
                    "version",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="bids",
                        to="market.dayversion",
                    ),
                ),
                (
                    "instrument",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="market.instrument",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Quote",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("date", models.DateField(db_index=True)),
                ("published", models.BooleanField()),
                ("amnt", models.BigIntegerField(null=True)),
                ("amnt_cash", models.DecimalField(decimal_places=0, max_digits=24, null=True)),
                ("deal_quant", models.BigIntegerField(null=True)),
                ("price_min", models.BigIntegerField(null=True)),
                ("price_awt", models.BigIntegerField(null=True)),
                ("price_max", models.BigIntegerField(null=True)),
                ("price_market", models.BigIntegerField(null=True)),
                ("price_ch", models.BigIntegerField(null=True)),
                ("price_ch_prct", models.DecimalField(decimal_places=2, max_digits=24, null=True)),
                ("pr_best_offer", models.BigIntegerField(null=True)),
                ("pr_best_ask", models.BigIntegerField(null=True)),
                (
                    "instrument",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="quotes",
                        to="market.instrument",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Rate",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "name",
                    models.CharField(
                        choices=[
                            ("vat", "Общая ставка НДС, %"),
                            ("fee", "Биржевой сбор, % от стоимости"),
                            ("settlement", "Начало расчетов, рабочих дней после сделки"),
                            ("provision", "Обеспечение оплаты, рабочих дней после сделки"),
                            ("delivery", "Окончание поставки, календарных дней после сделки"),
                        ],
                        max_length=20,
                    ),
                ),
                (
                    "section",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("COMM", "Нефтепродукты"),
                            ("OIL", "Нефть"),
                            ("GAS", "Газ природный"),
                            ("ENER", "Энергоносители"),
                            ("GRAIN", "Сельскохозяйственная продукция и биоресурсы"),
                            ("LES", "Лес и стройматериалы"),
                            ("CHEM", "Минеральное сырье и химическая продукция"),
                        ],
                        max_length=10,
                    ),
                ),
                ("valid_from", models.DateField()),
                ("value", models.DecimalField(decimal_places=6, max_digits=9)),
            ],
            options={
                "constraints": [
                    models.UniqueConstraint(
                        fields=("name", "section", "valid_from"), name="rate_once"
                    )
                ],
            },
        ),
        migrations.CreateModel(
            name="Trade",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("number", models.BigIntegerField()),
                ("time", models.TimeField()),
                ("is_addressed", models.BooleanField()),
                ("price", models.BigIntegerField()),
                ("amount", models.PositiveIntegerField()),
                ("vat_rate", models.PositiveSmallIntegerField()),
                ("fee", models.DecimalField(decimal_places=2, max_digits=24)),
                ("settlement_date", models.DateField(null=True)),
                ("provision_date", models.DateField(null=True)),
                ("delivery_date", models.DateField(null=True)),
                ("more", models.JSONField()),
                (
                    "buy_bid",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="market.bid",
                    ),
                ),
                (
                    "controller",
                    models.ForeignKey(
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="parties.organisation",
                    ),
                ),
                (
                    "instrument",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="market.instrument",
                    ),
                ),
                (
                    "sell_bid",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="market.bid",
                    ),
                ),
                (
                    "version",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="trades",
                        to="market.dayversion",
                    ),
                ),
            ],
        ),
        migrations.AddConstraint(
            model_name="dayversion",
            constraint=models.UniqueConstraint(fields=("date", "number"), name="day_version_once"),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="dayversion",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'the table % only grows: % is refused', TG_TABLE_NAME, TG_OP;",
                    hash="272bd84b84b804b75a02af3aaa923c91d5ed97fb",
                    level="STATEMENT",
                    operation="UPDATE OR DELETE OR TRUNCATE",
                    pgid="pgtrigger_append_only_32a3f",
                    table="market_dayversion",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddConstraint(
            model_name="client",
            constraint=models.UniqueConstraint(
                fields=("code", "firm", "version"), name="client_once"
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="client",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'the table % only grows: % is refused', TG_TABLE_NAME, TG_OP;",
                    hash="782e95375e54a6a58a7fbe468a4734bda2788066",
                    level="STATEMENT",
                    operation="UPDATE OR DELETE OR TRUNCATE",
                    pgid="pgtrigger_append_only_6e756",
                    table="market_client",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddConstraint(
            model_name="bid",
            constraint=models.UniqueConstraint(fields=("version", "number"), name="bid_once"),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="bid",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'the table % only grows: % is refused', TG_TABLE_NAME, TG_OP;",
                    hash="e281b12d920a9465dc8471d3ef1133dbfc5f8e53",
                    level="STATEMENT",
                    operation="UPDATE OR DELETE OR TRUNCATE",
                    pgid="pgtrigger_append_only_b3740",
                    table="market_bid",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddConstraint(
            model_name="quote",
            constraint=models.UniqueConstraint(fields=("instrument", "date"), name="quote_once"),
        ),
        migrations.AddConstraint(
            model_name="trade",
            constraint=models.UniqueConstraint(fields=("version", "number"), name="trade_once"),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="trade",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'the table % only grows: % is refused', TG_TABLE_NAME, TG_OP;",
                    hash="321bec6b4a2d63514685375c4e396de022a4ed53",
                    level="STATEMENT",
                    operation="UPDATE OR DELETE OR TRUNCATE",
                    pgid="pgtrigger_append_only_ca8e6",
                    table="market_trade",
                    when="BEFORE",
                ),
            ),
        ),
    ]
