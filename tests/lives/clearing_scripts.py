"""Random lives of contracts for goods and for gas, all traded on one day."""

from datetime import date, timedelta
from decimal import Decimal
from random import Random

from tests.lives import oracle
from tests.lives.oracle import BUYER, OTHER, QUANTITY, SELLER, SIDES, at, shift
from tests.lives.scripts import BANK_HOURS, Plan, Script

TRADING_DAY, SATURDAY, LAST_DAY = date(2026, 3, 2), date(2026, 3, 7), date(2026, 4, 14)
HOURS = ("11:00", "14:00", "16:00", "23:59")

# Each report is a form, a quantity and, in a П-18, the side that it blames.
DELIVERIES = {
    "60 t": [("П-07", 60)],
    "58 t": [("П-07", 58)],
    "63 t": [("П-07", 63)],
    "30 t": [("П-07", 30)],
    "nothing": [],
    "parts and П-07": [("П-08", 20), ("П-08", 25), ("П-07", 60)],
    "parts of 60 t alone": [("П-08", 30), ("П-08", 30)],
    "parts of 58 t alone": [("П-08", 30), ("П-08", 28)],
    "parts of 63 t alone": [("П-08", 30), ("П-08", 33)],
    "a part of 30 t alone": [("П-08", 30)],
    "a part and П-07 of 30 t": [("П-08", 20), ("П-07", 30)],
    "30 t made up to 60 t": [("П-07", 30), ("П-08", 30)],
    "П-18 against the buyer": [("П-18", 30, BUYER)],
    "П-18 against the seller": [("П-18", 30, SELLER)],
}
VOLUMES = {
    "in full": (60, 60),
    "within the tolerance": (60, Decimal("58.5")),
    "an excess": (63, 63),
    "the seller is short": (30, 30),
    "the buyer is short": (60, 30),
    "both are short": (40, 30),
}


def plan(seed, count):
    dice = Random(f"clearing {seed}")
    outages = _outages(dice)
    scripts = [_script(seed, number, outages) for number in range(count)]
    return Plan(seed, TRADING_DAY, LAST_DAY, outages, scripts)


def _outages(dice):
    """One about the buyers' default dates and one about the sellers', never on adjacent days."""
    outages, first = [], dice.randint(3, 5)
    for day in (shift(TRADING_DAY, first), shift(TRADING_DAY, dice.randint(max(6, first + 2), 8))):
        spans = (
            (at(day, "11:30"), at(day, "13:45")),
            (at(day, "15:00"), at(day, "17:00")),
            (at(day, "17:30"), at(day + timedelta(1), "09:00")),
        )
        outages += [dice.choice(spans)] if dice.random() < 0.75 else []
    return outages


def _script(seed, number, outages):
    dice = Random(f"clearing {seed} {number}")
    market = "gas" if dice.random() < 0.2 else "goods"
    script = Script(number, market, Decimal(dice.choice((61_000, 48_137, 5_333))), outages, dice)
    script.provide_by = shift(TRADING_DAY, dice.randint(2, 4))
    script.deliver_by = shift(script.provide_by, 3)
    for side in SIDES:
        _pay(script, TRADING_DAY, "09:30", script.price * QUANTITY / 10, "A", side)
    if market == "gas":
        _gas(script)
    else:
        _goods(script)
    if side := script.choose("З-04", {"": 18, BUYER: 1, SELLER: 1}):
        script.add(shift(TRADING_DAY, 1), dice.choice(HOURS[:3]), side, "З-04")
    return script


def _pay(script, day, hour, amount, register="K", side=BUYER):
    script.add(day, hour, side, "pay", amount=amount, register=register)


def _goods(script):
    script.pool = script.choose("pool", {"": 7, "advance": 2, "dedicated": 1}) or "common"
    provide_by = script.provide_by
    if script.choose("З-03", {"": 14, "a later provision date": 1}):
        provide_by = shift(provide_by, 2)
        _both(script, script.provide_by, "З-03", provide_by=provide_by)
    _provide(script, provide_by)
    is_confirmed = _notify(script)
    match script.choose("З-05", {"": 22, "both sides": 2, "one side": 1}):
        case "both sides":
            _both(script, script.provide_by, "З-05")
            return
        case "one side":
            script.add(script.provide_by, "11:00", script.dice.choice(SIDES), "З-05")
    if is_confirmed and oracle.is_paid_in_time(script):
        _deliver(script, _postpone(script))


def _both(script, day, form, **says):
    first = script.dice.choice(SIDES)
    script.add(day, "11:00", first, form, **says)
    script.add(day, script.dice.choice(HOURS[1:]), OTHER[first], form, **says)


def _provide(script, provide_by):
    dice, value, default = script.dice, script.price * QUANTITY, shift(provide_by, 1)
    early, hour = shift(provide_by, -1), dice.choice(BANK_HOURS)
    weights = {"early": 10, "in the last minute": 5, "in parts": 2, "by П-04": 3}
    weights |= {"by a late П-04": 1, "late": 2, "only a part": 1, "never": 1}
    match kind := script.choose("payment", weights):
        case "early":
            _pay(script, early, hour, value)
        case "in the last minute":
            _pay(script, default, "17:59", value)
        case "in parts":
            _pay(script, early, hour, value / 4)
            _pay(script, dice.choice((provide_by, default)), hour, value * 3 / 4)
        case "by П-04" | "by a late П-04":
            day = default if "late" in kind else dice.choice((provide_by, default))
            _pay(script, dice.choice((early, day)), hour, value, "A")
            script.add(day, "16:00" if "late" in kind else "15:29", BUYER, "П-04", amount=value)
        case "late":
            _pay(script, shift(default, dice.randint(1, 2)), hour, value)
        case "only a part":
            _pay(script, early, hour, value - Decimal("0.01"))


