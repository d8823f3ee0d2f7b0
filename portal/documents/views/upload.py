"""Sending a file from the browser: a dry run comes first."""

import uuid
from collections import Counter
from typing import Any

from django import forms
from django.contrib import messages
from django.core.paginator import Paginator
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.html import format_html
from django.views.decorators.http import require_POST
from django_htmx.http import HttpResponseClientRedirect

from portal.documents import downtime
from portal.documents.channels.browser import previews, table_mapping, uploads
from portal.documents.channels.browser.uploads import CheckedUpload
from portal.documents.exports import batch_results
from portal.documents.intake import receiving
from portal.documents.intake.items import File
from portal.documents.intake.signature_pairing import pair_signatures
from portal.documents.models import Status, TableMapping, Upload
from portal.documents.views.sending import own_unsent, redirect_to_outcome, senders_only
from portal.formats import limits
from portal.formats.problems import Refusal, printable
from portal.formats.writing import zip_files
from portal.web.access import PageRequest
from portal.web.downloads import download, safe_name
from portal.web.forms import UploadField, UploadsField
from portal.wiring.registry import registry

PROBLEM_ROWS_SHOWN = 200
ROWS_A_PAGE = 50

_READABLE = (
    "Документ XML, сообщение УРМ, таблица XLSX, XLS, ODS или CSV, бланк Word, выписка банка "
    "либо архив ZIP. До 50 МБ. Файл может быть подписан и зашифрован."
)


class UploadForm(forms.Form):
    """Takes one file, with its detached signature if it has one."""

    file = UploadField(label="Файл", help_text=_READABLE)
    signature = UploadField(label="Открепленная подпись", required=False)

    def as_file(self) -> File:
        file, signature = self.cleaned_data["file"], self.cleaned_data["signature"]
        return File(printable(file.name, 255), file.read(), signature.read() if signature else b"")


class ManyFilesForm(forms.Form):
    """Takes one file or several, which may include their signatures."""

    file = UploadsField(
        label="Файл",
        help_text=f"{_READABLE} Можно выбрать несколько файлов, вместе с их подписями, "
        "или перетащить их на страницу.",
    )
    signature = UploadField(label="Открепленная подпись", required=False)

    def clean(self) -> None:
        if self.errors:
            return
        files = self.cleaned_data["file"]
        if not files:
            self.add_error("file", "Выберите файл.")
        elif sum(each.size for each in files) > limits.UPLOAD_BYTES:
            self.add_error("file", limits.UPLOAD_TOO_LARGE)
        elif len(files) > 1 and self.cleaned_data["signature"]:
            self.add_error("signature", "Файлов несколько. Выберите подписи вместе с ними.")

    def as_file(self) -> File:
        """Returns what was chosen as one file. Several files are packed into an archive."""
        named = [(printable(each.name, 255), each.read()) for each in self.cleaned_data["file"]]
        if signature := self.cleaned_data["signature"]:
            return File(*named[0], signature.read())
        if len(named) <= 2 and len(paired := pair_signatures(named)) == 1:
            return paired[0]
        name = f"{safe_name(named[0][0])} и еще {len(named) - 1}.zip"
        return File(name, zip_files.write(named))


class SigningForm(forms.Form):
    """The check page's form, which sends an upload and may add its signature."""

    # The digest of what the page offered to send.
    checked = forms.CharField(widget=forms.HiddenInput, required=False)
    signature = UploadField(
        label="Файл подписи",
        help_text="Открепленная или присоединенная подпись CMS: .sig, .p7s или .sgn.",
        required=False,
    )


@senders_only
def choose(request: PageRequest) -> HttpResponse:
    """Shows the upload page, and keeps what is posted for its dry run."""
    is_posted = request.method == "POST"
    form = ManyFilesForm(request.POST, request.FILES) if is_posted else ManyFilesForm()
    if form.is_valid():
        page = reverse("upload-check", args=[uploads.store(form.as_file(), request.actor).pk])
        return (
            HttpResponseClientRedirect(page) if "HX-Request" in request.headers else redirect(page)
        )
    sendable = [
        kind
        for kind in registry.kinds.values()
        if request.actor.may_send(kind.regulation, *kind.powers)
    ]
    mappings = TableMapping.objects.filter(organisation=request.actor.sender)
    context = {
        "form": form,
        "kinds": [kind for kind in sendable if kind.layout],
        "blanks": [kind for kind in sendable if kind.blank],
        "may_map": table_mapping.kind_for(request.actor),
        "mappings": mappings.select_related("saved_by").order_by("-saved_at"),
    }
    return render(request, "documents/upload.html", context)


def checked_upload(request: PageRequest, id: uuid.UUID) -> CheckedUpload:
    return CheckedUpload(get_object_or_404(own_unsent(Upload, request), pk=id), request.actor)


