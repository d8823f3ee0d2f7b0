"""Starts everything in order, keeps it running, and stops it on a signal."""

import argparse
import http.client
import os
import signal
import socket
import sys
import time
from collections.abc import Sequence
from contextlib import ExitStack, closing, suppress
from datetime import datetime
from importlib import import_module
from pathlib import Path
from threading import Event

import django
from django.conf import settings
from django.core.management import CommandError, call_command
from django.db import OperationalError, connections

from portal.data_folder import DEFAULT, DataFolder, Mode, StartError
from portal.embedded import redis
from portal.embedded.postgres import Postgres
from portal.embedded.processes import Service, Supervisor
from portal.embedded.runtime import runtime_folder
from portal.formats.values.time_zone import MOSCOW

HOST = "127.0.0.1"
PROCESSES = str(min(os.cpu_count() or 1, 4))
WEB_THREADS = "8"

_stopping = Event()


def main(arguments: Sequence[str]) -> None:
    options = _parse(arguments)
    for stop in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        signal.signal(stop, _interrupt)
    try:
        with ExitStack() as stack:
            _run(options, stack)
    except KeyboardInterrupt:
        print("Stopped.", flush=True)
    except (StartError, CommandError) as error:
        sys.exit(f"cabinet: {error}")
    except OperationalError as error:
        sys.exit(f"cabinet: Cannot use the database. Check CABINET_DATABASE_URL.\n{error}")


def _interrupt(*_: object) -> None:
    for stop in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        signal.signal(stop, signal.SIG_IGN)
    _stopping.set()
    raise KeyboardInterrupt


def _parse(arguments: Sequence[str]) -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        prog="cabinet up", description="Run the database, broker, workers and web server."
    )
    data = os.environ.get("CABINET_DATA", DEFAULT)
    parser.add_argument("--data", metavar="DIR", default=data, help="default: %(default)s")
    parser.add_argument("--port", metavar="N", type=port, default=8000, help="default: 8000")
    modes = parser.add_mutually_exclusive_group()
    for mode, help in (
        (Mode.SANDBOX, "a training installation with fictional organisations"),
        (Mode.DEMO, "a sandbox with a month of history"),
    ):
        modes.add_argument(f"--{mode}", dest="mode", action="store_const", const=mode, help=help)
    parser.add_argument(
        "--clock", metavar="TIME", type=moment, help="stop a new sandbox's clock at this ISO time"
    )
    parser.add_argument(
        "--suite", choices=("rsa", "gost"), default="rsa", help="algorithm of the first keys"
    )
    parser.add_argument(
        "--dev", action="store_true", help="reload when the code changes, and show debug pages"
    )
    parser.set_defaults(mode=Mode.REAL)
    options = parser.parse_args(arguments)
    if options.clock and options.mode == Mode.REAL:
        parser.error("--clock needs --sandbox or --demo: a real installation keeps real time")
    if options.dev and options.mode == Mode.REAL:
        parser.error("--dev needs --sandbox or --demo: debug pages show code and settings")
    return options


def port(text: str) -> int:
    if not 0 < int(text) < 65536:
        raise ValueError(text)
    return int(text)


def moment(text: str) -> datetime:
    parsed = datetime.fromisoformat(text)
    return parsed if parsed.tzinfo else parsed.replace(tzinfo=MOSCOW)


