"""Word files as rows of texts: a paragraph is a row of one cell."""

import logging
import re
import shutil
import subprocess
from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from tempfile import TemporaryDirectory
from threading import Lock

from lxml import etree

from portal.formats import encoding, limits
from portal.formats.interchange import xml
from portal.formats.problems import Refusal, Rule
from portal.formats.reading.containers import archives, ole
from portal.formats.reading.workbooks.sheets import Sheet

log = logging.getLogger(__name__)

OLD_FORMAT = Rule(
    "word.old_format",
    "Портал не смог прочитать файл в старом формате Word (.doc). Откройте его, выберите "
    "«Файл» → «Сохранить как» → «Документ Word (.docx)» и отправьте снова.",
)

BODY = "word/document.xml"
LARGEST_DOC = 5 * limits.MEGABYTE
CONVERT_SECONDS = 60
_W = "{http://schemas.openxmlformats.org/wordprocessingml/2006/main}"
# A document must not make the converter fetch its linked files or run its macros.
_CAUTIOUS_PROFILE = """<oor:items xmlns:oor="http://openoffice.org/2001/registry">
<item oor:path="/org.openoffice.Office.Common/Security/Scripting">
<prop oor:name="BlockUntrustedRefererLinks"><value>true</value></prop>
<prop oor:name="DisableMacrosExecution"><value>true</value></prop></item></oor:items>"""
_one_conversion = Lock()


def read_docx(archive: archives.Archive) -> Sheet:
    """Reads a .docx, but no further than is needed to see that it is too long for a blank."""
    text = encoding.decode(archive.read(BODY))
    limits.require_few_parts(text, "<")
    return Sheet("", list(islice(_rows(xml.parse(text)), limits.BLANK_ROWS + 1)))


def _rows(parent: etree._Element) -> Iterator[list[str]]:
    for each in parent:
        if each.tag == f"{_W}p":
            yield [_text(each)]
        elif each.tag == f"{_W}tr" and each.find(f".//{_W}tbl") is None:
            yield [_text(cell) for cell in each.iter(f"{_W}tc")]
        else:
            yield from _rows(each)


def _text(element: etree._Element) -> str:
    """Returns an element's text as Word shows it with the tracked changes accepted."""
    marks = {f"{_W}{tag}": " " for tag in ("p", "tab", "br", "cr")} | {f"{_W}noBreakHyphen": "-"}
    pieces = (
        marks.get(str(each.tag), each.text or "")
        for each in element.iter(f"{_W}t", *marks)
        if next(each.iterancestors(f"{_W}moveFrom"), None) is None
    )
    return " ".join("".join(pieces).split())


def is_doc(data: bytes) -> bool:
    """Says whether an OLE file is a Word file, and not a letter or a workbook with one inside."""
    own = ole.names(data)
    return "worddocument" in own if own else "WordDocument".encode("utf-16-le") in data


def mentions(doc: bytes, phrase: str) -> bool:
    """Says whether a .doc has a phrase, which saves starting a converter for any other file.

    This works because a .doc keeps its text uncompressed.
    """
    spellings = (phrase, phrase.upper())
    return any(each.encode(name) in doc for each in spellings for name in ("utf-16-le", "cp1251"))


def read_doc(data: bytes) -> Sheet:
    """Reads a .doc with antiword, which is quick, or else with LibreOffice, which reads more."""
    if len(data) > LARGEST_DOC:
        raise Refusal(OLD_FORMAT())
    for name, convert in (("antiword", _by_antiword), ("soffice", _by_libreoffice)):
        if program := shutil.which(name):
            with _one_conversion, TemporaryDirectory() as folder:
                (source := Path(folder, "form.doc")).write_bytes(data)
                try:
                    return convert(program, source)
                except (subprocess.SubprocessError, OSError, Refusal) as error:
                    log.warning("%s did not read a Word file: %s", name, type(error).__name__)
    raise Refusal(OLD_FORMAT())


def _run(*command: str | Path) -> bytes:
    return subprocess.run(
        command, stdin=subprocess.DEVNULL, capture_output=True, check=True, timeout=CONVERT_SECONDS
    ).stdout


def _by_antiword(program: str, source: Path) -> Sheet:
    docbook = _run(program, "-m", "UTF-8.txt", "-x", "db", source).decode(errors="replace")
    root = xml.parse(re.sub("<!DOCTYPE[^>]*>", "", docbook, count=1))
    rows = []
    for each in root.iter("para", "row"):
        if each.tag == "row" or each.find(".//row") is None:
            cells = each.findall("entry") or [each]
            rows.append([" ".join("".join(cell.itertext()).split()) for cell in cells])
    return Sheet("", rows)


def _by_libreoffice(program: str, source: Path) -> Sheet:
    profile = source.with_name("profile")
    (profile / "user").mkdir(parents=True)
    (profile / "user/registrymodifications.xcu").write_text(_CAUTIOUS_PROFILE)
    options = ("--headless", "--infilter=MS Word 97", "--convert-to", "docx", "--outdir")
    _run(program, f"-env:UserInstallation={profile.as_uri()}", *options, source.parent, source)
    return read_docx(archives.Archive(source.with_suffix(".docx").read_bytes(), archives.Budget()))
