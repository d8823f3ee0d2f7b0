"""Files that the portal does not read: what each is, and what to send instead."""

import re
import struct

from portal.formats.problems import Refusal, Rule
from portal.formats.reading.containers import ole
from portal.formats.reading.containers.archives import Archive

FOREIGN = Rule(
    "file.foreign", "Это {what}. Портал читает XML, таблицы XLSX, XLS, ODS, CSV и архивы ZIP."
)

_RESAVE = "Откройте файл в Excel или LibreOffice и сохраните как XLSX"
_SOURCE = "Пришлите таблицу или XML, из которых он сделан"
_REPACK = "Распакуйте его и пришлите сами файлы или архив ZIP"
_ATTACHMENTS = "Сохраните вложения и пришлите их"
_MOVE = "Перенесите данные в таблицу и сохраните ее как XLSX"
_PICTURE = "изображение. Пришлите таблицу или XML с теми же данными"
_SLIDES = f"презентация. {_MOVE}"
_LOCK = (
    "временный файл, который Excel или Word создает рядом с открытым документом: его имя "
    "начинается с «~$». Пришлите сам документ"
)
WORD = f"документ Word, и знакомого бланка в нем нет. {_MOVE}"

_BY_START = {
    rb"%PDF": f"документ PDF. {_SOURCE}",
    rb"AT&TFORM": f"документ DjVu. {_SOURCE}",
    rb"\{\\rtf": "документ RTF. Бланк сохраните как DOCX, а таблицу — как XLSX",
    rb"Rar!": f"архив RAR. {_REPACK}",
    rb"7z\xbc\xaf": f"архив 7-Zip. {_REPACK}",
    rb"\x1f\x8b": f"архив gzip. {_REPACK}",
    rb"BZh[1-9]1AY": f"архив bzip2. {_REPACK}",
    rb"\xfd7zXZ": f"архив xz. {_REPACK}",
    rb".{257}ustar[\0 ]": f"архив tar. {_REPACK}",
    rb"PK\x07\x08": f"часть многотомного архива. {_REPACK} в одном томе",
    rb"\x89PNG|\xff\xd8\xff|GIF8[79]a|II\*\0|MM\0\*|BM.{4}\0{4}": _PICTURE,
    rb"RIFF.{4}WEBP|.{4}ftyp(?:hei|mif|avi)": _PICTURE,
    rb"MOXCEL": (
        "табличный документ 1С (MXL). Откройте его в 1С и сохраните как «Лист Excel 2007 (XLSX)»"
    ),
    rb"ID;P[^\n]*\n[BCFOP];[A-Z].*?\nC;[XY][0-9]": f"таблица в формате SYLK. {_RESAVE}",
    rb"TABLE\r?\n0,1\r?\n": f"таблица в формате DIF. {_RESAVE}",
    rb"\x09[\0\x02\x04][\x04\x06]\0": f"таблица в формате Excel 2, 3 или 4. {_RESAVE}",
    rb"\0\x01\0\0Standard (?:Jet|ACE)|SQLite format": "база данных. Выгрузите таблицу в XLSX",
    rb"L\0\0\0\x01\x14\x02\0|\[InternetShortcut\]": "ярлык, а не сам файл. Пришлите сам документ",
    rb"MZ.{58}..\0\0": "программа или самораспаковывающийся архив. Пришлите сами документы",
    rb"\x78\x9f\x3e\x22": (
        "вложение Outlook winmail.dat, из которого не удалось достать файлы. Пришлите письмо "
        "заново в формате «Обычный текст» или загрузите сами файлы"
    ),
    rb"(?:MIME-Version|Received|Return-Path|Delivered-To|Message-ID|Content-Type):"
    rb"|(?:From|Date|Subject|To): [^\n]*\n(?:[^\r\n]+\r?\n)*?(?:MIME-Version|Content-Type):": (
        f"письмо, а не сам документ. {_ATTACHMENTS}"
    ),
    rb"(?:\xef\xbb\xbf)?(?:\s|<\?[^>]*>)*<office:document\s": (
        "документ OpenDocument в одном XML (FODS или FODT). Сохраните таблицу как ODS или XLSX"
    ),
    rb"(?:\xef\xbb\xbf)?(?:\s|<\?[^>]*>)*<(?:w:wordDocument|pkg:package)\s": (
        "документ Word в формате XML. Сохраните его как DOCX"
    ),
}
_START = re.compile(b"|".join(b"(%s)" % each for each in _BY_START), re.DOTALL)
_HEAD = 20_000
_BY_PART = {
    "index/document.iwa": (
        "документ Apple Numbers или Pages. Выберите в нем «Файл» → «Экспортировать в» → «Excel» "
        "и пришлите полученный файл"
    ),
    "ppt/presentation.xml": _SLIDES,
    "fixeddocumentsequence.fdseq": f"документ XPS. {_SOURCE}",
    "fixeddocseq.fdseq": f"документ XPS. {_SOURCE}",
}
_BY_STREAM = {
    "__properties_version1.0": f"письмо Outlook (MSG), а не сам документ. {_ATTACHMENTS}",
    "worddocument": WORD,
    "powerpoint document": _SLIDES,
}
_DBF_VERSIONS = b"\x02\x03\x04\x05\x30\x31\x32\x43\x83\x8b\xf5"
_LOCK_SIZES = (162, 165, 330)


def refuse_if_recognised(data: bytes, archive: Archive | None = None) -> None:
    """Raises `Refusal` if the file is of a sort that the portal knows but does not read.

    `archive` is the file itself, already opened, if it is a ZIP.
    """
    if what := _in_archive(archive) if archive else _by_content(data):
        raise Refusal(FOREIGN(what=what))


def is_package(archive: Archive) -> bool:
    """Says whether a ZIP is one document of another program, rather than an archive of files."""
    return bool(_by_part(archive))


def _by_part(archive: Archive) -> str | None:
    return next((what for name, what in _BY_PART.items() if name in archive.names), None)


def _in_archive(archive: Archive) -> str | None:
    type = archive.read("mimetype") if "mimetype" in archive.names else b""
    if b"opendocument.text" in type:
        return "текстовый документ ODT. Бланк сохраните как DOCX, а таблицу — как XLSX или ODS"
    return _SLIDES if b"opendocument.presentation" in type else _by_part(archive)


def _by_content(data: bytes) -> str | None:
    if data.startswith(ole.MAGIC):
        names = ole.names(data)
        return next((what for name, what in _BY_STREAM.items() if name in names), None)
    if found := _START.match(data, 0, _HEAD):
        # Each pattern is one group, so the group's number gives its place in the table.
        return list(_BY_START.values())[(found.lastindex or 0) - 1]
    if _is_dbf(data):
        return f"таблица в формате DBF. {_RESAVE}"
    # A lock file has its owner's name after its length, once in bytes and once in UTF-16.
    is_lock = len(data) in _LOCK_SIZES and data[0] < 55 and data[0] in data[54:56] and 0 in data
    return _LOCK if is_lock else None


def _is_dbf(data: bytes) -> bool:
    """Recognises a DBF header by its date, its own length and the first column's type."""
    if len(data) < 65 or data[0] not in _DBF_VERSIONS:
        return False
    month, day, length = struct.unpack_from("<2xBB4xH", data)
    return month <= 12 and day <= 31 and 64 < length <= len(data) and data[43] in b"BCDFILMNTY"
