"""Enveloped XML signatures over a whole document, for RSA, ECDSA and GOST alike.

Only that one shape is accepted. A signature that points at a part of a document, or carries content
of its own, would leave a reader looking at text that nobody signed.

This module checks the shape and the algorithms. signxml then does the work for RSA and ECDSA, and
is imported on first use, since most processes never meet an XML signature. libcrypto does it for
what signxml lacks: GOST, and the few curves that `cryptography` cannot load.
"""

import base64
import binascii
import hmac
from collections.abc import Callable, Container
from contextlib import suppress
from dataclasses import dataclass
from typing import NamedTuple

from cryptography.hazmat.primitives.asymmetric import utils
from lxml import etree

from portal.crypto import certificates, libcrypto, primitives, trust
from portal.crypto.certificates import Certificate, Identity
from portal.crypto.cms import Signed
from portal.crypto.libcrypto import CryptoError
from portal.formats.problems import Refusal, Rule, quoted

NOT_SIGNED = Rule("xml_signature.absent", "В файле нет электронной подписи.")
WRONG_SHAPE = Rule(
    "xml_signature.shape",
    "Подпись устроена не так, как в отчетах биржи: она должна быть одна, охватывать весь документ "
    "и не содержать посторонних элементов.",
)
UNKNOWN_ALGORITHM = Rule("xml_signature.algorithm", "Алгоритм {found} не поддерживается.")
ALTERED = Rule("xml_signature.altered", "Документ изменен после подписания.")
FORGED = Rule("xml_signature.invalid", "Подпись не соответствует вложенному в нее сертификату.")

NAMESPACE = "http://www.w3.org/2000/09/xmldsig#"
_MORE, _GOST = (
    "http://www.w3.org/2001/04/xmldsig-more#",
    "urn:ietf:params:xml:ns:cpxmlsec:algorithms:",
)
_SHA256, _EXCLUSIVE = (
    "http://www.w3.org/2001/04/xmlenc#sha256",
    "http://www.w3.org/2001/10/xml-exc-c14n#",
)
_INCLUSIVE, _ENVELOPED = (
    "http://www.w3.org/TR/2001/REC-xml-c14n-20010315",
    f"{NAMESPACE}enveloped-signature",
)

_DIGESTS = {
    _SHA256: "sha256",
    f"{_MORE}sha384": "sha384",
    "http://www.w3.org/2001/04/xmlenc#sha512": "sha512",
    f"{_GOST}gostr34112012-256": "md_gost12_256",
    f"{_GOST}gostr34112012-512": "md_gost12_512",
    f"{_GOST}gostr3411": "md_gost94",
    f"{_MORE}gostr3411": "md_gost94",
}

_DIGEST_METHOD = "SignedInfo/Reference/DigestMethod"
_UNSIGNED_PARTS = {
    "Signature", "SignedInfo", "SignatureValue", "KeyInfo", "KeyName", "KeyValue", "RSAKeyValue",
    "Modulus", "Exponent", "X509Data", "X509Certificate", "X509SubjectName", "X509SKI",
    "X509IssuerSerial", "X509IssuerName", "X509SerialNumber",
}  # fmt: skip


class _Method(NamedTuple):
    """The type of key and the digest that a signature algorithm uses."""

    key: str
    digest: str


# The first one listed for a key is the one that we sign with.
_METHODS = {
    **{
        f"{_MORE}rsa-sha{bits}": _Method(certificates.RSA, f"sha{bits}") for bits in (256, 384, 512)
    },
    **{
        f"{_MORE}ecdsa-sha{bits}": _Method(certificates.EC, f"sha{bits}")
        for bits in (256, 384, 512)
    },
    f"{_GOST}gostr34102012-gostr34112012-256": _Method(certificates.GOST_256, "md_gost12_256"),
    f"{_GOST}gostr34102012-gostr34112012-512": _Method(certificates.GOST_512, "md_gost12_512"),
    f"{_GOST}gostr34102001-gostr3411": _Method(certificates.GOST_2001, "md_gost94"),
    f"{_MORE}gostr34102001-gostr3411": _Method(certificates.GOST_2001, "md_gost94"),
}


class Signer:
    """Signs documents with one key. It is prepared once for many documents."""

    def __init__(self, identity: Identity) -> None:
        self._signature_of = _signing_function(identity)

    def sign(self, root: etree._Element) -> bytes:
        """Returns the signed document. The signature also covers instructions before the root."""
        document = etree.tostring(root.getroottree(), encoding="utf-8", xml_declaration=False)
        body, closing, name = document.rpartition(b"</")
        return body + self._signature_of(root) + closing + name


