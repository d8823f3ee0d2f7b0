from django.apps import AppConfig

from portal.web import menu

SECTION = menu.Section(30, "Биржевые торги")


class MarketConfig(AppConfig):
    name = "portal.market"

    def ready(self) -> None:
        from portal.market import kinds, reminders, search, setting_up  # noqa: F401
        from portal.parties.roles import ROLES, Role

        menu.add(SECTION, "Бюллетень", "market", order=20)
        menu.add(
            SECTION, "Торговые дни", "market-days", order=30, shown=lambda actor: actor.is_staff
        )
        menu.add(SECTION, "Тарифы и сроки", "rates", order=40, shown=lambda actor: actor.is_staff)
        menu.public_pages["market"] = "Бюллетень по итогам торгов"
        menu.reminders.append(reminders.for_actor)
        ROLES["market"] = Role("Торговые дни и тарифы")
