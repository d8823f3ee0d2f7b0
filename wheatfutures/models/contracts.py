"""What the exchange has decided and published."""

from datetime import date

from django.db import models

from portal.books.triggers import never_removed
from portal.documents.models import Document
from portal.workdays.calendar import Calendar
from wheatfutures.documents.decisions import DECISIONS
from wheatfutures.models.hours import DeliveryCalendar
from wheatfutures.rules.codes import REGIONS, Code
from wheatfutures.rules.timetable import Timetable


class Contract(models.Model):
    """A futures contract that the exchange has listed, such as W3EXU-3.26."""

    class State(models.TextChoices):
        """A contract is traded, then waits for pairing, and then is paired."""

        TRADED = "traded", "Торгуется"
        EXPIRED = "expired", "Торги закончены"
        PAIRED = "paired", "Контрагенты определены"

    code = models.CharField(max_length=12, unique=True)
    listing = models.OneToOneField(Document, models.PROTECT, related_name="+")
    first_day = models.DateField()
    first_time = models.TimeField(null=True)
    state = models.CharField(max_length=10, choices=State, default=State.TRADED)
    # These are the latest settlement price, price limit and guarantee margin.
    price = models.DecimalField(max_digits=9, decimal_places=2)
    price_limit = models.PositiveIntegerField()
    margin = models.DecimalField(max_digits=11, decimal_places=2)
    # These two are empty while the days follow the calendar, which may still change.
    fixed_last_day = models.DateField(null=True)
    fixed_pairing_day = models.DateField(null=True)
    is_delivery_cancelled = models.BooleanField(default=False)

    class Meta:
        triggers = [never_removed()]

    def __str__(self) -> str:
        return self.code

    @property
    def parts(self) -> Code:
        return Code.parse(self.code)

    @property
    def goods(self) -> str:
        return f"Мягкая пшеница {self.parts.grade} класса"

    @property
    def region(self) -> str:
        return REGIONS[self.parts.region]

    def timetable(self, calendar: Calendar) -> Timetable:
        """Returns its deadlines. Until it is paired, an outage at that hour moves them all."""
        last = self.fixed_last_day or self.parts.last_day(calendar)
        pairing_day = max(calendar.shift(last, 1), self.fixed_pairing_day or last)
        hours = DeliveryCalendar.of(calendar).hours
        while self.state != self.State.PAIRED and hours.spoilt(hours.pairs(pairing_day)):
            pairing_day = calendar.shift(pairing_day, 1)
        return Timetable(calendar, last, pairing_day, hours)

    def is_traded_on(self, day: date, calendar: Calendar) -> bool:
        return self.first_day <= day <= self.timetable(calendar).last_day


class Decision(models.Model):
    """A special decision of the exchange about a contract (8.1)."""

    contract = models.ForeignKey(Contract, models.PROTECT, related_name="decisions")
    document = models.OneToOneField(Document, models.PROTECT, related_name="+")
    type = models.CharField(max_length=10, choices=DECISIONS)
    published_on = models.DateField()
    effective_on = models.DateField()
    day = models.DateField(null=True)
    price = models.DecimalField(max_digits=9, decimal_places=2, null=True)
    text = models.TextField()
    applied_at = models.DateTimeField(null=True)

    class Meta:
        triggers = [never_removed()]

    def __str__(self) -> str:
        return f"{self.contract_id}: {self.type}"


class Elevator(models.Model):
    """An elevator at which wheat is delivered, with its premium to the price (2.10)."""

    name = models.CharField("Наименование", max_length=300)
    region = models.CharField("Федеральный округ", max_length=1, choices=REGIONS)
    address = models.CharField("Адрес", max_length=500)
    premium = models.DecimalField(max_digits=8, decimal_places=2)
    is_accredited = models.BooleanField("Аккредитован", default=True)

    def __str__(self) -> str:
        return self.name
