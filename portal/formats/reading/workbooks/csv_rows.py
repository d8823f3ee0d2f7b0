"""Reading the rows of a CSV file, so that a badly quoted row does not affect the others."""

import csv
import re
from collections.abc import Iterator
from io import StringIO


class Misquoted(list[str]):
    """A line cut at its separators, since the quotes in the cell `column` make no sense."""

    column: int | None = None


def read(text: str, separator: str) -> Iterator[list[str]]:
    """Yields each row, as a `Misquoted` one if its quotes are wrong.

    It raises `csv.Error` if so many quotes are left open that looking for their ends takes too
    long.
    """
    source, rereading_budget = StringIO(text, newline=""), 10 * len(text) + 1_000_000
    reader = csv.reader(source, delimiter=separator, strict=True, skipinitialspace=True)
    while (start := source.tell()) < len(text):
        try:
            yield next(reader)
        except csv.Error:
            rereading_budget -= source.tell() - start
            if rereading_budget < 0:
                raise
            source.seek(start)
            yield _cut(source.readline().rstrip("\r\n"), separator)


def _cut(line: str, separator: str) -> Misquoted:
    mark, row = re.escape(separator), Misquoted()
    for cell in re.finditer(f' *+(?:"((?:[^"]++|"")*+)" *+|([^{mark}]*+)){mark}', line + separator):
        quoted, bare = cell.groups()
        if bare and bare.startswith('"') and row.column is None:
            row.column = len(row)
        row.append(bare if quoted is None else quoted.replace('""', '"'))
    return row
