"""Pays variation margin (4.5), and tells a firm that it is short of money."""

from collections import defaultdict
from collections.abc import Sequence
from decimal import Decimal

from portal.books import bulk
from portal.formats.values.formatting import money
from wheatfutures.models import Firm, Margin, Position, Section
from wheatfutures.rules.settlement import CENTRE
from wheatfutures.services import funds, messages
from wheatfutures.services.unit_of_work import FuturesUnitOfWork


def post_margins(work: FuturesUnitOfWork, margins: Sequence[Margin], memo: str) -> None:
    """Saves the margins and the positions that they give, and moves the money.

    Each firm pays or receives its net sum, through the clearing centre.
    """
    bulk.insert(margins)
    Position.objects.bulk_create(
        (
            Position(
                section_id=each.section_id, contract_id=each.contract_id, quantity=each.position
            )
            for each in margins
        ),
        update_conflicts=True,
        unique_fields=["section", "contract"],
        update_fields=["quantity"],
    )
    Position.objects.filter(quantity=0).delete()
    firm_of_section = dict(Section.objects.values_list("id", "firm"))
    net = defaultdict[int, Decimal](Decimal)
    for margin in margins:
        net[firm_of_section[margin.section_id]] += margin.amount
    for firm_id, amount in sorted(net.items()):
        if amount < 0:
            work.charge(firm_id, work.house(CENTRE), -amount, memo)
        else:
            work.credit(firm_id, work.house(CENTRE), amount, memo)


def firms_with_balances() -> list[tuple[Firm, funds.FirmBalance]]:
    firms = Firm.objects.select_related("organisation").order_by("organisation__name").in_bulk()
    return [(firms[id], balance) for id, balance in funds.balances_of(list(firms)).items()]


def firms_with_shortfall() -> list[tuple[Firm, funds.FirmBalance]]:
    return [(firm, balance) for firm, balance in firms_with_balances() if balance.shortfall]


def call_for_margin() -> None:
    """Asks each firm that has a shortfall to pay it in."""
    for firm, balance in firms_with_shortfall():
        text = (
            f"На счете не хватает {money(balance.shortfall)} ₽, "
            f"из них долг {money(balance.debt)} ₽."
        )
        messages.notify_firm(firm, "Пополните фьючерсный счет", text)
