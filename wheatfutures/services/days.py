"""Loading a day's trades and settlement prices (section 4)."""

import hashlib
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal

from portal.books import bulk
from portal.documents.kinds import Case
from portal.formats.declaring.fields import Values
from portal.formats.problems import Problem, Rule, quoted
from portal.formats.values.spelling import show_date, show_number
from wheatfutures.documents.of_staff import PRICES, REPRICE, TRADES
from wheatfutures.models import Contract, Day, Decision, Margin, Position, Section, Trade
from wheatfutures.rules import margin
from wheatfutures.rules.settlement import SIDES
from wheatfutures.services import listing, schedule, till, variation
from wheatfutures.services.handlers import NOT_LISTED, FuturesHandler

DAY_OFF = Rule("futures.day.off", "{day} — нерабочий день, торгов не было.")
NOTHING_TRADED = Rule("futures.day.nothing", "{day} не торговался ни один контракт.")
SKIPPED = Rule(
    "futures.day.skipped", "Сначала загрузите итоги за {day}: дни идут по порядку.", "п. 4.2"
)
SAME = Rule("futures.day.same", "Эти итоги уже загружены: ничего не изменилось.")
LOADED = Rule(
    "futures.day.loaded",
    "Итоги по {day} уже загружены. Чтобы изменить последний день, отправьте исправленные итоги: "
    "те же данные с основанием исправления.",
)
DECISION_FIRST = Rule(
    "futures.day.decision",
    "Перед этим днем вступает в силу решение о цене. Загрузите день отдельно.",
)
NOT_TRADED = Rule("futures.not_traded", "Контракт торгуется с {first} по {last}.", "п. 2.7")
NO_PRICE = Rule(
    "futures.price.missing",
    "Нет расчетной цены {code}, а по нему есть позиции или сделки.",
    "п. 4.6",
)
PRICE_KEPT = Rule("futures.price.kept", "Нет расчетной цены, и остается прежняя: {codes}.")
TWO_PRICES = Rule("futures.price.twice", "Для {code} выше указаны другие значения.")
PAST_LIMIT = Rule(
    "futures.price.limit",
    "Цена {found} выходит за лимит: от {low} до {high}. Если лимит расширен, "
    "укажите новый рядом с расчетной ценой.",
    "п. 3.1",
)
NUMBER_TWICE = Rule("futures.trade.twice", "Сделка с номером {found} уже есть в этом дне.")
NO_FIRM = Rule("futures.trade.firm", "Расчетной фирмы с кодом {found} нет.")
NO_SECTION = Rule("futures.section", "У фирмы нет раздела {found}.")
WITH_ITSELF = Rule("futures.trade.self", "У покупателя и продавца один и тот же раздел.")

_MOST_PROBLEMS = 200

# Released under this name.
next_day = listing.next_day


def _digest(values: Values) -> str:
    rows = {repr(sorted(row.items())) for each in (TRADES, PRICES) for row in values[each.name]}
    return hashlib.sha256(repr(sorted(rows)).encode()).hexdigest()


@dataclass
class Loaded:
    day: Day
    trades: list[Trade]
    margins: list[Margin] = field(default_factory=list)


