from collections.abc import Iterator
from datetime import timedelta

from django.contrib import messages
from django.db.models import Count
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.views.decorators.http import require_POST

from portal.crypto import administration, forms
from portal.crypto.models import Authority, PersonalCertificate, PortalKey
from portal.formats.problems import Refusal
from portal.parties.actors import Actor
from portal.web.access import PageRequest, signed_in, staff_only
from portal.web.downloads import download
from portal.web.forms import ActionForm
from portal.web.menu import Reminder
from portal.web.paging import page_of
from portal.web.tags import day
from portal.workdays import clock

Status = PersonalCertificate.Status
WARN_BEFORE = timedelta(days=30)


def reminders(actor: Actor) -> Iterator[Reminder]:
    if not actor.is_staff:
        if actor.organisation and actor.mandates and not actor.organisation.signature_waived:
            approved = actor.person.certificates.filter(status=Status.APPROVED)
            if all(each.certificate.valid_until < clock.now() + WARN_BEFORE for each in approved):
                text = "Зарегистрируйте сертификат подписи: действующего нет или его срок кончается"
                yield Reminder(text, reverse("certificates"))
        return
    now = clock.now()
    if count := PersonalCertificate.objects.filter(status=Status.PENDING).count():
        yield Reminder(
            f"Сертификаты, которые ждут подтверждения: {count}", reverse("staff-certificates")
        )
    for authority in Authority.objects.filter(is_trusted=True, list_expires_at__lt=now):
        yield Reminder(f"Устарел список отозванных сертификатов: {authority}", reverse("trust"))
    ends = PortalKey.objects.get(is_current=True).certificate.valid_until
    if ends < now + WARN_BEFORE:
        yield Reminder(f"Сертификат биржи действует по {day(ends)}: смените ключ", reverse("trust"))


def _keys() -> list[PortalKey]:
    return list(PortalKey.objects.defer("encrypted_key").order_by("-is_current", "-id"))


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
    context = {"form": form, "page": page_of(request, request.actor.person.certificates.all())}
    return render(request, "crypto/certificates.html", context)


@signed_in
@require_POST
def withdraw(request: PageRequest, id: int) -> HttpResponse:
    person = request.actor.person
    administration.decide(get_object_or_404(person.certificates, pk=id), Status.WITHDRAWN, person)
    messages.success(request, "Подписи этим сертификатом больше не принимаются.")
    return redirect("certificates")


@staff_only
def all_certificates(request: PageRequest) -> HttpResponse:
    every = PersonalCertificate.objects.select_related("person")
    context = {
        "pending": every.filter(status=Status.PENDING).order_by("id"),
        "page": page_of(request, every.exclude(status=Status.PENDING)),
    }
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
    authorities = Authority.objects.annotate(revoked=Count("revocations")).order_by("id")
    return render(request, "crypto/trust.html", {"authorities": authorities, "keys": _keys()})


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
    Authority.objects.filter(pk=id).update(is_trusted="trusted" in request.POST)
    return redirect("trust")
