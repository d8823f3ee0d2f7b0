"""All that the signing code offers to the portal."""

from portal.crypto import fetching, reminders, setup_steps, views
from portal.web.menu import ACCOUNT, STAFF, Entry
from portal.wiring.manifests import Manifest

MANIFEST = Manifest(
    duties=[fetching.DUTY],
    menu=[
        Entry(ACCOUNT, "Сертификаты подписи", "certificates", order=20),
        Entry(ACCOUNT, "Документы по почте", "mail-protection", order=25, shown=views.represents),
        Entry(STAFF, "Сертификаты", "staff-certificates", order=20),
        Entry(STAFF, "Доверие и ключи", "trust", order=21),
    ],
    public_pages={"portal-certificates": "Сертификат биржи"},
    reminders=[reminders.for_actor],
    setup_steps=setup_steps.STEPS,
)
