from django.apps import AppConfig

from otcregistry import EXTRACTS, REGULATION
from portal.web import menu

SECTION = menu.Section(20, "Внебиржевые договоры")


class OtcRegistryConfig(AppConfig):
    name = "otcregistry"

    def ready(self) -> None:
        from otcregistry import (  # noqa: F401
            audit,
            demo,
            kinds,
            powers,
            reminders,
            samples,
            search,
        )
        from otcregistry.services import statistics  # noqa: F401
        from portal.parties.roles import ROLES, Role

        menu.add(
            SECTION,
            "Товарные позиции",
            "otc-positions",
            shown=lambda actor: actor.reads(REGULATION),
        )
        menu.add(
            SECTION,
            "Новый отчет",
            "compose",
            "OTCContractReport",
            shown=lambda actor: actor.holds(powers.REPORT),
        )
        menu.add(
            SECTION, "Запросы выписок", "otc-requests", shown=lambda actor: actor.reads(EXTRACTS)
        )
        menu.add(SECTION, "Прием на носителе", "otc-media", shown=lambda actor: actor.is_staff)
        menu.add(
            SECTION, "Технические работы", "otc-maintenance", shown=lambda actor: actor.is_staff
        )
        menu.add(SECTION, "Бланки доверенностей", "otc-papers")
        menu.public_pages["otc-statistics"] = "Статистика внебиржевых договоров"
        menu.guides["clerk"] = menu.Guide(
            20, "Сотрудник по отчетности", "сообщает о внебиржевых договорах своей организации"
        )
        menu.guides["agent"] = menu.Guide(21, "Агент", "отчитывается за других по доверенности")
        menu.reminders.append(reminders.for_actor)
        ROLES["otc"] = Role("Внебиржевые договоры")
