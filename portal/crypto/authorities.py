"""Builds the chains from a certificate up through the authorities that staff have added."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence

from portal.crypto import certificates, x509
from portal.crypto.certificates import Certificate

Chain = tuple[Certificate, ...]

# A message may enclose any number of certificates that certify each other.
_MOST_ENCLOSED, _MOST_STEPS = 30, 500


class Authorities:
    """The known authorities: those that staff trust, and those that they have dropped."""

    def __init__(self, trusted: Iterable[Certificate], dropped: Iterable[Certificate]) -> None:
        self._trusted, self._dropped = set(trusted), set(dropped)
        self._dropped_keys = {each.key_bytes for each in self._dropped}
        self._by_name: dict[int, list[Certificate]] = defaultdict(list)
        for each in sorted(self._trusted | self._dropped, key=lambda each: each.der):
            self._by_name[x509.name_hash(each.subject_name)].append(each)

    def chains(self, leaf: Certificate, enclosed: Sequence[Certificate] = ()) -> list[Chain]:
        """Returns the chains that OpenSSL accepts, dates apart, and that have no dropped authority.

        A renewed or cross-certified authority gives several. Each goes on to the highest authority
        that we know, since revoking that one's certificate ends trust in all under it.
        """
        steps = iter(range(_MOST_STEPS))
        found = self._climb((leaf,), enclosed[:_MOST_ENCLOSED], steps)
        if next(steps, None) is None:
            return []
        return [
            chain
            for chain in found
            if not any(map(self._is_dropped, chain))
            and certificates.chain(leaf, chain[1:-1], chain[-1:])
        ]

    def _climb(
        self, chain: Chain, enclosed: Sequence[Certificate], steps: Iterator[int]
    ) -> list[Chain]:
        """Returns every extension of the chain that ends at a known authority.

        Each call uses up one of `steps`, which bounds the whole search.
        """
        top = chain[-1]
        if next(steps, None) is None:
            return []
        named = self._by_name.get(x509.name_hash(top.issuer_name), ())
        higher = [
            longer
            for issuer in (() if top.is_self_signed else dict.fromkeys((*named, *enclosed)))
            if issuer not in chain and certificates.is_issued_by(top, issuer)
            for longer in self._climb((*chain, issuer), enclosed, steps)
        ]
        return higher or ([chain] if top in self._trusted or top in self._dropped else [])

    def _is_dropped(self, link: Certificate) -> bool:
        """Checks for a dropped authority's key, unless staff trust this very certificate."""
        return link.key_bytes in self._dropped_keys and link not in self._trusted
