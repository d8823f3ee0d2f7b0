"""Decoding bytes to text by what they look like, whatever the file's label claims."""

import codecs
import re
from contextlib import suppress
from itertools import islice
from typing import NamedTuple

from portal.formats.problems import Refusal, Rule

NOT_TEXT = Rule(
    "file.binary",
    "Формат файла не распознан. Портал читает XML, таблицы XLSX, XLS, ODS и CSV, архивы ZIP "
    "и подписанные файлы.",
)
DAMAGED = Rule(
    "file.encoding",
    "Текст в кодировке {encoding} поврежден около байта {offset}. Сохраните файл заново в UTF-8.",
)


class _CodePage(NamedTuple):
    """An encoding of one byte a letter in which Russian text may come."""

    name: str
    # A rare page shares many letters' bytes with windows-1251, so it must win clearly.
    is_rare: bool = False
    # Whether `code_page` may choose it over the page that a file is likely to be in.
    rivals_likely: bool = True


# Of pages that score the same, the first wins.
_CODE_PAGES = (
    _CodePage("cp1251"),
    _CodePage("cp866"),
    _CodePage("koi8-r", is_rare=True),
    _CodePage("mac_cyrillic", is_rare=True, rivals_likely=False),
    _CodePage("iso8859_5", is_rare=True, rivals_likely=False),
)
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_SAMPLE = 200_000
# The lead in score by which a page wins clearly.
_CLEARLY = 8
_WINDOWS_SIGNS = "\u00a0«»–—“”„…°№".encode("cp1251")
_CONTROL = re.compile("[\x00-\x08\x0e-\x19]")
_UTF8_CYRILLIC_WORD = re.compile(rb"(?:[\xd0\xd1][\x80-\xbf]){3}")
_NON_ASCII_RUN = re.compile(rb"[\x80-\xff]{1,100}")
_WORD = re.compile(rb"[A-Za-z\xc0-\xff]+")
_RUSSIAN_WORD = re.compile("[А-ЯЁ]?[а-яё]+|[А-ЯЁ]+")
_FREQUENT = frozenset("оеаинтсрвл")
_STRAY = re.compile("[^А-Яа-яЁё«»№–—“”„…°\u00a0 ]|[а-яё][А-ЯЁ]|\\b[ьъыЬЪЫ]")


def decode(data: bytes, likely: str = "") -> str:
    """Returns the text of a file, or raises `Refusal` if it is binary or damaged.

    `likely` is the code page to take unless the text is clearly in another.
    """
    text = _decode(data, likely).lstrip("\ufeff").rstrip("\x1a\x00")
    head = text[:1000]
    if len(_CONTROL.findall(head)) > len(head) // 50:
        raise Refusal(NOT_TEXT())
    return text


def _decode(data: bytes, likely: str) -> str:
    encoding = _wide_encoding(data) or "utf-8"
    try:
        return data.decode(encoding)
    except UnicodeDecodeError as error:
        marked = encoding != "utf-8" or data.startswith(codecs.BOM_UTF8)
        if marked or _UTF8_CYRILLIC_WORD.search(data, 0, _SAMPLE):
            raise Refusal(DAMAGED(encoding=encoding.upper(), offset=error.start)) from None
    if likely:
        return data.decode(code_page(data, likely), "replace")
    sample = b" ".join(_runs(data))
    scores = {
        page.name: _russianness(sample, page.name) - (_CLEARLY if page.is_rare else 0)
        for page in _CODE_PAGES
    }
    return data.decode(max(scores, key=scores.__getitem__), "replace")


def code_page(data: bytes, likely: str = "cp1251") -> str:
    """Returns the code page of a text that may be too short to judge well.

    Any page but the `likely` one must therefore win clearly. Programs claim cp1252 for Russian too,
    so that claim is believed only if the words are western.
    """
    # Spaces, quotes and dashes of the Windows pages are frequent letters in cp866.
    sample = b" ".join(run for run in _runs(data) if run.strip(_WINDOWS_SIGNS))
    with suppress(UnicodeDecodeError):
        if re.search("[А-Яа-я№]", sample.decode()):
            return "utf-8"
    if likely == "cp1252":
        if _is_western(data):
            return likely
        likely = "cp1251"
    pages = (likely, *(page.name for page in _CODE_PAGES if page.rivals_likely))
    scores = {page: _russianness(sample, page) for page in pages}
    scores[likely] += _CLEARLY
    return max(scores, key=scores.__getitem__)


def _is_western(data: bytes) -> bool:
    """Says whether every word with letters beyond ASCII is mostly Latin, as «Müller» is."""
    found = (word[0] for word in _WORD.finditer(data) if not word[0].isascii())
    words = list(islice(found, 5000))
    return bool(words) and all(
        2 * len(word.decode("ascii", "ignore")) > len(word) > 2 for word in words
    )


def _runs(data: bytes) -> list[bytes]:
    return [run[0] for run in islice(_NON_ASCII_RUN.finditer(data), 5000)]


def _wide_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows in its high bytes: 0 for Latin letters, 4 for Cyrillic ones.
    for high_bytes, encoding in ((data[1:400:2], "utf-16-le"), (data[0:400:2], "utf-16-be")):
        expected = high_bytes.count(0) + high_bytes.count(4)
        if len(high_bytes) > 3 and expected > 0.8 * len(high_bytes):
            return encoding
    return None


def _russianness(sample: bytes, page: str) -> float:
    """Scores how much like Russian the bytes look when they are read in this code page."""
    text = sample.decode(page, "replace")
    letters = "".join(_RUSSIAN_WORD.findall(text))
    frequent = sum(letter in _FREQUENT for letter in letters.lower())
    return len(letters) + frequent - 4 * len(_STRAY.findall(text))