class Days(FuturesHandler):
    """Keeps the book in memory, so that a dry run of several days judges each after the last."""

    done = "Итоги дня загружены, вариационная маржа перечислена."

    def __init__(self, cases: Sequence[Case], *, dry: bool) -> None:
        super().__init__(cases, dry=dry)
        self.read_book()

    def read_book(self) -> None:
        self.contracts = {each.code: each for each in Contract.objects.order_by("id")}
        self.sections = {each.code: each for each in Section.objects.all()}
        self.digests = dict(Day.objects.order_by("version").values_list("date", "digest"))
        self.positions: dict[int, dict[int, int]] = defaultdict(dict)
        for each in Position.objects.exclude(quantity=0):
            self.positions[each.contract_id][each.section_id] = each.quantity
        self._repricings = list(Decision.objects.filter(type=REPRICE, applied_at=None))
        self.loaded: list[Loaded] = []
        self.version = 1

    def _traded(self, day: date | None = None) -> list[Contract]:
        going = (each for each in self.contracts.values() if each.state == Contract.State.TRADED)
        return [each for each in going if day is None or each.is_traded_on(day, self.calendar)]

    def check(self, case: Case) -> None:
        day = case.values.get("date")
        if day is None or day > case.day:
            return
        if self.is_repeat(case):
            case.warnings.append(SAME())
        elif problem := self._out_of_turn(day):
            case.errors.append(problem)
        else:
            self.check_rows(case)

    def is_repeat(self, case: Case) -> bool:
        values = case.values
        if case.errors or self.digests.get(values["date"]) != _digest(values):
            return False
        return len({row["number"] for row in values[TRADES.name]}) == len(values[TRADES.name])

    def check_rows(self, case: Case) -> None:
        traded = {each.code: each for each in self._traded(case.values["date"])}
        prices = self._check_prices(case, traded)
        numbers_seen: set[str] = set()
        for index, row in enumerate(case.values[TRADES.name]):
            problems = self._trade_problems(row, traded, prices, numbers_seen)
            case.errors += [each.in_row(TRADES.name, index) for each in problems]
        dealt = {row.get("contract") for row in case.values[TRADES.name]}
        unpriced = [code for code in traded if code not in prices]
        needed = [code for code in unpriced if code in dealt or self.positions[traded[code].pk]]
        case.errors[:0] = [NO_PRICE(code=code) for code in needed]
        if kept := [code for code in unpriced if code not in needed]:
            case.warnings.append(PRICE_KEPT(codes=", ".join(kept)))
        del case.errors[_MOST_PROBLEMS:]

    def _out_of_turn(self, day: date) -> Problem | None:
        loaded = max(self.digests, default=None)
        due = listing.next_day(self._traded(), loaded, self.calendar)
        if loaded and day <= loaded and (day in self.digests or self.calendar.is_working(day)):
            return LOADED("date", day=show_date(loaded))
        if due is None or (day < due and self.calendar.is_working(day)):
            return NOTHING_TRADED("date", day=show_date(day))
        if not self.calendar.is_working(day):
            return DAY_OFF("date", day=show_date(day))
        if day > due:
            return SKIPPED("date", day=show_date(due))
        return (
            DECISION_FIRST("date")
            if any(each.effective_on <= day for each in self._repricings)
            else None
        )

    def _not_traded(self, code: str) -> Problem:
        if not (found := self.contracts.get(code)):
            return NOT_LISTED("contract", found=code)
        last = found.timetable(self.calendar).last_day
        return NOT_TRADED("contract", first=show_date(found.first_day), last=show_date(last))

    def _check_prices(self, case: Case, traded: dict[str, Contract]) -> dict[str, Values]:
        prices: dict[str, Values] = {}
        for index, row in enumerate(case.values[PRICES.name]):
            if not (code := row.get("contract")):
                continue
            if code not in traded:
                case.errors.append(self._not_traded(code).in_row(PRICES.name, index))
            elif prices.setdefault(code, row) != row:
                case.errors.append(TWO_PRICES("contract", code=code).in_row(PRICES.name, index))
            elif problem := _past_limit(traded[code], row, row, "settlement_price"):
                case.errors.append(problem.in_row(PRICES.name, index))
        return prices

    def _trade_problems(
        self, row: Values, traded: dict[str, Contract], prices: dict[str, Values], numbers: set[str]
    ) -> Iterator[Problem]:
        if (number := row.get("number")) in numbers:
            yield NUMBER_TWICE("number", found=quoted(number))
        numbers |= {number} if number else set()
        if (code := row.get("contract")) and code not in traded:
            yield self._not_traded(code)
        elif code and (problem := _past_limit(traded[code], prices.get(code, {}), row, "price")):
            yield problem
        for side in SIDES:
            own, section = self.sections.get(row.get(side, "")), self._section(row, side)
            if row.get(side) and (own is None or own.client_name):
                yield NO_FIRM(side, found=quoted(row[side]))
            elif own and (section is None or section.firm_id != own.firm_id):
                yield NO_SECTION(f"{side}_section", found=quoted(row[f"{side}_section"]))
        seller, buyer = (self._section(row, side) for side in SIDES)
        if seller and seller == buyer:
            yield WITH_ITSELF("seller")

    def _section(self, row: Values, side: str) -> Section | None:
        return self.sections.get(row.get(f"{side}_section") or row.get(side, ""))

    def apply(self, case: Case) -> None:
        day, values = case.values["date"], case.values
        case.document.result = {"date": day.isoformat(), "trades": len(values[TRADES.name])}
        if day in self.digests:
            return
        self.digests[day] = _digest(values)
        traded = self._traded(day)
        trades = [
            Trade(
                date=day,
                version=self.version,
                contract=self.contracts[row["contract"]],
                **{side: self._section(row, side) for side in SIDES},
                **{name: row[name] for name in ("number", "price", "quantity")},
            )
            for row in values[TRADES.name]
        ]
        record = Day(
            date=day,
            version=self.version,
            document_id=case.document.pk,
            digest=self.digests[day],
            opening={e.code: [str(e.price), e.price_limit, str(e.margin)] for e in traded},
        )
        loaded = Loaded(record, trades)
        prices = {row["contract"]: row for row in values[PRICES.name]}
        by_contract = defaultdict(list)
        for trade in trades:
            by_contract[trade.contract_id].append(trade)
        for contract in traded:
            self._mark(loaded, contract, by_contract[contract.pk], prices.get(contract.code, {}))
        self.loaded.append(loaded)

    def _mark(self, loaded: Loaded, contract: Contract, trades: list[Trade], given: Values) -> None:
        day, positions = loaded.day, self.positions[contract.pk]
        lots = defaultdict(list, {id: [(count, contract.price)] for id, count in positions.items()})
        for trade in trades:
            lots[trade.buyer_id].append((trade.quantity, Decimal(trade.price)))
            lots[trade.seller_id].append((-trade.quantity, Decimal(trade.price)))
        contract.price = given.get("settlement_price") or contract.price
        contract.price_limit = given.get("price_limit") or contract.price_limit
        contract.margin = given.get("margin") or contract.margin
        if day.date == contract.timetable(self.calendar).last_day:
            contract.state, contract.fixed_last_day = Contract.State.EXPIRED, day.date
        margins = [
            Margin(
                date=day.date,
                document_id=day.document_id,
                section_id=id,
                contract_id=contract.pk,
                position=sum(count for count, _ in own),
                price=contract.price,
                amount=margin.variation(own, contract.price),
            )
            for id, own in lots.items()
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
            with till.opened(cause, day.document_id) as opened, opened.counting_for(due_on):
                variation.post(opened, loaded.margins, memo)
                opened.free_spare_margin()
        variation.call_for_margin()
        schedule.catch_up(self.loaded[-1].day.date)
        self.loaded = []


def _past_limit(contract: Contract, given: Values, row: Values, name: str) -> Problem | None:
    limit, price = given.get("price_limit") or contract.price_limit, row.get(name)
    if price is None or abs(price - contract.price) <= limit:
        return None
    low, high = (show_number(max(Decimal(1), contract.price + each)) for each in (-limit, limit))
    return PAST_LIMIT(name, found=show_number(price), low=low, high=high)
