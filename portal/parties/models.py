"""The tables of organisations, people, mandates, consents and API tokens."""

from datetime import date
from typing import TYPE_CHECKING, Any, ClassVar, Self

from django.conf import settings
from django.contrib.auth.base_user import AbstractBaseUser, BaseUserManager
from django.contrib.auth.validators import UnicodeUsernameValidator
from django.contrib.postgres.fields import ArrayField
from django.core.exceptions import ValidationError
from django.core.validators import RegexValidator
from django.db import models
from django.db.models import F, Q
from django.db.models.functions import Lower
from django.utils import timezone
from django_otp.plugins.otp_totp.models import TOTPDevice
from stdnum.ru import ogrn

from portal.formats.declaring.conditions import is_inn
from portal.formats.problems import printable
from portal.parties import encryption
from portal.reference.models import invalidates_cache
from portal.wiring.registry import registry

if TYPE_CHECKING:
    from portal.parties.actors import Actor


def usual_mail_protection() -> str:
    """Returns the default for a new organisation, which has no certificate to encrypt to yet."""
    ways = Organisation.MailProtection
    return ways.CLEAR.value if settings.SANDBOX else ways.LINK.value


class Organisation(models.Model):
    """A participant, or the exchange itself."""

    class MailProtection(models.TextChoices):
        """How documents are mailed to an organisation."""

        LINK = "link", "Только ссылка на личный кабинет"
        ENCRYPTED = "encrypted", "Зашифрованное вложение"
        CLEAR = "clear", "Вложения без шифрования"

    name = models.CharField("Наименование", max_length=500)
    is_resident = models.BooleanField("Резидент Российской Федерации", default=True)
    inn = models.CharField(
        "ИНН",
        max_length=50,
        unique=True,
        help_text="У нерезидента — национальный регистрационный номер.",
    )
    kpp = models.CharField(
        "КПП",
        max_length=9,
        blank=True,
        validators=[
            RegexValidator(r"^[0-9]{4}[0-9A-Z]{2}[0-9]{3}\Z", "В КПП должно быть 9 знаков.")
        ],
    )
    ogrn = models.CharField("ОГРН", max_length=15, blank=True)
    code = models.CharField(
        "Код участника",
        max_length=12,
        unique=True,
        validators=[RegexValidator(r"^[0-9A-Z]{12}\Z", "Нужны 12 цифр или латинских букв.")],
    )
    address = models.CharField("Место нахождения", max_length=500, blank=True)
    country = models.CharField("Страна нерезидента", max_length=100, blank=True)
    registered_on = models.DateField("Дата записи в ЕГРЮЛ или ЕГРИП", null=True, blank=True)
    unique_code = models.CharField(
        "Уникальный код участника торгов",
        max_length=120,
        blank=True,
        help_text="Без него в отчетах стоит код участника.",
    )
    # The exchange itself, for which its staff act.
    is_operator = models.BooleanField(default=False)
    signature_waived = models.BooleanField(
        "Принимать документы без электронной подписи",
        default=False,
        help_text="Отправителя тогда подтверждает только пароль или токен.",
    )

    needs_approval = models.BooleanField(
        "Вывод денег подтверждает второй представитель",
        default=False,
        db_default=False,
        help_text="Поручение ждет, пока его не подпишет еще один человек с тем же полномочием.",
    )
    # The database's default is for organisations that were enrolled before there was a choice.
    mail_protection = models.CharField(
        "Документы по почте",
        max_length=10,
        choices=MailProtection,
        default=usual_mail_protection,
        db_default="clear",
    )
    mail_certificate = models.CharField(
        "Отпечаток сертификата для писем", max_length=64, blank=True, default="", db_default=""
    )

    class Meta:
        verbose_name = "организация"
        constraints = [
            models.UniqueConstraint(
                fields=["is_operator"], condition=Q(is_operator=True), name="one_operator"
            )
        ]
        triggers = [invalidates_cache()]

    def __str__(self) -> str:
        return self.name

    @property
    def country_name(self) -> str | None:
        return "Россия" if self.is_resident else printable(self.country) or None

    def clean(self) -> None:
        errors = {}
        if self.is_resident and self.inn and not is_inn(self.inn):
            errors["inn"] = "ИНН не проходит контрольную проверку. Нужны 10 или 12 цифр."
        if self.ogrn and not ogrn.is_valid(self.ogrn):
            errors["ogrn"] = "ОГРН не проходит контрольную проверку. Нужны 13 или 15 цифр."
        if errors:
            raise ValidationError(errors)


