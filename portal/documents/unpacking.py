"""From a file's bytes to the documents in it, through envelopes, signatures and archives.

A file is known by its content, never by its name. Nothing here needs the database.
"""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import chain
from pathlib import PurePosixPath

from portal.crypto import cms
from portal.crypto.certificates import Certificate, Identity
from portal.crypto.libcrypto import CryptoError
from portal.crypto.trust import NEEDS_GOST
from portal.documents import kinds
from portal.formats import archives, blanks, encoding, json, limits, sheets, table, word, xml
from portal.formats.content import Content
from portal.formats.problems import Problem, Refusal, Rule, quoted
from portal.mail import messages

EMPTY = Rule("file.empty", "Файл пуст: в нем нет ни одного документа.")
FOREIGN = Rule(
    "file.foreign", "Это {what}. Портал читает XML, таблицы XLSX, XLS, ODS, CSV и архивы ZIP."
)
UNKNOWN_KIND = Rule("file.unknown_kind", "Документов вида {found} портал не принимает.")
NO_HEADER = Rule(
    "sheet.no_header",
    "В файле нет ни XML, ни таблицы со знакомой строкой заголовков. "
    "Назовите столбцы как элементы XML или как в шаблоне.",
)
SHEET_SKIPPED = Rule("sheet.skipped", "Лист {name} пропущен: на нем нет знакомых заголовков.")
TOO_DEEP = Rule("file.too_deep", "Архивы и подписи вложены друг в друга слишком много раз.")
BROKEN_SIGNATURE = Rule(
    "signature.broken", "Подпись неверна: файл изменен после подписания или подпись повреждена."
)
LONE_SIGNATURE = Rule(
    "signature.without_file", "Это открепленная подпись. Пришлите ее вместе с подписанным файлом."
)
SEALED = Rule(
    "envelope.unopened",
    "Не удалось открыть зашифрованный файл. Подпишите документ, затем зашифруйте его "
    "на действующий сертификат биржи.",
)

NO_KEYS = Rule("envelope.no_keys", "Файл зашифрован для биржи. Проверяйте его до шифрования.")
TOO_LARGE = Rule("file.too_large", limits.UPLOAD_TOO_LARGE)

_OPAQUE = {each.code for each in (FOREIGN, NO_HEADER, sheets.DAMAGED, encoding.NOT_TEXT)}
_SIGNATURE_SUFFIXES = (".sig", ".p7s", ".sgn", ".sign")
_WRAPPING = re.compile(r"\.(sig|p7s|p7m|sgn|sign)$", re.IGNORECASE)
_OLE = b"\xd0\xcf\x11\xe0"
_FOREIGN = {
    b"%PDF": "документ PDF",
    b"Rar!": "архив RAR",
    b"7z\xbc\xaf": "архив 7-Zip",
    b"\x1f\x8b": "архив gzip",
    b"\x89PNG": "изображение",
    b"\xff\xd8\xff": "изображение",
    b"MIME-Version:": "письмо, а не сам документ",
    b"{\\rtf": "документ RTF",
}
_FOREIGN_ROOTS = {"html": "веб-страница", "Workbook": "таблица в формате «XML 2003»"}


@dataclass(frozen=True)
class File:
    name: str
    content: bytes
    signature: bytes = b""


@dataclass(frozen=True)
class Item:
    """A document or, with no kind, a file that could not be read; then `content` has the cause."""

    kind: kinds.Kind | None
    content: Content
    signed: cms.Signed | None = None
    encrypted: bool = False
    # The file, if it is whole but in a format that only people read.
    opaque: File | None = None


def unreadable(problem: Problem, file: str = "") -> Item:
    return Item(None, Content({}, file=file, errors=[problem]))


def pair_signatures(files: Sequence[tuple[str, bytes]]) -> list[File]:
    """`a.xml.sig` or `a.sig` beside `a.xml` or `a.xml.enc` is its signature, if it is detached."""
    owners: dict[str, int] = {}
    for index, (name, _) in enumerate(files):
        if not name.lower().endswith(_SIGNATURE_SUFFIXES):
            owners[name.lower()] = index
            owners.setdefault(name.lower().rpartition(".")[0], index)
    paired: dict[int, File] = {index: File(*file) for index, file in enumerate(files)}
    for index, (name, content) in enumerate(files):
        owner = owners.get(name.lower().rpartition(".")[0])
        if owner is None or not name.lower().endswith(_SIGNATURE_SUFFIXES):
            continue
        if not paired[owner].signature and not _is_attached(content):
            paired[owner] = replace(paired[owner], signature=paired.pop(index).content)
    return list(paired.values())


def _is_attached(signature: bytes) -> bool:
    try:
        return not cms.Message(cms.find(signature) or b"").is_detached
    except CryptoError:
        return False


