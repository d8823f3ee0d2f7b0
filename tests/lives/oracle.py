"""How a contract or a sale must end, by the regulations and our readings of them.

It sees only what the participants did and when the portal was down, never what staff did.
It imports nothing from the project, so that it cannot share a mistake with the apps.
"""

from dataclasses import dataclass, field
from datetime import date, datetime, time, timedelta, timezone
from decimal import ROUND_HALF_UP, Decimal

BUYER, SELLER = SIDES = ("buyer", "seller")
OTHER = {BUYER: SELLER, SELLER: BUYER}
MOSCOW = timezone(timedelta(hours=3))
# The calendar is good for March and April 2026.
HOLIDAYS = {date(2026, 3, 9)}

QUANTITY, LEAST, MOST, PENALTY_RATE, DAYS_TO_SETTLE = 60, 57, 63, Decimal("0.05"), 5
LAST_TRADING_DAY, TONNES, MARGIN, VAT = date(2026, 3, 27), 520, 780_000, Decimal("0.1")


def is_working(day):
    return day.weekday() < 5 and day not in HOLIDAYS


def shift(day, count):
    """The working day that many after a day, or before it."""
    step = timedelta(1 if count > 0 else -1)
    for _ in range(abs(count)):
        day += step
        while not is_working(day):
            day += step
    return day


def at(day, hour):
    return datetime.combine(day, time.fromisoformat(hour), MOSCOW)


def counts_on(moment, closing):
    day = moment.date()
    return day if is_working(day) and moment <= at(day, closing) else shift(day, 1)


def extended(day, hours, outages):
    """A last day moves to the next working day if the portal was down at one of its hours."""
    was_down = any(start < at(day, hour) < end for start, end in outages for hour in hours)
    return shift(day, 1) if was_down else day


def kopecks(amount):
    return Decimal(amount).quantize(Decimal("0.01"), ROUND_HALF_UP)


@dataclass
class Verdict:
    """`net` is what each side gains in money and claims, less what it owes."""

    endings: list = field(default_factory=list)
    net: dict = field(default_factory=lambda: dict.fromkeys(SIDES, Decimal(0)))
    at_fault: set = field(default_factory=set)
    fined: set = field(default_factory=set)

    def pay(self, amount):
        self.net[BUYER] -= kopecks(amount)
        self.net[SELLER] += kopecks(amount)

    def fine(self, side, amount, *, to_the_other=True):
        self.at_fault.add(side)
        self.fined |= {side} if amount else set()
        self.net[side] -= kopecks(amount)
        self.net[OTHER[side]] += kopecks(amount) if to_the_other else 0


def judge(script):
    verdict = Verdict()
    if script.market == "wheat":
        verdict.endings += [_sale(script, sale, verdict) for sale in script.sales]
    else:
        verdict.endings.append((_gas if script.market == "gas" else _goods)(script, verdict))
    return verdict


def _acts(script, *forms):
    return [each for each in script.acts if each.form in forms]


# Clearing: 2.5, 3.1, 3.3, 6.1 to 6.5 and 6.15 of its regulation.


def _default_date(script, deadline):
    return extended(shift(deadline, 1), ("15:30", "23:59:59"), script.outages)


def _deadline(script, name):
    """2.5: both sides may move a date, and the seller alone that of delivery, with papers."""
    day, asked = getattr(script, name), {}
    for act in _acts(script, "З-03", "З-03А"):
        if name in act.says and act.at.date() <= _default_date(script, day):
            if act.form == "З-03":
                asked[act.side] = act.says[name]
            if act.says.get("papers") or asked.get(OTHER[act.side]) == act.says[name]:
                day = act.says[name]
    return day


def _booked(script, register, day):
    payments = (each for each in _acts(script, "pay") if each.side == BUYER)
    return sum(
        each.says["amount"]
        for each in payments
        if each.says.get("register") == register and each.at.date() <= day
    )


def _provided(script, day):
    """What the buyer had put on its clearing register by the end of a day."""
    total = _booked(script, "K", day)
    for order in _acts(script, "П-04"):
        due, amount = counts_on(order.at, "15:30"), order.says["amount"]
        if due <= day and _booked(script, "A", min(day, shift(order.at.date(), 2))) >= amount:
            total += amount
    return total


def is_paid_in_time(script):
    """A statement has no hours, so for gas the whole provision date counts."""
    last_day = script.provide_by
    if script.market == "goods":
        last_day = _default_date(script, _deadline(script, "provide_by"))
    return _provided(script, last_day) >= script.price * QUANTITY


def _fail(script, verdict, side, performed):
    is_waived = any(each.side == OTHER[side] for each in _acts(script, "З-04"))
    is_spared = is_waived or (side == BUYER and script.pool == "dedicated")
    value = kopecks(script.price * (QUANTITY - performed))
    verdict.fine(side, 0 if is_spared else value * PENALTY_RATE)
    return f"the {side} fails"


