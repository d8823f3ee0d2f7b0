"""Takes the tables that staff load for gas: transport prices with limits, and delivered volumes."""

from collections.abc import Iterator, Sequence
from decimal import ROUND_DOWN, Decimal

from clearing.documents import gas
from clearing.documents.contracts import TRN
from clearing.models import Contract, GasTerms, Member
from clearing.rules import figures
from clearing.rules.gas import NOT_A_PARTICIPANT, NOT_DELIVERING, TOO_EARLY
from clearing.rules.sides import BUYER, SELLER, WHOSE
from clearing.rules.state_machine import Trigger
from clearing.services import operational_day, penalties
from clearing.services.contract_workflow import ContractWorkflow
from clearing.services.gas_network import GasNetwork
from clearing.services.unit_of_work import ClearingUnitOfWork
from portal.documents.kinds import Case, Handler
from portal.formats.problems import Problem, quoted
from portal.formats.values.formatting import day as show_day
from portal.formats.values.formatting import money, number


class GasHandler(Handler):
    """Checks and applies the rows of `clearing.gas_terms` and `clearing.gas_volumes`."""

    def __init__(self, cases: Sequence[Case], *, dry: bool) -> None:
        self._dry = dry
        self._work = ClearingUnitOfWork(dry=True) if dry else operational_day.begin_work()

    def _member(self, case: Case) -> Member | None:
        return Member.objects.filter(
            organisation__code=gas.PARTICIPANT_CODE.of(case.values), is_participant=True
        ).first()

    def check(self, case: Case) -> None:
        if case.errors:
            return
        if case.kind.format is gas.VOLUMES:
            case.errors += self._volume_problems(case)
        elif not self._member(case):
            case.errors.append(
                NOT_A_PARTICIPANT(
                    gas.PARTICIPANT_CODE.name, found=quoted(gas.PARTICIPANT_CODE.of(case.values))
                )
            )

    def _volume_problems(self, case: Case) -> Iterator[Problem]:
        contract = self._work.contract(TRN.of(case.values))
        if (
            not (contract and contract.is_confirmed)
            or not contract.state_machine.has_row(contract.status, Trigger.VOLUMES)
            or contract.is_completed
        ):
            yield NOT_DELIVERING(TRN.name, trn=TRN.of(case.values))
        elif case.day < contract.deliver_by:
            yield TOO_EARLY(TRN.name, day=show_day(contract.deliver_by))

    def apply(self, case: Case) -> None:
        if self._dry:
            return
        if case.kind.format is gas.TERMS:
            self._save_terms(case)
        else:
            self._deliver_volumes(case)

    def _save_terms(self, case: Case) -> None:
        member, values = self._member(case), case.values
        assert member is not None
        terms = GasTerms.objects.create(
            organisation_id=member.pk,
            point=gas.POINT.of(values),
            point_name=gas.POINT_NAME.of(values),
            direction=gas.DIRECTION.of(values),
            balance_point=gas.BALANCE_POINT.of(values),
            price=gas.PRICE.of(values),
            valid_from=gas.VALID_FROM.of(values),
            valid_until=gas.VALID_UNTIL.of(values),
            limit=gas.LIMIT.get(values),
            group=gas.GROUP.get(values) or "",
            group_limit=gas.GROUP_LIMIT.get(values),
            day=self._work.day,
        )
        _price_admitted(self._work, terms)

    def _deliver_volumes(self, case: Case) -> None:
        work, values = self._work, case.values
        workflow = ContractWorkflow.of(work, TRN.of(values))
        contract = workflow.contract
        contract.handed, contract.taken = gas.HANDED.of(values), gas.TAKEN.of(values)
        text = f"Сдано {number(contract.handed)}, принято {number(contract.taken)}."
        # The buyer pays for what was both handed over and taken, as far as the contract goes.
        _, most = figures.bounds(contract.amount, contract.tolerance)
        most = most.quantize(Decimal("0.001"), ROUND_DOWN)
        with work.because(f"document/{case.document.pk}", case.document):
            workflow.deliver(min(contract.handed, contract.taken, most), Trigger.VOLUMES, text)
            penalties.recompute(workflow)

    def save(self) -> None:
        operational_day.finish_work(self._work)


def _price_admitted(work: ClearingUnitOfWork, terms: GasTerms) -> None:
    """Sets the transport collateral of contracts that were admitted before this price came.

    It leaves out those that are confirmed, or whose provision date has come.
    """
    side = SELLER if terms.direction == gas.ENTRY else BUYER
    unpriced = Contract.objects.open().filter(
        **{side: terms.organisation_id, f"{side}_terms": None},
        section="GAS",
        is_confirmed=False,
        provide_by__gt=work.today,
        deliver_by__range=(terms.valid_from, terms.valid_until),
    )
    for contract in work.track(unpriced.order_by("trn")):
        GasNetwork(contract.trade.version).price(contract)
        if amount := contract.carriage_of(side):
            text = f"Транспортное обеспечение {WHOSE[side]} по новой цене: {money(amount)} ₽."
            workflow = ContractWorkflow(work, contract)
            workflow.record(text)
            workflow.mail_party(terms.organisation_id, text)
