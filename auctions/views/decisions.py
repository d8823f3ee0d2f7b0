"""Each of the staff's decisions is a form on a page of its own."""

from datetime import date

from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse

from auctions.forms import commodities, participants, petitions, proposals, sessions
from auctions.models import Commodity, Inquiry, Participant, Petition, Proposal, Session
from auctions.services import pricing
from portal.formats.values.formatting import moment
from portal.formats.values.spelling import show_date, show_number
from portal.web.access import PageRequest, staff_only
from portal.web.forms import ActionForm, decide


def _staff_page() -> str:
    return reverse("auction-desk")


@staff_only
def approve(request: PageRequest, id: int) -> HttpResponse:
    found = get_object_or_404(Proposal, pk=id)
    form, lead = (
        proposals.ApproveProposalForm.of(request, proposal=found),
        f"{found.customer}: {found}, {show_date(found.day)}.",
    )
    page = {"title": "Торги в нерабочий день", "lead": lead, "button": "Согласиться"}
    return decide(request, form, "Аукцион включен в расписание.", _staff_page(), **page)


@staff_only
def decline(request: PageRequest, id: int) -> HttpResponse:
    found = get_object_or_404(Proposal, pk=id)
    lead = f"{found.customer}: {found}. Его аукционы, которые еще не начались, не состоятся."
    page = {"title": "Отклонить предложение", "lead": lead, "button": "Отклонить"}
    return decide(
        request,
        proposals.DeclineProposalForm.of(request, proposal=found),
        "Предложение отклонено.",
        _staff_page(),
        **page,
    )


@staff_only
def set_price(request: PageRequest, id: int) -> HttpResponse:
    found = get_object_or_404(Proposal, pk=id)
    lead = f"{found.customer}: {found}. Порядок: {found.terms.price_rule or 'не задан'}"
    page = {"title": "Стартовая цена", "lead": lead, "button": "Установить"}
    form = proposals.StartPriceForm.of(request, proposal=found)
    return decide(request, form, "Цена опубликована в ведомости.", _staff_page(), **page)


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
        proposals.NextStartPriceForm.of(request, proposal=found),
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
        sessions.MoveSessionForm.of(request, session=found),
        "Новая ведомость опубликована.",
        _staff_page(),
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
        sessions.SuspendTradingForm.of(request, day=day),
        "Торги остановлены, сообщение опубликовано.",
        _staff_page(),
        **page,
    )


@staff_only
def resume(request: PageRequest, day: date) -> HttpResponse:
    lead = "Мини-сессии пойдут в прежнем порядке. Новое расписание будет опубликовано и разослано."
    page = {"title": f"Возобновить торги {show_date(day)}", "lead": lead, "button": "Возобновить"}
    return decide(
        request,
        sessions.ResumeTradingForm.of(request, day=day),
        "Новое расписание опубликовано.",
        _staff_page(),
        **page,
    )


@staff_only
def announce(request: PageRequest) -> HttpResponse:
    page = {"title": "Сообщение биржи", "button": "Опубликовать"}
    return decide(
        request,
        sessions.AnnouncementForm.of(request),
        "Сообщение опубликовано.",
        reverse("auction-public"),
        **page,
    )


@staff_only
def admit_commodity(request: PageRequest) -> HttpResponse:
    form, page = (
        commodities.AdmitCommodityForm.of(request),
        {"title": "Допустить товар", "button": "Допустить"},
    )
    return decide(request, form, "Товар включен в спецификацию.", reverse("auction-public"), **page)


@staff_only
def exclude_commodity(request: PageRequest, id: int) -> HttpResponse:
    found = get_object_or_404(Commodity, pk=id, excluded_from=None)
    lead = f"{found}. Аукционы, назначенные на этот день и позже, будут отменены."
    form, page = (
        commodities.ExcludeCommodityForm.of(request, commodity=found),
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
        participants.AdmissionForm.of(request, instance=found),
        "Сохранено.",
        reverse("auction-participants"),
        **page,
    )


def _decide_on_participant(
    request: PageRequest, id: int, form: type[ActionForm], done: str, **page: str
) -> HttpResponse:
    found = get_object_or_404(Participant, pk=id)
    back = reverse("auction-participant", args=[id])
    return decide(request, form.of(request, participant=found), done, back, lead=found, **page)


@staff_only
def take_measure(request: PageRequest, id: int) -> HttpResponse:
    return _decide_on_participant(
        request,
        id,
        participants.MeasureForm,
        "Участник уведомлен.",
        title="Мера воздействия",
        button="Применить",
    )


@staff_only
def restore(request: PageRequest, id: int) -> HttpResponse:
    return _decide_on_participant(
        request,
        id,
        participants.RestoreAdmissionForm,
        "Допуск возобновлен.",
        title="Возобновить допуск",
        button="Возобновить",
    )


@staff_only
def record_payment(request: PageRequest, id: int) -> HttpResponse:
    return _decide_on_participant(
        request,
        id,
        participants.PaymentForm,
        "Оплата учтена.",
        title="Учесть оплату",
        button="Учесть",
    )


@staff_only
def inquire(request: PageRequest, id: int) -> HttpResponse:
    page = {"title": "Запросить объяснения", "button": "Направить запрос"}
    return _decide_on_participant(
        request, id, participants.InquiryForm, "Запрос направлен.", **page
    )


@staff_only
def close_inquiry(request: PageRequest, id: int) -> HttpResponse:
    """It ends on the participant's page, where a measure can be taken (7.4)."""
    found = get_object_or_404(Inquiry, pk=id)
    lead = f"{found.participant}: {found.question}"
    page = {"title": str(found), "lead": lead, "button": "Завершить проверку"}
    form = participants.CloseInquiryForm.of(request, inquiry=found)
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
        request,
        petitions.PetitionDecisionForm.of(request, petition=found),
        "Решение отправлено.",
        _staff_page(),
        **page,
    )
