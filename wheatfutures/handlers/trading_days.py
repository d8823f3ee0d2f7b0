"""Handles a day's trades and settlement prices (section 4)."""

import hashlib
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal

from portal.books import bulk
from portal.documents.kinds import Case
from portal.formats.declaring.fields import Field, Values
from portal.formats.problems import Problem, quoted
from portal.formats.values.spelling import show_date
from wheatfutures.documents.decisions import REPRICE
from wheatfutures.documents.fields import CONTRACT, SETTLEMENT_PRICE
from wheatfutures.documents.trading_days import (
    BUYER_CODE,
    BUYER_SECTION,
    DATE,
    NEW_LIMIT,
    NEW_MARGIN,
    PRICES,
    QUANTITY,
    SELLER_CODE,
    SELLER_SECTION,
    TRADE_NUMBER,
    TRADE_PRICE,
    TRADES,
)
from wheatfutures.handlers.base import FuturesHandler
from wheatfutures.models import Contract, Day, Decision, Margin, Position, Section, Trade
from wheatfutures.rules import margin
from wheatfutures.rules import trading_days as rules
from wheatfutures.rules.listing import NOT_LISTED
from wheatfutures.services import schedule, unit_of_work, variation
from wheatfutures.services.trading_days import next_day

_MOST_PROBLEMS = 200
# The two fields that name a side of a trade: its firm, and its client's section if it has one.
_Side = tuple[Field[str], Field[str]]
_SELLER, _BUYER = (SELLER_CODE, SELLER_SECTION), (BUYER_CODE, BUYER_SECTION)


def _digest(values: Values) -> str:
    """Returns a hash of the day's trades and prices that does not depend on their order."""
    rows = {repr(sorted(row.items())) for each in (TRADES, PRICES) for row in each.rows(values)}
    return hashlib.sha256(repr(sorted(rows)).encode()).hexdigest()


@dataclass
class LoadedDay:
    """A day that has been applied in memory and waits to be saved."""

    day: Day
    trades: list[Trade]
    margins: list[Margin] = field(default_factory=list)


