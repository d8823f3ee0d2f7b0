"""The paper forms, filled in as people do."""

import subprocess
from io import BytesIO

import docx
import pytest

from auctions.documents.proposals import AUCTION, CUSTOMER
from auctions.models import Proposal
from auctions.rules.terms import Terms
from portal.formats.reading.papers import word
from tests.support import sheets
from tests.support.auctions import FIELDS, IMPROVING, proposal, sessions
from tests.support.programs import require

TYPED = [
    "990000006300", "АО «Учебный зерновой фонд»", "12/03/2026", "пшеница 4 класса",
    "Аукцион продавца", "Нет", "<Российские рубли>", "<да>", "метрическая тонна", "100 т", "да",
    "100 руб.", "5 мин", 10, 10, "15 000,00 руб./т", "20 минут", 50, "<Сколько участников нужно>",
    FIELDS["basis"], FIELDS["contract_terms"],
]  # fmt: skip
LABELS = [field.label for field in (*CUSTOMER.fields, *AUCTION.fields)]
ITEMS = [[f"{n}.", *pair] for n, pair in enumerate(zip(LABELS, TYPED, strict=True), 1)]
TITLE = "Предложение об аукционе № 1"
ROWS = [["", "", "Директору биржи"], [TITLE], [], ["Информация о Заказчике"], *ITEMS]

pytestmark = pytest.mark.slow


def as_docx(rows):
    document = docx.Document()
    table = None
    for row in rows:
        if len(row) < 3 or not row[0]:
            document.add_paragraph(" ".join(row))
            continue
        table = table or document.add_table(0, len(row))
        for cell, value in zip(table.add_row().cells, row, strict=True):
            cell.text = str(value)
    document.add_paragraph("Подпись")
    document.save(out := BytesIO())
    return out.getvalue()


@pytest.fixture(scope="module")
def doc(tmp_path_factory):
    folder = tmp_path_factory.mktemp("doc")
    (folder / "form.docx").write_bytes(as_docx(ROWS))
    office = [
        require("soffice", "libreoffice-writer"),
        f"-env:UserInstallation={folder.as_uri()}/p",
    ]
    subprocess.run(
        [*office, "--headless", "--convert-to", "doc", "form.docx"], cwd=folder, check=True
    )
    return (folder / "form.doc").read_bytes()


@pytest.mark.parametrize("write", [as_docx, sheets.xlsx, sheets.xls, sheets.ods, sheets.text_table])
def test_a_filled_blank_is_the_proposal(customer, write):
    sent = customer.send(write(ROWS))
    assert (sent["errors"], sent["warnings"]) == ([], [])
    (session,) = sessions()
    assert (str(session.day), session.terms) == (FIELDS["date"], Terms.of(FIELDS | IMPROVING))


@pytest.mark.parametrize(
    ("program", "package"), [("antiword", "antiword"), ("soffice", "libreoffice-writer")]
)
def test_either_converter_reads_an_old_word_file(customer, doc, monkeypatch, program, package):
    path = require(program, package)
    monkeypatch.setattr(word.shutil, "which", {program: path}.get)
    assert customer.send(doc)["errors"] == []
    assert sessions()[0].terms == Terms.of(FIELDS | IMPROVING)


def test_with_no_converter_the_message_says_how_to_save_it(customer, doc, monkeypatch):
    monkeypatch.setenv("PATH", "")
    assert customer.refusal(doc) == [(None, "word.old_format")]


@pytest.mark.parametrize(("write", "place"), [(as_docx, "пункт 17"), (sheets.xlsx, "Лист1!C21")])
def test_an_error_names_its_place(customer, write, place):
    rows = [[*row[:2], "45"] if row[:1] == ["17."] else row for row in ROWS]
    (error,) = customer.send(write(rows))["errors"]
    assert (error["code"], error["location"]) == ("auction.duration", place)


def test_what_is_unclear_is_refused_with_its_cause(customer):
    assert customer.refusal(as_docx(ITEMS)) == [(None, "blank.no_title")]
    assert customer.refusal(as_docx([["Письмо"]])) == [(None, "file.foreign")]
    assert customer.refusal(as_docx([*ROWS, ["15.", "Количество лотов", 3]])) == [
        ("lots", "blank.item_twice")
    ]


@pytest.mark.parametrize("ending", ["docx", "xlsx"])
def test_our_empty_blank_lacks_only_values(customer, client, ending):
    errors = customer.refusal(client.get(f"/formats/auction.proposal/blank.{ending}").content)
    assert errors == [
        (name, "field.required")
        for name in ("number", "date", *(f.name for f in AUCTION.fields if f.required))
    ]


def test_our_filled_blanks_repeat_change_and_withdraw(customer):
    id = customer.send(proposal())["result"]["proposal_id"]

    def blank(kind):
        return customer.browser.get(f"/auctions/proposals/{id}/auction.{kind}.docx").content

    copy = docx.Document(BytesIO(blank("proposal")))
    copy.paragraphs[0].text = "Предложение об аукционе №2 от 02.03.2026"
    copy.save(out := BytesIO())
    customer.send(out.getvalue())
    assert [each.terms for each in sessions()] == [Terms.of(FIELDS)] * 2
    assert Proposal.objects.latest("id").number == "2"
    changed = docx.Document(BytesIO(blank("change")))
    changed.tables[1].cell(12, 3).text = "7"
    changed.save(out := BytesIO())
    customer.send(out.getvalue())
    assert sessions()[0].terms == Terms.of(FIELDS | {"lots": 7})
    assert customer.send(blank("withdrawal"))["kind"] == "auction.withdrawal"
    assert len(sessions()) == 1


def test_proposals_also_come_as_rows(customer):
    rows = sheets.lines(
        [FIELDS | {"number": n, "series": "нет", "vat_included": "да"} for n in "12"]
    )
    assert [each["status"] for each in customer.send_many(sheets.xlsx(rows))] == ["executed"] * 2


@pytest.mark.parametrize(
    "title", ["№ 1 «02» марта 2026 г.", "№ <1> 02.03.2026", "No. 1 от 2 марта"]
)
def test_values_are_found_among_what_the_form_had(customer, title):
    typed = {
        "3.": "12/03/2026 Для серий аукционов – пояснение",
        "16.": "<15 500>",
        "19.": "<Сколько нужно> 5",
        "20.": "<Порт>",
    }
    items = [[number, label, typed.get(number, value)] for number, label, value in ITEMS]
    customer.send(as_docx([[f"Предложение об аукционе {title}"], *items]))
    expected = FIELDS | IMPROVING | {"start_price": 15500, "min_participants": 5, "basis": "Порт"}
    assert (Proposal.objects.get().number, sessions()[0].terms) == ("1", Terms.of(expected))


def test_a_change_is_read_from_each_rows_own_cells(customer):
    customer.send(proposal())
    document = docx.Document()
    document.add_paragraph("Уведомление об изменении Предложения об аукционе № 1")
    rows = [["", "Старое значение", "Новое значение"], ["10.", "Объем лота", "100", "50"]]
    for row in (*rows, ["15.", "Количество лотов", "10", "14"], ["16.", "Стартовая цена", "1", ""]):
        for cell, text in zip(document.add_table(1, len(row)).rows[0].cells, row, strict=True):
            cell.text = text
    document.save(out := BytesIO())
    customer.send(out.getvalue())
    assert sessions()[0].terms == Terms.of(FIELDS | {"lot_size": 50, "lots": 14})
