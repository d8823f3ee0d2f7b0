"""Real authorities: odd certificates, renewals, delta lists, weak algorithms."""

import random
import time
from dataclasses import dataclass
from datetime import timedelta
from http.server import BaseHTTPRequestHandler, HTTPServer
from threading import Thread

import pytest
from cryptography import x509
from cryptography.hazmat.primitives import hashes
from cryptography.hazmat.primitives.asymmetric import ec
from cryptography.hazmat.primitives.serialization import Encoding

from portal.crypto import administration, armour, certificates, fetching, issuing, keyring, trust
from portal.crypto.certificates import Identity, PrivateKey
from portal.crypto.models import Authority, ListAddress, PersonalCertificate
from portal.sandbox import seeding
from portal.workdays import clock
from tests.portal.crypto.test_trust import errors, upload_list
from tests.support import der, otc, signing
from tests.support.accounts import NOW, text_of
from tests.support.der import Node
from tests.support.signing import Signer
from tests.support.web import file, refused_by

DAY = timedelta(1)

pytestmark = pytest.mark.slow


def extension(oid, value):
    return Node(0x30, [Node(0x06, bytes.fromhex(oid)), Node(0x04, value)])


def key_period_with_milliseconds(body):
    period = Node(0x30, [Node(0x80, b"20251217100600.876Z"), Node(0x81, b"20331217100600Z")])
    body[7][0].value.append(extension("551d10", [period]))


def name_part(oid, tag, text):
    part = Node(0x31, [Node(0x30, [Node(0x06, bytes.fromhex(oid)), Node(tag, text)])])
    return lambda body: body[5].value.append(part)


def serial(value):
    return lambda body: setattr(body[1], "value", value)


ODDITIES = {
    "milliseconds": key_period_with_milliseconds,
    "an extension twice": lambda body: body[7][0].value.extend([extension("2a0304", b"\5\0")] * 2),
    "a default that is written": lambda body: body[7][0][2].value.insert(1, Node(1, b"\0")),
    "an empty policy": lambda body: body[7][0].value.append(extension("551d20", b"\x30\0")),
    "a printable string with @": name_part("55040a", 0x13, b"a@b & _c"),
    "a country in words": name_part("550406", 0x0C, "Россия".encode()),
    "a name in windows-1251": name_part("55040a", 0x14, "Центр".encode("cp1251")),
    "a name in UTF-16": name_part("55040a", 0x1E, "Центр".encode("utf-16-be")),
    "a negative serial": serial(b"\x90\x01"),
    "a zero serial": serial(b"\0"),
}


@pytest.mark.parametrize("oddity", ODDITIES)
def test_whatever_openssl_reads_is_added_and_may_be_enclosed(seller, staff, oddity):
    odd = der.parse(signing.authority(trusted=False).certificate.der)
    ODDITIES[oddity](odd[0])
    pem = signing.openssl("x509 -inform DER", bytes(odd))
    assert staff.browser.post("/staff/trust/authority/", {"file": file(pem)}).status_code == 302
    added = Authority.objects.latest("id").certificate
    printed = signing.openssl("x509 -noout -serial", pem).decode().partition("=")[2]
    assert (int(added.serial, 16), added.valid_from) == (int(printed, 16), seeding.VALIDITY[0])
    assert added.subject in staff.page("/staff/trust/")
    identity = signing.enrol(seller.person, signing.authority())
    assert errors(seller, identity, "-certfile odd", odd=pem) == []


@dataclass
class Party:
    """One name and key, which may be certified several times."""

    name: x509.Name
    key: ec.EllipticCurvePrivateKey
    issuer: "Party | None"

    @classmethod
    def under(cls, issuer, name):
        key = ec.generate_private_key(ec.SECP256R1())
        return cls(x509.Name.from_rfc4514_string(f"CN={name}"), key, issuer)

    def certified(self, since=-100, until=100, *, authority=True):
        issuer, period = self.issuer or self, (NOW + since * DAY, NOW + until * DAY)
        made = (
            x509.CertificateBuilder(
                issuer.name, self.name, self.key.public_key(), x509.random_serial_number(), *period
            )
            .add_extension(x509.BasicConstraints(authority, None), critical=True)
            .sign(issuer.key, hashes.SHA256())
        )
        return certificates.load(made.public_bytes(Encoding.DER))

    def revoking(self, revoked, *extensions, issued=NOW - DAY, on_hold=False):
        listed = x509.CertificateRevocationListBuilder(self.name, issued, issued + 2 * DAY)
        for each in revoked:
            entry = x509.RevokedCertificateBuilder(int(each.serial, 16), NOW - DAY)
            if on_hold:
                entry = entry.add_extension(
                    x509.CRLReason(x509.ReasonFlags.certificate_hold), False
                )
            listed = listed.add_revoked_certificate(entry.build())
        for each in extensions:
            listed = listed.add_extension(each, critical=False)
        return listed.sign(self.key, hashes.SHA256()).public_bytes(Encoding.PEM)


