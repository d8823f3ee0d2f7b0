"""Trading days and published bulletins, written as staff would send them."""

from lxml import etree

from tests.support import otc, sheets

DAY, ICODE = "2026-03-02", "A592TST060F"


def instrument(icode=ICODE, scode="COMM", **more):
    described = {"iname": "Бензин «Пример»", "ispec": "ГОСТ 1", "deli_base": "ст. Примерская"}
    return {"icode": icode, "scode": scode, **described, "measure_unit": "Тонна", "lot": 60, **more}


def bid(numb, role, dir, price=61000, quant=1, date=DAY, icode=ICODE, **more):
    firm = otc.party(role).code
    who = {"firm": firm, "trader": role.upper(), "pos": f"A001{firm}"}
    terms = {"icode": icode, "dir": dir, "addr": "N", "type": "L", "quant": quant, "price": price}
    return {"numb": numb, "date": date, "time": "09:00:00", **who, **terms, **more}


def tables(*deals, date=DAY, instruments=None):
    """Each deal is a dict of what differs from 60 t of petrol that `buyer` takes at 61,000."""
    bids, trades = [], []
    for n, deal in enumerate(deals):
        deal = {"price": 61000, "amnt": 60, **deal}
        terms = {
            "price": deal["price"],
            "quant": deal["amnt"] // 60,
            "date": date,
            "icode": deal.pop("icode", ICODE),
        }
        bids.append(bid(2 * n + 1, deal.pop("buyer", "buyer"), "B", **terms) | deal.pop("buy", {}))
        bids.append(
            bid(2 * n + 2, deal.pop("seller", "seller"), "S", **terms) | deal.pop("sell", {})
        )
        sides = {"buy_bid": 2 * n + 1, "sell_bid": 2 * n + 2}
        trades.append({"numb": 9001 + n, "date": date, "time": "09:00:01", **sides, **deal})
    return {"instruments": instruments or [instrument()], "bids": bids, "trades": trades}


def zipped(tables, **options):
    return sheets.archive(
        {
            f"{name}.csv": sheets.text_table(sheets.lines(rows), **options)
            for name, rows in tables.items()
        }
    )


def load(staff, tables):
    document = staff.send(zipped(tables))
    assert document["status"] == "executed", document["errors"]
    return document


def listed(account, kind, date=DAY):
    return account.api.get("/api/v1/reports/", {"kind": kind, "date": date}).json()["results"]


def files(account, kind, date=DAY):
    current = (row for row in listed(account, kind, date) if not row["superseded_at"])
    return {row["filename"]: account.api.get(row["download"]).content for row in current}


def report(account, kind, date=DAY):
    (content,) = files(account, kind, date).values()
    return etree.fromstring(content)


def bulletin(date, lines, *, old=False, total=None):
    """Each line is a code, a volume and a price."""
    upper = [
        "Код\nИнструмента",
        "Наименование",
        "Базис\nпоставки",
        "Объем Договоров в " + ("тоннах" if old else "единицах"),
    ]
    upper += [
        "Обьем\nДоговоров,\nруб.",
        "Изменение цены",
        "",
        "Цена",
        "",
        "",
        "",
        "Цена в Заявках",
        "",
        "Количество",
    ]
    lower = [""] * 5 + ["Руб.", "%", "Минимальная", "Средневзвешенная", "Максимальная", "Рыночная"]
    body = [
        [
            code,
            "Бензин",
            "ст. Примерская",
            str(volume),
            str(volume * price),
            "-5",
            "-0.01",
            price,
            f"{price}.0",
            price,
            price,
            "-",
            "-",
            "1",
        ]
        for code, volume, price in lines
    ]
    sums = [total or sum(line[1] for line in lines), sum(line[1] * line[2] for line in lines)]
    rows = [
        ["Форма СЭТ-БТ"],
        [f"Дата торгов: {date}"],
        ["Секция Биржи: «Нефтепродукты» АО «Пример»"],
    ]
    rows += [] if old else [["Единица измерения: Килограмм"]]
    rows += [
        upper,
        [*lower, "Лучшее\nпредложение", "Лучший\nспрос"],
        *body,
        ["Итого:", "", "", *sums, *[""] * 8, len(lines)],
        ["Маклер"],
    ]
    return sheets.xls([["", *row] for row in rows])
