"""Makes a demo's history: each morning the parties do, or fail to do, what their contracts ask."""

from collections import defaultdict
from datetime import timedelta
from decimal import Decimal
from itertools import count
from typing import Any

from clearing import REGULATION
from clearing.documents import contracts, gas, orders
from clearing.documents.contracts import YES
from clearing.models import Contract, Member, Order
from clearing.rules import purposes, registers
from clearing.rules.sides import BUYER, SELLER
from clearing.services import defaults, staff
from clearing.services.contract_state import ContractState
from clearing.services.unit_of_work import ClearingUnitOfWork
from portal.banking import payouts
from portal.banking.models import BankAccount, Payout
from portal.documents.intake.items import File
from portal.formats.declaring.declaration import Format
from portal.formats.interchange import bank_exchange
from portal.formats.values.spelling import show_date
from portal.market.models import Instrument
from portal.sandbox import history, sample_data

DEPOSIT = Decimal(150_000_000)
# What becomes of a contract, by the remainder of its number.
FATES = (
    "usual",
    "usual",
    "in parts",
    "unpaid",
    "usual",
    "slow",
    "short",
    "usual",
    "ended",
    "in parts",
    "unconfirmed",
)


def make_day(day: sample_data.DemoDay) -> None:
    if all(role in day.actors for role in (*sample_data.TRADERS, "controller", "staff")):
        _Morning(day).run()


