"""The forms and algorithms of signatures and envelopes, as OpenSSL's own program makes them."""

import base64
import random

import pytest

from portal.crypto import cms, issuing, keyring
from portal.sandbox import seeding
from tests.support import otc, sheets, signing
from tests.support.running import cabinet
from tests.support.sheets import archive
from tests.support.signing import Signer
from tests.support.web import file

pytestmark = pytest.mark.slow

SUITES = ["rsa", "ecdsa", "gost", "gost512"]


@pytest.mark.parametrize("suite", SUITES)
def test_each_suite_in_both_directions(seller, suite):
    issuer = signing.authority(suite)
    keyring.rotate_to(issuing.issue("Биржа", suite, seeding.VALIDITY, issuer))
    signed = Signer.holding(signing.enrol(seller.person, issuer, suite)).sign(otc.xml(otc.report()))
    document = seller.send(signing.encrypt(signed, "-gost89" if "gost" in suite else "-aes256"))
    answer = seller.api.get(document["answer"]).content
    notice = signing.openssl(
        "cms -verify -inform DER -CAfile ca -purpose any", answer, ca=issuer.certificate.pem
    )
    assert b"<OTCContractNotice>" in notice


@pytest.mark.parametrize(("options", "wrap"), [
    ("-outform DER", bytes), ("-outform DER -stream", bytes), ("-outform PEM", bytes),
    ("-outform SMIME", bytes), ("-outform DER -noattr", bytes), ("-outform DER -nocerts", bytes),
    ("-outform DER -keyid", bytes), ("-outform DER", base64.b64encode),
    ("-outform DER", lambda der: base64.encodebytes(der).replace(b"\n", b"\r\n")),
    ("-outform PEM", lambda pem: pem.decode().encode("utf-16")),
])  # fmt: skip
def test_every_form_of_an_attached_signature(seller, options, wrap):
    signed = Signer.of("seller").sign(otc.xml(otc.report()), f"-nodetach {options}")
    document = seller.send(wrap(signed))
    assert document["status"] == "executed"
    assert "Сертификат подписи" in seller.page(f"/documents/{document['id']}/")


@pytest.mark.parametrize("form", ["DER", "PEM"])
def test_a_detached_signature(seller, form):
    seller.organisation.signature_waived = False
    seller.organisation.save()
    first, second = otc.xml(otc.report()), otc.xml(otc.report())
    signatures = [Signer.of("seller").sign(each, f"-outform {form}") for each in (first, second)]
    parts = {"file": file(first), "signature": file(signatures[0])}
    assert seller.api.post("/api/v1/submissions/", parts).json()["documents"][0]["errors"] == []
    assert seller.send(archive({"a.xml.sig": signatures[1], "a.xml": second}))["errors"] == []
    assert seller.refusal(archive({"a.xml": first, "a.sig": signatures[1]})) == [
        (None, "signature.broken")
    ]
    assert seller.refusal(signatures[0]) == [(None, "signature.without_file")]


@pytest.mark.parametrize(("suite", "cipher"), [
    ("rsa", "aes128"), ("rsa", "aes256 -stream"), ("rsa", "des3"), ("ecdsa", "aes256"),
    ("gost", "gost89"), ("gost", "kuznyechik-ctr-acpkm"), ("gost", "magma-ctr-acpkm"),
    ("gost512", "kuznyechik-ctr-acpkm-omac"), ("gost512", "magma-ctr-acpkm-omac"),
])  # fmt: skip
def test_a_large_envelope_opens_whole(suite, cipher):
    signing.require_suite(suite)
    recipient, content = (
        issuing.issue("Биржа", suite, seeding.VALIDITY),
        random.Random(1).randbytes(600_000),
    )
    envelope = signing.encrypt(content, f"-{cipher}", recipient.certificate.pem)
    assert cms.decrypt(envelope, [recipient]) == content


def test_every_failure_inside_an_envelope_reads_the_same(seller):
    content = otc.xml(otc.report())
    good, stranger = signing.sealed(content), issuing.issue("Чужой", "ecdsa", seeding.VALIDITY)

    def flipped(index):
        return good[:index] + bytes([good[index] ^ 1]) + good[index + 1 :]

    failures = [
        signing.encrypt(content, recipient=stranger.certificate.pem),
        flipped(200),
        flipped(900),
        flipped(len(good) - 17),
        good[:-40],
        signing.encrypt(content),
        signing.encrypt(b"<broken"),
        Signer.of("seller").sign(signing.encrypt(b"<broken")),
    ]
    errors = [seller.send(each)["errors"] for each in failures]
    assert errors == [errors[0]] * len(failures)
    assert errors[0][0]["code"] == "envelope.unopened"


def test_without_the_engine_rsa_works_and_gost_names_the_package(db, tmp_path):
    signing.require_suite("gost")
    content, gost = otc.xml(otc.report()), issuing.issue("ГОСТ", "gost", seeding.VALIDITY)
    (tmp_path / "rsa.p7s").write_bytes(Signer.of("seller").sign(content))
    (tmp_path / "gost.p7s").write_bytes(Signer.holding(gost).sign(content))
    done = cabinet("check", "rsa.p7s", "gost.p7s", cwd=tmp_path, CABINET_GOST_ENGINE="absent")
    assert "rsa.p7s: документов 1, с ошибками 0" in done.stdout
    assert "libengine-gost-openssl" in done.stdout


@pytest.mark.parametrize("form", ["DER", "DER -stream", "PEM", "ZIP"])
def test_bytes_after_the_signed_content_of_an_envelope_refuse_it(seller, form):
    options = f"-nodetach -outform {form.replace('ZIP', 'DER')}"
    signed = Signer.of("seller").sign(otc.xml(otc.report()), options)
    content = sheets.archive({"a.p7s": signed}) if form == "ZIP" else signed
    assert seller.refusal(signing.encrypt(content + b"sixteen bytes ..")) == [
        (None, "envelope.unopened")
    ]
    assert seller.send(signing.encrypt(content))["status"] == "executed"
