"""XML signatures of other programs and of the last release, where stock signxml would differ."""

import base64
import subprocess
from datetime import UTC, datetime
from pathlib import Path

import pytest
from lxml import etree

from portal.crypto import certificates, issuing, primitives, xmldsig
from portal.crypto.certificates import Identity, PrivateKey
from portal.documents import verification
from portal.documents.intake.items import File
from portal.formats.problems import Refusal
from portal.sandbox import seeding
from tests.support import signing
from tests.support.programs import require

DS, MORE = xmldsig.NAMESPACE, "http://www.w3.org/2001/04/xmldsig-more#"
EXCLUSIVE = "http://www.w3.org/2001/10/xml-exc-c14n#"
INCLUSIVE = "http://www.w3.org/TR/2001/REC-xml-c14n-20010315"
SHA256 = "http://www.w3.org/2001/04/xmlenc#sha256"
DOCUMENT = (
    '<?xml-stylesheet href="вид.xsl"?><отчет xmlns:x="urn:x" Id="a"><b>текст</b>{}конец</отчет>'
)


@pytest.fixture(scope="module")
def rsa():
    return issuing.issue("Биржа", "rsa", seeding.VALIDITY)


def made_by_openssl(key_options):
    key = signing.openssl(f"genpkey {key_options}")
    der = signing.openssl("req -x509 -key key -subj /CN=x -outform DER", key=key)
    return Identity(certificates.load(der), PrivateKey.from_pem(key))


def signed_by_us(identity):
    return xmldsig.Signer(identity).sign(etree.fromstring(DOCUMENT.format("")))


def xmlsec(folder, identity, content, *options):
    (folder / "key").write_bytes(identity.key.to_pem())
    (folder / "certificate").write_bytes(identity.certificate.pem)
    command = [require("xmlsec1", "xmlsec1"), *options, "-"]
    return subprocess.run(
        command, input=content, stdout=subprocess.PIPE, cwd=folder, check=True
    ).stdout


def signed_by_xmlsec(
    folder, identity, method=f"{MORE}rsa-sha256", digest=SHA256, form=EXCLUSIVE, uri=""
):
    transform = f'<Transform Algorithm="{form}"/>' if form else ""
    template = DOCUMENT.format(
        f'<Signature xmlns="{DS}"><SignedInfo>'
        f'<CanonicalizationMethod Algorithm="{form or INCLUSIVE}"/>'
        f'<SignatureMethod Algorithm="{method}"/><Reference URI="{uri}"><Transforms>'
        f'<Transform Algorithm="{DS}enveloped-signature"/>{transform}</Transforms>'
        f'<DigestMethod Algorithm="{digest}"/><DigestValue/></Reference></SignedInfo>'
        "<SignatureValue/><KeyInfo><KeyValue/><X509Data/></KeyInfo></Signature>"
    )
    content = f'<?xml version="1.0" encoding="utf-8"?>{template}'.encode()
    options = "--sign", "--privkey-pem", "key,certificate", "--id-attr:Id", "отчет"
    return xmlsec(folder, identity, content, *options)


def outcome(content):
    """Returns the signer, or the code of the rule that refused."""
    try:
        return verification.verify(File("", content)).signers[0]
    except Refusal as refusal:
        return refusal.problem.code


def enclosing_first(content, der):
    element = b"<X509Certificate>%s</X509Certificate>" % base64.b64encode(der)
    return content.replace(b"<X509Data>", b"<X509Data>" + element)


@pytest.mark.parametrize("suite", ["rsa", "ecdsa", "gost"])
def test_what_release_1a8b308_signed_verifies(suite):
    """That release's `Signer` made these files, with certificates that ended in 2021."""
    signing.require_suite(suite)
    content = (Path(__file__).parent / "released_reports" / f"{suite}.xml").read_bytes()
    assert outcome(content).valid_until.year == 2021
    assert outcome(content.replace(b"reportTemplate", b"another")) == "xml_signature.altered"


@pytest.mark.parametrize("form", [EXCLUSIVE, INCLUSIVE, None])
def test_each_canonical_form_covers_the_instruction(tmp_path, rsa, form):
    content = signed_by_xmlsec(tmp_path, rsa, method=f"{MORE}rsa-sha512", form=form)
    assert outcome(content) == rsa.certificate
    assert verification.verify(File("", content)).content.startswith(b"<?xml-stylesheet")
    assert outcome(content.replace(b".xsl", b".css")) == "xml_signature.altered"


@pytest.mark.parametrize(("options", "code"), [
    ({"method": f"{DS}rsa-sha1"}, "xml_signature.algorithm"),
    ({"method": f"{MORE}rsa-sha224"}, "xml_signature.algorithm"),
    ({"digest": f"{DS}sha1"}, "xml_signature.algorithm"),
    ({"digest": f"{MORE}sha224"}, "xml_signature.algorithm"),
    ({"digest": f"{MORE}md5"}, "xml_signature.algorithm"),
    ({"uri": "#a"}, "xml_signature.shape"),
    ({"form": f"{EXCLUSIVE}WithComments"}, "xml_signature.shape"),
])  # fmt: skip
def test_an_intact_signature_of_another_sort_is_refused(tmp_path, rsa, options, code):
    assert outcome(signed_by_xmlsec(tmp_path, rsa, **options)) == code


