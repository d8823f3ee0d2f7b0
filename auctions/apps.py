from django.apps import AppConfig

from portal.web import menu

SECTION = menu.Section(50, "Аукционы")


class AuctionsConfig(AppConfig):
    name = "auctions"

    def ready(self) -> None:
        from auctions import audit, demo, kinds, reminders, samples, search, setting_up  # noqa: F401
        from auctions.services import suspension
        from auctions.views.access import is_participant, reads, sees_proposals
        from portal.parties.roles import ROLES, Role
        from portal.workdays import uptime

        for order, (title, route, shown) in enumerate((
            ("Ведение аукционов", "auction-desk", lambda actor: actor.is_staff),
            ("Мини-сессии", "auctions", reads),
            ("Предложения", "auction-proposals", sees_proposals),
            ("Заявки", "auction-bids", reads),
            ("Договоры с аукционов", "auction-contracts", reads),
            ("Обращения", "auction-petitions", reads),
            ("Запросы биржи", "auction-inquiries", reads),
            ("Допуск и сборы", "auction-account", is_participant),
            ("Участники аукционов", "auction-participants", lambda actor: actor.is_staff),
            ("Ведомости и товары", "auction-public", reads),
        )):  # fmt: skip
            menu.add(SECTION, title, route, order=order, shown=shown)
        menu.public_pages["auction-public"] = "Расписание аукционов"
        menu.guides["customer"] = menu.Guide(
            50, "Заказчик аукционов", "объявляет аукционы и отчитывается о поставках"
        )
        menu.guides["bidder"] = menu.Guide(51, "Участник аукционов", "подает заявки в мини-сессиях")
        menu.reminders.append(reminders.for_actor)
        uptime.listeners.append(suspension.after_outage)
        ROLES["auctions"] = Role("Аукционы")
