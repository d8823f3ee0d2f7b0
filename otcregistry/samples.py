"""Makes valid, fictional documents: a report of every product type, and a sample of each kind."""

import json
from collections.abc import Callable
from datetime import date, timedelta
from functools import cache
from typing import Any

from otcregistry.documents import requests
from otcregistry.documents.extracts import EXTRACT_REQUEST
from otcregistry.rules.products import Product
from portal.documents import samples
from portal.documents.samples import Sample, Texts
from portal.formats.declaring.content import Content
from portal.formats.declaring.declaration import Format
from portal.parties.models import Organisation
from portal.resources import FIXTURES
from portal.sandbox import sample_data

# This is the ID that the sample report gets in a new sandbox. The other samples name it.
POSITION = 1


@cache
def goods() -> dict[int, dict[str, str]]:
    """Returns the texts of a sample product's fields, for each product type."""
    listed = json.loads((FIXTURES / "otc" / "sample_goods.json").read_bytes())["goods"]
    return {int(each["ProductType"]): each for each in listed}


def report(
    number: str, day: date, seller: Organisation, buyer: Organisation, product: int
) -> dict[str, Any]:
    """Returns the values of a valid report of one deal."""
    texts = {"ENumber": number, **_deal(f"П-{number}", day, seller, buyer, product)}
    return requests.REPORT.read(Content(texts, typed=True), day).values


def _deal(
    contract: str, day: date, seller: Organisation, buyer: Organisation, product: int
) -> Texts:
    texts = {"ContractNumber": contract, **goods()[product]}
    for prefix, party in (("Contractor", seller), ("Manufacturer", seller), ("Purchaser", buyer)):
        texts |= {f"{prefix}Name": party.name, f"{prefix}INN": party.inn, f"{prefix}Residence": "1"}
    texts |= dict.fromkeys(("EDate", "ContractDate", "PriceDate"), day.isoformat())
    texts |= dict.fromkeys(("Interdependency", "Affiliation"), "0")
    texts |= dict.fromkeys(("ShipmentPlace", "Basis"), "ст. Примерская")
    is_piped = product in (Product.CRUDE, Product.GAS)
    texts |= {"ProductionPlace": "г. Примерск", "TransportType": "4" if is_piped else "1"}
    texts["SupplyDate"] = (day + timedelta(30)).isoformat()
    return texts


def _gasoline(day: date) -> Texts:
    organisations = sample_data.parties()["organisations"]
    seller, buyer = Organisation(**organisations["seller"]), Organisation(**organisations["buyer"])
    return _deal("П-17", day, seller, buyer, Product.GASOLINE)


def _sample(format: Format, serial: int, body: Callable[[date], Texts] = lambda day: {}) -> Sample:
    def texts(day: date) -> Texts:
        number = f"ОБР-{day:%y%m%d}-{serial}"
        return {"ENumber": number, "EDate": day, "OTCContractID": POSITION, **body(day)}

    return samples.as_xml(format, texts)


SAMPLES = [
    _sample(requests.REPORT, 1, _gasoline),
    _sample(requests.CORRECTION, 2, lambda day: _gasoline(day) | {"Price": "61500"}),
    _sample(
        requests.TRANSPORT_PRICE, 3, lambda day: {"TransportPrice": 2150, "TransportPriceDate": day}
    ),
    _sample(requests.TERMINATION, 4),
    _sample(requests.DELETION, 5),
    _sample(requests.UNDO, 6),
    _sample(EXTRACT_REQUEST, 7, lambda day: {"Reason": "Сверка с бухгалтерским учетом"}),
]
