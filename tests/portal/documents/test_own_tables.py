"""An organisation's own table: mapping it, numbering its rows, fixing them and signing them."""

import zipfile
from datetime import timedelta
from io import BytesIO

import pytest
from lxml import html

from otcregistry.models import Position, Record
from portal.documents.models import Submission, TableMapping, Upload
from portal.documents.processing import pipeline
from portal.workdays import clock
from tests.support import otc, own_table, sheets, workbooks
from tests.support.accounts import codes, text_of
from tests.support.signing import Signer
from tests.support.web import file

pytestmark = pytest.mark.slow


def upload(account, *contents):
    files = [file(each, f"выгрузка {n}.xlsx") for n, each in enumerate(contents)]
    return account.browser.post("/upload/", {"file": files}).url


def filled(response, path="//main//form"):
    inputs = html.fromstring(response.text).xpath(path)[0].inputs
    return {each.name: each.value or "" for each in inputs if each.get("type") != "file"}


def mapped(account, content, **constants):
    """Saves the guesses with the constants, and gives the check page's address."""
    page = account.browser.get(check := upload(account, content)).url
    given = {f"constant-{name}": text for name, text in (own_table.CONSTANTS | constants).items()}
    posted = filled(account.browser.get(page)) | given | {"save": ""}
    saved = account.browser.post(page, posted)
    assert saved.status_code == 302, saved.context["form"].errors
    return check


def send(account, check, **more):
    posted = filled(account.browser.get(check, {"page": 1}), "//form[@data-busy]") | more
    response = account.browser.post(check, posted, follow=True)
    pipeline.process_all()
    return response


def detached(signer, content):
    return signer.sign(content, "-outform DER")


@pytest.fixture
def signing(seller):
    seller.organisation.signature_waived = False
    seller.organisation.save()
    return Signer.of("seller")


@pytest.mark.parametrize("write", [sheets.xlsx, sheets.text_table])
def test_a_table_is_mapped_once_and_the_next_needs_no_step(seller, buyer, write):
    march = write(own_table.rows("П-1", "П-2"))
    assert ("PurchaserName", "field.required") in codes(seller.send_many(march)[0]["errors"])
    check = mapped(seller, march)
    assert "Готовы к отправке 2" in seller.page(check)
    send(seller, check)
    first, second = (each.values for each in Record.objects.order_by("position"))
    assert (first["ContractNumber"], str(first["Price"]), first["TransportType"]) == (
        "П-1",
        "61000.50",
        1,
    )
    assert (first["ContractorINN"], first["ProductType"]) == (seller.organisation.inn, 1)
    assert [each["GasolineOctaneNumber"] for each in (first, second)] == [92, 95]
    assert bytes(Submission.objects.latest("id").attachments.get().content) == march

    april = write([row[::-1] for row in own_table.rows("П-1", "П-2", "П-3")[2:-2]])
    clock.set_sandbox_time(clock.now() + timedelta(days=1))
    outcomes = [
        ("document.repeat" in str(each["warnings"]), each["errors"])
        for each in seller.send_many(april)
    ]
    assert outcomes == [(True, []), (True, []), (False, [])]
    assert Position.objects.count() == 3
    assert buyer.send_many(april)[0]["status"] == "refused"
    assert seller.send(sheets.xlsx(sheets.lines([otc.report(6)])))["errors"] == []


def test_the_form_names_what_is_missing_and_what_is_wrong(seller):
    page = seller.browser.get(upload(seller, sheets.xlsx(own_table.rows("П-1")))).url
    posted = filled(seller.browser.get(page)) | {"constant-ManufacturerINN": "7" * 60}
    errors = (
        seller.browser.post(page, posted | {"column-0": "Price", "save": ""}).context["form"].errors
    )
    assert "Укажите значение" in errors["constant-ProductionPlace"][0]
    assert "не больше 50" in errors["constant-ManufacturerINN"][0]
    assert "другого столбца" in errors["column-8"][0]
    assert not TableMapping.objects.exists()


def test_a_new_word_is_an_error_until_it_is_matched(seller):
    check = mapped(seller, sheets.xlsx(own_table.rows("П-1")))
    rows = own_table.rows("П-2")
    rows[4][-1] = "Баржа"
    content = sheets.xlsx(rows)
    assert seller.refusal(content) == [("TransportType", "code.unknown")]
    page = f"{upload(seller, content)}mapping/"
    response = seller.browser.get(page)
    (word,) = (
        name for name, each in response.context["form"].fields.items() if each.label == "Баржа"
    )
    assert seller.browser.post(page, filled(response) | {word: "3", "save": ""}).status_code == 302
    assert seller.send(content)["errors"] == []
    assert "Ошибок нет" in seller.page(check)
    assert TableMapping.objects.count() == 1


def test_a_unit_in_a_mapped_title_is_judged(seller):
    rows = own_table.rows("П-1")
    rows[3][rows[3].index("Кол-во")] = "Вес, кг"
    check = mapped(seller, sheets.xlsx(rows))
    assert "а единица этого поля — «т»" in seller.page(check)


