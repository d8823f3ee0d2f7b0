"""The routes for certificates, protected mail, trust and the portal's keys."""

from django.urls import path

from portal.crypto import forms, views
from portal.web.roles import ADMINISTRATION, NO_ROLE, for_role

_TRUST_FORMS = {
    "authority": (forms.AuthorityForm, "Новый удостоверяющий центр"),
    "revocations": (forms.RevocationListForm, "Загрузка списка отозванных сертификатов"),
    "address": (forms.ListAddressForm, "Адрес списка отозванных сертификатов"),
    "new-key": (forms.NewKeyForm, "Новый ключ биржи"),
    "import-key": (forms.ImportKeyForm, "Загрузка ключа биржи"),
}

urlpatterns = [
    *for_role(
        NO_ROLE,
        path("certificates/", views.portal_certificates, name="portal-certificates"),
        path("certificates/<int:id>.pem", views.portal_certificate, name="portal-certificate"),
        path("account/certificates/", views.own_certificates, name="certificates"),
        path(
            "account/certificates/<int:id>/withdraw/", views.withdraw, name="certificate-withdraw"
        ),
        path("account/mail/", views.own_mail_protection, name="mail-protection"),
    ),
    *for_role(
        ADMINISTRATION,
        path("staff/organisations/<int:id>/mail/", views.mail_protection, name="organisation-mail"),
        path("staff/certificates/", views.all_certificates, name="staff-certificates"),
        path("staff/certificates/<int:id>/", views.decide, name="certificate-decide"),
        path("staff/trust/", views.trust, name="trust"),
        path("staff/trust/authorities/<int:id>/", views.set_trust, name="trust-set"),
        path("staff/trust/addresses/<int:id>/", views.change_address, name="trust-address-change"),
        *(
            path(
                f"staff/trust/{name}/",
                views.change_trust,
                {"form_class": form, "title": title},
                name=f"trust-{name}",
            )
            for name, (form, title) in _TRUST_FORMS.items()
        ),
    ),
]
