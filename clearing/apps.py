from django.apps import AppConfig

from clearing import REGULATION
from portal.web import menu

SECTION = menu.Section(40, "Клиринг")


class ClearingConfig(AppConfig):
    name = "clearing"

    def ready(self) -> None:
        from clearing import audit, demo, kinds, reminders, samples, search, setting_up  # noqa: F401
        from clearing.views.access import is_participant, may_order
        from portal.parties.roles import ROLES, Role

        for order, (title, route, shown) in enumerate((
            ("Операционный день", "clearing-desk", lambda actor: actor.is_staff),
            ("Участники клиринга", "clearing-members", lambda actor: actor.is_staff),
            ("Регистры и остатки", "clearing-registers", is_participant),
            ("Договоры", "clearing-contracts", lambda actor: actor.reads(REGULATION)),
            ("Поручения", "clearing-orders", lambda actor: actor.reads(REGULATION)),
            ("Новое поручение", "clearing-new", may_order),
            ("Платежи", "clearing-payments", is_participant),
            ("Отчеты клиринга", "clearing-reports", lambda actor: actor.reads(REGULATION)),
            ("Клиенты и операторы", "clearing-clients", is_participant),
        )):  # fmt: skip
            menu.add(SECTION, title, route, order=order, shown=shown)
        menu.guides["clearing"] = menu.Guide(
            40, "Оператор участника клиринга", "пополняет регистры и подает поручения"
        )
        menu.guides["controller"] = menu.Guide(
            41, "Контролер поставки", "заявляет товар и отчитывается о поставках"
        )
        menu.reminders.append(reminders.for_actor)
        ROLES["clearing"] = Role("Клиринг")
