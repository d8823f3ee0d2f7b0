"""Issued documents go by mail in clear, encrypted or as a link, as their organisation chose."""

import random
import re
import zipfile
from datetime import date, timedelta
from email import message_from_bytes, policy
from io import BytesIO

import pytest
from django.core.management import call_command
from django.db import connection

from clearing.models import Member
from portal.crypto import administration
from portal.crypto.models import Authority, PersonalCertificate
from portal.documents.issuing import notices
from portal.documents.issuing import signing as documents
from portal.documents.models import Outgoing
from portal.mail.models import Letter
from portal.parties.models import Organisation, Person
from portal.sandbox import seeding
from portal.workdays import clock
from tests.support import auctions, futures, signing
from tests.support.accounts import NOW
from tests.support.web import refused_by

PAGE, ADDRESS, SECRET = "/account/mail/", "office@a.example", "Цена 15 200"
WEAKENED = "Изменена защита документов в письмах"

pytestmark = pytest.mark.slow


@pytest.fixture(autouse=True)
def unsent(monkeypatch):
    """A letter that is sent is emptied."""
    monkeypatch.setattr("portal.mail.outbox._waiting", Letter.objects.none)


def choose(account, way):
    assert account.browser.post(PAGE, {"way": way}).status_code == 302


def encrypting(account, suite="rsa", issuer=None, **more):
    identity = signing.enrol(account.person, issuer or signing.authority(suite), suite, **more)
    choose(account, identity.certificate.fingerprint)
    return identity


def last_letter(**where):
    """Its text and its attachments."""
    raw = bytes(Letter.objects.filter(**where).latest("id").message)
    message = message_from_bytes(raw, policy=policy.default)
    files = {each.get_filename(): each.get_content() for each in message.iter_attachments()}
    return message.get_body().get_content(), files


def opened(files, identity):
    command = "cms -decrypt -binary -inform DER -recip certificate -inkey key"
    assert list(files) == ["documents.zip.enc"]
    own = signing.Signer.holding(identity).files
    archive = zipfile.ZipFile(BytesIO(signing.openssl(command, files["documents.zip.enc"], **own)))
    return {name: archive.read(name) for name in archive.namelist()}


def tell(account):
    organisation = Organisation.objects.get(pk=account.organisation.pk)
    issued = notices.issue(organisation, "auctions", "Тема", SECRET)
    notices.mail(ADDRESS, "Тема", SECRET, [issued])
    return issued, *last_letter(recipient=ADDRESS)


def link_in(text):
    return re.search(r"https?://[^/]+(/\S*)", text)[1]


def test_a_sandboxs_organisation_gets_documents_in_clear(buyer):
    issued, text, files = tell(buyer)
    assert (SECRET in text, files) == (True, issued.files)


def test_only_a_real_installations_new_organisation_is_protected_by_default(staff, settings):
    def enrol(code):
        return Organisation.objects.create(name=code, inn=code, code=code).mail_protection

    assert enrol("1") == "clear"
    settings.SANDBOX = False
    assert enrol("2") == "link"
    with connection.cursor() as cursor:
        cursor.execute(
            "INSERT INTO parties_organisation (name, inn, code, kpp, ogrn, address, country, "
            "unique_code, is_resident, is_operator, signature_waived) "
            "VALUES ('3', '3', '3', '', '', '', '', '', true, false, false)"
        )
    assert Organisation.objects.get(code="3").mail_protection == "clear"


def test_the_migration_leaves_a_real_installations_organisations_in_clear(db, settings):
    settings.SANDBOX = False
    sql = call_command("sqlmigrate", "parties", "0005")
    assert ("DEFAULT 'clear' NOT NULL" in sql, "link" in sql, "DROP DEFAULT" in sql) == (
        True,
        False,
        False,
    )


@pytest.mark.parametrize("suite", ["rsa", "ecdsa", "gost", "gost512"])
def test_openssl_opens_an_encrypted_letter(buyer, suite):
    identity = encrypting(buyer, suite)
    issued, text, files = tell(buyer)
    assert (SECRET in text, opened(files, identity)) == (False, issued.files)
    content = random.Random(1).randbytes(600_000)
    large = documents.issue_file(issued.recipient, "auctions", issued.kind, "a.xlsx", content)
    notices.mail(ADDRESS, "Тема", "", [large])
    assert opened(last_letter()[1], identity) == large.files


def test_a_link_opens_only_to_its_organisation(buyer, buyer2):
    choose(buyer, "link")
    _, text, files = tell(buyer)
    assert (SECRET in text, files) == (False, {})
    assert SECRET in buyer.page(link_in(text))
    assert buyer2.browser.get(link_in(text)).status_code == 404


