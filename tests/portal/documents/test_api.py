from fnmatch import fnmatch

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import call_command
from django.db import OperationalError

from portal.documents.intake import receiving
from portal.documents.models import Document, Outgoing, Submission
from portal.documents.processing import pipeline
from portal.formats import limits
from tests.support import otc
from tests.support.accounts import codes


def test_the_bytes_are_kept_as_received(seller):
    content = otc.xml(otc.report(), encoding="utf-16")
    seller.send(content, filename="отчет.xml")
    stored = Submission.objects.get()
    assert (bytes(stored.content), stored.filename, stored.channel) == (
        content,
        "отчет.xml",
        "rest",
    )


def test_a_multipart_upload(seller):
    file = SimpleUploadedFile("a.xml", otc.xml(otc.report()))
    response = seller.api.post("/api/v1/submissions/", {"file": file})
    assert response.json()["documents"][0]["status"] == "executed"


def test_json_takes_iso_dates_and_leaves_out_empty_fields(seller):
    fields = {name: text for name, text in otc.report().items() if text}
    fields |= {"EDate": "2026-03-02", "ProductType": 1, "Price": 0.1, "Prise": "1"}
    document = seller.send({"kind": "OTCContractReport", "fields": fields})
    assert codes(document["warnings"]) == [(None, "json.unknown_field")]
    assert (
        otc.position(seller, document["result"]["position_id"])["records"][0]["fields"]["Price"]
        == "0.10"
    )


def test_an_async_caller_gets_the_outcome_later(seller):
    response = seller.post(otc.xml(otc.report()), {"Prefer": "respond-async"})
    (queued,) = response.json()["documents"]
    assert (response.status_code, queued["status"], queued["answer"]) == (202, "queued", None)
    pipeline.DUTY.finish()
    assert seller.api.get(f"/api/v1/documents/{queued['id']}/").json()["status"] == "executed"


def test_a_dry_run_finds_the_same_errors_and_stores_nothing(seller):
    content = otc.xml(otc.report(Price="x", ParentOTCContractID="5"))
    trial = seller.send(content, dry_run=1)
    assert seller.send(otc.xml(otc.report()), dry_run=1)["errors"] == []
    assert not Submission.objects.exists()
    assert trial["errors"] == seller.send(content)["errors"] != []


def test_a_doubtful_dry_run_flag_sends_nothing(seller):
    assert seller.post(otc.xml(otc.report()), dry_run="maybe").status_code == 400
    assert not Submission.objects.exists()


def test_an_idempotency_key(seller):
    content, key = otc.xml(otc.report(Price="x")), {"Idempotency-Key": "k"}
    assert seller.post(content, key).json() == seller.post(content, key).json()
    assert seller.post(otc.xml(otc.report()), key).status_code == 409


@pytest.mark.parametrize(
    ("content", "code"),
    [
        (b"", "file.empty"),
        (b"\0\1\2", "file.binary"),
        (b"%PDF-1.7", "file.foreign"),
        (b"<OTCContractReport><ENumber>1", "xml.malformed"),
        (b"<Invoice/>", "file.unknown_kind"),
        (b'<!-- x --><!DOCTYPE r [<!ENTITY a "x">]><r>&a;</r>', "xml.doctype"),
        (b"<a>" * 51 + b"</a>" * 51, "xml.too_deep"),
        (b"<a>" * 5000, "xml.too_deep"),
        (b'{"kind": ', "json.malformed"),
        (b"[" * 9000, "json.shape"),
        (b'{"a": 1, "a": 2}', "json.repeated"),
        (b'{"kind": "\\u0000\\ud800", "fields": {}}', "file.unknown_kind"),
        (b"PK\3\4 cut short", "zip.damaged"),
        ("просто текст".encode(), "sheet.no_header"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_an_unreadable_file_is_kept_and_gets_its_cause(seller, content, code):
    assert seller.refusal(content) == [(None, code)]
    assert bytes(Submission.objects.get().content) == content


def test_text_that_postgresql_cannot_hold_is_refused_by_field(seller):
    fields = otc.report(ENumber="a\0b", Product="\ud800")
    document = seller.send({"kind": "OTCContractReport", "fields": fields}, filename="\0")
    assert codes(document["errors"]) == [
        ("ENumber", "text.unprintable"),
        ("Product", "text.unprintable"),
    ]
    assert "В исполнении отказано" in seller.page(f"/documents/{document['id']}/")


def test_a_crash_in_a_reader_loses_nothing(seller, monkeypatch):
    monkeypatch.setattr(receiving.Unpacker, "unpack", lambda *_: 1 / 0)
    assert seller.refusal(b"<a/>") == [(None, "file.reader_failed")]


def test_an_absent_database_gives_503_and_no_receipt(seller, monkeypatch):
    def away(*_):
        raise OperationalError

    monkeypatch.setattr(receiving, "insert", away)
    assert seller.post(otc.xml(otc.report())).status_code == 503


@pytest.mark.parametrize("size", [limits.UPLOAD_BYTES + 1, limits.REQUEST_BYTES + 1])
def test_too_large(seller, size):
    response = seller.post(b" " * size)
    assert (response.status_code, "50 МБ" in response.json()["detail"]) == (413, True)


def test_who_may_call(client, viewer, buyer, seller):
    document = seller.send(otc.xml(otc.report()))
    assert client.post("/api/v1/submissions/").status_code == 401
    assert viewer.post(otc.xml(otc.report())).status_code == 403
    foreign, absent = (buyer.api.get(f"/api/v1/documents/{id}/") for id in (document["id"], 10**30))
    assert (foreign.status_code, foreign.content) == (404, absent.content)
    assert buyer.api.get(document["answer"]).status_code == 404
    assert buyer.api.get(f"/api/v1/reports/{Outgoing.objects.get().pk}/file/").status_code == 404


def test_reports_are_filtered_and_downloaded(seller):
    document = seller.send(otc.xml(otc.report()))
    seller.send(otc.xml(otc.report(Price="")))
    listed = seller.api.get(
        "/api/v1/reports/", {"kind": "OTCContractNotice", "date": "2026-03-02"}
    ).json()
    (report,) = listed["results"]
    assert listed["next"] is None
    assert seller.api.get(report["download"]).content == seller.api.get(document["answer"]).content
    assert seller.api.get("/api/v1/reports/", {"date": "2026-03-03"}).json()["results"] == []
    assert seller.api.get("/api/v1/reports/", {"date": "вчера"}).status_code == 400
    assert Document.objects.count() == 2


def test_the_openapi_document_is_valid_and_served_locally(db, client, tmp_path):
    call_command("spectacular", "--validate", "--fail-on-warn", file=tmp_path / "api.yaml")
    schema = client.get("/api/v1/schema/").json()
    assert (
        len(
            schema["components"]["schemas"]["OTCContractReport"]["properties"]["fields"][
                "properties"
            ]
        )
        == 129
    )
    assert '="http' not in client.get("/api/v1/docs/").text


def test_the_openapi_document_allows_each_files_own_media_type(seller):
    answer = seller.api.get(seller.send(otc.xml(otc.report()))["answer"])
    paths = seller.api.get("/api/v1/schema/").json()["paths"]
    declared = paths["/api/v1/documents/{id}/answer/"]["get"]["responses"]["200"]["content"]
    assert any(fnmatch(answer["Content-Type"], each) for each in declared)
