"""Errors and warnings are data: each comes from a rule with one code."""

import re
from dataclasses import asdict, dataclass, replace

UNPRINTABLE = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")

RULES: dict[str, "Rule"] = {}


@dataclass(frozen=True, slots=True)
class Problem:
    """One error or warning that was found: its rule's code, its message and its place."""

    code: str
    message: str
    field: str | None = None
    location: str | None = None
    clause: str | None = None
    # For a field in a list: the list's name and the row's index, as in `tradelist.0`.
    item: str | None = None

    def as_json(self) -> dict[str, str | None]:
        return {key: value for key, value in asdict(self).items() if value or key != "item"}

    def in_row(self, listing: str, index: int) -> "Problem":
        """Returns the same problem, placed in one row of a list."""
        return replace(self, item=f"{listing}.{index}")


@dataclass(frozen=True)
class Rule:
    """A ground for a refusal or a warning. Calling it fills in its message and gives a `Problem`.

    Each rule enters `RULES` when its module is imported. The reference of error codes lists those,
    so declare a rule in a module that the web process loads.
    """

    code: str
    message: str
    clause: str | None = None

    def __post_init__(self) -> None:
        if RULES.setdefault(self.code, self) is not self:
            raise ValueError(f"two rules have the code {self.code}")

    def __call__(self, field: str | None = None, /, **found: object) -> Problem:
        return Problem(self.code, self.message.format(**found), field, clause=self.clause)


class Refusal(Exception):
    """An exception that carries a problem, and stops the reading of a value or of a file."""

    def __init__(self, problem: Problem) -> None:
        super().__init__(problem.message)
        self.problem = problem


def printable(text: str, limit: int | None = None) -> str:
    """Returns a sender's text cut to `limit` and made safe to store and to write into XML."""
    if limit is not None and len(text) > limit:
        text = text[: limit - 1] + "…"
    return UNPRINTABLE.sub("\ufffd", text)


def quoted(text: str) -> str:
    """Returns a sender's text as a message quotes it: on one line, shortened, and in «»."""
    return f"«{printable(' '.join(text.split()), 60)}»"
