"""З-03, З-03А, З-04 and З-05: changing a contract's dates, waiving a penalty, ending it."""

from collections.abc import Iterator
from datetime import date

from clearing.documents import contracts
from clearing.documents.contracts import BUYER, DATES, SELLER
from clearing.models import Contract, Order
from clearing.procedures.base import (
    PROCEDURES,
    ContractProcedure,
    in_time,
    replaced,
    sides_of,
    standing_like,
    undecided,
)
from clearing.procedures.delivery import REPORT_FIRST
from clearing.rules import limits
from clearing.rules.limits import Dates
from clearing.rules.machine import Trigger
from clearing.services import shipments
from clearing.services.dossier import Dossier
from clearing.services.run import Run
from clearing.services.standing import other
from portal.formats.problems import Problem, Rule
from portal.formats.values.formatting import day, money

NO_COUNTERPART = Rule(
    "clearing.counterpart_awaited",
    "Контрагент не подал такой же документ по договору № {trn}.",
    "пп. 2.5, 3.1",
)
DIFFERS = Rule(
    "clearing.counterpart_differs", "В запросе контрагента другие даты: {dates}.", "п. 2.5"
)
TOO_LATE = Rule(
    "clearing.late_to_move", "Перенести эту дату можно было не позднее {day}.", "п. 2.5"
)
SAME_DATES = Rule("clearing.same_dates", "Указанные даты совпадают с действующими.", "п. 2.5")
OUT_OF_ORDER = Rule(
    "clearing.dates_order", "«{first}» ({day}) не может быть позже, чем «{second}».", "п. 2.5"
)
NOT_LATER = Rule("clearing.not_later", "Новая дата должна быть позже действующей: {day}.", "п. 2.5")
FAR_AWAY = Rule("clearing.date_too_far", "Дату нельзя перенести больше чем на три года.", "п. 2.5")
UNPAID = Rule(
    "clearing.debt_awaited", "Покупатель еще не оплатил поставленный товар: {amount} ₽.", "п. 3.1"
)
UNCHECKED = Rule(
    "clearing.restrictions_awaited",
    "Клиринговая организация проверяет документы об ограничениях. До ее решения дефолта не будет.",
    "пп. 2.5, 2.8",
)
_FARTHEST_DAYS = 3 * 366


def _move(it: Dossier, new: Dates, text: str) -> None:
    contract = it.contract
    changes = (
        f"{field.label.lower()} — {day(after)}"
        for field, before, after in zip(DATES, contract.dates, new, strict=True)
        if before != after
    )
    it.record(f"{text}: {', '.join(changes)}.")
    if new.deliver_by != contract.deliver_by:
        contract.short_on = None
    contract.control_from, contract.provide_by, contract.deliver_by, contract.settle_by = new
    it.settle(Trigger.NEW_DATES)
    # The check of one-sided papers ends on the seller's default date (6.4), which has moved too.
    reports = (contracts.COMPLETION.code, contracts.SHIPMENT.code)
    for order in it.run.orders.waiting(trn=contract.trn, kind__in=reports):
        order.last_day = PROCEDURES[order.kind].last_day(it.run, order)
        order.save(update_fields=["last_day"])


def _settling_follows(old: Dates, new: Dates) -> Dates:
    """A later delivery moves the date for settling by as many days."""
    delay = new.deliver_by - old.deliver_by
    return new._replace(settle_by=old.settle_by + delay) if delay.days > 0 else new


class _Mutual(ContractProcedure):
    """Executed when both sides have sent it."""

    senders = (BUYER, SELLER)

    def is_useful(self, it: Dossier) -> bool:
        return not it.insolvency

    def _theirs(self, run: Run, order: Order) -> list[Order]:
        return [
            each
            for each in run.orders.waiting(trn=order.trn, kind=order.kind)
            if each.organisation_id != order.organisation_id
        ]

    def _matching(self, run: Run, order: Order) -> Order | None:
        return next(iter(self._theirs(run, order)), None)

    def obstacle(self, run: Run, order: Order) -> Problem | None:
        return None if self._matching(run, order) else NO_COUNTERPART("trn", trn=order.trn)

    def execute(self, run: Run, order: Order) -> None:
        matching = self._matching(run, order)
        assert matching is not None
        run.orders.finish(matching)


