"""Lays out the extracts from the registers (Appendices 3 and 4)."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby

from django.template.loader import render_to_string

from auctions.reports import registers
from portal.formats.writing.office import Grid, Line, Paper


@dataclass(frozen=True, eq=False)
class ExtractType:
    """One of the two extracts. `stem` begins the names of its files."""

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
    """Lays out one participant's extract. Its `lines` must be in the order of their sessions.

    The print template gives the text. A line of it that starts with `# ` is a heading, and each
    `[table]` stands for the table of the next session.
    """
    by_session = [list(group) for _, group in groupby(lines, lambda line: line["session"])]
    header = list(form.columns.values())
    tables = (
        Grid(header, [[line[name] for name in form.columns] for line in group])
        for group in by_session
    )
    # All the lines of a session have the same shared columns, so its first line gives them.
    sessions = [
        {name: _in_one_line(value) for name, value in group[0].items()} for group in by_session
    ]
    text = render_to_string("print/auction_extract.txt", {"own": sessions[0], "sessions": sessions})
    parts = [
        next(tables) if row == "[table]" else Line(row.removeprefix("# "), row.startswith("# "))
        for row in text.splitlines()
    ]
    return Paper(form.title, parts, form.widths, is_landscape=True)


def _in_one_line(value: object) -> object:
    return " ".join(value.split()) if isinstance(value, str) else value
