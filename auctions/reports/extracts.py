"""The extracts from the registers (Appendices 3 and 4)."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby

from auctions.reports import registers
from auctions.reports.registers import SHARED
from portal.formats.office import Grid, Line, Paper, shown


@dataclass(frozen=True, eq=False)
class Form:
    code: str
    title: str
    stem: str
    columns: dict[str, str]
    widths: tuple[int, ...]


BIDS = Form(
    "auction.bids",
    "Выписка из реестра заявок",
    "bids",
    registers.OF_BID,
    (9, 13, 11, 17, 12, 13, 10, 16, 15, 13, 16, 22),
)
CONTRACTS = Form(
    "auction.contracts",
    "Выписка из реестра договоров",
    "contracts",
    registers.OF_CONTRACT,
    (11, 9, 13, 17, 13, 12, 16, 13, 30, 16),
)

_OF_EXTRACT = ("exchange", "day", "participant", "participant_code", "participant_id")
_OF_SESSION = ("session", "auction_type", "commodity", "basis", "customer", "customer_id")


def paper(form: Form, lines: Sequence[registers.Line]) -> Paper:
    """`lines` are one participant's, in the order of their sessions."""

    def facts(line: registers.Line, names: Sequence[str]) -> list[Line]:
        return [Line(f"{SHARED[name]}: {shown(line[name])}", name == "session") for name in names]

    parts: list[Line | Grid] = [*facts(lines[0], _OF_EXTRACT), Line("")]
    for _, group in groupby(lines, lambda line: line["session"]):
        own = list(group)
        parts += facts(own[0], _OF_SESSION)
        rows = [[line[name] for name in form.columns] for line in own]
        parts.append(Grid(list(form.columns.values()), rows))
    parts.append(Line("Количество — в тоннах, цены и суммы — в рублях, время московское."))
    parts.append(Line(f"Подписано электронной подписью: {lines[0]['exchange']}."))
    return Paper(form.title, parts, form.widths, is_landscape=True)
