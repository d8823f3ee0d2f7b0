"""ZIP archives, read within a budget."""

import lzma
import zipfile
import zlib
from dataclasses import dataclass
from io import BytesIO
from pathlib import PurePosixPath

from portal.formats import encoding, limits
from portal.formats.problems import Refusal, Rule, printable
from portal.formats.reading.containers.packages import part_name
from portal.formats.values.spelling import show_number

DAMAGED = Rule("zip.damaged", "Архив или книга повреждены либо переданы не целиком.")
PASSWORD = Rule("zip.password", "Архив защищен паролем. Создайте его заново без пароля.")
METHOD = Rule("zip.method", "Архив сжат необычным способом. Выберите обычное сжатие ZIP (Deflate).")
TOO_LARGE = Rule(
    "zip.too_large",
    f"После распаковки получается больше {limits.UNPACKED_BYTES // limits.MEGABYTE} МБ или больше "
    f"{show_number(limits.DOCUMENTS)} документов. Разделите файл на части.",
)
MEMBER_TOO_LARGE = Rule(
    "zip.member_too_large",
    f"В архиве есть файл больше {limits.UPLOAD_BYTES // limits.MEGABYTE} МБ.",
)

_ENCRYPTED, _UTF8_NAME = 0x1, 0x800
_END_RECORD = 22
_JUNK = {"thumbs.db", "desktop.ini", ".ds_store"}
_DAMAGE = (
    zipfile.BadZipFile,
    zlib.error,
    lzma.LZMAError,
    EOFError,
    OSError,
    ValueError,
    RuntimeError,
)


@dataclass
class Budget:
    """The bytes and files that may still be unpacked. All the archives of one upload share it."""

    bytes: int = limits.UNPACKED_BYTES
    files: int = 2 * limits.DOCUMENTS

    def spend(self, size: int, files: int) -> None:
        self.bytes, self.files = self.bytes - size, self.files - files
        if self.bytes < 0 or self.files < 0:
            raise Refusal(TOO_LARGE())


def is_zip(data: bytes) -> bool:
    return data.startswith((b"PK\x03\x04", b"PK\x05\x06"))


def has_trailer(data: bytes) -> bool:
    """Says whether an archive goes on after its last record and that record's comment."""
    end = data.rfind(b"PK\x05\x06") + _END_RECORD
    comment_length = int.from_bytes(data[end - 2 : end], "little")
    return is_zip(data) and bool(data[end + comment_length :].strip(b"\0"))


class Archive:
    """An opened ZIP file. Opening it charges the budget with the sizes that it declares."""

    def __init__(self, data: bytes, budget: Budget) -> None:
        try:
            self._zip = zipfile.ZipFile(BytesIO(data))
        except _DAMAGE:
            raise Refusal(DAMAGED()) from None
        entries = self._zip.infolist()
        budget.spend(sum(entry.file_size for entry in entries), len(entries))
        self._parts = {part_name(entry.filename): entry for entry in entries}
        # The names are in small letters and with forward slashes, however the archive spells them.
        self.names = set(self._parts)
        self.is_locked = any(entry.flag_bits & _ENCRYPTED for entry in entries)

    @property
    def is_workbook(self) -> bool:
        return bool(self.names & {"xl/workbook.xml", "xl/workbook.bin"}) or (
            "mimetype" in self.names and bool(self.names & {"content.xml", "encrypted-package"})
        )

    def members(self) -> list[tuple[str, bytes]]:
        """Returns each file's name and bytes, less the junk that systems and editors leave."""
        entries = (each for each in self._zip.infolist() if not _is_junk(each.filename))
        return [(_name(entry), self._read(entry)) for entry in entries]

    def read(self, name: str) -> bytes:
        return self._read(self._parts[part_name(name)])

    def _read(self, entry: zipfile.ZipInfo) -> bytes:
        if entry.flag_bits & _ENCRYPTED:
            raise Refusal(PASSWORD())
        # Only these two can be inflated no further than the size that the archive declares.
        if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise Refusal(METHOD())
        if entry.file_size > limits.UPLOAD_BYTES:
            raise Refusal(MEMBER_TOO_LARGE())
        try:
            with self._zip.open(entry) as member:
                return member.read(entry.file_size + 1)
        except _DAMAGE:
            raise Refusal(DAMAGED()) from None


def _is_junk(name: str) -> bool:
    base = PurePosixPath(name := part_name(name)).name
    hidden = "__macosx/" in name or base.startswith(("._", "~$", ".~lock."))
    return not name or name.endswith("/") or hidden or base in _JUNK


def _name(entry: zipfile.ZipInfo) -> str:
    name = entry.filename
    if not entry.flag_bits & _UTF8_NAME:
        # Windows writes names in cp866 and does not say so.
        try:
            name = encoding.decode(name.encode("cp437"))
        except (Refusal, UnicodeEncodeError):
            name = entry.filename
    return file_name(name.replace("\\", "/"))


def file_name(name: str) -> str:
    """Returns a name that is fit to show. A long one keeps its end, which marks a signature."""
    return printable(name if len(name) <= 200 else f"{name[:120]}…{name[-79:]}")
