"""The oracle stands alone, and gives the figures of the docs' worked examples."""

import ast
import sys
from datetime import date
from decimal import Decimal
from pathlib import Path

import pytest

from tests.lives import oracle
from tests.lives.oracle import BUYER, SELLER, SIDES, at, delivery_day
from tests.lives.scripts import Script


def march(day):
    return date(2026, 3, day)


def test_it_imports_only_the_standard_library():
    nodes = list(ast.walk(ast.parse(Path(oracle.__file__).read_text(encoding="utf-8"))))
    names = [each.name for node in nodes if isinstance(node, ast.Import) for each in node.names]
    names += [
        "." * node.level + (node.module or "") for node in nodes if isinstance(node, ast.ImportFrom)
    ]
    assert {name.partition(".")[0] for name in names} <= sys.stdlib_module_names - {"importlib"}


@pytest.mark.parametrize(
    ("paid_on", "reported_on", "amount", "is_down", "to_seller", "at_fault"),
    [
        (5, 12, "58.5", False, 3_568_500, set()),
        (6, 12, "60", False, 183_000, {BUYER}),
        (5, 12, "30", False, 1_830_000 - 91_500, {SELLER}),
        (5, 13, "60", False, 3_660_000 - 183_000, {SELLER}),
        (5, 13, "60", True, 3_660_000, set()),
        (5, 12, "63", False, 3_843_000, {BUYER}),
    ],
)
def test_sixty_tonnes_at_61000(paid_on, reported_on, amount, is_down, to_seller, at_fault):
    outages = [(at(march(12), "15:00"), at(march(12), "17:00"))] if is_down else []
    script = Script(0, "goods", 61_000, outages, None, provide_by=march(4), deliver_by=march(11))
    script.add(march(paid_on), "16:00", BUYER, "pay", amount=3_660_000, register="K")
    script.add(march(4), "11:00", SELLER, "П-10", ready=True)
    script.add(march(reported_on), "23:59", SELLER, "П-07", amount=Decimal(amount))
    verdict = oracle.judge(script)
    assert (verdict.net, verdict.at_fault) == ({SELLER: to_seller, BUYER: -to_seller}, at_fault)


@pytest.mark.parametrize(
    ("paid_on", "result", "ending", "to_seller"),
    [
        (7, (390, False, SELLER), "6.21г", 5_850_000 - 195_000),
        (8, (0, True, SELLER), "6.21б", -780_000),
        (8, (520, True, None), "6.16", 8_580_000 + 780_000),
    ],
)
def test_520_tonnes_of_wheat_at_15000(paid_on, result, ending, to_seller):
    script = Script(0, "wheat", Decimal(15_000), [], None, sales=("main",))
    script.add(delivery_day(paid_on), "16:00", BUYER, "pay", amount=8_580_000)
    for side in SIDES:
        script.add(delivery_day(5), "18:00", side, "sign", sales=script.sales)
        script.add(delivery_day(6), "11:00", side, "results", sales=script.sales, result=result)
    verdict = oracle.judge(script)
    assert (verdict.endings, verdict.net) == ([ending], {SELLER: to_seller, BUYER: -to_seller})
