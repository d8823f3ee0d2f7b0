"""Charges the exchange's fee, in its fixed and its variable part (section 1)."""

from datetime import date

from django.db.models import Sum

from auctions import tariffs
from auctions.models import Charge, Contract, Measure, Participant
from portal.workdays import clock


def charge_yearly(day: date) -> None:
    """Charges the fixed part to every admitted participant that has not been charged this year."""
    terminations = Measure.objects.barring(day).filter(type=Measure.Type.TERMINATION)
    admitted = Participant.objects.exclude(is_customer=False, is_bidder=False)
    owing = admitted.exclude(measures__in=terminations).exclude(charges__year=day.year)
    lines = (
        Charge(
            participant=participant,
            type=Charge.Type.YEARLY,
            amount=tariffs.YEARLY.on(day),
            day=day,
            memo=f"За {day.year} год",
            year=day.year,
        )
        for participant in owing
    )
    Charge.objects.bulk_create(lines, ignore_conflicts=True)


def settle(contract_id: int) -> None:
    """Charges the fees of a contract that ended in delivery, and takes back those of any other."""
    contract = Contract.objects.get(pk=contract_id)
    is_due = contract.status == "delivered"
    sides = {contract.winner_id: contract.winner_fee, contract.customer_id: contract.customer_fee}
    for payer, fee in sides.items():
        charged = contract.charges.filter(participant=payer).aggregate(sum=Sum("amount", default=0))
        owed = fee if is_due else 0
        if amount := owed - charged["sum"]:
            contract.charges.create(
                participant_id=payer,
                type=Charge.Type.FEE,
                amount=amount,
                day=clock.today(),
                memo=f"{contract}: {contract.status_text.lower()}",
            )
