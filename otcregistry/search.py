"""What the one search finds in the register."""

from collections.abc import Iterator

from django.urls import reverse

from otcregistry.models import Record
from portal.formats.values.formatting import day
from portal.parties.actors import Actor
from portal.web.search import MOST, Hit, Query


def positions(actor: Actor, query: Query) -> Iterator[Hit]:
    found = Record.objects.visible_to(actor).latest_of_each().matching(query)
    for each in found.order_by("-position_id")[:MOST]:
        yield Hit(
            f"Позиция № {each.position_id}: {each.product}",
            reverse("otc-position", args=[each.position_id]),
            f"Договор № {each.contract_number} от {day(each.contract_date)}: "
            f"{each.contractor_name} — {each.purchaser_name}",
        )
