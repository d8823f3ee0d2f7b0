"""Makes and checks RSA and ECDSA XML signatures with signxml, for `xmldsig`.

The subclasses override methods that signxml keeps private, so its minor version is pinned.
"""

import base64
from collections.abc import Sequence
from contextlib import suppress
from typing import Any, cast

from cryptography.exceptions import InvalidSignature, UnsupportedAlgorithm
from cryptography.hazmat.primitives import serialization
from cryptography.hazmat.primitives.asymmetric import ec, rsa, utils
from lxml import etree
from lxml.builder import ElementMaker
from signxml.algorithms import CanonicalizationMethod
from signxml.exceptions import SignXMLException
from signxml.processor import XMLSignatureProcessor
from signxml.signer import SignatureReference, XMLSigner
from signxml.util import namespaces
from signxml.verifier import SignatureConfiguration, VerifyResult, XMLVerifier

from portal.crypto import libcrypto
from portal.crypto.certificates import Certificate, Identity

_DS = ElementMaker(namespace=namespaces.ds, nsmap={None: namespaces.ds})
_DS11 = ElementMaker(namespace=namespaces.dsig11)


class UnsupportedKey(Exception):
    """OpenSSL reads this key but `cryptography` does not, as with a curve that it has dropped."""


class _WholeDocument(XMLSignatureProcessor):
    """Covers the instructions around the root, as `URI=""` requires. Stock signxml omits them."""

    def _c14n(self, nodes: Any, algorithm: Any, inclusive_ns_prefixes: Any = None) -> Any:
        if nodes.getparent() is not None:
            # Parsed anew: lxml's inclusive form of an element inside a document has stray xmlns="".
            nodes = etree.fromstring(etree.tostring(nodes, encoding="utf-8", with_tail=False))
        return super()._c14n(nodes.getroottree(), algorithm)


class Signer(_WholeDocument, XMLSigner):
    """Makes signatures with one key."""

    def __init__(self, identity: Identity, method_uri: str, digest_uri: str) -> None:
        super().__init__(
            signature_algorithm=method_uri,
            digest_algorithm=digest_uri,
            c14n_algorithm=CanonicalizationMethod.EXCLUSIVE_XML_CANONICALIZATION_1_0,
        )
        try:
            # The key was matched to its certificate on loading, and testing its primes is slow.
            key = serialization.load_pem_private_key(
                identity.key.to_pem(), None, unsafe_skip_rsa_key_validation=True
            )
        except (UnsupportedAlgorithm, ValueError):
            raise UnsupportedKey from None
        self._key = cast(rsa.RSAPrivateKey | ec.EllipticCurvePrivateKey, key)
        self._certificate = base64.b64encode(identity.certificate.der).decode()
        # The regulation's sample report has a signature without the `ds` prefix.
        self.namespaces = {}

    def signature_of(self, root: etree._Element) -> bytes:
        """Returns the `Signature` element to be put at the end of `root`."""
        key_info = _DS.KeyInfo(_DS.X509Data(_DS.X509Certificate(self._certificate)))
        return etree.tostring(self.sign(root, key=self._key, key_info=key_info))

    def _unpack(self, data: Any, references: Any) -> Any:
        # Stock signxml copies the document twice, without its instructions, and would refer to a
        # root that has an `Id` by that name. This makes `sign` return the signature alone.
        signature = _DS.Signature()
        return signature, signature, [data], [SignatureReference(URI="")]


class _Verifier(_WholeDocument, XMLVerifier):
    """Checks one document against several keys, and notes whose key made the signature."""

    def __init__(self, root: etree._Element, candidates: Sequence[Certificate]) -> None:
        self.root = root
        self.keys = {each: _key_element(each) for each in candidates}
        self.signer: Certificate | None = None

    # signxml copies the document three times by writing and parsing it, which loses the
    # instructions and multiplies the memory needed. These two methods pass it through instead.
    def _tostring(self, xml_node: Any, **kwargs: Any) -> Any:
        if xml_node is self.root:
            return xml_node
        return etree.tostring(xml_node, encoding="utf-8", with_tail=False)

    def _fromstring(self, xml_string: Any, **kwargs: Any) -> Any:
        if xml_string is self.root:
            return xml_string
        return super()._fromstring(xml_string)  # type: ignore[no-untyped-call]

    def _verify_signature_with_pubkey(self, **arguments: Any) -> Any:
        for certificate, key in self.keys.items():
            arguments["der_encoded_key_value"] = key
            with suppress(InvalidSignature):
                verified = super()._verify_signature_with_pubkey(**arguments)
                self.signer = certificate
                return verified
        raise InvalidSignature

    def _encode_dss_signature(self, raw_signature: bytes, key_size_bits: int) -> bytes:
        # Stock signxml refuses the two numbers unless they are padded to exactly the key's size.
        half = len(raw_signature) // 2
        return utils.encode_dss_signature(
            int.from_bytes(raw_signature[:half]), int.from_bytes(raw_signature[half:])
        )


def _key_element(certificate: Certificate) -> etree._Element:
    if not certificate.public_key:
        raise UnsupportedKey
    der = libcrypto.encode("PUBKEY", certificate.public_key)
    try:
        serialization.load_der_public_key(der)
    except (UnsupportedAlgorithm, ValueError):
        raise UnsupportedKey from None
    return _DS11.DEREncodedKeyValue(base64.b64encode(der).decode())


def verify(
    root: etree._Element, signature: etree._Element, candidates: Sequence[Certificate]
) -> tuple[Certificate | None, bytes | None]:
    """Returns the candidate that signed, if any, and the content, if it is intact.

    The caller must check the signature's shape and algorithms. This changes `root`.
    """
    verifier = _Verifier(root, candidates)
    # signxml is given bare keys. Given certificates, it would judge their dates by the machine's
    # clock, and would refuse some that OpenSSL reads.
    for key_info in signature.findall("{*}KeyInfo"):
        signature.remove(key_info)
    signature.append(_DS.KeyInfo(*verifier.keys.values()))
    try:
        result = verifier.verify(
            root,
            validate_schema=False,
            parser=etree.XMLParser(resolve_entities=False, huge_tree=True),
            expect_config=SignatureConfiguration(require_x509=False, location="./"),
        )
    # An empty value is a TypeError there, and an unknown algorithm a ValueError.
    except (InvalidSignature, SignXMLException, ValueError, TypeError):
        return verifier.signer, None
    assert isinstance(result, VerifyResult)
    return verifier.signer, result.signed_data
