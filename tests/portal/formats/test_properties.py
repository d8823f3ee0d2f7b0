"""No bytes crash a reader, and what is written is read back the same."""

import json
from datetime import date
from decimal import Decimal
from functools import cache
from io import BytesIO

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from clearing.documents.incoming import RegisterNumber
from clearing.rules import registers
from otcregistry.documents.requests import REPORT
from portal.crypto import cms, issuing
from portal.documents.channels.browser.forms import texts_of
from portal.documents.intake.items import File
from portal.documents.intake.unpacking import Unpacker
from portal.formats.declaring import types
from portal.formats.declaring.content import Content
from portal.formats.interchange import schemas, soap, xml
from portal.formats.problems import Refusal
from portal.formats.writing import streaming_xlsx
from portal.mail.messages import Incoming
from portal.sandbox import seeding
from portal.wiring.registry import registry
from tests.support import clearing, otc, sheets
from tests.support.soap import envelope
from wheatfutures.documents.fields import ContractCode

LAST_DAY = date(2099, 12, 31)

pytestmark = pytest.mark.slow


@cache
def key():
    return issuing.issue("Биржа", "ecdsa", seeding.VALIDITY)


def read(data):
    items = Unpacker(lambda: [key()]).unpack(File("file", data))
    return [
        item.kind.format.read(Content.unpack(item.content.pack()), LAST_DAY)
        if item.kind
        else item.content
        for item in items
    ]


@st.composite
def damaged(draw, data):
    data = bytearray(data)
    for _ in range(draw(st.integers(1, 4))):
        start = draw(st.integers(0, len(data)))
        data[start : start + draw(st.sampled_from([0, 1, 1, 1, 8, 10_000]))] = draw(
            st.binary(max_size=4)
        )
    return bytes(data)


SAMPLES = {
    "xml": otc.xml,
    "utf-16": lambda report: otc.xml(report, encoding="utf-16"),
    "json": lambda report: json.dumps({"kind": REPORT.code, "fields": report}).encode(),
    "csv": lambda report: sheets.text_table(sheets.lines([report]), encoding="cp1251"),
    "zip": lambda report: sheets.archive({"отчет.xml": otc.xml(report)}),
    "signed": lambda report: cms.sign(otc.xml(report), key()),
    "sealed": lambda report: cms.encrypt(cms.sign(otc.xml(report), key()), key().certificate),
    "xlsx": lambda report: sheets.xlsx(sheets.lines([report])),
    "xls": lambda report: sheets.xls(sheets.lines([report])),
    "ods": lambda report: sheets.ods(sheets.lines([report])),
    "order": lambda _: clearing.order(
        "П-03", "1" * 12, clearing.rows("a/WriteOffCommodity", {"Amount": 1})
    ),
    "statement": lambda _: clearing.statement([{"Сумма": 1, "НазначениеПлатежа": "Взнос"}]),
    "mt103": lambda _: clearing.mt103("A001" + "1" * 12, "10,"),
    "mt542": lambda _: clearing.mt542("RUR", "10,", "A001" + "1" * 12, "K001" + "1" * 12),
}


@pytest.mark.parametrize("name", SAMPLES)
def test_no_bytes_crash_a_reader(name):
    @settings(max_examples=12 if name in ("xlsx", "xls", "ods") else 150)
    @given(damaged(SAMPLES[name](otc.report(6))) | st.binary())
    def check(data):
        outcomes = read(data)
        assert outcomes
        assert all(problem.message.encode() for each in outcomes for problem in each.errors)

    check()


@given(damaged(envelope(file_content=b"content")))
def test_no_bytes_crash_the_soap_reader(data):
    try:
        found = soap.Operation("x", (soap.Parameter("file_content", is_file=True),)).read(data)
    except Refusal as refusal:
        found = xml.parse(soap.fault(refusal.problem).decode())
    assert len(found)


