"""Dumps a database and loads it into another, of any version that the portal runs on."""

import os
import re
import subprocess
from collections.abc import Iterator
from itertools import takewhile
from pathlib import Path
from tempfile import TemporaryFile
from typing import Any

import psutil
import psycopg
from psycopg.conninfo import conninfo_to_dict, make_conninfo

from portal.data_folder import StartError
from portal.embedded import postgres

# These lines of a dump are skipped: what only a newer server or psql knows, and what may belong to
# the server's administrator.
_LEFT_OUT = (
    b"\\restrict ", b"\\unrestrict ", b"SET transaction_timeout ",
    b"CREATE EXTENSION ", b"COMMENT ON EXTENSION ", b"COMMENT ON SCHEMA ",
)  # fmt: skip
_TRIGRAMS = re.compile(rb"[^\s(]+(?=\.gin_trgm_ops\b)")
_TRIES_AT_A_SESSION = 5


def _program(name: str) -> list[str | Path]:
    return [postgres.package_folder() / "pginstall/bin" / name, "--no-owner", "--no-privileges"]


def _our_libpq() -> str:
    """Returns the path of the libpq that this process has loaded.

    The bundled programs' own libpq has no TLS. With this one they accept any URL that we do.
    """
    loaded = (Path(each.path) for each in psutil.Process().memory_maps())
    return next((str(each) for each in loaded if each.name.startswith("libpq")), "")


def _require_a_session(url: str) -> None:
    """Refuses a transaction pooler, where pg_dump would leave its settings on our connections."""
    query = "SELECT pg_backend_pid()"
    with psycopg.connect(url, autocommit=True) as ours, psycopg.connect(url) as other:
        for _ in range(_TRIES_AT_A_SESSION):
            before, theirs, after = (each.execute(query).fetchone() for each in (ours, other, ours))
            if before == theirs or before != after:
                raise StartError(
                    "CABINET_DATABASE_URL names a transaction pooler, which pg_dump cannot work "
                    "through. For a backup, set it to the address of PostgreSQL itself."
                )


def dump(url: str, target: Path) -> None:
    _require_a_session(url)
    where = conninfo_to_dict(url)
    # Other users can read a command line, but not an environment.
    env = os.environ | {"LD_PRELOAD": _our_libpq()}
    if password := where.pop("password", None):
        env["PGPASSWORD"] = str(password)
    options = ("--format=custom", "--file", target, "--dbname", make_conninfo("", **where))
    done = subprocess.run([*_program("pg_dump"), *options], env=env, capture_output=True, text=True)
    if done.returncode:
        raise StartError(f"pg_dump failed:\n{done.stderr[-2000:]}")


def load(source: Path, url: str) -> None:
    """Loads a dump into an empty database, in one transaction.

    pg_restore only writes the script and we run it, since pg_restore cannot load older servers.
    """
    command = [*_program("pg_restore"), "--file=-", source]
    try:
        with (
            psycopg.connect(url, prepare_threshold=None) as connection,
            TemporaryFile() as errors,
            subprocess.Popen(command, stdout=subprocess.PIPE, stderr=errors) as script,
        ):
            if connection.execute("SELECT FROM pg_tables WHERE schemaname = 'public'").rowcount:
                raise StartError("The database of CABINET_DATABASE_URL is not empty.")
            assert script.stdout is not None
            _run(iter(script.stdout), connection)
            if script.wait():
                errors.seek(0)
                raise StartError(f"pg_restore failed:\n{errors.read().decode()[-2000:]}")
    except psycopg.Error as error:
        raise StartError(f"The database refused the backup:\n{error}") from None


def _run(script: Iterator[bytes], connection: psycopg.Connection[Any]) -> None:
    cursor, statements = connection.cursor(), list[bytes]()
    cursor.execute("CREATE EXTENSION IF NOT EXISTS pg_trgm")
    cursor.execute(
        "SELECT extnamespace::regnamespace::text FROM pg_extension WHERE extname = 'pg_trgm'"
    )
    ((schema,),) = cursor.fetchall()
    for line in script:
        if line.startswith(b"COPY "):
            cursor.execute(b"".join(statements))
            statements = []
            with cursor.copy(line) as copy:
                for row in takewhile(b"\\.\n".__ne__, script):
                    copy.write(row)
        elif not line.startswith(_LEFT_OUT):
            line = line.replace(b"CREATE SCHEMA ", b"CREATE SCHEMA IF NOT EXISTS ")
            statements.append(_TRIGRAMS.sub(schema.encode(), line))
    # A pooler would hand the script's settings on to other clients.
    cursor.execute(b"".join([*statements, b"RESET ALL"]))
