"""From an empty real installation to money at the bank, by pages and public routes alone.

Signatures are GOST and required, and bank details need two people. The tests are the steps of one
story, and run in their order. Every organisation and person in it is fictional.
"""

from base64 import b64decode
from datetime import datetime, timedelta
from types import SimpleNamespace

import pytest
from lxml import etree

from tests.support import (
    auctions,
    banks,
    clearing,
    futures,
    market,
    otc,
    own_table,
    sheets,
    signing,
    soap,
    stories,
)
from tests.support.real import PASSWORD, Installation, Visitor, number_in
from tests.support.running import eventually
from tests.support.signing import Signer

pytestmark = [pytest.mark.drill, pytest.mark.filterwarnings("ignore:Unverified HTTPS request")]

BANK = {
    "bank_name": "АО «Вымышленный банк»",
    "bank_city": "г. Примерск",
    "bic": "049900001",
    "correspondent_account": "30101810900000000001",
}
OWN_ACCOUNTS = {"clearing": clearing.CLEARING_ACCOUNT, "futures": "30414810900000000065"}
ACCOUNTS = {"seller": "40702810900000000001", "buyer": "40702810900000000002"}
POWERS = ["otc.report", "trades.receive", "clearing.operate", "futures.settle"]
RATES = {
    "fee": "0,06", "settlement": 1, "provision": 5, "delivery": 30,
    "clearing.collateral": 5, "clearing.penalty": 5, "clearing.tolerance": 5,
    "clearing.fee": "0,06",
    "clearing.default": 1, "clearing.notice": 10, "clearing.settle": 5,
}  # fmt: skip


@pytest.fixture(scope="module")
def story(tmp_path_factory):
    with Installation(tmp_path_factory.mktemp("real")) as site:
        site.set_clock("2026-03-02T10:00")
        site.start("first")
        people = {name: Visitor(site, name) for name in ("first", "second", "seller", "buyer")}
        yield SimpleNamespace(site=site, ids={}, **people)


def approve_details(story):
    waiting = story.second.open("/").link("Подтвердите реквизиты")
    story.second.submit(waiting, "Подтвердить")


def statement(story, book, *payments, day="02.03.2026"):
    dated = [{"Дата": day, "ДатаПоступило": day, **each} for each in payments]
    story.first.upload(clearing.statement(dated, OWN_ACCOUNTS[book]))


def deposit(role, book, amount, register="A"):
    party = otc.party(role)
    return {
        "Сумма": amount,
        "ПлательщикИНН": party.inn,
        "ПлательщикСчет": ACCOUNTS[role],
        "ПолучательСчет": OWN_ACCOUNTS[book],
        "НазначениеПлатежа": clearing.PURPOSES[register].format(f"{register}001{party.code}"),
    }


def order(story, role, form, body, day):
    content = clearing.order(form, otc.party(role).code, body, Date=day)
    return getattr(story, role).send(content, "accepted")


def executed(person, document):
    path = f"documents/{document['id']}/"
    return eventually(lambda: person.api("GET", path).json()["status"] == "executed")


def payment_file(story, book):
    page = story.first.open("/staff/bank/payouts/")
    account = page.first(f"//option[contains(., '{OWN_ACCOUNTS[book]}')]/@value")
    made = story.first.submit(page, "Сформировать", account=account)
    return banks.orders_in(story.first.request("GET", made.link("1c_to_kl")).content)


def test_the_checklist_leads_through_the_exchanges_own_set_up(story):
    site, first = story.site, story.first
    names = ("--username", "first", "--email", "first@exchange.example")
    site.command("createsuperuser", "--noinput", *names, DJANGO_SUPERUSER_PASSWORD=PASSWORD)
    home = first.open("/")
    assert "Выполнено шагов: 0 из 17" in home.text
    own = otc.party("operator")
    first.submit(home.link("реквизиты биржи"), "Сохранить", name=own.name, inn=own.inn, kpp=own.kpp)
    colleague = {
        "full_name": "Вторая Вера",
        "email": "second@exchange.example",
        "username": "second",
    }
    invited = first.submit(home.link("второго работника"), "", staff_roles=["bank"], **colleague)
    story.second.accept(invited)
    first.submit(
        home.link("удостоверяющие центры"), "Сохранить", file=site.authority.certificate.der
    )
    key, trust = site.issue(own.name), first.open(home.link("ключ биржи"))
    files = {"certificate": key.certificate.der, "key": key.key.to_pem()}
    first.submit(trust.link("Загрузить ключ"), "Сохранить", **files)
    first.submit(home.link("тарифы и сроки"), "Сохранить", **RATES)
    for book, number in OWN_ACCOUNTS.items():
        first.submit(
            home.link("клиринговый счет"), "Сохранить", book=book, bank_account=number, **BANK
        )
        approve_details(story)
    wheat = {"name": auctions.FIELDS["commodity"], "description": "ГОСТ 9353"}
    first.submit(home.link("Допустите товар"), "", **wheat)
    elevator = {"name": "Элеватор", "region": "U", "address": "г. Примерск", "premium": 0}
    first.submit(home.link("элеватор"), "Сохранить", **elevator)


