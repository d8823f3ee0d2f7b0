"""Finding the documents in a file that has no wrapping. Its content decides, never its name."""

from dataclasses import replace
from pathlib import PurePosixPath

from portal.documents import kinds
from portal.documents.intake import tables
from portal.documents.intake.items import File, Item
from portal.formats import encoding, limits
from portal.formats.declaring.content import Content
from portal.formats.interchange import json, xml
from portal.formats.problems import Refusal, Rule, quoted
from portal.formats.reading.containers import archives, ole, unsupported
from portal.formats.reading.containers.unsupported import FOREIGN
from portal.formats.reading.papers import word
from portal.formats.reading.workbooks import biff, sheets, text_workbooks
from portal.wiring.registry import registry

EMPTY = Rule("file.empty", "Файл пуст: в нем нет ни одного документа.")
UNKNOWN_KIND = Rule("file.unknown_kind", "Документов вида {found} портал не принимает.")


def documents_in(
    file: File,
    path: str,
    archive: archives.Archive | None,
    budget: archives.Budget,
    reader: tables.TableReader | None = None,
) -> list[Item]:
    """Returns the documents of a Word file, a workbook or a text, or raises `Refusal`.

    `archive` is the file itself, already opened, if it is a ZIP, as .docx and .xlsx files are.
    """
    data, reader = file.content, reader or tables.TableReader()
    if archive and archive.is_locked:
        raise Refusal(archives.PASSWORD())
    if archive and word.BODY in archive.names:
        return _in_word(word.read_docx(archive), path)
    if data.startswith(ole.MAGIC) and _is_blank_in_doc(data):
        return _in_word(word.read_doc(data), path)
    if not text_workbooks.is_web_archive(data):
        unsupported.refuse_if_recognised(data, archive)
    if (text := _text_of(data)) is None:
        return reader.documents_in(sheets.read_workbook(data, budget), path)
    return _open_text(text, file.name, path, reader) if text.strip() else []


def _text_of(data: bytes) -> str | None:
    """Returns the decoded text of a file, or None if the file is a workbook."""
    is_binary = data.startswith((ole.MAGIC, biff.START)) or archives.is_zip(data)
    if is_binary or text_workbooks.is_web_archive(data):
        return None
    text = encoding.decode(data)
    return None if text_workbooks.is_text_workbook(text) else text


def _is_blank_in_doc(data: bytes) -> bool:
    return word.is_doc(data) and any(word.mentions(data, each.keyword) for each in kinds.blanks())


def _in_word(text: sheets.Sheet, path: str) -> list[Item]:
    if found := tables.blanks_in([text], path):
        return found
    raise Refusal(FOREIGN(what=unsupported.WORD))


def _open_text(text: str, name: str, path: str, reader: tables.TableReader) -> list[Item]:
    if xml.looks_like_xml(text):
        return [_in_xml(text, path)]
    limits.require_few_parts(text, max("\r\n", key=text.count))
    for read in registry.text_readers:
        if found := [Item(kind, replace(content, file=path)) for kind, content in read(text)]:
            return found
    if json.looks_like_json(text):
        return [_in_json(text, path)]
    return reader.documents_in([reader.read_csv(name, text)], path)


def _in_xml(text: str, path: str) -> Item:
    limits.require_few_parts(text, "<")
    root = xml.parse(text)
    kind = _kind(xml.code_of(root))
    content = xml.read(root, kind.format)
    content.file = path
    return Item(kind, content)


def _in_json(text: str, path: str) -> Item:
    code, fields, is_partial = json.parse_document(text)
    kind = _kind(code)
    content = json.read(fields, kind.format)
    content.file, content.partial = path, is_partial
    return Item(kind, content)


def sheets_of(name: str, data: bytes) -> list[sheets.Sheet]:
    """Returns the sheets of a file that is known to be a workbook or CSV."""
    text, reader = _text_of(data), tables.TableReader()
    return sheets.read_workbook(data) if text is None else [reader.read_csv(name, text)]


def _kind(code: str) -> kinds.Kind:
    kind = kinds.find(code)
    if kind is None or kind.is_paper or kind.is_file:
        raise Refusal(UNKNOWN_KIND(found=quoted(code)))
    return kind


def join_tables(items: list[Item]) -> list[Item]:
    """Joins into one item the tables of a document that lie in an archive as separate files."""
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
            problems = whole.content.errors if is_part else whole.content.warnings
            problems.append(content.locate(content.errors[0]))
    return [whole, *rest]