def _run(options: argparse.Namespace, stack: ExitStack) -> None:
    folder = DataFolder(options.data)
    stack.enter_context(folder.locked())
    supervisor = Supervisor(folder)
    supervisor.end_leftovers()
    _require_free(options.port)
    folder.settle(options.mode)
    runtime = stack.enter_context(runtime_folder(folder))
    stack.callback((folder.path / "services.json").unlink, missing_ok=True)
    stack.callback(supervisor.stop)

    print(f"Starting in {folder.path}", flush=True)
    address = f"http://{HOST}:{options.port}"
    services = _start_stores(supervisor, folder, runtime)
    folder.write("services", {**services, "CABINET_PUBLIC_URL": address})
    os.environ.update(CABINET_DATA=str(folder.path), CABINET_MODE=options.mode)
    django.setup()
    call_command("install", suite=options.suite, clock=options.clock, was_down=True)

    if options.dev:
        os.environ["CABINET_DEBUG"] = "1"
    processes = 1 if options.dev else int(PROCESSES)
    code = _code_times() if options.dev else {}
    web, workers = _web_server(folder, options.port, processes), _workers(folder, processes)
    supervisor.start(web, *workers)
    web.wait_until(lambda: _healthy(options.port))
    call_command("welcome", address)
    connections.close_all()
    sys.stdout.flush()
    # Python swallows an interruption that comes while it forks, so the flag is watched as well.
    while not _stopping.is_set():
        time.sleep(0.5)
        if options.dev and (changed := _code_times()) != code:
            code = changed
            print("The code changed: reloading.", flush=True)
            _restart([web, *workers])
        for service in supervisor.restart_the_dead():
            print(f"{service.name} stopped and was started again; see {service.log}", flush=True)
        try:
            supervisor.rotate_logs()
        except OSError as error:
            print(f"The logs were not rotated: {error}", flush=True)


def _code_times() -> dict[Path, float]:
    """When each Python file of the project was last written."""
    times = {}
    for package in ("portal", *settings.REGULATIONS):
        for path in Path(import_module(package).__path__[0]).rglob("*.py"):
            # An editor may remove a file for a moment while it saves.
            with suppress(FileNotFoundError):
                times[path] = path.stat().st_mtime
    return times


def _restart(services: Sequence[Service]) -> None:
    for service in services:
        service.ask_to_stop()
    for service in services:
        service.end()
        service.start()


def _require_free(port: int) -> None:
    try:
        socket.create_server((HOST, port)).close()
    except OSError as error:
        raise StartError(
            f"Port {port} cannot be used: {os.strerror(error.errno or 0).lower()}. "
            "Choose another with --port."
        ) from None


def _start_stores(supervisor: Supervisor, folder: DataFolder, runtime: Path) -> dict[str, str]:
    urls = {}
    if not os.environ.get("CABINET_DATABASE_URL"):
        postgres = Postgres(folder, runtime)
        supervisor.start(service := postgres.service())
        service.wait_until(postgres.ready)
        urls["CABINET_DATABASE_URL"] = postgres.url()
    if not os.environ.get("CABINET_REDIS_URL") and (server := redis.find_server()):
        broker = redis.Redis(server, folder, runtime)
        supervisor.start(broker.service)
        broker.service.wait_until(broker.ready)
        urls["CABINET_REDIS_URL"] = broker.url
    return urls


def _python(folder: DataFolder, name: str, command: str) -> Service:
    # -P: a folder called `portal` in the current directory must not stand in for ours.
    log = folder.path / "logs" / f"{name}.log"
    return Service(f"The {name}", [sys.executable, "-P", "-m", *command.split()], log)


def _web_server(folder: DataFolder, port: int, processes: int) -> Service:
    return _python(
        folder,
        "server",
        "granian portal.wsgi:create_application --factory --interface wsgi "
        f"--host {HOST} --port {port} "
        f"--workers {processes} --blocking-threads {WEB_THREADS} --no-ws "
        "--respawn-failed-workers --workers-kill-timeout 3",
    )


def _workers(folder: DataFolder, processes: int) -> list[Service]:
    scheduler = _python(folder, "scheduler", "portal scheduler")
    if not (os.environ.get("CABINET_REDIS_URL") or "CABINET_REDIS_URL" in folder.settings()):
        return [scheduler]
    return [scheduler, _python(folder, "worker", worker_command(processes))]


def worker_command(processes: int) -> str:
    return (
        f"celery --app portal.celery worker --concurrency {processes} "
        "--without-gossip --without-mingle --without-heartbeat"
    )


def _healthy(port: int) -> bool:
    with closing(http.client.HTTPConnection(HOST, port, timeout=10)) as connection:
        try:
            connection.request("GET", "/healthz?web")
            return connection.getresponse().status == 200
        except OSError:
            return False
