"""A sample of each incoming form, about the sandbox's parties and four invented contracts."""

from collections.abc import Callable, Iterator
from datetime import date, timedelta

from clearing.documents import contracts, gas, orders
from clearing.rules import registers, sides
from portal.documents import samples
from portal.documents.samples import Sample, Texts
from portal.formats.declaring.declaration import Format
from portal.sandbox import sample_data

# `seller` sells to `buyer` under each. The second has `controller` for its controller.
FUEL, CONTROLLED, GRAIN, GAS = 1001, 1002, 1003, 1004
PETROL, CLIENT, UNCLEAR_PAYMENT = "A592UCH060F", "UCHKLIENT001", 77

_BANK = sample_data.BANK["bank_name"]
_READY = {"ra": contracts.YES, "tr": contracts.YES, "cn": contracts.NOT_NEEDED}
_PAPERS = {"NumbersDocuments": "ТОРГ-12 № 15"}
_NO_WAGONS = {"Description": "Покупатель не подал вагоны"}
_DERIVATIVES = {
    "ParticipantIdentifierFuturesMarket": "UCH0001",
    "AccountFuturesMarket": "UCH0001001",
}
_LATER = timedelta(45)


def _party(role: str, what: str = "code") -> str:
    return str(sample_data.parties()["organisations"][role][what])


def _register(role: str, letter: str, sequence: int = 1) -> str:
    return registers.number_of(letter, sequence, _party(role))


def _ref(format: Format, day: date) -> str:
    return f"{format.code}/{day:%y%m%d}"


def _sample(format: Format, role: str, body: Texts | Callable[[date], Texts]) -> Sample:
    def texts(day: date) -> Texts:
        issuer = {"Issuer": _party(role), "IssuerName": _party(role, "name")}
        own = body(day) if callable(body) else body
        return {"Ref": _ref(format, day), "Date": day, **issuer, **own}

    return samples.as_xml(format, texts)


def _trade(trn: int, **texts: object) -> Texts:
    return {"tradelist": [{"trn": trn, **texts}]}


def _payment(number: int, day: date, amount: int) -> Texts:
    return {"OrderNo": number, "OrderDate": day, "Amount": amount}


def _registers_and_clients() -> Iterator[Sample]:
    yield _sample(orders.OPENING, "buyer", {"accounts": [{"account": "B"}, {"account": "P"}]})
    yield _sample(orders.CLOSING, "seller", {"items": [{"Account": _register("seller", "T", 2)}]})
    yield _sample(orders.GAS_ADMISSION, "buyer2", {"IssuerINN": _party("buyer2", "inn")})
    client = {"CLID": "UCHKLIENT002", "NAME": "ООО «Второй учебный клиент»", "CDNUM": "9900000105"}
    yield _sample(
        orders.CLIENT_REGISTRATION, "buyer2", client | {"TYPE": "DPCL", "LEGAL": "Y", "CDTP": "I"}
    )
    bound = {"Account": _register("buyer2", "B"), "ClientIdentifier": CLIENT, "ClientCode": "K001"}
    yield _sample(orders.CLIENT_BINDING, "buyer2", {"accounts": [bound]})
    yield _sample(orders.CLIENT_REMOVAL, "buyer2", {"CLID": CLIENT})


def _money() -> Iterator[Sample]:
    money, clearing = _register("buyer", "A"), _register("buyer", "K")
    some = {"Account": money, "Amount": 250_000}
    yield _sample(orders.WITHDRAWAL, "buyer", some)
    yield _sample(orders.TO_DERIVATIVES, "buyer", some | _DERIVATIVES)
    yield _sample(orders.FROM_DERIVATIVES, "buyer", some | _DERIVATIVES)
    route = {"Type": registers.ROUBLES, "AccountOut": money, "AccountIn": clearing}
    yield _sample(orders.TRANSFER, "buyer", route | {"Amount": 100_000})
    guarantee = some | {
        "Number": "БГ-1",
        "CreditOrganization": f"{_BANK}, БИК {sample_data.BANK['bic']}",
    }
    yield _sample(orders.GUARANTEE, "buyer", lambda day: guarantee | {"GuaranteeDate": day})
    yield _sample(
        orders.CORRECTION,
        "buyer",
        lambda day: _payment(UNCLEAR_PAYMENT, day, 120_000) | {"Account": money},
    )


def _goods() -> Iterator[Sample]:
    first, second = _register("seller", "T"), _register("seller", "T", 2)
    lodged = {"Account": first, "items": [{"IssueCode": PETROL, "Amount": 600}]}
    yield _sample(orders.GOODS_LODGING, "controller", lodged)
    lot = {"CommCode": PETROL, "Amount": 60}
    yield _sample(
        orders.GOODS_REMOVAL, "seller", {"WriteOffCommodities": [lot | {"Account": first}]}
    )
    yield _sample(orders.GOODS_TRANSFER, "seller", lot | {"AccountOut": first, "AccountIn": second})


