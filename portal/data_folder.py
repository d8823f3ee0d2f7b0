"""The data folder of an installation. Settings read it, so it imports nothing from Django."""

import fcntl
import json
import os
import secrets
from collections.abc import Iterator
from contextlib import contextmanager
from enum import StrEnum
from pathlib import Path
from typing import Any

DEFAULT = "cabinet-data"
_SECRETS = ("SECRET_KEY", "KEY_PASSWORD", "DATABASE_PASSWORD", "PROXY_SECRET")


class StartError(Exception):
    """Something that the person who starts the portal can mend. The message says how."""


class Mode(StrEnum):
    """What an installation is: real, a sandbox, or a sandbox with a month of history."""

    REAL = "real"
    SANDBOX = "sandbox"
    DEMO = "demo"


def write_private(path: Path, content: bytes) -> None:
    """Writes a whole file or nothing, readable by its owner only."""
    draft = path.with_name(path.name + ".new")
    draft.unlink(missing_ok=True)
    with open(draft, "xb", opener=lambda name, flags: os.open(name, flags, 0o600)) as file:
        file.write(content)
        file.flush()
        os.fsync(file.fileno())
    draft.replace(path)


class DataFolder:
    """The folder that holds an installation's database, secrets, logs and small JSON files."""

    def __init__(self, path: str | Path) -> None:
        self.path = Path(path).resolve()

    def read(self, name: str) -> dict[str, Any]:
        """Returns the content of the JSON file with this name, or {} if it cannot be opened."""
        try:
            return dict(json.loads((self.path / f"{name}.json").read_bytes()))
        except (FileNotFoundError, NotADirectoryError, PermissionError):
            return {}

    def write(self, name: str, content: dict[str, Any]) -> None:
        write_private(self.path / f"{name}.json", json.dumps(content, indent=2).encode())

    def settings(self) -> dict[str, str]:
        """Returns the `CABINET_*` values that the folder supplies.

        The environment overrides them.
        """
        return {**self.read("installation"), **self.read("secrets"), **self.read("services")}

    @contextmanager
    def locked(self) -> Iterator[None]:
        """Creates the folder if need be, and keeps any other portal from starting on it."""
        try:
            self.path.mkdir(mode=0o700, parents=True, exist_ok=True)
            lock = (self.path / "lock").open("a+")
        except OSError as error:
            raise StartError(f"Cannot use {self.path} as the data folder: {error}") from None
        with lock:
            try:
                fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                lock.seek(0)
                raise StartError(
                    f"The portal is already running on the folder {self.path} "
                    f"(process {lock.read()}). Stop it, or choose another folder with --data."
                ) from None
            lock.truncate(0)
            lock.write(str(os.getpid()))
            lock.flush()
            yield

    def settle(self, mode: Mode) -> None:
        """Records the mode and creates any missing secrets.

        It refuses to turn a real installation into a sandbox, or a sandbox into a real one.
        """
        was = self.read("installation").get("CABINET_MODE")
        if was == Mode.REAL and mode != Mode.REAL:
            raise StartError(
                f"{self.path} holds a real installation, which cannot become a sandbox. "
                "Choose another folder with --data."
            )
        if was not in (None, Mode.REAL) and mode == Mode.REAL:
            raise StartError(
                f"{self.path} holds a sandbox. Start it with --{was}, "
                "or choose another folder for a real installation with --data."
            )
        known = self.read("secrets")
        if missing := {f"CABINET_{name}" for name in _SECRETS} - set(known):
            self.write("secrets", known | {name: secrets.token_urlsafe(48) for name in missing})
        self.write("installation", {"CABINET_MODE": mode})