@pytest.mark.parametrize(
    ("role", "power"), [("seller", "auctions.propose"), ("buyer", "auctions.bid")]
)
def test_a_participant_is_enrolled_in_everything(story, role, power):
    first, person, party = story.first, getattr(story, role), otc.party(role)
    described = {name: getattr(party, name) for name in ("name", "inn", "kpp", "code", "address")}
    id = number_in(first.submit("/staff/organisations/new/", "Сохранить", **described).url)
    who = {"full_name": f"Представитель {role}", "email": f"{role}@a.example", "username": role}
    terms = {"valid_until": "31.12.2026", "powers": [*POWERS, power]}
    person.accept(first.submit(f"/staff/organisations/{id}/invite/", "Пригласить", **who, **terms))
    identity = story.site.issue(who["full_name"])
    person.submit("/account/certificates/", "Передать", file=identity.certificate.der)
    first.submit("/staff/certificates/", "Подтвердить")
    person.signer = Signer.holding(identity)
    member = {"organisation": id, "email": who["email"], "bank_account": ACCOUNTS[role], **BANK}
    agreement = {"agreement_number": "1", "agreement_date": "02.03.2026"}
    for path, more in (("clearing/members", agreement), ("futures/firms", {})):
        first.submit(f"/staff/{path}/new/", "Сохранить", **member, **more)
        approve_details(story)
    sides = {"is_customer": "on"} if role == "seller" else {}
    first.submit(
        "/staff/auctions/participants/new/", "", organisation=id, email=who["email"], **sides
    )


def test_an_otc_report_needs_its_signature_and_gets_the_exchanges(story):
    seller, report = story.seller, otc.xml(otc.report())
    (unsigned,) = seller.api("POST", "submissions/", data=report).json()["documents"]
    assert [each["code"] for each in unsigned["errors"]] == ["signature.missing"]
    ours = seller.request("GET", seller.open("/certificates/").link("Скачать")).content
    sealed = signing.encrypt(seller.signer.sign(report), "-kuznyechik-ctr-acpkm", ours)
    body = soap.envelope(file_name="report.enc", file_content=sealed)
    reply = seller.request("POST", "/se/ws/call_process/send_otc_document", data=body)
    notice = story.site.opened(
        b64decode(etree.fromstring(reply.content).findtext(".//file_content"))
    )
    assert etree.fromstring(notice).findtext("OTCContractID") == "1"


def test_a_clerks_own_table_is_mapped_and_signed_as_the_reports_made_of_it(story):
    seller = story.seller
    mapping = seller.submit("/upload/", "", file=sheets.xlsx(own_table.rows("С-1", "С-2")))
    constants = {f"constant-{name}": text for name, text in own_table.CONSTANTS.items()}
    check = seller.submit(mapping, "Сохранить", **constants)
    made = seller.request("GET", check.link("файл для подписи")).content
    seller.submit(check, "Отправить", signature=seller.signer.sign(made, "-outform DER"))
    eventually(lambda: "С-2" in seller.open("/otc/positions/").text)
    april = sheets.xlsx(own_table.rows("С-3"))
    made = seller.api("POST", "conversions/", data=april).content
    assert seller.send(made)["result"]["position_id"] == 4


def test_a_trading_day_gives_reports_and_a_contract(story):
    paid = [deposit(role, "clearing", 500_000) for role in ACCOUNTS]
    statement(story, "clearing", *paid, deposit("buyer", "clearing", stories.VALUE, "K"))
    trial = story.first.upload(market.zipped(market.tables({})))
    assert "Будет допущено к клирингу договоров: 1" in trial
    (report,) = story.buyer.rows("reports/", kind="TR_TR_PART")
    content = story.buyer.api("GET", report["download"]).content
    assert "Это сертификат биржи" in story.buyer.submit("/verify/", "", file=content).text
    assert eventually(lambda: story.buyer.rows("clearing/contracts/"))[0]["status"] == "ЗР"


def test_a_futures_day_moves_margin_and_a_withdrawal_reaches_the_bank(story):
    statement(story, "futures", *(deposit(role, "futures", 1_000_000) for role in ACCOUNTS))
    story.first.send(futures.listing())
    story.site.set_clock("2026-03-03T19:00")
    sides = {role: otc.party(role).code for role in ACCOUNTS}
    trades = [{"number": 1, "contract": futures.CODE, "price": 15000, "quantity": 8, **sides}]
    prices = [{"contract": futures.CODE, "settlement_price": 15040}]
    story.first.send(futures.document("day", date="2026-03-03", trades=trades, prices=prices))
    (margin,) = story.buyer.rows("futures/margin/", date="2026-03-03")
    assert margin["variation_margin"] == "20800.00"
    story.buyer.send(futures.document("withdrawal", number="В-1", amount=20800))
    (sent,) = payment_file(story, "futures")
    assert (sent["Сумма"], sent["ПолучательСчет"]) == ("20800.00", ACCOUNTS["buyer"])