def line(length, prefix=""):
    parties = [Party.under(None, f"{prefix}root")]
    for number in range(length):
        parties.append(Party.under(parties[-1], f"{prefix}{number}"))
    return parties


def verdict(leaf):
    problem = trust.problem_with(leaf, NOW)
    return problem and problem.code


def add(*found):
    administration.add_authorities(b"".join(each.pem for each in found))


@pytest.mark.parametrize("order", [list, reversed])
def test_the_renewed_copy_of_an_authority_counts(db, order):
    root, middle, person = line(2)
    add(*order([root.certified(-900, -1), root.certified()]))
    add(*order([middle.certified(-900, -1), middle.certified()]))
    assert verdict(person.certified(authority=False)) is None


def test_revoking_an_authority_ends_trust_in_all_under_it(db):
    root, first, second, person = line(3)
    add(root.certified(), revoked := first.certified(), second.certified())
    leaf = person.certified(authority=False)
    assert verdict(leaf) is None
    administration.add_revocation_list(root.revoking([revoked]))
    assert verdict(leaf) == "signature.revoked"


def test_enclosing_a_dropped_authority_or_its_copy_does_not_bring_it_back(db):
    root, middle, person = line(2)
    add(root.certified(), dropped := middle.certified())
    Authority.objects.filter(fingerprint=dropped.fingerprint).update(is_trusted=False)
    for enclosed in (dropped, middle.certified()):
        with pytest.raises(trust.Refusal) as refusal:
            trust.require_trusted(person.certified(authority=False), NOW, [enclosed])
        assert refusal.value.problem.code == "signature.untrusted"


def openssl_accepts(leaf, known, lists):
    command = f"verify -attime {int(NOW.timestamp())} -no-CApath -no-CAstore -CAfile known"
    files = {"known": b"".join(each.pem for each in known), "lists": b"".join(lists)}
    try:
        signing.openssl(f"{command} -crl_check_all -CRLfile lists", leaf.pem, **files)
    except AssertionError:
        return False
    return True


def test_our_verdicts_are_openssls(db):
    agreed = []
    for seed in range(80):
        chance = random.Random(seed)
        *parties, person = line(chance.randint(1, 4), f"{seed}-")
        periods = [[(-100, 100)]] * 6 + [[(-900, -1)], [(1, 900)], [(-900, -1), (-5, 900)]] * 2
        copies = [
            [each.certified(*dates, authority=True) for dates in chance.choice(periods)]
            for each in parties
        ]
        leaf = person.certified(*chance.choice(periods)[0], authority=False)
        known = [each for own in copies for each in own]
        chance.shuffle(known)
        add(*known)
        lists = [
            party.revoking(each for each in below if chance.random() < 0.12)
            for party, below in zip(parties, [*copies[1:], [leaf]], strict=True)
        ]
        for each in lists:
            administration.add_revocation_list(each)
        agreed.append(verdict(leaf) is None)
        assert agreed[-1] == openssl_accepts(leaf, known, lists), (seed, verdict(leaf))
    assert 10 < sum(agreed) < 70


def test_a_complete_list_may_follow_a_newer_delta(seller, staff):
    issuer = signing.authority()
    lost, held, freed = (signing.enrol(seller.person, issuer) for _ in range(3))

    def verdicts():
        return [verdict(each.certificate) for each in (lost, held, freed)]

    upload_list(staff, issuer, freed, reason="removeFromCRL", issued="20260301110000Z", delta=True)
    upload_list(staff, issuer, held, reason="certificateHold", issued="20260301120000Z", delta=True)
    assert upload_list(staff, issuer, freed, reason="certificateHold").status_code == 302
    assert upload_list(staff, issuer, lost).status_code == 302
    assert verdicts() == ["signature.revoked", "signature.revoked", None]
    assert refused_by(upload_list(staff, issuer, delta=True)) == ["revocation_list.old"]
    upload_list(staff, issuer, issued="20260302000000Z")
    assert verdicts() == ["signature.revoked", None, None]