class PersonManager(BaseUserManager["Person"]):
    """Finds people by login in any letter case, and creates the first member of staff."""

    def get_by_natural_key(self, username: str | None) -> "Person":
        return self.get(username__iexact=username)

    def create_superuser(self, username: str, password: str | None = None, **more: Any) -> "Person":
        person = self.model(username=username, is_staff=True, **more)
        person.set_password(password)
        person.save()
        return person


class Person(AbstractBaseUser):
    """Someone who signs in: a participant's representative or a member of staff."""

    username = models.CharField(
        "Имя для входа", max_length=150, unique=True, validators=[UnicodeUsernameValidator()]
    )
    full_name = models.CharField("Фамилия, имя, отчество", max_length=200, blank=True)
    email = models.EmailField("Электронная почта", blank=True)
    phone = models.CharField("Телефон", max_length=30, blank=True)
    # Real time, which a sandbox's clock does not move.
    password_set_at = models.DateTimeField(default=timezone.now)
    # Sessions and links for a new password that are older than this no longer work. Real time too.
    signed_out_at = models.DateTimeField(null=True, editable=False)
    is_staff = models.BooleanField(default=False)
    # NULL means every role, including those that later releases add.
    staff_roles = ArrayField(models.CharField(max_length=30), null=True)
    is_active = models.BooleanField("Вход разрешен", default=True)

    objects: ClassVar[PersonManager] = PersonManager()

    USERNAME_FIELD = "username"
    EMAIL_FIELD = "email"
    REQUIRED_FIELDS = ["email"]

    class Meta:
        verbose_name = "пользователь"
        constraints = [
            models.UniqueConstraint(
                Lower("username"),
                name="username_in_any_case",
                violation_error_message="Это имя для входа уже занято.",
            )
        ]
        triggers = [
            invalidates_cache("username", "full_name", "is_staff", "staff_roles", "is_active")
        ]

    def __str__(self) -> str:
        return self.full_name or self.username

    def _get_session_auth_hash(self, secret: str | None = None) -> str:
        usual: str = super()._get_session_auth_hash(secret)  # type: ignore[misc]
        return f"{usual}:{self.signed_out_at.timestamp()}" if self.signed_out_at else usual

    def set_password(self, raw_password: str | None) -> None:
        super().set_password(raw_password)
        self.password_set_at = timezone.now()


class Authenticator(TOTPDevice):  # type: ignore[misc]
    """django-otp's device, whose secret is stored encrypted."""

    class Meta:
        proxy = True

    @property
    def bin_key(self) -> bytes:
        return (
            encryption.decrypt(self.key)
            if encryption.is_encrypted(self.key)
            else bytes.fromhex(self.key)
        )


class MandateQuerySet(models.QuerySet["Mandate"]):
    """Selects mandates by date, by organisation or by who may see them."""

    def in_force(self, day: date) -> Self:
        not_revoked = Q(revoked_from=None) | Q(revoked_from__gt=day)
        return self.filter(not_revoked, valid_from__lte=day, valid_until__gte=day)

    def concerning(self, organisation: Organisation | None) -> Self:
        return self.filter(
            Q(organisation=organisation) | Q(agent=organisation) | Q(principal=organisation)
        )

    def visible_to(self, actor: "Actor") -> Self:
        if actor.is_staff:
            return self
        own = self.filter(person=actor.person)
        return own | self.concerning(actor.organisation) if actor.mandates else own