class NewDates(_Mutual):
    format = contracts.NEW_DATES

    def _asked(self, it: Dossier, order: Order) -> Dates:
        return Dates._make(
            order.values[field.name] or old
            for field, old in zip(DATES, it.contract.dates, strict=True)
        )

    def _last_days(self, it: Dossier, order: Order) -> dict[int, date]:
        contract = it.contract
        return limits.last_days_to_move(
            contract.dates, self._asked(it, order), contract.default_days, it.run.days.term
        )

    def _new(self, it: Dossier, order: Order) -> Dates:
        asked = self._asked(it, order)
        return (
            asked if order.values[DATES[-1].name] else _settling_follows(it.contract.dates, asked)
        )

    def check_terms(self, it: Dossier, order: Order) -> Iterator[Problem]:
        yield from undecided(it)
        named = [field.name for field in DATES if order.values[field.name]]
        others = standing_like(order)
        yield from replaced(order, (each for each in others if any(map(each.values.get, named))))
        pairs = zip(DATES, it.contract.dates, self._asked(it, order), strict=True)
        if far := [
            FAR_AWAY(field.name)
            for field, old, new in pairs
            if abs((new - old).days) > _FARTHEST_DAYS
        ]:
            yield from far
            return
        if not (last_days := self._last_days(it, order)):
            yield SAME_DATES("trn")
        for index, last_day in last_days.items():
            yield from in_time(TOO_LATE, order, last_day, DATES[index].name)
        new = self._new(it, order)
        for index in range(len(new) - 1):
            if new[index] > new[index + 1] and (changed := {index, index + 1} & set(last_days)):
                first, second = DATES[index].label, DATES[index + 1].label
                yield OUT_OF_ORDER(
                    DATES[min(changed)].name, first=first, day=day(new[index]), second=second
                )

    def _matching(self, run: Run, order: Order) -> Order | None:
        it = self.dossier(run, order)
        return next(
            (
                each
                for each in self._theirs(run, order)
                if self._asked(it, each) == self._asked(it, order)
            ),
            None,
        )

    def obstacle(self, run: Run, order: Order) -> Problem | None:
        if (theirs := self._theirs(run, order)) and not self._matching(run, order):
            values = theirs[-1].values
            return DIFFERS(
                "trn",
                dates=", ".join(
                    f"{each.label.lower()} {day(values[each.name])}"
                    for each in DATES
                    if values[each.name]
                ),
            )
        return super().obstacle(run, order)

    def last_day(self, run: Run, order: Order) -> date:
        """The other side may send its own until the end of the last day."""
        return run.days.shift(min(self._last_days(self.dossier(run, order), order).values()), 1)

    def execute(self, run: Run, order: Order) -> None:
        super().execute(run, order)
        it = self.dossier(run, order)
        _move(it, self._new(it, order), "Стороны перенесли сроки")


class Termination(_Mutual):
    format = contracts.TERMINATION

    def check_terms(self, it: Dossier, order: Order) -> list[Problem]:
        return undecided(it)

    def obstacle(self, run: Run, order: Order) -> Problem | None:
        debt = self.dossier(run, order).contract.debt
        if debt:
            return UNPAID("trn", amount=money(debt))
        for report in run.orders.waiting(trn=order.trn, kind__in=shipments.KINDS, needs_staff=True):
            return REPORT_FIRST("trn", kind=report.kind, number=report.document.number)
        return super().obstacle(run, order)

    def execute(self, run: Run, order: Order) -> None:
        super().execute(run, order)
        self.dossier(run, order).fire(
            Trigger.TERMINATION, "Стороны прекратили договор по соглашению."
        )


class Postponement(ContractProcedure):
    format = contracts.POSTPONEMENT
    evidence = (
        "Приложите заверенные документы о конвенционных запрещениях или ограничениях "
        "(пп. 2.5, 2.8)."
    )
    needs_evidence = True

    def confirmation(self, order: Order) -> Problem:
        return UNCHECKED("Documents")

    def last_day(self, run: Run, order: Order) -> date:
        """For staff's check."""
        return max(self.dossier(run, order).seller_default, order.due_on)

    def is_useful(self, it: Dossier) -> bool:
        return not (it.insolvency or it.contract.is_completed) and it.run.today <= it.seller_default

    def check_terms(self, it: Dossier, order: Order) -> Iterator[Problem]:
        yield from (*undecided(it), *in_time(TOO_LATE, order, it.seller_default))
        delay = (order.values["Date"] - it.contract.deliver_by).days
        if delay <= 0:
            yield NOT_LATER("Date", day=day(it.contract.deliver_by))
        elif delay > _FARTHEST_DAYS:
            yield FAR_AWAY("Date")

    def execute(self, run: Run, order: Order) -> None:
        it = self.dossier(run, order)
        old = it.contract.dates
        new = _settling_follows(old, old._replace(deliver_by=order.values["Date"]))
        _move(it, new, f"Продавец перенес поставку из-за ограничений ({order.values['Documents']})")


class Waiver(ContractProcedure):
    format = contracts.WAIVER
    trn_field, senders, for_gas = "NumberContract", (BUYER, SELLER), True

    def is_current(self, contract: Contract) -> bool:
        return contract.is_in_work

    def execute(self, run: Run, order: Order) -> None:
        it = self.dossier(run, order)
        for side in set(sides_of(it.contract, order.organisation_id)) & set(self.senders):
            setattr(it.contract, f"{side}_waives", True)
            it.record(
                f"{contracts.SIDES.show(side).capitalize()} отказался от получения неустойки."
            )
            if it.insolvency and it.insolvency.side == other(side):
                it.lift_penalty()
