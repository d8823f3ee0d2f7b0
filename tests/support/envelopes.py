"""Valid signatures, and envelopes of every recipient type and cipher, to start fuzzing from."""

from functools import cache

from portal.crypto import issuing
from portal.sandbox import seeding
from tests.support import der, signing
from tests.support.der import Node

CONTENT = b"<OTCContractReport/>"
_GOST_CIPHERS = (
    "gost89", "kuznyechik-ctr-acpkm", "kuznyechik-ctr-acpkm-omac",
    "magma-ctr-acpkm", "magma-ctr-acpkm-omac",
)  # fmt: skip
CIPHERS = {
    "rsa": ("aes128", "aes256", "des3", "aes-256-gcm"),
    "ecdsa": ("aes256", "des3", "aes-128-gcm"),
    "gost": _GOST_CIPHERS,
    "gost512": _GOST_CIPHERS,
}
# Recipients that have no certificate: one with a shared key, and one with a password.
_OTHER_RECIPIENTS = f"-secretkey {'11' * 32} -secretkeyid 01 -pwri_password тайна"
_MAGMA_KEXP15, _AGREEMENT_256 = "2a8503070101070101", "2a85030701010601"


@cache
def key(suite):
    signing.require_suite(suite)
    return issuing.issue("Биржа", suite, seeding.VALIDITY)


def envelope(suite, options):
    return signing.encrypt(CONTENT, options, key(suite).certificate.pem)


def agreed_recipient(recipient, *, ephemeral=False):
    """As in R 1323565.1.025-2019, A.2.2: it is agreed with the sender's own key, or a fresh one."""

    def named(identity):
        body = der.parse(identity.certificate.der)[0]
        return Node(0x30, [body[3], body[1]])

    public = Node(0xA1, der.parse(recipient.certificate.der)[0][6].value)
    agreement = Node(0x30, [Node(0x06, bytes.fromhex(_AGREEMENT_256))])
    return Node(0xA1, [
        Node(0x02, b"\x03"),
        Node(0xA0, [public if ephemeral else named(key("gost512"))]),
        Node(0xA1, [Node(0x04, bytes(range(32)))]),
        Node(0x30, [Node(0x06, bytes.fromhex(_MAGMA_KEXP15)), agreement]),
        Node(0x30, [Node(0x30, [named(recipient), Node(0x04, bytes(range(40)))])]),
    ])  # fmt: skip


def with_recipients(envelope, change):
    """`change` takes the list of its recipients and gives another."""
    root = der.parse(envelope)
    recipients = root[1][0][1]
    recipients.value = change(recipients.value)
    return bytes(root)


def key_agreement(recipient, **shape):
    usual = signing.encrypt(CONTENT, "-magma-ctr-acpkm", recipient.certificate.pem)
    return with_recipients(usual, lambda _: [agreed_recipient(recipient, **shape)])


def envelopes():
    """Each with the suite of the key that it is addressed to."""
    for suite, ciphers in CIPHERS.items():
        yield from ((suite, envelope(suite, f"-{cipher}")) for cipher in ciphers)
        yield suite, envelope(suite, f"-{ciphers[0]} -keyid")
    yield "rsa", envelope("rsa", f"-aes256 {_OTHER_RECIPIENTS}")
    yield "rsa", envelope("rsa", "-aes256 -recip recipient -keyopt rsa_padding_mode:oaep")
    for suite in ("gost", "gost512"):
        yield from ((suite, key_agreement(key(suite), ephemeral=each)) for each in (False, True))


def signatures():
    for suite in CIPHERS:
        signer = signing.Signer.holding(key(suite))
        for options in ("", "-noattr", "-keyid", "-cades"):
            yield signer.sign(CONTENT, f"-nodetach -outform DER {options}")
    pss = "-nodetach -outform DER -keyopt rsa_padding_mode:pss"
    yield signing.Signer.holding(key("rsa")).sign(CONTENT, pss)
