"""Getting from a file's bytes to its documents, through envelopes, signatures and archives.

Nothing here needs the database.
"""

import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import reduce
from itertools import chain, islice
from pathlib import PurePosixPath

from portal.crypto import cms
from portal.crypto.certificates import Certificate, Identity
from portal.crypto.libcrypto import CryptoError
from portal.crypto.trust import NEEDS_GOST
from portal.documents.intake.items import File, Item, unreadable
from portal.documents.intake.recognising import (
    EMPTY,
    documents_in,
    join_tables,
)
from portal.documents.intake.signature_pairing import pair_signatures
from portal.documents.intake.tables import NO_HEADER, TableReader
from portal.formats import encoding, limits
from portal.formats.problems import Problem, Refusal, Rule, quoted
from portal.formats.reading.containers import archives, unsupported
from portal.formats.reading.papers import word
from portal.formats.reading.workbooks import sheets, text_workbooks
from portal.mail import messages

TOO_DEEP = Rule("file.too_deep", "Архивы и подписи вложены друг в друга слишком много раз.")
BROKEN_SIGNATURE = Rule(
    "signature.broken", "Подпись неверна: файл изменен после подписания или подпись повреждена."
)
LONE_SIGNATURE = Rule(
    "signature.without_file", "Это открепленная подпись. Пришлите ее вместе с подписанным файлом."
)
MOST_SIGNATURES = 20
TOO_MANY_SIGNATURES = Rule(
    "signature.too_many",
    f"У файла больше {MOST_SIGNATURES} открепленных подписей. Оставьте нужные.",
)
SEALED = Rule(
    "envelope.unopened",
    "Не удалось открыть зашифрованный файл. Подпишите документ, затем зашифруйте его "
    "на действующий сертификат биржи. Неподписанные вложения не шифруйте вместе с ним.",
)

NO_KEYS = Rule("envelope.no_keys", "Файл зашифрован для биржи. Проверяйте его до шифрования.")
TOO_LARGE = Rule("file.too_large", limits.UPLOAD_TOO_LARGE)
# Only `cabinet check` reports it. It is declared here so that the reference of errors has it too.
UNOPENED = Rule("file.unopened", "Файл не открывается: {cause}.")

# A file that is refused by one of these rules may still be one that people can read.
_OPAQUE = {
    each.code for each in (unsupported.FOREIGN, NO_HEADER, sheets.DAMAGED, encoding.NOT_TEXT)
}
_WRAPPING = re.compile(r"\.(sig|p7s|p7m|sgn|sign)$", re.IGNORECASE)


class _PartlyBroken(Refusal):
    """Says that of a file's several signatures one is broken and another is intact."""

    def __init__(self, problem: Problem, intact: cms.Signed) -> None:
        super().__init__(problem)
        self.intact = intact


def _is_letter(content: bytes) -> bool:
    return messages.is_entity(content) and not text_workbooks.is_web_archive(content)


def _has_trailer(content: bytes) -> bool:
    if _is_letter(content):
        return messages.Incoming(content).has_trailer
    return archives.has_trailer(content) or cms.has_trailer(content)


