"""Finding out who signed a report or a notice, and whether it is intact."""

from dataclasses import dataclass

from portal.crypto import cms, strength, trust, xmldsig
from portal.crypto.certificates import Certificate
from portal.crypto.models import PortalKey
from portal.documents.intake.items import File
from portal.documents.intake.unpacking import Unpacker
from portal.formats.interchange import xml
from portal.formats.problems import Refusal, Rule
from portal.workdays import clock

ENCRYPTED = Rule(
    "signature.encrypted", "Файл зашифрован. Чтобы проверить подпись, сначала расшифруйте его."
)


def verify(file: File) -> cms.Signed:
    """Returns what is signed and by whom, without using the database.

    It raises `Refusal` unless the signature is intact and strong.
    """
    der = cms.find(file.content)
    if der and not file.signature and cms.is_envelope(der):
        raise Refusal(ENCRYPTED())
    if file.signature or der:
        signed = Unpacker().verify(der, file)
    else:
        signed = xmldsig.verify(xml.parse_as_signed(file.content))
    strength.require_signatures(signed)
    return signed


@dataclass(frozen=True)
class SignerTrust:
    """What this portal knows of a signer. Anyone can make an intact signature under any name."""

    is_exchange: bool
    is_trusted: bool
    text: str


def signer_trust(signer: Certificate, signed: cms.Signed) -> SignerTrust:
    """Says whether a signer is the exchange, someone whom it trusts, or neither."""
    if PortalKey.objects.filter(fingerprint=signer.fingerprint).exists():
        if trust.is_revoked(signer):
            text = "Это сертификат биржи, но он отозван. Сверьте документ с его копией в кабинете."
            return SignerTrust(False, False, text)
        return SignerTrust(True, True, "Это сертификат биржи.")
    try:
        trust.require_trusted(signer, clock.now(), signed.enclosed)
    except Refusal as refusal:
        return SignerTrust(False, False, f"Это не сертификат биржи. {refusal}")
    return SignerTrust(False, True, "Это не сертификат биржи, но его выдал доверенный центр.")