class Mandate(models.Model):
    """A power of attorney that `organisation` gives to a person or to another organisation.

    Its holder acts in the name of `principal`: the organisation itself or, in a sub-delegation,
    whoever gave the first mandate of the chain.
    """

    organisation = models.ForeignKey(Organisation, models.PROTECT, related_name="mandates_given")
    principal = models.ForeignKey(Organisation, models.PROTECT, related_name="+")
    person = models.ForeignKey(Person, models.PROTECT, null=True, related_name="mandates")
    agent = models.ForeignKey(Organisation, models.PROTECT, null=True, related_name="mandates_held")
    parent = models.ForeignKey("self", models.PROTECT, null=True, related_name="delegations")
    powers = ArrayField(models.CharField(max_length=50))
    number = models.CharField("Номер доверенности", max_length=50, blank=True)
    valid_from = models.DateField("Действует с")
    valid_until = models.DateField("Действует по")
    may_delegate = models.BooleanField("С правом передоверия", default=False)
    revoked_from = models.DateField(null=True)
    # How many days before its end the latest reminder was for.
    reminded_days = models.PositiveSmallIntegerField(null=True)

    objects = MandateQuerySet.as_manager()

    class Meta:
        constraints = [
            models.CheckConstraint(
                condition=Q(person__isnull=True) ^ Q(agent__isnull=True), name="mandate_one_holder"
            ),
            models.CheckConstraint(
                condition=Q(valid_from__lte=F("valid_until")), name="mandate_dates_in_order"
            ),
            models.CheckConstraint(
                condition=Q(principal=F("organisation")) | Q(parent__isnull=False),
                name="mandate_for_another_is_delegated",
            ),
        ]
        triggers = [invalidates_cache()]

    def __str__(self) -> str:
        return f"№ {self.number or 'б/н'}: {self.principal} → {self.holder}"

    @property
    def holder(self) -> Person | Organisation | None:
        return self.person or self.agent

    @property
    def power_titles(self) -> list[str]:
        return [registry.powers[code].title for code in self.powers]

    def state_on(self, day: date) -> str:
        if self.revoked_from and self.revoked_from <= day:
            return "Отозвана"
        if day < self.valid_from:
            return "Еще не действует"
        return "Истекла" if day > self.valid_until else "Действует"


class Consent(models.Model):
    """A consent to the processing of personal data, by a representative or a mandate's signer."""

    organisation = models.ForeignKey(Organisation, models.PROTECT, related_name="consents")
    # Empty for someone who is not a user of the portal.
    person = models.ForeignKey(Person, models.PROTECT, null=True, related_name="consents")
    full_name = models.CharField(max_length=200)
    given_on = models.DateField()
    withdrawn_from = models.DateField(null=True)

    def __str__(self) -> str:
        return self.full_name


class ApiToken(models.Model):
    """A token with which a program acts as one person for one organisation."""

    class Scope(models.TextChoices):
        """What a token may be used for."""

        READ = "read", "Читать"
        SEND = "send", "Отправлять документы"
        BID = "bid", "Подавать заявки на аукционах"

    person = models.ForeignKey(Person, models.PROTECT, related_name="tokens")
    organisation = models.ForeignKey(Organisation, models.PROTECT, related_name="+")
    name = models.CharField("Для какой программы", max_length=100)
    digest = models.CharField(max_length=64, unique=True)
    ending = models.CharField(max_length=4)
    issued_at = models.DateTimeField()
    revoked_at = models.DateTimeField(null=True)
    # NULL means every scope.
    scopes = ArrayField(models.CharField(max_length=10, choices=Scope), null=True)
    # Real time, which a sandbox's clock does not move.
    expires_at = models.DateTimeField(null=True)

    class Meta:
        triggers = [invalidates_cache()]

    def __str__(self) -> str:
        return self.name

    def allows(self, scope: str) -> bool:
        return self.scopes is None or scope in self.scopes

    @property
    def scope_titles(self) -> list[str]:
        return [title for code, title in self.Scope.choices if self.allows(code)]
