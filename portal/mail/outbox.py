"""Queues letters, and sends them by SMTP or, if no server is set, saves them in a folder."""

import logging
import smtplib
from base64 import b64encode
from collections.abc import Mapping
from contextlib import closing, suppress
from datetime import timedelta
from email import policy, utils
from email.header import Header
from email.message import EmailMessage
from typing import Any

from django.conf import settings
from django.db.models import QuerySet
from django.template.loader import render_to_string

from portal.background import attempts
from portal.background.duties import Duty
from portal.data_folder import write_private
from portal.database.attribution import unattributed
from portal.formats.problems import printable
from portal.mail.models import Letter
from portal.mail.servers import TIMEOUT_SECONDS, Server
from portal.web.addresses import ascii_address
from portal.web.downloads import media_type, safe_name
from portal.wiring.registry import registry
from portal.workdays import clock

log = logging.getLogger(__name__)

LONGEST_PAUSE = timedelta(hours=1)
# RFC 5321, 4.5.4.1: a sender gives up after some five days.
MOST_ATTEMPTS = 130
_MOST_WORKERS = 20
_SIGNED_IN = 235


def write(
    recipient: str,
    subject: str,
    template: str,
    context: Mapping[str, Any],
    attachments: Mapping[str, bytes] | None = None,
    in_reply_to: str | None = None,
) -> Letter:
    """Renders a letter and queues it. It is sent once the caller's transaction commits."""
    subject = printable(" ".join(subject.split()), 250)
    name, sender = _sender()
    # The standard library's own folding loses a space between two encoded words.
    message = EmailMessage(policy.SMTP.clone(cte_type="7bit", refold_source="none"))
    message.set_raw("From", utils.formataddr((name, sender)))
    with suppress(UnicodeError):  # what is no address fails when it is sent, and staff see that
        message["To"] = ascii_address(recipient)
    # An encoded word in a person's text would be decoded by the reader, line breaks and all.
    whole = ("[Учебный стенд] " if settings.SANDBOX else "") + subject.replace("=?", "= ?")
    message.set_raw("Subject", Header(whole, "utf-8", header_name="Subject").encode())
    message["Date"] = utils.format_datetime(clock.real_now())
    message["Message-ID"] = utils.make_msgid(domain=sender.partition("@")[2])
    # RFC 3834: tells other robots not to answer.
    message["Auto-Submitted"] = "auto-generated" if in_reply_to is None else "auto-replied"
    message["X-Auto-Response-Suppress"] = "All"
    if in_reply_to:
        message["In-Reply-To"] = message["References"] = in_reply_to
    frame = {"operator_name": registry.operator_name(), "portal_url": settings.PUBLIC_URL}
    message.set_content(render_to_string(template, {**frame, **context}))
    for name, content in (attachments or {}).items():
        maintype, subtype = media_type(name).partition(";")[0].split("/")
        message.add_attachment(content, maintype, subtype, filename=safe_name(name))
    now = clock.real_now()
    DUTY.wake_after_commit()
    return Letter.objects.create(
        recipient=recipient, subject=subject, message=bytes(message), written_at=now, try_at=now
    )


def _waiting() -> QuerySet[Letter]:
    return Letter.objects.filter(try_at__lte=clock.real_now())


def stuck() -> QuerySet[Letter]:
    """Returns the letters that failed to be sent, and that staff have not given up on."""
    return Letter.objects.filter(sent_at=None).exclude(failure="").exclude(message=b"")


def retry(letters: QuerySet[Letter]) -> None:
    letters.update(attempts=0, try_at=clock.real_now())
    DUTY.wake_after_commit()


def give_up(letters: QuerySet[Letter]) -> None:
    letters.update(try_at=None, message=b"")


def _sender() -> tuple[str, str]:
    name, address = utils.parseaddr(settings.DEFAULT_FROM_EMAIL)
    return name, ascii_address(address)


@unattributed()
def send_next() -> bool:
    """Tries to send one waiting letter, and returns whether there was one to try."""
    ids = _waiting().order_by("try_at", "id").values_list("id", flat=True)
    return any(map(_attempt, ids[:_MOST_WORKERS]))


def _attempt(id: int) -> bool:
    """Tries to send one letter, and returns False if another worker has it."""
    with attempts.counted(subject := f"letter {id}") as deaths:
        if (letter := _waiting().filter(pk=id).select_for_update(skip_locked=True).first()) is None:
            return False
        letter.attempts += 1
        if deaths < attempts.MOST_DEATHS:
            _send(letter)
        else:
            letter.try_at, letter.failure = None, attempts.KILLED
            attempts.forget(subject)
        letter.save()
        return True


def _send(letter: Letter) -> None:
    try:
        (_send_by_smtp if settings.SMTP_URL else _put_in_folder)(letter)
    except (OSError, ValueError) as error:
        log.warning("Letter %s was not sent: %r", letter.pk, error)
        pause = min(timedelta(seconds=10 * letter.attempts**2), LONGEST_PAUSE)
        is_final = _is_final(error) or letter.attempts >= MOST_ATTEMPTS
        letter.try_at = None if is_final else clock.real_now() + pause
        letter.failure = printable(_failure_text(error), 300)
    else:
        letter.sent_at, letter.try_at, letter.message = clock.real_now(), None, b""


def _reply(error: Exception) -> tuple[int, bytes | str] | None:
    if isinstance(error, smtplib.SMTPRecipientsRefused):
        return max(error.recipients.values(), default=None)
    if isinstance(error, smtplib.SMTPResponseException):
        return error.smtp_code, error.smtp_error
    return None


def _failure_text(error: Exception) -> str:
    if (reply := _reply(error)) is None:
        return repr(error)
    code, text = reply
    return f"{code} {text.decode(errors='replace') if isinstance(text, bytes) else text}"


def _is_final(error: Exception) -> bool:
    """Checks whether trying again cannot help. Staff can still ask for another try."""
    if reply := _reply(error):
        return reply[0] >= 500
    return isinstance(error, UnicodeError | smtplib.SMTPNotSupportedError)


def _put_in_folder(letter: Letter) -> None:
    folder = settings.DATA_FOLDER / "mail"
    folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    write_private(folder / f"{letter.pk:08}.eml", bytes(letter.message))


def _send_by_smtp(letter: Letter) -> None:
    server = Server.from_url(settings.SMTP_URL)
    smtp = (
        smtplib.SMTP_SSL(server.host, server.port, timeout=TIMEOUT_SECONDS, context=server.context)
        if server.tls
        else smtplib.SMTP(server.host, server.port, timeout=TIMEOUT_SECONDS)
    )
    with closing(smtp):
        if server.starttls:
            smtp.starttls(context=server.context)
        if server.user:
            _sign_in(smtp, server)
        recipient = ascii_address(letter.recipient)
        options = () if recipient.isascii() else ("SMTPUTF8",)
        smtp.sendmail(_sender()[1], [recipient], bytes(letter.message), options)
        # The letter is delivered by now: a failed goodbye must not send it again.
        with suppress(OSError):
            smtp.quit()


def _sign_in(smtp: smtplib.SMTP, server: Server) -> None:
    if server.has_ascii_login:
        smtp.login(server.user, server.password)
        return
    smtp.ehlo_or_helo_if_needed()
    code, reply = smtp.docmd("AUTH", f"PLAIN {b64encode(server.plain_login).decode()}")
    if code != _SIGNED_IN:
        raise smtplib.SMTPAuthenticationError(code, reply)


DUTY = Duty("outgoing mail", send_next, interval_seconds=5, pending=lambda: _waiting().exists())