def _performed(script, verdict, quantity):
    last_day = _default_date(script, shift(_deadline(script, "deliver_by"), DAYS_TO_SETTLE))
    if _provided(script, last_day) >= script.price * quantity:
        return "performed"
    verdict.at_fault.add(BUYER)
    return "the excess is unpaid"


def _total(reports):
    total = 0
    for each in reports:
        total = each.says["amount"] + (total if each.form == "П-08" else 0)
    return total


def _goods(script, verdict):
    if {each.side for each in _acts(script, "З-05")} == set(SIDES):
        return "terminated"
    notices = _acts(script, "П-10")
    if not is_paid_in_time(script) or (notices and not notices[-1].says["ready"]):
        return _fail(script, verdict, BUYER, 0)
    last_day = _default_date(script, _deadline(script, "deliver_by"))
    reports = _acts(script, "П-07", "П-08", "П-18")
    timely = [each for each in reports if each.at.date() <= last_day]
    verdict.pay(script.price * _total(reports))
    if _total(timely) >= LEAST:
        return _performed(script, verdict, _total(reports))
    blamed = timely[-1].says.get("violator", SELLER) if timely else SELLER
    return _fail(script, verdict, blamed, _total(timely))


def _gas(script, verdict):
    if not is_paid_in_time(script):
        return _fail(script, verdict, BUYER, 0)
    handed, taken = script.volumes
    verdict.pay(script.price * (quantity := min(handed, taken, MOST)))
    if quantity >= LEAST:
        return _performed(script, verdict, quantity)
    if handed >= LEAST:
        return _fail(script, verdict, BUYER, taken)
    if taken >= handed:
        return _fail(script, verdict, SELLER, handed)
    verdict.at_fault |= set(SIDES)
    return "both fail"


# Wheat futures: section 6 and Appendix 2 of the specification.


def delivery_day(number):
    return shift(LAST_TRADING_DAY, number)


def with_vat(value):
    return kopecks(value) + kopecks(value * VAT)


def _is_paid(script, sale, day):
    payments = (each for each in _acts(script, "pay") if each.at.date() <= day)
    own = (each for each in payments if each.says.get("sale", script.sales[0]) == sale)
    paid = sum(each.says["amount"] for each in own if not each.says.get("margin"))
    return paid >= with_vat(script.price * TONNES)


def _notices(script, sale, day):
    """Who stands as having signed at a day's settlement, and each side's last word."""
    signed, words = set(), {}
    for act in _acts(script, "sign", "retract", "results", "agreement"):
        if counts_on(act.at, "18:00") > day:
            continue
        is_named = sale in act.says["sales"]
        if act.form in ("results", "agreement"):
            words |= {act.side: (act.form, act.says.get("result"))} if is_named else {}
        elif act.form == "sign" and is_named:
            signed.add(act.side)
        elif act.form == "sign" or is_named:
            # 6.11 cannot undo a sale that the firm has performed or confirmed.
            _, theirs = words.get(OTHER[act.side], (None, None))
            has_paid = act.side == BUYER and _is_paid(script, sale, act.at.date())
            if not (has_paid or act.side in words or (theirs and theirs[0])):
                signed.discard(act.side)
    return signed, words


def _matching(words):
    return words[BUYER] if BUYER in words and words[BUYER] == words.get(SELLER) else (None, None)


def _price(script, result):
    delivered, pays_vat, _ = result
    return with_vat(script.price * delivered) if pays_vat else script.price * delivered


def _delivered_unpaid(script, sale, last_day):
    """6.16 does not excuse the price of wheat that both sides report, then or later (6.19)."""
    days = (shift(last_day, count) for count in range(14))
    results = (_matching(_notices(script, sale, day)[1])[1] for day in days)
    return next((_price(script, each) for each in results if each and each[0]), 0)


def _sale(script, sale, verdict):
    signed, words = _notices(script, sale, extended(delivery_day(5), ("18:00",), script.outages))
    if not any(_matching(words)) and (unsigned := set(SIDES) - signed):
        for side in unsigned:
            verdict.fine(side, MARGIN, to_the_other=bool(signed))
        return "6.12" if signed else "6.10"
    pay_day = extended(delivery_day(7), ("18:00",), script.outages)
    is_paid = _is_paid(script, sale, pay_day)
    form, result = _matching(_notices(script, sale, delivery_day(20) if is_paid else pay_day)[1])
    if form == "agreement":
        return "6.25"
    if not is_paid and (result is None or result[0]):
        verdict.fine(BUYER, MARGIN)
        verdict.pay(_delivered_unpaid(script, sale, pay_day))
        return "6.16"
    delivered, _, fault = result
    verdict.pay(_price(script, result))
    if fault is None:
        return "6.21а"
    verdict.fine(fault, Decimal(MARGIN) * (TONNES - delivered) / TONNES)
    clauses = {SELLER: "г", BUYER: "д"} if delivered else {SELLER: "б", BUYER: "в"}
    return f"6.21{clauses[fault]}"
