"""Files that only people can read: attachments of a document, or documents for staff to key in."""

from dataclasses import replace

from portal.documents import kinds
from portal.documents.intake.unpacking import File, Item
from portal.formats.declaring.content import Content
from portal.wiring.registry import registry

_SCANS = (b"%PDF", b"\x89PNG", b"\xff\xd8\xff", b"II*\0", b"MM\0*", b"GIF8", b"BM", b"{\\rtf")
_WORD = (b"word/document.xml", "WordDocument".encode("utf-16-le"), b"opendocument.text")


def _paper_kind() -> kinds.Kind | None:
    return next((kind for kind in registry.kinds.values() if kind.is_paper), None)


def keeps_attachments(regulation: str) -> bool:
    paper = _paper_kind()
    return paper is not None and paper.regulation == regulation


def _is_scan_or_text(file: File) -> bool:
    return file.content.startswith(_SCANS) or any(mark in file.content for mark in _WORD)


def sort_out(items: list[Item], *, by_mail: bool = False) -> tuple[list[Item], list[File]]:
    """The documents, and the files to be kept with them."""
    found = {item.kind for item in items if item.kind}
    is_evidence = any(kind.evidence for kind in found)
    is_kept = any(keeps_attachments(kind.regulation) for kind in found)
    paper, documents, attachments = _paper_kind(), [], []
    for item in items:
        file = item.opaque
        # What is sealed is meant for a program, and its sender wants to hear why it was not read.
        for_staff = file and item.signed and not item.encrypted and not is_evidence
        if file and paper and for_staff and (by_mail or _is_scan_or_text(file)):
            documents.append(as_paper(file, item))
            attachments.append(file)
        elif file and is_kept and (is_evidence or _is_scan_or_text(file)):
            attachments.append(file)
        else:
            documents.append(item)
    return documents, attachments


def as_paper(file: File, item: Item | None = None) -> Item:
    paper = Item(_paper_kind(), Content({"Name": file.name}, typed=True))
    return replace(paper, signed=item.signed) if item else paper
