"""The pages for people's certificates, protected mail, authorities and the portal's keys."""

from collections.abc import Iterable

from django.contrib import messages
from django.db.models import Count, Q
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.views.decorators.http import require_POST

from portal.crypto import administration, fetching, forms
from portal.crypto.models import Authority, ListAddress, PersonalCertificate, PortalKey
from portal.crypto.trust import NOT_FOR_SIGNING, REVOKED, is_revoked, problem_with
from portal.formats.problems import Refusal
from portal.parties.actors import Actor
from portal.parties.models import Organisation
from portal.parties.powers import VIEW
from portal.reference import cache
from portal.web.access import PageRequest, allowed_if, signed_in, staff_only
from portal.web.downloads import download
from portal.web.forms import ActionForm
from portal.web.forms import decide as form_page
from portal.web.paging import page_of
from portal.workdays import clock

Status = PersonalCertificate.Status


@cache.in_use()
def _with_states(
    records: Iterable[PersonalCertificate],
) -> list[tuple[PersonalCertificate, str, str]]:
    """Returns each record with its state today, and any reason why its signatures do not count."""
    rows, now = [], clock.now()
    for each in records:
        state, is_live = each.get_status_display(), each.status in (Status.PENDING, Status.APPROVED)
        problem = problem_with(each.certificate, now) if is_live else None
        if problem and each.status == Status.APPROVED:
            state = "Отозван центром" if problem.code == REVOKED.code else "Не действует"
        rows.append((each, state, problem.message if problem else ""))
    return rows


def _keys() -> list[tuple[PortalKey, str]]:
    """Returns the portal's keys, each with what is wrong with it."""
    keys = PortalKey.objects.defer("encrypted_key").order_by("-is_current", "-id")
    return [(each, _fault_of(each)) for each in keys]


def _fault_of(key: PortalKey) -> str:
    if is_revoked(key.certificate):
        return "Отозван центром"
    return "Срок истек" if key.is_current and key.certificate.valid_until < clock.now() else ""


@cache.in_use()
def _with_causes(authorities: Iterable[Authority]) -> list[tuple[Authority, str]]:
    """Returns each authority with the reason, if staff trust it and yet nothing under it counts."""
    rows = []
    for each in authorities:
        problem = problem_with(each.certificate, clock.now()) if each.is_trusted else None
        is_unsound = problem and problem.code != NOT_FOR_SIGNING.code
        rows.append((each, problem.message if problem and is_unsound else ""))
    return rows


def portal_certificates(request: HttpRequest) -> HttpResponse:
    return render(request, "crypto/portal_certificates.html", {"keys": _keys()})


def portal_certificate(request: HttpRequest, id: int) -> HttpResponse:
    return download(f"exchange-{id}.pem", get_object_or_404(PortalKey, pk=id).certificate.pem)


@signed_in
def own_certificates(request: PageRequest) -> HttpResponse:
    form = forms.CertificateForm.of(request)
    if form.done_by(request.actor.person):
        messages.success(request, "Сертификат передан бирже на подтверждение.")
        return redirect("certificates")
    page = page_of(request, request.actor.person.certificates.all())
    context = {"form": form, "page": page, "rows": _with_states(page)}
    return render(request, "crypto/certificates.html", context)


@signed_in
@require_POST
def withdraw(request: PageRequest, id: int) -> HttpResponse:
    person = request.actor.person
    administration.decide(get_object_or_404(person.certificates, pk=id), Status.WITHDRAWN, person)
    messages.success(request, "Подписи этим сертификатом больше не принимаются.")
    return redirect("certificates")


def represents(actor: Actor) -> bool:
    """Checks whether the actor is a participant's person with a power beyond viewing."""
    powers = {power for each in actor.mandates for power in each.powers}
    return bool(powers - {VIEW.code}) and not actor.is_staff


def _mail_protection(request: PageRequest, organisation: Organisation, back: str) -> HttpResponse:
    form = forms.MailProtectionForm.of(request, organisation=organisation)
    page = {"title": "Документы по почте", "lead": organisation}
    return form_page(request, form, "Сохранено.", back, "crypto/mail_protection.html", **page)


@allowed_if(represents, "Эта страница только для представителей организации.")
def own_mail_protection(request: PageRequest) -> HttpResponse:
    return _mail_protection(request, request.actor.sender, request.path)


@staff_only
def mail_protection(request: PageRequest, id: int) -> HttpResponse:
    found = get_object_or_404(Organisation, pk=id, is_operator=False)
    return _mail_protection(request, found, reverse("organisation", args=[id]))


@staff_only
def all_certificates(request: PageRequest) -> HttpResponse:
    every = PersonalCertificate.objects.select_related("person")
    page = page_of(request, every.exclude(status=Status.PENDING))
    pending = every.filter(status=Status.PENDING).order_by("id")
    context = {"pending": _with_states(pending), "page": page, "rows": _with_states(page)}
    return render(request, "crypto/staff_certificates.html", context)


@staff_only
@require_POST
def decide(request: PageRequest, id: int) -> HttpResponse:
    sources = {
        Status.APPROVED: Status.PENDING,
        Status.DECLINED: Status.PENDING,
        Status.WITHDRAWN: Status.APPROVED,
    }
    status = next((each for each in sources if each == request.POST.get("status")), None)
    if status is None:
        raise Http404
    record = get_object_or_404(PersonalCertificate, pk=id, status=sources[status])
    try:
        administration.decide(record, status, request.actor.person)
    except Refusal as refusal:
        messages.error(request, f"Сертификат не подтвержден. {refusal}")
    else:
        messages.success(request, f"Сертификат {status.label.lower()}.")
    return redirect("staff-certificates")


@staff_only
def trust(request: PageRequest) -> HttpResponse:
    revoked = Count("revocations", filter=Q(revocations__is_lifted=False))
    page = page_of(request, Authority.objects.annotate(revoked=revoked))
    context = {
        "page": page,
        "rows": _with_causes(page),
        "now": clock.now(),
        "addresses": ListAddress.objects.order_by("id"),
        "keys": _keys(),
    }
    return render(request, "crypto/trust.html", context)


@staff_only
def change_trust(request: PageRequest, form_class: type[ActionForm], title: str) -> HttpResponse:
    form = form_class.of(request)
    if form.done_by(request.actor.person):
        messages.success(request, "Сохранено.")
        return redirect("trust")
    return render(request, "form_page.html", {"title": title, "form": form})


@staff_only
@require_POST
def set_trust(request: PageRequest, id: int) -> HttpResponse:
    authority = get_object_or_404(Authority, pk=id)
    authority.is_trusted = "trusted" in request.POST
    authority.save(update_fields=["is_trusted"])
    keys = (each.certificate.key_bytes for each in Authority.objects.filter(is_trusted=True))
    if not authority.is_trusted and authority.certificate.key_bytes in keys:
        text = "У центра есть другой сертификат на том же ключе, и ему портал еще доверяет."
        messages.warning(request, text)
    return redirect("trust")


@staff_only
@require_POST
def change_address(request: PageRequest, id: int) -> HttpResponse:
    found = ListAddress.objects.filter(pk=id)
    if "remove" in request.POST:
        found.delete()
        messages.success(request, "Адрес удален. Уже загруженные списки действуют.")
    else:
        found.update(try_at=clock.real_now())
        fetching.DUTY.wake_after_commit()
        messages.success(request, "Список загружается. Обновите страницу через минуту.")
    return redirect("trust")
