from django.apps import AppConfig

from otcregistry import REGULATION
from portal.web import menu

SECTION = menu.Section(20, "Внебиржевые договоры")


class OtcRegistryConfig(AppConfig):
    name = "otcregistry"

    def ready(self) -> None:
        from otcregistry import demo, kinds, powers  # noqa: F401
        from otcregistry.rules.lifecycle import Operation

        menu.add(
            SECTION,
            "Товарные позиции",
            "otc-positions",
            order=10,
            shown=lambda a: a.reads(REGULATION),
        )
        menu.add(
            SECTION,
            "Новый отчет",
            "compose",
            Operation.REGISTER,
            order=20,
            shown=lambda a: a.holds(powers.REPORT),
        )
