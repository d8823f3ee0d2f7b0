"""Reads the files that Outlook packs into `winmail.dat` ([MS-OXTNEF])."""

import struct
from collections.abc import Iterator
from dataclasses import dataclass

from portal.formats import encoding, limits

MAGIC = b"\x78\x9f\x3e\x22"

_ATTRIBUTE = struct.Struct("<xH2xI")
_NEW_ATTACHMENT, _SHORT_NAME, _CONTENT, _PROPERTIES = 0x9002, 0x8010, 0x800F, 0x9005
_DATA, _LONG_NAME, _CONTENT_ID, _FIRST_NAMED = 0x3701, 0x3707, 0x3712, 0x8000
_OBJECT, _TEXT, _WIDE_TEXT, _BINARY, _MANY = 0x0D, 0x1E, 0x1F, 0x102, 0x1000
# The sizes in bytes of the other types of property. Those not listed take four.
_SIZES = {0x05: 8, 0x06: 8, 0x07: 8, 0x14: 8, 0x40: 8, 0x48: 16}
_GUID = 16
_PICTURES = (b"\x89PNG", b"\xff\xd8\xff", b"GIF8")


@dataclass
class _Attachment:
    """One packed file, filled in as its attributes are read."""

    name: str = ""
    content: bytes = b""
    is_in_text: bool = False


class _Reader:
    """Reads bytes in order, and raises `ValueError` if they run out."""

    def __init__(self, data: bytes) -> None:
        self._data, self._offset = data, 0

    @property
    def left(self) -> int:
        return len(self._data) - self._offset

    def take(self, size: int) -> bytes:
        if size > self.left:
            raise ValueError("cut short")
        self._offset += size
        return self._data[self._offset - size : self._offset]

    def number(self, size: int = 4) -> int:
        return int.from_bytes(self.take(size), "little")

    def sized(self) -> bytes:
        """Reads a value that follows its length, and is padded to a multiple of four bytes."""
        content = self.take(self.number())
        self.take(min(-len(content) % 4, self.left))
        return content


def attachments(data: bytes, depth: int = 0) -> list[tuple[str, bytes]]:
    """Returns the names and contents of the packed files, also of forwarded messages.

    Pictures in the text are left out. A damaged file raises `ValueError`.
    """
    if depth > limits.WRAPPINGS:
        raise ValueError("too deep")
    found = []
    for each in _attachments(_Reader(data[len(MAGIC) + 2 :])):
        if each.content.startswith(MAGIC):
            found += attachments(each.content, depth + 1)
        elif not (each.is_in_text and each.content.startswith(_PICTURES)):
            found.append((each.name, each.content))
    return found


def _attachments(reader: _Reader) -> list[_Attachment]:
    found: list[_Attachment] = []
    # A line's end may trail the last attribute.
    while reader.left > 2:
        id, length = _ATTRIBUTE.unpack(reader.take(_ATTRIBUTE.size))
        body, _checksum = reader.take(length), reader.take(2)
        if id == _NEW_ATTACHMENT or (id in (_SHORT_NAME, _CONTENT) and not found):
            found.append(_Attachment())
        if id == _SHORT_NAME:
            found[-1].name = found[-1].name or _text(body)
        elif id == _CONTENT:
            if found[-1].content:
                found.append(_Attachment())
            found[-1].content = body
        elif id == _PROPERTIES and found:
            _describe(found[-1], _Reader(body))
    return found


def _describe(attachment: _Attachment, reader: _Reader) -> None:
    for id, type, value in _properties(reader):
        if id == _LONG_NAME:
            is_wide = type == _WIDE_TEXT
            attachment.name = (
                value.decode("utf-16-le", "replace").rstrip("\0") if is_wide else _text(value)
            )
        elif id == _CONTENT_ID:
            attachment.is_in_text = True
        elif id == _DATA:
            attachment.content = value[_GUID:] if type == _OBJECT else value


def _properties(reader: _Reader) -> Iterator[tuple[int, int, bytes]]:
    for _ in range(reader.number()):
        flagged, id = reader.number(2), reader.number(2)
        if id >= _FIRST_NAMED:
            reader.take(_GUID)
            # It is named either by a text or by a number.
            if reader.number():
                reader.sized()
            else:
                reader.number()
        type = flagged & ~_MANY
        is_sized = type in (_OBJECT, _TEXT, _WIDE_TEXT, _BINARY)
        for _ in range(reader.number() if is_sized or flagged & _MANY else 1):
            yield id, type, reader.sized() if is_sized else reader.take(_SIZES.get(type, 4))


def _text(written: bytes) -> str:
    return written.decode(encoding.code_page(written), "replace").rstrip("\0")
