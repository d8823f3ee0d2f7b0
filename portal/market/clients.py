"""Works out on whose behalf each of a day's bids is made."""

from collections.abc import Mapping
from datetime import date
from typing import Any

from portal.formats.problems import Rule, quoted
from portal.market.columns import CLIENT_CODE, CLIENT_NAME, FIRM
from portal.market.cross_checks import require_agreement
from portal.market.day_reading import Day, Row
from portal.market.models import Client, DayVersion
from portal.market.tables import BIDS, CLIENT
from portal.parties.models import Organisation

NO_CODE = Rule("market.client_code", "Указан клиент {found}, но нет его кода.")
UNNAMED = Rule(
    "market.unnamed_client",
    "Наименование клиента {found} неизвестно: в отчетах будет стоять его код.",
)

# This holds each client's particulars by the participant's code and the client's own.
Clients = dict[tuple[str, str], dict[str, Any]]


def add_particulars(day: Day, when: date, firms: Mapping[str, Organisation]) -> Clients:
    """Gives each bid its client's particulars, and returns those of all the day's clients.

    The particulars may have come with any bid of that client, on this day or an earlier one.
    """
    rows: dict[tuple[str, str], list[Row]] = {}
    for row in day.bids.values():
        firm, code, name = (
            FIRM.get(row.values),
            CLIENT_CODE.get(row.values),
            CLIENT_NAME.get(row.values),
        )
        if firm and code and code != firm:
            rows.setdefault((firm, code), []).append(row)
        elif firm and not code and name not in (None, firms[firm].name):
            day.errors.append(row.locate(NO_CODE(CLIENT_CODE.name, found=quoted(str(name)))))
    earlier = _earlier({code for _, code in rows}, when)
    clients = {}
    for key, bids in rows.items():
        given: dict[str, Any] = {}
        for row in bids:
            require_agreement(day, row, given)
            given = {name: row.values[name] for name in CLIENT if name in row.values} | given
        clients[key] = earlier.get(key, {}) | given
        for row in bids:
            row.values |= clients[key]
        _, code = key
        if CLIENT_NAME.name not in clients[key] and code not in firms:
            day.warnings.append(bids[0].locate(UNNAMED(CLIENT_CODE.name, found=quoted(code))))
    return clients


def _earlier(codes: set[str], when: date) -> Clients:
    known = Client.objects.filter(
        code__in=codes, version__in=DayVersion.objects.current().filter(date__lt=when)
    )
    latest = (
        known.order_by("firm", "code", "-version__date")
        .distinct("firm", "code")
        .select_related("firm")
    )
    return {(each.firm.code, each.code): BIDS.format.load(each.particulars) for each in latest}