def test_only_its_organisation_forgets_a_mapping(seller, buyer):
    mapped(seller, content := sheets.xlsx(own_table.rows("П-1")))
    path = f"/upload/mappings/{TableMapping.objects.get().pk}/forget/"
    assert [each.browser.post(path).status_code for each in (buyer, seller)] == [404, 302]
    assert ("PurchaserName", "field.required") in seller.refusal(content)


def test_rows_without_numbers_are_harmless_to_send_again(seller):
    bare = {"ENumber": None, "EDate": None}
    twin, other = otc.report(**bare), otc.report(6, **bare)
    seller.send_many(sheets.xlsx(sheets.lines([twin, twin])))
    clock.set_sandbox_time(clock.now() + timedelta(days=1))
    again = seller.send_many(sheets.text_table(sheets.lines([other, twin, twin])))
    assert ([each["errors"] for each in again], Position.objects.count()) == ([[]] * 3, 3)
    mended = seller.send(sheets.xlsx(sheets.lines([other | {"Amount": "999"}])), dry_run=1)
    assert (None, "sheet.sent_otherwise") in codes(mended["warnings"])
    one_of_two = sheets.xlsx(sheets.lines([otc.report(), otc.report(ENumber="")]))
    assert codes(seller.send_many(one_of_two)[1]["errors"]) == [("ENumber", "field.required")]


def test_a_wrong_cell_is_mended_on_the_page(seller):
    rows = [otc.report(), otc.report(2, Price="дорого"), otc.report(6, TransportType="телега")]
    check = upload(seller, sheets.xlsx(sheets.lines(rows)))
    cells = filled(seller.browser.get(check), "//form[@class='cells']")
    assert cells["Price@Лист1, строка 3"] == "дорого"
    seller.browser.post(f"{check}mend/", cells | {"Price@Лист1, строка 3": "70 000"})
    whole = filled(seller.browser.get(f"{check}row/", {"at": "Лист1, строка 2"}))
    seller.browser.post(f"{check}mend/", whole | {"Basis@Лист1, строка 2": "Иной"})
    assert Upload.objects.get().mends == {
        "Лист1, строка 2": {"Basis": "Иной"},
        "Лист1, строка 3": {"Price": "70 000"},
    }
    assert "Не отправлено строк и файлов: 1" in text_of(send(seller, check))
    seller.browser.post(f"{check}mend/", {"TransportType@Лист1, строка 4": "2"})
    send(seller, check)
    stored = [each.values for each in Record.objects.order_by("position")]
    assert (stored[0]["Basis"], stored[1]["Price"], stored[2]["TransportType"]) == (
        "Иной",
        70000,
        2,
    )
    assert (len(stored), Upload.objects.exists()) == (3, False)


def test_a_mapped_table_is_signed_as_the_documents_made_of_it(seller, signing):
    check = mapped(seller, content := sheets.xlsx(own_table.rows("П-1", "П-2")))
    assert "только с электронной подписью" in text_of(send(seller, check))
    assert "Подпись неверна" in text_of(
        send(seller, check, signature=file(detached(signing, content)))
    )
    made = seller.browser.get(f"{check}to-sign/").content
    assert [each[-4:] for each in zipfile.ZipFile(BytesIO(made)).namelist()] == [".xml"] * 2
    send(seller, check, signature=file(detached(signing, made)))
    assert bytes(Submission.objects.get().content) == made
    assert [each.document.certificate is not None for each in Record.objects.all()] == [True] * 2

    content = sheets.xlsx(own_table.rows("П-3"))
    assert seller.refusal(signing.sign(content)) == [(None, "signature.adapted")]
    made = seller.api.post("/api/v1/conversions/", content, "application/octet-stream").content
    assert seller.send(signing.sign(made))["status"] == "executed"
    wrong = seller.api.post("/api/v1/conversions/", b"?", "application/octet-stream")
    assert (wrong.status_code, wrong.json()["documents"][0]["status"]) == (422, "refused")


def test_a_mend_after_signing_needs_a_new_signature(seller, signing):
    position = seller.send(signing.sign(otc.xml(otc.report(DestinationState="KAZ"))))["result"]
    content = sheets.xlsx(
        sheets.lines([{"OTCContractID": position["position_id"], "Price": 60000}])
    )
    check = seller.browser.post(
        "/upload/", {"file": file(content), "signature": file(detached(signing, content))}
    ).url
    seller.browser.post(f"{check}mend/", {"Price@Лист1, строка 2": "60001"})
    posted = filled(seller.browser.get(check), "//form[@data-busy]")
    signature = detached(signing, seller.browser.get(f"{check}to-sign/").content)
    seller.browser.post(f"{check}mend/", {"Price@Лист1, строка 2": "60002"})
    stale = seller.browser.post(check, posted | {"signature": file(signature)}, follow=True)
    assert "Документы изменились после проверки" in text_of(stale)
    signature = detached(signing, seller.browser.get(f"{check}to-sign/").content)
    send(seller, check, signature=file(signature))
    values = Record.objects.get(number=2).values
    assert (values["Price"], values["DestinationState"]) == (60002, "KAZ")


