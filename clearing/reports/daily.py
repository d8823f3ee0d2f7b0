"""What each participant gets when an operational day closes."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from datetime import date

from django.db.models import Q

from clearing.documents import reports
from clearing.documents.orders import CLIENT_TYPES, CLIENTS_CLIENT, OWN_CLIENT
from clearing.documents.outgoing import Form
from clearing.models import (
    ClientEvent,
    Correction,
    Insolvency,
    Register,
    StepTaken,
)
from clearing.reports import movements, obligations
from clearing.reports.obligations import Parties
from clearing.rules.sides import BUYER, SELLER, other_side
from clearing.rules.timetable import Step
from portal.formats.declaring.fields import Values
from portal.parties.models import Organisation

# The addressee, the form and its values.
Report = tuple[Organisation, Form, Values]
# The recipient's id, the form and its values.
Built = Iterator[tuple[int, Form, Values]]


def addressed(to: Organisation, form: Form, day: date, values: Values) -> Report:
    law = to.unique_code or to.code
    head = {
        "Code_law": law,
        "code_law": law,
        "Code": to.code,
        "code": to.code,
        "pidentificator": to.code,
        "pname": to.name,
    }
    return to, form, {"date": day, "participant": {**head, **values}}


def register_movements(day: date, member_ids: Iterable[int]) -> Built:
    before = StepTaken.objects.filter(step=Step.CLOSE).order_by("id").last()
    registers: dict[int, list[Register]] = defaultdict(list)
    for each in Register.objects.filter(Q(closed_on=None) | Q(closed_on__gte=day)).order_by(
        "number"
    ):
        registers[each.organisation_id].append(each)
    for id in member_ids:
        for form, values in movements.build(registers[id], before.last_entry if before else 0):
            yield id, form, values


def corrections(day: date, parties: Parties) -> Built:
    rows: dict[tuple[int, Form], list[Values]] = defaultdict(list)
    found = Correction.objects.filter(day=day).select_related("contract").order_by("id")
    latest = {each.contract_id: each for each in found}
    for each in found:
        # A line of Г-06 gives a contract's whole volumes, so it replaces an earlier one.
        if each.contract.is_gas and each != latest[each.contract_id]:
            continue
        form = reports.GAS_RESULTS if each.contract.is_gas else reports.CORRECTIONS
        for side in (BUYER, SELLER):
            rows[each.contract.party_id(side), form].append(
                obligations.correction(each, side, parties)
            )
    return ((id, form, {"trade": trades}) for (id, form), trades in rows.items())


def penalties(day: date, parties: Parties) -> Built:
    rows: dict[tuple[int, Form], list[tuple[Insolvency, str]]] = defaultdict(list)
    for each in (
        Insolvency.objects.filter(collected_on=day).select_related("contract").order_by("id")
    ):
        for form, side in (
            (reports.PENALTIES_PAID, each.side),
            (reports.PENALTIES_RECEIVED, other_side(each.side)),
        ):
            rows[each.contract.party_id(side), form].append((each, side))
    return ((id, form, obligations.penalties(own, parties)) for (id, form), own in rows.items())


def clients(day: date) -> Built:
    rows: dict[int, list[Values]] = defaultdict(list)
    for each in ClientEvent.objects.filter(day=day).select_related("client__parent").order_by("id"):
        client = each.client
        client_type = CLIENTS_CLIENT if client.parent else OWN_CLIENT
        rows[client.organisation_id].append({
            "OperType": each.get_type_display(),
            "kregister": each.register or None,
            "kcode": client.trading_code or None,
            "kpidentificator": client.identifier,
            "ktype": CLIENT_TYPES.show(client_type).capitalize(),
            "kdoctype": client.paper,
            "kdocnumber": client.paper_number,
            "kopdocnumber": client.guardians_paper or None,
            "kkpidentificator": client.parent.identifier if client.parent else None,
        })  # fmt: skip
    return ((id, reports.CLIENTS, {"client": own}) for id, own in rows.items())
