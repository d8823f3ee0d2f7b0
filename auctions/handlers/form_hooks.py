"""What the web forms know: the sender's own data, and the deadlines."""

from collections.abc import Mapping, Sequence

from django.db.models import QuerySet

from auctions.documents.proposals import CHANGE, PROPOSAL
from auctions.models import Commodity, Contract, Inquiry, Proposal
from auctions.rules import deadlines
from auctions.rules.petitions import DAYS_TO_ASK_TO_VOID
from auctions.services import proposals
from auctions.services.proposals import customer_values, deadlines_of, deadlines_of_new, values_of
from portal.documents.form_hooks import FormHooks
from portal.documents.kinds import Kind
from portal.formats.declaring.content import Content
from portal.formats.declaring.fields import Values
from portal.formats.values.spelling import show_date
from portal.parties.actors import Actor
from portal.workdays import clock
from portal.workdays.calendar import Calendar

MOST_OPTIONS = 300


def _number(query: Mapping[str, str], name: str) -> int | None:
    text = query.get(name, "")
    return int(text[:18]) if text.isdecimal() else None


class ProposalFormHooks(FormHooks):
    summary = ("number", "commodity")
    subject = ("number", "date")

    def _about(self, actor: Actor, kind: Kind, number: str | None) -> Proposal | None:
        return None if kind.format is PROPOSAL else proposals.find(actor.sender.pk, number)

    def start(self, actor: Actor, kind: Kind, query: Mapping[str, str]) -> Values:
        """`proposal` names one to change, to withdraw, or to take as a pattern."""
        values = customer_values(actor.sender.code, actor.sender.name)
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
            return deadlines_of(found)
        calendar, day = Calendar.load(), kind.format.peek(content, "date")
        first = deadlines.first_day_in_time(clock.now(), deadlines.EARLY, calendar)
        is_series = bool(kind.format.peek(content, "series"))
        if kind.format is not PROPOSAL:
            return ()
        if day and first <= day and day.year <= first.year + 5:
            return deadlines_of_new(day, is_series=is_series)
        day = deadlines.working_day_from(first, calendar)
        nearest = f"Ближайший рабочий день, на который можно объявить аукцион: {show_date(day)}."
        return [nearest, *deadlines_of_new(day, is_series=is_series)]


class ContractFormHooks(FormHooks):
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


class VoidRequestFormHooks(ContractFormHooks):
    def deadlines(self, actor: Actor, kind: Kind, content: Content) -> Sequence[str]:
        found = self._contracts(actor).filter(pk=kind.format.peek(content, "contract")).first()
        if found is None:
            return ["Обратиться можно в течение пяти рабочих дней после заключения договора."]
        last = Calendar.load().shift(found.session.day, DAYS_TO_ASK_TO_VOID)
        return [f"Обратиться можно по {show_date(last)}. Биржа ответит за пять рабочих дней."]


class ConflictFormHooks(FormHooks):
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


class ExplanationFormHooks(FormHooks):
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
