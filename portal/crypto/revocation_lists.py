"""Reads revocation lists (CRLs), and records what they say."""

import ctypes
import hashlib
from datetime import datetime, timedelta
from functools import cached_property

from django.db import transaction
from django.db.models import Q

from portal.crypto import armour, libcrypto, x509
from portal.crypto.certificates import Certificate
from portal.crypto.libcrypto import CryptoError, Owned, api
from portal.crypto.models import Authority, Revocation
from portal.formats.problems import Refusal, Rule, quoted
from portal.formats.values.formatting import moment
from portal.workdays import clock

NO_LIST = Rule("revocation_list.unreadable", "В файле нет списка отозванных сертификатов (CRL).")
FOREIGN_LIST = Rule(
    "revocation_list.unknown_issuer",
    "Список не подписан ни одним из известных удостоверяющих центров. Сначала добавьте центр.",
)
OLD_LIST = Rule("revocation_list.old", "Для центра {name} уже загружен более новый список.")
FUTURE_LIST = Rule(
    "revocation_list.future", "Список датирован {moment}, а это время еще не наступило."
)

_CLOCKS_DIFFER_BY = timedelta(minutes=15)
# RFC 5280, 5.3.1.
_HOLD, _REMOVE_FROM_LIST = 6, 8
_BATCH, _UNKNOWN_SCOPE = 5000, "unknown"


class RevocationList:
    """A parsed revocation list, which is either complete or a delta."""

    def __init__(self, data: bytes) -> None:
        try:
            self._handle = libcrypto.decode("X509_CRL", next(iter(armour.blocks(data)), b""))
        except CryptoError:
            raise Refusal(NO_LIST()) from None
        if (issued_at := x509.moment(api().X509_CRL_get0_lastUpdate(self._handle))) is None:
            raise Refusal(NO_LIST())
        self.issued_at: datetime = issued_at
        self.expires_at = x509.moment(api().X509_CRL_get0_nextUpdate(self._handle))
        self.is_delta = bool(self._extension(b"deltaCRL"))
        self.digest = hashlib.sha256(data).hexdigest()
        # RFC 5280, 5.2.5: a list may cover only some of its authority's certificates.
        point = self._extension(b"issuingDistributionPoint")
        self.scope = hashlib.sha256(point).hexdigest()[:16] if point else ""
        # The number follows its tag and length.
        self.order = [
            int(issued_at.timestamp()),
            int.from_bytes(self._extension(b"crlNumber")[2:32]),
        ]
        self.series = f"{'delta' if self.is_delta else 'complete'} {self.scope}"

    def _extension(self, name: bytes) -> bytes:
        if (at := api().X509_CRL_get_ext_by_NID(self._handle, api().OBJ_sn2nid(name), -1)) < 0:
            return b""
        return x509.content(api().X509_EXTENSION_get_data(api().X509_CRL_get_ext(self._handle, at)))

    def is_outdated_for(self, authority: Authority) -> bool:
        """Checks whether the authority has a newer list that replaces this one.

        A delta lists only changes, so a newer delta does not replace a complete list.
        """
        rivals = map(authority.newest_lists.get, (self.series, f"complete {self.scope}"))
        return any(each and self.order < each[:2] for each in rivals)

    def is_signed_by(self, issuer: Certificate) -> bool:
        if not x509.same_name(api().X509_CRL_get_issuer(self._handle), issuer.subject_name):
            return False
        key = issuer.public_key
        return bool(key) and libcrypto.succeeded(api().X509_CRL_verify(self._handle, key))

    @cached_property
    def reasons(self) -> dict[str, int]:
        """Returns the reason code of each listed certificate, by its serial number."""
        entries = api().X509_CRL_get_REVOKED(self._handle)
        return {
            x509.serial(api().X509_REVOKED_get0_serialNumber(entry)): _reason(entry)
            for entry in (libcrypto.items(entries) if entries else ())
        }


def _reason(entry: int) -> int:
    found = api().X509_REVOKED_get_ext_d2i(
        entry, api().OBJ_sn2nid(b"CRLReason"), ctypes.byref(ctypes.c_int()), None
    )
    return int(api().ASN1_ENUMERATED_get(Owned(found, api().ASN1_STRING_free))) if found else 0


@transaction.atomic
def add(data: bytes) -> RevocationList:
    """Checks a list, and applies it to the authority that signed it.

    An authority that was certified several times on one key has one list for all its certificates.
    """
    listed = RevocationList(data)
    known = Authority.objects.select_for_update().order_by("id")
    if not (copies := [each for each in known if listed.is_signed_by(each.certificate)]):
        raise Refusal(FOREIGN_LIST())
    # It would shut out every true list until then. A sandbox's clock may be far from the real one.
    if listed.issued_at > max(clock.now(), clock.real_now()) + _CLOCKS_DIFFER_BY:
        raise Refusal(FUTURE_LIST(moment=moment(listed.issued_at)))
    for authority in copies:
        if listed.is_outdated_for(authority):
            raise Refusal(OLD_LIST(name=quoted(str(authority))))
    for authority in copies:
        _apply(listed, authority)
    return listed


def _apply(listed: RevocationList, authority: Authority) -> None:
    """Stores the list's entries. A revocation is permanent, and for a hold the latest list wins."""
    reasons, holds = listed.reasons, authority.revocations.filter(on_hold=True)
    outdated = holds.exclude(listed_at__gt=listed.issued_at)
    if listed.is_delta:
        outdated.filter(serial__in=reasons).delete()
    else:
        # An earlier release kept no scope.
        outdated.filter(Q(scope=listed.scope) | Q(scope=_UNKNOWN_SCOPE)).delete()
    known = dict(authority.revocations.values_list("serial", "on_hold"))
    new = [
        Revocation(
            authority=authority,
            serial=serial,
            on_hold=reason in (_HOLD, _REMOVE_FROM_LIST),
            is_lifted=reason == _REMOVE_FROM_LIST,
            listed_at=listed.issued_at,
            scope=listed.scope,
        )
        for serial, reason in reasons.items()
        if serial not in known or (known[serial] and reason not in (_HOLD, _REMOVE_FROM_LIST))
    ]
    holds.filter(serial__in=[each.serial for each in new if each.serial in known]).delete()
    Revocation.objects.bulk_create(new, batch_size=_BATCH)
    authority.newest_lists[listed.series] = [*listed.order, listed.digest]
    if not authority.list_issued_at or authority.list_issued_at <= listed.issued_at:
        authority.list_issued_at, authority.list_expires_at = listed.issued_at, listed.expires_at
    authority.save()
