"""The sale contract with its goods specification (Appendix 1)."""

from collections.abc import Mapping

from portal.formats.values.formatting import money
from portal.formats.values.spelling import show_date, show_number
from portal.formats.values.words import roubles_in_words
from portal.web import printing
from wheatfutures.models import Sale
from wheatfutures.rules import timetable
from wheatfutures.rules.settlement import SIDES


def pdf(sale: Sale, times: timetable.Timetable, typed: Mapping[str, str]) -> bytes:
    """Prints the sale contract.

    `typed` holds what only the parties know. An empty value prints as a line to write on.
    """
    amounts = sale.amounts
    sums = {"net_price": amounts.net(1), "gross_price": amounts.gross(1), "value": sale.value}
    parties = {side: sale.section(side) for side in SIDES}
    values = {
        **typed,
        **{
            name: f"{money(amount)} ₽ ({roubles_in_words(amount).lower()})"
            for name, amount in sums.items()
        },
        **{
            side: {"name": str(party), "address": party.address, "inn": party.inn}
            for side, party in parties.items()
        },
        "number": sale.number,
        "contract": sale.contract.code,
        "goods": sale.contract.goods,
        "tonnes": show_number(sale.tonnes),
        "elevator": sale.elevator.name,
        "elevator_address": sale.elevator.address,
        "since": show_date(times.day(timetable.FIRST)),
        "until": show_date(times.day(timetable.DELIVER)),
        "pay_by": show_date(times.day(timetable.PAY)),
        "vat_percent": show_number(sale.vat_percent),
        "vat_of_tonne": f"{money(amounts.gross(1) - amounts.net(1))} ₽",
        "vat": f"{money(sale.value - amounts.net(sale.tonnes))} ₽",
    }
    return printing.to_pdf("futures_sale.typ", values)
