"""Scans and other files that only people can read.

Such a file is kept as an attachment of a document, or becomes a paper that staff key in.
"""

from dataclasses import replace

from portal.documents import kinds
from portal.documents.intake.items import File, Item
from portal.formats.declaring.content import Content
from portal.wiring.registry import registry

_SCANS = (b"%PDF", b"\x89PNG", b"\xff\xd8\xff", b"II*\0", b"MM\0*", b"GIF8", b"BM", b"{\\rtf")
_WORD = (b"word/document.xml", "WordDocument".encode("utf-16-le"), b"opendocument.text")


def _paper_kind() -> kinds.Kind | None:
    return next((kind for kind in registry.kinds.values() if kind.is_paper), None)


def keeps_attachments(regulation: str) -> bool:
    """Says whether this regulation's documents keep the scans that come with them."""
    paper = _paper_kind()
    return paper is not None and paper.regulation == regulation


def _is_scan_or_text(file: File) -> bool:
    return file.content.startswith(_SCANS) or any(mark in file.content for mark in _WORD)


def separate_attachments(
    items: list[Item], *, by_mail: bool = False
) -> tuple[list[Item], list[File]]:
    """Returns the documents, and the files that are to be kept as their attachments."""
    found_kinds = {item.kind for item in items if item.kind}
    wants_evidence = any(kind.evidence for kind in found_kinds)
    keeps_files = any(keeps_attachments(kind.regulation) for kind in found_kinds)
    paper, documents, attachments = _paper_kind(), [], []
    for item in items:
        file = item.opaque
        # An encrypted file is meant for a program, and its sender needs to hear why it was unread.
        for_staff = file and item.signed and not item.encrypted and not wants_evidence
        if file and paper and for_staff and (by_mail or _is_scan_or_text(file)):
            documents.append(as_paper(file, item))
            attachments.append(file)
        elif file and keeps_files and (wants_evidence or _is_scan_or_text(file)):
            attachments.append(file)
        else:
            documents.append(item)
    return documents, attachments


def as_paper(file: File, item: Item | None = None) -> Item:
    """Returns the document that stands for a scan until staff key it in."""
    paper = Item(_paper_kind(), Content({"Name": file.name}, typed=True))
    return replace(paper, signed=item.signed) if item else paper
