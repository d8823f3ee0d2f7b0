"""Threads of one process that would queue for the same lock share one transaction instead."""

from collections import deque
from collections.abc import Callable
from dataclasses import dataclass
from threading import Condition
from typing import Generic, TypeVar

T = TypeVar("T")


@dataclass(eq=False)
class _Seat(Generic[T]):
    work: T
    served: bool = False
    error: BaseException | None = None


class GroupCommit(Generic[T]):
    def __init__(self) -> None:
        self._waiting: deque[_Seat[T]] = deque()
        self._busy, self._changed = False, Condition()

    def ride(self, work: T, serve: Callable[[Callable[[], list[T]]], None]) -> None:
        """Returns when some thread's `serve` has dealt with `work`, and raises what that raised.

        `serve` gets a function that gives all the waiting work in the order it came. It should
        call that once it holds its lock, so that those who came during the wait are taken too.
        """
        seat = _Seat(work)
        with self._changed:
            self._waiting.append(seat)
            self._changed.wait_for(
                lambda: seat.served or (not self._busy and self._waiting[0] is seat)
            )
            if not seat.served:
                self._waiting.popleft()
                self._busy = True
        if not seat.served:
            self._drive([seat], serve)
        if seat.error:
            raise seat.error

    def _drive(self, group: list[_Seat[T]], serve: Callable[[Callable[[], list[T]]], None]) -> None:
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
                each.served, each.error = True, error
            self._busy = False
            self._changed.notify_all()
