"""The functions and lists with which apps registered themselves before there were manifests.

They are reached only by their old names, through `moved.py`. Each passes on to the registry.
"""

from collections.abc import Callable, Iterable, Iterator, MutableMapping
from dataclasses import replace
from datetime import date, datetime, time
from typing import Any, NoReturn

from django.dispatch import receiver

from portal.background import jobs, uptime
from portal.background.duties import Duty
from portal.banking.books import Book
from portal.banking.reversals import NOTHING_TO_REVERSE
from portal.documents import samples
from portal.documents.kinds import Kind, OutgoingKind
from portal.documents.models import Document
from portal.formats.declaring.declaration import Format
from portal.formats.problems import Refusal
from portal.market import quotes
from portal.market.models import DayVersion
from portal.parties.powers import Power
from portal.sandbox.sample_data import Delegation
from portal.web import checklist, menu, search
from portal.wiring.manifests import Manifest
from portal.wiring.registry import registry

DailyHandler = Callable[[date], None]


def register_kind(kind: Kind) -> Kind:
    registry.add(Manifest(kinds=[kind]))
    return kind


def register_outgoing(code: str, title: str, format: Format | None = None, **layout: Any) -> None:
    registry.add(Manifest(outgoing_kinds=[OutgoingKind(code, title, format, **layout)]))


def add_sample_file(format: Format, make: samples.Maker) -> None:
    registry.samples[format.code] = make


def add_sample(format: Format, texts: Callable[[date], samples.Texts]) -> None:
    add_sample_file(format, samples.as_xml(format, texts).make)


def register_power(code: str, title: str, regulation: str | None) -> Power:
    registry.powers[code] = Power(code, title, regulation)
    return registry.powers[code]


def job_handler(name: str, title: str = "") -> Callable[[jobs.JobFunction], jobs.JobFunction]:
    def register(function: jobs.JobFunction) -> jobs.JobFunction:
        registry.jobs[name] = jobs.JobType(name, function, title)
        return function

    return register


def daily_job(name: str, hour: int, minute: int = 0) -> Callable[[DailyHandler], DailyHandler]:
    def register(function: DailyHandler) -> DailyHandler:
        registry.jobs[name] = jobs.JobType.daily(name, function, time(hour, minute))
        return function

    return register


def register_duty(
    name: str,
    step: Callable[[], bool],
    *,
    every: float,
    pending: Callable[[], bool],
    polls: bool = False,
) -> Duty:
    registry.duties[name] = Duty(name, step, every, pending, polls)
    return registry.duties[name]


def add_menu_entry(
    section: menu.Section,
    title: str,
    route: str,
    *args: str,
    order: int = 50,
    shown: menu.Test = bool,
) -> None:
    registry.add(Manifest(menu=[menu.Entry(section, title, route, args, order, shown)]))


def search_source(
    title: str, *, order: int, more: str = ""
) -> Callable[[search.Finder], search.Finder]:
    def register(find: search.Finder) -> search.Finder:
        registry.add(Manifest(search=[search.Source(title, find, order, more)]))
        return find

    return register


def add_setup_steps(*steps: checklist.SetupStep) -> None:
    registry.add(Manifest(setup_steps=steps))


def grant(power: Power, roles: Iterable[str]) -> None:
    registry.add(Manifest(sandbox_powers={power: list(roles)}))


def delegate(power: Power, principal: str, agent: str) -> None:
    registry.add(Manifest(sandbox_delegations=[Delegation(power, principal, agent)]))


quote_listeners: list[Callable[[DayVersion, Document], None]] = []
outage_listeners: list[Callable[[datetime, datetime], None]] = []


@receiver(quotes.day_loaded)
def _tell_quote_listeners(version: DayVersion, cause: Document, **_: object) -> None:
    for listener in quote_listeners:
        listener(version, cause)


@receiver(uptime.outage_found)
def _tell_outage_listeners(since: datetime, until: datetime, **_: object) -> None:
    for listener in outage_listeners:
        listener(since, until)


class _Attributes(MutableMapping[str, Any]):
    """Shows one attribute of the registry's items as the dictionary that it once was."""

    def __init__(self, items: dict[str, Any], name: str, blank: Callable[[str], Any]) -> None:
        self._items, self._name, self._blank = items, name, blank

    def __getitem__(self, key: str) -> Any:
        return {each: getattr(self._items[each], self._name) for each in self}[key]

    def __setitem__(self, key: str, value: Any) -> None:
        self._items[key] = replace(self._items.get(key) or self._blank(key), **{self._name: value})

    def __delitem__(self, key: str) -> None:
        self[key] = getattr(self._blank(key), self._name)

    def __iter__(self) -> Iterator[str]:
        return (key for key, item in self._items.items() if getattr(item, self._name))

    def __len__(self) -> int:
        return sum(1 for _ in self)


def _cannot_reverse(*_: object) -> NoReturn:
    raise Refusal(NOTHING_TO_REVERSE())


def _blank_book(name: str) -> Book:
    return Book(lambda: None, _cannot_reverse, _cannot_reverse)


book_titles = _Attributes(registry.bank_books, "title", _blank_book)
payment_receivers = _Attributes(registry.bank_books, "receive", _blank_book)
payout_cancellers = _Attributes(registry.bank_books, "cancel_payout", _blank_book)
payout_delayers = _Attributes(registry.bank_books, "delays", _blank_book)
job_titles = _Attributes(registry.jobs, "title", lambda name: jobs.JobType(name, _cannot_reverse))
