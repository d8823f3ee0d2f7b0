"""Helpers that make proposals, sessions and bids inside the test's own process."""

from datetime import datetime, timedelta

from auctions import reminders
from auctions.models import Charge, Session
from portal.sandbox import time_travel
from tests.support.accounts import codes

DAY = "2026-03-12"
FIELDS = {
    "number": "1",
    "date": DAY,
    "commodity": "Пшеница 4 класса",
    "direction": "sell",
    "series": False,
    "vat_included": True,
    "lot_size": "100",
    "lots": 10,
    "start_price": "15000",
    "price_step": "50",
    "duration": 20,
    "basis": "Самовывоз с элеватора",
    "contract_terms": "Договор № 1",
}
IMPROVING = {"improvement_step": "100", "improvement_start": 5, "improvement_end": 10}


def document(kind, **fields):
    return {"kind": f"auction.{kind}", "fields": fields}


def proposal(**changes):
    return document("proposal", **FIELDS | changes)


def change(**fields):
    return document("change", number="1", **fields)


WITHDRAWAL = document("withdrawal", number="1")


def move_to(moment):
    """Moves the clock to a Moscow time. A short one, such as `12T10:00`, is in March 2026."""
    full = moment if moment.startswith("20") and "-" in moment else f"2026-03-{moment}"
    time_travel.move_to(datetime.fromisoformat(f"{full}+03:00"))


def sessions():
    return list(Session.objects.listed().order_by("starts_at"))


class Auction:
    """Drives one mini-session through the REST API and the sandbox's clock."""

    def __init__(self, session):
        self.id, self.path = session.pk, f"/api/v1/auctions/sessions/{session.pk}/"

    @classmethod
    def opened(cls, customer, **changes):
        document = customer.send(proposal(**changes))
        assert document["status"] == "executed", document
        auction = cls(
            Session.objects.filter(proposal=document["result"]["proposal_id"]).earliest("day")
        )
        auction.at(0)
        return auction

    @property
    def session(self):
        return Session.objects.get(pk=self.id)

    def at(self, minutes, seconds=0):
        time_travel.move_to(self.session.starts_at + timedelta(minutes=minutes, seconds=seconds))

    def close(self):
        time_travel.move_to(self.session.ends_at)
        return list(self.session.contracts.order_by("id"))

    def seen_by(self, account):
        return account.api.get(self.path).json()

    def post(self, account, body, **headers):
        return account.api.post(f"{self.path}bids/", body, "application/json", headers=headers)

    def bid(self, account, lots, price, replaces=None):
        response = self.post(account, {"price": str(price), "lots": lots, "replaces": replaces})
        assert response.status_code == 201, response.json()
        return response.json()["id"]

    def refusal(self, account, lots, price, replaces=None):
        response = self.post(account, {"price": str(price), "lots": lots, "replaces": replaces})
        return response.status_code, *codes(response.json()["errors"])


def worked_example(customer, a, b, c, **changes):
    """Opens an auction in which B wins 5 lots at 15,200, and C 4 lots and A 1 lot at 15,100."""
    auction = Auction.opened(customer, **changes)
    first = auction.bid(a, 4, 15100)
    auction.bid(b, 5, 15200)
    auction.bid(c, 4, 15100)
    auction.bid(a, 5, 15100, first)
    return auction


def due(account):
    """Returns the texts of the account's reminders, each with its date."""
    return {each.text: each.due for each in reminders.for_actor(account.actor)}


def inquire(staff, account, due_on="05.03.2026"):
    path = f"/staff/auctions/participants/{account.organisation.pk}/inquiry/"
    return staff.browser.post(path, {"question": "Почему такая цена?", "due_on": due_on})


def delivery(contract, /, **fields):
    return document(
        "delivery", **{"contract": contract.pk, "delivered": True, "date": DAY} | fields
    )


def charged(account, type="fee"):
    charges = Charge.objects.filter(participant=account.organisation.pk, type=type)
    return [str(each.amount) for each in charges.order_by("id")]
