"""One transaction's postings to a book, each under a key that makes a repeat harmless."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from datetime import date
from itertools import count

from portal.ledger.posting import AccountKey, Ledger, Leg, Transfer


class UnitOfWork(ABC):
    """Collects the postings of one transaction. Each regulation that moves money has a subclass.

    A cause names something that happens only once, such as an order's execution. Its postings get
    the keys `book/cause/1`, `book/cause/2` and so on, so the same event cannot be posted twice.
    """

    def __init__(
        self, book: str, cause: str = "", document_id: int | None = None, *, read_only: bool = False
    ) -> None:
        self.ledger = Ledger(book, read_only=read_only)
        self._book, self._cause, self._numbers = book, cause, count(1)
        self._document_id = document_id
        self._value_on: date | None = None

    @abstractmethod
    def house(self, holder: str, /) -> AccountKey:
        """Returns one of the exchange's own accounts in this book."""

    @contextmanager
    def caused_by(self, cause: str, document_id: int | None = None) -> Iterator[None]:
        """Makes the postings inside belong to another cause, and to its document."""
        outer = self._cause, self._numbers, self._document_id
        self._cause, self._numbers, self._document_id = cause, count(1), document_id
        try:
            yield
        finally:
            self._cause, self._numbers, self._document_id = outer

    @contextmanager
    def counting_for(self, day: date | None) -> Iterator[None]:
        """Makes the postings inside count toward that day's deadlines, whenever they are made."""
        outer, self._value_on = self._value_on, day
        try:
            yield
        finally:
            self._value_on = outer

    def post(
        self, memo: str, legs: Sequence[Leg], reference: str = "", value_on: date | None = None
    ) -> None:
        """Posts in memory, under the next key of the present cause."""
        assert self._cause
        key = f"{self._book}/{self._cause}/{next(self._numbers)}"
        day = self._value_day(value_on or self._value_on)
        self.ledger.post(Transfer(key, memo, legs, reference, self._document_id, day))

    def _value_day(self, day: date | None) -> date | None:
        return day
