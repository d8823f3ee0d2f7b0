"""Mapping an organisation's own table."""

import uuid

from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST

from portal.documents.channels.browser import table_mapping
from portal.documents.channels.browser.mapping_form import MappingForm
from portal.documents.models import TableMapping
from portal.documents.views.upload import checked_upload
from portal.web.access import PageRequest, allowed_if

mappers_only = allowed_if(
    lambda actor: table_mapping.kind_for(actor) is not None,
    "У вас нет полномочий отправлять отчеты из таблиц.",
)


@mappers_only
def edit(request: PageRequest, id: uuid.UUID) -> HttpResponse:
    foreign = table_mapping.table_to_map(checked_upload(request, id), request.actor)
    if foreign is None:
        raise Http404
    form = MappingForm(foreign, foreign.guess(request.actor), request.POST.dict())
    if "save" in request.POST and form.is_valid():
        if not form.has_new_fields:
            foreign.save(form.mapping, request.actor)
            messages.success(request, "Сопоставление сохранено для всей организации.")
            return redirect("upload-check", id)
        messages.warning(request, "После вашего выбора появились новые поля. Проверьте их.")
    return render(request, "documents/mapping.html", {"id": id, "form": form, "foreign": foreign})


@mappers_only
@require_POST
def forget(request: PageRequest, id: int) -> HttpResponse:
    get_object_or_404(TableMapping, pk=id, organisation=request.actor.sender).delete()
    messages.success(request, "Сопоставление удалено.")
    return redirect("upload")
