"""Staff enrol organisations, invite their people and record their mandates."""

from django.conf import settings
from django.contrib import messages
from django.db import transaction
from django.db.models import QuerySet
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.views.decorators.http import require_POST

from portal.parties import (
    access,
    consents,
    forms,
    invitations,
    mandates,
    search,
    second_factor,
    security_letters,
)
from portal.parties.models import Consent, Mandate, Organisation, Person
from portal.parties.views.account import mandate_table
from portal.web.access import PageRequest, staff_only
from portal.web.filters import FilterSet, SearchFilter
from portal.web.paging import page_of
from portal.web.search import Query
from portal.workdays import clock


def _participants() -> QuerySet[Organisation]:
    return Organisation.objects.filter(is_operator=False)


class OrganisationFilter(FilterSet):
    """Filters the list of organisations by name, INN or code."""

    q = SearchFilter("Наименование, ИНН или код")

    def search(self, rows: QuerySet[Organisation], name: str, text: str) -> QuerySet[Organisation]:
        return rows.filter(search.organisation_condition(Query(text)))


@staff_only
def organisations(request: PageRequest) -> HttpResponse:
    filters = OrganisationFilter(request.GET, _participants())
    context = {"filters": filters, "page": page_of(request, filters.rows)}
    return render(request, "parties/organisations.html", context)


@staff_only
@transaction.atomic
def edit_organisation(request: PageRequest, id: int | None = None) -> HttpResponse:
    new = Organisation(signature_waived=settings.SANDBOX)
    instance = get_object_or_404(_participants(), pk=id) if id else new
    form = forms.OrganisationForm(request.POST or None, instance=instance)
    if form.is_valid():
        security_letters.report_lifted_safeguards(form.save(), form.changed_data)
        messages.success(request, "Сведения об организации сохранены.")
        return redirect("organisation", instance.pk)
    title = "Сведения об организации" if id else "Новая организация"
    return render(request, "form_page.html", {"title": title, "form": form})


@staff_only
def edit_exchange(request: PageRequest) -> HttpResponse:
    form = forms.ExchangeForm(
        request.POST or None, instance=Organisation.objects.get(is_operator=True)
    )
    if form.is_valid():
        form.save()
        messages.success(request, "Реквизиты биржи сохранены.")
        return redirect("home")
    return render(request, "form_page.html", {"title": "Реквизиты биржи", "form": form})


@staff_only
def organisation(request: PageRequest, id: int) -> HttpResponse:
    found = get_object_or_404(_participants(), pk=id)
    context = {
        "organisation": found,
        "consents": found.consents.order_by("full_name", "given_on"),
        "without_consent": consents.missing(found, clock.today()),
        **mandate_table(Mandate.objects.concerning(found)),
    }
    return render(request, "parties/organisation.html", context)


@staff_only
@transaction.atomic
def invite(request: PageRequest, id: int) -> HttpResponse:
    found = get_object_or_404(_participants(), pk=id)
    person_form = forms.PersonForm(request.POST or None)
    terms = forms.MandateForm(found, request.POST or None, initial={"valid_from": clock.today()})
    if person_form.is_valid() and terms.is_valid():
        with transaction.atomic():
            person = _create(person_form)
            if terms.give(person=person):
                return _invited(request, person, reverse("organisation", args=[id]))
            transaction.set_rollback(True)
    context = {"title": "Новый представитель", "lead": found, "forms": [person_form, terms]}
    return render(request, "form_page.html", {**context, "button": "Пригласить"})


def _create(form: forms.PersonForm, *, is_staff: bool = False) -> Person:
    form.instance.set_unusable_password()
    form.instance.is_staff = is_staff
    return form.save()


def _invited(request: PageRequest, person: Person, back: str) -> HttpResponse:
    context = {"person": person, "link": invitations.invite(person), "back": back}
    return render(request, "parties/invited.html", context)


@staff_only
def add_mandate(
    request: PageRequest, id: int, form_class: type[forms.MandateForm], title: str
) -> HttpResponse:
    found = get_object_or_404(_participants(), pk=id)
    form = form_class(found, request.POST or None, initial={"valid_from": clock.today()})
    if form.is_valid() and form.give():
        messages.success(request, "Доверенность записана.")
        return redirect("organisation", id)
    return render(request, "form_page.html", {"title": title, "lead": found, "form": form})


