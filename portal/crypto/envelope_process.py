"""The helper process of `envelope_client`."""

import os
import resource
import signal
import sys
from functools import lru_cache
from multiprocessing.connection import Connection

import orjson

from portal.crypto import certificates, cms, libcrypto
from portal.crypto.certificates import Identity, PrivateKey
from portal.crypto.envelope_client import OPENED, REFUSED
from portal.crypto.libcrypto import CryptoError

SECONDS = 60
_CALLER_LEFT = 3


@lru_cache(maxsize=64)
def _unpacked(certificate: str, key: str) -> Identity:
    return Identity(
        certificates.load(bytes.fromhex(certificate)), PrivateKey.from_pem(key.encode())
    )


def _open_until_one_fails(channel: Connection) -> int:
    while True:
        try:
            keys, envelope = channel.recv_bytes(), channel.recv_bytes()
        except (EOFError, OSError):
            return _CALLER_LEFT
        signal.alarm(SECONDS)
        for key in orjson.loads(keys):
            try:
                content = cms.Message(envelope).decrypt(_unpacked(*key))
            except CryptoError:
                continue
            break
        else:
            return 0
        signal.alarm(0)
        channel.send_bytes(OPENED + content)


def main() -> None:
    # A core dump would hold the keys.
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    libcrypto.api()
    channel = Connection(sys.stdin.fileno())
    while True:
        if not (child := os.fork()):
            os._exit(_open_until_one_fails(channel))
        # Killed from outside, the child may have had no request to answer. The caller starts anew.
        status = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
        if status in (_CALLER_LEFT, -signal.SIGKILL, -signal.SIGTERM):
            return
        channel.send_bytes(REFUSED)


if __name__ == "__main__":
    main()
