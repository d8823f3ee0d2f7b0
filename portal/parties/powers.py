"""What a mandate can allow. Each regulation lists its own powers in its manifest."""

from dataclasses import dataclass

from portal.wiring.registry import registry


@dataclass(frozen=True)
class Power:
    """One thing that a mandate can allow its holder to do."""

    code: str
    title: str
    # Whose documents and books the power opens; None opens those of every regulation.
    regulation: str | None = None


def choices() -> list[tuple[str, str]]:
    return [(code, power.title) for code, power in registry.powers.items()]


VIEW = Power("view", "Просматривать все документы и сведения", None)
# Held by the exchange's staff as such, and never given by a mandate.
STAFF = Power("staff", "Действовать от имени биржи")
