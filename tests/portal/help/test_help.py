from django.test import Client

from portal.documents.intake import offline
from portal.documents.intake.items import File
from portal.formats.problems import RULES
from portal.wiring.registry import registry
from tests.support.accounts import NOW, text_of

# A scan stands for any document.
WITHOUT_SAMPLE = {"clearing.paper"}


def test_every_guide_is_listed_and_opens_with_no_sign_in(db):
    index = Client().get("/help/").text
    for name, guide in registry.guides.items():
        assert f"/help/{name}/" in index
        assert text_of(Client().get(f"/help/{name}/")).startswith(f"Справка {guide.title}")
    assert Client().get("/help/pages/").status_code == 404


def test_every_error_code_is_in_the_reference(db):
    page = Client().get("/help/errors/")
    assert [code for code in RULES if f'id="{code}"' not in page.text] == []
    assert (
        "otc.position.unknown Среди доступных вам товарных позиций нет позиции ‹…›. (п. 6.2)"
        in text_of(page)
    )


def test_every_kind_offers_a_sample_that_reads_as_that_kind(db):
    """Each app's own tests send its samples, in the state that they need."""
    assert set(registry.kinds) - set(registry.samples) <= WITHOUT_SAMPLE
    for code in registry.samples:
        assert "Скачать образец" in Client().get(f"/formats/{code}/").text
        sample = File("sample", Client().get(f"/formats/{code}/sample/").content)
        found = offline.check(sample, NOW.date())
        assert [(each["kind"], each["errors"]) for each in found] == [(code, [])]


def test_the_api_reference_describes_every_operation(db):
    page, paths = (
        text_of(Client().get("/api/v1/docs/")),
        Client().get("/api/v1/schema/").json()["paths"],
    )
    for path, methods in paths.items():
        for method, operation in methods.items():
            assert f"{operation['summary']} {method.upper()} {path}" in page
    assert "documents[].errors[].code строка" in page


def test_a_failure_says_what_to_do_next(seller):
    assert "Найти по номеру" in text_of(seller.browser.get("/otc/positions/404/"))
    assert "Проверить свои полномочия" in text_of(seller.browser.get("/staff/queue/"))
