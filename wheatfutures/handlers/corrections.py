"""Handles a correction of the last loaded trading day."""

from collections import defaultdict
from decimal import Decimal

from portal.documents.kinds import Case
from portal.formats.values.formatting import money
from portal.formats.values.spelling import show_date
from wheatfutures.documents.decisions import REPRICE
from wheatfutures.documents.trading_days import DATE, REASON
from wheatfutures.handlers.trading_days import DayHandler
from wheatfutures.models import Contract, Day, Decision, Firm, Margin, Trade
from wheatfutures.rules.trading_days import FINAL, NOT_LAST, SAME
from wheatfutures.services import messages


class CorrectionHandler(DayHandler):
    """Loads the last day anew by `futures.correction`, and pays only the difference in margin."""

    done = "Итоги дня исправлены, разница вариационной маржи перечислена."

    def check(self, case: Case) -> None:
        if (day := DATE.get(case.values)) is None:
            return
        self.read_book()
        last = Day.objects.order_by("date", "version").last()
        if last is None or last.date != day:
            case.errors.append(NOT_LAST(DATE.name))
        elif self.is_repeat(case):
            case.warnings.append(SAME())
        elif self._is_final(last):
            case.errors.append(FINAL(DATE.name))
        else:
            self._rewind(last)
            self.check_rows(case)

    def _is_final(self, day: Day) -> bool:
        contracts = [self.contracts[code] for code in day.opening]
        repriced = Decision.objects.filter(
            type=REPRICE, contract__in=contracts, effective_on__gt=day.date
        ).exclude(applied_at=None)
        has_moved_on = any(
            each.state == Contract.State.PAIRED or not each.is_traded_on(day.date, self.calendar)
            for each in contracts
        )
        return not contracts or has_moved_on or repriced.exists()

    def _rewind(self, day: Day) -> None:
        """Puts the contracts and positions in memory back to how they were before that day."""
        del self.digests[day.date]
        self.version = day.version + 1
        for code, (price, limit, margin) in day.opening.items():
            contract = self.contracts[code]
            contract.state, contract.price_limit = Contract.State.TRADED, limit
            contract.price, contract.margin = Decimal(price), Decimal(margin)
        for trade in Trade.objects.filter(date=day.date, version=day.version):
            held = self.positions[trade.contract_id]
            for section_id, count in (
                (trade.buyer_id, -trade.quantity),
                (trade.seller_id, trade.quantity),
            ):
                held[section_id] = held.get(section_id, 0) + count
                if not held[section_id]:
                    del held[section_id]

    def apply(self, case: Case) -> None:
        super().apply(case)
        if self.loaded and not self.dry:
            (loaded,) = self.loaded
            loaded.margins = self._less_what_was_paid(loaded.day, loaded.margins)
            self._notify_firms(loaded.day, loaded.margins, REASON.of(case.values))
            self.save()

    def _less_what_was_paid(self, day: Day, margins: list[Margin]) -> list[Margin]:
        """Subtracts the margin of the day's earlier versions from that of the new one.

        A section that is only in earlier versions gets a row that closes its position.
        """
        rows = {(each.section_id, each.contract_id): each for each in margins}
        prices = {each.pk: each.price for each in self.contracts.values()}
        versions = Day.objects.filter(date=day.date).values("document")
        for paid in Margin.objects.filter(document__in=versions).order_by("id"):
            closed = Margin(
                date=day.date,
                document_id=day.document_id,
                section_id=paid.section_id,
                contract_id=paid.contract_id,
                position=0,
                price=prices[paid.contract_id],
                amount=Decimal(0),
            )
            rows.setdefault((paid.section_id, paid.contract_id), closed).amount -= paid.amount
        return list(rows.values())

    def _notify_firms(self, day: Day, margins: list[Margin], reason: str) -> None:
        firm_of_section = {each.pk: each.firm_id for each in self.sections.values()}
        net = defaultdict[int, Decimal](Decimal)
        for each in margins:
            net[firm_of_section[each.section_id]] += each.amount
        for firm in Firm.objects.filter(pk__in=net).select_related("organisation").order_by("pk"):
            text = f"Ваша вариационная маржа изменилась на {money(net[firm.pk])} ₽. {reason}"
            messages.notify_firm(firm, f"Исправлены итоги торгов за {show_date(day.date)}", text)
