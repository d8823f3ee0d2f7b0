"""Readable copies of what was sent and of what was answered."""

from datetime import date, time
from io import BytesIO
from typing import Any

from lxml import etree

from portal.documents import kinds, verification
from portal.documents.intake.items import File
from portal.documents.models import Document, Outgoing
from portal.formats import encoding
from portal.formats.declaring.content import Content
from portal.formats.declaring.declaration import Format
from portal.formats.declaring.fields import Values
from portal.formats.interchange import report_trees, xml
from portal.formats.problems import Refusal
from portal.formats.values.formatting import moment
from portal.formats.writing import display, streaming_xlsx
from portal.web import printing
from portal.wiring.registry import registry
from portal.workdays import clock

MOST_ROWS_SHOWN = 1000


def facts(document: Document) -> list[tuple[str, str]]:
    """Returns the labelled facts of a document's receipt, for its page and its PDF copy."""
    certificate = document.certificate.certificate if document.certificate else None
    submission, acted_for_another = document.submission, document.principal_id != document.sender_id
    found = {
        "Входящий номер": str(document.pk),
        "Получен": f"{moment(document.received_at)} (московское время)",
        "Способ передачи": submission.get_channel_display(),
        "Место в файле": document.content.origin,
        "Отправитель": f"{document.sender}, {document.person}",
        "От имени": str(document.principal) if acted_for_another else "",
        "Сертификат подписи": f"{certificate.subject}, № {certificate.serial}"
        if certificate
        else "",
        "Принял на бирже": str(submission.registered_by or ""),
        "Итог": document.outcome,
    }
    return [(label, text) for label, text in found.items() if text]


def _reread(kind: kinds.Kind, document: Document) -> tuple[Format, Values, Content]:
    content = document.content
    return (
        kind.format,
        kind.format.read(content, clock.day_of(document.received_at)).values,
        content,
    )


def as_sent(document: Document) -> list[display.Section]:
    """Returns a document's filled fields, in sections."""
    kind = document.declaration
    return display.sections(*_reread(kind, document)) if kind else []


def lists_as_sent(document: Document) -> list[display.Table]:
    """Returns a document's lists, as tables."""
    kind = document.declaration
    tables = display.tables(*_reread(kind, document)) if kind and kind.format.lists else []
    return [each._replace(rows=each.rows[:MOST_ROWS_SHOWN]) for each in tables]


def as_issued(outgoing: Outgoing) -> dict[str, Any]:
    """Returns the context that shows an issued document on its page, if it can be shown."""
    kind = registry.outgoing_kinds[outgoing.kind]
    if kind.format is None and kind.tree is None:
        return {}
    return of_signed_content(_signed_content(outgoing))


def _signed_content(outgoing: Outgoing) -> bytes:
    content = bytes(outgoing.content)
    return content if outgoing.signature else verification.verify(File("", content)).content


def of_signed_content(content: bytes) -> dict[str, Any]:
    """Returns a notice's `sections` or a report's `blocks`, from the signed bytes alone."""
    try:
        root = xml.parse(encoding.decode(content), huge_text=True)
    except Refusal:
        return {}
    report = root.find("report")
    kind = registry.outgoing_kinds.get(
        xml.local_name(root) if report is None else report.get("code", "")
    )
    if kind is None:
        for each in registry.outgoing_kinds.values():
            if each.tree and each.tree.is_root(root):
                kind, report = each, root
    if kind and kind.format:
        texts = xml.read(root, kind.format)
        return {
            "title": kind.title,
            "sections": display.sections(
                kind.format, kind.format.read(texts, date.max).values, texts
            ),
        }
    if kind and kind.tree and report is not None:
        blocks, rows = [], 0
        for block in report_trees.blocks(kind.tree, report):
            blocks.append(block._replace(rows=block.rows[: MOST_ROWS_SHOWN - rows]))
            if (rows := rows + len(block.rows)) > MOST_ROWS_SHOWN:
                break
        return {"title": kind.title, "blocks": blocks, "is_cut": rows > MOST_ROWS_SHOWN}
    return {}


def _report(outgoing: Outgoing) -> tuple[report_trees.Node, etree._Element]:
    tree = registry.outgoing_kinds[outgoing.kind].tree
    root = xml.parse(_signed_content(outgoing).decode(), huge_text=True)
    assert tree is not None
    return tree, root if tree.is_root(root) else root[0]


def report_as_pdf(outgoing: Outgoing) -> bytes:
    tree, report = _report(outgoing)
    values = {
        "kind": outgoing.kind,
        "title": outgoing.title,
        "filename": outgoing.filename,
        "version": outgoing.version,
        "superseded": outgoing.superseded_at is not None,
        "blocks": list(report_trees.blocks(tree, report)),
        "user": report.findtext("../SignFooter/user"),
        "made": report.findtext("../SignFooter/generationDate") or moment(outgoing.issued_at),
    }
    return printing.to_pdf(registry.outgoing_kinds[outgoing.kind].template, values)


def report_as_xlsx(outgoing: Outgoing) -> bytes:
    tree, report = _report(outgoing)
    header = [
        f"{node.title}: {field.label}" if node.child else field.label
        for node in tree.line
        for field in node.attributes
    ]
    rows = (
        [
            (index, str(value) if isinstance(value, str | time) else value)
            for index, value in enumerate(row)
            if value is not None
        ]
        for row in report_trees.flat(tree, report)
    )
    title = f"{outgoing.title}: копия файла {outgoing.filename}, версия {outgoing.version}"
    streaming_xlsx.write(out := BytesIO(), outgoing.kind, [[(0, title)]], header, rows)
    return out.getvalue()


def pdf(document: Document) -> bytes:
    """Returns a sent document as a PDF: its regulation's paper form, or else a general copy."""
    kind, answer = document.declaration, document.answer
    if kind and not document.errors:
        _, sent_values, _ = _reread(kind, document)
        if form := kind.form_hooks.printed(document, sent_values):
            return form
    values = {
        "title": document.title,
        "facts": facts(document),
        "errors": document.labelled_errors,
        "warnings": document.labelled_warnings,
        "sections": as_sent(document),
        "tables": lists_as_sent(document),
        "answer": {"title": answer.title, "sections": as_issued(answer).get("sections", [])}
        if answer
        else None,
    }
    return printing.to_pdf("document.typ", values)
