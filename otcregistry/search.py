"""Finds positions for the portal's search."""

from collections.abc import Iterator

from django.urls import reverse

from otcregistry.models import Record
from portal.formats.values.formatting import day
from portal.parties.actors import Actor
from portal.web.search import MOST, Hit, Query


def positions(actor: Actor, query: Query) -> Iterator[Hit]:
    records = Record.objects.visible_to(actor).latest_of_each().matching(query)
    for record in records.order_by("-position_id")[:MOST]:
        yield Hit(
            f"Позиция № {record.position_id}: {record.product}",
            reverse("otc-position", args=[record.position_id]),
            f"Договор № {record.contract_number} от {day(record.contract_date)}: "
            f"{record.contractor_name} — {record.purchaser_name}",
        )
