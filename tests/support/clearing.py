"""Clearing documents written without the portal's writers, and the house that takes them."""

import functools
import itertools
import re
from datetime import datetime
from decimal import Decimal
from xml.sax.saxutils import quoteattr

from django.core.files.uploadedfile import SimpleUploadedFile
from lxml import etree

from clearing.documents.issued import FORMS
from clearing.models import Order
from portal.banking.models import Payout
from portal.documents.exports import copies
from portal.documents.models import Document, Outgoing
from portal.workdays import clock
from portal.workdays.calendar import Calendar
from tests.support import market, sheets
from tests.support.accounts import Account, codes
from tests.support.web import fill, refused_by

CLEARING_ACCOUNT = "30414810700050000003"
PURPOSES = {
    "A": "Перечисление средств гарантийного взноса. Номер регистра {}",
    "K": "Перечисление средств для исполнения обязательств по оплате товара. Номер регистра {}",
    "Q": "Перечисление средств в обеспечение оплаты стоимости транспортировки газа.",
}
GOODS, GAS, TRN = market.ICODE, "GAZPTST060U", 9001
# Monday's trades are paid for on Tuesday and delivered by Wednesday.
TERMS = {"settl_date": "2026-03-03", "provision_date": "2026-03-03", "trade_date": "2026-03-04"}
LONG = {"settl_date": "2026-03-03", "provision_date": "2026-03-05", "trade_date": "2026-03-12"}
_serial = itertools.count(1)

COVERED = set()


def covers(*forms):
    """Marks a scenario, which must then have executed, or issued and printed, these forms."""
    COVERED.update(forms)

    def decorate(test):
        @functools.wraps(test)
        def checked(house, **others):
            test(house, **others)
            assert set(forms) <= house.forms_seen()
            for form in (each for each in forms if each in FORMS and FORMS[each].is_paper):
                issued = Outgoing.objects.filter(kind=form).latest("id")
                assert copies.report_as_pdf(issued).startswith(b"%PDF")

        return checked

    return decorate


def tag(name, inner="", /, **attributes):
    written = "".join(f" {key}={quoteattr(str(value))}" for key, value in attributes.items())
    return f"<{name}{written}>{inner}</{name}>"


def rows(path, *each):
    wrapper, name = path.split("/")
    return tag(wrapper, "".join(tag(name, **attributes) for attributes in each))


def trades(*each, **one):
    return rows("tradelist/trade", *(each or [{"trn": TRN, **one}]))


def order(form, issuer, inner="", **head):
    head = {
        "Ref": f"R{next(_serial)}",
        "Date": "02.03.2026",
        "Type": form,
        "Issuer": issuer,
        **head,
    }
    return tag("document", inner, **head).encode()


def statement(payments, account=CLEARING_ACCOUNT, encoding="cp1251", balances=(), **head):
    lines = ["1CClientBankExchange", "ВерсияФормата=1.03", f"РасчСчет={account}"]
    lines += [f"{key}={text}" for key, text in head.items()]
    if balances:
        names = ("НачальныйОстаток", "ВсегоПоступило", "ВсегоСписано", "КонечныйОстаток")
        sums = (f"{key}={sum}" for key, sum in zip(names, balances, strict=True))
        lines += ["СекцияРасчСчет", f"РасчСчет={account}", *sums, "КонецРасчСчет"]
    for payment in payments:
        values = {"Номер": next(_serial), "Дата": "02.03.2026", **payment}
        lines += [
            "СекцияДокумент=Платежное поручение",
            *(f"{key}={text}" for key, text in values.items()),
            "КонецДокумента",
        ]
    return "\r\n".join([*lines, "КонецФайла", ""]).encode(encoding)


def all_days_so_far(account=CLEARING_ACCOUNT):
    """A statement that shows no further payments."""
    return statement([], account, ДатаНачала="01.03.2026", ДатаКонца=f"{clock.today():%d.%m.%Y}")


def with_papers(content):
    return sheets.archive({"order.xml": content, "telegram.pdf": b"%PDF-1.4\n%%EOF\n"})


def mt(*lines, type=None):
    body = "\r\n".join(lines)
    return (
        f"{{1:F01BANKRUMMAXXX0000000000}}{{2:I{type}BANKRUMMXXXXN}}{{4:\r\n{body}\r\n-}}"
        if type
        else body
    ).encode()


def mt103(register, amount, currency="RUR", **blocks):
    head = (
        f":20:{next(_serial)}",
        ":23B:CRED",
        f":32A:260302{currency}{amount}",
        ":59:/40702810900000000002",
    )
    return mt(
        *head,
        "ИНН9900000024",
        ":71A:SHA",
        f":72:/SAFE/AVAI/{register}",
        f"/SELW/{register[4:]}",
        "/AUTO/N",
        **blocks,
    )


