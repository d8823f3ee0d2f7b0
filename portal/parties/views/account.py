"""A person's own pages."""

from typing import Any

from django.contrib import messages
from django.contrib.auth import views as auth
from django.contrib.messages.views import SuccessMessageMixin
from django.core.exceptions import ValidationError
from django.db.models import QuerySet
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse_lazy
from django.views.decorators.http import require_POST

from portal.parties import tokens
from portal.parties.forms import TokenForm
from portal.parties.middleware import SESSION_KEY
from portal.parties.models import Mandate
from portal.web.access import MUST_CHANGE_PASSWORD, PageRequest, allowed_if, signed_in
from portal.workdays import clock

members_only = allowed_if(lambda actor: actor.is_member, "У вас нет действующих полномочий.")


class ChangePassword(SuccessMessageMixin[Any], auth.PasswordChangeView):
    """Changes a person's own password, and refuses to keep the old one."""

    template_name = "form_page.html"
    extra_context = {"title": "Смена пароля", "button": "Сменить пароль"}
    success_url = reverse_lazy("home")
    success_message = "Пароль изменен."

    def form_valid(self, form: Any) -> HttpResponse:
        if form.cleaned_data["new_password1"] == form.cleaned_data["old_password"]:
            same = ValidationError("Новый пароль должен отличаться от прежнего.", "password.same")
            form.add_error("new_password1", same)
            return self.form_invalid(form)
        self.request.session.pop(MUST_CHANGE_PASSWORD, None)
        return super().form_valid(form)


@signed_in
@require_POST
def switch(request: PageRequest) -> HttpResponse:
    """Makes the person act for another of their organisations."""
    for actor in request.actors:
        if str(actor.sender.pk) == request.POST.get("organisation"):
            request.session[SESSION_KEY] = actor.sender.pk
            return redirect("home")
    raise Http404


@signed_in
def mandates(request: PageRequest) -> HttpResponse:
    table = mandate_table(Mandate.objects.visible_to(request.actor))
    return render(request, "parties/mandates.html", table)


def mandate_table(mandates: QuerySet[Mandate]) -> dict[str, Any]:
    today, found = clock.today(), mandates.order_by("-valid_until", "id")
    related = found.select_related("organisation", "principal", "person", "agent")
    return {"mandates": [(mandate, mandate.state_on(today)) for mandate in related]}


@members_only
def token_list(request: PageRequest) -> HttpResponse:
    actor, form, secret = request.actor, TokenForm(request.POST or None), None
    if form.is_valid():
        secret = tokens.issue(actor.person, actor.sender, **form.cleaned_data)
        form = TokenForm()
    own = actor.person.tokens.filter(organisation=actor.sender, revoked_at=None).order_by("-id")
    return render(request, "parties/tokens.html", {"form": form, "secret": secret, "tokens": own})


@signed_in
@require_POST
def revoke_token(request: PageRequest, id: int) -> HttpResponse:
    token = get_object_or_404(request.actor.person.tokens, pk=id)
    token.revoked_at = token.revoked_at or clock.now()
    token.save()
    messages.success(request, f"Токен «{token.name}» отозван.")
    return redirect("tokens")
