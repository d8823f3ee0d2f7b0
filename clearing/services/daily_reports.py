"""Issues the reports that each participant gets when an operational day closes."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from datetime import date
from decimal import Decimal
from itertools import chain

from django.db.models import Q

from clearing.documents import notices, reports
from clearing.models import Contract, GasTerms, Insolvency, Member
from clearing.reports import daily, obligations
from clearing.reports.daily import Built
from clearing.reports.obligations import Parties, Role
from clearing.services.contract_state import ContractState
from clearing.services.notices import notify
from clearing.services.unit_of_work import ClearingUnitOfWork
from portal.formats.declaring.fields import Values
from portal.parties.models import Organisation


def issue(work: ClearingUnitOfWork, contracts: Sequence[Contract]) -> None:
    """Issues the day's reports and, on a month's last working day, the bills for fees.

    `contracts` are those that were in work when the step began. `work` must be saved already.
    """
    members = Member.objects.filter(is_participant=True).select_related("organisation").in_bulk()
    if not members:
        return
    parties = Organisation.objects.in_bulk()
    built = chain(
        _balances(work, members, parties, contracts),
        daily.penalties(work.day, parties),
        daily.clients(work.day),
    )
    _send(work, members, work.day, built)
    _announce_gas_terms(work)
    if work.schedule.shift(work.day, 1).month != work.day.month:
        _bill(work)


def issue_corrected(
    work: ClearingUnitOfWork, parties: Collection[int], penalty: Insolvency | None = None
) -> None:
    """Issues the day's reports so far after a reversal, and those that showed a changed penalty."""
    work.save()
    participants = Member.objects.filter(is_participant=True, pk__in=parties)
    members = participants.select_related("organisation").in_bulk()
    organisations = Organisation.objects.in_bulk()
    own = Contract.objects.in_work().filter(Q(buyer__in=parties) | Q(seller__in=parties))
    _send(work, members, work.day, _balances(work, members, organisations, work.track(own)))
    if penalty and penalty.collected_on:
        built = daily.penalties(penalty.collected_on, organisations)
        _send(work, members, penalty.collected_on, built)


def issue_day_ahead(work: ClearingUnitOfWork, day: date) -> None:
    """Issues Г-03 at admission, since these contracts' deadline may come before the day closes."""
    admitted = list(
        Contract.objects.filter(concluded_on=day, is_day_ahead=True)
        .exclude(admitted_on=None)
        .order_by("trn")
    )
    parties = Organisation.objects.in_bulk()
    built = (
        daily.addressed(
            parties[id], reports.DAY_AHEAD, day, obligations_summary(work, roles, parties)
        )
        for id, roles in obligations.by_party(admitted).items()
    )
    work.issuer.reports(day, built)


def obligations_summary(
    work: ClearingUnitOfWork, roles: Sequence[Role], parties: Parties
) -> Values:
    """Returns the values of О-03, Г-01 or Г-03, with what the ledger has blocked now."""

    def held(contract: Contract, side: str, reservation: str) -> Decimal:
        return ContractState(work, contract).held(side, reservation)

    work.ledger.load_reservations([str(contract.trn) for contract, _ in roles])
    return obligations.open_obligations(roles, parties, held)


def _send(work: ClearingUnitOfWork, members: dict[int, Member], day: date, built: Built) -> None:
    addressed = (
        daily.addressed(members[recipient].organisation, form, day, values)
        for recipient, form, values in built
        if recipient in members
    )
    work.issuer.reports(day, addressed)


def _balances(
    work: ClearingUnitOfWork,
    members: dict[int, Member],
    parties: Parties,
    in_work: Sequence[Contract],
) -> Built:
    """Builds the reports on registers and on contracts, including those that ended on this day."""
    ended = work.track(Contract.objects.filter(finished_on=work.day))
    by_trn = {contract.trn: contract for contract in (*in_work, *ended)}
    return chain(
        daily.register_movements(work.day, members),
        _summaries(work, members, parties, [by_trn[trn] for trn in sorted(by_trn)]),
        daily.corrections(work.day, parties),
    )


def _summaries(
    work: ClearingUnitOfWork,
    members: dict[int, Member],
    parties: Parties,
    contracts: Sequence[Contract],
) -> Built:
    work.ledger.load_reservations([str(each.trn) for each in contracts])
    for form, is_gas in ((reports.OBLIGATIONS, False), (reports.GAS_OBLIGATIONS, True)):
        roles = obligations.by_party(each for each in contracts if each.is_gas == is_gas)
        for id, member in members.items():
            if roles[id] or member.gas_admitted_on or not is_gas:
                yield id, form, obligations_summary(work, roles[id], parties)


def _announce_gas_terms(work: ClearingUnitOfWork) -> None:
    rows: dict[int, list[Values]] = defaultdict(list)
    for each in GasTerms.objects.filter(day=work.day).order_by("id"):
        shown = {"direction": each.get_direction_display(), "group": each.group or None}
        rows[each.organisation_id].append(vars(each) | shown)
    for id, points in rows.items():
        notify(work, id, notices.GAS_TERMS, {"point": points})


def _bill(work: ClearingUnitOfWork) -> None:
    """Issues О-13. It goes by the day of admission, so each contract is billed exactly once."""
    admitted = Contract.objects.filter(admitted_on__range=(work.day.replace(day=1), work.day))
    for id, roles in obligations.by_party(admitted.order_by("trn")).items():
        notify(work, id, notices.FEES, obligations.fees(roles, work.day))
