"""A file, and what is found in it."""

from dataclasses import dataclass

from portal.crypto import cms
from portal.documents import kinds
from portal.formats.declaring.content import Content
from portal.formats.problems import Problem


@dataclass(frozen=True)
class File:
    name: str
    content: bytes
    # One signature file, or several signatures as PEM blocks.
    signature: bytes = b""
    # If several signature files lay beside it: each with its name, by which a broken one is told.
    signatures: tuple[tuple[str, bytes], ...] = ()


@dataclass(frozen=True)
class Item:
    """A document or, with no kind, a file that could not be read; then `content` has the cause."""

    kind: kinds.Kind | None
    content: Content
    signed: cms.Signed | None = None
    encrypted: bool = False
    # The file, if it is whole but in a format that only people read.
    opaque: File | None = None
    # A mapping or its sender's mends have made it, so the file's signature does not cover it.
    adapted: bool = False
    # The row's texts before that.
    cells: tuple[str, ...] = ()

    @property
    def is_adaptable(self) -> bool:
        return bool(self.kind and self.kind.sheet and self.content.row)


def unreadable(problem: Problem, file: str = "") -> Item:
    return Item(None, Content({}, file=file, errors=[problem]))
