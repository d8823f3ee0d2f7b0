"""Cyrillic domains, folders, passwords and subjects, and servers that say no."""

import random
from email import message_from_bytes, policy
from urllib.parse import quote

import pytest
from aiosmtpd.smtp import AuthResult

from portal.documents.channels import mail
from portal.mail import inbox, outbox
from portal.mail.messages import Incoming
from portal.mail.models import Letter, Received
from portal.workdays import clock
from tests.portal.mail.test_mail import letter, report_letter, work

ROMASHKA = "xn--80aa3agjl3d.xn--p1ai"


def write(recipient="anna@seller.example", subject="Тема"):
    return outbox.write(recipient, subject, "mail/notice.txt", {"text": "Текст"})


def test_a_cyrillic_domain_in_both_directions(deliver, smtp, settings):
    settings.DEFAULT_FROM_EMAIL = "Биржа <cabinet@биржа.рф>"
    write("anna@ромашка.рф")
    deliver("From: Борис <boris@ромашка.рф>\r\nSubject: Без кодировки\r\n\r\n.".encode())
    with smtp.running(enable_SMTPUTF8=False) as letters:
        work()
    assert (
        smtp.recipients
        == [each["To"] for each in letters]
        == [f"anna@{ROMASHKA}", f"boris@{ROMASHKA}"]
    )
    assert letters[0]["From"] == "Биржа <cabinet@xn--80abph4b.xn--p1ai>"
    assert letters[1]["Subject"].endswith("Re: Без кодировки")


@pytest.mark.parametrize(("reply", "is_retried"), [("554 Spam", False), ("451 Busy", True)])
def test_only_a_passing_refusal_is_retried_and_staff_can_ask_again(staff, smtp, reply, is_retried):
    smtp.reply, written = reply, write()
    with smtp.running() as letters:
        outbox.DUTY.finish()
        assert bool(Letter.objects.get(pk=written.pk).try_at) == is_retried
        assert reply[4:] in staff.page("/staff/queue/")
        smtp.reply = None
        staff.browser.post("/staff/queue/letters/")
        outbox.DUTY.finish()
    assert (len(letters), outbox.stuck().count()) == (1, 0)


@pytest.mark.parametrize("recipient", ["анна@seller.example", "anna@ромашка..рф"])
def test_an_address_that_cannot_be_served_is_tried_once(staff, smtp, recipient):
    written = write(recipient)
    with smtp.running(enable_SMTPUTF8=False):
        outbox.DUTY.finish()
    assert (outbox.stuck().get(), outbox.stuck().get().try_at) == (written, None)
    staff.browser.post(f"/staff/queue/letters/{written.pk}/", {"drop": ""})
    assert not outbox.stuck()


def test_a_server_that_stays_away_is_given_up(db, smtp):
    write()
    Letter.objects.update(attempts=outbox.MOST_ATTEMPTS - 1, try_at=clock.real_now())
    outbox.DUTY.finish()
    assert outbox.stuck().get().try_at is None


def test_a_cyrillic_password(db, smtp, settings):
    def check(server, session, envelope, mechanism, login):
        return AuthResult(success=login.password.decode() == "пароль", handled=False)

    settings.SMTP_URL = settings.SMTP_URL.replace("//", f"//exchange:{quote('пароль')}@")
    write()
    with smtp.running(authenticator=check, auth_require_tls=False) as letters:
        outbox.DUTY.finish()
    assert len(letters) == 1


@pytest.mark.parametrize("written", ["Отчеты", quote("Отчеты"), "&BB4EQgRHBDUEQgRL-"])
def test_a_cyrillic_folder(deliver, settings, written):
    deliver(report_letter(), "&BB4EQgRHBDUEQgRL-")
    settings.IMAP_URL += f"/{written}"
    mail.FETCHING.finish()
    assert (inbox.failure(), Received.objects.count()) == ("", 1)


def test_a_mailbox_that_cannot_be_read_is_shown_whatever_the_cause(deliver, staff, settings):
    for url in (f"{settings.IMAP_URL}/Нет такой", "imap://a:b@почта..рф", "pop3://localhost"):
        settings.IMAP_URL = url
        if not url.startswith("pop3"):
            mail.FETCHING.finish()
        assert "Не удается прочитать почтовый ящик" in staff.page("/")


def test_a_long_subject_keeps_every_space(db):
    chance, words = (
        random.Random(1),
        ["Отчеты", "клиринга", "за", "02.03.2026", "О-04,", "Re:", "ok"],
    )
    for _ in range(60):
        subject = " ".join(chance.choices(words, k=chance.randint(1, 18)))
        sent = bytes(write(subject=subject).message)
        whole = f"[Учебный стенд] {subject}"
        assert message_from_bytes(sent, policy=policy.default)["Subject"] == whole
        assert Incoming(sent).subject == whole
        assert max(map(len, sent.split(b"\r\n"))) <= 78


def test_staff_retry_a_letter_that_crashed_its_reader(staff, monkeypatch):
    inbox.store(bytes(letter()))
    with monkeypatch.context() as patch:
        patch.setattr(Incoming, "attachments", lambda self: 1 / 0)
        mail.ANSWERING.finish()
    assert "Сбои обработки" in staff.page("/")
    staff.browser.post(f"/staff/queue/received/{mail.parked().get().pk}/")
    mail.ANSWERING.finish()
    assert Received.objects.get().state == "answered"
