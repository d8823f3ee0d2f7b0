"""Finds issued reports, and packs them into a ZIP."""

import zipfile
from collections.abc import Iterable
from typing import IO

from django.db import transaction
from django.db.models import Q, QuerySet

from portal.documents.models import Outgoing
from portal.parties.actors import Actor
from tradereports import REGULATION


def visible_to(actor: Actor) -> QuerySet[Outgoing]:
    return Outgoing.objects.visible_to(actor).filter(regulation=REGULATION)


def in_section(reports: QuerySet[Outgoing], section: str) -> QuerySet[Outgoing]:
    """Keeps the reports of one section, and the bulletin, which covers every section."""
    return reports.filter(Q(filename__startswith=f"{section}_") | Q(recipient=None))


@transaction.atomic
def pack(out: IO[bytes], files: Iterable[tuple[str, bytes | memoryview]]) -> None:
    with zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files:
            archive.writestr(name, bytes(content))
