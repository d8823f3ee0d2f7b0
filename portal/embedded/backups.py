"""A backup is one tar file: a dump of the database, the secrets that open its keys, and files."""

import json
import os
import shutil
import tarfile
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import IO, Any

import psycopg

from portal.crypto.certificates import PrivateKey
from portal.crypto.libcrypto import CryptoError
from portal.data_folder import DataFolder, Mode, StartError, write_private
from portal.embedded import dumps, postgres
from portal.embedded.processes import Supervisor
from portal.embedded.runtime import runtime_folder

VERSION = 1
_DUMP, _MANIFEST, _FOLDERS = "database.dump", "backup.json", ("sandbox", "digests")


@contextmanager
def _database(folder: DataFolder) -> Iterator[str]:
    """Yields the URL of the folder's database, and runs it meanwhile if it is not running."""
    with ExitStack() as stack:
        if url := os.environ.get("CABINET_DATABASE_URL"):
            yield url
            return
        try:
            stack.enter_context(folder.locked())
        except StartError:
            if not (url := folder.settings().get("CABINET_DATABASE_URL")):
                raise
            yield url
            return
        supervisor = Supervisor(folder)
        supervisor.end_leftovers()
        server = postgres.Postgres(folder, stack.enter_context(runtime_folder(folder)))
        stack.callback(supervisor.stop)
        supervisor.start(service := server.service())
        service.wait_until(server.ready)
        yield server.url()


def _require_the_keys_open(url: str, password: str) -> None:
    with psycopg.connect(url) as connection:
        if connection.execute("SELECT WHERE to_regclass('crypto_portalkey') IS NULL").rowcount:
            return
        keys = connection.execute("SELECT encrypted_key FROM crypto_portalkey WHERE is_current")
        try:
            for (key,) in keys:
                PrivateKey.from_pem(key, password)
        except CryptoError:
            raise StartError(
                "CABINET_KEY_PASSWORD does not open the portal's key, so this backup could not "
                "be started. A GOST key also needs libengine-gost-openssl."
            ) from None


def back_up(folder: DataFolder, target: Path, secrets: Mapping[str, str], mode: str) -> None:
    """Writes a backup to a new file, which appears only when it is complete."""
    if not (folder.read("installation") or os.environ.get("CABINET_DATABASE_URL")):
        raise StartError(f"{folder.path} holds no installation. Name its folder with --data.")
    if target.exists():
        raise StartError(f"{target} exists already. Choose another name.")
    with TemporaryDirectory(dir=target.parent) as name, _database(folder) as url:
        scratch = Path(name)
        _require_the_keys_open(url, secrets.get("CABINET_KEY_PASSWORD", ""))
        # Listed before the dump, so that no digest speaks of entries that the dump lacks.
        files = [path for each in _FOLDERS for path in sorted((folder.path / each).glob("*"))]
        dumps.dump(url, scratch / _DUMP)
        manifest = {"version": VERSION, "mode": mode, "secrets": secrets}
        write_private(scratch / _MANIFEST, json.dumps(manifest).encode())
        (draft := scratch / "backup").touch(0o600)
        with draft.open("wb") as out:
            with tarfile.open(fileobj=out, mode="w") as archive:
                for each in (_MANIFEST, _DUMP):
                    archive.add(scratch / each, each)
                for path in files:
                    archive.add(path, str(path.relative_to(folder.path)))
            out.flush()
            os.fsync(out.fileno())
        draft.replace(target)


def restore(source: Path, folder: DataFolder) -> Mode:
    """Restores a backup into an empty folder, and returns the installation's mode."""
    if folder.path.exists() and any(folder.path.iterdir()):
        raise StartError(f"{folder.path} is not empty. Restore into a new folder with --data.")
    try:
        with tarfile.open(source) as archive:
            manifest = json.loads(_member(archive, _MANIFEST).read())
            if manifest["version"] > VERSION:
                raise StartError("This backup was made by a newer release.")
            folder.path.mkdir(mode=0o700, parents=True, exist_ok=True)
            with TemporaryDirectory(dir=folder.path) as name:
                with (dump := Path(name, _DUMP)).open("wb") as out:
                    shutil.copyfileobj(_member(archive, _DUMP), out)
                return _fill(folder, archive, manifest, dump)
    except BaseException as error:
        # The folder was empty, so nothing but our own half-made work is removed.
        shutil.rmtree(folder.path, ignore_errors=True)
        if isinstance(error, OSError | tarfile.TarError | KeyError | ValueError):
            raise StartError(f"{source} cannot be read as a backup: {error}") from None
        raise


def _member(archive: tarfile.TarFile, name: str) -> IO[bytes]:
    if (found := archive.extractfile(name)) is None:
        raise KeyError(name)
    return found


def _fill(
    folder: DataFolder, archive: tarfile.TarFile, manifest: Mapping[str, Any], dump: Path
) -> Mode:
    folder.write("secrets", {name: value for name, value in manifest["secrets"].items() if value})
    folder.settle(mode := Mode(manifest["mode"]))
    for member in archive:
        parent, _, name = member.name.partition("/")
        if parent in _FOLDERS and member.isfile() and name == Path(name).name:
            (folder.path / parent).mkdir(mode=0o700, exist_ok=True)
            write_private(folder.path / parent / name, _member(archive, member.name).read())
    with _database(folder) as url:
        dumps.load(dump, url)
    return mode
