"""Writes a refusal's `ErrorMessage`, which has the form `Name:text; Name:text`."""

from collections.abc import Sequence

from portal.formats.problems import printable

LIMIT = 4000
WHOLE_DOCUMENT = "Document"
_SEPARATOR = "; "


def compose(errors: Sequence[tuple[str | None, str]]) -> str:
    """Names every wrong field. If the texts do not all fit, the longest are cut first."""
    names = [name or WHOLE_DOCUMENT for name, _ in errors]
    texts = [text.replace(";", ",").removesuffix(".") for _, text in errors]
    room = LIMIT - sum(len(name) + 1 + len(_SEPARATOR) for name in names)
    longest = max(map(len, texts))
    while longest > 1 and sum(min(len(text), longest) for text in texts) > room:
        longest -= 1
    parts = (f"{name}:{printable(text, longest)}" for name, text in zip(names, texts, strict=True))
    return _SEPARATOR.join(parts)[:LIMIT]
