"""A dry run says what sending says, and leaves no trace.

Each story takes the samples of some kinds through the states in which they are accepted. At every
step a random upload is tried, sent and taken back; then the sample alone is tried and sent.
"""

import json
import re
from functools import cache
from itertools import count
from random import Random

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection
from django.urls import reverse
from lxml import etree

from portal.background.models import Job
from portal.database.transactions import rolled_back
from portal.documents.intake.items import File
from portal.documents.intake.unpacking import Unpacker
from portal.documents.processing import pipeline
from portal.parties.models import Mandate
from portal.sandbox import sample_data
from portal.wiring.registry import registry
from portal.workdays import clock
from tests.clearing.test_samples import LAST, prepare
from tests.support import auctions, clearing, futures, market, otc, sheets
from tests.support.accounts import Account, codes, text_of
from tests.support.signing import Signer
from wheatfutures.models import Elevator

SCAN = b"%PDF-1.4 a scan"
FIGURE = re.compile(r"\w*(amount|price|quantity|lots)=[\d.,]+", re.IGNORECASE)
_serial = count(1)

pytestmark = pytest.mark.slow


def ask(query):
    with connection.cursor() as cursor:
        cursor.execute(query)
        return cursor.fetchall() if cursor.description else None


@cache
def _rows_query():
    """A row that is written, even with the same values, gets another `ctid`."""
    return " UNION ALL ".join(
        f"SELECT '{table}', sum(hashtext(ctid::text)) FROM {table}"
        for table in connection.introspection.table_names()
    )


def database():
    numbered = ("documents_document", "documents_submission", "otcregistry_position")
    drawn = (f"pg_sequence_last_value(pg_get_serial_sequence('{each}', 'id'))" for each in numbered)
    rows = dict(ask(_rows_query()))
    return rows, ask(f"SELECT {', '.join(drawn)}"), len(connection.run_on_commit)


def zipped(*documents):
    files = (json.dumps(each).encode() if isinstance(each, dict) else each for each in documents)
    return sheets.archive({f"{index:04}": each for index, each in enumerate(files)})


def verdicts(documents):
    return [(each["kind"], each["status"], codes(each["errors"])) for each in documents]


def try_and_send(account, upload):
    before, stamp = database(), ask("SELECT value FROM reference_stamp")
    reply = account.post(upload, dry_run=1).json()
    assert database() == before
    assert reply["id"] is None
    tried = reply["documents"]
    assert {(each["id"], each["answer"]) for each in tried} == {(None, None)}
    sent = account.send_many(upload)
    # Data that is cached under the stamp would outlive a rollback, so no handler may change it.
    assert ask("SELECT value FROM reference_stamp") == stamp
    return tried, sent


def agreed(account, *documents):
    tried, sent = try_and_send(account, zipped(*documents))
    assert verdicts(tried) == verdicts(sent)
    return tried


def _fields(content):
    lists = {name: list(map(_fields, rows)) for name, rows in content.items.items()}
    return {name: text for name, text in content.texts.items() if text} | lists


