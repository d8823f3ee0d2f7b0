from django.apps import AppConfig

from portal.web import menu


class HelpConfig(AppConfig):
    name = "portal.help"

    def ready(self) -> None:
        from portal.help import search  # noqa: F401

        menu.public_pages["help"] = "Справка"
        menu.guides["start"] = menu.Guide(0, "Первые шаги", "вход, подпись, отправка и поиск")
        menu.guides["staff"] = menu.Guide(90, "Работник биржи", "ведет участников и расчеты")