def mt542(asset, amount, source, target, **blocks):
    general = (
        f":16R:GENL :20C::SEME//{next(_serial)} :23G:NEWM :16R:LINK :20C::COMM//1 "
        ":16S:LINK :16S:GENL"
    )
    trade = f":16R:TRADDET :98A::SETT//20260302 :35B:{asset} :16S:TRADDET"
    debit = f":16R:FIAC :36B::SETT//UNIT/{amount} :97B::SAFE//RSTR/{source} :16S:FIAC"
    credit = (
        f":16R:SETDET :16R:SETPRTY :95Q::BUYR//{target[4:]} :97B::SAFE//RSTR/{target} :16S:SETPRTY"
    )
    sender = f":16R:SETPRTY :95Q::SELL//{source[4:]} :16S:SETPRTY :16S:SETDET"
    return mt(*f"{general} {trade} {debit} {credit} {sender}".split(), **blocks)


def figure(text):
    return Decimal(text.replace(",", "."))


def attributes(element, names):
    return [element.get(name) for name in names.split()]


def three_contracts(house, **terms):
    house.pay("buyer", "A", 600_000)
    house.pay("seller", "A", 600_000)
    house.trade({}, {}, {}, **terms)


class House:
    def __init__(self):
        self.account = functools.cache(Account)
        self.staff = self.account("staff")

    def code(self, role):
        return self.account(role).details["organisation"]["code"]

    def register(self, role, name):
        return name.ljust(3, "0").ljust(4, "1") + self.code(role)

    def go(self, moment):
        """`03 18:00` is in March 2026; a longer text starts with the month."""
        day, time = moment.split()
        now = datetime.fromisoformat(f"2026-{day if '-' in day else '03-' + day}T{time}+03:00")
        reply = self.staff.api.put("/api/v1/sandbox/clock/", {"now": now}, "application/json")
        assert reply.status_code == 200

    def send(self, role, form, inner="", **head):
        return self.account(role).send(order(form, self.code(role), inner, **head))

    def file(self, role, form, inner="", **head):
        document = self.send(role, form, inner, **head)
        assert document["status"] in ("accepted", "executed"), document["errors"]
        return document

    def refusal(self, role, form, inner="", **head):
        return self.account(role).refusal(order(form, self.code(role), inner, **head))

    def now(self, document):
        return self.staff.api.get(f"/api/v1/documents/{document['id']}/").json()

    def outcome(self, document):
        """Its status or, if it was refused, the rule that refused it."""
        found = self.now(document)
        return codes(found["errors"])[0][1] if found["errors"] else found["status"]

    def payment(self, role, amount, purpose, **more):
        inn = self.account(role).details["organisation"]["inn"]
        payer = {
            "ПлательщикСчет": "40702810900000000777",
            "ПлательщикИНН": inn,
            "Плательщик1": role,
        }
        ours = {"ПолучательСчет": CLEARING_ACCOUNT, "ДатаПоступило": f"{clock.today():%d.%m.%Y}"}
        return {"Сумма": amount, **payer, **ours, "НазначениеПлатежа": purpose, **more}

    def pay(self, role, name, amount, purpose=None, **more):
        purpose = purpose or PURPOSES.get(name[0], PURPOSES["A"]).format(self.register(role, name))
        document = self.staff.send(statement([self.payment(role, amount, purpose, **more)]))
        assert document["status"] == "executed", document["errors"]

    def registers(self, role):
        found = self.account(role).api.get("/api/v1/clearing/registers/").json()["results"]
        return {each["number"][:4]: each["balances"] for each in found}

    def balance(self, role, name, asset="RUR"):
        """Total and free."""
        held = self.registers(role)[self.register(role, name)[:4]].get(asset, {})
        return Decimal(held.get("total", 0)), Decimal(held.get("free", 0))

    def transfer(self, role, amount, source="A", target="K", asset="RUR"):
        sides = {
            "AccountOut": self.register(role, source),
            "AccountIn": self.register(role, target),
        }
        return tag("TransferFunds", Amount=amount, Type=asset, **sides)

    def catalogue(self):
        instruments = [
            market.instrument(),
            market.instrument(GAS, "GAS", isupply_days=30),
            market.instrument("PSH4", "GRAIN"),
        ]
        market.load(self.staff, {"instruments": instruments})

    def lodge(self, amount, code=GOODS):
        items = rows("items/item", {"IssueCode": code, "Amount": amount})
        return self.file("controller", "К-01", items, Account=self.register("seller", "T"))

    def guarantee(self, role, amount):
        bank = {"Number": f"БГ-{next(_serial)}", "Date": "01.03.2026", "CreditOrganization": "Банк"}
        document = self.file(
            role,
            "П-06",
            tag("BankGuarantee", Amount=amount, Account=self.register(role, "A"), **bank),
        )
        self.decide_order(document, decision="confirm")

    def trade(self, *deals, date="2026-03-02", instruments=None, **terms):
        sell = {"pos": self.register("seller", "T")}
        tables = market.tables(
            *({**TERMS, "sell": sell, **terms, **deal} for deal in deals or [{}]), date=date
        )
        market.load(self.staff, tables | {"instruments": instruments or [market.instrument()]})
        assert (
            self.staff.api.put("/api/v1/sandbox/clock/", {}, "application/json").status_code == 200
        )

    def contract(self, trn=TRN):
        return self.staff.api.get(f"/api/v1/clearing/contracts/{trn}/").json()

    def status(self, trn=TRN):
        return self.contract(trn)["status"]

    def claims(self, trn=TRN):
        """The type, the debtor and the unpaid amount of each."""
        roles = {self.code(each): each for each in ("buyer", "seller")}
        found = self.contract(trn)["claims"]
        return [(each["type"], roles[each["debtor"]], Decimal(each["unpaid"])) for each in found]

    def do(self, path, **fields):
        """A staff form that must succeed."""
        response = self.staff.browser.post(f"/staff/{path}/", fields)
        assert response.status_code == 302, response.context["form"].errors

    def decide_order(self, document, **fields):
        self.do(f"clearing/orders/{Order.objects.get(document=document['id']).pk}", **fields)

    def hand_in_paper(self, role):
        """Returns the id of the order that waits for it to be keyed in."""
        bearer = self.account(role).person.mandates.earliest("id").pk
        scan = SimpleUploadedFile("a.pdf", b"%PDF-1.4")
        fill(self.staff, "/staff/clearing/paper/", {"bearer": bearer, "scan": scan})
        return Order.objects.latest("id").pk

    def key_in(self, paper, form, **values):
        url = f"/staff/clearing/orders/{paper}/key/{form}/"
        names = re.findall(r'name="([^"]*)"', self.staff.browser.get(url).text)
        names = {each.split(".")[-1]: each for each in names}
        values = {"Ref": f"Б-{next(_serial)}", **values}
        fill(self.staff, url, {names[name]: value for name, value in values.items()})

    def postpone(self, day, **more):
        row = trades(Date=day, Documents="Телеграмма 7", **more)
        return self.account("seller").send(with_papers(order("З-03А", self.code("seller"), row)))

    def try_insolvency(self, side, *, penalty=True, trn=TRN):
        """The messages of its refusal, by their rules."""
        fields = {
            "side": side,
            "order_number": "7-к",
            "order_date": "02.03.2026",
            "reason": "Срок нарушен",
            **({"with_penalty": "on"} if penalty else {}),
        }
        reply = self.staff.browser.post(f"/staff/clearing/contracts/{trn}/insolvency/", fields)
        if reply.status_code == 302:
            return {}
        (code,), (text,) = (
            refused_by(reply),
            itertools.chain(*reply.context["form"].errors.values()),
        )
        return {code: text}

    def find_insolvent(self, side, *, penalty, trn=TRN):
        """On the first morning on which the facts are in."""
        for _ in range(12):
            self.staff.send(all_days_so_far())
            if not (refusal := self.try_insolvency(side, penalty=penalty, trn=trn)):
                return
            self.go(f"{Calendar.load().shift(clock.today(), 1):%m-%d} 10:00")
        raise AssertionError(refusal)

    def reports(self, role, kind, day=None):
        account, query = (
            self.account(role),
            {"kind": kind, **({"date": f"2026-03-{day}"} if day else {})},
        )
        listed = account.api.get("/api/v1/reports/", query).json()["results"]
        return [etree.fromstring(account.api.get(each["download"]).content) for each in listed]

    def report(self, role, kind, day=None):
        (found,) = self.reports(role, kind, day)
        return found

    def payouts(self, role):
        return list(
            Payout.objects.filter(
                is_cancelled=False, payee=self.account(role).organisation
            ).order_by("id")
        )

    def paid_out(self, role="seller"):
        return sum(each.amount for each in self.payouts(role))

    def forms_seen(self):
        executed = Document.objects.filter(status="executed").values_list("kind", flat=True)
        return {*executed, *Outgoing.objects.values_list("kind", flat=True)}
