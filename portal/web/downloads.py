"""Builds the responses that send a file."""

import re
from pathlib import PurePosixPath
from typing import IO

from django.http import FileResponse, HttpResponse
from django.utils.http import content_disposition_header

_MEDIA_TYPES = {
    ".csv": "text/csv; charset=utf-8",
    ".docx": "application/vnd.openxmlformats-officedocument.wordprocessingml.document",
    ".p7s": "application/pkcs7-mime",
    ".pdf": "application/pdf",
    ".xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    ".xml": "application/xml",
    ".xsl": "application/xml",
    ".xsd": "application/xml",
    ".zip": "application/zip",
}


def safe_name(name: str) -> str:
    """Turns a person's text into one file name that is safe on any system."""
    return re.sub(r"[^\w.,()№ +-]", "_", name).strip(". ")[-150:] or "file"


def media_type(name: str) -> str:
    return _MEDIA_TYPES.get(PurePosixPath(name).suffix.lower(), "application/octet-stream")


def download_headers(name: str) -> dict[str, str]:
    disposition = content_disposition_header(as_attachment=True, filename=safe_name(name))
    return {"Content-Type": media_type(name), "Content-Disposition": disposition or ""}


def download(name: str, content: bytes) -> HttpResponse:
    return HttpResponse(content, headers=download_headers(name))


def download_file(name: str, file: IO[bytes]) -> FileResponse:
    """Sends a file that is too large for memory.

    The caller writes it whole first, so a failure gives an error and never a file that is cut
    short.
    """
    file.seek(0)
    response = FileResponse(file)
    # Given to the constructor, the media type would be replaced by its own guess.
    for header, value in download_headers(name).items():
        response[header] = value
    response.block_size = 1 << 20
    return response
