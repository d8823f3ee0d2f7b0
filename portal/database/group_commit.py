"""Threads of one process that would queue for the same lock share one transaction instead."""

from collections import deque
from collections.abc import Callable
from dataclasses import dataclass
from threading import Condition
from typing import Generic, TypeVar

T = TypeVar("T")


@dataclass(eq=False)
class _Request(Generic[T]):
    """One thread's piece of work, and how it ended."""

    work: T
    is_done: bool = False
    error: BaseException | None = None


class GroupCommit(Generic[T]):
    """Lets one thread at a time do the work of all the threads that are waiting."""

    def __init__(self) -> None:
        self._waiting: deque[_Request[T]] = deque()
        self._busy, self._changed = False, Condition()

    def submit(self, work: T, serve: Callable[[Callable[[], list[T]]], None]) -> None:
        """Returns when some thread's `serve` has dealt with `work`, and raises what that raised.

        `serve` gets a function that gives all the waiting work in the order in which it came. It
        should call that once it holds its lock, so that work that came during the wait is taken
        too.
        """
        request = _Request(work)
        with self._changed:
            self._waiting.append(request)
            self._changed.wait_for(
                lambda: request.is_done or (not self._busy and self._waiting[0] is request)
            )
            if not request.is_done:
                self._waiting.popleft()
                self._busy = True
        if not request.is_done:
            self._run_group([request], serve)
        if request.error:
            raise request.error

    def _run_group(
        self, group: list[_Request[T]], serve: Callable[[Callable[[], list[T]]], None]
    ) -> None:
        """Calls `serve` in this thread, and then wakes every thread whose work it took."""

        def gather() -> list[T]:
            with self._changed:
                group.extend(self._waiting)
                self._waiting.clear()
            return [each.work for each in group]

        error = None
        try:
            serve(gather)
        except BaseException as raised:
            error = raised
        with self._changed:
            for each in group:
                each.is_done, each.error = True, error
            self._busy = False
            self._changed.notify_all()
