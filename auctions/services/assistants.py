"""What the web forms know: the sender's own data, and the deadlines."""

from collections.abc import Mapping, Sequence
from datetime import date

from django.db.models import QuerySet

from auctions.documents.proposals import CHANGE, PROPOSAL
from auctions.models import Commodity, Contract, Inquiry, Proposal
from auctions.rules import deadlines
from auctions.services import aftermath, proposals
from portal.documents.form_hooks import FormHooks
from portal.documents.kinds import Kind
from portal.formats.declaring.content import Content
from portal.formats.declaring.fields import Values
from portal.formats.values.formatting import moment
from portal.formats.values.spelling import show_date
from portal.parties.actors import Actor
from portal.workdays import clock
from portal.workdays.calendar import Calendar

MOST_OPTIONS = 300


def values_of(proposal: Proposal) -> dict[str, object]:
    return {
        **_customer(proposal.customer.organisation.code, proposal.customer.organisation.name),
        **proposal.terms.stated,
        "number": proposal.number,
        "date": proposal.day,
    }


def _customer(code: str, name: str) -> dict[str, object]:
    return {"participant_code": code, "participant_name": name, "currency": "RUB", "unit": "t"}


def _number(query: Mapping[str, str], name: str) -> int | None:
    text = query.get(name, "")
    return int(text[:18]) if text.isdecimal() else None


def _until(day: date, notice: int, what: str) -> str:
    last = deadlines.deadline(day, notice, Calendar.load())
    when = f"можно до {moment(last)}" if clock.now() <= last else f"можно было до {moment(last)}"
    return f"Аукцион {show_date(day)}: {what} {when}."


def _late_changes(*, is_series: bool) -> str:
    price = "" if is_series else "стартовую цену, "
    return (
        f"отозвать предложение или изменить {price}объем и количество лотов, шаг цены, "
        "шаг и период улучшения"
    )


def limits_of_new(day: date, *, is_series: bool) -> list[str]:
    """3.1.1, 3.1.7-3.1.9."""
    return [
        _until(day, deadlines.EARLY, "объявить его и менять любые условия"),
        _until(day, deadlines.LATE, _late_changes(is_series=is_series)),
    ]


def limits(proposal: Proposal) -> list[str]:
    late = _late_changes(is_series=proposal.is_series)
    return [
        _until(next_day(proposal, deadlines.LATE), deadlines.LATE, late),
        _until(next_day(proposal, deadlines.EARLY), deadlines.EARLY, "изменить другие условия"),
    ]


def next_day(proposal: Proposal, notice: int) -> date:
    return proposal.next_day(clock.now(), notice, Calendar.load())


class ProposalAssistant(FormHooks):
    summary = ("number", "commodity")
    subject = ("number", "date")

    def _about(self, actor: Actor, kind: Kind, number: str | None) -> Proposal | None:
        return None if kind.format is PROPOSAL else proposals.find(actor.sender.pk, number)

    def start(self, actor: Actor, kind: Kind, query: Mapping[str, str]) -> Values:
        """`proposal` names one to change, to withdraw, or to take as a pattern."""
        values = _customer(actor.sender.code, actor.sender.name)
        own = Proposal.objects.filter(customer=actor.sender.pk)
        if (chosen := _number(query, "proposal")) and (found := own.filter(pk=chosen).first()):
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
            return limits(found)
        calendar, day = Calendar.load(), kind.format.peek(content, "date")
        first = deadlines.first_day_in_time(clock.now(), deadlines.EARLY, calendar)
        is_series = bool(kind.format.peek(content, "series"))
        if kind.format is not PROPOSAL:
            return ()
        if day and first <= day and day.year <= first.year + 5:
            return limits_of_new(day, is_series=is_series)
        day = deadlines.working_day_from(first, calendar)
        nearest = f"Ближайший рабочий день, на который можно объявить аукцион: {show_date(day)}."
        return [nearest, *limits_of_new(day, is_series=is_series)]


class ContractAssistant(FormHooks):
    summary = ("contract",)

    def _contracts(self, actor: Actor) -> QuerySet[Contract]:
        return Contract.objects.visible_to(actor).select_related("session").order_by("-id")

    def start(self, actor: Actor, kind: Kind, query: Mapping[str, str]) -> Values:
        return {"contract": _number(query, "contract"), "date": clock.today()}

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


class ConflictAssistant(FormHooks):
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
        return [
            "Уведомить биржу нужно в течение трех рабочих дней, а ответит она в течение десяти."
        ]


class ExplanationAssistant(FormHooks):
    summary = ("inquiry",)

    def start(self, actor: Actor, kind: Kind, query: Mapping[str, str]) -> Values:
        return {"inquiry": _number(query, "inquiry")}

    def options(self, actor: Actor, kind: Kind) -> Mapping[str, Sequence[tuple[str, str]]]:
        found = Inquiry.objects.visible_to(actor).open().order_by("due_on")[:MOST_OPTIONS]
        return {
            "inquiry": [
                (str(each.pk), f"№ {each.pk}, ответить по {show_date(each.due_on)}")
                for each in found
            ]
        }
