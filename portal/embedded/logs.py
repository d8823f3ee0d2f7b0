"""Keeps the logs of child processes from growing without bound."""

import shutil
from itertools import pairwise
from pathlib import Path

LARGEST_BYTES = 20_000_000
KEPT = 5


def rotate(log: Path) -> None:
    """Moves the content of a log that is too large into a numbered copy.

    Its writer appends to an open descriptor, so the file is copied and emptied, not renamed.
    """
    if not log.exists() or log.stat().st_size <= LARGEST_BYTES:
        return
    older = [log.with_name(f"{log.name}.{number}") for number in range(1, KEPT + 1)]
    for source, target in reversed(list(pairwise(older))):
        if source.exists():
            source.replace(target)
    with log.open("r+b") as current, older[0].open("wb") as copy:
        shutil.copyfileobj(current, copy)
        current.truncate(0)
