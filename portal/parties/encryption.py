"""Encrypts small secrets for the database, with the password that protects the portal's keys."""

import os
from base64 import b64decode, b64encode

from cryptography.hazmat.primitives.ciphers.aead import AESGCM
from django.conf import settings
from django.utils.crypto import salted_hmac

_MARK, _NONCE_BYTES = "aes:", 12


def _keyed(purpose: str, text: str = "") -> bytes:
    return salted_hmac(purpose, text, settings.KEY_PASSWORD, algorithm="sha256").digest()


def encrypt(secret: bytes) -> str:
    nonce = os.urandom(_NONCE_BYTES)
    return _MARK + b64encode(nonce + AESGCM(_keyed("seal")).encrypt(nonce, secret, None)).decode()


def is_encrypted(text: str) -> bool:
    return text.startswith(_MARK)


def decrypt(text: str) -> bytes:
    sealed = b64decode(text.removeprefix(_MARK))
    return AESGCM(_keyed("seal")).decrypt(sealed[:_NONCE_BYTES], sealed[_NONCE_BYTES:], None)


def digest(code: str) -> str:
    """Returns a keyed digest, of 16 characters, of a code too short for a plain digest to hide."""
    return b64encode(_keyed("code", code)[:12]).decode()