class Play:
    def __init__(self, seed):
        self.random, self.account = Random(seed), cache(Account)
        self.accepted, self.refused, self.disagreements = set(), set(), []
        self.counters = []

    def count_from_one(self, *tables):
        """The samples speak of the first position, contract, inquiry and sale."""
        self.counters = tables
        self._restart()

    def _restart(self):
        for table in self.counters:
            [(first,)] = ask(f"SELECT coalesce(max(id), 0) + 1 FROM {table}")
            ask("SET CONSTRAINTS ALL IMMEDIATE; SET CONSTRAINTS ALL DEFERRED")
            ask(f"ALTER SEQUENCE {table}_id_seq RESTART {first}")

    def sample(self, code):
        if registry.kinds[code].is_paper:
            return Signer.of("buyer").sign(SCAN)
        return registry.samples[code](clock.today()).content

    def variant(self, code, *changes):
        kind, sample = registry.kinds[code], self.sample(code)
        if not kind.has_form:
            return sample[: len(sample) // 2] if "spoil" in changes else sample
        (item,) = Unpacker().unpack(File("sample", sample))
        fields = _fields(item.content)
        if "renumber" in changes and kind.number_field:
            fields[kind.number_field] = f"N{next(_serial)}"
        figures = [name for name in fields if FIGURE.fullmatch(f"{name}={fields[name]}")]
        if "enlarge" in changes and figures:
            name = self.random.choice(figures)
            fields[name] = int(re.split("[.,]", fields[name])[0]) * self.random.choice((2, 60))
        if "spoil" in changes:
            del fields[self.random.choice(list(fields))]
        return {"kind": code, "fields": fields}

    def any_variant(self, code):
        chances = {"renumber": 0.6, "enlarge": 0.4, "spoil": 0.2}
        return self.variant(
            code, *(name for name, p in chances.items() if self.random.random() < p)
        )

    def compare(self, role, *documents):
        named = [each["kind"] for each in documents if isinstance(each, dict)]
        scans = [SCAN] * any(registry.kinds[code].evidence for code in named)
        tried, sent = try_and_send(self.account(role), zipped(*documents, *scans))
        for ours, theirs in zip(verdicts(tried), verdicts(sent), strict=True):
            if ours != theirs:
                self.disagreements.append((len(sent), ours, theirs))
        for trial, real in zip(tried, sent, strict=True):
            assert "dry_run.approximate" not in {each["code"] for each in trial["warnings"]}
            (self.refused if real["status"] == "refused" else self.accepted).add(real["kind"])

    def steps(self, role, *story):
        for index, code in enumerate(story):
            own, other = self.variant(code), self.random.choice((code, self.random.choice(story)))
            rest = [self.variant(code, "renumber"), self.any_variant(other)]
            is_last = index + 1 == len(story)
            rest.append({"kind": code, "fields": {}} if is_last else self.variant(story[index + 1]))
            self.random.shuffle(rest)
            with rolled_back():
                self.compare(role, own, *rest)
            self._restart()
            self.compare(role, own)


def of_the_register(play, house):
    play.count_from_one("otcregistry_position")
    play.steps("seller", "OTCContractReport", "OTCContractCorrectReport", "OTCTransportPriceReport")
    play.steps("seller", "OTCContractRevokeReport", "OTCContractUndoRequest")
    play.steps("seller", "OTCExtractRequest", "OTCContractDeleteRequest")


def of_the_market(play, house):
    play.steps("staff", "market.bulletin", "market.day")


def of_clearing(play, house):
    prepare(house)
    senders = {each["code"]: role for role, each in sample_data.parties()["organisations"].items()}
    stories = {}
    for code in sorted(kinds_of("clearing") - {"clearing.paper"}, key=lambda c: (c in LAST, c)):
        issuer = etree.fromstring(play.sample(code)).get("Issuer")
        stories.setdefault(senders.get(issuer, "staff"), []).append(code)
    for role in sorted(stories, key=lambda role: role == "staff"):
        play.steps(role, *stories[role])
    play.steps("buyer", "clearing.paper")


def of_auctions(play, house):
    Job.objects.exclude(name="auctions.series").delete()
    play.count_from_one("auctions_contract", "auctions_inquiry")
    customer, *buyers = map(play.account, ("customer", "buyer", "buyer2", "buyer3"))
    auctions.worked_example(customer, *buyers).close()
    auctions.inquire(house.staff, customer, "20.03.2026")
    play.steps("customer", *(code for code in registry.kinds if code in kinds_of("auctions")))


def of_futures(play, house):
    futures.skip_to(futures.EVE)
    play.count_from_one("wheatfutures_sale")
    ending = futures.Market()
    auctions.move_to("27T12:00")
    play.steps("staff", "bank.statement", "futures.listing", "futures.day", "futures.correction")
    play.steps("staff", "futures.decision", "futures.hours")
    play.steps("buyer", "futures.client", "futures.withdrawal", "futures.readiness")
    elevator = Elevator.objects.get(region="P", premium=0).pk
    ending.file(ending.seller, ending.readiness("seller", contract="W4EXP-3.26", elevator=elevator))
    futures.on_day(2)
    play.steps("buyer", "ПОДПИСЬEXW", "futures.retraction")
    ending.both("ПОДПИСЬ")
    play.steps("buyer", "ПОСТАВКАEXW", "УРЕГУЛИРОВАНИЕEXW")
    play.steps("staff", "futures.award")


STORIES = {
    of_the_register: ("otc", "otc.extracts"),
    of_the_market: ("market",),
    of_clearing: ("clearing",),
    of_auctions: ("auctions",),
    of_futures: ("futures", "bank"),
}


def kinds_of(*regulations):
    return {code for code, kind in registry.kinds.items() if kind.regulation in regulations}


def test_every_kind_is_in_a_story():
    assert set().union(*(kinds_of(*each) for each in STORIES.values())) == set(registry.kinds)


@pytest.mark.parametrize("story", STORIES)
def test_a_dry_run_agrees_with_sending(house, story):
    story(play := Play(seed=1), house)
    assert not play.disagreements, "\n".join(map(str, play.disagreements))
    assert kinds_of(*STORIES[story]) - play.accepted == set()
    assert play.refused


def statuses(documents):
    return [each["status"] for each in documents]


@pytest.fixture
def withdrawals(buyer):
    futures.Market().deposit(buyer, 1000)
    return [futures.document("withdrawal", number=f"В-{n}", amount=800) for n in (1, 2)]


def test_the_second_withdrawal_of_800_from_1000_is_refused(buyer, withdrawals):
    file = SimpleUploadedFile("both.zip", zipped(*withdrawals))
    page = buyer.browser.post(reverse("upload"), {"file": file}, follow=True)
    assert "Свободно только 200" in text_of(page)
    assert statuses(agreed(buyer, *withdrawals)) == ["executed", "refused"]


def test_terminal_messages_share_the_money(house, buyer):
    house.pay("buyer", "A", 1000)
    messages = [clearing.mt103(house.register("buyer", "A"), "800,") for _ in range(2)]
    assert statuses(agreed(buyer, *messages)) == ["executed", "refused"]


def test_an_order_is_recalled_in_its_own_upload(house, buyer):
    play = Play(seed=1)
    tried = agreed(buyer, play.sample("П-02"), play.sample("RECALL"))
    assert statuses(tried) == ["recalled", "executed"]


def test_a_trading_day_keeps_its_preview_beside_two_statements(house):
    for role in ("buyer", "seller"):
        house.pay(role, "A", 600_000)
    statement = clearing.statement([house.payment("buyer", 1000, "Оплата")])
    day = market.zipped(market.tables(clearing.TERMS))
    loaded, _, again = agreed(house.staff, day, statement, statement)
    assert "Будет допущено к клирингу договоров: 1." in loaded["result"]["effects"][0]
    assert codes(again["warnings"]) == [(None, "bank.known")]


def test_a_report_beside_other_documents_uses_up_no_position(buyer, withdrawals):
    report = otc.xml(otc.report(seller="buyer", buyer="seller"))
    tried = agreed(buyer, withdrawals[0], report, withdrawals[1])
    assert statuses(tried) == ["executed", "executed", "refused"]


def test_nothing_that_was_rolled_back_is_named(customer):
    proposals = auctions.proposal(), auctions.proposal(), auctions.proposal(number="2")
    assert [each["result"] for each in agreed(customer, *proposals)] == [None] * 3


def test_an_approval_in_the_same_upload_has_no_number_yet(buyer, viewer, withdrawals):
    buyer.organisation.needs_approval = True
    buyer.organisation.save()
    Mandate.objects.filter(person=viewer.person).update(powers=buyer.person.mandates.get().powers)
    signed = Signer.of("viewer").sign(json.dumps(withdrawals[0]).encode())
    first, _ = agreed(buyer, withdrawals[0], signed)
    (warning,) = first["warnings"]
    assert warning["message"].endswith("входящий № (еще не присвоен).")


@pytest.mark.parametrize("trouble", ["crash", "size"])
def test_what_cannot_be_tried_is_judged_in_memory(buyer, withdrawals, monkeypatch, trouble):
    if trouble == "crash":
        monkeypatch.setattr(registry.kinds["futures.withdrawal"].handler, "save", lambda _: 1 / 0)
    else:
        monkeypatch.setattr(pipeline, "BATCH", 1)
    before = database()
    first, _ = buyer.send_many(zipped(*withdrawals), dry_run=1)
    assert (first["errors"], codes(first["warnings"])) == ([], [(None, "dry_run.approximate")])
    assert database() == before
