"""The exchange's fee (section 1)."""

from datetime import date

from django.db.models import Sum

from auctions import tariffs
from auctions.models import Charge, Contract, Measure, Participant
from portal.workdays import clock


def charge_yearly(day: date) -> None:
    """Once a calendar year from everyone who is admitted."""
    gone = Measure.objects.barring(day).filter(type=Measure.Type.TERMINATION)
    admitted = Participant.objects.exclude(is_customer=False, is_bidder=False)
    owing = admitted.exclude(measures__in=gone).exclude(charges__year=day.year)
    lines = (
        Charge(
            participant=each,
            type=Charge.Type.YEARLY,
            amount=tariffs.YEARLY.on(day),
            day=day,
            memo=f"За {day.year} год",
            year=day.year,
        )
        for each in owing
    )
    Charge.objects.bulk_create(lines, ignore_conflicts=True)


def settle(contract_id: int) -> None:
    """Charges the fees of a contract that ended in delivery, and takes back those of any other."""
    contract = Contract.objects.get(pk=contract_id)
    is_due = contract.status == "delivered"
    sides = {contract.winner_id: contract.winner_fee, contract.customer_id: contract.customer_fee}
    for payer, fee in sides.items():
        charged = contract.charges.filter(participant=payer).aggregate(sum=Sum("amount", default=0))
        if amount := fee * is_due - charged["sum"]:
            contract.charges.create(
                participant_id=payer,
                type=Charge.Type.FEE,
                amount=amount,
                day=clock.today(),
                memo=f"{contract}: {contract.status_text.lower()}",
            )
