from datetime import timedelta

import pytest
from lxml import etree

from portal.crypto import cms, issuing, keyring
from portal.crypto.models import Authority, PersonalCertificate, PortalKey
from portal.documents.models import Document, Draft
from portal.sandbox import seeding
from portal.workdays import clock
from tests.support import otc, signing
from tests.support.accounts import NOW, text_of
from tests.support.signing import Signer
from tests.support.web import file, fill, refused_by, send_draft

pytestmark = pytest.mark.slow

DAY = timedelta(1)


def errors(account, identity, options="", **files):
    signed = Signer.holding(identity).sign(
        otc.xml(otc.report()), f"-nodetach -outform DER {options}", **files
    )
    return [error["code"] for error in account.send(signed)["errors"]]


def upload_list(staff, *args, **options):
    return staff.browser.post(
        "/staff/trust/revocations/", {"file": file(signing.revocation_list(*args, **options))}
    )


@pytest.fixture
def strict(seller):
    seller.organisation.signature_waived = False
    seller.organisation.save()
    return seller


def test_a_certificate_from_registration_to_withdrawal(seller, staff):
    issuer = signing.authority(trusted=False)
    identity = issuing.issue("Анна", "ecdsa", seeding.VALIDITY, issuer)
    seller.browser.post(
        "/account/certificates/", {"file": file(identity.key.to_pem() + identity.certificate.pem)}
    )
    record = PersonalCertificate.objects.get(status="pending")
    decision = (f"/staff/certificates/{record.pk}/", {"status": "approved"})
    assert bytes(record.der) == identity.certificate.der
    assert errors(seller, identity) == ["signature.untrusted"]
    assert "не доверяет" in text_of(staff.browser.post(*decision, follow=True))

    staff.browser.post("/staff/trust/authority/", {"file": file(issuer.certificate.der)})
    assert errors(seller, identity) == ["signature.unregistered"]
    staff.browser.post(*decision)
    assert errors(seller, identity) == []

    seller.browser.post(f"/account/certificates/{record.pk}/withdraw/")
    assert errors(seller, identity) == ["signature.unregistered"]


def test_a_certificate_has_one_owner(seller, buyer, staff):
    buyer.browser.post(
        "/account/certificates/", {"file": file(Signer.of("seller").files["certificate"])}
    )
    path = f"/staff/certificates/{PersonalCertificate.objects.get(status='pending').pk}/"
    assert "уже зарегистрирован" in text_of(
        staff.browser.post(path, {"status": "approved"}, follow=True)
    )
    assert refused_by(
        buyer.browser.post("/account/certificates/", {"file": file(b"0\x82 junk")})
    ) == ["certificate.unreadable"]


def test_validity_is_judged_at_the_time_of_receipt(seller):
    identity = signing.enrol(seller.person, signing.authority(), valid=(NOW - DAY, NOW + DAY))
    assert errors(seller, identity) == []
    clock.set_sandbox_time(NOW + 2 * DAY)
    assert errors(seller, identity) == ["signature.out_of_date"]


def test_a_chain_through_an_enclosed_authority(seller, staff):
    root = signing.authority()
    middle = signing.authority(issuer=root, trusted=False)
    identity, enclosed = signing.enrol(seller.person, middle), {"middle": middle.certificate.pem}
    assert errors(seller, identity) == ["signature.untrusted"]
    assert errors(seller, identity, "-certfile middle", **enclosed) == []
    upload_list(staff, root, middle)
    assert errors(seller, identity, "-certfile middle", **enclosed) == ["signature.revoked"]


def test_a_persons_certificate_is_no_authority(seller):
    person = signing.enrol(seller.person, signing.authority())
    forged = signing.enrol(seller.person, person)
    assert errors(seller, forged, "-certfile middle", middle=person.certificate.pem) == [
        "signature.untrusted"
    ]


