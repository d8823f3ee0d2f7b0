"""The public page that checks a signature. The file is not kept."""

from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from portal.documents import verification
from portal.documents.exports import copies
from portal.documents.views.upload import UploadForm
from portal.formats.problems import Refusal


def verify(request: HttpRequest) -> HttpResponse:
    form = UploadForm(request.POST, request.FILES) if request.method == "POST" else UploadForm()
    form.fields["file"].help_text = "Отчет XML, уведомление .p7s или выписка вместе с ее подписью."
    context: dict[str, Any] = {"form": form}
    if form.is_valid():
        file = form.as_file()
        context["filename"] = file.name
        try:
            signed = verification.verify(file)
        except Refusal as refusal:
            context["refusal"] = str(refusal)
        else:
            signers = [(each, verification.signer_trust(each, signed)) for each in signed.signers]
            context |= {
                "signers": signers,
                "by_exchange": any(trust.is_exchange for _, trust in signers),
                **copies.of_signed_content(signed.content),
            }
    return render(request, "documents/verify.html", context)
