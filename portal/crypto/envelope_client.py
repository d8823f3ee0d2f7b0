"""Opens envelopes in another process.

Anyone may send an envelope, and a malformed one can crash the GOST engine or damage its memory in
many ways. So the portal's own processes never decrypt. A helper keeps a child that does, and
replaces the child after every envelope that did not open.
"""

import os
import subprocess
import sys
from collections import deque
from collections.abc import Sequence
from functools import lru_cache
from multiprocessing.connection import Pipe
from threading import BoundedSemaphore

import orjson

from portal.crypto.certificates import Identity
from portal.crypto.libcrypto import CryptoError

MOST_HELPERS = 3
OPENED, REFUSED = b"+", b"-"


class _Helper:
    """One helper process, with the pipe to it."""

    def __init__(self) -> None:
        self._channel, theirs = Pipe()
        with theirs:
            self._process = subprocess.Popen(
                [sys.executable, "-P", "-m", "portal.crypto.envelope_process"],
                stdin=theirs.fileno(),
                start_new_session=True,
            )

    def ask(self, keys: bytes, envelope: bytes) -> bytes:
        try:
            self._channel.send_bytes(keys)
            self._channel.send_bytes(envelope)
            return self._channel.recv_bytes()
        except BaseException:
            self._channel.close()
            self._process.kill()
            self._process.wait()
            raise


_idle, _turns = deque[_Helper](), BoundedSemaphore(MOST_HELPERS)
os.register_at_fork(after_in_child=_idle.clear)


def decrypt(envelope: bytes, recipients: Sequence[Identity]) -> bytes:
    keys = orjson.dumps([_packed(each) for each in recipients])
    with _turns:
        try:
            reply = (helper := _idle.pop()).ask(keys, envelope)
        except (IndexError, EOFError, OSError):
            # None is idle, or someone has killed the one that was.
            reply = (helper := _Helper()).ask(keys, envelope)
        _idle.append(helper)
    if not reply.startswith(OPENED):
        raise CryptoError("no key of ours opens this envelope")
    return reply[1:]


@lru_cache(maxsize=64)
def _packed(identity: Identity) -> tuple[str, str]:
    return identity.certificate.der.hex(), identity.key.to_pem().decode()