@staff_only
def revoke_mandate(request: PageRequest, id: int) -> HttpResponse:
    mandate = get_object_or_404(Mandate, pk=id)
    form = forms.RevocationForm(request.POST or None, initial={"day": clock.today()})
    if form.is_valid():
        mandates.revoke(mandate, form.cleaned_data["day"])
        messages.success(request, "Доверенность отозвана вместе с выданными по ней передовериями.")
        return redirect("organisation", mandate.organisation_id)
    context = {"title": "Отзыв доверенности", "lead": mandate, "form": form, "button": "Отозвать"}
    return render(request, "form_page.html", context)


@staff_only
def add_consent(request: PageRequest, id: int) -> HttpResponse:
    found = get_object_or_404(_participants(), pk=id)
    form = forms.ConsentForm(found, request.POST or None, initial={"given_on": clock.today()})
    if form.is_valid():
        found.consents.create(**form.cleaned_data)
        messages.success(request, "Согласие записано.")
        return redirect("organisation", id)
    context = {"title": "Согласие на обработку персональных данных", "lead": found, "form": form}
    return render(request, "form_page.html", context)


@staff_only
def withdraw_consent(request: PageRequest, id: int) -> HttpResponse:
    consent = get_object_or_404(Consent, pk=id)
    form = forms.WithdrawalForm(request.POST or None, initial={"asked_on": clock.today()})
    if form.is_valid():
        consents.withdraw(consent, form.cleaned_data["asked_on"])
        messages.success(request, "Отзыв согласия записан.")
        return redirect("organisation", consent.organisation_id)
    return render(
        request, "form_page.html", {"title": "Отзыв согласия", "lead": consent, "form": form}
    )


@staff_only
def person(request: PageRequest, id: int) -> HttpResponse:
    found = get_object_or_404(Person, pk=id)
    form_class = forms.StaffForm if found.is_staff else forms.PersonEditForm
    form = form_class(request.POST or None, instance=Person.objects.get(pk=id))
    if found == request.actor.person:
        form.fields["is_active"].disabled = form.fields["staff_roles"].disabled = True
    if form.is_valid():
        with transaction.atomic():
            changed = form.save()
            # This is done on enabling too, since an earlier release disabled an account without
            # ending its sessions and tokens.
            if "is_active" in form.changed_data:
                access.revoke_all(changed)
            if "email" in form.changed_data:
                security_letters.report_new_address(changed, found.email)
        messages.success(request, "Сведения о пользователе сохранены.")
        return redirect("person", id)
    context = {
        "person": found,
        "sessions": list(access.sessions_of(found)),
        "tokens": found.tokens.filter(revoked_at=None)
        .select_related("organisation")
        .order_by("-id"),
        "has_second_factor": second_factor.is_on(found),
        "form": form,
        **mandate_table(found.mandates.all()),
    }
    return render(request, "parties/person.html", context)


@staff_only
@require_POST
def revoke_access(request: PageRequest, id: int) -> HttpResponse:
    """Revokes one token, the sessions or everything, as the pressed button says."""
    found, token = get_object_or_404(Person, pk=id), request.POST.get("token", "")
    if token.isdecimal():
        found.tokens.filter(pk=token[:18], revoked_at=None).update(revoked_at=clock.now())
        messages.success(request, "Токен отозван.")
    elif "sessions" in request.POST:
        access.end_sessions(found)
        messages.success(request, "Сеансы завершены.")
    else:
        access.revoke_all(found)
        messages.success(request, "Сеансы завершены, токены отозваны, календарь отключен.")
    return redirect("person", id)


@staff_only
@require_POST
def invite_again(request: PageRequest, id: int) -> HttpResponse:
    return _invited(request, get_object_or_404(Person, pk=id), reverse("person", args=[id]))


@staff_only
@require_POST
@transaction.atomic
def reset_second_factor(request: PageRequest, id: int) -> HttpResponse:
    found = get_object_or_404(Person.objects.exclude(pk=request.actor.person.pk), pk=id)
    second_factor.turn_off(found)
    security_letters.report_second_factor_reset(found, request.actor.person)
    messages.success(request, "Вход по коду отключен: пользователь сможет настроить его заново.")
    return redirect("person", id)


@staff_only
@transaction.atomic
def colleagues(request: PageRequest) -> HttpResponse:
    form = forms.StaffForm(request.POST or None)
    if form.is_valid():
        invited = _create(form, is_staff=True)
        security_letters.report_new_colleague(invited, request.actor.person)
        return _invited(request, invited, reverse("colleagues"))
    people = Person.objects.filter(is_staff=True).order_by("full_name")
    return render(request, "parties/colleagues.html", {"form": form, "people": people})