def _signing_function(identity: Identity) -> Callable[[etree._Element], bytes]:
    certificate = identity.certificate
    suitable = [uri for uri, method in _METHODS.items() if method.key == certificate.key_type]
    if not suitable:
        raise CryptoError(f"no XML signature method for {certificate.algorithm}")
    uri = suitable[0]
    digest_uri = next(each for each, name in _DIGESTS.items() if name == _METHODS[uri].digest)
    if not certificate.is_gost:
        from portal.crypto import signxml_adapter

        with suppress(signxml_adapter.UnsupportedKey):
            return signxml_adapter.Signer(identity, uri, digest_uri).signature_of
    return _LibcryptoSigner(identity, uri, digest_uri).signature_of


class _LibcryptoSigner:
    """Makes the same `Signature` element as signxml does, with a key that signxml cannot use."""

    def __init__(self, identity: Identity, uri: str, digest_uri: str) -> None:
        self._identity, self._method, certificate = identity, _METHODS[uri], identity.certificate
        # Written in canonical form, so that it is signed as it stands.
        self._signed_info = (
            f'<SignedInfo xmlns="{NAMESPACE}">'
            f'<CanonicalizationMethod Algorithm="{_EXCLUSIVE}"></CanonicalizationMethod>'
            f'<SignatureMethod Algorithm="{uri}"></SignatureMethod><Reference URI=""><Transforms>'
            f'<Transform Algorithm="{_ENVELOPED}"></Transform>'
            f'<Transform Algorithm="{_EXCLUSIVE}"></Transform></Transforms>'
            f'<DigestMethod Algorithm="{digest_uri}"></DigestMethod>'
            "<DigestValue>%s</DigestValue></Reference></SignedInfo>"
        ).encode()
        self._signature = (
            f'<Signature xmlns="{NAMESPACE}">%s<SignatureValue>%s</SignatureValue>'
            f"<KeyInfo><X509Data><X509Certificate>{base64.b64encode(certificate.der).decode()}"
            "</X509Certificate></X509Data></KeyInfo></Signature>"
        ).encode()

    def signature_of(self, root: etree._Element) -> bytes:
        tree, digest = root.getroottree(), self._method.digest
        covered = primitives.digest(digest, _canonical(tree, exclusive=True))
        signed_info = self._signed_info % base64.b64encode(covered)
        value = primitives.sign(self._identity.key, digest, signed_info)
        if self._method.key == certificates.EC:
            size = (primitives.bits(self._identity.key) + 7) // 8
            value = b"".join(half.to_bytes(size) for half in utils.decode_dss_signature(value))
        return self._signature % (signed_info, base64.b64encode(value))


def _canonical(tree: etree._ElementTree, *, exclusive: bool) -> bytes:
    return etree.tostring(tree, method="c14n", exclusive=exclusive, with_comments=False)


@dataclass(frozen=True)
class _Parts:
    """Finds the parts of a `Signature` element, and refuses those that are missing or unknown."""

    signature: etree._Element

    def one(self, path: str) -> etree._Element:
        found = self.all(path)
        if len(found) != 1:
            raise Refusal(WRONG_SHAPE())
        return found[0]

    def all(self, path: str) -> list[etree._Element]:
        return self.signature.findall(path, {"": NAMESPACE})

    def carries_content(self) -> bool:
        """Checks whether anything stands outside `SignedInfo` besides the signature and its key."""
        signed = set(self.one("SignedInfo").iterdescendants())
        return any(
            str(each.tag).removeprefix(f"{{{NAMESPACE}}}") not in _UNSIGNED_PARTS
            or not str(each.tag).startswith("{")
            or set(each.attrib) - {"Id"}
            or (len(each) and (each.text or "").strip())
            or any((child.tail or "").strip() for child in each)
            for each in self.signature.iter()
            if each not in signed
        )

    def algorithm(self, path: str, known: Container[str]) -> str:
        uri = self.one(path).get("Algorithm", "")
        if uri not in known:
            raise Refusal(UNKNOWN_ALGORITHM(found=quoted(uri[-58:])))
        if "gost" in uri and not libcrypto.has_gost():
            raise Refusal(trust.NEEDS_GOST())
        return uri

    def digest(self) -> tuple[str, bytes]:
        """Returns OpenSSL's name for the document's digest, and the value that was signed."""
        name = _DIGESTS[self.algorithm(_DIGEST_METHOD, _DIGESTS)]
        return name, _decoded(self.one("SignedInfo/Reference/DigestValue"))

    def transforms(self) -> list[str | None]:
        found = self.all("SignedInfo/Reference/Transforms/Transform")
        return [each.get("Algorithm") for each in found]


