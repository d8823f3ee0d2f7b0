"""Signing and sealing with the `openssl` program: a client that shares no code with the portal."""

import os
import subprocess
import tempfile
from pathlib import Path

import pytest

from portal.crypto import administration, issuing, keyring, libcrypto
from portal.crypto.models import PersonalCertificate
from portal.sandbox import seeding
from tests.support.programs import require

GOST_CONFIG = (
    "openssl_conf=i\n[i]\nengines=e\n[e]\ngost=g\n[g]\nengine_id=gost\ndefault_algorithms=ALL\n"
)


def require_suite(suite):
    if suite.startswith("gost") and not libcrypto.has_gost():
        pytest.skip("the GOST engine is not installed (Debian package libengine-gost-openssl)")


def openssl(command, data=b"", **files):
    """Each keyword is a file of that name in the program's working folder."""
    with tempfile.TemporaryDirectory() as folder:
        for name, content in {**files, "gost": GOST_CONFIG.encode()}.items():
            Path(folder, name).write_bytes(content)
        env = os.environ | ({"OPENSSL_CONF": f"{folder}/gost"} if libcrypto.has_gost() else {})
        program = [require("openssl", "openssl"), *command.split()]
        done = subprocess.run(program, input=data, capture_output=True, cwd=folder, env=env)
    assert done.returncode == 0, done.stderr.decode()
    return done.stdout


class Signer:
    def __init__(self, certificate, key):
        self.files = {"certificate": certificate, "key": key}

    @classmethod
    def of(cls, role, folder=None):
        folder = folder or seeding.folder()
        return cls(*((folder / f"{role}.{ending}").read_bytes() for ending in ("pem", "key")))

    @classmethod
    def holding(cls, identity):
        return cls(identity.certificate.pem, identity.key.to_pem())

    def sign(self, data, options="-nodetach -outform DER", **files):
        return openssl(
            f"cms -sign -binary -signer certificate -inkey key {options}",
            data,
            **self.files,
            **files,
        )


def encrypt(data, options="-aes256", recipient=None):
    recipient = recipient or keyring.signer().certificate.pem
    return openssl(
        f"cms -encrypt -binary -outform DER {options} recipient", data, recipient=recipient
    )


def sealed(data, role="seller"):
    return encrypt(Signer.of(role).sign(data))


def authority(suite="ecdsa", issuer=None, *, trusted=True):
    require_suite(suite)
    made = issuing.issue(
        f"УЦ {os.urandom(4).hex()}", suite, seeding.VALIDITY, issuer, authority=True
    )
    if trusted:
        administration.add_authorities(made.certificate.pem)
    return made


def enrol(person, issuer, suite="ecdsa", valid=seeding.VALIDITY):
    """A new approved certificate of this person's."""
    identity = issuing.issue(str(person), suite, valid, issuer)
    record = administration.register_certificate(person, identity.certificate.der)
    record.status = PersonalCertificate.Status.APPROVED
    record.save()
    return identity


def revocation_list(
    issuer, *revoked, reason="keyCompromise", issued="20260301000000Z", delta=False
):
    index = "".join(
        f"R\t501231000000Z\t260301000000Z,{reason}\t{each.certificate.serial:0>40}\tunknown\t/CN=x\n"
        for each in revoked
    )
    config = b"[ca]\ndefault_ca=own\n[own]\ndatabase=index\ndefault_md=default\n"
    command = "ca -config config -gencrl -cert certificate -keyfile key -crldays 30"
    config += b"[delta]\ndeltaCRL=critical,DER:02:01:01\n"
    command += f" -crl_lastupdate {issued}{' -crlexts delta' if delta else ''}"
    return openssl(command, config=config, index=index.encode(), **Signer.holding(issuer).files)
