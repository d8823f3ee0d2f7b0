"""Defines the register itself: positions and their records (section 5)."""

from collections.abc import Sequence
from datetime import UTC
from typing import Any, Self

from django.db import models
from django.db.models import Exists, OuterRef, Q

from otcregistry import REGULATION
from otcregistry.documents.codes import PRODUCT_TYPES
from otcregistry.documents.common import PRODUCT_TYPE
from otcregistry.documents.requests import REPORT, REQUESTS
from otcregistry.rules import products
from otcregistry.rules.lifecycle import STATE_WORDS
from portal.books import bulk
from portal.books.models import ChainedEntry
from portal.books.triggers import append_only, never_removed
from portal.documents.models import Document
from portal.formats.declaring.fields import Values
from portal.parties.actors import Actor
from portal.parties.models import Organisation
from portal.web.search import Joined, Key, Query, trigram_index

STATES = [(state.value, word.capitalize()) for state, word in STATE_WORDS.items()]

# This gives the column of a record for each field that all product types share.
COLUMNS = {
    "ContractNumber": "contract_number",
    "ContractDate": "contract_date",
    "AppendixNumber": "appendix_number",
    "AppendixDate": "appendix_date",
    "ExtraDocument": "extra_document",
    "ExtraDocumentDate": "extra_document_date",
    "NoticeNumber": "notice_number",
    "ContractorName": "contractor_name",
    "ContractorINN": "contractor_inn",
    "ContractorResidence": "contractor_residence",
    "ManufacturerName": "manufacturer_name",
    "ManufacturerINN": "manufacturer_inn",
    "ManufacturerResidence": "manufacturer_residence",
    "PurchaserName": "purchaser_name",
    "PurchaserINN": "purchaser_inn",
    "PurchaserResidence": "purchaser_residence",
    "Interdependency": "interdependency",
    "Affiliation": "affiliation",
    "ParentOTCContractID": "parent_id",
    "ProductType": "product_type",
    "Product": "product",
    "ProductionPlace": "production_place",
    "ShipmentPlace": "shipment_place",
    "Basis": "basis",
    "Price": "price",
    "PriceDate": "price_date",
    "Amount": "amount",
    "TransportPrice": "transport_price",
    "TransportPriceDate": "transport_price_date",
    "TransportType": "transport_type",
    "SupplyDate": "supply_date",
    "DestinationState": "destination_state",
}

# Together they name the paper in which a lot was agreed.
DOCUMENT_COLUMNS = ("contract_number", "appendix_number", "extra_document")

_SEARCHED = Joined(
    "contract_number", "appendix_number", "product", "basis",
    "contractor_name", "manufacturer_name", "purchaser_name",
    "contractor_inn", "manufacturer_inn", "purchaser_inn",
)  # fmt: skip


class Position(models.Model):
    """Stands for one product of one contract. Its state follows from its last record."""

    contractor = models.ForeignKey(Organisation, models.PROTECT, related_name="+", db_index=False)
    state = models.CharField(max_length=10, choices=STATES)
    last_number = models.PositiveIntegerField()
    lacks_transport_price = models.BooleanField(default=False)

    class Meta:
        indexes = [
            models.Index(
                fields=["state", "id"], condition=~Q(state="active"), name="position_ended"
            ),
            models.Index(
                fields=["contractor", "id"],
                condition=Q(lacks_transport_price=True, state="active"),
                name="position_unpriced",
            ),
        ]
        triggers = [never_removed()]

    def __str__(self) -> str:
        return str(self.pk)


class RecordQuerySet(models.QuerySet["Record"]):
    """Holds the access rule for records, and the queries that pages share."""

    def visible_to(self, actor: Actor) -> Self:
        """Applies clause 6.2. Every page, route and export of the register starts here."""
        return self.filter(actor.reach(REGULATION, "contractor", "sender"))

    def latest_of_each(self) -> Self:
        """Keeps the last of these records for each position (5.5)."""
        later = self.filter(position=OuterRef("position"), number__gt=OuterRef("number"))
        return self.filter(~Exists(later))

    def matching(self, query: Query) -> Self:
        return self.filter(query.within_stored("search_key") | query.numbers("position"))


