"""The staff's view of what waits and what has failed."""

from collections.abc import Iterator

from django.conf import settings
from django.contrib import messages
from django.db.models import Count, Min
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.views.decorators.http import require_POST

from portal.background import duties, jobs
from portal.documents.channels import mail as channel
from portal.documents.models import Document
from portal.documents.processing import pipeline
from portal.mail import inbox, outbox
from portal.mail.models import Received
from portal.parties.actors import Actor
from portal.web.access import PageRequest, staff_only
from portal.web.downloads import download
from portal.web.menu import Reminder
from portal.web.paging import PAGE_SIZE, page_of


def reminders(actor: Actor) -> Iterator[Reminder]:
    if not actor.is_staff:
        return
    if count := sum(each.parked().count() for each in (pipeline, jobs, channel)):
        yield Reminder(f"Сбои обработки, которые ждут решения: {count}", reverse("queue"))
    if duties.stalled():
        yield Reminder(
            "Фоновая работа остановилась: сообщите администратору сервера", reverse("queue")
        )
    if count := outbox.stuck().count():
        yield Reminder(f"Письма, которые не удалось отправить: {count}", reverse("queue"))
    if inbox.failure():
        yield Reminder("Не удается прочитать почтовый ящик", reverse("mail"))


@staff_only
def queue(request: PageRequest) -> HttpResponse:
    context = {
        **Document.objects.queued().aggregate(waiting=Count("id"), oldest=Min("received_at")),
        "documents": pipeline.parked().select_related("sender").order_by("id")[:PAGE_SIZE],
        "jobs": jobs.parked().order_by("due_at")[:PAGE_SIZE],
        "stalled": duties.stalled(),
        "received": channel.parked().defer("message").order_by("id")[:PAGE_SIZE],
        "letters": outbox.stuck().defer("message").order_by("-id")[:PAGE_SIZE],
    }
    return render(request, "documents/queue.html", context)


@staff_only
@require_POST
def decide_document(request: PageRequest, id: int) -> HttpResponse:
    document = get_object_or_404(pipeline.parked(), pk=id)
    if "refuse" in request.POST:
        pipeline.give_up(document)
        messages.success(request, f"В исполнении документа {id} отказано.")
    else:
        pipeline.retry(document)
        messages.success(request, f"Документ {id} возвращен в очередь.")
    return redirect("queue")


@staff_only
@require_POST
def retry_job(request: PageRequest, id: int) -> HttpResponse:
    jobs.parked().filter(pk=id).update(attempts=0, retry_at=None)
    messages.success(request, "Задание будет выполнено заново.")
    return redirect("queue")


@staff_only
@require_POST
def decide_received(request: PageRequest, id: int) -> HttpResponse:
    letter = get_object_or_404(channel.parked().defer("message"), pk=id)
    if "drop" in request.POST:
        channel.give_up(letter)
        messages.success(request, "Письмо оставлено без ответа.")
    else:
        channel.retry(letter)
        messages.success(request, "Письмо будет разобрано заново.")
    return redirect("queue")


@staff_only
@require_POST
def decide_letters(request: PageRequest, id: int | None = None) -> HttpResponse:
    """Retries or drops one letter that could not be sent or, with no id, all such letters."""
    letters = outbox.stuck().filter(pk=id) if id else outbox.stuck()
    if "drop" in request.POST:
        outbox.give_up(letters)
        messages.success(request, "Отправка отменена.")
    else:
        outbox.retry(letters)
        messages.success(request, "Отправка будет повторена.")
    return redirect("queue")


@staff_only
def mail(request: PageRequest) -> HttpResponse:
    context = {
        "page": page_of(request, Received.objects.defer("message")),
        "polled": bool(settings.IMAP_URL),
        "failure": inbox.failure(),
    }
    return render(request, "documents/mail.html", context)


@staff_only
def mail_file(request: PageRequest, id: int) -> HttpResponse:
    return download(f"{id}.eml", bytes(get_object_or_404(Received, pk=id).message))
