from django.apps import AppConfig

from portal.web import menu


class DocumentsConfig(AppConfig):
    name = "portal.documents"

    def ready(self) -> None:
        from portal.documents import approvals, downtime, housekeeping, kinds, search  # noqa: F401
        from portal.documents.channels import mail  # noqa: F401
        from portal.documents.views import queue

        menu.public_pages |= {
            "verify": "Проверить подпись",
            "formats": "Форматы документов",
            "api-docs": "REST API",
        }
        menu.banners.append(downtime.announcements)
        menu.reminders += [approvals.reminders, queue.reminders]
        for order, (title, route, shown) in enumerate(
            (
                ("Загрузить файл", "upload", kinds.may_send_any),
                ("Формы и черновики", "drafts", lambda actor: bool(kinds.forms_for(actor))),
                ("Отправленные", "documents", lambda actor: actor.is_member and not actor.is_staff),
                ("Полученные", "inbox", lambda actor: actor.is_member and not actor.is_staff),
                ("Журнал входящих", "documents", lambda actor: actor.is_staff),
                ("Журнал исходящих", "inbox", lambda actor: actor.is_staff),
            )
        ):
            menu.add(menu.DOCUMENTS, title, route, order=order, shown=shown)
        menu.add(menu.STAFF, "Очередь и сбои", "queue", order=60)
        menu.add(menu.STAFF, "Входящая почта", "mail", order=61)
        menu.add(menu.STAFF, "Настройка портала", "setup", order=90)
