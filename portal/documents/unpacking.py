"""From a file's bytes to the documents in it, through envelopes, signatures and archives.

Nothing here needs the database.
"""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import chain, islice

from portal.crypto import cms
from portal.crypto.certificates import Certificate, Identity
from portal.crypto.libcrypto import CryptoError
from portal.crypto.trust import NEEDS_GOST
from portal.documents.items import File, Item, unreadable
from portal.documents.recognising import (
    EMPTY,
    FOREIGN,
    NO_HEADER,
    SHEET_SKIPPED,
    UNKNOWN_KIND,
    documents_in,
    gathered,
    sheets_of,
)
from portal.formats import archives, encoding, foreign, limits, sheets, word
from portal.formats.problems import Refusal, Rule
from portal.mail import messages

__all__ = [
    "EMPTY", "FOREIGN", "NO_HEADER", "SHEET_SKIPPED", "UNKNOWN_KIND",
    "File", "Item", "Unpacker", "pair_signatures", "sheets_of", "unreadable",
]  # fmt: skip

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
            items = self._open_plain(file, path, depth)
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
        items = list(islice(chain.from_iterable(opened), limits.DOCUMENTS + 1))
        if len(items) > limits.DOCUMENTS:
            return items  # which `unpack` refuses
        return gathered(items) or [unreadable(EMPTY(), path)]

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

    def _open_plain(self, file: File, path: str, depth: int) -> list[Item]:
        data = file.content
        archive = archives.Archive(data, self._budget) if archives.is_zip(data) else None
        if archive and not (
            archive.is_workbook or word.BODY in archive.names or foreign.is_package(archive)
        ):
            return self._open_all(archive.members(), path, depth)
        return documents_in(file, path, archive, self._budget)
