"""Defines the tables of instruments, trading days, quotes and dated rates."""

from functools import cached_property
from typing import Any, Self

from django.db import models
from django.db.models import Exists, OuterRef

from portal.books.triggers import append_only
from portal.documents.models import Document
from portal.formats.declaring.types import Number
from portal.market.columns import SECTIONS
from portal.market.tables import INSTRUMENTS
from portal.parties.models import Organisation
from portal.wiring.registry import registry

SECTION_CHOICES = list(SECTIONS.labels.items())


class Instrument(models.Model):
    """Describes one entry of the catalogue: a product, its delivery basis and its lot."""

    code = models.CharField(max_length=20, unique=True)
    section = models.CharField(max_length=10, choices=SECTION_CHOICES)
    name = models.CharField(max_length=500)
    basis = models.CharField(max_length=500)
    unit = models.CharField(max_length=50)
    # A published bulletin gives neither of these two.
    specification = models.CharField(max_length=500, blank=True)
    lot = models.PositiveIntegerField(null=True)
    # This holds the optional columns of `instruments`.
    more = models.JSONField(default=dict)

    def __str__(self) -> str:
        return self.code

    @property
    def values(self) -> dict[str, Any]:
        """Returns the values that are known, by their column names in `instruments`."""
        columns = {
            "icode": self.code,
            "scode": self.section,
            "iname": self.name,
            "ispec": self.specification,
            "deli_base": self.basis,
            "measure_unit": self.unit,
            "lot": self.lot,
        }
        filled = {name: value for name, value in columns.items() if value}
        return filled | INSTRUMENTS.format.load(self.more)


class TradingDay(models.Model):
    """Marks a day that was loaded, with its trades or as a published bulletin."""

    date = models.DateField(primary_key=True)

    def __str__(self) -> str:
        return str(self.date)


class DayVersionQuerySet(models.QuerySet["DayVersion"]):
    """Picks among the versions of days."""

    def current(self) -> Self:
        """Keeps the latest version of each day."""
        later = DayVersion.objects.filter(date=OuterRef("date"), number__gt=OuterRef("number"))
        return self.filter(~Exists(later))


class DayVersion(models.Model):
    """Records one loading of a day's bids and trades. A correction is the next version."""

    date = models.DateField()
    number = models.PositiveIntegerField()
    document = models.OneToOneField(Document, models.PROTECT, related_name="+")
    digest = models.CharField(max_length=64)
    # This keeps the instruments of its bids by code, as they then were; the catalogue changes.
    catalogue = models.JSONField()
    bid_count = models.PositiveIntegerField()
    trade_count = models.PositiveIntegerField()

    objects = DayVersionQuerySet.as_manager()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["date", "number"], name="day_version_once")]
        triggers = [append_only()]

    def __str__(self) -> str:
        return f"{self.date}, version {self.number}"

    @cached_property
    def instruments(self) -> dict[str, dict[str, Any]]:
        return {code: INSTRUMENTS.format.load(each) for code, each in self.catalogue.items()}


class Client(models.Model):
    """Records what was known of a participant's client on a day when it bid, by column name."""

    version = models.ForeignKey(DayVersion, models.PROTECT, related_name="+", db_index=False)
    firm = models.ForeignKey(Organisation, models.PROTECT, related_name="+", db_index=False)
    code = models.CharField(max_length=12)
    particulars = models.JSONField()

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["code", "firm", "version"], name="client_once")
        ]
        triggers = [append_only()]

    def __str__(self) -> str:
        return self.code


class Bid(models.Model):
    """Records a bid to buy or to sell, in one version of a day."""

    version = models.ForeignKey(DayVersion, models.PROTECT, related_name="bids", db_index=False)
    number = models.BigIntegerField()
    time = models.TimeField()
    firm = models.ForeignKey(Organisation, models.PROTECT, related_name="+", db_index=False)
    instrument = models.ForeignKey(Instrument, models.PROTECT, related_name="+", db_index=False)
    direction = models.CharField(max_length=1)
    is_addressed = models.BooleanField()
    is_registered = models.BooleanField()
    price = models.BigIntegerField()
    lots = models.PositiveIntegerField()
    filled_lots = models.PositiveIntegerField()
    trader = models.CharField(max_length=12)
    register = models.CharField(max_length=20)
    # This holds the other filled columns of `bids`, with its client's particulars.
    more = models.JSONField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["version", "number"], name="bid_once")]
        triggers = [append_only()]

    def __str__(self) -> str:
        return str(self.number)


