"""Says what loading a trading day would do in clearing, for its dry run. Nothing is written."""

from collections import Counter
from collections.abc import Iterator, Sequence
from datetime import date

from clearing.models import Contract
from clearing.rules.admission import DELIVERY_OVERDUE, NO_TERMS, PAYMENT_OVERDUE
from clearing.rules.registers import GUARANTEES, ROUBLES
from clearing.rules.sides import BUYER, SELLER
from clearing.services.admission import Admission
from clearing.services.contract_workflow import ContractWorkflow
from clearing.services.unit_of_work import ClearingUnitOfWork
from portal.formats.problems import Problem, Rule
from portal.formats.values.formatting import money
from portal.formats.values.spelling import show_date
from portal.ledger.models import ZERO
from portal.market.models import DayVersion, Trade


def of_day(version: DayVersion, trades: Sequence[Trade]) -> list[Problem | str]:
    """Returns the warnings and the remarks that the dry run shows for these trades."""
    return list(_Preview(ClearingUnitOfWork(dry=True), version).describe(trades))


class _Preview(Admission):
    """Goes through an admission in memory, and describes it."""

    def describe(self, trades: Sequence[Trade]) -> Iterator[Problem | str]:
        cleared = list(filter(self.is_cleared, trades))
        if outside := len(trades) - len(cleared):
            yield f"Сделок вне клиринга, где ни одна сторона не его участник: {outside}."
        made = Contract.objects.filter(trn__in=[each.number for each in cleared])
        kept = made.exclude(concluded_on=self.version.date, admitted_on=None)
        known = set(kept.values_list("trn", flat=True))
        dropped = Contract.objects.filter(concluded_on=self.version.date).exclude(pk__in=made)
        if count := len(known) + dropped.exclude(admitted_on=None).count():
            yield (
                f"Договоров клиринга за этот день или с теми же номерами: {count}. Сами они не "
                "изменятся: расхождения будут ждать решения на странице «Операционный день»."
            )
        new = [each for each in cleared if each.number not in known]
        lacking = list(map(self.missing_terms, new))
        for titles, count in Counter(filter(None, lacking)).items():
            yield NO_TERMS(day=show_date(self.version.date), titles=titles, count=count)
        contracts = [
            self._contract(each) for each, gap in zip(new, lacking, strict=True) if not gap
        ]
        yield from self._overdue(PAYMENT_OVERDUE, [each.provision_date for each in new])
        yield from self._overdue(DELIVERY_OVERDUE, [each.delivery_date for each in new])
        yield from self._admissions(contracts)

    def _overdue(self, rule: Rule, deadlines: list[date | None]) -> Iterator[Problem]:
        if passed := [each for each in deadlines if each and each < self.work.today]:
            yield rule(day=show_date(min(passed)), count=len(passed))

    def _admissions(self, contracts: Sequence[Contract]) -> Iterator[str]:
        ledger, rejections, blocked = self.work.ledger, Counter[str](), ZERO
        ledger.load_reservations([str(each.trn) for each in contracts])
        for contract in contracts:
            workflow = ContractWorkflow(self.work, contract)
            rejection = self._rejection(workflow)
            rejections[rejection] += 1
            if rejection:
                continue
            for side in (BUYER, SELLER):
                for leg in workflow.collateral_legs(side) or ():
                    ledger.account(leg.account_key).blocked += leg.held
                    blocked += leg.held if leg.account_key.asset in (ROUBLES, GUARANTEES) else ZERO
            if contract.is_gas:
                self._network.use(contract)
        if admitted := rejections.pop("", 0):
            yield (
                f"Будет допущено к клирингу договоров: {admitted}. "
                f"Заблокируется {money(blocked)} ₽ обеспечения, не считая товара продавцов."
            )
        for rejection, count in rejections.most_common():
            yield f"Не будет допущено к клирингу договоров: {count}. {rejection}"