class Unpacker:
    """`keys` open envelopes; `known` are certificates for signatures that enclose none."""

    def __init__(
        self,
        keys: Callable[[], Sequence[Identity]] = list,
        known: Callable[[], Sequence[Certificate]] = list,
    ) -> None:
        self._keys, self._known, self._budget = keys, known, archives.Budget()

    def unpack(self, file: File) -> list[Item]:
        if len(file.content) > limits.UPLOAD_BYTES:
            return [unreadable(TOO_LARGE())]
        items = self._open(file, "", 0)
        return items if len(items) <= limits.DOCUMENTS else [unreadable(archives.TOO_LARGE())]

    def _open(self, file: File, path: str, depth: int) -> list[Item]:
        """`path` names the file within its archive, and is empty for the upload itself."""
        try:
            if depth > limits.WRAPPINGS:
                raise Refusal(TOO_DEEP())
            der = cms.find(file.content)
            if der and cms.is_envelope(der):
                return self._open_envelope(der, file, path, depth)
            if der or file.signature:
                return self._open_signed(der, file, path, depth)
            items = list(self._open_plain(file, path, depth))
        except Refusal as refusal:
            opaque = File(path or file.name, file.content)
            item = unreadable(refusal.problem, path)
            return [replace(item, opaque=opaque) if refusal.problem.code in _OPAQUE else item]
        return items or [unreadable(EMPTY(), path)]

    def _open_envelope(self, der: bytes, file: File, path: str, depth: int) -> list[Item]:
        if cms.lacks_gost(der):
            raise Refusal(NEEDS_GOST())
        if not (keys := self._keys()):
            raise Refusal(NO_KEYS())
        # Until an intact signature vouches for the plaintext, every failure reads the same:
        # telling them apart would let a sender decrypt someone else's envelope by trial.
        try:
            content = cms.decrypt(der, keys)
        except CryptoError:
            raise Refusal(SEALED()) from None
        items = self._open(replace(file, content=content), path, depth + 1)
        if not all(item.signed for item in items):
            raise Refusal(SEALED())
        return [replace(item, encrypted=True) for item in items]

    def _open_signed(self, der: bytes | None, file: File, path: str, depth: int) -> list[Item]:
        signed = self.verify(der, file)
        if messages.is_entity(signed.content):
            items = self._open_all(messages.Incoming(signed.content).signed_files(), path, depth)
        else:
            name = file.name if file.signature else _WRAPPING.sub("", file.name)
            items = self._open(File(name, signed.content), path, depth + 1)
        # A signature on a package covers all its documents; one inside a document is nearer.
        return [item if item.signed else replace(item, signed=signed) for item in items]

    def _open_all(self, files: Sequence[tuple[str, bytes]], path: str, depth: int) -> list[Item]:
        opened = (
            self._open(each, f"{path}/{each.name}".lstrip("/"), depth + 1)
            for each in pair_signatures(files)
        )
        return _gathered([item for items in opened for item in items]) or [
            unreadable(EMPTY(), path)
        ]

    def verify(self, der: bytes | None, file: File) -> cms.Signed:
        """`der` is the file's own CMS message, if it is one."""
        if file.signature:
            return self._verify(cms.find(file.signature), file.content)
        return self._verify(der)

    def _verify(self, der: bytes | None, content: bytes | None = None) -> cms.Signed:
        try:
            message = cms.Message(der or b"")
            if message.is_detached and content is None:
                raise Refusal(LONE_SIGNATURE())
            known = () if message.enclosed else self._known()
            signed = message.verify(content if message.is_detached else None, known)
        except CryptoError:
            raise Refusal(
                NEEDS_GOST() if cms.lacks_gost(der or b"") else BROKEN_SIGNATURE()
            ) from None
        if content is not None and signed.content != content:
            raise Refusal(BROKEN_SIGNATURE())
        return signed

    def _open_plain(self, file: File, path: str, depth: int) -> Iterator[Item]:
        data = file.content
        for magic, what in _FOREIGN.items():
            if data.startswith(magic):
                raise Refusal(FOREIGN(what=what))
        archive = archives.Archive(data, self._budget) if archives.is_zip(data) else None
        if archive and word.BODY in archive.names:
            yield from _in_word(word.read_docx(archive), path)
        elif data.startswith(_OLE) and _is_blank_in_doc(data):
            yield from _in_word(word.read_doc(data), path)
        elif data.startswith(_OLE) or (archive and archive.is_workbook):
            yield from _rows(sheets.read_workbook(data), path)
        elif archive:
            yield from self._open_all(archive.members(), path, depth)
        elif text := encoding.decode(data):
            yield from _open_text(text, file.name, path)


