"""What loading a trading day would do in clearing, for its dry run. Nothing is written."""

from collections import Counter
from collections.abc import Iterator, Sequence
from datetime import date

from clearing.documents.contracts import BUYER, SELLER
from clearing.models import Contract
from clearing.rules.registers import GUARANTEES, ROUBLES
from clearing.services.admission import Admission
from clearing.services.dossier import Dossier
from clearing.services.run import Run
from portal.formats.problems import Problem, Rule
from portal.formats.values.formatting import money
from portal.formats.values.spelling import show_date
from portal.ledger.models import ZERO
from portal.market.models import DayVersion, Trade

NO_TERMS = Rule(
    "clearing.day_lacks_terms",
    "На {day} не задано: {titles}. Сделок, которые не станут договорами до решения работника "
    "биржи: {count}. Сначала задайте это в разделе «Тарифы и сроки».",
)
PAYMENT_OVERDUE = Rule(
    "clearing.day_payment_overdue",
    "Срок оплаты уже прошел (самый ранний — {day}), таких сделок: {count}. У допущенных к клирингу "
    "он будет перенесен на следующий рабочий день.",
    "п. 3.1",
)
DELIVERY_OVERDUE = Rule(
    "clearing.day_delivery_overdue",
    "Срок поставки уже прошел (самый ранний — {day}), таких сделок: {count}. У допущенных к "
    "клирингу он сдвинется вместе со сроком оплаты, кроме договоров поставки газа.",
    "п. 3.1",
)


def of_day(version: DayVersion, trades: Sequence[Trade]) -> list[Problem | str]:
    return list(_Preview(Run(dry=True), version).tell(trades))


class _Preview(Admission):
    def tell(self, trades: Sequence[Trade]) -> Iterator[Problem | str]:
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
        lacking = list(map(self.lacking, new))
        for titles, count in Counter(filter(None, lacking)).items():
            yield NO_TERMS(day=show_date(self.version.date), titles=titles, count=count)
        contracts = [
            self._contract(each) for each, gap in zip(new, lacking, strict=True) if not gap
        ]
        yield from self._overdue(PAYMENT_OVERDUE, [each.provision_date for each in new])
        yield from self._overdue(DELIVERY_OVERDUE, [each.delivery_date for each in new])
        yield from self._admissions(contracts)

    def _overdue(self, rule: Rule, deadlines: list[date | None]) -> Iterator[Problem]:
        if passed := [each for each in deadlines if each and each < self.run.today]:
            yield rule(day=show_date(min(passed)), count=len(passed))

    def _admissions(self, contracts: Sequence[Contract]) -> Iterator[str]:
        ledger, bars, blocked = self.run.ledger, Counter[str](), ZERO
        ledger.load_reservations([str(each.trn) for each in contracts])
        for contract in contracts:
            bars[bar := self._bar(dossier := Dossier(self.run, contract))] += 1
            if bar:
                continue
            for side in (BUYER, SELLER):
                for leg in dossier.collateral(side) or ():
                    ledger.account(leg.account_key).blocked += leg.held
                    blocked += leg.held if leg.account_key.asset in (ROUBLES, GUARANTEES) else ZERO
            if contract.is_gas:
                self._network.use(contract)
        if admitted := bars.pop("", 0):
            yield (
                f"Будет допущено к клирингу договоров: {admitted}. "
                f"Заблокируется {money(blocked)} ₽ обеспечения, не считая товара продавцов."
            )
        for bar, count in bars.most_common():
            yield f"Не будет допущено к клирингу договоров: {count}. {bar}"
