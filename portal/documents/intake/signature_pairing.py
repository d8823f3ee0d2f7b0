"""Which signatures, in an archive or a letter, belong to which files."""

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
    """`a.xml.sig` or `a.sig` beside `a.xml` or `a.xml.enc` is its signature.

    Where names leave a doubt, a signature goes to the file that it signs, for which `keys` open
    envelopes.
    """
    pairing = _Pairing(files, keys)
    beside: dict[int, list[tuple[str, bytes]]] = defaultdict(list)
    alone = set(range(len(files)))
    for index in pairing.signatures:
        if (owner := pairing.owner_of(index)) is not None:
            beside[owner].append(files[index])
            alone.remove(index)
    return [_with(File(*files[index]), beside[index]) for index in sorted(alone)]


def _with(file: File, signatures: list[tuple[str, bytes]]) -> File:
    if len(signatures) <= 1:
        return File(file.name, file.content, b"".join(each for _, each in signatures))
    joined = b"".join(
        armour.pem("CMS", der) for _, each in signatures for der in cms.find_all(each)
    )
    return File(file.name, file.content, joined or signatures[0][1], tuple(signatures))


class _Pairing:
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
        # A file that is called just so comes before one that has an ending besides.
        for index in self._others:
            if stem := self._names[index].rpartition(".")[0]:
                self._by_name[stem].append(index)

    def owner_of(self, index: int) -> int | None:
        name, content = self._names[index], self._files[index][1]
        stem = _SIGNATURE.sub("", name)
        exact = self._by_name.get(stem, [])
        named = exact or next(filter(None, map(self._by_name.get, self._looser(stem))), [])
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

    def _looser(self, stem: str) -> Iterator[str]:
        """`a.xml (2)`, `a (2).xml`, `a.1` and `a.xml.Иванов` may all mean `a.xml`."""
        if stem in self._namesakes:
            return  # it signs another signature
        yield (stem := _COPY.sub("", stem))
        yield _SERIAL.sub("", stem)
        while (stem := _LAST_WORD.sub("", longer := stem)) != longer and _ENDING.search(stem):
            yield stem

    def _signed_by(self, der: bytes, candidates: list[int]) -> int | None:
        if not candidates:
            return None
        with suppress(CryptoError):
            message = cms.Message(der)
            for tried, index in enumerate(dict.fromkeys(candidates)):
                # The first guess is free. The rest are rationed, or many files would take hours.
                self._spare_bytes -= (len(self._files[index][1]) + _COST_OF_A_TRIAL) * bool(tried)
                if tried and self._spare_bytes < 0:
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
