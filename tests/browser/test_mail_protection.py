"""A representative has its organisation's documents encrypted."""

from playwright.sync_api import expect


def test_a_representative_chooses_a_certificate(page, look):
    page.goto("/sign-in/")
    page.locator('button[formaction$="/buyer/"]').click()
    page.goto("/account/mail/")
    expect(page.get_by_label("Вложения без шифрования")).to_be_checked()
    for way in ("Зашифрованное вложение", "Вложения без шифрования"):
        page.get_by_label(way).first.check()
        page.get_by_role("button", name="Сохранить").click()
        expect(page.get_by_text("Сохранено.")).to_be_visible()
        expect(page.get_by_label(way).first).to_be_checked()
        look("mail-protection")
