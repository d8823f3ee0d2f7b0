"""The pages for signing in.

Someone with a second factor is not signed in until they have given its code.
"""

import time
import unicodedata
from base64 import b32encode
from collections.abc import Callable
from typing import Any

import segno
from django import forms
from django.contrib import messages
from django.contrib.auth import login
from django.contrib.auth import views as auth
from django.db import transaction
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render, resolve_url
from django.views.decorators.cache import never_cache

from portal.parties import access, invitations, second_factor
from portal.parties.models import Person
from portal.web.access import PageRequest, signed_in
from portal.web.failures import failure

BACKEND = "django.contrib.auth.backends.ModelBackend"
_AWAITING_CODE, _CODE_WAIT_SECONDS = "halfway", 600
WRONG_CODE = forms.ValidationError(
    "Код не подошел. Дождитесь следующего: после каждой ошибки пауза удваивается.", "code.wrong"
)


def _proceed(request: HttpRequest, person: Person, next: str) -> HttpResponse:
    """Signs in a person who has proved their password, or sends them on to give a code."""
    if not (second_factor.is_on(person) or second_factor.is_required(person)):
        login(request, person, BACKEND)
        return redirect(next)
    request.session.cycle_key()
    request.session[_AWAITING_CODE] = [person.pk, person.get_session_auth_hash(), time.time(), next]
    return redirect("sign-in-code")


def _name_author(request: HttpRequest, person: Person) -> None:
    """Names the request's author for the journal of staff, while nobody is signed in yet."""
    vars(request)["author"] = person


class SignIn(auth.LoginView):
    """Asks for the login and the password."""

    template_name = "parties/sign_in.html"
    redirect_authenticated_user = True

    def form_valid(self, form: Any) -> HttpResponse:
        return _proceed(self.request, form.get_user(), self.get_success_url())


class AcceptInvitation(auth.PasswordResetConfirmView):
    """Lets a person set a password through a one-time link."""

    template_name = "parties/invitation.html"
    token_generator = invitations.TOKENS

    def get_user(self, uidb64: str) -> Any:
        person = super().get_user(uidb64)
        return person if person and person.is_active else None

    def form_valid(self, form: Any) -> HttpResponse:
        _name_author(self.request, form.user)
        with transaction.atomic():
            # Whoever knew the old password may have given themselves other ways in.
            access.revoke_all(person := form.save())
        del self.request.session[auth.INTERNAL_RESET_SESSION_TOKEN]
        return _proceed(self.request, person, resolve_url("home"))


def locked_out(request: HttpRequest, *args: Any) -> HttpResponse:
    return failure(
        request, 429, "Слишком много неверных паролей. Вход с этим именем закрыт на 15 минут."
    )


def username_of(request: HttpRequest, credentials: dict[str, Any] | None) -> str:
    """Returns the name that the lockout counts under, the same for every spelling of a login."""
    typed = str((credentials or request.POST).get("username", ""))
    return unicodedata.normalize("NFKC", typed).strip().replace("\0", "").upper()[:150]


class CodeForm(forms.Form):
    """Asks for a one-time code or a recovery code."""

    code = forms.CharField(
        label="Код",
        max_length=30,
        widget=forms.TextInput(
            {"class": "short", "autocomplete": "one-time-code", "autofocus": True}
        ),
    )


@never_cache
def code(request: HttpRequest) -> HttpResponse:
    id, password_hash, since, next = request.session.get(_AWAITING_CODE, (None, "", 0, ""))
    person = Person.objects.filter(pk=id, is_active=True).first()
    if (
        not person
        or time.time() - since > _CODE_WAIT_SECONDS
        or person.get_session_auth_hash() != password_hash
    ):
        return redirect("sign-in")

    def let_in() -> None:
        del request.session[_AWAITING_CODE]
        login(request, person, BACKEND)

    if not second_factor.is_on(person):
        return _set_up(request, person, let_in)
    form = CodeForm(request.POST or None)
    if form.is_valid():
        if second_factor.verify(person, form.cleaned_data["code"]):
            let_in()
            return redirect(next)
        form.add_error("code", WRONG_CODE)
    lead = "Введите шесть цифр из приложения или один из резервных кодов."
    return render(
        request,
        "form_page.html",
        {"title": "Код для входа", "lead": lead, "form": form, "button": "Войти"},
    )


def _set_up(
    request: HttpRequest, person: Person, then: Callable[[], None] = lambda: None
) -> HttpResponse:
    form = CodeForm(request.POST or None)
    if form.is_valid():
        _name_author(request, person)
        if recovery := second_factor.turn_on(person, form.cleaned_data["code"]):
            then()
            return render(request, "parties/recovery_codes.html", {"codes": recovery})
        form.add_error("code", WRONG_CODE)
    device = second_factor.pending_device(person)
    context = {
        "form": form,
        "picture": segno.make(device.config_url).svg_data_uri(scale=4, light="#fff"),
        "secret": b32encode(device.bin_key).decode(),
        "is_required": second_factor.is_required(person),
    }
    return render(request, "parties/second_factor.html", context)


@signed_in
def manage_second_factor(request: PageRequest) -> HttpResponse:
    person, form = request.actor.person, CodeForm(request.POST or None)
    if not second_factor.is_on(person):
        return _set_up(request, person)
    if form.is_valid():
        if second_factor.verify(person, form.cleaned_data["code"]):
            second_factor.turn_off(person)
            messages.warning(request, "Вход по коду отключен. Прежние резервные коды не действуют.")
            return redirect("second-factor")
        form.add_error("code", WRONG_CODE)
    lead = (
        "Он включен. Чтобы отключить его или перенести на другой телефон, введите действующий код."
    )
    return render(
        request,
        "form_page.html",
        {"title": "Вход по коду", "lead": lead, "form": form, "button": "Отключить"},
    )


class ResetForm(forms.Form):
    """Asks whose password has been forgotten."""

    username = forms.CharField(label="Имя для входа", max_length=150)


def reset_password(request: HttpRequest) -> HttpResponse:
    """Mails a link for a new password. The answer is the same whether or not the name is known."""
    form = ResetForm(request.POST or None)
    if form.is_valid():
        if person := Person.objects.filter(
            username__iexact=form.cleaned_data["username"], is_active=True
        ).first():
            invitations.invite(person)
        messages.success(
            request,
            "Если такой пользователь есть, ссылка для нового пароля отправлена на его почту.",
        )
        return redirect("sign-in")
    return render(
        request,
        "form_page.html",
        {"title": "Новый пароль", "form": form, "button": "Прислать ссылку"},
    )
