"""Checks who may act at auctions, admits them and takes measures against them (2.16, 2.17)."""

from datetime import date
from decimal import Decimal

from django.db import transaction

from auctions import tariffs
from auctions.models import Charge, Measure, Participant
from auctions.powers import BID, PROPOSE
from auctions.rules.admission import BARRED, NOT_ADMITTED, NOT_TRADING
from auctions.rules.bids import OWN_AUCTION
from auctions.services import fees, messages, proposal_decisions, scheduling
from portal.formats.problems import Problem
from portal.formats.values.spelling import show_date, show_number
from portal.parties.actors import Actor
from portal.parties.powers import Power
from portal.reference import cache
from portal.workdays import clock


@cache.cached
def find_participant(organisation_id: int) -> Participant | None:
    return Participant.objects.select_related("organisation").filter(pk=organisation_id).first()


@cache.cached
def _barred(day: date) -> frozenset[int]:
    return frozenset(Measure.objects.barring(day).values_list("participant", flat=True))


def obstacle(actor: Actor, power: Power, day: date) -> Problem | None:
    """Returns the reason why the actor may not use the power to propose or to bid, if any."""
    if actor.organisation not in actor.principals(power):
        return NOT_TRADING()
    participant = find_participant(actor.sender.pk)
    if power is PROPOSE:
        if not (participant and participant.is_customer):
            return NOT_ADMITTED(category="заказчик аукционов")
    elif not (participant and participant.is_bidder):
        return NOT_ADMITTED(category="участник аукционов")
    return BARRED() if participant.pk in _barred(day) else None


def obstacle_to_bid(actor: Actor, customer_id: int, day: date) -> Problem | None:
    """Returns the reason why the actor may not bid at this customer's auction, if any."""
    if actor.organisation and actor.organisation.pk == customer_id:
        return OWN_AUCTION()
    return obstacle(actor, BID, day)


def identifier(actor: Actor) -> str:
    """Returns the person's identifier (8.6.3), which starts with T to trade and with V to view."""
    trades = actor.organisation in actor.principals(BID, PROPOSE)
    return f"{'T' if trades else 'V'}{actor.sender.pk:05}-{actor.person.pk:05}"


@transaction.atomic
def admit(admitted: Participant) -> None:
    """Saves a new or changed admission, and charges the yearly fee if it is due.

    An organisation that is no longer a customer has its proposals declined.
    """
    scheduling.lock()
    admitted.save()
    if not admitted.is_customer:
        proposal_decisions.decline_all(
            admitted, "Организация больше не допущена как заказчик аукционов."
        )
    fees.charge_yearly(clock.today())


@transaction.atomic
def take_measure(measure: Measure, facts: int = 1) -> None:
    """Records a measure and notifies the participant. A fine is multiplied by `facts` of breach.

    A suspension or a termination also declines the participant's proposals.
    """
    scheduling.lock()
    measure.save()
    text = f"{measure.get_type_display()}. Основание: {measure.reason}"
    if measure.type == Measure.Type.FINE:
        amount = tariffs.FINE.on(measure.taken_on) * facts
        _charge(measure.participant, Charge.Type.FINE, amount, measure.reason)
        text = f"Штраф {show_number(amount, 2)} ₽. Основание: {measure.reason}"
    elif measure.lifted_from:
        text = (
            f"Допуск приостановлен и возобновится {show_date(measure.lifted_from)}. Основание: "
            f"{measure.reason}"
        )
    messages.notify(measure.participant, "Мера воздействия", text)
    if measure.type in Measure.BARS:
        reason = "Допуск заказчика к торгам не действует."
        proposal_decisions.decline_all(measure.participant, reason, measure.lifted_from)


@transaction.atomic
def restore(barred: Participant) -> None:
    """Lifts every suspension and termination of the participant from today."""
    if barred.measures.barring(clock.today()).update(lifted_from=clock.today()):
        messages.notify(barred, "Допуск возобновлен", "Ваша организация снова допущена к торгам.")


def record_payment(payer: Participant, amount: Decimal, memo: str) -> None:
    _charge(payer, Charge.Type.PAYMENT, -amount, memo)


def _charge(payer: Participant, type: Charge.Type, amount: Decimal, memo: str) -> None:
    payer.charges.create(type=type, amount=amount, day=clock.today(), memo=memo[:300])
