"""Finding which signatures in an archive or a letter belong to which files."""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import lru_cache

from portal.crypto import armour, cms
from portal.crypto.certificates import Identity
from portal.crypto.libcrypto import CryptoError
from portal.documents.intake.items import File
from portal.formats import limits

_SIGNATURE = re.compile(r"\.(?:sig|p7s|sgn|sign)(?:\.?[0-9]{1,2}| ?\([0-9]+\))?$")
_COPY = re.compile(r" ?\([0-9]+\)| [-—] (?:копия|copy)")
_LAST_WORD = re.compile(r"[._ -]+[^._ /-]*$")
_SERIAL = re.compile(r"\.[0-9]{1,2}$")
_ENDING = re.compile(r"\.[a-z][a-z0-9]{1,4}(?:[._ -]|$)")
_MOST_TRIED = 20
_COST_OF_A_TRIAL = 200_000
_LARGEST_SIGNATURE = 100_000


def pair_signatures(
    files: Sequence[tuple[str, bytes]], keys: Callable[[], Sequence[Identity]] = list
) -> list[File]:
    """Returns the files, each with its detached signatures.

    `a.xml.sig` or `a.sig` beside `a.xml` or `a.xml.enc` is its signature. Where names leave a
    doubt, a signature goes to the file that it really signs. `keys` open envelopes to find that
    out.
    """
    pairing = _Pairing(files, keys)
    beside: dict[int, list[tuple[str, bytes]]] = defaultdict(list)
    alone = set(range(len(files)))
    for index in pairing.signatures:
        if (owner := pairing.owner_of(index)) is not None:
            beside[owner].append(files[index])
            alone.remove(index)
    return [_with_signatures(File(*files[index]), beside[index]) for index in sorted(alone)]


def _with_signatures(file: File, signatures: list[tuple[str, bytes]]) -> File:
    if len(signatures) <= 1:
        return File(file.name, file.content, b"".join(each for _, each in signatures))
    joined = b"".join(
        armour.pem("CMS", der) for _, each in signatures for der in cms.find_all(each)
    )
    return File(file.name, file.content, joined or signatures[0][1], tuple(signatures))


class _Pairing:
    """Finds the file for each signature. Both are known by their indexes in the list of files."""

    def __init__(
        self, files: Sequence[tuple[str, bytes]], keys: Callable[[], Sequence[Identity]]
    ) -> None:
        self._files, self._keys = files, keys
        self._names = [name.lower() for name, _ in files]
        self._plain = lru_cache(maxsize=_MOST_TRIED)(self._decrypted)
        self._turns: Counter[str] = Counter()
        self._spare_bytes = limits.UNPACKED_BYTES
        self.signatures = {
            index: name
            for index, name in enumerate(self._names)
            if _SIGNATURE.search(name) or (len(files) > 1 and _is_detached(files[index][1]))
        }
        self._namesakes = Counter(self.signatures.values())
        self._others = [index for index in range(len(files)) if index not in self.signatures]
        self._by_name: dict[str, list[int]] = defaultdict(list)
        for index in self._others:
            self._by_name[self._names[index]].append(index)
        # A file that has exactly the name comes before one that has it with a further ending.
        for index in self._others:
            if stem := self._names[index].rpartition(".")[0]:
                self._by_name[stem].append(index)

    def owner_of(self, index: int) -> int | None:
        """Returns the index of the file to which a signature belongs, or None if there is none."""
        name, content = self._names[index], self._files[index][1]
        stem = _SIGNATURE.sub("", name)
        exact = self._by_name.get(stem, [])
        named = exact or next(filter(None, map(self._by_name.get, self._looser_names(stem))), [])
        # Files of one name most likely come in the order of their signatures.
        turn = self._turns[name] % (len(named) or 1)
        self._turns[name] += 1
        likely = named[turn : turn + 1]
        if not (der := cms.find(content)):
            return next(iter(likely), None)
        if not cms.looks_detached(der):
            # It is a document in itself, unless what it encloses lies beside it.
            return self._signed_by(der, named[:_MOST_TRIED])
        if len(exact) == 1 and self._namesakes[name] == 1:
            return exact[0]
        found = self._signed_by(der, [*likely, *named[:_MOST_TRIED], *self._others[:_MOST_TRIED]])
        # One that signs nothing stays with the file that it is named after, and is refused there.
        return next(iter(likely), None) if found is None else found

    def _looser_names(self, stem: str) -> Iterator[str]:
        """Yields other names to try for a signature's file.

        `a.xml (2)`, `a (2).xml`, `a.1` and `a.xml.Иванов` may all mean `a.xml`.
        """
        if stem in self._namesakes:
            return  # It signs another signature.
        stem = _COPY.sub("", stem)
        yield stem
        yield _SERIAL.sub("", stem)
        while (shorter := _LAST_WORD.sub("", stem)) != stem and _ENDING.search(shorter):
            stem = shorter
            yield stem

    def _signed_by(self, der: bytes, candidates: list[int]) -> int | None:
        """Returns the index of the first candidate that this signature really signs."""
        if not candidates:
            return None
        with suppress(CryptoError):
            message = cms.Message(der)
            for tried, index in enumerate(dict.fromkeys(candidates)):
                # The first guess is free. The rest are rationed, or many files would take hours.
                if tried:
                    self._spare_bytes -= len(self._files[index][1]) + _COST_OF_A_TRIAL
                    if self._spare_bytes < 0:
                        break
                if _signs(message, self._plain(index)):
                    return index
        return None

    def _decrypted(self, index: int) -> bytes:
        content = self._files[index][1]
        if (der := cms.find(content)) and cms.is_envelope(der) and (keys := self._keys()):
            with suppress(CryptoError):
                return cms.decrypt(der, keys)
        return content


def _signs(message: cms.Message, content: bytes) -> bool:
    try:
        return message.verify(content if message.is_detached else None).content == content
    except CryptoError:
        return False


def _is_detached(content: bytes) -> bool:
    der = cms.find(content) if len(content) <= _LARGEST_SIGNATURE else None
    return bool(der and cms.looks_detached(der))
