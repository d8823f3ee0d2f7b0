"""What a mandate can allow. Each regulation registers its own powers."""

from dataclasses import dataclass

POWERS: dict[str, "Power"] = {}


@dataclass(frozen=True)
class Power:
    code: str
    title: str
    # Whose documents and books the power opens; None opens those of every regulation.
    regulation: str | None = None


def register(code: str, title: str, regulation: str | None) -> Power:
    POWERS[code] = Power(code, title, regulation)
    return POWERS[code]


def choices() -> list[tuple[str, str]]:
    return [(code, power.title) for code, power in POWERS.items()]


VIEW = register("view", "Просматривать все документы и сведения", None)
# Held by the exchange's staff as such, and never given by a mandate.
STAFF = Power("staff", "Действовать от имени биржи")
