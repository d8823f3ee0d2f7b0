"""OTC documents, written without the portal's own writer."""

import itertools
from xml.sax.saxutils import escape

from otcregistry import samples
from otcregistry.documents.requests import CORRECTION, REPORT
from portal.parties.models import Organisation
from portal.sandbox import sample_data
from tests.support.accounts import NOW

_serial = itertools.count(1)


def party(role):
    return Organisation(**sample_data.parties()["organisations"][role])


def header():
    return {"ENumber": f"ИСХ-{next(_serial)}", "EDate": "02.03.2026"}


def report(product=1, seller="seller", buyer="buyer", **changes):
    """A valid report's texts. A change to None drops the element."""
    values = samples.report("17/26", NOW.date(), party(seller), party(buyer), product)
    texts = {name: REPORT.fields[name].write(value) for name, value in values.items()}
    return {name: text for name, text in (texts | header() | changes).items() if text is not None}


def xml(texts, root="OTCContractReport", encoding="utf-8"):
    body = "".join(f"<{name}>{escape(str(text))}</{name}>\n" for name, text in texts.items())
    return f'<?xml version="1.0" encoding="{encoding}"?>\n<{root}>\n{body}</{root}>'.encode(
        encoding
    )


def request(root, position, **texts):
    return xml({**header(), "OTCContractID": position, **texts}, root)


def transport(position, price="1500", date=""):
    return request(
        "OTCTransportPriceReport", position, TransportPrice=price, TransportPriceDate=date
    )


def revoke(position):
    return request("OTCContractRevokeReport", position)


def delete(position):
    return request("OTCContractDeleteRequest", position)


def undo(position):
    return request("OTCContractUndoRequest", position)


def correction(position, product=1, **changes):
    texts = {name: text for name, text in report(product).items() if name in CORRECTION.fields}
    return request("OTCContractCorrectReport", position, **(texts | changes))


def register(account, product=1, **changes):
    document = account.send(xml(report(product, **changes)))
    assert document["status"] == "executed", document["errors"]
    return document["result"]["position_id"]


def position(account, id):
    return account.api.get(f"/api/v1/otc/positions/{id}/").json()
