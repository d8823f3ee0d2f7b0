"""Random lives of wheat sales, from the day of pairing. Days are those of Appendix 2."""

from datetime import timedelta
from decimal import Decimal
from random import Random

from tests.lives.oracle import BUYER, MARGIN, OTHER, SELLER, SIDES, TONNES, at, with_vat
from tests.lives.oracle import delivery_day as day
from tests.lives.scripts import BANK_HOURS, Plan, Script

MAIN, SECOND = "main", "second"
HOURS = ("11:00", "14:00", "18:00")
# The tonnes that were delivered, and the side at fault.
RESULTS = {
    "delivered": (TONNES, None),
    "nothing, by the seller's fault": (0, SELLER),
    "nothing, by the buyer's fault": (0, BUYER),
    "a part, by the seller's fault": (390, SELLER),
    "a part, by the buyer's fault": (333, BUYER),
}
IN_FULL = (TONNES, True, None)


def plan(seed, count):
    dice = Random(f"wheat {seed}")
    outages = dice.choice(
        (
            [],
            [(at(day(4), "17:30"), at(day(4), "19:00"))],
            [(at(day(5), "17:30"), at(day(5), "19:00"))],
            [(at(day(5), "17:30"), at(day(5) + timedelta(1), "09:00"))],
        )
    )
    scripts = [_script(seed, number, outages) for number in range(count)]
    return Plan(seed, day(1), day(16), outages, scripts)


def _script(seed, number, outages):
    dice = Random(f"wheat {seed} {number}")
    price = Decimal(dice.choice(("15000", "14850.55")))
    script = Script(number, "wheat", price, outages, dice, sales=(MAIN,))
    stories = {
        "signed": (_signed, 10),
        "not signed in time": (_unsigned, 3),
        "retracted": (_retracted, 1),
        "retracted after performing": (_retracted_too_late, 2),
        "left out after performing": (_left_out, 1),
        "one of two is paid by name": (_paid_by_name, 1),
        "matching notices and no signing": (_matching_unsigned, 2),
    }
    kind = script.choose("sale", {name: weight for name, (_, weight) in stories.items()})
    stories[kind][0](script)
    for side in SIDES:
        script.add(day(1), "09:30", side, "pay", amount=MARGIN * len(script.sales), margin=True)
    return script


def _sign(script, sides=SIDES, sales=(MAIN,)):
    for side in sides:
        script.add(day(2), script.dice.choice(HOURS[:2]), side, "sign", sales=sales)


def _pay(script, number, hour="09:30", *, named=False):
    says = {"sale": MAIN} if named else {}
    script.add(day(number), hour, BUYER, "pay", amount=with_vat(script.price * TONNES), **says)


def _report(script, number, hour, result, sides=SIDES):
    """With no result, it is a notice of agreement."""
    form, says = ("results", {"result": result}) if result else ("agreement", {})
    for side in sides:
        script.add(day(number), hour, side, form, sales=(MAIN,), **says)


def _result(script, topic, kinds):
    if (kind := script.choose(topic, dict.fromkeys(kinds, 1))) == "agreement":
        return None
    delivered, fault = RESULTS[kind]
    return delivered, script.dice.random() < 0.6, fault


def _signed(script):
    dice, first = script.dice, script.dice.choice(SIDES)
    _sign(script, [first])
    if script.choose("signing", {"early": 2, "at 18:00 on day 5": 1}) == "early":
        _sign(script, [OTHER[first]])
    else:
        script.add(day(5), "18:00", OTHER[first], "sign", sales=(MAIN,))
    kind = script.choose("wheat payment", {"days 2 to 6": 4, "day 7": 3, "late": 1, "never": 3})
    if kind != "never":
        number = {"days 2 to 6": dice.randint(2, 6), "day 7": 7, "late": 8}[kind]
        _pay(script, number, dice.choice(BANK_HOURS), named=dice.random() < 0.5)
    if kind in ("late", "never"):
        _end_unpaid(script)
        return
    result = _result(script, "results", [*RESULTS, "agreement"])
    number = dice.randint(6, 8)
    if script.choose("notices", {"": 5, "differ at first": 1}):
        _report(script, number, "11:00", result, [first])
        _report(script, number, "11:00", (65, True, first), [OTHER[first]])
        _report(script, number + 1, dice.choice(HOURS), result, [OTHER[first]])
    else:
        _report(script, number, dice.choice(HOURS), result)


def _end_unpaid(script):
    weights = {"silence": 1, "delivered": 1, "nothing delivered": 2, "agreement": 1}
    kind = script.choose(
        "unpaid", weights | {"nothing delivered, on day 8": 1, "delivered, on day 8": 1}
    )
    number = 8 if "day 8" in kind else script.dice.randint(3, 7)
    nothing = (0, True, script.dice.choice((SELLER, SELLER, BUYER)))
    if kind != "silence":
        result = {"delivered": IN_FULL, "agreement": None}.get(kind.partition(",")[0], nothing)
        _report(script, number, script.dice.choice(HOURS), result)


def _unsigned(script):
    """Signing on day 6 is in time only after an outage, and then the sale goes on."""
    failing = script.dice.choice(SIDES)
    kind = script.choose("signing", {"one never signs": 1, "nobody signs": 1, "on day 6": 2})
    if kind != "nobody signs":
        _sign(script, [OTHER[failing]])
    if kind == "on day 6":
        script.add(day(6), "11:00", failing, "sign", sales=(MAIN,))
        _pay(script, 6)
        _report(script, 8, "14:00", IN_FULL)
    elif script.dice.random() < 0.5:
        _pay(script, 3)


def _retracted(script):
    _sign(script)
    side = script.dice.choice(SIDES)
    script.add(day(number := script.dice.randint(3, 5)), "14:00", side, "retract", sales=(MAIN,))
    if script.dice.random() < 0.5:
        _pay(script, number + 1, named=script.dice.random() < 0.5)


def _retracted_too_late(script):
    _sign(script)
    grounds = {"both reports": SIDES, "the seller's report": (SELLER,), "its payment": ()}
    reported = grounds[script.choose("retraction after", dict.fromkeys(grounds, 1))]
    _pay(script, script.dice.randint(1, 3), named=script.dice.random() < 0.5)
    _report(script, 3, "11:00", IN_FULL, reported)
    script.add(day(3), "14:00", BUYER, "retract", sales=(MAIN,))
    _report(script, 6, "11:00", IN_FULL, [side for side in SIDES if side not in reported])


def _left_out(script):
    script.sales = (SECOND, MAIN)
    _sign(script, [SELLER], script.sales)
    _sign(script, [BUYER])
    _pay(script, 2, named=True)
    _report(script, 3, "11:00", IN_FULL)
    script.add(day(3), "14:00", BUYER, "sign", sales=(SECOND,))


def _paid_by_name(script):
    script.sales = (SECOND, MAIN)
    _sign(script, sales=script.sales)
    _pay(script, script.dice.randint(3, 7), named=True)
    _report(script, 8, "11:00", IN_FULL)


def _matching_unsigned(script):
    _sign(script, script.dice.choice(((), (BUYER,), (SELLER,))))
    result = _result(script, "unsigned", ["agreement", "delivered"])
    if result:
        _pay(script, script.dice.randint(2, 5))
    _report(script, script.dice.randint(3, 5), script.dice.choice(HOURS[:2]), result)
