"""A clearing session at two sizes, each in a new sandbox; then the ledger."""

import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path

from tests.support import clearing, market
from tests.support.accounts import NOW
from tests.support.running import Running, environment

SIZES, BUYERS = (1500, 15_000), ("buyer", "buyer2", "buyer3")


@contextmanager
def sandbox():
    with (
        tempfile.TemporaryDirectory() as folder,
        Running(Path(folder), "--sandbox", "--clock", NOW.isoformat()) as portal,
    ):
        yield portal


def _move(portal, moment):
    started = time.perf_counter()
    assert portal.call("staff", "PUT", "sandbox/clock/", json={"now": f"2026-03-{moment}+03:00"}).ok
    return time.perf_counter() - started


def _trading_day(codes, size):
    when = {"date": "2026-03-02", "time": "09:00:00", "price": 1000}
    bid = when | {"trader": "T", "icode": market.ICODE, "addr": "N", "type": "L", "quant": 1}
    bids, trades = [], []
    for n in range(size):
        for numb, code, side, letter in (
            (2 * n + 1, codes[BUYERS[n % 3]], "B", "A"),
            (2 * n + 2, codes["seller"], "S", "T"),
        ):
            bids.append(
                bid | {"numb": numb, "firm": code, "dir": side, "pos": f"{letter}001{code}"}
            )
        trades.append(
            when | {"numb": n + 1, "buy_bid": 2 * n + 1, "sell_bid": 2 * n + 2, "amnt": 60}
        )
    return market.zipped({"instruments": [market.instrument()], "bids": bids, "trades": trades})


def session(size):
    """Seconds for admission, and for a whole day in which every contract is controlled and paid."""
    with sandbox() as portal:
        parties = {role: portal.accounts[role]["organisation"] for role in ("seller", *BUYERS)}
        codes = {role: each["code"] for role, each in parties.items()}
        ours = {
            "Сумма": 10**9,
            "ПолучательСчет": clearing.CLEARING_ACCOUNT,
            "ДатаПоступило": "02.03.2026",
        }
        payments = [
            ours
            | {
                "ПлательщикИНН": each["inn"],
                "НазначениеПлатежа": clearing.PURPOSES[letter].format(f"{letter}001{each['code']}"),
            }
            for each in parties.values()
            for letter in "AK"
        ]
        portal.send("staff", clearing.statement(payments))
        portal.decided("staff", portal.send("staff", _trading_day(codes, size)))
        admission = _move(portal, "02T10:00:00")
        _move(portal, "02T19:00:00")
        day = _move(portal, "03T19:00:00")
        assert portal.call("staff", "GET", f"clearing/contracts/{size}/").json()["status"] == "ОТ"
    return admission, day


def run():
    print("\nClearing", flush=True)
    times = {size: session(size) for size in SIZES}
    for size, (admission, day) in times.items():
        print(f"  {size} contracts: admission {admission:.1f} s, a day with reports {day:.1f} s")
    few, many = (times[size][1] / size for size in SIZES)
    print(f"  session  a contract costs {many / few:.2f} times as much at {SIZES[1]}", flush=True)
    with sandbox() as portal:
        env = environment(CABINET_DATA=str(portal.data), DJANGO_SETTINGS_MODULE="portal.settings")
        subprocess.run([sys.executable, "-m", "benchmarks.ledger"], env=env, check=True)
