"""Filling in a document of any kind: the form, its draft, the check page and sending."""

import hashlib
import uuid
from collections.abc import Iterable
from typing import Any

from django import forms
from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.db import IntegrityError
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.template.loader import render_to_string
from django.urls import reverse
from django.views.decorators.http import require_POST

from portal.documents import downtime, kinds
from portal.documents.channels.browser.forms import MOST_ROWS, DeclaredForm, content_of, posted
from portal.documents.intake import authorisation, receiving
from portal.documents.intake.items import File
from portal.documents.kinds import Case, Kind
from portal.documents.models import Channel, Document, Draft
from portal.documents.views.sending import own_unsent, redirect_to_outcome, senders_only
from portal.formats.declaring.content import Content
from portal.formats.interchange import xml
from portal.formats.problems import Problem
from portal.formats.writing import display
from portal.web.access import PageRequest
from portal.web.downloads import download
from portal.web.forms import UploadField, UploadsField
from portal.web.paging import PAGE_SIZE
from portal.wiring.registry import registry
from portal.workdays import clock


class SendForm(forms.Form):
    """The check page's form, which sends a draft with its signature and attachments."""

    key = forms.UUIDField(widget=forms.HiddenInput)
    checked = forms.CharField(widget=forms.HiddenInput)
    signature = UploadField(
        label="Файл подписи",
        help_text="Открепленная или присоединенная подпись CMS: .sig, .p7s или .sgn.",
        required=False,
    )
    attachments = UploadsField(label="Подтверждающие документы", required=False)


def _kind(request: PageRequest, code: str) -> Kind:
    if code not in registry.kinds or not registry.kinds[code].has_form:
        raise Http404
    kind = registry.kinds[code]
    if not request.actor.may_send(kind.regulation, *kind.powers):
        needed = (
            f"роли «{kind.part}»"
            if request.actor.holds(*kind.powers)
            else "действующей доверенности"
        )
        raise PermissionDenied(f"У вас нет {needed} для отправки этого документа.")
    return kind


@senders_only
def new(request: PageRequest, code: str) -> HttpResponse:
    """Shows a form that becomes a draft with its first change.

    `?again=` names a sent document from which to start.
    """
    kind = _kind(request, code)
    if (again := request.GET.get("again", "")).isdecimal():
        earlier = Document.objects.visible_to(request.actor).filter(kind=code)
        content = get_object_or_404(earlier, pk=again[:20]).as_typed
        if any(len(rows) > MOST_ROWS for rows in content.items.values()):
            messages.warning(
                request, "В документе слишком много позиций для формы. Исправьте файл."
            )
            return redirect("upload")
    else:
        content = content_of(
            kind.format, kind.form_hooks.start(request.actor, kind, request.GET.dict())
        )
    return _form_page(request, kind, uuid.uuid4(), content)


@senders_only
def edit(request: PageRequest, code: str, id: uuid.UUID) -> HttpResponse:
    """Shows a draft's form, or saves what was posted and goes where its button leads."""
    kind = _kind(request, code)
    if request.method != "POST":
        draft = get_object_or_404(own_unsent(Draft, request), pk=id, kind=code)
        return _form_page(request, kind, id, draft.content)
    content = _save(request, kind, id)
    if "grow" in request.POST:
        return _form_page(request, kind, id, content)
    match request.POST.get("action"):
        case "autosave":
            saved = HttpResponse(f"Черновик сохранен в {clock.now():%H:%M}")
            if deadlines := kind.form_hooks.deadlines(request.actor, kind, content):
                saved.write(render_to_string("documents/deadlines.html", {"deadlines": deadlines}))
            return saved
        case "variant":
            return _form_page(request, kind, id, content)
        case "save":
            messages.success(request, "Черновик сохранен.")
            return redirect("drafts")
    return redirect("draft-check", code, id)


def _save(request: PageRequest, kind: Kind, id: uuid.UUID) -> Content:
    """Saves a draft. What was typed for another variant stays, in case the person goes back."""
    drafts = own_unsent(Draft, request).filter(kind=kind.code)
    earlier = drafts.filter(pk=id).first()
    content = posted(kind.format, request.POST, earlier.content.texts if earlier else {})
    actor = request.actor
    changed = {"packed": content.pack(), "saved_at": clock.now()}
    try:
        drafts.update_or_create(
            changed, pk=id, organisation=actor.sender, person=actor.person, kind=kind.code
        )
    except IntegrityError:
        raise Http404 from None
    return content


