from django import forms

from portal.crypto import administration, fetching, keyring, libcrypto, trust
from portal.crypto.models import ListAddress
from portal.formats.problems import Refusal
from portal.parties.models import Person
from portal.web.forms import ActionForm, UploadField
from portal.workdays import clock


class CertificateForm(ActionForm):
    file = UploadField(
        label="Файл сертификата", help_text="Только открытая часть: .cer, .crt, .pem или .p7b."
    )

    def act(self, person: Person) -> None:
        administration.register_certificate(person, self.cleaned_data["file"].read())


class AuthorityForm(ActionForm):
    file = UploadField(label="Сертификат удостоверяющего центра")

    def act(self, person: Person) -> None:
        administration.add_authorities(self.cleaned_data["file"].read())


class RevocationListForm(ActionForm):
    file = UploadField(label="Список отозванных сертификатов", help_text="Файл .crl в DER или PEM.")

    def act(self, person: Person) -> None:
        administration.add_revocation_list(self.cleaned_data["file"].read())


class ListAddressForm(forms.ModelForm[ListAddress], ActionForm):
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