@given(
    damaged(
        b"From: =?utf-8?b?0JA=?= <a@b.example>\r\n"
        b"Subject: =?koi8-r?q?=E1?=\r\nMessage-ID: <1@b>\r\n"
        b"Content-Type: application/x; name*=utf-8''%D0%90\r\n"
        b"Content-Transfer-Encoding: base64\r\n\r\nQQ=="
    )
)
@settings(max_examples=300)
def test_no_bytes_crash_the_mail_reader(data):
    message = Incoming(data)
    texts = [
        message.sender,
        message.subject,
        message.id,
        *(name for name, _ in message.attachments()),
    ]
    assert not {"\r", "\n", "\0"} & set("".join(texts))


def values_of(type):
    match type:
        case ContractCode():
            return st.sampled_from(["W3EXU-11.13", "W5EXS-2.21"])
        case RegisterNumber():
            return st.from_regex(registers.NUMBER, fullmatch=True)
        case types.Digits(limit=limit):
            return st.text("0123456789", min_size=limit, max_size=limit)
        case types.Code(limit=limit) | types.TaxNumber(limit=limit):
            return st.text("AZ0123456789", min_size=1, max_size=min(limit, 8))
        case types.Text(limit=limit, spaces=spaces):
            word = st.text("abcЖё«»№&<>\"';,=+-@\\/0123456789", min_size=1, max_size=12)
            return (
                st.lists(word, min_size=1, max_size=3 if spaces else 1)
                .map(" ".join)
                .map(lambda text: text[:limit])
            )
        case types.Number(digits=digits, places=places):
            most = 10**digits - 1
            units = st.integers(-most if type.signed else int(type.positive), most)
            numbers = units.map(lambda n: Decimal(n).scaleb(-places) if places else n)
            return numbers | st.just(type.mark) if type.mark else numbers
        case types.Date():
            return st.dates(date(1900, 3, 1), LAST_DAY)
        case types.Time():
            return st.times().map(lambda each: each.replace(microsecond=0))
        case types.Choice(labels=labels):
            return st.sampled_from(list(labels))
    return st.lists(
        st.sampled_from(list(type.choice.labels)), min_size=1, max_size=5, unique=True
    ).map(",".join)


@st.composite
def documents(draw, format):
    variant = draw(st.sampled_from(list(format.variant_labels) or [None]))
    fields = [field for group in format.groups_for(variant) for field in group.fields]
    values = {
        field.name: draw(
            values_of(field.type) if field.required else st.none() | values_of(field.type)
        )
        for field in fields
    }
    for listing in format.lists:
        values[listing.name] = draw(st.lists(documents(listing.format), min_size=1, max_size=2))
    if format.selector and format.selector.name in values:
        values[format.selector.name] = variant
    # A typed INN may be mended on purpose, which is not what is tested here.
    return values | {name: 0 for name in values if name.endswith("Residence")}


def table_of(write):
    return lambda format, values: write([[format.title], *sheets.lines([texts_of(format, values)])])


def streamed(format, values):
    row = [(index, value) for index, value in enumerate(values.values()) if value is not None]
    streaming_xlsx.write(out := BytesIO(), "Лист", [[(0, format.title)]], list(values), [row])
    return out.getvalue()


WRITERS = {
    "xml": schemas.write_valid,
    "json": lambda format, values: json.dumps(
        {"kind": format.code, "fields": format.dump(values)}
    ).encode(),
    "csv": table_of(sheets.text_table),
    "xlsx": table_of(sheets.xlsx),
    "xls": table_of(sheets.xls),
    "ods": table_of(sheets.ods),
    "streamed xlsx": streamed,
}


@pytest.mark.parametrize(
    ("code", "name"),
    [
        (code, name)
        for code, kind in registry.kinds.items()
        for name in WRITERS
        if (kind.layout and not kind.gather) or (kind.has_form and name in ("xml", "json"))
    ],
)
def test_write_then_read_returns_the_same_values(code, name):
    format = registry.kinds[code].format

    @settings(max_examples=15 if name in ("xml", "json", "csv") and not format.markup else 4)
    @given(documents(format))
    def check(values):
        (reading,) = read(WRITERS[name](format, values))
        assert reading.values == values == format.load(format.dump(values))

    check()
