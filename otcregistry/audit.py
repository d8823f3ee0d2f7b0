"""Checks the register for the audit, and names its tables in the journal of staff."""

from collections.abc import Iterator

from django.db.models import Exists, OuterRef, Q

from otcregistry import REGULATION
from otcregistry.documents.requests import REQUESTS
from otcregistry.models import Position, Record
from portal.audit import checks
from portal.documents.models import Document, Status


def chains() -> Iterator[checks.Chain]:
    """Yields each contractor's hash chain of records."""
    return checks.by_organisation(REGULATION, Record.objects.all(), "contractor")


def check_positions() -> Iterator[str]:
    """Yields a finding wherever positions, records and executed documents disagree."""
    records = Record.objects.filter(position=OuterRef("pk"))
    last = records.filter(
        number=OuterRef("last_number"), state=OuterRef("state"), contractor=OuterRef("contractor")
    )
    later = records.filter(number__gt=OuterRef("last_number"))
    unpriced = Exists(last.filter(transport_price=None))
    wrong = ~Exists(last) | Exists(later) | ~Q(lacks_transport_price=unpriced)
    for position in Position.objects.filter(wrong):
        yield f"OTC position {position} does not follow from its records."
    executed = Document.objects.filter(kind__in=REQUESTS, status=Status.EXECUTED, repeat_of=None)
    unrecorded = executed.filter(~Exists(Record.objects.filter(document=OuterRef("pk"))))
    for id in unrecorded.values_list("id", flat=True):
        yield f"Document {id} was executed, but has no record in the OTC register."
    for id in Record.objects.exclude(document__status=Status.EXECUTED).values_list(
        "document", flat=True
    ):
        yield f"Document {id} has a record in the OTC register, but was not executed."


TABLE_LABELS = {
    "otcregistry.Disclosure": "Предоставление сведений",
    "otcregistry.FigureRevision": "Пересмотр сводного показателя",
    "otcregistry.Handover": "Вручение выписки",
    "otcregistry.InformationRequest": "Запрос сведений из реестра",
    "otcregistry.MonthlyFigure": "Сводный показатель реестра",
    "otcregistry.Position": "Позиция реестра",
    "otcregistry.Record": "Запись реестра",
}
COLUMN_LABELS = {
    "contractor": "Чьи договоры",
    "mandate": "Доверенность",
    "received_on": "Получен",
    "requester": "Кто запросил",
}
