"""All that the parties offer to the portal."""

from datetime import time

from django.contrib.auth.signals import user_logged_in

from portal.background.jobs import JobType
from portal.parties import access, exchange, expiry, password_age, powers, search, setup_steps
from portal.web.menu import ACCOUNT, STAFF, Entry
from portal.web.roles import ADMINISTRATION, Role
from portal.web.search import Source
from portal.wiring.manifests import Manifest

MANIFEST = Manifest(
    roles={ADMINISTRATION: Role("Организации, пользователи, ключи, календарь и сбои")},
    powers=[powers.VIEW],
    jobs=[JobType.daily("parties.remind_of_mandates", expiry.mail_reminders, at=time(9))],
    receivers=[
        (user_logged_in, access.note_sign_in),
        (user_logged_in, password_age.demand_new_if_old),
    ],
    menu=[
        Entry(STAFF, "Организации", "organisations", order=10),
        Entry(STAFF, "Реквизиты биржи", "exchange", order=69),
        Entry(STAFF, "Работники биржи", "colleagues", order=70),
        Entry(ACCOUNT, "Полномочия", "mandates", order=10, shown=lambda actor: not actor.is_staff),
        Entry(ACCOUNT, "Токены API", "tokens", order=30, shown=lambda actor: actor.is_member),
        Entry(ACCOUNT, "Смена пароля", "password", order=40),
        Entry(ACCOUNT, "Вход по коду", "second-factor", order=50),
    ],
    reminders=[expiry.reminders, password_age.reminders],
    search=[
        Source("Организации", search.organisations, order=10, more="organisations"),
        Source("Пользователи", search.people, order=11),
        Source("Доверенности", search.mandates, order=85),
    ],
    setup_steps=setup_steps.STEPS,
    operator_name=exchange.name,
)
