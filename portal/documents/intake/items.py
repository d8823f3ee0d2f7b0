"""The two things that the intake passes around: a file, and each item that is found in it."""

from dataclasses import dataclass

from portal.crypto import cms
from portal.documents import kinds
from portal.formats.declaring.content import Content
from portal.formats.problems import Problem


@dataclass(frozen=True)
class File:
    """A file's name and bytes, with the detached signatures that came with it."""

    name: str
    content: bytes
    # One signature file, or several signatures as PEM blocks.
    signature: bytes = b""
    # If several signature files lay beside it, each with its name, so that an error can name one.
    signatures: tuple[tuple[str, bytes], ...] = ()


@dataclass(frozen=True)
class Item:
    """A document that was found in a file and is not yet journalled.

    An item with no kind stands for a file that could not be read, and its `content` has the cause.
    """

    kind: kinds.Kind | None
    content: Content
    signed: cms.Signed | None = None
    encrypted: bool = False
    # The file, if it is whole but in a format that only people read.
    opaque: File | None = None
    # Whether a mapping or its sender's fixes changed it, so that the file's signature misses that.
    adapted: bool = False
    # The row's texts before it was adapted.
    cells: tuple[str, ...] = ()

    @property
    def is_adaptable(self) -> bool:
        """Says whether it is a table's row that a mapping or its sender's fixes may change."""
        return bool(self.kind and self.kind.sheet and self.content.row)


def unreadable(problem: Problem, file: str = "") -> Item:
    """Returns the item that stands for a file that could not be read."""
    return Item(None, Content({}, file=file, errors=[problem]))
