"""Real mail servers on loopback: Dovecot for IMAP and aiosmtpd for SMTP."""

import grp
import imaplib
import os
import pwd
import socket
import subprocess
import tempfile
import uuid
from contextlib import contextmanager
from email import message_from_bytes, policy
from pathlib import Path

import pytest
from aiosmtpd.controller import Controller

from tests.support.programs import free_port, require
from tests.support.running import eventually

DOVECOT = """
base_dir = {folder}/run
state_dir = {folder}/state
log_path = {folder}/log
protocols = imap
listen = 127.0.0.1
ssl = no
disable_plaintext_auth = no
default_internal_user = {user}
default_internal_group = {group}
default_login_user = {user}
first_valid_uid = 1
mail_location = maildir:{folder}/mail/%u
passdb {{
  driver = static
  args = password=secret
}}
userdb {{
  driver = static
  args = uid={user} gid={group} home={folder}/mail/%u
}}
service anvil {{
  chroot =
}}
service imap-login {{
  chroot =
  inet_listener imap {{
    port = {port}
  }}
}}
"""


@pytest.fixture(scope="session")
def dovecot():
    program, port = require("dovecot", "dovecot-imapd"), free_port()
    user = pwd.getpwnam("nobody") if os.geteuid() == 0 else pwd.getpwuid(os.geteuid())
    with tempfile.TemporaryDirectory(dir="/tmp") as folder:
        os.chown(folder, user.pw_uid, -1)
        names = {"user": user.pw_name, "group": grp.getgrgid(user.pw_gid).gr_name}
        (config := Path(folder, "config")).write_text(
            DOVECOT.format(folder=folder, port=port, **names)
        )
        with subprocess.Popen([program, "-F", "-c", config]) as server:
            try:
                eventually(lambda: socket.socket().connect_ex(("127.0.0.1", port)) == 0, 10)
                yield port
            finally:
                server.terminate()


@pytest.fixture
def deliver(db, dovecot, settings):
    """Puts a message into a mailbox of this test's own."""
    user = uuid.uuid4().hex
    settings.IMAP_URL = f"imap://{user}:secret@127.0.0.1:{dovecot}"

    def deliver(message, folder="INBOX"):
        with imaplib.IMAP4("127.0.0.1", dovecot) as imap:
            imap.login(user, "secret")
            imap.create(folder)
            assert imap.append(folder, None, None, bytes(message))[0] == "OK"

    return deliver


class Smtp:
    def __init__(self):
        self.port, self.letters, self.recipients, self.reply = free_port(), [], [], None

    async def handle_DATA(self, server, session, envelope):  # noqa: N802
        if self.reply:
            return self.reply
        self.recipients += envelope.rcpt_tos
        self.letters.append(message_from_bytes(envelope.content, policy=policy.default))
        return "250 OK"

    @contextmanager
    def running(self, **options):
        controller = Controller(self, "127.0.0.1", self.port, **options)
        controller.start()
        try:
            yield self.letters
        finally:
            controller.stop()


@pytest.fixture
def smtp(settings):
    server = Smtp()
    settings.SMTP_URL = f"smtp://127.0.0.1:{server.port}"
    return server