class Record(ChainedEntry):
    """Holds one entry of the register (5.2): a full snapshot of a position after a document."""

    position = models.ForeignKey(Position, models.PROTECT, related_name="records", db_index=False)
    number = models.PositiveIntegerField()
    contractor = models.ForeignKey(Organisation, models.PROTECT, related_name="+", db_index=False)
    sender = models.ForeignKey(Organisation, models.PROTECT, related_name="+", db_index=False)
    document = models.OneToOneField(Document, models.PROTECT, related_name="+")
    operation = models.CharField(max_length=30)
    state = models.CharField(max_length=10, choices=STATES)
    received_at = models.DateTimeField()
    recorded_at = models.DateTimeField()
    missed_deadline = models.DateField(null=True)

    # An empty element is NULL whatever its type.
    contract_number = models.CharField(max_length=50)
    contract_date = models.DateField()
    appendix_number = models.CharField(max_length=50, null=True)
    appendix_date = models.DateField(null=True)
    extra_document = models.CharField(max_length=100, null=True)
    extra_document_date = models.DateField(null=True)
    notice_number = models.CharField(max_length=50, null=True)
    contractor_name = models.CharField(max_length=500)
    contractor_inn = models.CharField(max_length=50)
    contractor_residence = models.SmallIntegerField()
    manufacturer_name = models.CharField(max_length=500)
    manufacturer_inn = models.CharField(max_length=50, null=True)
    manufacturer_residence = models.SmallIntegerField()
    purchaser_name = models.CharField(max_length=500)
    purchaser_inn = models.CharField(max_length=50, null=True)
    purchaser_residence = models.SmallIntegerField()
    interdependency = models.SmallIntegerField()
    affiliation = models.SmallIntegerField()
    parent = models.ForeignKey(Position, models.PROTECT, null=True, related_name="+")
    product_type = models.SmallIntegerField()
    product = models.CharField(max_length=500)
    production_place = models.CharField(max_length=500)
    shipment_place = models.CharField(max_length=500)
    basis = models.CharField(max_length=500)
    price = models.DecimalField(max_digits=18, decimal_places=2)
    price_date = models.DateField()
    amount = models.DecimalField(max_digits=18, decimal_places=4)
    transport_price = models.DecimalField(max_digits=18, decimal_places=2, null=True)
    transport_price_date = models.DateField(null=True)
    transport_type = models.SmallIntegerField()
    supply_date = models.DateField()
    destination_state = models.CharField(max_length=3, null=True)
    # This holds the product type's own fields by element name, with decimals as strings.
    details = models.JSONField()
    search_key = models.GeneratedField(
        expression=Key(_SEARCHED), output_field=models.TextField(), db_persist=True
    )

    objects = RecordQuerySet.as_manager()

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["position", "number"], name="record_number_once"),
            models.UniqueConstraint(
                fields=["contractor", "chain_number"], name="record_chain_link"
            ),
        ]
        indexes = [
            models.Index(fields=["contractor", "position"], name="record_by_contractor"),
            models.Index(fields=["sender", "position"], name="record_by_sender"),
            models.Index(fields=["contractor", "contract_number"], name="record_by_contract"),
            models.Index(fields=["product_type", "position"], name="record_by_product"),
            models.Index(
                fields=["position"], condition=Q(missed_deadline__isnull=False), name="record_late"
            ),
            models.Index(fields=["contract_date", "position"], name="record_by_date"),
            # With the contractor and the ID in place of the INN and the chain's number, the planner
            # may prefer another index to these two, and read the whole register.
            models.Index(
                Key(Joined(*DOCUMENT_COLUMNS)),
                *("contractor_inn", "price_date", "price", "amount", "supply_date", "chain_number"),
                name="record_by_terms",
            ),
            models.Index(
                fields=["contractor_inn", "product_type", "chain_number"], name="record_by_goods"
            ),
            trigram_index("search_key", name="record_search"),
        ]
        triggers = [append_only()]

    def __str__(self) -> str:
        return f"{self.position_id}/{self.number}"

    @classmethod
    def from_values(cls, values: Values, **facts: Any) -> Self:
        """Makes an unsaved record of a position's values. `facts` gives its other columns."""
        group = REPORT.variants.get(PRODUCT_TYPE.of(values))
        details = {field.name: values[field.name] for field in group.fields} if group else {}
        columns = {column: values[name] for name, column in COLUMNS.items()}
        return bulk.new(cls, **columns, details=REPORT.dump(details), **facts)

    @property
    def values(self) -> dict[str, Any]:
        """Returns the position's values by element name, in the order of Table 1."""
        common = {name: getattr(self, column) for name, column in COLUMNS.items()}
        details = REPORT.load(self.details)
        return common | {field.name: details[field.name] for field in REPORT.fields_in(details)}

    @property
    def operation_title(self) -> str:
        return REQUESTS[self.operation].title

    @property
    def product_title(self) -> str:
        return PRODUCT_TYPES.labels[self.product_type]

    @property
    def unit(self) -> str:
        return products.unit(self.product_type)

    def sealed_facts(self) -> Sequence[Any]:
        times = [
            moment.astimezone(UTC).isoformat() for moment in (self.received_at, self.recorded_at)
        ]
        columns = (getattr(self, column) for column in ("missed_deadline", *COLUMNS.values()))
        return [
            [self.position_id, self.number, self.contractor_id, self.sender_id, self.document_id],
            [self.operation, self.state, *times],
            [None if value is None else str(value) for value in columns],
            self.details,
        ]
