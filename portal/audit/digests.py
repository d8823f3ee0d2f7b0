"""Signs a daily digest of the ends of all hash chains, and audits the books against it.

Whoever owns the database can compute a chain anew, but cannot change a copy that is kept elsewhere.
"""

import json
from collections import defaultdict
from collections.abc import Iterator, Mapping
from datetime import date
from pathlib import Path

from django.conf import settings
from django.db import transaction
from django.db.models import Count, Max

from portal.audit import checks
from portal.audit.models import Digest
from portal.crypto import cms, keyring
from portal.crypto.libcrypto import CryptoError
from portal.data_folder import write_private
from portal.documents.models import Document, Outgoing
from portal.formats.values.spelling import show_date
from portal.mail import outbox

_JOURNALS: dict[str, type[Document | Outgoing]] = {"incoming": Document, "outgoing": Outgoing}


def folder() -> Path:
    return settings.DATA_FOLDER / "digests"


def issue(day: date) -> None:
    """Signs and stores the day's digest, copies it to the data folder and mails it."""
    facts = {
        "day": day.isoformat(),
        "chains": {
            each.name: [each.head.length, bytes(each.head.digest).hex()]
            for each in checks.chains()
            if each.head.length
        },
        "journals": {
            name: model.objects.aggregate(last=Max("id", default=0), count=Count("id"))
            for name, model in _JOURNALS.items()
        },
    }
    signed = cms.sign(json.dumps(facts, indent=1).encode(), keyring.signer())
    name = str(Digest.objects.create(day=day, content=signed))
    transaction.on_commit(lambda: _keep(name, signed), robust=True)
    if settings.AUDIT_EMAIL:
        context = {
            "text": "Храните этот файл вне портала: по нему проверяют журналы.",
            "has_files": False,
        }
        subject = f"Дайджест журналов за {show_date(day)}"
        outbox.write(settings.AUDIT_EMAIL, subject, "mail/notice.txt", context, {name: signed})


def _keep(name: str, signed: bytes) -> None:
    folder().mkdir(mode=0o700, parents=True, exist_ok=True)
    write_private(folder() / name, signed)


def known() -> dict[str, bytes]:
    """Returns the digests in the database and their copies in the data folder, by name."""
    stored = {f"stored {each}": bytes(each.content) for each in Digest.objects.order_by("day")}
    return stored | {str(path): path.read_bytes() for path in sorted(folder().glob("*.p7s"))}


def audit(digests: Mapping[str, bytes]) -> Iterator[str]:
    """Yields all that is wrong with the books, including where they contradict these digests."""
    signed_heads: dict[str, dict[int, set[bytes]]] = defaultdict(lambda: defaultdict(set))
    counts = set()
    for name, signed in digests.items():
        try:
            facts = json.loads(cms.Message(cms.find(signed) or b"").verify().content)
            chains, journals = facts["chains"], facts["journals"]
        except (CryptoError, ValueError, KeyError, TypeError):
            yield f"{name} is not an intact signed digest."
            continue
        for chain, (length, digest) in chains.items():
            signed_heads[chain][length].add(bytes.fromhex(digest))
        counts |= {(journal, each["last"], each["count"]) for journal, each in journals.items()}
    for journal, last, count in sorted(counts):
        if (left := _JOURNALS[journal].objects.filter(id__lte=last).count()) < count:
            yield (
                f"The {journal} journal had {count} documents up to number {last}, and has {left}."
            )
    yield from checks.findings(signed_heads)
