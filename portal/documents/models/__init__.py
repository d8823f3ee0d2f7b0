"""The two journals, and the drafts, uploads, mappings and maintenance that go with them."""

from portal.documents.models.downtime import Downtime
from portal.documents.models.incoming import (
    REPEAT,
    Attachment,
    Channel,
    Document,
    DocumentQuerySet,
    Status,
    Submission,
)
from portal.documents.models.mappings import TableMapping
from portal.documents.models.outgoing import Outgoing
from portal.documents.models.unsent import Draft, Upload

__all__ = [
    "REPEAT",
    "Attachment",
    "Channel",
    "Document",
    "DocumentQuerySet",
    "Downtime",
    "Draft",
    "Outgoing",
    "Status",
    "Submission",
    "TableMapping",
    "Upload",
]
