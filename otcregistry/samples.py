"""Valid, fictional reports of every product type."""

import json
from datetime import date, timedelta
from functools import cache
from typing import Any

from otcregistry.documents.requests import REPORT
from portal.formats.content import Content
from portal.parties.models import Organisation
from portal.resources import FIXTURES


@cache
def goods() -> dict[int, dict[str, str]]:
    listed = json.loads((FIXTURES / "otc" / "sample_goods.json").read_bytes())["goods"]
    return {int(each["ProductType"]): each for each in listed}


def report(
    number: str, day: date, seller: Organisation, buyer: Organisation, product: int
) -> dict[str, Any]:
    texts = {"ENumber": number, "ContractNumber": f"П-{number}", **goods()[product]}
    for prefix, party in (("Contractor", seller), ("Manufacturer", seller), ("Purchaser", buyer)):
        texts |= {f"{prefix}Name": party.name, f"{prefix}INN": party.inn, f"{prefix}Residence": "1"}
    texts |= dict.fromkeys(("EDate", "ContractDate", "PriceDate"), day.isoformat())
    texts |= dict.fromkeys(("Interdependency", "Affiliation"), "0")
    texts |= dict.fromkeys(("ShipmentPlace", "Basis"), "ст. Примерская")
    texts |= {"ProductionPlace": "г. Примерск", "TransportType": "4" if product in (8, 10) else "1"}
    texts["SupplyDate"] = (day + timedelta(30)).isoformat()
    return REPORT.read(Content(texts, typed=True), day).values
