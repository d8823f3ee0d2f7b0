"""The pages of staff's decisions. Each shows one form from `auctions.forms`."""

from datetime import date

from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse

from auctions.forms.commodities import AdmitCommodityForm, ExcludeCommodityForm
from auctions.forms.participants import (
    AdmissionForm,
    CloseInquiryForm,
    InquiryForm,
    MeasureForm,
    PaymentForm,
    RestoreAdmissionForm,
)
from auctions.forms.petitions import PetitionDecisionForm
from auctions.forms.proposals import (
    ApproveProposalForm,
    DeclineProposalForm,
    NextStartPriceForm,
    StartPriceForm,
)
from auctions.forms.sessions import (
    AnnouncementForm,
    MoveSessionForm,
    ResumeTradingForm,
    SuspendTradingForm,
)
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
    proposal = get_object_or_404(Proposal, pk=id)
    form = ApproveProposalForm.of(request, proposal=proposal)
    lead = f"{proposal.customer}: {proposal}, {show_date(proposal.day)}."
    page = {"title": "Торги в нерабочий день", "lead": lead, "button": "Согласиться"}
    return decide(request, form, "Аукцион включен в расписание.", _staff_page(), **page)


@staff_only
def decline(request: PageRequest, id: int) -> HttpResponse:
    proposal = get_object_or_404(Proposal, pk=id)
    lead = f"{proposal.customer}: {proposal}. Его аукционы, которые еще не начались, не состоятся."
    page = {"title": "Отклонить предложение", "lead": lead, "button": "Отклонить"}
    form = DeclineProposalForm.of(request, proposal=proposal)
    return decide(request, form, "Предложение отклонено.", _staff_page(), **page)


@staff_only
def set_price(request: PageRequest, id: int) -> HttpResponse:
    proposal = get_object_or_404(Proposal, pk=id)
    lead = f"{proposal.customer}: {proposal}. Порядок: {proposal.terms.price_rule or 'не задан'}"
    page = {"title": "Стартовая цена", "lead": lead, "button": "Установить"}
    form = StartPriceForm.of(request, proposal=proposal)
    return decide(request, form, "Цена опубликована в ведомости.", _staff_page(), **page)


@staff_only
def set_next_price(request: PageRequest, id: int) -> HttpResponse:
    proposal = get_object_or_404(Proposal, pk=id)
    lead = f"{proposal.customer}: {proposal}."
    if session := pricing.next_to_reprice(proposal):
        lead += (
            f" Аукцион {show_date(session.day)} начнется с новой цены вместо "
            f"{show_number(session.terms.start_price, 2)} ₽, чем бы ни закончились предыдущие."
        )
    page = {"title": "Стартовая цена очередного аукциона", "lead": lead, "button": "Установить"}
    form = NextStartPriceForm.of(request, proposal=proposal)
    back = reverse("auction-proposal", args=[id])
    return decide(request, form, "Цена опубликована, заказчик уведомлен.", back, **page)


@staff_only
def move(request: PageRequest, id: int) -> HttpResponse:
    session = get_object_or_404(Session, pk=id)
    lead = (
        f"{session} назначена на {moment(session.starts_at)} и длится {session.terms.duration} мин."
    )
    page = {"title": "Перенести мини-сессию", "lead": lead, "button": "Перенести"}
    form = MoveSessionForm.of(request, session=session)
    return decide(request, form, "Новая ведомость опубликована.", _staff_page(), **page)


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
    form = SuspendTradingForm.of(request, day=day)
    return decide(
        request, form, "Торги остановлены, сообщение опубликовано.", _staff_page(), **page
    )


@staff_only
def resume(request: PageRequest, day: date) -> HttpResponse:
    lead = "Мини-сессии пойдут в прежнем порядке. Новое расписание будет опубликовано и разослано."
    page = {"title": f"Возобновить торги {show_date(day)}", "lead": lead, "button": "Возобновить"}
    form = ResumeTradingForm.of(request, day=day)
    return decide(request, form, "Новое расписание опубликовано.", _staff_page(), **page)