def test_a_doubled_or_wrapped_signature_is_refused(rsa):
    content = signed_by_us(rsa)
    signature = content[content.index(b"<Signature ") : content.index("</отчет>".encode())]
    assert outcome(content.replace(signature, signature * 2)) == "xml_signature.shape"
    assert outcome(content.replace(signature, b"<a>%s</a>" % signature)) == "xml_signature.shape"
    assert outcome(b"<a>%s</a>" % content) == "xml_signature.shape"


@pytest.mark.parametrize(("old", "new"), [
    (b"<SignatureValue>", b"<SignatureValue>!"),
    (SHA256.encode(), f"{DS}sha1".encode()),
    (b"rsa-sha256", b"ecdsa-sha256"),
    (b"X509Certificate>", b"X509SKI>"),
])  # fmt: skip
def test_a_changed_signature_is_invalid(rsa, old, new):
    assert outcome(signed_by_us(rsa).replace(old, new)) == "xml_signature.invalid"


@pytest.mark.parametrize("key_options", [
    "-algorithm RSA",
    "-algorithm EC -pkeyopt ec_paramgen_curve:P-521",
    # `cryptography` cannot load these two.
    "-algorithm EC -pkeyopt ec_paramgen_curve:prime239v1",
    "-algorithm EC -pkeyopt ec_paramgen_curve:sect283k1",
])  # fmt: skip
def test_any_strong_key_signs_and_verifies(tmp_path, key_options):
    identity = made_by_openssl(key_options)
    content = signed_by_us(identity)
    assert outcome(content) == identity.certificate
    xmlsec(tmp_path, identity, content, "--verify", "--trusted-pem", "certificate")


@pytest.mark.parametrize("key_options", [
    "-algorithm RSA -pkeyopt rsa_keygen_bits:1024",
    "-algorithm EC -pkeyopt ec_paramgen_curve:secp160r1",
])  # fmt: skip
def test_a_short_key_is_refused_as_weak(key_options):
    assert outcome(signed_by_us(made_by_openssl(key_options))) == "signature.weak_key"


@pytest.mark.parametrize("year", [2001, 2091])
def test_the_certificates_dates_are_not_judged_here(year):
    valid = datetime(year, 1, 1, tzinfo=UTC), datetime(year, 2, 1, tzinfo=UTC)
    identity = issuing.issue("Биржа", "ecdsa", valid)
    assert outcome(signed_by_us(identity)) == identity.certificate


def test_a_certificate_that_only_openssl_reads(rsa):
    version_3, version_2 = bytes.fromhex("a003020102"), bytes.fromhex("a003020101")
    certificate = certificates.load(rsa.certificate.der.replace(version_3, version_2, 1))
    assert certificate != rsa.certificate
    assert outcome(signed_by_us(Identity(certificate, rsa.key))) == certificate


def test_the_signer_is_the_enclosed_certificate_whose_key_fits(rsa):
    other = issuing.issue("Другая биржа", "rsa", seeding.VALIDITY).certificate
    signed = verification.verify(File("", enclosing_first(signed_by_us(rsa), other.der)))
    assert (signed.signers, signed.enclosed) == ((rsa.certificate,), (other, rsa.certificate))


def test_a_bare_key_does_not_stand_in_for_the_certificate(tmp_path, rsa):
    impostor = issuing.issue("Биржа", "rsa", seeding.VALIDITY)
    root = etree.fromstring(signed_by_xmlsec(tmp_path, impostor))
    assert root.findtext(".//{*}Modulus")
    root.find(".//{*}X509Certificate").text = base64.b64encode(rsa.certificate.der)
    assert outcome(etree.tostring(root.getroottree(), encoding="utf-8")) == "xml_signature.invalid"


def test_ecdsa_numbers_may_have_any_padding():
    identity = issuing.issue("Биржа", "ecdsa", seeding.VALIDITY)
    content = signed_by_us(identity)
    text = etree.fromstring(content).findtext(".//{*}SignatureValue").encode()
    value = base64.b64decode(text)
    padded = base64.b64encode(b"\0" + value[:32] + b"\0" + value[32:])
    assert outcome(content.replace(text, padded)) == identity.certificate


def test_an_rsa_signature_over_a_gost_digest(rsa):
    signing.require_suite("gost")
    root = etree.fromstring(signed_by_us(rsa))
    covered = etree.tostring(
        etree.fromstring(DOCUMENT.format("")).getroottree(), method="c14n", exclusive=True
    )
    gost = "urn:ietf:params:xml:ns:cpxmlsec:algorithms:gostr34112012-256"
    root.find(".//{*}DigestMethod").set("Algorithm", gost)
    root.find(".//{*}DigestValue").text = base64.b64encode(
        primitives.digest("md_gost12_256", covered)
    )
    info = etree.tostring(root.find(".//{*}SignedInfo"), method="c14n", exclusive=True)
    root.find(".//{*}SignatureValue").text = base64.b64encode(
        primitives.sign(rsa.key, "sha256", info)
    )
    assert outcome(etree.tostring(root.getroottree(), encoding="utf-8")) == rsa.certificate


def test_a_text_over_ten_megabytes(rsa):
    root = etree.Element("root")
    root.text = "a" * 11_000_000
    assert outcome(xmldsig.Signer(rsa).sign(root)) == rsa.certificate


@pytest.mark.parametrize("suite", ["rsa", "gost"])
def test_a_cyrillic_name_put_into_the_signature_is_refused(suite):
    signing.require_suite(suite)
    content = signed_by_us(issuing.issue("Биржа", suite, seeding.VALIDITY))
    changed = content.replace(b"<Transforms>", '<Transforms имя="1">'.encode())
    assert outcome(changed) == "xml_signature.invalid"