def _form_page(
    request: PageRequest,
    kind: Kind,
    id: uuid.UUID,
    content: Content,
    errors: Iterable[Problem] = (),
) -> HttpResponse:
    format, form_hooks = kind.format, kind.form_hooks
    baseline = form_hooks.baseline(request.actor, kind, content)
    selector = format.selector.name if format.selector else ""
    variant = (
        format.peek(content, selector)
        if selector in format.fields
        else (baseline or {}).get(selector)
    )
    suggestions = form_hooks.suggestions(request.actor, kind)
    form = DeclaredForm(
        format,
        variant,
        content.texts,
        errors,
        suggestions,
        items=content.items,
        options=form_hooks.options(request.actor, kind),
        grow=request.POST.get("grow", ""),
    )
    action = reverse("draft", args=[kind.code, id])
    if selector in form.fields:
        form.fields[selector].widget.attrs |= {
            "hx-post": action,
            "hx-vals": '{"action": "variant"}',
            "hx-select": "#variant",
            "hx-target": "#variant",
            "hx-swap": "outerHTML",
            "hx-sync": "this:replace",
        }
    for name in form_hooks.subject:
        if baseline and name in form.fields:
            form.fields[name].widget.attrs["readonly"] = True
    about = form_hooks.about(baseline) if baseline else ""
    deadlines = form_hooks.deadlines(request.actor, kind, content)
    context = {"kind": kind, "form": form, "action": action, "about": about, "deadlines": deadlines}
    return render(request, "documents/compose.html", context)


def _as_file(case: Case) -> File:
    name = f"{case.kind.code}_{case.document.number}.xml"
    return File(name, xml.write(case.kind.format, case.values))


@senders_only
def check(request: PageRequest, code: str, id: uuid.UUID) -> HttpResponse:
    """Shows a draft after its dry run and, on POST, sends exactly what was shown."""
    kind, actor, form = _kind(request, code), request.actor, SendForm(request.POST, request.FILES)
    if (
        request.method == "POST"
        and form.is_valid()
        and (sent := receiving.with_key(_key(request, form)))
    ):
        return redirect_to_outcome(sent)
    draft = get_object_or_404(own_unsent(Draft, request), pk=id, kind=code)
    case = receiving.dry_run_form(kind, draft.content, actor)
    if case.errors:
        return _form_page(request, kind, id, draft.content, case.errors)
    file = _as_file(case)
    checked = hashlib.sha256(file.content).hexdigest()
    if request.method != "POST":
        form = SendForm(initial={"key": uuid.uuid4(), "checked": checked})
    elif request.POST.get("checked") != checked:
        messages.warning(request, "Черновик изменился после проверки. Проверьте его еще раз.")
        return redirect("draft-check", code, id)
    elif form.is_valid() and (response := _send(request, draft, file, form)):
        return response
    return render(
        request, "documents/check.html", {"form": form, **_check_page(request, draft, case)}
    )


def _check_page(request: PageRequest, draft: Draft, case: Case) -> dict[str, Any]:
    kind = case.kind
    baseline = kind.form_hooks.baseline(request.actor, kind, case.content)
    return {
        "kind": kind,
        "draft": draft,
        "document": case.document,
        "sections": display.sections(kind.format, case.values),
        "tables": display.tables(kind.format, case.values),
        "about": kind.form_hooks.about(baseline) if baseline else "",
        "deadlines": kind.form_hooks.deadlines(request.actor, kind, case.content),
        "changes": display.changes(kind.format, baseline or {}, case.values),
        "needs_signature": authorisation.needs_signature(kind, request.actor.sender),
    }


def _key(request: PageRequest, form: SendForm) -> str:
    return f"web:{request.actor.person.pk}:{form.cleaned_data['key']}"


def _send(request: PageRequest, draft: Draft, file: File, form: SendForm) -> HttpResponse | None:
    signature = form.cleaned_data["signature"]
    arrival = receiving.Arrival.of(
        File(file.name, file.content, signature.read() if signature else b"")
    )
    arrival.attachments += [
        File(each.name, each.read()) for each in form.cleaned_data["attachments"]
    ]
    # A wrong signature file is shown on this page, so that no refusal is journalled for it.
    if errors := receiving.dry_run(arrival, request.actor)[0].errors:
        for error in errors:
            form.add_error("signature", error["message"])
        return None
    try:
        submission = receiving.journal(arrival, request.actor, Channel.WEB, key=_key(request, form))
    except downtime.Closed as closed:
        form.add_error(None, f"Документ не отправлен, черновик сохранен. {closed}")
        return None
    draft.delete()
    return redirect_to_outcome(submission)


@senders_only
def as_xml(request: PageRequest, code: str, id: uuid.UUID) -> HttpResponse:
    """Downloads a draft as XML to sign or, with `?printed`, as its paper form."""
    draft = get_object_or_404(own_unsent(Draft, request), pk=id, kind=code)
    case = receiving.dry_run_form(_kind(request, code), draft.content, request.actor)
    if case.errors:
        return redirect("draft-check", code, id)
    file = _as_file(case)
    if "printed" in request.GET and (
        pdf := case.kind.form_hooks.printed(case.document, case.values)
    ):
        return download(file.name.removesuffix(".xml") + ".pdf", pdf)
    return download(file.name, file.content)


@senders_only
def drafts(request: PageRequest) -> HttpResponse:
    found = own_unsent(Draft, request).order_by("-saved_at")[: 10 * PAGE_SIZE]
    return render(
        request, "documents/drafts.html", {"drafts": found, "kinds": kinds.forms_for(request.actor)}
    )


@senders_only
@require_POST
def discard(request: PageRequest, code: str, id: uuid.UUID) -> HttpResponse:
    own_unsent(Draft, request).filter(pk=id, kind=code).delete()
    messages.success(request, "Черновик удален.")
    return redirect("drafts")
