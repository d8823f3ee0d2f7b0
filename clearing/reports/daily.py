"""Builds the values of the reports that participants get when an operational day closes."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from datetime import date

from django.db.models import Q

from clearing.documents import reports
from clearing.documents.orders import CLIENT_TYPES, CLIENTS_CLIENT, OWN_CLIENT
from clearing.documents.outgoing import Form
from clearing.models import ClientEvent, Correction, Insolvency, Register, StepTaken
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
    """Adds to a report's values the heading that names its day and its addressee."""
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
    """Builds О-04, О-05, О-06 and Г-02, with all the entries since the last close."""
    last_close = StepTaken.objects.filter(step=Step.CLOSE).order_by("id").last()
    registers: dict[int, list[Register]] = defaultdict(list)
    for register in Register.objects.filter(Q(closed_on=None) | Q(closed_on__gte=day)).order_by(
        "number"
    ):
        registers[register.organisation_id].append(register)
    for id in member_ids:
        for form, values in movements.build(
            registers[id], last_close.last_entry if last_close else 0
        ):
            yield id, form, values


def corrections(day: date, parties: Parties) -> Built:
    """Builds О-08 and Г-06 for both sides of each contract whose obligations changed that day."""
    rows: dict[tuple[int, Form], list[Values]] = defaultdict(list)
    of_day = Correction.objects.filter(day=day).select_related("contract").order_by("id")
    latest = {correction.contract_id: correction for correction in of_day}
    for correction in of_day:
        # A line of Г-06 gives a contract's whole volumes, so it replaces an earlier one.
        if correction.contract.is_gas and correction != latest[correction.contract_id]:
            continue
        form = reports.GAS_RESULTS if correction.contract.is_gas else reports.CORRECTIONS
        for side in (BUYER, SELLER):
            rows[correction.contract.party_id(side), form].append(
                obligations.correction(correction, side, parties)
            )
    return ((id, form, {"trade": trades}) for (id, form), trades in rows.items())


def penalties(day: date, parties: Parties) -> Built:
    """Builds О-07 for each payer, and О-09 for each receiver, of a penalty collected that day."""
    rows: dict[tuple[int, Form], list[tuple[Insolvency, str]]] = defaultdict(list)
    for insolvency in (
        Insolvency.objects.filter(collected_on=day).select_related("contract").order_by("id")
    ):
        for form, side in (
            (reports.PENALTIES_PAID, insolvency.side),
            (reports.PENALTIES_RECEIVED, other_side(insolvency.side)),
        ):
            rows[insolvency.contract.party_id(side), form].append((insolvency, side))
    return ((id, form, obligations.penalties(own, parties)) for (id, form), own in rows.items())


def clients(day: date) -> Built:
    """Builds О-14 for each participant whose clients changed that day."""
    rows: dict[int, list[Values]] = defaultdict(list)
    for event in (
        ClientEvent.objects.filter(day=day).select_related("client__parent").order_by("id")
    ):
        client = event.client
        client_type = CLIENTS_CLIENT if client.parent else OWN_CLIENT
        rows[client.organisation_id].append({
            "OperType": event.get_type_display(),
            "kregister": event.register or None,
            "kcode": client.trading_code or None,
            "kpidentificator": client.identifier,
            "ktype": CLIENT_TYPES.show(client_type).capitalize(),
            "kdoctype": client.paper,
            "kdocnumber": client.paper_number,
            "kopdocnumber": client.guardians_paper or None,
            "kkpidentificator": client.parent.identifier if client.parent else None,
        })  # fmt: skip
    return ((id, reports.CLIENTS, {"client": own}) for id, own in rows.items())
