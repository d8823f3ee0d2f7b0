"""Clause 4.1, `cabinet verify` and the page that verifies."""

import json
import subprocess
from io import StringIO

import pytest
import signxml
from django.core.management import call_command
from hypothesis import given
from hypothesis import strategies as st
from lxml import etree

from portal.crypto import issuing, keyring, xmldsig
from portal.documents import verification
from portal.documents.intake.items import File
from portal.formats.problems import Refusal
from portal.sandbox import seeding
from tests.support import market, otc, signing
from tests.support.accounts import text_of
from tests.support.programs import require
from tests.support.running import cabinet
from tests.support.web import file

pytestmark = pytest.mark.slow


def signed_report(staff, buyer):
    market.load(
        staff, market.tables({}, instruments=[market.instrument(iname='Бензин "А" <&>\n\t92')])
    )
    (content,) = market.files(buyer, "TR_TR_PART").values()
    return content


@pytest.fixture
def report(staff, buyer):
    return signed_report(staff, buyer)


def refusal(content):
    with pytest.raises(Refusal) as caught:
        verification.verify(File("", content))
    return caught.value.problem.code


@pytest.mark.parametrize("suite", ["rsa", "ecdsa", "gost", "gost512"])
def test_each_suite(staff, buyer, suite, tmp_path):
    authority = signing.authority(suite)
    keyring.rotate_to(issuing.issue("Биржа", suite, seeding.VALIDITY, authority))
    content = signed_report(staff, buyer)
    assert verification.verify(File("", content)).signers == (keyring.signer().certificate,)
    if "gost" in suite:
        # xmlsec1 has no GOST here, so OpenSSL's own program checks the signature of SignedInfo.
        root, digest = (
            etree.fromstring(content),
            "-md_gost12_512" if suite == "gost512" else "-md_gost12_256",
        )
        key = signing.openssl("x509 -pubkey -noout", keyring.signer().certificate.pem)
        value = signing.openssl("base64 -d -A", root.findtext(".//{*}SignatureValue").encode())
        info = etree.tostring(root.find(".//{*}SignedInfo"), method="c14n", exclusive=True)
        signing.openssl(f"dgst {digest} -verify key -signature value", info, key=key, value=value)
    else:
        (tmp_path / "ca").write_bytes(authority.certificate.pem)
        command = [require("xmlsec1", "xmlsec1"), "--verify", "--trusted-pem", tmp_path / "ca", "-"]
        assert subprocess.run(command, input=content, capture_output=True).returncode == 0


def test_another_programs_signature_verifies():
    identity = issuing.issue("Другая биржа", "rsa", seeding.VALIDITY)
    signer = signxml.XMLSigner(c14n_algorithm="http://www.w3.org/TR/2001/REC-xml-c14n-20010315")
    root = etree.fromstring('<a xmlns:x="urn:x"><b>текст</b></a>')
    content = etree.tostring(
        signer.sign(root, key=identity.key.to_pem(), cert=identity.certificate.pem.decode())
    )
    assert verification.verify(File("", content)).signers == (identity.certificate,)


@pytest.mark.parametrize(("old", "new", "code"), [
    (b'price="61000"', b'price="11000"', "xml_signature.altered"),
    (b"reportTemplate.xsl", b"anotherTemplate.xsl", "xml_signature.altered"),
    (b"</Signature>", b"</Signature><report/>", "xml_signature.altered"),
    (b"</root>", b"</root><?xml-stylesheet href='a'?>", "xml_signature.altered"),
    (b"<DigestValue>", b"<DigestValue>AAAA", "xml_signature.invalid"),
    (b"</KeyInfo>", b"</KeyInfo><Object>x</Object>", "xml_signature.shape"),
    (b"</KeyInfo>", b'<trade xmlns="" price="1"/></KeyInfo>', "xml_signature.shape"),
    (b"</KeyInfo>", b'</KeyInfo><report><trade/></report>', "xml_signature.shape"),
    (b"</KeyInfo>", b"</KeyInfo>FORGED", "xml_signature.shape"),
    (b'encoding="utf-8"', b'encoding="idna"', "xml.malformed"),
    (b'URI=""', b'URI="#part"', "xml_signature.shape"),
    (b"rsa-sha256", b"hmac-sha256", "xml_signature.algorithm"),
    (b"<root>", b"<!DOCTYPE root><root>", "xml.doctype"),
    (b'encoding="utf-8"', b'encoding="cp1251"', "xml.malformed"),
])  # fmt: skip
def test_only_what_is_covered_is_trusted(report, old, new, code):
    assert refusal(report.replace(old, new)) == code


def test_no_damage_passes_or_crashes(report):
    covered = verification.verify(File("", report)).content

    @given(st.integers(0, len(report) - 1), st.binary(max_size=3))
    def check(index, other):
        try:
            found = verification.verify(
                File("", report[:index] + other + report[index + 1 :])
            ).content
        except Refusal:
            return
        assert found == covered

    check()


def test_the_page_tells_the_exchange_from_an_impostor(report, client, seller):
    def page(content):
        return text_of(client.post("/verify/", {"file": file(content)}))

    genuine = page(report.replace(b"<SignFooter>", "<!-- подделка --><SignFooter>".encode()))
    assert (
        "подписан биржей и не изменен" in genuine,
        "3 660 000" in genuine,
        "подделка" in genuine,
    ) == (True, True, False)
    assert "Документ изменен после подписания" in page(report.replace(b"61000", b"11000"))
    assert "нет электронной подписи" in page(b"<root/>")
    impostor = issuing.issue(keyring.signer().certificate.subject, "ecdsa", seeding.VALIDITY)
    assert "подписала его не биржа" in page(
        xmldsig.Signer(impostor).sign(etree.fromstring("<root><report/></root>"))
    )
    notice = seller.api.get(seller.send(otc.xml(otc.report()))["answer"]).content
    assert "подписан биржей и не изменен" in page(notice)


def test_the_command_needs_no_database(report, tmp_path):
    (tmp_path / "good.xml").write_bytes(report)
    done = cabinet("verify", "--json", "good.xml", cwd=tmp_path)
    (signer,) = json.loads(done.stdout)["signers"]
    assert (done.returncode, signer["trusted"]) == (0, None)


def test_the_command_fails_for_a_stranger_or_a_change(report, tmp_path):
    def run(content, anchor):
        (tmp_path / "report.xml").write_bytes(content)
        (tmp_path / "ca.pem").write_bytes(anchor)
        arguments, out = (tmp_path / "report.xml", "--trust", tmp_path / "ca.pem"), StringIO()
        try:
            status = call_command("verify", "--json", *arguments, stdout=out) or 0
        except SystemExit as exit:
            status = exit.code
        return status, [each["trusted"] for each in json.loads(out.getvalue())["signers"]]

    ours = (seeding.folder() / "ca.pem").read_bytes()
    assert run(report, ours) == (0, [True])
    assert run(report, signing.authority().certificate.pem) == (1, [False])
    assert run(report.replace(b"61000", b"11000"), ours) == (1, [])
