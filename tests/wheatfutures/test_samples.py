from django.db import connection

from portal.wiring.registry import registry
from portal.workdays import clock
from tests.support.auctions import move_to
from tests.support.futures import on_day
from wheatfutures.models import Elevator


def test_the_samples_make_one_delivery(ending, staff, buyer, seller):
    with connection.cursor() as cursor:
        cursor.execute("ALTER TABLE wheatfutures_sale ALTER id RESTART")
    sent = set()

    def send(account, *codes):
        for code in codes:
            document = ending.file(account, registry.samples[code](clock.today()).content)
            assert (document["kind"], document["warnings"]) == (code, [])
            sent.add(code)

    move_to("27T12:00")
    send(staff, "bank.statement", "futures.listing", "futures.day", "futures.correction")
    send(staff, "futures.decision", "futures.hours")
    send(buyer, "futures.client", "futures.withdrawal", "futures.readiness")
    elevator = Elevator.objects.get(region="P", premium=0).pk
    ending.file(seller, ending.readiness("seller", contract="W4EXP-3.26", elevator=elevator))
    on_day(2)
    send(buyer, "ПОДПИСЬEXW", "futures.retraction")
    ending.both("ПОДПИСЬ")
    send(buyer, "ПОСТАВКАEXW", "УРЕГУЛИРОВАНИЕEXW")
    send(staff, "futures.award")

    assert ending.outcome()[0] == "6.22"
    ours = {code for code, kind in registry.kinds.items() if kind.regulation in ("futures", "bank")}
    assert sent == ours
