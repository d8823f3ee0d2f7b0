"""The forms for certificates, authorities, revocation lists, the portal's keys and mail."""

from typing import Any

from django import forms

from portal.crypto import administration, fetching, keyring, libcrypto, mailing, trust
from portal.crypto.models import ListAddress
from portal.formats.problems import Refusal
from portal.formats.values.formatting import day
from portal.parties.models import Organisation, Person
from portal.web.forms import ActionForm, UploadField
from portal.workdays import clock


class CertificateForm(ActionForm):
    """Registers a person's own certificate."""

    file = UploadField(
        label="Файл сертификата", help_text="Только открытая часть: .cer, .crt, .pem или .p7b."
    )

    def act(self, person: Person) -> None:
        administration.register_certificate(person, self.cleaned_data["file"].read())


class MailProtectionForm(ActionForm):
    """Chooses how an organisation's documents are mailed, and to which certificate."""

    way = forms.ChoiceField(
        label="Что приходит в письме",
        widget=forms.RadioSelect,
        help_text="Зашифровать можно на подтвержденный сертификат представителя, если он "
        "предназначен и для шифрования. Когда сертификат перестанет действовать, будет приходить "
        "ссылка.",
        error_messages={"invalid_choice": "Этот сертификат не подходит. Выберите из списка."},
    )

    def __init__(self, *sent: Any, organisation: Organisation) -> None:
        super().__init__(*sent)
        ways, usable = mailing.Protection, mailing.usable_certificates(organisation)
        self._organisation, self._usable = organisation, {each.fingerprint: each for each in usable}
        encrypted = (
            (
                each.fingerprint,
                f"{ways.ENCRYPTED.label}: {each.person}, {each.certificate.algorithm}, сертификат "
                f"по {day(each.certificate.valid_until)}, № …{each.certificate.serial[-8:]}",
            )
            for each in usable
        )
        field = self.fields["way"]
        assert isinstance(field, forms.ChoiceField)
        field.choices = [
            (ways.LINK.value, ways.LINK.label),
            *encrypted,
            (ways.CLEAR.value, f"{ways.CLEAR.label}: их прочтет любой, к кому попадет письмо"),
        ]
        encrypts = organisation.mail_protection == ways.ENCRYPTED
        field.initial = organisation.mail_certificate if encrypts else organisation.mail_protection
        self.is_fallback = encrypts and field.initial not in self._usable

    def act(self, person: Person) -> None:
        record = self._usable.get(way := self.cleaned_data["way"])
        protection = mailing.Protection.ENCRYPTED if record else way
        mailing.choose(self._organisation.pk, protection, record, person)


class AuthorityForm(ActionForm):
    """Adds the authorities in an uploaded file to the trusted ones."""

    file = UploadField(label="Сертификат удостоверяющего центра")

    def act(self, person: Person) -> None:
        administration.add_authorities(self.cleaned_data["file"].read())


class RevocationListForm(ActionForm):
    """Loads an uploaded revocation list."""

    file = UploadField(label="Список отозванных сертификатов", help_text="Файл .crl в DER или PEM.")

    def act(self, person: Person) -> None:
        administration.add_revocation_list(self.cleaned_data["file"].read())


class ListAddressForm(forms.ModelForm[ListAddress], ActionForm):
    """Adds an address from which a revocation list is fetched."""

    url = forms.URLField(
        label="Адрес списка",
        max_length=500,
        assume_scheme="http",
        help_text="Возьмите его у самого центра. Портал будет загружать список каждый час. "
        "У разностного списка свой адрес: добавьте и его.",
    )

    class Meta:
        model = ListAddress
        fields = ["url"]

    def act(self, person: Person) -> None:
        self.instance.try_at = clock.real_now()
        self.save()
        fetching.DUTY.wake_after_commit()


class NewKeyForm(ActionForm):
    """Replaces the portal's key with a new self-signed one."""

    suite = forms.ChoiceField(
        label="Алгоритм",
        choices=[
            ("gost", "ГОСТ Р 34.10-2012, 256 бит"),
            ("gost512", "ГОСТ Р 34.10-2012, 512 бит"),
            ("rsa", "RSA"),
            ("ecdsa", "ECDSA"),
        ],
        widget=forms.RadioSelect,
        help_text="Сертификат будет самоподписанным. Прежние ключи останутся для расшифровки.",
    )

    def act(self, person: Person) -> None:
        if self.cleaned_data["suite"].startswith("gost") and not libcrypto.has_gost():
            raise Refusal(trust.NEEDS_GOST())
        keyring.rotate_to(keyring.self_signed(self.cleaned_data["suite"]))


class ImportKeyForm(ActionForm):
    """Replaces the portal's key with an uploaded one."""

    certificate = UploadField(label="Сертификат")
    key = UploadField(label="Закрытый ключ в формате PEM")
    password = forms.CharField(
        label="Пароль ключа", required=False, strip=False, widget=forms.PasswordInput
    )

    def act(self, person: Person) -> None:
        files = self.cleaned_data
        administration.import_portal_key(
            files["certificate"].read(), files["key"].read(), files["password"]
        )