@pytest.mark.parametrize(
    "cause", ["expired", "revoked", "withdrawn", "untrusted", "left", "disabled"]
)
def test_an_unusable_certificate_gives_a_link(buyer, staff, cause):
    issuer = signing.authority("rsa")
    identity = encrypting(buyer, "rsa", issuer, valid=(seeding.VALIDITY[0], NOW + timedelta(1)))
    if cause == "expired":
        clock.set_sandbox_time(NOW + timedelta(2))
    elif cause == "revoked":
        administration.add_revocation_list(signing.revocation_list(issuer, identity))
    elif cause == "withdrawn":
        record = PersonalCertificate.objects.latest("id")
        buyer.browser.post(f"/account/certificates/{record.pk}/withdraw/")
    elif cause == "untrusted":
        Authority.objects.update(is_trusted=False)
    elif cause == "left":
        buyer.person.mandates.update(revoked_from=date(2026, 3, 2))
    elif cause == "disabled":
        Person.objects.filter(pk=buyer.person.pk).update(is_active=False)
    _, text, files = tell(buyer)
    assert (SECRET in text, files, "Зашифровать их не удалось" in text) == (False, {}, True)
    assert "приходит только ссылка" in staff.page(
        f"/staff/organisations/{buyer.organisation.pk}/mail/"
    )


def signing_only(person, key):
    """An approved certificate that the `openssl` program made."""
    issuer, (algorithm, _, usage) = signing.authority("rsa"), key.partition(" ")
    request = signing.openssl(f"req -new -newkey {algorithm} -nodes -keyout own -subj /CN=x")
    made = signing.openssl(
        "x509 -req -CA certificate -CAkey key -days 9000 -extfile usage",
        request,
        usage=f"keyUsage=digitalSignature,{usage}".encode(),
        **signing.Signer.holding(issuer).files,
    )
    record = administration.register_certificate(person, made)
    clock.set_sandbox_time(record.certificate.valid_from)
    administration.decide(record, PersonalCertificate.Status.APPROVED, person)
    return record


@pytest.mark.parametrize("key", ["rsa:2048 nonRepudiation", "ed25519 keyAgreement"])
def test_a_certificate_that_cannot_encrypt_is_not_offered_and_gives_a_link(buyer, key):
    record = signing_only(buyer.person, key)
    assert refused_by(buyer.browser.post(PAGE, {"way": record.fingerprint})) == ["invalid_choice"]
    Organisation.objects.update(mail_protection="encrypted", mail_certificate=record.fingerprint)
    assert tell(buyer)[2] == {}


def test_only_its_own_people_and_staff_choose_and_only_among_its_certificates(buyer, buyer2, staff):
    foreign = signing.enrol(buyer2.person, signing.authority()).certificate.fingerprint
    path = f"/staff/organisations/{buyer.organisation.pk}/mail/"
    for reply in (
        buyer.browser.post(PAGE, {"way": foreign}),
        staff.browser.post(path, {"way": foreign}),
    ):
        assert refused_by(reply) == ["invalid_choice"]
    staff.browser.post(path, {"way": "link"})
    assert "только ссылка" in staff.page(f"/staff/organisations/{buyer.organisation.pk}/")
    buyer.person.mandates.update(revoked_from=date(2026, 3, 2))
    for each in (buyer, staff):
        assert each.browser.post(PAGE, {"way": "clear"}).status_code == 403
    assert tell(buyer)[2] == {}


def test_its_people_are_told_when_someone_else_could_read_the_letters(buyer):
    def told(way):
        Letter.objects.all().delete()
        choose(buyer, way)
        return Letter.objects.filter(subject=WEAKENED, recipient=buyer.person.email).exists()

    issuer = signing.authority()
    first, second = (signing.enrol(buyer.person, issuer).certificate.fingerprint for _ in "12")
    ways = ["clear", first, first, second, "link", first, "clear", "link", "clear"]
    assert [told(each) for each in ways] == [
        False,
        False,
        False,
        True,
        False,
        True,
        True,
        False,
        True,
    ]
    assert str(buyer.person) in last_letter()[0]


def test_auction_extracts_are_protected(customer, buyer, buyer2, buyer3):
    identity = encrypting(buyer, "gost")
    choose(buyer2, "link")
    auctions.worked_example(customer, buyer, buyer2, buyer3).at(35)
    encrypted, linked, clear = (
        last_letter(recipient=f"{each.role}@sandbox.example", subject__contains="Выписки")[1]
        for each in (buyer, buyer2, buyer3)
    )
    assert (len(opened(encrypted, identity)), linked, len(clear)) == (8, {}, 8)


def test_futures_reports_are_protected(seller, buyer):
    identity = encrypting(seller)
    choose(buyer, "link")
    futures.Market().pair()
    encrypted, linked = (
        last_letter(recipient=f"{each.role}@sandbox.example", subject__contains="Обязательства")[1]
        for each in (seller, buyer)
    )
    assert (len(opened(encrypted, identity)), linked) == (4, {})


def test_clearings_activation_link_does_not_travel_in_clear(house):
    def register():
        path = f"clearing/members/{buyer.organisation.pk}/operator"
        house.do(path, person=buyer.person.pk, valid_until="31.12.2026")
        return Outgoing.objects.filter(kind="О-01").latest("id"), *last_letter(recipient=ADDRESS)

    buyer = house.account("buyer")
    Member.objects.filter(pk=buyer.organisation.pk).update(email=ADDRESS)
    identity = encrypting(buyer, "gost")
    issued, text, files = register()
    assert ("activate" in text, opened(files, identity)[issued.filename]) == (
        False,
        bytes(issued.content),
    )
    choose(buyer, "link")
    _, text, files = register()
    assert ("activate" in text, files) == (False, {})
    assert "/clearing/activate/" in buyer.page(link_in(text))