def refusal_of(listed):
    with pytest.raises(trust.Refusal) as refusal:
        administration.add_revocation_list(listed)
    return refusal.value.problem.code


def test_a_list_from_the_future_cannot_shut_out_later_ones(db):
    add((root := Party.under(None, "root")).certified())
    early = root.revoking([], issued=clock.real_now() + 300 * DAY)
    assert refusal_of(early) == "revocation_list.future"


def test_lists_of_different_scopes_do_not_replace_each_other(db):
    root, person = line(1)
    add(root.certified())
    leaf = person.certified(authority=False)
    of_people, of_authorities = (
        x509.IssuingDistributionPoint(None, None, each, not each, None, False, False)
        for each in (True, False)
    )
    for listed, expected in (
        (root.revoking([], of_authorities, issued=NOW - 3 * DAY), None),
        (root.revoking([leaf], of_people, issued=NOW - 4 * DAY, on_hold=True), "signature.revoked"),
        (root.revoking([], of_authorities), "signature.revoked"),
        (root.revoking([], of_people), None),
    ):
        administration.add_revocation_list(listed)
        assert verdict(leaf) == expected


def test_the_number_orders_lists_of_one_time(db):
    add((root := Party.under(None, "root")).certified())
    administration.add_revocation_list(root.revoking([], x509.CRLNumber(2**100 + 1)))
    assert refusal_of(root.revoking([], x509.CRLNumber(2**100))) == "revocation_list.old"


def test_what_follows_a_certificate_in_its_file_is_no_part_of_it(db):
    own = Party.under(None, "root").certified()
    assert administration.certificates_in(own.der + b"\r\n") == [own]


def test_the_trust_page_shows_a_revoked_authority_and_an_outdated_list(staff):
    root, middle = line(1)
    add(root.certified(), revoked := middle.certified())
    administration.add_revocation_list(root.revoking([revoked], issued=NOW - 9 * DAY))
    page = staff.page("/staff/trust/")
    assert ("отозван удостоверяющим центром" in page, "Устарел" in page) == (True, True)


def test_our_signature_encloses_the_authorities_between_it_and_the_root(seller):
    root = signing.authority()
    middle = issuing.issue("Подчиненный", "ecdsa", seeding.VALIDITY, root, authority=True)
    add(middle.certificate)
    keyring.rotate_to(issuing.issue("Биржа", "ecdsa", seeding.VALIDITY, middle))
    answer = seller.api.get(seller.send(otc.xml(otc.report()))["answer"]).content
    command = "cms -verify -cades -inform DER -CAfile ca -purpose any"
    assert b"Notice" in signing.openssl(command, answer, ca=root.certificate.pem)


def test_the_exchanges_revoked_certificate_is_flagged_and_cannot_be_loaded(staff, client):
    issuer = signing.authority()
    keyring.rotate_to(own := issuing.issue("Биржа", "ecdsa", seeding.VALIDITY, issuer))
    upload_list(staff, issuer, own)
    assert "Сертификат биржи отозван" in staff.page("/deadlines/")
    assert "Отозван центром" in text_of(client.get("/certificates/"))
    with pytest.raises(trust.Refusal) as refusal:
        administration.import_portal_key(own.certificate.der, own.key.to_pem(), "")
    assert refusal.value.problem.code == "signature.revoked"


def test_the_check_page_says_that_a_file_is_encrypted(db, client):
    sealed = signing.encrypt(b"text", "-aes256", keyring.signer().certificate.pem)
    assert "Файл зашифрован" in text_of(client.post("/verify/", {"file": file(sealed)}))


def test_pages_say_that_a_certificate_no_longer_counts(seller, staff):
    PersonalCertificate.objects.all().update(status="declined")
    seller.organisation.signature_waived = False
    seller.organisation.save()
    issuer = signing.authority()
    identity = signing.enrol(seller.person, issuer)
    assert "Зарегистрируйте сертификат" not in seller.page("/")
    upload_list(staff, issuer, identity)
    for page in (seller.page("/account/certificates/"), staff.page("/staff/certificates/")):
        assert ("Отозван центром" in page, "Подтвержден" in page) == (True, False)
    assert "Зарегистрируйте сертификат" in seller.page("/")


@pytest.mark.parametrize("suite", ["rsa", "ecdsa", "gost", "gost512"])
def test_we_sign_as_cades(seller, suite):
    issuer = signing.authority(suite)
    keyring.rotate_to(issuing.issue("Биржа", suite, seeding.VALIDITY, issuer))
    answer = seller.api.get(seller.send(otc.xml(otc.report()))["answer"]).content
    command = "cms -verify -cades -inform DER -CAfile ca -purpose any"
    assert b"Notice" in signing.openssl(command, answer, ca=issuer.certificate.pem)