def _is_blank_in_doc(data: bytes) -> bool:
    return word.is_doc(data) and any(word.mentions(data, each.keyword) for each in kinds.blanks())


def _in_word(text: sheets.Sheet, path: str) -> list[Item]:
    if found := _blanks([text], path):
        return found
    raise Refusal(FOREIGN(what="документ Word, и знакомого бланка в нем нет"))


def _blanks(book: Sequence[sheets.Sheet], path: str) -> list[Item]:
    return [
        Item(kinds.INCOMING[blank.format.code], replace(content, file=path))
        for sheet in book
        for blank, content in blanks.read(sheet, kinds.blanks())
    ]


def _open_text(text: str, name: str, path: str) -> Iterable[Item]:
    for reader in kinds.READERS:
        if found := [Item(kind, replace(content, file=path)) for kind, content in reader(text)]:
            return found
    if xml.looks_like_xml(text):
        root = xml.parse(text)
        if what := _FOREIGN_ROOTS.get(xml.local_name(root)):
            raise Refusal(FOREIGN(what=what))
        kind = _kind(xml.code_of(root))
        content = xml.read(root, kind.format)
    elif json.looks_like_json(text):
        code, fields = json.parse(text)
        kind = _kind(code)
        content = json.read(fields, kind.format)
    else:
        return _rows([_read_csv(name, text)], path) if text.strip() else ()
    content.file = path
    return [Item(kind, content)]


def sheets_of(name: str, data: bytes) -> list[sheets.Sheet]:
    """Of a file that is known to be a workbook or CSV."""
    if data.startswith(_OLE) or archives.is_zip(data):
        return sheets.read_workbook(data)
    return [_read_csv(name, encoding.decode(data))]


def _read_csv(name: str, text: str) -> sheets.Sheet:
    layouts, forms = _all_layouts(), kinds.blanks()

    def score(row: list[str]) -> int:
        is_item = len(row) > 1 and any(each.item_in(row) for each in forms)
        return max(is_item, *(each.score(row) for each in layouts))

    return sheets.read_csv(name, text, score)


def _kind(code: str) -> kinds.Kind:
    kind = kinds.find(code)
    if kind is None or kind.is_paper or kind.is_file:
        raise Refusal(UNKNOWN_KIND(found=quoted(code)))
    return kind


def _all_layouts() -> list[table.Layout]:
    return [*kinds.layouts(), *(each for kind in kinds.INCOMING.values() for each in kind.tables)]


def _gathered(items: list[Item]) -> list[Item]:
    """The tables of one document may lie in an archive as separate files."""
    parts = [item for item in items if item.kind and item.kind.tables and item.content.sheets]
    if not parts:
        return items
    whole, rest = Item(parts[0].kind, Content({})), []
    assert whole.kind is not None
    names = {each.format.code for each in whole.kind.tables}
    for item in items:
        content = item.content
        if item.kind is whole.kind:
            whole.content.sheets.extend(content.sheets)
        elif item.kind:
            rest.append(item)
        elif content.errors[0].code != EMPTY.code:
            # The document is read whole or not at all, but a stray file is no part of it.
            is_part = PurePosixPath(content.file).stem.lower() in names
            (whole.content.errors if is_part else whole.content.warnings).append(
                content.locate(content.errors[0])
            )
    return [whole, *rest]


def _rows(book: Sequence[sheets.Sheet], path: str) -> list[Item]:
    tables = [(sheet, table.find_table(sheet, _all_layouts())) for sheet in book]
    claiming = (
        kind for kind in kinds.INCOMING.values() if kind.claims and any(map(kind.claims, book))
    )
    layouts = {found.layout for _, found in tables if found}
    owning = (kind for kind in kinds.INCOMING.values() if layouts.intersection(kind.tables))
    if kind := next(chain(claiming, owning), None):
        kept = [(sheet.name, sheet.rows, sheet.is_text) for sheet in book]
        return [Item(kind, Content({}, file=path, sheets=kept))]
    if not any(found for _, found in tables):
        if filled := _blanks(book, path):
            return filled
        raise Refusal(NO_HEADER())
    items = [
        Item(kinds.INCOMING[found.layout.format.code], content)
        for _, found in tables
        if found
        for content in found.contents()
    ]
    for item in items:
        item.content.file = "" if path == item.content.sheet else path
    for kind in dict.fromkeys(item.kind for item in items):
        if kind and kind.gather:
            whole = kind.gather([item.content for item in items if item.kind is kind])
            items = [item for item in items if item.kind is not kind]
            items += [Item(kind, content) for content in whole]
    for sheet, found in tables:
        if items and not found and any(map(any, sheet.rows)):
            items[0].content.warnings.append(SHEET_SKIPPED(name=quoted(sheet.name)))
    return items
