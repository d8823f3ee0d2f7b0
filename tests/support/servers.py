"""Debian's PostgreSQL, PgBouncer and Redis, each on loopback for as long as an `ExitStack`."""

import os
import shutil
import socket
import subprocess
import tempfile
from dataclasses import dataclass
from pathlib import Path

import psycopg
import pytest

from tests.support import signing
from tests.support.programs import free_port, require
from tests.support.running import eventually

_AS_NOBODY = {"cwd": "/", **({"user": "nobody"} if os.geteuid() == 0 else {})}


def start(stack, command, **options):
    process = stack.enter_context(subprocess.Popen(command, **options))
    stack.callback(process.terminate)
    return process


def listens(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


def _home(stack):
    """A folder with `tls.pem`, the key and certificate of localhost."""
    home = Path(stack.enter_context(tempfile.TemporaryDirectory()))
    command = "req -x509 -newkey rsa:2048 -nodes -keyout - -subj /CN=localhost"
    (home / "tls.pem").touch(0o600)
    (home / "tls.pem").write_bytes(
        signing.openssl(f"{command} -addext subjectAltName=DNS:localhost")
    )
    for each in (home, home / "tls.pem") if "user" in _AS_NOBODY else ():
        shutil.chown(each, "nobody")
    return home


@dataclass
class Postgres:
    port: int
    certificate: Path

    def url(self, database="postgres", user="cabinet", port=None):
        return f"postgresql://{user}@localhost:{port or self.port}/{database}"

    def run(self, *statements, database="postgres"):
        with psycopg.connect(self.url(database), autocommit=True) as connection:
            for each in statements:
                connection.execute(each)


def debians_postgres(stack):
    programs = max(Path("/usr/lib/postgresql").glob("*/bin"), default=None)
    if programs is None:
        pytest.skip("PostgreSQL is not installed (Debian package postgresql)")
    home, port = _home(stack), str(free_port())
    options = ("-U", "cabinet", "-E", "UTF8", "--locale=C.UTF-8", "--auth=trust", "--no-sync")
    subprocess.run([programs / "initdb", "-D", home / "data", *options], check=True, **_AS_NOBODY)
    tls = ("--ssl=on", f"--ssl_cert_file={home}/tls.pem", f"--ssl_key_file={home}/tls.pem")
    places = ("-D", home / "data", "-h", "127.0.0.1", "-p", port, "-k", home)
    start(stack, [programs / "postgres", *places, "-F", *tls], **_AS_NOBODY)
    ready = [programs / "pg_isready", "-h", home, "-p", port]
    eventually(lambda: subprocess.run(ready).returncode == 0)
    return Postgres(int(port), home / "tls.pem")


def pgbouncer(stack, postgres):
    """Its port. Each transaction gets another server connection, to show any reliance on one."""
    program, home, port = require("pgbouncer", "pgbouncer"), _home(stack), free_port()
    (home / "ini").write_text(
        f"[databases]\n* = host=127.0.0.1 port={postgres.port} user=cabinet\n[pgbouncer]\n"
        f"listen_addr = 127.0.0.1\nlisten_port = {port}\nunix_socket_dir =\nauth_type = any\n"
        "pool_mode = transaction\nserver_round_robin = 1\nmin_pool_size = 4\n"
    )
    start(stack, [program, "--quiet", home / "ini"], **_AS_NOBODY)
    eventually(lambda: listens(port), 10)
    return port


def redis_with_tls(stack):
    """Its port and its certificate."""
    program, home, port = require("redis-server", "redis-server"), _home(stack), free_port()
    files = [each for name in ("cert", "key") for each in (f"--tls-{name}-file", home / "tls.pem")]
    places = ("--bind", "127.0.0.1", "--port", "0", "--tls-port", str(port))
    start(stack, [program, *places, *files, "--tls-auth-clients", "no", "--save", ""], cwd=home)
    eventually(lambda: listens(port), 10)
    return port, home / "tls.pem"
