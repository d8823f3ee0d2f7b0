"""Certificates, revocation lists and signatures that the portal does not take."""

from http.server import BaseHTTPRequestHandler, HTTPServer
from threading import Thread

import pytest

from portal.crypto import fetching, keyring, libcrypto
from portal.crypto.models import Authority
from portal.formats import limits
from tests.support import otc, sheets, signing
from tests.support.accounts import text_of
from tests.support.rule_messages import has_message_of
from tests.support.signing import Signer
from tests.support.web import file, refused_by


def certificate_of(role):
    return {"file": file(Signer.of(role).files["certificate"])}


@pytest.mark.parametrize(
    ("page", "code"),
    [("authority", "certificate.not_authority"), ("revocations", "revocation_list.unreadable")],
)
def test_a_persons_certificate_is_no_authority_and_no_revocation_list(staff, page, code):
    before = Authority.objects.count()
    reply = staff.browser.post(f"/staff/trust/{page}/", certificate_of("seller"))
    assert (refused_by(reply), Authority.objects.count()) == ([code], before)


def test_a_certificate_is_registered_once(seller):
    reply = seller.browser.post("/account/certificates/", certificate_of("seller"))
    assert refused_by(reply) == ["certificate.registered"]
    assert seller.person.certificates.count() == 1


def test_a_certificate_for_encryption_alone_does_not_sign(seller):
    key = signing.openssl("genpkey -algorithm EC -pkeyopt ec_paramgen_curve:P-256")
    request = signing.openssl("req -new -key key -subj /CN=Seller", key=key)
    config = b"[ca]\ndefault_ca=own\n[own]\ndatabase=index\nnew_certs_dir=.\npolicy=any\n"
    config += b"serial=serial\n"
    config += b"[any]\ncommonName=supplied\n[usage]\nkeyUsage=critical,keyAgreement\n"
    certificate = signing.openssl(
        "ca -batch -notext -config config -cert certificate -keyfile key -in request -md sha256 "
        "-rand_serial -extensions usage -startdate 20260101000000Z -enddate 20270101000000Z",
        config=config,
        index=b"",
        request=request,
        **Signer.holding(signing.authority()).files,
    )
    seller.browser.post("/account/certificates/", {"file": file(certificate)})
    seller.person.certificates.update(status="approved")
    signed = Signer(certificate, key).sign(otc.xml(otc.report()))
    assert seller.refusal(signed) == [(None, "signature.key_usage")]


def test_a_server_without_the_gost_engine_says_what_it_lacks(staff, monkeypatch):
    monkeypatch.setattr(libcrypto.api(), "has_gost", False)
    before = keyring.signer().certificate
    assert refused_by(staff.browser.post("/staff/trust/new-key/", {"suite": "gost"})) == [
        "signature.needs_gost"
    ]
    assert keyring.signer().certificate == before


def test_a_file_has_twenty_detached_signatures_at_most(seller):
    content = otc.xml(otc.report())
    signature = Signer.of("seller").sign(content, "-outform DER")
    files = {"a.xml": content} | {f"a.xml.{number}.sig": signature for number in range(21)}
    assert seller.refusal(sheets.archive(files)) == [(None, "signature.too_many")]


@pytest.mark.parametrize(
    ("wrap", "code"), [(bytes, "xml_signature.absent"), (signing.sealed, "signature.encrypted")]
)
def test_the_public_page_finds_no_signature_to_verify(db, client, wrap, code):
    page = client.post("/verify/", {"file": file(wrap(otc.xml(otc.report())))})
    assert has_message_of(code, text_of(page))


class NoLists(BaseHTTPRequestHandler):
    """Answers with the status that the path names, and with 2,000 bytes."""

    def do_GET(self):
        self.send_response(status := int(self.path.strip("/")))
        if status == 302:
            self.send_header("Location", "/elsewhere.crl")
        self.end_headers()
        self.wfile.write(bytes(2000))


@pytest.fixture
def site():
    with HTTPServer(("127.0.0.1", 0), NoLists) as server:
        Thread(target=server.serve_forever, args=[0.05]).start()
        yield f"http://127.0.0.1:{server.server_port}"
        server.shutdown()


@pytest.mark.parametrize(
    ("status", "code"),
    [
        (404, "revocation_list.http"),
        (302, "revocation_list.moved"),
        (200, "revocation_list.too_long"),
    ],
)
def test_staff_see_why_a_list_was_not_fetched(staff, site, monkeypatch, status, code):
    staff.browser.post("/staff/trust/address/", {"url": f"{site}/{status}"})
    monkeypatch.setattr(limits, "UPLOAD_BYTES", 1000)
    fetching.DUTY.finish()
    assert has_message_of(code, staff.page("/staff/trust/"))
