"""Who may act at auctions, and the measures taken against them (2.16, 2.17)."""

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
    """Why the actor may not propose, or may not bid."""
    if actor.organisation not in actor.principals(power):
        return NOT_TRADING()
    found = find_participant(actor.sender.pk)
    if not (found and (found.is_customer if power is PROPOSE else found.is_bidder)):
        return NOT_ADMITTED(
            category="заказчик аукционов" if power is PROPOSE else "участник аукционов"
        )
    return BARRED() if found.pk in _barred(day) else None


def obstacle_to_bid(actor: Actor, customer_id: int, day: date) -> Problem | None:
    if actor.organisation and actor.organisation.pk == customer_id:
        return OWN_AUCTION()
    return obstacle(actor, BID, day)


def identifier(actor: Actor) -> str:
    """8.6.3. A trading one starts with T, and a viewing one with V."""
    trades = actor.organisation in actor.principals(BID, PROPOSE)
    return f"{'T' if trades else 'V'}{actor.sender.pk:05}-{actor.person.pk:05}"


@transaction.atomic
def admit(admitted: Participant) -> None:
    scheduling.lock()
    admitted.save()
    if not admitted.is_customer:
        proposal_decisions.decline_all(
            admitted, "Организация больше не допущена как заказчик аукционов."
        )
    fees.charge_yearly(clock.today())


@transaction.atomic
def take_measure(measure: Measure, facts: int = 1) -> None:
    """A fine is for each of the `facts`."""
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
    if barred.measures.barring(clock.today()).update(lifted_from=clock.today()):
        messages.notify(barred, "Допуск возобновлен", "Ваша организация снова допущена к торгам.")


def record_payment(payer: Participant, amount: Decimal, memo: str) -> None:
    _charge(payer, Charge.Type.PAYMENT, -amount, memo)


def _charge(payer: Participant, type: Charge.Type, amount: Decimal, memo: str) -> None:
    payer.charges.create(type=type, amount=amount, day=clock.today(), memo=memo[:300])
