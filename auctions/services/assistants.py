"""What the web forms know: the sender's own data, and the deadlines."""

from collections.abc import Mapping, Sequence
from datetime import date

from django.db.models import QuerySet

from auctions.documents.proposals import CHANGE, PROPOSAL
from auctions.models import Commodity, Contract, Proposal
from auctions.rules import deadlines
from auctions.services import aftermath, proposals
from portal.documents.kinds import Assistant, Kind
from portal.formats.content import Content
from portal.formats.declaration import Values
from portal.formats.spelling import show_date
from portal.parties.actors import Actor
from portal.web.tags import moment
from portal.workdays import clock
from portal.workdays.calendar import Calendar

MOST_OPTIONS = 300


def values_of(proposal: Proposal) -> dict[str, object]:
    return {
        **_customer(proposal.customer.organisation.code, proposal.customer.organisation.name),
        **vars(proposal.terms),
        "number": proposal.number,
        "date": proposal.day,
    }


def _customer(code: str, name: str) -> dict[str, object]:
    return {"participant_code": code, "participant_name": name, "currency": "RUB", "unit": "t"}


def limits(day: date, *, is_series: bool, is_sent: bool) -> list[str]:
    """3.1.1 and 3.1.7-3.1.9, for the auction of that day."""
    calendar = Calendar.load()
    early, late = (
        moment(deadlines.deadline(day, each, calendar))
        for each in (deadlines.EARLY, deadlines.LATE)
    )
    price = "" if is_series else "стартовую цену, "
    return [
        f"Аукцион {show_date(day)}: {'' if is_sent else 'подать предложение и '}изменить "
        f"любое условие можно до {early}.",
        f"До {late} можно отозвать предложение или изменить {price}объем и количество лотов, "
        "шаг цены, шаг и период улучшения.",
    ]


def next_day(proposal: Proposal) -> date:
    """Of a series, the first auction that can still be withdrawn."""
    calendar = Calendar.load()
    first = deadlines.first_day_in_time(clock.now(), deadlines.LATE, calendar)
    goes_on = proposal.is_series and first > proposal.day
    return deadlines.working_day_from(first, calendar) if goes_on else proposal.day


class ProposalAssistant(Assistant):
    summary = ("number", "commodity")
    subject = ("number", "date")

    def _about(self, actor: Actor, kind: Kind, number: str | None) -> Proposal | None:
        return None if kind.format is PROPOSAL else proposals.find(actor.sender.pk, number)

    def start(self, actor: Actor, kind: Kind, query: Mapping[str, str]) -> Values:
        """`proposal` names one to change, to withdraw, or to take as a pattern."""
        values, chosen = _customer(actor.sender.code, actor.sender.name), query.get("proposal", "")
        own = Proposal.objects.filter(customer=actor.sender.pk)
        if chosen.isdecimal() and (found := own.filter(pk=chosen[:18]).first()):
            values = values_of(found)
        if kind.format is PROPOSAL:
            values |= {"number": None, "date": None}
        return values

    def baseline(self, actor: Actor, kind: Kind, content: Content) -> Values | None:
        found = self._about(actor, kind, kind.format.peek(content, "number"))
        # An empty field changes nothing, so it is not shown as a change.
        filled = {name for name, text in content.texts.items() if text} | {"commodity", "date"}
        return (
            {name: value for name, value in values_of(found).items() if name in filled}
            if found
            else None
        )

    def about(self, baseline: Values) -> str:
        return f"{baseline['commodity']}, {show_date(baseline['date'])}"

    def options(self, actor: Actor, kind: Kind) -> Mapping[str, Sequence[tuple[str, str]]]:
        if kind.format not in (PROPOSAL, CHANGE):
            return {}
        listed = Commodity.objects.exclude(excluded_from__lte=clock.today()).order_by("name")
        return {"commodity": list({each.name: each.name for each in listed}.items())}

    def deadlines(self, actor: Actor, kind: Kind, content: Content) -> Sequence[str]:
        if found := self._about(actor, kind, kind.format.peek(content, "number")):
            return limits(next_day(found), is_series=found.is_series, is_sent=True)
        calendar, day = Calendar.load(), kind.format.peek(content, "date")
        first = deadlines.first_day_in_time(clock.now(), deadlines.EARLY, calendar)
        is_series = bool(kind.format.peek(content, "series"))
        if kind.format is not PROPOSAL:
            return ()
        if day and first <= day and day.year <= first.year + 5:
            return limits(day, is_series=is_series, is_sent=False)
        day = deadlines.working_day_from(first, calendar)
        nearest = f"Ближайший рабочий день, на который можно объявить аукцион: {show_date(day)}."
        return [nearest, *limits(day, is_series=is_series, is_sent=False)]


class ContractAssistant(Assistant):
    summary = ("contract",)

    def _contracts(self, actor: Actor) -> QuerySet[Contract]:
        return Contract.objects.visible_to(actor).select_related("session").order_by("-id")

    def start(self, actor: Actor, kind: Kind, query: Mapping[str, str]) -> Values:
        chosen = query.get("contract", "")
        return {"contract": int(chosen[:18]) if chosen.isdecimal() else None, "date": clock.today()}

    def options(self, actor: Actor, kind: Kind) -> Mapping[str, Sequence[tuple[str, str]]]:
        found = self._contracts(actor)[:MOST_OPTIONS]
        return {
            "contract": [
                (
                    str(each.pk),
                    f"№ {each.pk} от {show_date(each.session.day)}, {each.session.terms.commodity}",
                )
                for each in found
            ]
        }


class VoidRequestAssistant(ContractAssistant):
    def deadlines(self, actor: Actor, kind: Kind, content: Content) -> Sequence[str]:
        found = self._contracts(actor).filter(pk=kind.format.peek(content, "contract")).first()
        if found is None:
            return ["Обратиться можно в течение пяти рабочих дней после заключения договора."]
        last = Calendar.load().shift(found.session.day, aftermath.TO_ASK_TO_VOID)
        return [f"Обратиться можно по {show_date(last)}. Биржа ответит за пять рабочих дней."]


class ConflictAssistant(Assistant):
    summary = ("circumstances",)

    def start(self, actor: Actor, kind: Kind, query: Mapping[str, str]) -> Values:
        person = actor.person
        return {
            "date": clock.today(),
            "contact": person.full_name,
            "phone": person.phone,
            "email": person.email,
        }

    def deadlines(self, actor: Actor, kind: Kind, content: Content) -> Sequence[str]:
        return ["Уведомить биржу нужно за три рабочих дня. Она ответит за десять рабочих дней."]