def _letters() -> Iterator[Sample]:
    yield _sample(
        orders.REPORT_REQUEST, "buyer", lambda day: {"items": [{"Name": "О-04", "DateStart": day}]}
    )
    yield _sample(orders.RECALL, "buyer", lambda day: {"DocumentRef": _ref(orders.WITHDRAWAL, day)})


def _delivery() -> Iterator[Sample]:
    yield _sample(contracts.NOTICE, "seller", _trade(FUEL, **_READY))
    yield _sample(contracts.SHIPMENT, "seller", _trade(FUEL, Amount=20, **_PAPERS))
    yield _sample(contracts.COMPLETION, "seller", {"trn": FUEL, "Amount": "58,5", **_PAPERS})
    breach = {"trn": FUEL, "Amount": 20, "Violator": sides.BUYER, **_NO_WAGONS}
    yield _sample(contracts.BREACH, "seller", breach)
    yield _sample(contracts.NON_DELIVERY, "seller", {"trn": GRAIN, **_NO_WAGONS})
    tanks = {
        "NumberContract": FUEL,
        "Amount": 60,
        "CargoName": _party("buyer", "name"),
        "ClientCode": "0024",
        "DepartureStation": "Примерская",
        "CargoGroupName": "Нефтепродукты",
        "RoadAndDestinationStation": "Учебная ж. д., Образцовая",
        "CountryDestination": "Россия",
        "TanksType": "Цистерны",
    }
    yield _sample(contracts.TANKS, "seller", tanks)
    yield _sample(contracts.CONTROLLERS_NOTICE, "controller", _trade(CONTROLLED, **_READY))
    yield _sample(contracts.CONTROLLERS_COMPLETION, "controller", _trade(CONTROLLED, Size="58,5"))
    at_fault = {"CompanyName": _party("buyer", "name"), **_NO_WAGONS}
    yield _sample(
        contracts.CONTROLLERS_BREACH, "controller", at_fault | _trade(CONTROLLED, Size=20)
    )


def _settlement() -> Iterator[Sample]:
    yield _sample(contracts.NETTING, "seller", {"trades": [{"trn": FUEL, "Amount": 600_000}]})
    kept = {"NumberContract": FUEL, "Amount": 1_000_000, "Account": _register("seller", "K")}
    yield _sample(contracts.KEEPING, "seller", kept)
    payee = {
        "trn": FUEL,
        "BankName": _BANK,
        "BIC": sample_data.BANK["bic"],
        "CorrespondentAccount": sample_data.BANK["correspondent_account"],
        "BankAccount": "40702810900000000101",
    }
    yield _sample(contracts.PAYEE, "seller", {"items": [payee]})
    yield _sample(contracts.PRIORITY, "buyer", _trade(FUEL))
    yield _sample(
        contracts.PAID_PRIORITY, "buyer", lambda day: _payment(78, day, 3_660_000) | _trade(FUEL)
    )


def _terms() -> Iterator[Sample]:
    yield _sample(
        contracts.NEW_DATES, "buyer", lambda day: _trade(FUEL, DateEndDelivery=day + _LATER)
    )
    yield _sample(
        contracts.POSTPONEMENT,
        "seller",
        lambda day: _trade(FUEL, Date=day + _LATER, Documents="Телеграмма № 7"),
    )
    yield _sample(contracts.WAIVER, "buyer", {"NumberContract": FUEL})
    yield _sample(contracts.TERMINATION, "buyer", _trade(FUEL))


def _gas() -> Iterator[Sample]:
    yield _sample(contracts.TRANSPORT_PRIORITY, "buyer", _trade(GAS))
    yield _sample(
        contracts.PAID_TRANSPORT_PRIORITY,
        "buyer",
        lambda day: _payment(79, day, 45_000) | _trade(GAS),
    )
    point = {
        "participant": _party("buyer"),
        "point": "Т-1",
        "point_name": "Учебная точка",
        "direction": gas.EXIT,
        "balance_point": "КС «Примерская»",
        "price": 450,
        "limit": 10_000,
    }
    yield samples.as_xml(
        gas.TERMS, lambda day: point | {"valid_from": day, "valid_until": day + _LATER}
    )
    yield samples.as_xml(
        gas.VOLUMES, lambda day: {"trn": GAS, "exec_amount": 100, "recv_amount": 99}
    )


SAMPLES = [
    *_registers_and_clients(),
    *_money(),
    *_goods(),
    *_letters(),
    *_delivery(),
    *_settlement(),
    *_terms(),
    *_gas(),
]
