"""Readable copies of what was sent and of what was answered."""

from portal.documents import issuing, kinds
from portal.documents.models import Document, Outgoing
from portal.formats import display, xml
from portal.web import printing
from portal.web.tags import moment
from portal.workdays import clock


def facts(document: Document) -> list[tuple[str, str]]:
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


def as_sent(document: Document) -> list[display.Section]:
    if document.declaration is None:
        return []
    format, content = document.declaration.format, document.content
    reading = format.read(content, clock.day_of(document.received_at))
    return display.sections(format, reading.values, content)


def as_issued(outgoing: Outgoing) -> list[display.Section]:
    """From the signed bytes themselves."""
    format = kinds.OUTGOING[outgoing.kind].format
    if format is None:
        return []
    content = xml.read(xml.parse(issuing.signed_xml(outgoing).decode()), format)
    return display.sections(format, format.read(content, outgoing.date).values, content)


def pdf(document: Document) -> bytes:
    answer = document.answer
    values = {
        "title": document.title,
        "facts": facts(document),
        "errors": document.labelled_errors,
        "warnings": document.labelled_warnings,
        "sections": as_sent(document),
        "answer": {"title": answer.title, "sections": as_issued(answer)} if answer else None,
    }
    return printing.to_pdf("document.typ", values)
