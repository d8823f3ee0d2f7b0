"""The menu, banners, guides and the home page's reminders. Apps list theirs in manifests."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from datetime import date, datetime
from functools import cached_property
from itertools import groupby
from typing import TYPE_CHECKING, Any

from django.http import HttpRequest
from django.urls import reverse

from portal.wiring.registry import registry

if TYPE_CHECKING:
    from portal.parties.actors import Actor

Test = Callable[["Actor"], bool]


@dataclass(frozen=True, order=True)
class Section:
    """A group of links in the menu."""

    order: int
    title: str
    staff_only: bool = False


# No source gives more reminders of one sort.
MOST_OF_A_SORT = 20

DOCUMENTS = Section(10, "Документы")
STAFF = Section(80, "Работа биржи", staff_only=True)
ACCOUNT = Section(90, "Учетная запись")


def is_staff(actor: "Actor") -> bool:
    return actor.is_staff


@dataclass(frozen=True)
class Entry:
    """A link in the menu, which is shown to the actors that pass its test."""

    section: Section
    title: str
    route: str
    args: tuple[str, ...] = ()
    # Entries of one section with the same order stand as their manifests list them.
    order: int = 50
    shown: Test = bool

    @cached_property
    def url(self) -> str:
        return reverse(self.route, args=self.args)


@dataclass(frozen=True)
class Reminder:
    """Something for the actor to do or to expect."""

    text: str
    url: str
    # With a time, or a last day, it also goes into the calendar feed and the morning's letter.
    # The text then leaves the date out.
    due: datetime | date | None = None
    # It waits for this person's signature or approval.
    to_sign: bool = False


@dataclass(frozen=True, order=True)
class Guide:
    """One page of the help, as the list of guides shows it."""

    order: int
    title: str
    about: str


ReminderSource = Callable[["Actor"], Iterable[Reminder]]
# Gives the texts to show at the top of every page.
Banner = Callable[[], Iterable[str]]


def links_for(actor: "Actor") -> list[dict[str, Any]]:
    links: list[dict[str, Any]] = [
        {"section": each.section.title, "title": each.title, "url": each.url}
        for each in registry.menu
        if each.shown(actor) and (actor.is_staff or not each.section.staff_only)
    ]
    return [link for link in links if actor.may_open(link["url"])]


def _menu(actor: "Actor", path: str) -> list[dict[str, Any]]:
    links = links_for(actor)
    if above := [link for link in links if path.startswith(link["url"])]:
        max(above, key=lambda link: len(link["url"]))["current"] = True
    unfolded = {DOCUMENTS.title, *(link["section"] for link in links if "current" in link)}
    return [
        {"title": title, "links": list(group), "is_open": title in unfolded}
        for title, group in groupby(links, lambda link: link["section"])
    ]


def page_frame(request: HttpRequest) -> dict[str, Any]:
    """Gives every template the menu, the banners and the exchange's name."""
    actor = getattr(request, "actor", None)
    return {
        "operator_name": registry.operator_name,
        "menu": _menu(actor, request.path) if actor else [],
        "public_links": [
            {"url": reverse(route), "title": title}
            for route, title in registry.public_pages.items()
        ],
        "banners": lambda: [text for banner in registry.banners for text in banner()],
    }
