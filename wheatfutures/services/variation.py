"""Paying variation margin (4.5), and telling a firm that it is short."""

from collections import defaultdict
from collections.abc import Sequence
from decimal import Decimal

from portal.books import bulk
from portal.formats.values.formatting import money
from wheatfutures.models import Firm, Margin, Position, Section
from wheatfutures.rules.settlement import CENTRE
from wheatfutures.services import funds, messages
from wheatfutures.services.till import Till


def post(till: Till, margins: Sequence[Margin], memo: str) -> None:
    """Each firm pays or receives its net sum, through the clearing centre."""
    bulk.insert(margins)
    Position.objects.bulk_create(
        (
            Position(section_id=m.section_id, contract_id=m.contract_id, quantity=m.position)
            for m in margins
        ),
        update_conflicts=True,
        unique_fields=["section", "contract"],
        update_fields=["quantity"],
    )
    Position.objects.filter(quantity=0).delete()
    firms, net = dict(Section.objects.values_list("id", "firm")), defaultdict[int, Decimal](Decimal)
    for each in margins:
        net[firms[each.section_id]] += each.amount
    for firm_id, amount in sorted(net.items()):
        (till.charge if amount < 0 else till.credit)(firm_id, till.house(CENTRE), abs(amount), memo)


def all_firms() -> list[tuple[Firm, funds.Standing]]:
    firms = Firm.objects.select_related("organisation").order_by("organisation__name").in_bulk()
    return [(firms[id], standing) for id, standing in funds.standings(list(firms)).items()]


def short_firms() -> list[tuple[Firm, funds.Standing]]:
    return [(firm, standing) for firm, standing in all_firms() if standing.shortfall]


def call_for_margin() -> None:
    for firm, standing in short_firms():
        text = (
            f"На счете не хватает {money(standing.shortfall)} ₽, "
            f"из них долг {money(standing.debt)} ₽."
        )
        messages.tell(firm, "Пополните фьючерсный счет", text)
