"""Makes keys and certificates, for the portal itself and for a sandbox's test authority."""

import ctypes
import hashlib
from datetime import datetime

from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec
from cryptography.x509.oid import NameOID

from portal.crypto import certificates, libcrypto
from portal.crypto.certificates import Identity, PrivateKey
from portal.crypto.libcrypto import Owned, api, check

SUITES = {
    "rsa": (b"rsaEncryption", b"rsa_keygen_bits", b"2048"),
    "ecdsa": (b"id-ecPublicKey", b"ec_paramgen_curve", b"P-256"),
    "gost": (b"gost2012_256", b"paramset", b"A"),
    "gost512": (b"gost2012_512", b"paramset", b"A"),
}


def new_key(suite: str) -> PrivateKey:
    algorithm, option, value = SUITES[suite]
    made = api().EVP_PKEY_CTX_new_id(api().OBJ_sn2nid(algorithm), None)
    context, key = Owned(made, api().EVP_PKEY_CTX_free), ctypes.c_void_p()
    check(api().EVP_PKEY_keygen_init(context))
    check(api().EVP_PKEY_CTX_ctrl_str(context, option, value))
    check(api().EVP_PKEY_keygen(context, ctypes.byref(key)))
    return PrivateKey(key.value)


def issue(
    name: str,
    suite: str,
    valid: tuple[datetime, datetime],
    issuer: Identity | None = None,
    *,
    authority: bool = False,
) -> Identity:
    """Makes a new key and its certificate, which is self-signed unless there is an issuer."""
    key = new_key(suite)
    signing_key = issuer.key if issuer else key
    subject = x509.Name([x509.NameAttribute(NameOID.COMMON_NAME, _common_name(name))])
    # `cryptography` lays the certificate out around a stand-in key, since it knows no GOST;
    # libcrypto then puts in the real key and signature.
    stand_in = ec.generate_private_key(ec.SECP256R1())
    layout = (
        x509.CertificateBuilder(
            issuer.certificate.parsed.subject if issuer else subject,
            subject,
            stand_in.public_key(),
            x509.random_serial_number(),
            *valid,
        )
        .add_extension(x509.BasicConstraints(authority, None), critical=True)
        .add_extension(_usage(authority), critical=True)
        .add_extension(x509.SubjectKeyIdentifier(_key_id(key)), critical=False)
        .add_extension(
            x509.AuthorityKeyIdentifier(_key_id(signing_key), None, None), critical=False
        )
        .sign(stand_in, hashes.SHA256())
    )
    made, digest = (
        libcrypto.decode("X509", layout.public_bytes(serialization.Encoding.DER)),
        ctypes.c_int(),
    )
    check(api().X509_set_pubkey(made, key.handle))
    check(api().EVP_PKEY_get_default_digest_nid(signing_key.handle, ctypes.byref(digest)))
    check(
        api().X509_sign(
            made, signing_key.handle, api().EVP_get_digestbyname(api().OBJ_nid2sn(digest))
        )
    )
    return Identity(certificates.from_pointer(made), key)


def _common_name(name: str) -> str:
    """Cuts a name to the 64 characters of X.520, which `cryptography` counts in bytes."""
    return name.encode()[:64].decode(errors="ignore")


def _key_id(key: PrivateKey) -> bytes:
    return hashlib.sha256(libcrypto.encode("PUBKEY", key.handle)).digest()[:20]


def _usage(authority: bool) -> x509.KeyUsage:
    return x509.KeyUsage(
        digital_signature=True,
        content_commitment=not authority,
        key_encipherment=not authority,
        data_encipherment=False,
        key_agreement=not authority,
        key_cert_sign=authority,
        crl_sign=authority,
        encipher_only=False,
        decipher_only=False,
    )
