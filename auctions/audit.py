"""What `cabinet audit` verifies at the auctions, and their labels in the journal of staff."""

from collections.abc import Iterator

from auctions import REGULATION
from auctions.models import Session
from auctions.services import replay
from portal.audit import checks


def chains() -> Iterator[checks.Chain]:
    """Yields the hash chain of each mini-session's bids."""
    for session in Session.objects.defer("stored_terms").order_by("id").iterator():
        yield checks.Chain(f"{REGULATION}/{session.pk}", session, session.bids.all())


def check_results() -> Iterator[str]:
    """Replays every mini-session, and yields what differs from its registered result."""
    for session in Session.objects.order_by("id").iterator():
        yield from (f"Mini-session {session.pk}: {each}" for each in replay.discrepancies(session))


TABLE_LABELS = {
    "auctions.Announcement": "Объявление об аукционах",
    "auctions.Bid": "Заявка участника аукциона",
    "auctions.Charge": "Сбор или его оплата",
    "auctions.Commodity": "Товар аукционов",
    "auctions.Contract": "Договор по итогам аукциона",
    "auctions.Delivery": "Сведения о поставке",
    "auctions.Explanation": "Объяснение участника",
    "auctions.Inquiry": "Запрос участнику",
    "auctions.Measure": "Мера воздействия",
    "auctions.Participant": "Участник аукционов",
    "auctions.Petition": "Обращение участника",
    "auctions.PriceDecision": "Решение о стартовой цене серии",
    "auctions.Proposal": "Заявка на аукцион",
    "auctions.RefusedBid": "Отклоненная заявка участника",
    "auctions.Revision": "Изменение заявки на аукцион",
    "auctions.Schedule": "Расписание аукционов",
    "auctions.Session": "Мини-сессия",
}
COLUMN_LABELS = {
    "admitted_from": "Допущен с",
    "conclusion": "Вывод",
    "description": "Описание",
    "excluded_from": "Исключен с",
    "is_suspended": "Приостановлена",
    "is_upheld": "Удовлетворено",
    "lifted_from": "Снята с",
    "question": "Вопрос",
}