class DayHandler(FuturesHandler):
    """Loads `futures.day`: records its trades and prices, and pays variation margin.

    It keeps contracts and positions in memory, so that even a dry run of several days checks each
    day against the result of the one before.
    """

    done = "Итоги дня загружены, вариационная маржа перечислена."

    def __init__(self, cases: Sequence[Case], *, dry: bool) -> None:
        super().__init__(cases, dry=dry)
        self.read_book()

    def read_book(self) -> None:
        """Reads the contracts, sections and positions anew, and forgets any unsaved day."""
        self.contracts = {each.code: each for each in Contract.objects.order_by("id")}
        self.sections = {each.code: each for each in Section.objects.all()}
        self.digests = dict(Day.objects.order_by("version").values_list("date", "digest"))
        self.positions: dict[int, dict[int, int]] = defaultdict(dict)
        for position in Position.objects.exclude(quantity=0):
            self.positions[position.contract_id][position.section_id] = position.quantity
        self._repricings = list(Decision.objects.filter(type=REPRICE, applied_at=None))
        self.loaded: list[LoadedDay] = []
        self.version = 1

    def _traded(self, day: date | None = None) -> list[Contract]:
        active = (each for each in self.contracts.values() if each.state == Contract.State.TRADED)
        return [each for each in active if day is None or each.is_traded_on(day, self.calendar)]

    def check(self, case: Case) -> None:
        day = DATE.get(case.values)
        # The format has already refused a missing or a future date.
        if day is None or day > case.day:
            return
        if self.is_repeat(case):
            case.warnings.append(rules.SAME())
        elif problem := self._out_of_turn(day):
            case.errors.append(problem)
        else:
            self.check_rows(case)

    def is_repeat(self, case: Case) -> bool:
        """Tells whether this very day is already loaded, with the same trades and prices."""
        values = case.values
        if case.errors or self.digests.get(DATE.of(values)) != _digest(values):
            return False
        # The digest does not notice a row that is there twice.
        trades = TRADES.rows(values)
        return len({TRADE_NUMBER.of(row) for row in trades}) == len(trades)

    def check_rows(self, case: Case) -> None:
        traded = {each.code: each for each in self._traded(DATE.of(case.values))}
        prices, trades = self._check_prices(case, traded), TRADES.rows(case.values)
        numbers_seen: set[str] = set()
        for index, row in enumerate(trades):
            problems = self._trade_problems(row, traded, prices, numbers_seen)
            case.errors += [each.in_row(TRADES.name, index) for each in problems]
        with_trades = {CONTRACT.get(row) for row in trades}
        unpriced = [code for code in traded if code not in prices]
        needed = [
            code for code in unpriced if code in with_trades or self.positions[traded[code].pk]
        ]
        case.errors[:0] = [rules.NO_PRICE(code=code) for code in needed]
        if kept := [code for code in unpriced if code not in needed]:
            case.warnings.append(rules.PRICE_KEPT(codes=", ".join(kept)))
        del case.errors[_MOST_PROBLEMS:]

    def _out_of_turn(self, day: date) -> Problem | None:
        due = next_day(self._traded(), max(self.digests, default=None), self.calendar)
        if problem := rules.out_of_turn(DATE.name, day, self.digests, due, self.calendar):
            return problem
        if any(each.effective_on <= day for each in self._repricings):
            return rules.DECISION_FIRST(DATE.name)
        return None

    def _not_traded(self, code: str) -> Problem:
        if not (contract := self.contracts.get(code)):
            return NOT_LISTED(CONTRACT.name, found=code)
        first, last = contract.first_day, contract.timetable(self.calendar).last_day
        return rules.NOT_TRADED(CONTRACT.name, first=show_date(first), last=show_date(last))

    def _check_prices(self, case: Case, traded: dict[str, Contract]) -> dict[str, Values]:
        """Checks the rows of prices, and returns the first one of each traded contract."""
        prices: dict[str, Values] = {}
        for index, row in enumerate(PRICES.rows(case.values)):
            if not (code := CONTRACT.get(row)):
                continue
            problem: Problem | None
            if code not in traded:
                problem = self._not_traded(code)
            elif prices.setdefault(code, row) != row:
                problem = rules.TWO_PRICES(CONTRACT.name, code=code)
            else:
                problem = _past_limit(SETTLEMENT_PRICE, row, traded[code], row)
            if problem:
                case.errors.append(problem.in_row(PRICES.name, index))
        return prices

    def _trade_problems(
        self,
        row: Values,
        traded: dict[str, Contract],
        prices: dict[str, Values],
        numbers_seen: set[str],
    ) -> Iterator[Problem]:
        if number := TRADE_NUMBER.get(row):
            if number in numbers_seen:
                yield rules.NUMBER_TWICE(TRADE_NUMBER.name, found=quoted(number))
            numbers_seen.add(number)
        if code := CONTRACT.get(row):
            if code not in traded:
                yield self._not_traded(code)
            elif problem := _past_limit(TRADE_PRICE, row, traded[code], prices.get(code, {})):
                yield problem
        seller, buyer = self._section(row, _SELLER), self._section(row, _BUYER)
        for (firm_field, section_field), section in ((_SELLER, seller), (_BUYER, buyer)):
            if not (firm_code := firm_field.get(row)):
                continue
            firms_own = self.sections.get(firm_code)
            if firms_own is None or firms_own.client_name:
                yield rules.NO_FIRM(firm_field.name, found=quoted(firm_code))
            elif section is None or section.firm_id != firms_own.firm_id:
                yield rules.NO_SECTION(section_field.name, found=quoted(section_field.of(row)))
        if seller and seller == buyer:
            yield rules.WITH_ITSELF(SELLER_CODE.name)

    def _section(self, row: Values, side: _Side) -> Section | None:
        """Returns the client's section if the row names one, and otherwise the firm's own."""
        firm_field, section_field = side
        return self.sections.get(section_field.get(row) or firm_field.get(row) or "")

    def apply(self, case: Case) -> None:
        values = case.values
        day, rows = DATE.of(values), TRADES.rows(values)
        case.document.result = {"date": day.isoformat(), "trades": len(rows)}
        if day in self.digests:
            return
        self.digests[day] = _digest(values)
        traded = self._traded(day)
        trades = [self._trade(day, row) for row in rows]
        record = Day(
            date=day,
            version=self.version,
            document_id=case.document.pk,
            digest=self.digests[day],
            opening={
                each.code: [str(each.price), each.price_limit, str(each.margin)] for each in traded
            },
        )
        loaded = LoadedDay(record, trades)
        prices = {CONTRACT.of(row): row for row in PRICES.rows(values)}
        by_contract = defaultdict(list)
        for trade in trades:
            by_contract[trade.contract_id].append(trade)
        for contract in traded:
            self._mark_to_market(
                loaded, contract, by_contract[contract.pk], prices.get(contract.code, {})
            )
        self.loaded.append(loaded)

    def _trade(self, day: date, row: Values) -> Trade:
        seller, buyer = self._section(row, _SELLER), self._section(row, _BUYER)
        assert seller is not None
        assert buyer is not None
        return Trade(
            date=day,
            version=self.version,
            contract=self.contracts[CONTRACT.of(row)],
            seller=seller,
            buyer=buyer,
            number=TRADE_NUMBER.of(row),
            price=TRADE_PRICE.of(row),
            quantity=QUANTITY.of(row),
        )

    def _mark_to_market(
        self, loaded: LoadedDay, contract: Contract, trades: list[Trade], price_row: Values
    ) -> None:
        """Moves the contract to its new price, and works out each section's margin and position."""
        day, positions = loaded.day, self.positions[contract.pk]
        lots = defaultdict(list, {id: [(count, contract.price)] for id, count in positions.items()})
        for trade in trades:
            lots[trade.buyer_id].append((trade.quantity, Decimal(trade.price)))
            lots[trade.seller_id].append((-trade.quantity, Decimal(trade.price)))
        contract.price = SETTLEMENT_PRICE.get(price_row) or contract.price
        contract.price_limit = NEW_LIMIT.get(price_row) or contract.price_limit
        contract.margin = NEW_MARGIN.get(price_row) or contract.margin
        if day.date == contract.timetable(self.calendar).last_day:
            contract.state, contract.fixed_last_day = Contract.State.EXPIRED, day.date
        margins = [
            Margin(
                date=day.date,
                document_id=day.document_id,
                section_id=section_id,
                contract_id=contract.pk,
                position=sum(count for count, _ in section_lots),
                price=contract.price,
                amount=margin.variation(section_lots, contract.price),
            )
            for section_id, section_lots in lots.items()
        ]
        self.positions[contract.pk] = {
            each.section_id: each.position for each in margins if each.position
        }
        loaded.margins += margins

    def save(self) -> None:
        if not self.loaded:
            return
        columns = ("price", "price_limit", "margin", "state", "fixed_last_day")
        bulk.update(list(self.contracts.values()), columns)
        for loaded in self.loaded:
            day = loaded.day
            day.save()
            bulk.insert(loaded.trades)
            cause, memo = f"day/{day.date}", f"Вариационная маржа за {show_date(day.date)}"
            if day.version > 1:
                cause, memo = f"{cause}/version-{day.version}", f"{memo}, исправление"
            due_on = self.calendar.shift(day.date, 1)
            with unit_of_work.begin(cause, day.document_id) as work, work.counting_for(due_on):
                variation.post_margins(work, loaded.margins, memo)
                work.free_spare_margin()
        variation.call_for_margin()
        schedule.after_day_loaded(self.loaded[-1].day.date)
        self.loaded = []


def _past_limit(
    price_field: Field[Decimal | int], row: Values, contract: Contract, price_row: Values
) -> Problem | None:
    """Checks a row's price against the limit, which the contract's `price_row` may have changed."""
    if (price := price_field.get(row)) is None:
        return None
    limit = NEW_LIMIT.get(price_row) or contract.price_limit
    return rules.past_limit(price_field.name, price, contract.price, limit)