def test_staff_stop_trusting_an_authority_and_those_under_it(seller, staff):
    root = signing.authority()
    path = f"/staff/trust/authorities/{Authority.objects.latest('id').pk}/"
    identity = signing.enrol(seller.person, signing.authority(issuer=root))
    assert errors(seller, identity) == []
    staff.browser.post(path)
    assert errors(seller, identity) == ["signature.untrusted"]


@pytest.mark.parametrize("suite", ["rsa", "gost"])
def test_revocation_lists(seller, staff, suite):
    issuer = signing.authority(suite)
    held, lost = (signing.enrol(seller.person, issuer, suite) for _ in range(2))
    upload_list(staff, issuer, held, reason="certificateHold")
    assert (errors(seller, held), errors(seller, lost)) == (["signature.revoked"], [])
    upload_list(staff, issuer, lost, issued="20260302000000Z")
    assert (errors(seller, held), errors(seller, lost)) == ([], ["signature.revoked"])
    assert refused_by(upload_list(staff, issuer)) == ["revocation_list.old"]
    impostor = issuing.issue(issuer.certificate.subject, suite, seeding.VALIDITY, authority=True)
    assert refused_by(upload_list(staff, impostor, held)) == ["revocation_list.unknown_issuer"]


@pytest.mark.parametrize("signer", ["viewer", "seller"])
def test_the_signer_needs_a_mandate_of_the_sending_organisation(buyer, signer):
    signed = Signer.of(signer).sign(otc.xml(otc.report(seller="buyer")))
    assert buyer.refusal(signed) == [(None, "signature.no_mandate")]


def test_an_unsigned_document_is_refused_unless_that_is_waived(strict):
    document = strict.send(otc.xml(otc.report()))
    assert [error["code"] for error in document["errors"]] == ["signature.missing"]
    assert strict.notice(document).findtext("ErrorMessage").startswith("Document:")


@pytest.mark.parametrize("options", ["-outform DER", "-nodetach -outform PEM"])
def test_a_draft_offers_its_xml_and_waits_for_the_signature(strict, options):
    check = fill(strict, "/new/OTCContractReport/", otc.report())
    content = strict.browser.get(check.request["PATH_INFO"].replace("check/", "xml/")).content
    assert etree.fromstring(content).findtext("ContractNumber") == "П-17/26"
    assert "только с электронной подписью" in text_of(send_draft(strict, check))
    other = file(Signer.of("seller").sign(otc.xml(otc.report()), options))
    assert "Подпись неверна" in text_of(send_draft(strict, check, signature=other))
    assert (Draft.objects.count(), Document.objects.count()) == (1, 0)
    signature = file(Signer.of("seller").sign(content, options))
    assert "Документ исполнен" in text_of(send_draft(strict, check, signature=signature))


def test_keys_outlive_their_rotation(seller, staff, client):
    old, envelope = keyring.signer().certificate, signing.sealed(otc.xml(otc.report()))
    staff.browser.post("/staff/trust/new-key/", {"suite": "ecdsa"})
    answer = seller.api.get(seller.send(envelope)["answer"]).content
    assert cms.Message(answer).verify().signers == (keyring.signer().certificate,) != (old,)
    assert old.fingerprint in client.get("/certificates/").text
    assert all(
        b"ENCRYPTED PRIVATE KEY" in bytes(each.encrypted_key) for each in PortalKey.objects.all()
    )


def test_staff_import_a_key(staff):
    identity = issuing.issue("Биржа", "ecdsa", seeding.VALIDITY)

    def load(key, password):
        form = {
            "certificate": file(identity.certificate.der),
            "key": file(key.to_pem("тайна")),
            "password": password,
        }
        return staff.browser.post("/staff/trust/import-key/", form)

    assert (
        refused_by(load(identity.key, ""))
        == refused_by(load(issuing.new_key("ecdsa"), "тайна"))
        == ["key.unusable"]
    )
    load(identity.key, "тайна")
    assert keyring.signer().certificate == identity.certificate
