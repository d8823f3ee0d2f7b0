"""Turns a loaded day's trades into contracts, and refers a corrected day's changes to staff."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from typing import Any

from django.db.models import Q, QuerySet

from clearing.models import Contract, Discrepancy
from clearing.rules import figures, registers
from clearing.rules.registers import Role
from clearing.rules.sides import BUYER, SELLER, WHOSE
from clearing.rules.state_machine import Trigger
from clearing.services import daily_reports, execution, operational_day, postponements
from clearing.services.contract_workflow import ContractWorkflow
from clearing.services.gas_network import GasNetwork
from clearing.services.procedure import procedure_of
from clearing.services.unit_of_work import ClearingUnitOfWork
from clearing.tariffs import TARIFFS
from portal.background import jobs
from portal.books import bulk
from portal.documents.models import Document
from portal.formats.values.spelling import show_date
from portal.market.models import DayVersion, Trade
from portal.market.rates import Rates
from portal.market.tables import TRADES
from portal.parties.models import Organisation
from portal.workdays import clock

ADMISSION_JOB = "clearing.admission"
# What a corrected day may change, as staff are told of it.
_COMPARED = {
    "controller_id": "контролер",
    "goods": "товар",
    "price": "цена",
    "amount": "количество",
    "vat_rate": "ставка НДС",
    "is_dedicated": "выделенный пул",
    "has_advance": "аванс",
    "buyer_register": "регистр покупателя",
    "goods_register": "регистр продавца",
    "control_from": "начало контроля",
    "provide_by": "дата обеспечения",
    "deliver_by": "конец поставки",
}


def on_day_loaded(version: DayVersion, cause: Document, **_: object) -> None:
    """Schedules the admission of the trades of a day that this document has loaded."""
    if version.document_id == cause.pk:
        jobs.schedule(ADMISSION_JOB, str(version.pk), clock.now())


def admit_day(key: str) -> None:
    """Admits the trades of the day's version whose id is `key`. This is the job's function."""
    version = DayVersion.objects.get(pk=int(key))
    with operational_day.unit_of_work(f"admission/{key}") as work:
        # Goods and registers that are due today must be there first.
        for order in work.orders.waiting(due_on__lte=work.today):
            if order.is_waiting and not procedure_of(order.kind).at_cut_off:
                execution.attempt(work, order)
        Admission(work, version).take_day()


def trades_of(version: DayVersion) -> QuerySet[Trade]:
    return version.trades.select_related("buy_bid", "sell_bid", "instrument").order_by("number")


class Admission:
    """Admits the trades of one version of a trading day to clearing."""

    def __init__(self, work: ClearingUnitOfWork, version: DayVersion) -> None:
        self.work, self.version, self.rates = work, version, Rates(version.date)
        self.codes = dict(Organisation.objects.values_list("id", "code"))
        self._network = GasNetwork(version)

    def take_day(self) -> None:
        """Admits the new trades, and records a discrepancy for each that staff must look at."""
        work, version = self.work, self.version
        Discrepancy.objects.filter(day=version.date, resolution="").update(
            resolution="День загружен заново"
        )
        trades = list(filter(self.is_cleared, trades_of(version)))
        same = Q(trn__in=[each.number for each in trades]) | Q(concluded_on=version.date)
        related = (
            "insolvency",
            "trade__buy_bid",
            "trade__sell_bid",
            "trade__instrument",
            "trade__version",
        )
        known = {
            each.trn: each
            for each in work.track(Contract.objects.filter(same).select_related(*related))
        }
        earlier = Discrepancy.objects.filter(day=version.date, type=Discrepancy.Type.REMOVED)
        fresh, removed = [], set(earlier.values_list("trn", flat=True))
        for trade in trades:
            contract = known.pop(trade.number, None)
            if contract and contract.concluded_on != version.date:
                self._refer(
                    Discrepancy.Type.NUMBER_USED, trade.number, trade, f"Договор {contract}."
                )
            elif lacking := self.missing_terms(trade):
                self._refer(Discrepancy.Type.NO_TERMS, trade.number, trade, lacking)
            elif contract is None:
                fresh.append(trade)
            elif (changes := self._changes(contract, trade)) and contract.admitted_on:
                self._refer(Discrepancy.Type.CHANGED, trade.number, trade, changes)
            elif changes or (not contract.admitted_on and trade.number in removed):
                self.readmit(contract, trade)
        for contract in known.values():
            if contract.admitted_on:
                self._refer(Discrepancy.Type.REMOVED, contract.trn, None, "")
        self.admit(fresh)

    def is_cleared(self, trade: Trade) -> bool:
        """Says whether either side of the trade has an agreement with the clearing house."""
        return any(self.work.member(bid.firm_id) for bid in (trade.buy_bid, trade.sell_bid))

    def _refer(self, type: Discrepancy.Type, trn: int, trade: Trade | None, details: str) -> None:
        Discrepancy.objects.create(
            day=self.version.date,
            trn=trn,
            type=type,
            trade=trade,
            details=details,
            found_at=self.work.now,
        )

    def missing_terms(self, trade: Trade) -> str:
        """Names the tariffs and dates that the trade lacks, or returns an empty text."""
        section = self.version.instruments[trade.instrument.code]["scode"]
        titles = [
            title for name, title, _ in TARIFFS.values() if self.rates.value(name, section) is None
        ]
        if None in (trade.settlement_date, trade.provision_date, trade.delivery_date):
            titles.append("сроки сделки (задайте их и загрузите день с этими столбцами)")
        return "; ".join(titles)

    def _changes(self, contract: Contract, trade: Trade) -> str:
        """Describes the changes from the trade as loaded, since a contract's dates can move."""
        old, new = self._terms(contract.trade), self._terms(trade)
        return "; ".join(
            f"{title}: было {self._shown(name, old)}, стало {self._shown(name, new)}"
            for name, title in _COMPARED.items()
            if old[name] != new[name]
        )

    def _shown(self, name: str, terms: dict[str, Any]) -> str:
        match value := self.codes.get(terms[name], False) if name.endswith("_id") else terms[name]:
            case bool():
                return "да" if value else "нет"
            case date():
                return show_date(value)
        return str(value)

    def _terms(self, trade: Trade) -> dict[str, Any]:
        version = self.version if trade.version_id == self.version.pk else trade.version
        instrument = version.instruments[trade.instrument.code]
        more = TRADES.format.load(trade.more)
        buyer = trade.buy_bid.firm_id
        seller = trade.sell_bid.firm_id
        is_gas = instrument["scode"] == "GAS"
        assert trade.delivery_date is not None
        is_soon = (trade.delivery_date - version.date).days <= figures.DAY_AHEAD_WITHIN_DAYS
        sold_from = registers.tidy(trade.sell_bid.register)
        return {
            "trade_id": trade.pk,
            "concluded_on": version.date,
            "buyer_id": buyer,
            "seller_id": seller,
            "controller_id": trade.controller_id,
            "section": instrument["scode"],
            "goods": instrument["icode"],
            "goods_name": instrument["iname"],
            "unit": instrument["measure_unit"],
            "price": trade.price,
            "amount": Decimal(trade.amount),
            "vat_rate": trade.vat_rate,
            "is_dedicated": not is_gas and figures.is_dedicated(more.get("pool", "")),
            "has_advance": not is_gas and bool(more.get("advance")),
            "is_day_ahead": is_gas
            and (instrument["isupply_days"] <= 1 if "isupply_days" in instrument else is_soon),
            "buyer_register": self._register(
                buyer, registers.tidy(trade.buy_bid.register), Role.MONEY, trade
            ),
            "seller_register": self._register(seller, sold_from, Role.MONEY, trade),
            "goods_register": self._register(seller, sold_from, Role.GOODS, trade),
            "control_from": trade.settlement_date,
            "provide_by": trade.provision_date,
            "deliver_by": trade.delivery_date,
        }

    def _register(self, owner: int, named: str, role: Role, trade: Trade) -> str:
        """Returns the bid's register or, if that has another role, the first that goes with it."""
        type, code = registers.TYPES.get(named[:1]), self.codes[owner]
        if type and type.role is role and named[4:] == code:
            return named
        letters = (
            registers.COUNTERPARTS.get(named[:1], "") if type and type.role is not role else ""
        )
        letters = letters[::-1] if trade.vat_rate == registers.FARM_VAT else letters
        own, source = self.work.registers_of(code).values(), self.work.register(named)
        candidates = (
            each.number
            for letter in letters
            for each in own
            if each.number[0] == letter
            and not each.closed_on
            and source
            and each.client_id == source.client_id
            and named[4:] == code
        )
        # A number that cannot exist, so that the contract is not admitted and says why.
        return next(candidates, registers.number_of("A" if role is Role.MONEY else "T", 0, code))

    def _contract(self, trade: Trade) -> Contract:
        terms = self._terms(trade)
        tariffs: dict[str, Any] = {
            field: self.rates.value(name, terms["section"])
            for field, (name, _, _) in TARIFFS.items()
        }
        days = {
            name: int(tariffs.pop(name)) for name in ("default_days", "notice_days", "settle_days")
        }
        settle_by = self.work.schedule.shift(terms["deliver_by"], days.pop("settle_days"))
        contract = Contract(trn=trade.number, settle_by=settle_by, **terms, **tariffs, **days)
        if contract.is_gas:
            self._network.price(contract)
        return contract

    def admit(self, trades: Sequence[Trade]) -> None:
        """Makes a contract of each trade, and blocks its collateral or records why it cannot."""
        bulk.insert(contracts := [self._contract(each) for each in trades])
        self.work.ledger.load_reservations([str(each.trn) for each in contracts])
        self._judge(self.work.track(contracts))

    def readmit(self, contract: Contract, trade: Trade) -> None:
        """Starts a contract in the status О again, on the corrected terms."""
        new = self._contract(trade)
        for field in Contract._meta.concrete_fields:
            if field.attname not in ("id", "status"):
                setattr(contract, field.attname, getattr(new, field.attname))
        self._judge([contract])

    def _judge(self, contracts: Sequence[Contract]) -> None:
        for contract in contracts:
            workflow = ContractWorkflow(self.work, contract)
            workflow.rejection = self._rejection(workflow)
            workflow.fire(Trigger.ADMISSION, workflow.rejection)
            if not workflow.rejection:
                postponements.leave_time_to_pay(workflow)
            if contract.is_gas and not workflow.rejection:
                self._network.use(contract)
        if any(each.is_day_ahead and each.admitted_on for each in contracts):
            self.work.save()
            daily_reports.issue_day_ahead(self.work, self.version.date)

    def _rejection(self, workflow: ContractWorkflow) -> str:
        """Says why the contract cannot be admitted, or returns an empty text if it can."""
        work, contract = self.work, workflow.contract
        for side, whose in WHOSE.items():
            member = work.member(contract.party_id(side))
            if not (member and member.is_participant):
                return f"У {whose} нет договора об оказании клиринговых услуг."
            if contract.is_gas and not member.gas_admitted_on:
                return f"У {whose} нет допуска к клирингу по договорам поставки газа."
            numbers = [
                contract.register_of(side),
                *([contract.goods_register] if side == SELLER else []),
            ]
            if not all(map(work.register, numbers)):
                return (
                    f"В заявке {whose} указан регистр, "
                    "которого нет среди его открытых или к которому нет парного."
                )
        if (buyers := workflow.collateral_legs(BUYER)) is None:
            return "У покупателя не хватает денежного обеспечения."
        if workflow.collateral_legs(SELLER, buyers) is None:
            return "У продавца не хватает ни товара, ни денежного обеспечения."
        return self._network.rejection(contract) if contract.is_gas else ""
