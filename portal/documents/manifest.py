"""All that the handling of documents offers to the portal."""

from datetime import time

from portal.background.jobs import JobType
from portal.documents import downtime, housekeeping, kinds, search
from portal.documents.channels import mail
from portal.documents.issuing import notices
from portal.documents.processing import approvals, pipeline
from portal.documents.views import queue
from portal.parties.actors import Actor
from portal.web.menu import DOCUMENTS, STAFF, Entry, is_staff
from portal.web.search import Source
from portal.wiring.manifests import Manifest


def _is_participant(actor: Actor) -> bool:
    return actor.is_member and not actor.is_staff


MANIFEST = Manifest(
    outgoing_kinds=[notices.KIND],
    jobs=[
        JobType(approvals.LAPSE_JOB, approvals.lapse, "Истекает срок подтверждения поручения"),
        JobType.daily("sessions.forget", housekeeping.forget_sessions, at=time(3)),
        JobType.daily("attempts.forget", housekeeping.forget_attempts, at=time(3)),
        JobType.daily("documents.forget_uploads", housekeeping.forget_uploads, at=time(3)),
    ],
    duties=[pipeline.DUTY, mail.FETCHING, mail.ANSWERING],
    menu=[
        Entry(DOCUMENTS, "Загрузить файл", "upload", shown=kinds.may_send_any),
        Entry(
            DOCUMENTS,
            "Формы и черновики",
            "drafts",
            shown=lambda actor: bool(kinds.forms_for(actor)),
        ),
        Entry(DOCUMENTS, "Отправленные", "documents", shown=_is_participant),
        Entry(DOCUMENTS, "Полученные", "inbox", shown=_is_participant),
        Entry(DOCUMENTS, "Журнал входящих", "documents", shown=is_staff),
        Entry(DOCUMENTS, "Журнал исходящих", "inbox", shown=is_staff),
        Entry(STAFF, "Очередь и сбои", "queue", order=60),
        Entry(STAFF, "Входящая почта", "mail", order=61),
        Entry(STAFF, "Настройка портала", "setup", order=90),
    ],
    public_pages={
        "verify": "Проверить подпись",
        "formats": "Форматы документов",
        "api-docs": "REST API",
    },
    banners=[downtime.announcements],
    reminders=[approvals.reminders, queue.reminders],
    search=[
        Source("Отправленные документы", search.documents, order=80, more="documents"),
        Source("Документы биржи", search.outgoing, order=81, more="inbox"),
        Source("Формы и разделы", search.pages, order=90),
    ],
)
