"""What the home page says of clearing."""

from collections.abc import Iterator

from django.urls import reverse

from clearing import REGULATION
from clearing.models import Contract, Demand, Discrepancy, Order
from clearing.models.base import readable_by
from clearing.services import defaults
from clearing.services.run import Run
from portal.banking.models import Payment, Payout
from portal.parties.actors import Actor
from portal.web.menu import Reminder
from portal.workdays import clock


def for_actor(actor: Actor) -> Iterator[Reminder]:
    unclear = Payment.objects.filter(account__book=REGULATION, state=Payment.State.UNCLEAR)
    if actor.is_staff:
        waiting = Order.objects.waiting().filter(needs_staff=True).count() + unclear.count()
        waiting += Discrepancy.objects.filter(resolution="").count() + len(
            defaults.queue(Run(dry=True))
        )
        counts = (
            ("Клиринг, ждут решения", waiting, "clearing-desk"),
            (
                "Выплаты, не отправленные в банк",
                Payout.objects.ready(clock.today()).count(),
                "bank-payouts",
            ),
        )
    elif ours := readable_by(actor):
        unpaid = Contract.objects.filter(buyer__in=ours, status__in=("РР", "СТ", "ПЗ-БГ")).values(
            "pk"
        )
        demands = Demand.objects.filter(organisation__in=ours, is_open=True).values("pk")
        counts = (
            (
                "Договоры и требования, которые ждут ваших денег",
                unpaid.union(demands, all=True).count(),
                "clearing-registers",
            ),
            (
                "Ваши платежи, которые не удалось зачислить",
                unclear.filter(party__in=ours, is_incoming=True).count(),
                "clearing-payments",
            ),
        )
    else:
        return
    yield from (
        Reminder(f"{text}: {count}", reverse(route)) for text, count, route in counts if count
    )
