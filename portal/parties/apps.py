from django.apps import AppConfig

from portal.web import menu


class PartiesConfig(AppConfig):
    name = "portal.parties"

    def ready(self) -> None:
        from portal.parties import access, exchange, expiry, password_age, search, setting_up  # noqa: F401

        menu.operator_name = exchange.name
        menu.reminders += [expiry.reminders, password_age.reminders]
        menu.add(menu.STAFF, "Организации", "organisations", order=10)
        menu.add(menu.STAFF, "Реквизиты биржи", "exchange", order=69)
        menu.add(menu.STAFF, "Работники биржи", "colleagues", order=70)
        menu.add(menu.ACCOUNT, "Полномочия", "mandates", order=10, shown=lambda a: not a.is_staff)
        menu.add(menu.ACCOUNT, "Токены API", "tokens", order=30, shown=lambda a: a.is_member)
        menu.add(menu.ACCOUNT, "Смена пароля", "password", order=40)
        menu.add(menu.ACCOUNT, "Вход по коду", "second-factor", order=50)