def _decoded(element: etree._Element) -> bytes:
    return base64.b64decode("".join((element.text or "").split()), validate=True)


def verify(root: etree._Element) -> Signed:
    """Checks a document's signature, and returns its signer and content.

    It changes `root`. The content is exactly what the signature covers, in canonical form.
    """
    parts = _only_signature(root)
    try:
        enclosed = tuple(
            certificates.load(_decoded(each))
            for each in parts.all("KeyInfo/X509Data/X509Certificate")
        )
        signer, content = _signer_and_content(root, parts, enclosed)
    except (CryptoError, binascii.Error, ValueError, etree.C14NError, etree.XMLSyntaxError):
        raise Refusal(FORGED()) from None
    return Signed(content, (signer,), enclosed)


def _only_signature(root: etree._Element) -> _Parts:
    signatures = list(root.iter(f"{{{NAMESPACE}}}Signature"))
    if not signatures:
        raise Refusal(NOT_SIGNED())
    parts = _Parts(signatures[0])
    if (
        len(signatures) > 1
        or parts.signature.getparent() is not root
        or parts.one("SignedInfo/Reference").get("URI") != ""
        or parts.transforms()
        not in ([_ENVELOPED], [_ENVELOPED, _EXCLUSIVE], [_ENVELOPED, _INCLUSIVE])
        or parts.carries_content()
    ):
        raise Refusal(WRONG_SHAPE())
    return parts


def _signer_and_content(
    root: etree._Element, parts: _Parts, enclosed: tuple[Certificate, ...]
) -> tuple[Certificate, bytes]:
    uri = parts.algorithm("SignedInfo/SignatureMethod", _METHODS)
    form = parts.algorithm("SignedInfo/CanonicalizationMethod", (_EXCLUSIVE, _INCLUSIVE))
    candidates = [each for each in enclosed if each.key_type == _METHODS[uri].key]
    digests = [each.get("Algorithm", "") for each in parts.all(_DIGEST_METHOD)]
    if not any("gost" in each for each in (uri, *digests)):
        from portal.crypto import signxml_adapter

        with suppress(signxml_adapter.UnsupportedKey):
            return _verify_with_signxml(root, parts, candidates)
    return _verify_with_libcrypto(root, parts, candidates, _METHODS[uri], form)


def _verify_with_signxml(
    root: etree._Element, parts: _Parts, candidates: list[Certificate]
) -> tuple[Certificate, bytes]:
    from portal.crypto import signxml_adapter

    # The value is decoded here first, since signxml skips characters that are not base64.
    value = parts.one("SignatureValue")
    value.text = base64.b64encode(_decoded(value)).decode()
    signer, content = signxml_adapter.verify(root, parts.signature, candidates)
    if signer is None:
        raise Refusal(FORGED())
    # This refuses a digest that signxml knows but that is not on our list.
    parts.digest()
    if content is None:
        raise Refusal(ALTERED())
    return signer, content


def _verify_with_libcrypto(
    root: etree._Element, parts: _Parts, candidates: list[Certificate], method: _Method, form: str
) -> tuple[Certificate, bytes]:
    # Parsed anew: lxml's inclusive form of an element inside a document has stray xmlns="".
    alone = etree.tostring(parts.one("SignedInfo"), encoding="utf-8", with_tail=False)
    signed_info = _canonical(etree.fromstring(alone).getroottree(), exclusive=form == _EXCLUSIVE)
    value = _decoded(parts.one("SignatureValue"))
    if method.key == certificates.EC:
        half = len(value) // 2
        value = utils.encode_dss_signature(
            int.from_bytes(value[:half]), int.from_bytes(value[half:])
        )
    for signer in candidates:
        if primitives.verifies(signer, method.digest, signed_info, value):
            break
    else:
        raise Refusal(FORGED())
    digest, expected = parts.digest()
    etree.strip_elements(root, str(parts.signature.tag), with_tail=False)
    content = _canonical(root.getroottree(), exclusive=_EXCLUSIVE in parts.transforms())
    if not hmac.compare_digest(primitives.digest(digest, content), expected):
        raise Refusal(ALTERED())
    return signer, content
