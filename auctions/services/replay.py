"""Verifies a mini-session by holding it again from its journal of bids alone."""

from collections.abc import Iterator

from auctions.models import Contract, Session
from auctions.rules import matching
from portal.books import chains


def discrepancies(session: Session) -> Iterator[str]:
    """Yields each way in which the journal is broken, or differs from the registered result."""
    bids = list(session.bids.filter(chain_number__lte=session.length).order_by("chain_number"))
    if broken := chains.first_break(session, bids):
        yield f"Запись № {broken} журнала изменена или удалена."
    book = matching.Book(session.terms, session.starts_at)
    for bid in (each for each in bids if each.accepts_id is None):
        if problems := list(book.problems(bid.offer)):
            yield f"{bid} не должна была пройти регистрацию. {problems[0].message}"
            return
        book.add(bid.offer)
    if (book.demand, book.covered_at) != (session.demand, session.covered_at):
        yield "Объем действующих заявок не сходится с журналом."
    is_decided = session.state in (Session.State.HELD, Session.State.FAILED)
    won = matching.winners(book.terms, book.active_bids.values()) if is_decided else []
    expected = [
        (offer.id, offer.participant, lots, offer.price, book.terms.value(offer.price, lots))
        for offer, lots in won
    ]
    registered = Contract.objects.filter(session=session).order_by("id")
    contracts = registered.values_list("bid", "winner", "lots", "price", "value")
    if list(contracts) != expected or bool(won) != (session.state == Session.State.HELD):
        yield "Договоры не совпадают с теми, которые следуют из журнала."
