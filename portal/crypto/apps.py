from django.apps import AppConfig

from portal.web import menu


class CryptoConfig(AppConfig):
    name = "portal.crypto"

    def ready(self) -> None:
        from portal.crypto import setting_up, views  # noqa: F401

        menu.add(menu.ACCOUNT, "Сертификаты подписи", "certificates", order=20)
        menu.add(
            menu.ACCOUNT, "Документы по почте", "mail-protection", order=25, shown=views.represents
        )
        menu.add(menu.STAFF, "Сертификаты", "staff-certificates", order=20)
        menu.add(menu.STAFF, "Доверие и ключи", "trust", order=21)
        menu.public_pages["portal-certificates"] = "Сертификат биржи"
        menu.reminders.append(views.reminders)