@pytest.mark.parametrize("options", ["", "-noattr"])
def test_md5_never_counts_and_sha1_only_if_the_operator_allows(seller, settings, client, options):
    identity = signing.enrol(seller.person, signing.authority(), "rsa")
    for digest in ("md5", "sha1"):
        assert errors(seller, identity, f"-md {digest} {options}") == ["signature.weak_digest"]
    signed = Signer.holding(identity).sign(b"text", "-nodetach -md md5")
    assert "устаревшим алгоритмом" in text_of(client.post("/verify/", {"file": file(signed)}))
    settings.ALLOW_SHA1 = True
    assert errors(seller, identity, f"-md sha1 {options}") == []
    assert errors(seller, identity, f"-md md5 {options}") == ["signature.weak_digest"]


@pytest.mark.parametrize(
    ("bits", "digest", "code"),
    [(1024, "sha256", "signature.weak_key"), (2048, "sha1", "signature.weak_certificate")],
)
def test_a_weak_certificate_does_not_count(seller, bits, digest, code):
    key, issuer = signing.openssl(f"genrsa {bits}"), Signer.holding(signing.authority("rsa"))
    command = f"req -new -key own -subj /CN=Weak -CA certificate -CAkey key -{digest} -days 9"
    weak = certificates.load(armour.blocks(signing.openssl(command, own=key, **issuer.files))[0])
    seller.person.certificates.create(
        der=weak.der, fingerprint=weak.fingerprint, added_at=NOW, status="approved"
    )
    clock.set_sandbox_time(clock.real_now() + DAY)
    assert errors(seller, Identity(weak, PrivateKey.from_pem(key))) == [code]


@pytest.fixture
def site():
    """Paths and what they answer; `asked` has the paths that were fetched."""
    pages, asked = {}, []

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            asked.append(self.path)
            if self.path == "/slow.crl":
                self.wfile.write(b"HTTP/1.0 200 OK\r\n")
                while self.path not in pages:
                    self.wfile.write(b"X")
                    time.sleep(0.05)
            self.send_response(200 if self.path in pages else 302)
            self.send_header("Location", "/elsewhere.crl")
            self.end_headers()
            self.wfile.write(pages.get(self.path, b""))

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        Thread(target=server.serve_forever, args=[0.05]).start()
        yield f"http://127.0.0.1:{server.server_port}", pages, asked
        server.shutdown()


def test_a_list_is_fetched_from_the_address_that_staff_name(seller, staff, site):
    (url, pages, asked), issuer = site, signing.authority()
    identity = signing.enrol(seller.person, issuer)
    assert refused_by(
        staff.browser.post("/staff/trust/address/", {"url": "ftp://127.0.0.1/a"})
    ) == ["invalid"]
    staff.browser.post("/staff/trust/address/", {"url": f"{url}/list.crl"})
    fetching.DUTY.finish()
    assert "отсылает на адрес /elsewhere.crl" in staff.page("/staff/trust/")
    assert "Не загружается список" in staff.page("/deadlines/")
    pages["/list.crl"] = signing.revocation_list(issuer, identity)
    fetching.DUTY.finish()
    assert errors(seller, identity) == []
    staff.browser.post(f"/staff/trust/addresses/{ListAddress.objects.get().pk}/")
    fetching.DUTY.finish()
    assert (errors(seller, identity), asked) == (["signature.revoked"], ["/list.crl"] * 2)
    assert ListAddress.objects.get().try_at > clock.real_now() + timedelta(minutes=59)


def test_a_server_that_never_ends_its_headers_is_given_up(staff, site, monkeypatch):
    url, pages, _ = site
    monkeypatch.setattr(fetching, "WHOLE_SECONDS", 0.3)
    staff.browser.post("/staff/trust/address/", {"url": f"{url}/slow.crl"})
    fetching.DUTY.finish()
    pages["/slow.crl"] = b""
    assert ListAddress.objects.get().failure == fetching.TOO_LONG().message


def test_fetching_takes_one_worker_at_most(db, site):
    (url, _, asked), now = site, clock.real_now()
    ListAddress.objects.create(url=f"{url}/a.crl", try_at=now + DAY, busy_until=now + DAY)
    ListAddress.objects.create(url=f"{url}/b.crl", try_at=now)
    assert (fetching.fetch_next(), asked) == (False, [])