def test_a_delivery_and_an_order_are_paid_out_and_the_bank_confirms(story):
    day, register = "03.03.2026", f"A001{otc.party('buyer').code}"
    orders = [
        ("seller", "П-10", clearing.trades(**stories.READY)),
        ("seller", "П-07", stories.final(60)),
        ("buyer", "П-02", clearing.tag("DebitOrder", Amount=100_000, Account=register)),
    ]
    sent = [order(story, *each, day) for each in orders]
    story.site.set_clock("2026-03-04T15:31")
    assert all(executed(story.first, each) for each in sent)
    paid = payment_file(story, "clearing")
    assert [(each["Сумма"], each["ПолучательСчет"], each["ПлательщикИНН"]) for each in paid] == [
        ("3660000.00", ACCOUNTS["seller"], otc.party("operator").inn),
        ("100000.00", ACCOUNTS["buyer"], otc.party("operator").inn),
    ]
    booked = ({**each, "ДатаПоступило": "", "ДатаСписано": "04.03.2026"} for each in paid)
    debits = [{key: each[key] for key in each if key != "СекцияДокумент"} for each in booked]
    statement(story, "clearing", *debits, day="04.03.2026")
    assert story.first.open("/staff/bank/payouts/").text.count("Исполнено банком") == 2


def test_a_wrong_report_is_reversed_by_two_people_and_sent_anew(story):
    first, contract = story.first, f"/clearing/contracts/{clearing.TRN}/"
    proposal = first.open(first.open(contract).link("Отчет П-07"))
    assert "Будет учтена задолженность 3 660 000,00" in proposal.text
    first.submit(proposal, "Исправить", reason="Ошибка в количестве")
    waiting = story.second.open("/").link("Подтвердите исправление")
    story.second.submit(waiting, "Подтвердить")
    assert "Возврат ошибочно полученных денег" in story.buyer.open(contract).text
    report = order(story, "seller", "П-07", stories.final(58), "04.03.2026")
    story.site.set_clock("2026-03-05T09:21")
    assert executed(first, report)
    (found,) = story.seller.rows("clearing/contracts/")
    assert (found["status"], found["claims"][0]["unpaid"]) == ("ИС", "122000.00")


def test_an_auction_is_held(story):
    story.seller.send(auctions.proposal(min_participants=1, duration=1))
    story.site.set_clock("2026-03-11T19:00")
    (session,) = eventually(lambda: story.buyer.rows("auctions/sessions/", date=auctions.DAY))
    path = f"auctions/sessions/{session['id']}/"

    def is_now(status):
        return story.buyer.api("GET", path).json()["status"] == status

    # The pulse leaps with the clock, or this would be an outage and put the session off.
    eve = datetime.fromisoformat(session["starts_at"]) - timedelta(seconds=10)
    with story.site.portal.database() as database, database.transaction():
        database.execute("LOCK TABLE workdays_pulse")
        story.site.set_clock(eve)
        database.execute("UPDATE workdays_pulse SET beat_at = %s, business_time = %s", [eve, eve])
    eventually(lambda: is_now("open"))
    story.buyer.api("POST", f"{path}bids/", json={"price": "15100", "lots": 4})
    # A leap of the clock across a running session would be an outage, and void it.
    eventually(lambda: is_now("held"), 120)
    assert [each["lots"] for each in story.buyer.api("GET", path).json()["contracts"]] == [4]


def test_it_all_comes_back_from_a_backup_and_the_audit_is_clean(story):
    site, first = story.site, story.first
    assert "Выполнено шагов: 17 из 17" in first.open("/staff/setup/").text
    assert "Настройка портала" not in first.open("/").text
    books = ("clearing/registers/", "clearing/contracts/", "auctions/contracts/", "futures/margin/")
    before = [story.buyer.rows(each) for each in books]
    site.command("backup", backup := site.folder / "backup.tar")
    site.close()
    site.command("restore", backup, data=site.folder / "second/data")
    site.start("second")
    assert [story.buyer.rows(each) for each in books] == before
    journal = first.open("/staff/actions/").text
    for entry in ("Команда на сервере", "Вторая Вера", "Файл для банка — добавление"):
        assert entry in journal
    answer = story.seller.send(otc.xml(otc.report()))["answer"]
    assert b"OTCContractNotice" in site.opened(story.seller.api("GET", answer).content)
    assert "The audit is clean" in site.command("audit")
    assert first.request("GET", "/healthz").text == "ok"
