"""Adds to the auctions' web forms the sender's own data, lists of choices and the deadlines."""

from collections.abc import Mapping, Sequence

from django.db.models import QuerySet

from auctions.documents.deliveries import CONTRACT, ENDED_ON
from auctions.documents.explanations import INQUIRY
from auctions.documents.petitions import AROSE_ON, CIRCUMSTANCES, CONTACT, EMAIL, PHONE
from auctions.documents.proposals import CHANGE, COMMODITY, DATE, NUMBER, PROPOSAL, SERIES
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


def _query_number(query: Mapping[str, str], name: str) -> int | None:
    text = query.get(name, "")
    return int(text[:18]) if text.isdecimal() else None


class ProposalFormHooks(FormHooks):
    """Serves the forms of `auction.proposal`, `auction.change` and `auction.withdrawal`."""

    summary = (NUMBER.name, COMMODITY.name)
    subject = (NUMBER.name, DATE.name)

    def _find_proposal(self, actor: Actor, kind: Kind, number: str | None) -> Proposal | None:
        return None if kind.format is PROPOSAL else proposals.find(actor.sender.pk, number)

    def start(self, actor: Actor, kind: Kind, query: Mapping[str, str]) -> Values:
        """Fills the form from the proposal in the query, which is to be changed or copied."""
        values = customer_values(actor.sender.code, actor.sender.name)
        own = Proposal.objects.filter(customer=actor.sender.pk)
        if (chosen := _query_number(query, "proposal")) and (
            proposal := own.filter(pk=chosen).first()
        ):
            values = values_of(proposal)
        if kind.format is PROPOSAL:
            values |= {NUMBER.name: None, DATE.name: None}
        return values

    def baseline(self, actor: Actor, kind: Kind, content: Content) -> Values | None:
        proposal = self._find_proposal(actor, kind, kind.format.peek(content, NUMBER.name))
        if proposal is None:
            return None
        # An empty field changes nothing, so it is not shown as a change.
        filled = {name for name, text in content.texts.items() if text}
        shown = filled | {COMMODITY.name, DATE.name}
        return {
            name: value for name, value in proposals.values_of(proposal).items() if name in shown
        }

    def about(self, baseline: Values) -> str:
        return f"{COMMODITY.of(baseline)}, {show_date(DATE.of(baseline))}"

    def options(self, actor: Actor, kind: Kind) -> Mapping[str, Sequence[tuple[str, str]]]:
        if kind.format not in (PROPOSAL, CHANGE):
            return {}
        listed = Commodity.objects.exclude(excluded_from__lte=clock.today()).order_by("name")
        return {COMMODITY.name: list({each.name: each.name for each in listed}.items())}

    def deadlines(self, actor: Actor, kind: Kind, content: Content) -> Sequence[str]:
        if proposal := self._find_proposal(actor, kind, kind.format.peek(content, NUMBER.name)):
            return deadlines_of(proposal)
        calendar, day = Calendar.load(), kind.format.peek(content, DATE.name)
        first = deadlines.first_day_in_time(clock.now(), deadlines.EARLY, calendar)
        is_series = bool(kind.format.peek(content, SERIES.name))
        if kind.format is not PROPOSAL:
            return ()
        if day and first <= day and day.year <= first.year + 5:
            return deadlines_of_new(day, is_series=is_series)
        day = deadlines.working_day_from(first, calendar)
        nearest = f"Ближайший рабочий день, на который можно объявить аукцион: {show_date(day)}."
        return [nearest, *deadlines_of_new(day, is_series=is_series)]


class ContractFormHooks(FormHooks):
    """Offers the sender's contracts in the form of `auction.delivery`."""

    summary = (CONTRACT.name,)

    def _contracts(self, actor: Actor) -> QuerySet[Contract]:
        return Contract.objects.visible_to(actor).select_related("session").order_by("-id")

    def start(self, actor: Actor, kind: Kind, query: Mapping[str, str]) -> Values:
        return {CONTRACT.name: _query_number(query, "contract"), ENDED_ON.name: clock.today()}

    def options(self, actor: Actor, kind: Kind) -> Mapping[str, Sequence[tuple[str, str]]]:
        contracts = self._contracts(actor)[:MOST_OPTIONS]
        return {
            CONTRACT.name: [
                (
                    str(each.pk),
                    f"№ {each.pk} от {show_date(each.session.day)}, {each.session.terms.commodity}",
                )
                for each in contracts
            ]
        }


class VoidRequestFormHooks(ContractFormHooks):
    """Offers the sender's contracts in `auction.void_request`, and shows the last day to ask."""

    def deadlines(self, actor: Actor, kind: Kind, content: Content) -> Sequence[str]:
        contract = (
            self._contracts(actor).filter(pk=kind.format.peek(content, CONTRACT.name)).first()
        )
        if contract is None:
            return ["Обратиться можно в течение пяти рабочих дней после заключения договора."]
        last = Calendar.load().shift(contract.session.day, DAYS_TO_ASK_TO_VOID)
        return [f"Обратиться можно по {show_date(last)}. Биржа ответит за пять рабочих дней."]


class ConflictFormHooks(FormHooks):
    """Fills the form of `auction.conflict` with the sender's contact details."""

    summary = (CIRCUMSTANCES.name,)

    def start(self, actor: Actor, kind: Kind, query: Mapping[str, str]) -> Values:
        person = actor.person
        return {
            AROSE_ON.name: clock.today(),
            CONTACT.name: person.full_name,
            PHONE.name: person.phone,
            EMAIL.name: person.email,
        }

    def deadlines(self, actor: Actor, kind: Kind, content: Content) -> Sequence[str]:
        return [
            "Уведомить биржу нужно в течение трех рабочих дней, а ответит она в течение десяти."
        ]


class ExplanationFormHooks(FormHooks):
    """Offers the sender's open inquiries in the form of `auction.explanation`."""

    summary = (INQUIRY.name,)

    def start(self, actor: Actor, kind: Kind, query: Mapping[str, str]) -> Values:
        return {INQUIRY.name: _query_number(query, "inquiry")}

    def options(self, actor: Actor, kind: Kind) -> Mapping[str, Sequence[tuple[str, str]]]:
        inquiries = Inquiry.objects.visible_to(actor).open().order_by("due_on")[:MOST_OPTIONS]
        return {
            INQUIRY.name: [
                (str(each.pk), f"№ {each.pk}, ответить по {show_date(each.due_on)}")
                for each in inquiries
            ]
        }