class Trade(models.Model):
    """Records a trade between two bids, in one version of a day."""

    version = models.ForeignKey(DayVersion, models.PROTECT, related_name="trades", db_index=False)
    number = models.BigIntegerField()
    time = models.TimeField()
    buy_bid = models.ForeignKey(Bid, models.PROTECT, related_name="+", db_index=False)
    sell_bid = models.ForeignKey(Bid, models.PROTECT, related_name="+", db_index=False)
    instrument = models.ForeignKey(Instrument, models.PROTECT, related_name="+", db_index=False)
    is_addressed = models.BooleanField()
    price = models.BigIntegerField()
    amount = models.PositiveIntegerField()
    vat_rate = models.PositiveSmallIntegerField()
    fee = models.DecimalField(max_digits=24, decimal_places=2)
    controller = models.ForeignKey(
        Organisation, models.PROTECT, null=True, related_name="+", db_index=False
    )
    # These are empty if neither the trade nor its section's terms give them.
    settlement_date = models.DateField(null=True)
    provision_date = models.DateField(null=True)
    delivery_date = models.DateField(null=True)
    # This holds the other filled columns of `trades`.
    more = models.JSONField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["version", "number"], name="trade_once")]
        triggers = [append_only()]

    def __str__(self) -> str:
        return str(self.number)


class Quote(models.Model):
    """Holds an instrument's line of a day's bulletin, named as in TR_SUMMARY.

    An absent figure is NULL.
    """

    instrument = models.ForeignKey(
        Instrument, models.PROTECT, related_name="quotes", db_index=False
    )
    date = models.DateField(db_index=True)
    # It is true for a line taken from a published bulletin, and not computed from loaded trades.
    published = models.BooleanField()
    amnt = models.BigIntegerField(null=True)
    amnt_cash = models.DecimalField(max_digits=24, decimal_places=0, null=True)
    deal_quant = models.BigIntegerField(null=True)
    price_min = models.BigIntegerField(null=True)
    price_awt = models.BigIntegerField(null=True)
    price_max = models.BigIntegerField(null=True)
    price_market = models.BigIntegerField(null=True)
    price_ch = models.BigIntegerField(null=True)
    price_ch_prct = models.DecimalField(max_digits=24, decimal_places=2, null=True)
    pr_best_offer = models.BigIntegerField(null=True)
    pr_best_ask = models.BigIntegerField(null=True)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["instrument", "date"], name="quote_once")]

    def __str__(self) -> str:
        return f"{self.instrument_id} on {self.date}"


def rate_names() -> list[tuple[str, str]]:
    return [(name, title) for name, (title, _) in registry.rates.items()]


class Rate(models.Model):
    """Holds a tariff or a term, in force from its date until the next row of the same name."""

    class Name(models.TextChoices):
        """Names the market's own rates. Apps add theirs in their manifests."""

        VAT = "vat", "Общая ставка НДС, %"
        FEE = "fee", "Биржевой сбор, % от стоимости"
        SETTLEMENT = "settlement", "Начало расчетов, рабочих дней после сделки"
        PROVISION = "provision", "Обеспечение оплаты, рабочих дней после сделки"
        DELIVERY = "delivery", "Окончание поставки, календарных дней после сделки"

    name = models.CharField(max_length=20, choices=rate_names)
    # A row with no section applies to every section that has no row of its own.
    section = models.CharField(max_length=10, choices=SECTION_CHOICES, blank=True)
    valid_from = models.DateField()
    value = models.DecimalField(max_digits=15, decimal_places=6)

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["name", "section", "valid_from"], name="rate_once")
        ]

    def __str__(self) -> str:
        return f"{self.name} from {self.valid_from}"


# These are the types in which staff enter a rate.
PERCENT, DAYS, ROUBLES = Number(8, 6, percent=True), Number(3), Number(11, 2, money=True)
