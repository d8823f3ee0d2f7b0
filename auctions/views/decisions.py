"""Each of the staff's decisions is a form on a page of its own."""

from datetime import date

from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse

from auctions import forms
from auctions.models import Commodity, Inquiry, Participant, Petition, Proposal, Session
from auctions.services import pricing
from portal.formats.values.formatting import moment
from portal.formats.values.spelling import show_date, show_number
from portal.web.access import PageRequest, staff_only
from portal.web.forms import ActionForm, decide


def _desk() -> str:
    return reverse("auction-desk")


@staff_only
def approve(request: PageRequest, id: int) -> HttpResponse:
    found = get_object_or_404(Proposal, pk=id)
    form, lead = (
        forms.Approve.of(request, proposal=found),
        f"{found.customer}: {found}, {show_date(found.day)}.",
    )
    page = {"title": "Торги в нерабочий день", "lead": lead, "button": "Согласиться"}
    return decide(request, form, "Аукцион включен в расписание.", _desk(), **page)


@staff_only
def decline(request: PageRequest, id: int) -> HttpResponse:
    found = get_object_or_404(Proposal, pk=id)
    lead = f"{found.customer}: {found}. Его аукционы, которые еще не начались, не состоятся."
    page = {"title": "Отклонить предложение", "lead": lead, "button": "Отклонить"}
    return decide(
        request,
        forms.Decline.of(request, proposal=found),
        "Предложение отклонено.",
        _desk(),
        **page,
    )


@staff_only
def set_price(request: PageRequest, id: int) -> HttpResponse:
    found = get_object_or_404(Proposal, pk=id)
    lead = f"{found.customer}: {found}. Порядок: {found.terms.price_rule or 'не задан'}"
    page = {"title": "Стартовая цена", "lead": lead, "button": "Установить"}
    form = forms.SetPrice.of(request, proposal=found)
    return decide(request, form, "Цена опубликована в ведомости.", _desk(), **page)


@staff_only
def set_next_price(request: PageRequest, id: int) -> HttpResponse:
    found = get_object_or_404(Proposal, pk=id)
    lead = f"{found.customer}: {found}."
    if session := pricing.next_to_reprice(found):
        lead += (
            f" Аукцион {show_date(session.day)} начнется с новой цены вместо "
            f"{show_number(session.terms.start_price, 2)} ₽, чем бы ни закончились предыдущие."
        )
    page = {"title": "Стартовая цена очередного аукциона", "lead": lead, "button": "Установить"}
    form, back = (
        forms.SetNextPrice.of(request, proposal=found),
        reverse("auction-proposal", args=[id]),
    )
    return decide(request, form, "Цена опубликована, заказчик уведомлен.", back, **page)


@staff_only
def move(request: PageRequest, id: int) -> HttpResponse:
    found = get_object_or_404(Session, pk=id)
    lead = f"{found} назначена на {moment(found.starts_at)} и длится {found.terms.duration} мин."
    page = {"title": "Перенести мини-сессию", "lead": lead, "button": "Перенести"}
    return decide(
        request,
        forms.Move.of(request, session=found),
        "Новая ведомость опубликована.",
        _desk(),
        **page,
    )


@staff_only
def suspend(request: PageRequest, day: date) -> HttpResponse:
    lead = (
        "Идущая мини-сессия будет аннулирована со всеми заявками. Остальные не откроются, "
        "пока вы не возобновите торги."
    )
    page = {
        "title": f"Приостановить торги {show_date(day)}",
        "lead": lead,
        "button": "Приостановить",
    }
    return decide(
        request,
        forms.Suspend.of(request, day=day),
        "Торги остановлены, сообщение опубликовано.",
        _desk(),
        **page,
    )


@staff_only
def resume(request: PageRequest, day: date) -> HttpResponse:
    lead = "Мини-сессии пойдут в прежнем порядке. Новое расписание будет опубликовано и разослано."
    page = {"title": f"Возобновить торги {show_date(day)}", "lead": lead, "button": "Возобновить"}
    return decide(
        request,
        forms.Resume.of(request, day=day),
        "Новое расписание опубликовано.",
        _desk(),
        **page,
    )


