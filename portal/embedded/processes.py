"""Child processes that are restarted when they die, and that do not outlive us."""

import ctypes
import os
import signal
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import chain
from pathlib import Path
from typing import Any

import psutil

from portal.data_folder import DataFolder, StartError
from portal.embedded import logs

START_SECONDS = 120
STOP_SECONDS = 8
RESTART_PAUSE_SECONDS = 1
_PR_SET_PDEATHSIG = 1
_prctl = ctypes.CDLL(None).prctl if sys.platform == "linux" else None


@dataclass
class Service:
    """One child process, with its command, its log and the signal that stops it."""

    name: str
    command: Sequence[str | Path]
    log: Path
    stop_signal: signal.Signals = signal.SIGTERM
    options: dict[str, Any] = field(default_factory=dict)
    before_start: Callable[[], None] = lambda: None
    process: subprocess.Popen[bytes] | None = None
    started: float = 0

    def start(self) -> None:
        self.before_start()
        self.log.parent.mkdir(mode=0o700, exist_ok=True)
        with self.log.open("ab") as log:
            # A session of its own keeps Ctrl-C for us, so that services stop in order.
            self.process = subprocess.Popen(
                self.command,
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                start_new_session=True,
                preexec_fn=self._die_with_parent,
                **self.options,
            )
        self.started = time.monotonic()

    def _die_with_parent(self) -> None:
        if _prctl:
            _prctl(_PR_SET_PDEATHSIG, int(self.stop_signal))

    @property
    def running(self) -> bool:
        return self.process is not None and self.process.poll() is None

    def wait_until(self, ready: Callable[[], bool]) -> None:
        deadline = time.monotonic() + START_SECONDS
        while not ready():
            if not self.running or time.monotonic() > deadline:
                tail = self.log.read_text(errors="replace")[-2000:]
                raise StartError(f"{self.name} did not start. The end of {self.log}:\n{tail}")
            time.sleep(0.05)

    def ask_to_stop(self) -> None:
        if self.process:
            self.process.send_signal(self.stop_signal)

    def end(self, patience: float = STOP_SECONDS) -> None:
        """Waits for the process, then kills whatever is left of its group."""
        if self.process is None:
            return
        with suppress(subprocess.TimeoutExpired):
            self.process.wait(patience)
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(self.process.pid, signal.SIGKILL)
        self.process.wait()
        self.process = None


class Supervisor:
    """Starts services in stages, restarts those that die, and stops the stages in reverse order."""

    def __init__(self, folder: DataFolder) -> None:
        self.folder = folder
        self.stages: list[Sequence[Service]] = []
        self._recorded: dict[str, float] = {}

    def start(self, *services: Service) -> None:
        self.stages.append(services)
        for service in services:
            service.start()
        self._record()

    def restart_the_dead(self) -> list[Service]:
        dead = [
            service
            for stage in self.stages
            for service in stage
            if not service.running and time.monotonic() > service.started + RESTART_PAUSE_SECONDS
        ]
        for service in dead:
            service.end()
            service.start()
        self._record()
        return dead

    def rotate_logs(self) -> None:
        for service in chain.from_iterable(self.stages):
            logs.rotate(service.log)

    def stop(self) -> None:
        while self.stages:
            stage = self.stages.pop()
            for service in stage:
                service.ask_to_stop()
            deadline = time.monotonic() + STOP_SECONDS
            for service in stage:
                service.end(max(0, deadline - time.monotonic()))

    def _record(self) -> None:
        """Writes down our child processes, so that the next start can end any that are left."""
        found = {}
        for child in psutil.Process().children(recursive=True):
            with suppress(psutil.Error):
                found[str(child.pid)] = child.create_time()
        if found != self._recorded:
            self.folder.write("processes", {str(self.folder.path): found})
            self._recorded = found

    def end_leftovers(self) -> None:
        """Ends what an earlier start on this folder left behind when it was killed."""
        leftovers = []
        # They are listed under the folder's path, so that a copy of a running portal's folder does
        # not end that portal's processes.
        for pid, created in self.folder.read("processes").get(str(self.folder.path), {}).items():
            with suppress(psutil.Error):
                process = psutil.Process(int(pid))
                if process.create_time() == created:
                    process.kill()
                    leftovers.append(process)
        deadline = time.monotonic() + STOP_SECONDS
        while any(map(_alive, leftovers)) and time.monotonic() < deadline:
            time.sleep(0.05)


def _alive(process: psutil.Process) -> bool:
    with suppress(psutil.Error):
        return process.status() != psutil.STATUS_ZOMBIE
    return False
