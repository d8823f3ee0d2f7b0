"""The routes for signing in, for a person's account, and for enrolling participants."""

from django.contrib.auth.views import LogoutView
from django.urls import path

from portal.parties import forms
from portal.parties.views import account, sign_in, staff
from portal.web.roles import ADMINISTRATION, NO_ROLE, for_role

urlpatterns = [
    *for_role(
        NO_ROLE,
        path("sign-in/", sign_in.SignIn.as_view(), name="sign-in"),
        path("sign-in/code/", sign_in.code, name="sign-in-code"),
        path("sign-in/reset/", sign_in.reset_password, name="password-reset"),
        path("account/second-factor/", sign_in.manage_second_factor, name="second-factor"),
        path("sign-out/", LogoutView.as_view(), name="sign-out"),
        path("invitation/<uidb64>/<token>/", sign_in.AcceptInvitation.as_view(), name="invitation"),
        path("account/switch/", account.switch, name="switch"),
        path("account/password/", account.ChangePassword.as_view(), name="password"),
        path("account/mandates/", account.mandates, name="mandates"),
        path("account/tokens/", account.token_list, name="tokens"),
        path("account/tokens/<int:id>/revoke/", account.revoke_token, name="token-revoke"),
    ),
    *for_role(
        ADMINISTRATION,
        path(
            "staff/people/<int:id>/second-factor/",
            staff.reset_second_factor,
            name="second-factor-reset",
        ),
        path("staff/organisations/", staff.organisations, name="organisations"),
        path("staff/organisations/new/", staff.edit_organisation, name="organisation-new"),
        path("staff/organisations/<int:id>/", staff.organisation, name="organisation"),
        path(
            "staff/organisations/<int:id>/edit/", staff.edit_organisation, name="organisation-edit"
        ),
        path("staff/organisations/<int:id>/invite/", staff.invite, name="invite"),
        path(
            "staff/organisations/<int:id>/mandate/",
            staff.add_mandate,
            {
                "form_class": forms.KnownPersonMandateForm,
                "title": "Доверенность пользователю портала",
            },
            name="mandate-person",
        ),
        path(
            "staff/organisations/<int:id>/agent/",
            staff.add_mandate,
            {"form_class": forms.AgentMandateForm, "title": "Доверенность другой организации"},
            name="mandate-agent",
        ),
        path("staff/organisations/<int:id>/consent/", staff.add_consent, name="consent"),
        path("staff/consents/<int:id>/withdraw/", staff.withdraw_consent, name="consent-withdraw"),
        path("staff/mandates/<int:id>/revoke/", staff.revoke_mandate, name="mandate-revoke"),
        path("staff/people/<int:id>/", staff.person, name="person"),
        path("staff/people/<int:id>/invite/", staff.invite_again, name="invite-again"),
        path("staff/people/<int:id>/revoke/", staff.revoke_access, name="access-revoke"),
        path("staff/exchange/", staff.edit_exchange, name="exchange"),
        path("staff/colleagues/", staff.colleagues, name="colleagues"),
    ),
]