class Unpacker:
    """Takes the wrappings off one upload, layer by layer, and finds the documents inside.

    `keys` gives the keys that open envelopes, and `known` gives the certificates to try for a
    signature that encloses none.
    """

    def __init__(
        self,
        keys: Callable[[], Sequence[Identity]] = list,
        known: Callable[[], Sequence[Certificate]] = list,
        tables: TableReader | None = None,
    ) -> None:
        self._keys, self._known, self._budget = keys, known, archives.Budget()
        self._tables = tables

    def unpack(self, file: File) -> list[Item]:
        """Returns the file's items. What cannot be read becomes an item with an error."""
        if len(file.content) > limits.UPLOAD_BYTES:
            return [unreadable(TOO_LARGE())]
        items = self._open(file, "", 0)
        return items if len(items) <= limits.DOCUMENTS else [unreadable(archives.TOO_LARGE())]

    def _open(self, file: File, path: str, depth: int) -> list[Item]:
        """Opens one layer.

        `path` names the file within its archive, and is empty for the upload.
        """
        try:
            if depth > limits.WRAPPINGS:
                raise Refusal(TOO_DEEP())
            if not file.signature and (whole := self._signed_letter(file.content)):
                return self._open_signed(whole, file, path, depth)
            der = cms.find(file.content)
            if der and cms.is_envelope(der):
                return self._open_envelope(der, file, path, depth)
            if der or file.signature:
                return self._open_signed(self.verify(der, file), file, path, depth)
            items = self._open_plain(file, path, depth)
        except _PartlyBroken as refusal:
            return [replace(unreadable(refusal.problem, path), signed=refusal.intact)]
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
        # If what follows its end were passed over, success would tell that the padding is right.
        if not file.signature and _has_trailer(content):
            raise Refusal(SEALED())
        if file.signature or not _is_letter(content):
            items = self._open(replace(file, content=content), path, depth + 1)
        else:
            items = self._open_sealed_letter(replace(file, content=content), path, depth)
        if not all(item.signed for item in items):
            raise Refusal(SEALED())
        return [replace(item, encrypted=True) for item in items]

    def _open_sealed_letter(self, file: File, path: str, depth: int) -> list[Item]:
        letter = messages.Incoming(file.content)
        if letter.as_signed() or (not letter.has_parts and cms.find(file.content)):
            return self._open(file, path, depth + 1)
        return self._open_all(letter.attachments(), path, depth)

    def _signed_letter(self, content: bytes) -> cms.Signed | None:
        """Verifies a `multipart/signed` letter, and returns None for any other content."""
        if not messages.is_entity(content):
            return None
        letter = messages.Incoming(content)
        if exact := letter.as_signed(exact=True):
            with suppress(Refusal):
                return self.verify(None, File("", *exact))
        usual = letter.as_signed()
        return self.verify(None, File("", *usual)) if usual else None

    def _open_signed(self, signed: cms.Signed, file: File, path: str, depth: int) -> list[Item]:
        if _is_letter(signed.content):
            items = self._open_all(messages.Incoming(signed.content).signed_files(), path, depth)
        else:
            name = file.name if file.signature else _WRAPPING.sub("", file.name)
            items = self._open(File(name, signed.content), path, depth + 1)
        # A signature on a package covers all its documents; one inside a document is nearer.
        return [item if item.signed else replace(item, signed=signed) for item in items]

    def _open_all(self, files: Sequence[tuple[str, bytes]], path: str, depth: int) -> list[Item]:
        opened = (
            self._open(each, f"{path}/{each.name}".lstrip("/"), depth + 1)
            for each in pair_signatures(files, self._keys)
        )
        items = list(islice(chain.from_iterable(opened), limits.DOCUMENTS + 1))
        if len(items) > limits.DOCUMENTS:
            return items  # `unpack` refuses so many.
        return join_tables(items) or [unreadable(EMPTY(), path)]

    def verify(self, der: bytes | None, file: File) -> cms.Signed:
        """Verifies a file's signatures, and raises `Refusal` if any of them is broken.

        `der` is the file's own CMS message, if it is one.
        """
        if not file.signature:
            return self._verify(der)
        intact: list[cms.Signed] = []
        problems: list[Problem] = []
        for name, signature in file.signatures or [("", file.signature)]:
            for each in cms.find_all(signature) or [b""]:
                if len(intact) + len(problems) == MOST_SIGNATURES:
                    raise Refusal(TOO_MANY_SIGNATURES())
                try:
                    intact.append(self._verify(each, file.content))
                except Refusal as refusal:
                    prefix = f"Файл подписи {quoted(PurePosixPath(name).name)}. " if name else ""
                    problems.append(replace(refusal.problem, message=f"{prefix}{refusal}"))
        if problems:
            raise _PartlyBroken(problems[0], intact[0]) if intact else Refusal(problems[0])
        return reduce(cms.Signed.together_with, intact)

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

    def _open_plain(self, file: File, path: str, depth: int) -> list[Item]:
        data = file.content
        archive = archives.Archive(data, self._budget) if archives.is_zip(data) else None
        if archive and not (
            archive.is_workbook or word.BODY in archive.names or unsupported.is_package(archive)
        ):
            return self._open_all(archive.members(), path, depth)
        return documents_in(file, path, archive, self._budget, self._tables)
