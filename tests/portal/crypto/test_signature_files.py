"""Signatures that lie beside their files."""

import base64

import pytest

from portal.documents.intake import receiving
from portal.documents.intake.items import File
from portal.documents.intake.signature_pairing import pair_signatures
from tests.support import otc, signing
from tests.support.sheets import archive
from tests.support.signing import Signer


def detached(content, role="seller"):
    return Signer.of(role).sign(content, "-outform DER")


@pytest.fixture
def careful(seller):
    seller.organisation.signature_waived = False
    seller.organisation.save()
    return seller


@pytest.mark.parametrize("second", [
    "a.xml.1.sig", "a.xml (2).sig", "a.xml.p7s", "a (2).xml.sig", "a.sig", "A.XML.SGN",
    "a.xml.sig2", "a.xml.Иванов.sig", "a.xml - копия.sig", "подписи/директор.bin",
])  # fmt: skip
def test_one_authorised_signer_of_two_is_enough(careful, second):
    for roles in (("seller", "buyer"), ("buyer", "seller")):
        content = otc.xml(otc.report())
        first, other = (detached(content, role) for role in roles)
        files = {second: other, "a.xml": content, "a.xml.sig": first}
        assert careful.send(archive(files))["status"] == "executed"


def test_two_signers_without_a_mandate_are_not_enough(careful):
    content = otc.xml(otc.report())
    files = {"a.xml": content} | {f"a.xml.{n}.sig": detached(content, "buyer") for n in (1, 2)}
    assert careful.refusal(archive(files)) == [(None, "signature.no_mandate")]


def test_a_second_signature_may_enclose_the_file(careful):
    content = otc.xml(otc.report())
    files = {"a.xml": content, "a.xml.sig": detached(content, "buyer")}
    files["a.xml.p7s"] = Signer.of("seller").sign(content)
    assert careful.send(archive(files))["status"] == "executed"


@pytest.mark.parametrize("wrap", [bytes, signing.encrypt])
@pytest.mark.parametrize("broken", [lambda: detached(b"other"), lambda: b"garbage", bytes])
def test_a_broken_second_signature_is_named(careful, broken, wrap):
    content = otc.xml(otc.report())
    files = {"a.xml": wrap(content), "a.xml (2).sig": broken(), "a.xml.sig": detached(content)}
    (error,) = careful.send(archive(files))["errors"]
    assert (error["code"], "«a.xml (2).sig»" in error["message"]) == ("signature.broken", True)


def test_with_no_intact_signature_an_envelope_tells_nothing(careful):
    files = {"a.xml.enc": signing.encrypt(b"<a/>"), "a.xml.sig": detached(b"1")}
    assert careful.refusal(archive(files | {"a.xml.1.sig": detached(b"2")})) == [
        (None, "envelope.unopened")
    ]


def test_the_signature_of_an_absent_file_spoils_no_other(careful):
    content = otc.xml(otc.report())
    files = {"a.xml": content, "a.xml.sig": detached(content), "a_2.xml.sig": detached(b"other")}
    good, lone = careful.send_many(archive(files))
    assert (good["status"], lone["errors"][0]["code"]) == ("executed", "signature.without_file")


def test_both_signatures_are_kept_and_verify_again(db):
    content = otc.xml(otc.report())
    signatures = [(f"a.xml.{role}.sig", detached(content, role)) for role in ("buyer", "seller")]
    (paired,) = pair_signatures([("a.xml", content), *signatures])
    (item,) = receiving.Arrival.of(File(paired.name, paired.content, paired.signature)).items
    assert len(item.signed.signers) == 2


@pytest.mark.parametrize(("form", "wrap"), [
    ("DER", lambda der: base64.b64encode(base64.b64encode(der))),
    ("DER", lambda der: base64.encodebytes(base64.encodebytes(der))),
    ("PEM", base64.encodebytes),
])  # fmt: skip
def test_a_signature_in_base64_twice(careful, form, wrap):
    sign, first, second = Signer.of("seller").sign, otc.xml(otc.report()), otc.xml(otc.report())
    beside = archive({"a.xml": first, "a.xml.sig": wrap(sign(first, f"-outform {form}"))})
    for content in (beside, wrap(sign(second, f"-nodetach -outform {form}"))):
        assert careful.send(content)["status"] == "executed"
