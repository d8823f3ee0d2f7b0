"""Writing letters, and sending them by SMTP or, with no server set, into a folder."""

import logging
import smtplib
from collections.abc import Mapping
from contextlib import closing, suppress
from datetime import timedelta
from email import policy, utils
from email.message import EmailMessage
from typing import Any

from django.conf import settings
from django.db import transaction
from django.db.models import QuerySet
from django.template.loader import render_to_string

from portal.embedded.folder import write_private
from portal.formats.problems import printable
from portal.mail.models import Letter
from portal.mail.servers import TIMEOUT_SECONDS, Server
from portal.web.downloads import media_type, safe_name
from portal.workdays import clock, duties

log = logging.getLogger(__name__)

LONGEST_PAUSE = timedelta(hours=1)


def write(
    recipient: str,
    subject: str,
    template: str,
    context: Mapping[str, Any],
    attachments: Mapping[str, bytes] | None = None,
    in_reply_to: str | None = None,
) -> Letter:
    subject = printable(" ".join(subject.split()), 250)
    sender = utils.parseaddr(settings.DEFAULT_FROM_EMAIL)[1]
    message = EmailMessage(policy.SMTP.clone(cte_type="7bit"))
    message["From"], message["To"] = settings.DEFAULT_FROM_EMAIL, recipient
    # An encoded word in a person's text would be decoded here, line breaks and all.
    message["Subject"] = ("[Учебный стенд] " if settings.SANDBOX else "") + subject.replace(
        "=?", "= ?"
    )
    message["Date"] = utils.format_datetime(clock.real_now())
    message["Message-ID"] = utils.make_msgid(domain=sender.partition("@")[2])
    # RFC 3834: tells other robots not to answer.
    message["Auto-Submitted"] = "auto-generated" if in_reply_to is None else "auto-replied"
    message["X-Auto-Response-Suppress"] = "All"
    if in_reply_to:
        message["In-Reply-To"] = message["References"] = in_reply_to
    frame = {"operator_name": settings.OPERATOR_NAME, "portal_url": settings.PUBLIC_URL}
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
    return Letter.objects.filter(sent_at=None, attempts__gt=0)


@transaction.atomic
def send_next() -> bool:
    letter = _waiting().order_by("try_at", "id").select_for_update(skip_locked=True).first()
    if letter is None:
        return False
    letter.attempts += 1
    try:
        (_send_by_smtp if settings.SMTP_URL else _put_in_folder)(letter)
    except (OSError, ValueError) as error:
        log.warning("Letter %s was not sent: %r", letter.pk, error)
        pause = min(timedelta(seconds=10 * letter.attempts**2), LONGEST_PAUSE)
        letter.try_at = None if _is_final(error) else clock.real_now() + pause
        letter.failure = printable(repr(error), 300)
    else:
        letter.sent_at, letter.try_at, letter.message = clock.real_now(), None, b""
    letter.save()
    return True


def _is_final(error: Exception) -> bool:
    refused = error.recipients.values() if isinstance(error, smtplib.SMTPRecipientsRefused) else ()
    return any(code >= 500 for code, _ in refused)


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
            smtp.login(server.user, server.password)
        sender = utils.parseaddr(settings.DEFAULT_FROM_EMAIL)[1]
        smtp.sendmail(sender, [letter.recipient], bytes(letter.message))
        # The letter is delivered by now: a failed goodbye must not send it again.
        with suppress(OSError):
            smtp.quit()


DUTY = duties.register("outgoing mail", send_next, every=5, pending=lambda: _waiting().exists())
