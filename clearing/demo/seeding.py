"""Gives a new sandbox its clearing accounts, tariffs and members."""

import csv
from collections.abc import Mapping

from django.db import transaction

from clearing import REGULATION
from clearing.models import Member
from clearing.services import members
from clearing.tariffs import TARIFFS
from portal.banking.models import Bank, BankAccount
from portal.market.models import Rate
from portal.parties.actors import Actor
from portal.resources import FIXTURES
from portal.sandbox import sample_data
from portal.sandbox.seeding import FIRST_DAY, LAST_DAY

INVENTED_TARIFFS = {
    "collateral_rate": "5", "penalty_rate": "5", "tolerance": "5", "fee_rate": "0.06",
    "default_days": "1", "notice_days": "10", "settle_days": "5",
}  # fmt: skip


@transaction.atomic
def seed(actors: Mapping[str, Actor]) -> None:
    """Adds them only once, so that what staff change afterwards stays changed."""
    with (FIXTURES / "sandbox" / "clearing_accounts.csv").open(encoding="utf-8") as file:
        accounts = [BankAccount(book=REGULATION, **row) for row in csv.DictReader(file)]
    cities = {each.bic: "г. Москва" for each in accounts} | {
        sample_data.BANK["bic"]: sample_data.CITY
    }
    Bank.objects.bulk_create(
        (Bank(bic, city) for bic, city in cities.items()), ignore_conflicts=True
    )
    if Member.objects.exists():
        return
    BankAccount.objects.bulk_create(accounts, ignore_conflicts=True)
    rates = (
        Rate(name=TARIFFS[field][0], valid_from=FIRST_DAY, value=value)
        for field, value in INVENTED_TARIFFS.items()
    )
    Rate.objects.bulk_create(rates, ignore_conflicts=True)
    for number, role in enumerate((*sample_data.TRADERS, "controller"), 1):
        if actor := actors.get(role):
            member = Member.objects.create(
                organisation=actor.sender,
                is_participant=role in sample_data.TRADERS,
                is_controller=role not in sample_data.TRADERS,
                agreement_number=f"У-{number}",
                agreement_date=FIRST_DAY,
                email=f"clearing.{role}@sandbox.example",
                bank_account=f"4070281090000000{number:04}",
                **sample_data.BANK,
            )
            if members.open_first_registers(member, FIRST_DAY):
                members.new_operator(actor.sender, actor.person, LAST_DAY).save()
