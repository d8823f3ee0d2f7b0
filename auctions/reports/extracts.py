"""The extracts from the registers (Appendices 3 and 4)."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby

from django.template.loader import render_to_string

from auctions.reports import registers
from portal.formats.writing.office import Grid, Line, Paper


@dataclass(frozen=True, eq=False)
class ExtractType:
    code: str
    title: str
    stem: str
    columns: dict[str, str]
    widths: tuple[int, ...]


BIDS = ExtractType(
    "auction.bids",
    "Выписка из реестра заявок",
    "bids",
    registers.BID_COLUMNS,
    (9, 15, 12, 19, 12, 14, 11, 16, 16, 14, 19, 19),
)
CONTRACTS = ExtractType(
    "auction.contracts",
    "Выписка из реестра договоров",
    "contracts",
    registers.CONTRACT_COLUMNS,
    (12, 9, 15, 18, 13, 12, 16, 13, 30, 16),
)


def paper(form: ExtractType, lines: Sequence[registers.Line]) -> Paper:
    """`lines` are one participant's, in the order of their sessions."""
    groups = [list(group) for _, group in groupby(lines, lambda line: line["session"])]
    header = list(form.columns.values())
    grids = (
        Grid(header, [[line[name] for name in form.columns] for line in own]) for own in groups
    )
    firsts = [{name: _in_one_line(value) for name, value in own[0].items()} for own in groups]
    text = render_to_string("print/auction_extract.txt", {"own": firsts[0], "sessions": firsts})
    parts = [
        next(grids) if each == "[table]" else Line(each.removeprefix("# "), each.startswith("# "))
        for each in text.splitlines()
    ]
    return Paper(form.title, parts, form.widths, is_landscape=True)


def _in_one_line(value: object) -> object:
    return " ".join(value.split()) if isinstance(value, str) else value