@staff_only
def announce(request: PageRequest) -> HttpResponse:
    page = {"title": "Сообщение биржи", "button": "Опубликовать"}
    return decide(
        request,
        forms.Announce.of(request),
        "Сообщение опубликовано.",
        reverse("auction-public"),
        **page,
    )


@staff_only
def admit_commodity(request: PageRequest) -> HttpResponse:
    form, page = (
        forms.AdmitCommodity.of(request),
        {"title": "Допустить товар", "button": "Допустить"},
    )
    return decide(request, form, "Товар включен в спецификацию.", reverse("auction-public"), **page)


@staff_only
def exclude_commodity(request: PageRequest, id: int) -> HttpResponse:
    found = get_object_or_404(Commodity, pk=id, excluded_from=None)
    lead = f"{found}. Аукционы, назначенные на этот день и позже, будут отменены."
    form, page = (
        forms.ExcludeCommodity.of(request, commodity=found),
        {"title": "Исключить товар", "lead": lead, "button": "Исключить"},
    )
    return decide(request, form, "Решение опубликовано.", reverse("auction-public"), **page)


@staff_only
def admit(request: PageRequest, id: int | None = None) -> HttpResponse:
    found = get_object_or_404(Participant, pk=id) if id else None
    lead = str(found or "") or "Чтобы торговать, представителям организации нужны еще доверенности."
    page = {"title": "Допуск к аукционам", "lead": lead}
    return decide(
        request,
        forms.Admit.of(request, instance=found),
        "Сохранено.",
        reverse("auction-participants"),
        **page,
    )


def _about(
    request: PageRequest, id: int, form: type[ActionForm], done: str, **page: str
) -> HttpResponse:
    found = get_object_or_404(Participant, pk=id)
    back = reverse("auction-participant", args=[id])
    return decide(request, form.of(request, participant=found), done, back, lead=found, **page)


@staff_only
def take_measure(request: PageRequest, id: int) -> HttpResponse:
    return _about(
        request,
        id,
        forms.TakeMeasure,
        "Участник уведомлен.",
        title="Мера воздействия",
        button="Применить",
    )


@staff_only
def restore(request: PageRequest, id: int) -> HttpResponse:
    return _about(
        request,
        id,
        forms.Restore,
        "Допуск возобновлен.",
        title="Возобновить допуск",
        button="Возобновить",
    )


@staff_only
def record_payment(request: PageRequest, id: int) -> HttpResponse:
    return _about(
        request, id, forms.RecordPayment, "Оплата учтена.", title="Учесть оплату", button="Учесть"
    )


@staff_only
def inquire(request: PageRequest, id: int) -> HttpResponse:
    page = {"title": "Запросить объяснения", "button": "Направить запрос"}
    return _about(request, id, forms.Inquire, "Запрос направлен.", **page)


@staff_only
def close_inquiry(request: PageRequest, id: int) -> HttpResponse:
    """It ends on the participant's page, where a measure can be taken (7.4)."""
    found = get_object_or_404(Inquiry, pk=id)
    lead = f"{found.participant}: {found.question}"
    page = {"title": str(found), "lead": lead, "button": "Завершить проверку"}
    form = forms.CloseInquiry.of(request, inquiry=found)
    back = reverse("auction-participant", args=[found.participant_id])
    return decide(request, form, "Проверка завершена, участник уведомлен.", back, **page)


@staff_only
def answer(request: PageRequest, id: int) -> HttpResponse:
    found = get_object_or_404(Petition, pk=id)
    page = {
        "title": str(found),
        "lead": f"{found.participant}: {found.circumstances}",
        "button": "Отправить решение",
    }
    return decide(
        request, forms.Decide.of(request, petition=found), "Решение отправлено.", _desk(), **page
    )
