"""Sending a file from the browser: a dry run comes first."""

import uuid

from django import forms
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from portal.documents import downtime, intake, kinds, returned
from portal.documents.models import Channel, Status, Upload
from portal.documents.unpacking import File
from portal.documents.views.sending import own, receipt, senders_only
from portal.formats.problems import printable
from portal.web.access import PageRequest
from portal.web.downloads import download
from portal.web.forms import UploadField
from portal.workdays import clock

PROBLEM_ROWS_SHOWN = 200


class UploadForm(forms.Form):
    file = UploadField(
        label="Файл",
        help_text="Документ XML, сообщение УРМ, таблица XLSX, XLS, ODS или CSV, бланк Word, "
        "выписка банка, "
        "либо архив ZIP. До 50 МБ. "
        "Файл может быть подписан и зашифрован.",
    )
    signature = UploadField(label="Открепленная подпись", required=False)

    def as_file(self) -> File:
        file, signature = self.cleaned_data["file"], self.cleaned_data["signature"]
        return File(printable(file.name, 255), file.read(), signature.read() if signature else b"")


@senders_only
def choose(request: PageRequest) -> HttpResponse:
    form = UploadForm(request.POST, request.FILES) if request.method == "POST" else UploadForm()
    if form.is_valid():
        file, actor = form.as_file(), request.actor
        upload = Upload.objects.create(
            organisation=actor.sender,
            person=actor.person,
            filename=file.name,
            content=file.content,
            signature=file.signature,
            uploaded_at=clock.now(),
        )
        return redirect("upload-check", upload.pk)
    sendable = [
        kind
        for kind in kinds.INCOMING.values()
        if request.actor.may_send(kind.regulation, *kind.powers)
    ]
    context = {
        "form": form,
        "kinds": [kind for kind in sendable if kind.layout],
        "blanks": [kind for kind in sendable if kind.blank],
    }
    return render(request, "documents/upload.html", context)


def _arrival(request: PageRequest, id: uuid.UUID) -> intake.Arrival:
    upload = get_object_or_404(own(Upload, request), pk=id)
    return intake.Arrival.of(File(upload.filename, bytes(upload.content), bytes(upload.signature)))


@senders_only
def check(request: PageRequest, id: uuid.UUID) -> HttpResponse:
    key, closed = f"web:{request.actor.person.pk}:{id}", None
    if sent := intake.with_key(key):
        return receipt(sent)
    arrival = _arrival(request, id)
    if request.method == "POST":
        try:
            submission = intake.journal(arrival, request.actor, Channel.WEB, key=key)
        except downtime.Closed as error:
            closed = error
        else:
            own(Upload, request).filter(pk=id).delete()
            return receipt(submission)
    documents = intake.dry_run(arrival, request.actor)
    refused = [each for each in documents if each.status == Status.REFUSED]
    repeats = sum(each.is_repeat for each in documents)
    doubtful = [
        each for each in documents if each.warnings and not each.errors and not each.is_repeat
    ]
    context = {
        "id": id,
        "filename": arrival.file.name,
        "closed": closed,
        "total": len(documents),
        "refused": len(refused),
        "repeats": repeats,
        "new": len(documents) - len(refused) - repeats,
        "rows": (refused + doubtful)[:PROBLEM_ROWS_SHOWN],
        "rows_left_out": max(0, len(refused + doubtful) - PROBLEM_ROWS_SHOWN),
        "only": documents[0] if len(documents) == 1 else None,
        "effects": [text for each in documents for text in (each.result or {}).get("effects", ())],
        "is_table": returned.is_table(documents[0]),
    }
    return render(request, "documents/upload_check.html", context)


@senders_only
def marked(request: PageRequest, id: uuid.UUID) -> HttpResponse:
    arrival = _arrival(request, id)
    documents = intake.dry_run(arrival, request.actor)
    if not returned.is_table(documents[0]):
        raise Http404
    return download(*returned.workbook(arrival, documents))