class _Morning:
    """Sends the documents and the payments of one morning of the demo."""

    def __init__(self, day: sample_data.DemoDay) -> None:
        self.day, self.numbers, self.work = day, count(1), ClearingUnitOfWork(dry=True)
        self.roles = {day.actors[role].sender.pk: role for role in sample_data.TRADERS}
        self.account = BankAccount.objects.filter(book=REGULATION).earliest("id")
        self.payments: list[dict[str, str]] = []
        self.rows: dict[tuple[str, Format], list[dict[str, Any]]] = defaultdict(list)

    def register(self, letter: str, role: str) -> str:
        return registers.number_of(letter, 1, self.day.actors[role].sender.code)

    def send(self, role: str, format: Format, **values: Any) -> None:
        actor, date = self.day.actors[role], self.day.date
        head = {
            "Ref": f"{date:%y%m%d}-{next(self.numbers)}",
            "Date": date,
            "Issuer": actor.sender.code,
        }
        history.send(actor, format, head | values, pause=timedelta(seconds=20))

    def pay(
        self, role: str, amount: Decimal, kind: purposes.Kind | None, register: str = ""
    ) -> None:
        member = Member.objects.get(pk=self.day.actors[role].sender.pk)
        self.payments.append(
            {
                "Номер": f"{self.day.date:%j}{len(self.payments) + 1:02}",
                "Сумма": f"{amount:.2f}",
                "ПлательщикСчет": member.bank_account,
                "ПлательщикИНН": member.organisation.inn,
                "Плательщик1": member.organisation.name,
                "ПлательщикБанк1": member.bank_name,
                "ПлательщикБИК": member.bic,
                "ПлательщикКорсчет": member.correspondent_account,
                "ПолучательСчет": self.account.bank_account,
                "ДатаПоступило": show_date(self.day.date),
                "НазначениеПлатежа": purposes.write(kind, member.agreement, register=register)
                if kind
                else "Оплата по счету",
            }
        )

    def run(self) -> None:
        if self.day.is_first:
            self.begin()
        for contract in Contract.objects.open().select_related("insolvency").order_by("trn"):
            self.act_on(ContractState(self.work, contract), FATES[contract.trn % len(FATES)])
        self.send_routine_orders()
        self.load_statement()
        for (role, format), rows in self.rows.items():
            self.send(role, format, **{format.lists[0].name: rows})

    def begin(self) -> None:
        month = {"valid_from": self.day.date, "valid_until": self.day.date + timedelta(365)}
        for role in sample_data.TRADERS:
            self.pay(
                role,
                DEPOSIT / 10 if role == "buyer3" else DEPOSIT,
                purposes.Kind.DEPOSIT,
                self.register("A", role),
            )
            self.send(role, orders.GAS_ADMISSION)
            point = {
                "point": f"Т-{role}",
                "point_name": "Учебная точка",
                "balance_point": "КС «Примерская»",
            }
            terms = {
                "direction": gas.ENTRY if role == "seller" else gas.EXIT,
                "price": Decimal(450),
                "limit": None,
                "group": None,
                "group_limit": None,
            }
            values = {"participant": self.day.actors[role].sender.code, **point, **terms, **month}
            history.send(self.day.actors["staff"], gas.TERMS, values, pause=timedelta(seconds=20))
        client = {
            "CLID": "UCHKLIENT001",
            "TYPE": "DPCL",
            "LEGAL": "Y",
            "NAME": "ООО «Учебный клиент»",
            "CDTP": "I",
            "CDNUM": "9900000095",
        }
        self.send("buyer2", orders.CLIENT_REGISTRATION, **client)

    def act_on(self, state: ContractState, fate: str) -> None:
        contract, today = state.contract, self.day.date
        age = (today - contract.concluded_on).days
        buyer = self.roles[contract.buyer_id]
        row = {"trn": contract.trn}
        if sides := defaults.culprits(state):
            if contract.trn % 3:
                decision: dict[str, Any] = {
                    "order_number": f"У-{contract.trn}",
                    "order_date": today,
                    "reason": contract.status_text,
                }
                defaults.find_insolvent(
                    contract.trn,
                    sides[0],
                    **decision,
                    with_penalty=contract.trn % 3 == 1,
                    by=self.day.actors["staff"].person,
                )
        elif fate == "ended" and not contract.is_gas:
            for side in (BUYER, SELLER):
                self.rows[self.roles[contract.party_id(side)], contracts.TERMINATION].append(row)
        elif not contract.is_funded and fate != "unpaid" and age >= (3 if fate == "slow" else 1):
            self.pay(
                buyer, state.unfunded, purposes.Kind.GOODS, state.clearing_account(BUYER).holder
            )
            self.rows[buyer, contracts.PRIORITY].append(row)
            for side in (
                (BUYER, SELLER) if contract.buyer_carriage and contract.seller_carriage else ()
            ):
                self.pay(
                    self.roles[contract.party_id(side)],
                    contract.carriage_of(side),
                    purposes.Kind.TRANSPORT,
                )
        elif not contract.is_gas and contract.is_funded and not contract.is_completed:
            self.deliver(contract, fate, age)

    def deliver(self, contract: Contract, fate: str, age: int) -> None:
        row = {"trn": contract.trn}
        papers = {"NumbersDocuments": f"ТОРГ-12 № {contract.trn % 1000}"}
        if not contract.is_confirmed and fate != "unconfirmed":
            sender = (
                ("controller", contracts.CONTROLLERS_NOTICE)
                if contract.controller_id
                else ("seller", contracts.NOTICE)
            )
            self.rows[sender].append(row | dict.fromkeys(("ra", "tr", "cn"), YES))
        elif not contract.is_confirmed or fate == "slow":
            return
        elif age >= 14 or (age >= 7 and fate != "in parts"):
            final = contract.amount * Decimal("0.6" if fate == "short" else "0.99")
            if contract.controller_id:
                self.rows["controller", contracts.CONTROLLERS_COMPLETION].append(
                    row | {"Size": final}
                )
            else:
                self.send("seller", contracts.COMPLETION, **row, **papers, Amount=final)
        elif fate == "in parts" and not (contract.delivered or contract.controller_id):
            self.rows["seller", contracts.SHIPMENT].append(
                row | papers | {"Amount": contract.amount / 2}
            )

    def send_routine_orders(self) -> None:
        today, person = self.day.date, self.day.actors["staff"].person
        for order in Order.objects.waiting().filter(needs_staff=True):
            staff.confirm(order.pk, person)
        match today.weekday():
            case 0:
                fuel = Instrument.objects.filter(section="COMM").order_by("code")
                if items := [{"IssueCode": each.code, "Amount": Decimal(2500)} for each in fuel]:
                    self.send(
                        "controller",
                        orders.GOODS_LODGING,
                        Account=self.register("T", "seller"),
                        items=items,
                    )
            case 1:
                self.send(
                    "buyer",
                    orders.WITHDRAWAL,
                    Account=self.register("A", "buyer"),
                    Amount=Decimal(250_000),
                )
            case 2:
                bank = {
                    "CreditOrganization": "АО «Учебный банк», БИК 049900001",
                    "GuaranteeDate": today,
                    "Number": f"БГ-{today:%j}",
                }
                self.send(
                    "buyer2",
                    orders.GUARANTEE,
                    **bank,
                    Account=self.register("A", "buyer2"),
                    Amount=Decimal(5_000_000),
                )
            case 3:
                self.pay("buyer3", Decimal(120_000), None)
            case _:
                sides = {
                    "AccountOut": self.register("K", "seller"),
                    "AccountIn": self.register("A", "seller"),
                }
                self.send(
                    "seller",
                    orders.TRANSFER,
                    Type=registers.ROUBLES,
                    **sides,
                    Amount=Decimal(100_000),
                )

    def load_statement(self) -> None:
        """Loads a statement that confirms yesterday's payouts, and sends today's to the bank."""
        date, actor = show_date(self.day.date), self.day.actors["staff"]
        for each in Payout.objects.filter(book=REGULATION).unconfirmed().order_by("id"):
            payee = {
                "ПолучательСчет": each.bank_account,
                "Получатель1": each.payee_name,
                "ПолучательИНН": each.payee_inn,
            }
            paid = {
                "Номер": each.number,
                "Сумма": f"{each.amount:.2f}",
                "ДатаСписано": date,
                "НазначениеПлатежа": each.purpose,
            }
            self.payments.append({"ПлательщикСчет": self.account.bank_account, **payee, **paid})
        since = show_date(self.work.schedule.shift(self.day.date, -1))
        content = bank_exchange.write(
            {"ДатаНачала": since, "ДатаКонца": date, "РасчСчет": self.account.bank_account},
            ({"Дата": date, **each} for each in self.payments),
        )
        history.send_file(actor, File("kl_to_1c.txt", content), pause=timedelta(seconds=20))
        if Payout.objects.filter(book=REGULATION).ready(self.day.date).exists():
            payouts.export(self.account, actor.person)
