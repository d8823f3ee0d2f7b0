from django.apps import AppConfig

from portal.web import menu

SECTION = menu.Section(60, "Фьючерсы")


class WheatFuturesConfig(AppConfig):
    name = "wheatfutures"

    def ready(self) -> None:
        from portal.parties.roles import ROLES, Role
        from wheatfutures import (  # noqa: F401
            audit,
            demo,
            kinds,
            reminders,
            samples,
            search,
            setting_up,
        )
        from wheatfutures.views.access import is_firm, reads

        for order, (title, route, shown) in enumerate((
            ("Ведение фьючерсов", "futures-desk", lambda actor: actor.is_staff),
            ("Счет и позиции", "futures-account", is_firm),
            ("Маржа и сделки", "futures-margin", reads),
            ("Поставки пшеницы", "futures-sales", reads),
            ("Контракты и элеваторы", "futures-contracts", reads),
        )):  # fmt: skip
            menu.add(SECTION, title, route, order=order, shown=shown)
        menu.public_pages["futures-contracts"] = "Фьючерсы на пшеницу"
        menu.guides["firm"] = menu.Guide(
            60, "Расчетная фирма", "ведет фьючерсы на пшеницу от маржи до поставки"
        )
        menu.reminders.append(reminders.for_actor)
        ROLES["futures"] = Role("Фьючерсы")