def test_an_untouched_table_is_signed_as_it_is_after_its_check(seller, signing):
    check = upload(seller, content := sheets.xlsx(sheets.lines([otc.report(), otc.report(6)])))
    assert "Готовы к отправке 2" in seller.page(check)
    assert seller.browser.get(f"{check}to-sign/").content == content
    send(seller, check, signature=file(detached(signing, content)))
    assert Record.objects.count() == 2


def test_several_files_go_at_once_with_their_signatures(seller, signing):
    one, two = otc.xml(otc.report()), sheets.text_table(sheets.lines([otc.report(6)]))
    files = [
        file(one, "а.xml"),
        file(detached(signing, one), "а.xml.sig"),
        file(signing.sign(two), "а.xml"),
    ]
    check = seller.browser.post("/upload/", {"file": files}).url
    assert "Готовы к отправке 2" in seller.page(check)
    send(seller, check)
    assert Record.objects.count() == 2
    assert "Выберите файл" in text_of(seller.browser.post("/upload/", {}))


def test_a_row_is_known_again_after_a_mend_or_another_mapping(seller):
    rows = own_table.rows("П-1")
    check = mapped(seller, content := sheets.xlsx(rows))
    seller.browser.post(f"{check}mend/", {"SupplyDate@Лист1, строка 5": "25.03.2026"})
    send(seller, check)
    assert seller.refusal(content) == [(None, "sheet.sent_mended")]
    column = own_table.HEADER.index("Дата отгрузки")
    rows[4][column] = "25.03.2026"
    assert codes(seller.send(sheets.xlsx(rows))["warnings"]) == [(None, "document.repeat")]
    rows[4][column] = "26.03.2026"
    assert codes(seller.send(sheets.xlsx(rows), dry_run=1)["warnings"]) == [
        (None, "sheet.sent_otherwise")
    ]
    assert Position.objects.count() == 1


@pytest.mark.parametrize("title", ["Дата", "Цена с НДС", "Производитель", None])
def test_a_table_that_no_longer_fits_its_mapping_is_mapped_again(seller, title):
    mapped(seller, first := sheets.xlsx(own_table.rows("П-1")))
    header, row = own_table.rows("П-2")[3:5]
    content = sheets.xlsx([[title, *header], ["1", *row]] if title else [header[:-1], row[:-1]])
    refused = seller.send(content)
    assert codes(refused["errors"]) == [(None, "mapping.misfit")]
    assert f"«{title or header[-1]}»" in refused["errors"][0]["message"]
    assert seller.browser.get(upload(seller, content)).url.endswith("/mapping/")
    assert seller.send(first)["errors"] == []


def test_a_mapped_table_with_positions_added_is_one_of_corrections(seller):
    mapped(seller, sheets.xlsx(own_table.rows("П-1")))
    header, row = own_table.rows("П-1")[3:5]
    content = sheets.xlsx([[*header, "Номер товарной позиции"], [*row, otc.register(seller)]])
    assert seller.send(content, dry_run=1)["kind"] == "OTCContractCorrectReport"


def test_a_plain_list_of_sales_is_not_taken_for_a_trading_day(seller):
    header = ["Дата", "Номер", "Контрагент", "Номенклатура", "Количество", "Цена", "Сумма"]
    content = sheets.xlsx([header, ["02.03.2026", 1, "ООО Пример", "Мазут", 60, 20000, 1200000]])
    assert seller.browser.get(upload(seller, content)).url.endswith("/mapping/")


def test_a_conversion_does_not_swallow_a_warning(seller, signing):
    mapped(seller, sheets.xlsx(rows := own_table.rows("П-1", "П-2")))
    content, path = workbooks.xlsx(rows, hidden=[6]), "/api/v1/conversions/"
    stopped = seller.api.post(path, content, "application/octet-stream")
    assert codes(stopped.json()["documents"][1]["warnings"]) == [(None, "sheet.hidden_row")]
    made = seller.api.post(f"{path}?despite_warnings=1", content, "application/octet-stream")
    assert (stopped.status_code, made.status_code) == (422, 200)


def test_documents_that_were_signed_yesterday_are_the_same_today(seller, signing):
    check = mapped(seller, content := sheets.xlsx(own_table.rows("П-1")))
    made = seller.browser.get(f"{check}to-sign/").content
    clock.set_sandbox_time(clock.now() + timedelta(hours=20))
    later = seller.api.post("/api/v1/conversions/", content, "application/octet-stream").content
    send(seller, check, signature=file(detached(signing, made)))
    assert Position.objects.count() == 1
    assert codes(seller.send(signing.sign(later))["warnings"]) == [(None, "document.repeat")]
