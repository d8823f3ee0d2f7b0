"""`cabinet verify`: checks the signature of a report or a notice."""

import json
import sys
from pathlib import Path
from typing import Any

from django.core.management import BaseCommand, CommandError, CommandParser
from django.db import DatabaseError

from portal.crypto import administration, certificates
from portal.crypto.certificates import Certificate
from portal.crypto.cms import Signed
from portal.documents import verification
from portal.documents.intake.items import File
from portal.formats.problems import Refusal


class Command(BaseCommand):
    help = "Say who signed a report or a notice and whether it is intact; exit 1 if it is not."
    requires_system_checks = []

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", type=Path)
        parser.add_argument("--signature", type=Path, help="a detached signature")
        parser.add_argument(
            "--trust",
            type=Path,
            help="exit 1 also unless the signer is, or chains to, a certificate in this file",
        )
        parser.add_argument("--json", action="store_true", help="print the findings as JSON")

    def handle(
        self, *args: Any, file: Path, signature: Path | None, trust: Path | None, **options: Any
    ) -> None:
        try:
            anchors = tuple(administration.certificates_in(trust.read_bytes())) if trust else None
            given = File(file.name, file.read_bytes(), signature.read_bytes() if signature else b"")
        except (OSError, Refusal) as error:
            raise CommandError(error, returncode=2) from None
        found: dict[str, Any] = {
            "intact": False,
            "message": "Подпись верна, документ не изменен.",
            "signers": [],
        }
        try:
            signed = verification.verify(given)
        except Refusal as refusal:
            found["message"] = f"Подпись не подтверждена. {refusal}"
        else:
            found |= {
                "intact": True,
                "signers": [_signer(each, signed, anchors) for each in signed.signers],
            }
        if options["json"]:
            self.stdout.write(json.dumps(found, ensure_ascii=False, indent=2))
        else:
            self.stdout.write(found["message"])
            for each in found["signers"]:
                self.stdout.write(_SIGNER.format(**each))
        if not found["intact"] or (
            anchors and not any(each["trusted"] for each in found["signers"])
        ):
            sys.exit(1)


_SIGNER = (
    "Подписал: {subject}\n"
    "Сертификат выдал: {issuer}; {algorithm}; SHA-256 {fingerprint}\n{standing}"
)


def _signer(
    signer: Certificate, signed: Signed, anchors: tuple[Certificate, ...] | None
) -> dict[str, Any]:
    trusted: bool | None
    if anchors:
        trusted = bool(certificates.chain(signer, signed.enclosed, anchors))
        text = "Сертификат " + ("" if trusted else "НЕ ") + "восходит к указанному в --trust."
    else:
        try:
            known = verification.signer_trust(signer, signed)
            trusted, text = known.is_trusted, known.text
        except DatabaseError:
            trusted, text = None, "Чей это сертификат, не проверено: укажите --trust или --data."
    facts = {
        name: getattr(signer, name) for name in ("subject", "issuer", "algorithm", "fingerprint")
    }
    return {**facts, "trusted": trusted, "standing": text}
