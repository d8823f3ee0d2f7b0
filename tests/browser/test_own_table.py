from base64 import b64encode

from playwright.sync_api import expect

from tests.support import otc, own_table, sheets

DROP = """files => {
  const dataTransfer = new DataTransfer();
  for (const [name, text] of files) {
    const bytes = Uint8Array.from(atob(text), (each) => each.charCodeAt(0));
    dataTransfer.items.add(new File([bytes], name));
  }
  const drop = new DragEvent("drop", {dataTransfer, bubbles: true, cancelable: true});
  document.querySelector("h1").dispatchEvent(drop);
}"""


def test_a_foreign_table_is_mapped_once_and_the_next_ones_need_no_step(page, look):
    def drop(**files):
        page.goto("/upload/")
        named = [
            [f"{name}.xlsx", b64encode(sheets.xlsx(rows)).decode()] for name, rows in files.items()
        ]
        page.evaluate(DROP, named)
        look("upload with files")
        page.get_by_role("button", name="Проверить файл").click()

    def send(executed):
        page.get_by_role("button", name="Отправить на биржу").click()
        expect(page.get_by_role("heading", level=1)).to_have_text("Файл обработан", timeout=60_000)
        expect(counts).to_have_text([executed, "0", "0"])

    page.goto("/")
    page.get_by_role("button", name="Третий покупатель").click()
    counts = page.locator(".counts dd")
    drop(март=own_table.rows("С-1", "С-2"))
    expect(page.get_by_label("Столбец «Контрагент»")).to_have_value("PurchaserName")
    expect(page.get_by_label("Вагоны ж/д")).to_have_value("1")
    look("mapping")
    page.get_by_label("Столбец «Склад»").select_option("")
    page.get_by_label("Место отгрузки", exact=True).fill("ст. Своя")
    for name, text in own_table.CONSTANTS.items():
        control = page.locator(f"#id_constant-{name}")
        is_list = control.evaluate("each => each.tagName") == "SELECT"
        control.select_option(text) if is_list else control.fill(text)
    page.get_by_role("button", name="Сохранить и проверить файл").click()
    expect(counts).to_have_text(["2", "2", "0", "0"])
    expect(page.get_by_role("table", name="Как прочитаны строки")).to_contain_text("ст. Своя")
    look("mapped")
    send("2")

    april = own_table.rows("С-3", "С-4")
    april[4][own_table.HEADER.index("Цена с НДС")] = "договорная"
    drop(апрель=april, май=own_table.rows("С-5"))
    expect(counts).to_have_text(["3", "2", "0", "1"])
    look("mending")
    page.get_by_role("textbox", name="Цена товара").fill("61 500")
    page.get_by_role("button", name="Сохранить исправления").click()
    expect(counts).to_have_text(["3", "3", "0", "0"])
    page.get_by_role("link", name="Изменить: май.xlsx").click()
    look("row")
    page.go_back()
    send("3")


def test_a_list_of_positions_comes_back_as_corrections(page, look, tmp_path):
    def upload(content):
        (tmp_path / "таблица.xlsx").write_bytes(content)
        page.goto("/upload/")
        page.get_by_label("Файл", exact=True).set_input_files(tmp_path / "таблица.xlsx")
        page.get_by_role("button", name="Проверить файл").click()

    page.goto("/")
    page.get_by_role("button", name="Третий покупатель").click()
    upload(sheets.xlsx(sheets.lines([otc.report(6, seller="buyer3", ContractNumber="Уголь-77")])))
    page.get_by_role("button", name="Отправить на биржу").click()
    expect(page.get_by_role("heading", level=1)).to_have_text("Документ исполнен")
    page.goto("/otc/positions/?q=Уголь-77")
    look("positions with sheets")
    with page.expect_download() as event:
        page.get_by_role("link", name="Таблица для корректировки").click()
    sheet = sheets.first_sheet(event.value.path().read_bytes())
    sheet.cell(4, [each.value for each in sheet[3]].index("Базис поставки") + 1, "порт Условный")
    sheet.parent.save(tmp_path / "edited.xlsx")
    upload((tmp_path / "edited.xlsx").read_bytes())
    expect(page.locator(".changes tbody tr")).to_have_count(1)
    expect(page.locator(".changes ins")).to_have_text("порт Условный")
    look("changes")