def _notify(script):
    """Whether the last П-10 is positive. A contradicting pair comes before any money."""
    weights = {"positive": 20, "negative": 1, "none": 1}
    weights |= {"positive, then negative": 1, "negative, then positive": 1}
    kind = script.choose("П-10", weights)
    words = [] if kind == "none" else [each == "positive" for each in kind.split(", then ")]
    if len(words) == 2:
        script.add(TRADING_DAY, "11:00", SELLER, "П-10", ready=words[0])
        script.add(TRADING_DAY, "14:00", SELLER, "П-10", ready=words[1])
    elif words:
        day = shift(script.provide_by, script.dice.randint(-1, 1 if words[0] else 0))
        script.add(day, script.dice.choice(HOURS[:3]), SELLER, "П-10", ready=words[0])
    return bool(words and words[-1])


def _postpone(script):
    """The delivery date that the seller then works to."""
    old, new = script.deliver_by, shift(script.deliver_by, 2)
    match script.choose("postponement", {"": 15, "З-03": 2, "З-03А": 2, "З-03А with no papers": 1}):
        case "З-03":
            _both(script, old, "З-03", deliver_by=new)
        case "З-03А":
            day, hour = shift(old, script.dice.randint(0, 1)), script.dice.choice(HOURS)
            script.add(day, hour, SELLER, "З-03А", deliver_by=new, papers=True)
        case "З-03А with no papers":
            script.add(old, "11:00", SELLER, "З-03А", deliver_by=date(2029, 3, 1), papers=False)
            return old
        case _:
            return old
    return new


def _deliver(script, deliver_by):
    dice = script.dice
    kind = script.choose("delivery", dict.fromkeys(DELIVERIES, 1) | {"60 t": 4, "63 t": 2})
    if not (reports := DELIVERIES[kind]):
        return
    weights = {"early": 5, "at 16:00 on the default date": 2, "at 23:59 on the default date": 2}
    # A late statement may move the delivery date, so a late report is late by a wide margin.
    weights |= {"late": 4} if kind in ("60 t", "parts and П-07", "parts of 60 t alone") else {}
    last = {
        "early": (deliver_by, "14:00"),
        "at 16:00 on the default date": (shift(deliver_by, 1), "16:00"),
        "at 23:59 on the default date": (shift(deliver_by, 1), "23:59"),
        "late": (shift(deliver_by, 8), dice.choice(HOURS)),
    }[script.choose("last report", weights)]
    earlier = [(shift(deliver_by, -1), "14:00"), (deliver_by, "11:00")][: len(reports) - 1]
    one_sided = None
    if reports[0][0] != "П-18" and script.choose("a report", {"": 4, "one-sided": 1}):
        one_sided = dice.randrange(len(reports))
    for place, (form, amount, *blamed) in enumerate(reports):
        says = {"violator": blamed[0]} if blamed else {}
        says |= {"one_sided": True} if place == one_sided else {}
        script.add(*[*earlier, last][place], SELLER, form, amount=amount, **says)
    if "63 t" in kind:
        _pay_for_excess(script, shift(script.deliver_by, oracle.DAYS_TO_SETTLE + 1))


def _pay_for_excess(script, day):
    if script.choose("excess", {"paid": 1, "unpaid": 1}) == "paid":
        _pay(script, day, "16:00", script.price * (oracle.MOST - QUANTITY))


def _gas(script):
    kind = script.choose("gas", {"monthly": 2, "day-ahead": 1, "day-ahead, due on Saturday": 1})
    script.pool = kind.partition(",")[0]
    if script.pool == "day-ahead":
        script.provide_by = SATURDAY if "Saturday" in kind else script.provide_by
        script.deliver_by = script.provide_by + timedelta(1)
    due, value = script.provide_by, script.price * QUANTITY
    match script.choose("gas payment", {"early": 4, "at the last": 4, "late": 1, "never": 1}):
        case "early":
            _pay(script, shift(TRADING_DAY, 1), "09:30", value)
        case "at the last" if due == SATURDAY:
            _pay(script, shift(due, -1), "16:00", value)
        case "at the last":
            _pay(script, due, "17:59" if script.pool == "monthly" else "09:30", value)
        case "late":
            # No reading says whether an outage moves the deadline for gas.
            is_in_doubt = any(start.date() == due for start, _ in script.outages)
            _pay(script, shift(due, 1 + is_in_doubt), "09:30", value)
    script.volumes = VOLUMES["in full"]
    if oracle.is_paid_in_time(script):
        script.volumes = VOLUMES[kind := script.choose("volumes", dict.fromkeys(VOLUMES, 1))]
        if kind == "an excess":
            _pay_for_excess(script, shift(script.deliver_by, 1))
