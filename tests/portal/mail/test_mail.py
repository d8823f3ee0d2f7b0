import zipfile
from email import message_from_bytes, policy, utils
from email.message import EmailMessage
from io import BytesIO

import pytest

from otcregistry.models import Record
from portal.crypto import cms
from portal.documents.channels import mail
from portal.documents.processing import pipeline
from portal.mail import inbox, outbox
from portal.mail.models import Letter, Mailbox, Received
from portal.workdays import clock
from tests.support import otc, sheets, signing
from tests.support.programs import free_port
from tests.support.running import eventually
from tests.support.signing import Signer


def letter(files=None, **headers):
    message = EmailMessage(policy.SMTP)
    usual = {
        "From": "Анна <anna@seller.example>",
        "Subject": "Отчеты",
        "Message-ID": utils.make_msgid(domain="seller.example"),
    }
    for name, value in (
        usual | {name.replace("_", "-"): value for name, value in headers.items()}
    ).items():
        message[name] = value
    message.set_content("Добрый день!")
    for name, content in (files or {}).items():
        message.add_attachment(content, "application", "octet-stream", filename=name)
    return message


def report_letter(**headers):
    return letter({"отчет.xml.p7s.enc": signing.sealed(otc.xml(otc.report()))}, **headers)


def work():
    for duty in (mail.FETCHING, mail.ANSWERING, pipeline.DUTY, mail.ANSWERING, outbox.DUTY):
        duty.finish()


@pytest.fixture
def answers(smtp):
    with smtp.running() as letters:
        yield letters


def test_a_letter_is_answered_once_with_its_notices(deliver, answers):
    plain = otc.xml(otc.report())
    message = letter({
        "один.enc": signing.sealed(otc.xml(otc.report())),
        "два.xml.enc": signing.encrypt(wrong := otc.xml(otc.report(Price="x"))),
        "два.xml.sig": Signer.of("seller").sign(wrong, "-outform DER"),
        "открытый.xml": plain,
    })  # fmt: skip
    deliver(message)
    work()
    deliver(b"Received: again\r\n" + bytes(message))
    Mailbox.objects.update(validity=1)
    work()
    (answer,) = answers
    notices = [
        cms.Message(part.get_content()).verify().content for part in answer.iter_attachments()
    ]
    assert [b"RejectNotice" in each for each in notices] == [False, True]
    assert "Не принято: открытый.xml" in answer.get_body().get_content()
    assert (answer["To"], answer["In-Reply-To"]) == ("anna@seller.example", message["Message-ID"])
    assert (answer["Auto-Submitted"], Record.objects.count()) == ("auto-replied", 1)


def test_many_notices_come_as_an_archive(deliver, answers):
    deliver(
        letter(
            {"a.enc": signing.sealed(sheets.xlsx(sheets.lines([otc.report() for _ in range(11)])))}
        )
    )
    work()
    (archive,) = answers[0].iter_attachments()
    assert len(zipfile.ZipFile(BytesIO(archive.get_content())).namelist()) == 11


def test_nothing_is_lost_while_a_server_is_away(deliver, smtp, settings, staff):
    deliver(report_letter())
    address, settings.IMAP_URL = settings.IMAP_URL, f"imap://a:b@127.0.0.1:{free_port()}"
    work()
    assert "Не удается прочитать почтовый ящик" in staff.page("/")
    settings.IMAP_URL = address
    work()
    assert "ConnectionRefusedError" in staff.page("/staff/queue/")
    assert "Не удается прочитать" not in staff.page("/")
    Letter.objects.update(try_at=clock.real_now())
    with smtp.running() as answers:
        work()
        work()
    assert len(answers) == 1


@pytest.mark.parametrize("headers", [
    {"Auto_Submitted": "auto-replied"}, {"Auto_Submitted": "auto-generated"}, {"Return_Path": "<>"},
    {"Precedence": "bulk"}, {"From": "MAILER-DAEMON@seller.example"}, {"From": "cabinet@localhost"},
])  # fmt: skip
def test_robots_get_no_answer(deliver, answers, headers):
    deliver(letter(**headers))
    work()
    assert (answers, Received.objects.get().state) == ([], "unanswered")


def test_a_back_office_robot_gets_its_notice(deliver, answers):
    deliver(report_letter(Auto_Submitted="auto-generated"))
    work()
    assert len(list(answers[0].iter_attachments())) == 1


def test_an_undeclared_robot_cannot_keep_a_loop_going(deliver, answers):
    for _ in range(8):
        deliver(letter())
        work()
    assert len(answers) == mail.FRUITLESS_ANSWERS_AN_HOUR


def test_strange_letters_block_nothing_and_inject_nothing(deliver, answers, staff):
    deliver(b"From: \xff<\r\nSubject: =?x?b?\xfe?=\r\nContent-Type: multipart/mixed\r\n\r\n--")
    deliver(b"From: " + b"(" * 2000 + b"\r\nSubject: =?utf-7?q?+2AA-?=\r\n\r\n.")
    deliver(b"From: a@seller.example\r\nSubject: =?utf-8?q?x=0D=0ABcc:_b@else.example?=\r\n\r\n.")
    deliver(report_letter())
    work()
    assert [(each["To"], each["Bcc"]) for each in answers] == [
        ("a@seller.example", None),
        ("anna@seller.example", None),
    ]
    assert "Оставлено без ответа" in staff.page("/staff/mail/")


def test_too_large_a_letter_is_told_so(deliver, answers, monkeypatch):
    monkeypatch.setattr(inbox.limits, "REQUEST_BYTES", 1000)
    deliver(report_letter())
    work()
    assert "слишком большое" in answers[0].get_content()


def test_with_no_server_mail_lands_in_a_folder(db, settings, tmp_path):
    settings.DATA_FOLDER = tmp_path
    inbox.store(bytes(letter()))
    mail.ANSWERING.finish()
    outbox.DUTY.finish()
    (saved,) = (tmp_path / "mail").iterdir()
    assert (
        "нет вложений"
        in message_from_bytes(saved.read_bytes(), policy=policy.default).get_content()
    )


def test_a_running_portal_polls_by_itself(deliver, answers, settings, new_sandbox):
    servers = {"CABINET_IMAP_URL": settings.IMAP_URL, "CABINET_SMTP_URL": settings.SMTP_URL}
    with new_sandbox(CABINET_MAIL_POLL_SECONDS="1", **servers) as portal:
        keys = portal.data / "sandbox"
        signed = Signer.of("seller", keys).sign(otc.xml(otc.report()))
        deliver(
            letter({"a.enc": signing.encrypt(signed, recipient=(keys / "portal.pem").read_bytes())})
        )
        assert "исполнен" in eventually(lambda: answers)[0].get_body().get_content()