@senders_only
def check(request: PageRequest, id: uuid.UUID) -> HttpResponse:
    """Shows an upload's dry run and, on POST, sends it."""
    key = f"web:{request.actor.person.pk}:{id}"
    adapted_key = f"{key}:{printable(request.POST.get('checked', ''), 64)}"
    if sent := receiving.with_key(key) or receiving.with_key(adapted_key):
        return redirect_to_outcome(sent)
    checked = checked_upload(request, id)
    form = SigningForm(request.POST, request.FILES)
    if request.method == "POST":
        if checked.is_adapted and request.POST.get("checked") != checked.digest:
            messages.warning(request, "Документы изменились после проверки. Проверьте их еще раз.")
            return redirect("upload-check", id)
        if response := _send(request, checked, form, adapted_key if checked.is_adapted else key):
            return response
    else:
        form = SigningForm(initial={"checked": checked.digest})
    foreign = table_mapping.table_to_map(checked, request.actor)
    if foreign and foreign.is_unread and not (request.GET or request.POST):
        return redirect("upload-mapping", id)
    # This only changes the label: a missing signature is refused by its own rule.
    form.fields["signature"].required = checked.awaits_signature
    context = {"id": id, "form": form, "checked": checked, "may_map": foreign}
    return render(request, "documents/upload_check.html", context | _outcomes(request, checked))


def _send(
    request: PageRequest, checked: CheckedUpload, form: SigningForm, key: str
) -> HttpResponse | None:
    if not form.is_valid():
        return None
    signature = form.cleaned_data["signature"]
    left_out = checked.left_out if checked.is_adapted else 0
    try:
        submission = checked.send(signature.read() if signature else b"", key)
    except downtime.Closed as closed:
        form.add_error(None, f"Файл не отправлен. {closed}")
    except Refusal as refusal:
        form.add_error("signature", str(refusal))
    else:
        if left_out:
            text = 'Не отправлено строк и файлов: {}. <a href="{}">Вернуться к ним</a>'
            messages.warning(request, format_html(text, left_out, request.path))
        else:
            checked.upload.delete()
        return redirect_to_outcome(submission)
    return None


def _outcomes(request: PageRequest, checked: CheckedUpload) -> dict[str, Any]:
    """Returns the check page's context: the counts, the problems and one page of rows."""
    documents = checked.documents
    refused = [each for each in documents if each.status == Status.REFUSED]
    repeats = sum(each.is_repeat for each in documents)
    doubtful = [
        each for each in documents if each.warnings and not each.errors and not each.is_repeat
    ]
    has_rows = any(item.content.row for item in checked.arrival.items)
    page = Paginator(documents if has_rows else [], ROWS_A_PAGE).get_page(request.GET.get("page"))
    rows = [row for row in map(previews.Row, page) if row.content.row]
    problems = list(map(previews.Row, (refused + doubtful)[:PROBLEM_ROWS_SHOWN]))
    return {
        "titles": Counter(each.title for each in documents if each.kind).most_common(),
        "may_fix": any(each.wrong_cells for each in problems),
        "total": len(documents),
        "refused": len(refused),
        "repeats": repeats,
        "new": len(documents) - len(refused) - repeats,
        "problems": problems,
        "rows_left_out": max(0, len(refused + doubtful) - PROBLEM_ROWS_SHOWN),
        "only": documents[0] if len(documents) == 1 else None,
        "effects": [text for each in documents for text in (each.result or {}).get("effects", ())],
        "is_table": batch_results.is_table(documents[0]),
        "page": page,
        "grid": previews.grid(rows),
        "changed": [row for row in rows if row.changes],
    }


@senders_only
def row(request: PageRequest, id: uuid.UUID) -> HttpResponse:
    """Shows all the cells of the row that `?at=` names, for fixing."""
    rows = map(previews.Row, checked_upload(request, id).documents)
    found = next((each for each in rows if each.content.origin == request.GET.get("at")), None)
    if found is None or not found.is_fixable:
        raise Http404
    return render(request, "documents/upload_row.html", {"id": id, "row": found})


@senders_only
@require_POST
def fix_cells(request: PageRequest, id: uuid.UUID) -> HttpResponse:
    """Saves the fixes or the kind that the sender gave on the check page, or undoes them all."""
    checked = checked_upload(request, id)
    upload, chosen = checked.upload, request.POST.get("kind")
    if "undo" in request.POST:
        upload.mends, upload.chosen_kind = {}, ""
    elif chosen and any(each.code == chosen for each in checked.kinds_to_choose):
        upload.chosen_kind = chosen
    else:
        checked.fix_cells(request.POST.dict())
    upload.save(update_fields=["mends", "chosen_kind"])
    return redirect(reverse("upload-check", args=[id], query={"page": 1}))


@senders_only
def to_sign(request: PageRequest, id: uuid.UUID) -> HttpResponse:
    """Downloads exactly what would be sent, for its sender to sign."""
    checked = checked_upload(request, id)
    if not checked.digest:
        raise Http404
    return download(checked.to_send.name, checked.to_send.content)


@senders_only
def marked(request: PageRequest, id: uuid.UUID) -> HttpResponse:
    """Downloads the uploaded workbook, marked with the outcomes of its dry run."""
    checked = checked_upload(request, id)
    if not batch_results.is_table(checked.documents[0]):
        raise Http404
    return download(*batch_results.workbook(checked.arrival, checked.documents))