@staff_only
def announce(request: PageRequest) -> HttpResponse:
    page = {"title": "Сообщение биржи", "button": "Опубликовать"}
    form = AnnouncementForm.of(request)
    return decide(request, form, "Сообщение опубликовано.", reverse("auction-public"), **page)


@staff_only
def admit_commodity(request: PageRequest) -> HttpResponse:
    form = AdmitCommodityForm.of(request)
    page = {"title": "Допустить товар", "button": "Допустить"}
    return decide(request, form, "Товар включен в спецификацию.", reverse("auction-public"), **page)


@staff_only
def exclude_commodity(request: PageRequest, id: int) -> HttpResponse:
    commodity = get_object_or_404(Commodity, pk=id, excluded_from=None)
    lead = f"{commodity}. Аукционы, назначенные на этот день и позже, будут отменены."
    form = ExcludeCommodityForm.of(request, commodity=commodity)
    page = {"title": "Исключить товар", "lead": lead, "button": "Исключить"}
    return decide(request, form, "Решение опубликовано.", reverse("auction-public"), **page)


@staff_only
def admit(request: PageRequest, id: int | None = None) -> HttpResponse:
    participant = get_object_or_404(Participant, pk=id) if id else None
    lead = (
        str(participant or "")
        or "Чтобы торговать, представителям организации нужны еще доверенности."
    )
    page = {"title": "Допуск к аукционам", "lead": lead}
    form = AdmissionForm.of(request, instance=participant)
    return decide(request, form, "Сохранено.", reverse("auction-participants"), **page)


def _decide_on_participant(
    request: PageRequest, id: int, form: type[ActionForm], done: str, **page: str
) -> HttpResponse:
    participant = get_object_or_404(Participant, pk=id)
    back = reverse("auction-participant", args=[id])
    return decide(
        request, form.of(request, participant=participant), done, back, lead=participant, **page
    )


@staff_only
def take_measure(request: PageRequest, id: int) -> HttpResponse:
    return _decide_on_participant(
        request,
        id,
        MeasureForm,
        "Участник уведомлен.",
        title="Мера воздействия",
        button="Применить",
    )


@staff_only
def restore(request: PageRequest, id: int) -> HttpResponse:
    return _decide_on_participant(
        request,
        id,
        RestoreAdmissionForm,
        "Допуск возобновлен.",
        title="Возобновить допуск",
        button="Возобновить",
    )


@staff_only
def record_payment(request: PageRequest, id: int) -> HttpResponse:
    return _decide_on_participant(
        request,
        id,
        PaymentForm,
        "Оплата учтена.",
        title="Учесть оплату",
        button="Учесть",
    )


@staff_only
def inquire(request: PageRequest, id: int) -> HttpResponse:
    page = {"title": "Запросить объяснения", "button": "Направить запрос"}
    return _decide_on_participant(request, id, InquiryForm, "Запрос направлен.", **page)


@staff_only
def close_inquiry(request: PageRequest, id: int) -> HttpResponse:
    """Closes an inquiry. It leads to the participant's page, which offers a measure (7.4)."""
    inquiry = get_object_or_404(Inquiry, pk=id)
    lead = f"{inquiry.participant}: {inquiry.question}"
    page = {"title": str(inquiry), "lead": lead, "button": "Завершить проверку"}
    form = CloseInquiryForm.of(request, inquiry=inquiry)
    back = reverse("auction-participant", args=[inquiry.participant_id])
    return decide(request, form, "Проверка завершена, участник уведомлен.", back, **page)


@staff_only
def answer(request: PageRequest, id: int) -> HttpResponse:
    petition = get_object_or_404(Petition, pk=id)
    page = {
        "title": str(petition),
        "lead": f"{petition.participant}: {petition.circumstances}",
        "button": "Отправить решение",
    }
    form = PetitionDecisionForm.of(request, petition=petition)
    return decide(request, form, "Решение отправлено.", _staff_page(), **page)
