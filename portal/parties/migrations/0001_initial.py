import django.contrib.auth.validators
import django.contrib.postgres.fields
import django.core.validators
import django.db.models.deletion
import django.db.models.functions.text
import pgtrigger.compiler
import pgtrigger.migrations
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = []

    operations = [
        migrations.CreateModel(
            name="ApiToken",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("name", models.CharField(max_length=100, verbose_name="Для какой программы")),
                ("digest", models.CharField(max_length=64, unique=True)),
                ("ending", models.CharField(max_length=4)),
                ("issued_at", models.DateTimeField()),
                ("revoked_at", models.DateTimeField(null=True)),
            ],
        ),
        migrations.CreateModel(
            name="Consent",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("full_name", models.CharField(max_length=200)),
                ("given_on", models.DateField()),
                ("withdrawn_from", models.DateField(null=True)),
            ],
        ),
        migrations.CreateModel(
            name="Mandate",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "powers",
                    django.contrib.postgres.fields.ArrayField(
                        base_field=models.CharField(max_length=50), size=None
                    ),
                ),
                (
                    "number",
                    models.CharField(blank=True, max_length=50, verbose_name="Номер доверенности"),
                ),
                ("valid_from", models.DateField(verbose_name="Действует с")),
                ("valid_until", models.DateField(verbose_name="Действует по")),
                (
                    "may_delegate",
                    models.BooleanField(default=False, verbose_name="С правом передоверия"),
                ),
                ("revoked_from", models.DateField(null=True)),
                ("reminded_days", models.PositiveSmallIntegerField(null=True)),
            ],
        ),
        migrations.CreateModel(
            name="Organisation",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("name", models.CharField(max_length=500, verbose_name="Наименование")),
                (
                    "is_resident",
                    models.BooleanField(default=True, verbose_name="Резидент Российской Федерации"),
                ),
                (
                    "inn",
                    models.CharField(
                        help_text="У нерезидента — национальный регистрационный номер.",
                        max_length=50,
                        unique=True,
                        verbose_name="ИНН",
                    ),
                ),
                (
                    "kpp",
                    models.CharField(
                        blank=True,
                        max_length=9,
                        validators=[
                            django.core.validators.RegexValidator(
                                "^[0-9]{4}[0-9A-Z]{2}[0-9]{3}\\Z", "В КПП должно быть 9 знаков."
                            )
                        ],
                        verbose_name="КПП",
                    ),
                ),
                ("ogrn", models.CharField(blank=True, max_length=15, verbose_name="ОГРН")),
                (
                    "code",
                    models.CharField(
                        max_length=12,
                        unique=True,
                        validators=[
                            django.core.validators.RegexValidator(
                                "^[0-9A-Z]{12}\\Z", "Нужны 12 цифр или латинских букв."
                            )
                        ],
                        verbose_name="Код участника",
                    ),
                ),
                (
                    "address",
                    models.CharField(blank=True, max_length=500, verbose_name="Место нахождения"),
                ),
                (
                    "country",
                    models.CharField(blank=True, max_length=100, verbose_name="Страна нерезидента"),
                ),
                (
                    "registered_on",
                    models.DateField(
                        blank=True, null=True, verbose_name="Дата записи в ЕГРЮЛ или ЕГРИП"
                    ),
                ),
                (
                    "unique_code",
                    models.CharField(
                        blank=True,
                        help_text="Без него в отчетах стоит код участника.",
                        max_length=120,
                        verbose_name="Уникальный код участника торгов",
                    ),
                ),
                ("is_operator", models.BooleanField(default=False)),
                (
                    "signature_waived",
                    models.BooleanField(
                        default=False,
                        help_text="Отправителя тогда подтверждает только пароль или токен.",
                        verbose_name="Принимать документы без электронной подписи",
                    ),
                ),
            ],
            options={
                "verbose_name": "организация",
            },
        ),
        migrations.CreateModel(
            name="Person",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("password", models.CharField(max_length=128, verbose_name="password")),
                (
                    "last_login",
                    models.DateTimeField(blank=True, null=True, verbose_name="last login"),
                ),
                (
                    "username",
                    models.CharField(
                        max_length=150,
                        unique=True,
                        validators=[django.contrib.auth.validators.UnicodeUsernameValidator()],
                        verbose_name="Имя для входа",
                    ),
                ),
                (
                    "full_name",
                    models.CharField(
                        blank=True, max_length=200, verbose_name="Фамилия, имя, отчество"
                    ),
                ),
                (
                    "email",
                    models.EmailField(blank=True, max_length=254, verbose_name="Электронная почта"),
                ),
                ("phone", models.CharField(blank=True, max_length=30, verbose_name="Телефон")),
                ("is_staff", models.BooleanField(default=False)),
                ("is_active", models.BooleanField(default=True, verbose_name="Вход разрешен")),
            ],
            options={
                "verbose_name": "пользователь",
                "constraints": [
                    models.UniqueConstraint(
                        django.db.models.functions.text.Lower("username"),
                        name="username_in_any_case",
                        violation_error_message="Это имя для входа уже занято.",
                    )
                ],
            },
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="person",
            trigger=pgtrigger.compiler.Trigger(
                name="restamp",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="INSERT INTO reference_stamp (id, value) VALUES (1, gen_random_uuid()) ON CONFLICT (id) DO UPDATE SET value = excluded.value; RETURN NULL;",
                    hash="109c82eeb83aabc7fe93c5321912782de28b78ae",
                    level="STATEMENT",
                    operation='INSERT OR DELETE OR UPDATE OF "username", "full_name", "is_staff", "is_active"',
                    pgid="pgtrigger_restamp_7434d",
                    table="parties_person",
                    when="AFTER",
                ),
            ),
        ),
        migrations.AddField(
            model_name="apitoken",
            name="person",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="tokens",
                to=settings.AUTH_USER_MODEL,
            ),
        ),
        migrations.AddField(
            model_name="consent",
            name="person",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="consents",
                to=settings.AUTH_USER_MODEL,
            ),
        ),
        migrations.AddField(
            model_name="mandate",
            name="parent",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="delegations",
                to="parties.mandate",
            ),
        ),
        migrations.AddField(
            model_name="mandate",
            name="person",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="mandates",
                to=settings.AUTH_USER_MODEL,
            ),
        ),
        migrations.AddConstraint(
            model_name="organisation",
            constraint=models.UniqueConstraint(
                condition=models.Q(("is_operator", True)),
                fields=("is_operator",),
                name="one_operator",
            ),
        ),
        migrations.AddField(
            model_name="mandate",
            name="agent",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="mandates_held",
                to="parties.organisation",
            ),
        ),
        migrations.AddField(
            model_name="mandate",
            name="organisation",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="mandates_given",
                to="parties.organisation",
            ),
        ),
        migrations.AddField(
            model_name="mandate",
            name="principal",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="parties.organisation",
            ),
        ),
        migrations.AddField(
            model_name="consent",
            name="organisation",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="consents",
                to="parties.organisation",
            ),
        ),
        migrations.AddField(
            model_name="apitoken",
            name="organisation",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="parties.organisation",
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="organisation",
            trigger=pgtrigger.compiler.Trigger(
                name="restamp",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="INSERT INTO reference_stamp (id, value) VALUES (1, gen_random_uuid()) ON CONFLICT (id) DO UPDATE SET value = excluded.value; RETURN NULL;",
                    hash="7d7aae006db96fa17a0529db8936801c2d491ff4",
                    level="STATEMENT",
                    operation="INSERT OR DELETE OR UPDATE",
                    pgid="pgtrigger_restamp_263c9",
                    table="parties_organisation",
                    when="AFTER",
                ),
            ),
        ),
        migrations.AddConstraint(
            model_name="mandate",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    ("person__isnull", True), ("agent__isnull", True), _connector="XOR"
                ),
                name="mandate_one_holder",
            ),
        ),
        migrations.AddConstraint(
            model_name="mandate",
            constraint=models.CheckConstraint(
                condition=models.Q(("valid_from__lte", models.F("valid_until"))),
                name="mandate_dates_in_order",
            ),
        ),
        migrations.AddConstraint(
            model_name="mandate",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    ("principal", models.F("organisation")),
                    ("parent__isnull", False),
                    _connector="OR",
                ),
                name="mandate_for_another_is_delegated",
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="mandate",
            trigger=pgtrigger.compiler.Trigger(
                name="restamp",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="INSERT INTO reference_stamp (id, value) VALUES (1, gen_random_uuid()) ON CONFLICT (id) DO UPDATE SET value = excluded.value; RETURN NULL;",
                    hash="98d4e44ca5e5c33f2a09638b94c41633946c980b",
                    level="STATEMENT",
                    operation="INSERT OR DELETE OR UPDATE",
                    pgid="pgtrigger_restamp_59599",
                    table="parties_mandate",
                    when="AFTER",
                ),
            ),
        ),
    ]
