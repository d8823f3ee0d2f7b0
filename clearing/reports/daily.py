"""What each participant gets when an operational day closes."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from datetime import date
from itertools import chain

from django.db.models import Q

from clearing.documents import notices, reports
from clearing.documents.contracts import BUYER, SELLER
from clearing.documents.orders import CLIENT_TYPES
from clearing.documents.outgoing import Form
from clearing.models import (
    ClientEvent,
    Contract,
    Correction,
    GasTerms,
    Insolvency,
    Member,
    Register,
    StepTaken,
)
from clearing.reports import movements, obligations
from clearing.reports.dispatch import Report
from clearing.reports.notices import notify
from clearing.rules.timetable import Step
from clearing.services.run import Run
from clearing.services.standing import other
from portal.formats.declaring.fields import Values
from portal.parties.models import Organisation

# The recipient's id, the form and its values.
Built = Iterator[tuple[int, Form, Values]]


def issue(run: Run, contracts: Sequence[Contract]) -> None:
    """`contracts` were open when the step began. The run's work is saved by now."""
    members = Member.objects.filter(is_participant=True).select_related("organisation").in_bulk()
    if not members:
        return
    day = _Day(run, members)
    day.send(run.day, chain(day.balances(contracts), day.penalties(), day.clients()))
    _announce_gas_terms(run)
    if run.days.shift(run.day, 1).month != run.day.month:
        _bill(run)


def correct(run: Run, parties: Collection[int], penalty: Insolvency | None = None) -> None:
    """After a reversal: the day's reports so far, and those that showed a reversed penalty."""
    run.save()
    members = Member.objects.filter(is_participant=True, pk__in=parties)
    day = _Day(run, members.select_related("organisation").in_bulk())
    own = Contract.objects.in_work().filter(Q(buyer__in=parties) | Q(seller__in=parties))
    day.send(run.day, day.balances(run.remember(own)))
    if penalty and penalty.collected_on:
        day.send(penalty.collected_on, day.penalties(penalty.collected_on))


def issue_day_ahead(run: Run, day: date) -> None:
    """Г-03 goes out at admission: these contracts' deadline may come before the day closes."""
    admitted = list(
        Contract.objects.filter(concluded_on=day, is_day_ahead=True)
        .exclude(admitted_on=None)
        .order_by("trn")
    )
    parties = Organisation.objects.in_bulk()
    built = (
        _report(parties[id], reports.DAY_AHEAD, day, obligations.summary(run, roles, parties))
        for id, roles in obligations.by_party(admitted).items()
    )
    run.dispatch.reports(day, built)


def _report(to: Organisation, form: Form, day: date, values: Values) -> Report:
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


class _Day:
    def __init__(self, run: Run, members: dict[int, Member]) -> None:
        self.run, self.members, self.parties = run, members, Organisation.objects.in_bulk()

    def send(self, day: date, built: Iterable[tuple[int, Form, Values]]) -> None:
        own = (
            _report(self.members[recipient].organisation, form, day, values)
            for recipient, form, values in built
            if recipient in self.members
        )
        self.run.dispatch.reports(day, own)

    def balances(self, contracts: Sequence[Contract]) -> Built:
        """`contracts` are in work. Those that ended on this day are added."""
        day = self.run.day
        ended = self.run.remember(Contract.objects.filter(finished_on=day))
        listed = sorted({each.trn: each for each in (*contracts, *ended)}.items())
        return chain(
            self.movements(), self.summaries([each for _, each in listed]), self.corrections()
        )

    def movements(self) -> Built:
        before = StepTaken.objects.filter(step=Step.CLOSE).order_by("id").last()
        registers: dict[int, list[Register]] = defaultdict(list)
        for each in Register.objects.filter(
            Q(closed_on=None) | Q(closed_on__gte=self.run.day)
        ).order_by("number"):
            registers[each.organisation_id].append(each)
        for id in self.members:
            for form, values in movements.build(registers[id], before.last_entry if before else 0):
                yield id, form, values

    def summaries(self, contracts: Sequence[Contract]) -> Built:
        self.run.ledger.load_reservations([str(each.trn) for each in contracts])
        for form, is_gas in ((reports.OBLIGATIONS, False), (reports.GAS_OBLIGATIONS, True)):
            roles = obligations.by_party(each for each in contracts if each.is_gas == is_gas)
            for id, member in self.members.items():
                if roles[id] or member.gas_admitted_on or not is_gas:
                    yield id, form, obligations.summary(self.run, roles[id], self.parties)

    def corrections(self) -> Built:
        rows: dict[tuple[int, Form], list[Values]] = defaultdict(list)
        found = (
            Correction.objects.filter(day=self.run.day).select_related("contract").order_by("id")
        )
        latest = {each.contract_id: each for each in found}
        for each in found:
            # A line of Г-06 gives a contract's whole volumes, so it replaces an earlier one.
            if each.contract.is_gas and each != latest[each.contract_id]:
                continue
            form = reports.GAS_RESULTS if each.contract.is_gas else reports.CORRECTIONS
            for side in (BUYER, SELLER):
                rows[each.contract.party_id(side), form].append(
                    obligations.correction(each, side, self.parties)
                )
        return ((id, form, {"trade": trades}) for (id, form), trades in rows.items())

    def penalties(self, day: date | None = None) -> Built:
        rows: dict[tuple[int, Form], list[tuple[Insolvency, str]]] = defaultdict(list)
        for each in (
            Insolvency.objects.filter(collected_on=day or self.run.day)
            .select_related("contract")
            .order_by("id")
        ):
            for form, side in (
                (reports.PENALTIES_PAID, each.side),
                (reports.PENALTIES_RECEIVED, other(each.side)),
            ):
                rows[each.contract.party_id(side), form].append((each, side))
        return (
            (id, form, obligations.penalties(own, self.parties)) for (id, form), own in rows.items()
        )

    def clients(self) -> Built:
        rows: dict[int, list[Values]] = defaultdict(list)
        for each in (
            ClientEvent.objects.filter(day=self.run.day)
            .select_related("client__parent")
            .order_by("id")
        ):
            client = each.client
            rows[client.organisation_id].append({
                "OperType": each.get_type_display(),
                "kregister": each.register or None,
                "kcode": client.trading_code or None,
                "kpidentificator": client.identifier,
                "ktype": CLIENT_TYPES.show("DPCLCL" if client.parent else "DPCL").capitalize(),
                "kdoctype": client.paper,
                "kdocnumber": client.paper_number,
                "kopdocnumber": client.guardians_paper or None,
                "kkpidentificator": client.parent.identifier if client.parent else None,
            })  # fmt: skip
        return ((id, reports.CLIENTS, {"client": own}) for id, own in rows.items())


def _announce_gas_terms(run: Run) -> None:
    rows: dict[int, list[Values]] = defaultdict(list)
    for each in GasTerms.objects.filter(day=run.day).order_by("id"):
        shown = {"direction": each.get_direction_display(), "group": each.group or None}
        rows[each.organisation_id].append(vars(each) | shown)
    for id, points in rows.items():
        notify(run, id, notices.GAS_TERMS, {"point": points})


def _bill(run: Run) -> None:
    """By the operational day of admission, so that no contract is missed or billed twice."""
    admitted = Contract.objects.filter(admitted_on__range=(run.day.replace(day=1), run.day))
    for id, roles in obligations.by_party(admitted.order_by("trn")).items():
        notify(run, id, notices.FEES, obligations.fees(roles, run.day))
