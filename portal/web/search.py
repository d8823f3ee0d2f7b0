"""Finds rows by number, INN, name or code, in any letter case, alphabet or keyboard layout."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property, reduce
from operator import or_
from typing import TYPE_CHECKING, Any

from django.contrib.postgres.indexes import GinIndex, OpClass
from django.db.models import Func, Q, TextField
from django.db.models.lookups import Contains, In, StartsWith

if TYPE_CHECKING:
    from portal.parties.actors import Actor

# How many hits a source need give. The page links to its list for the rest.
MOST = 10

# Every Russian letter becomes the Latin letter or digit nearest in look or sound, since in the C
# locale a trigram index sees no others. A change needs a migration that builds the indexes anew.
_ALIKE = "аоеинтсрвлкмдпуяыьгзбчйхжшюцщэфъёo–—−"
_AS = "a0euhtcpblkmdnygivr364uxjwsqwzfve0---"
_IGNORED = ' \u00a0«»"“”„№'
_KEY = str.maketrans(_ALIKE, _AS, _IGNORED)
_LATIN_KEYS = "`qwertyuiop[]asdfghjkl;'zxcvbnm,.~{}:\"<>"
_RUSSIAN_KEYS = "ёйцукенгшщзхъфывапролджэячсмитьбюёхъжэбю"
_AS_RUSSIAN = str.maketrans(_LATIN_KEYS, _RUSSIAN_KEYS)
_AS_LATIN = str.maketrans(_RUSSIAN_KEYS[::-1], _LATIN_KEYS[::-1])
_NOTHING = Q(pk__in=[])


class Key(Func):
    """A column as `Query` compares it. A large table needs an index on this expression."""

    template = f"translate(lower(%(expressions)s), '{_ALIKE}{_IGNORED}', '{_AS}')"
    output_field = TextField()


class Joined(Func):
    """Several columns as one text, so that one index serves them all. CONCAT cannot be stored."""

    template = "(coalesce(%(expressions)s, ''))"
    arg_joiner = ", '') || '|' || coalesce("
    output_field = TextField()


def trigram_index(key: str | Key, *, name: str) -> GinIndex:
    # Every search reads the list of entries that wait to be merged, so it is kept short.
    return GinIndex(OpClass(key, "gin_trgm_ops"), name=name, gin_pending_list_limit=1024)


def key(text: str) -> str:
    """Returns the form in which texts are compared. `Key` computes the same in SQL."""
    return text.lower().translate(_KEY)


@dataclass(frozen=True)
class Query:
    """The text that a person searches for. Its methods build filters on the named fields."""

    text: str

    @cached_property
    def keys(self) -> list[str]:
        """Returns the keys of the text as typed, and as if typed in the other keyboard layout."""
        typed = " ".join(self.text.lower().split())
        spellings = (typed, typed.translate(_AS_RUSSIAN), typed.translate(_AS_LATIN))
        return [each for each in dict.fromkeys(map(key, spellings)) if each]

    def equals(self, *fields: str) -> Q:
        """Matches rows in which one of these fields is the whole text."""
        return _any(In(Key(field), self.keys) for field in fields if self.keys)

    def begins(self, *fields: str) -> Q:
        """Matches rows in which one of these fields starts with the text."""
        return _any(StartsWith(Key(field), each) for field in fields for each in self.keys)

    def within(self, *fields: str) -> Q:
        """Matches rows in which one of these fields contains the text.

        On a large table, this needs a trigram index.
        """
        return _any(Contains(Key(field), each) for field in fields for each in self.keys)

    def within_stored(self, column: str) -> Q:
        """Does what `within` does, for a column that already holds a `Key`.

        The key of a long text is too slow to compute for each row.
        """
        return _any(Q(**{f"{column}__contains": each}) for each in self.keys)

    def numbers(self, *fields: str) -> Q:
        """Matches rows in which one of these integer fields is the typed number."""
        digits = "".join(self.text.split()).removeprefix("№")
        is_number = digits.isascii() and digits.isdigit() and len(digits) < 19
        return _any(Q(**{field: int(digits)}) for field in fields if is_number)

    def is_in(self, *texts: str) -> bool:
        """Checks in Python whether one of these texts contains the query."""
        return any(each in key(text) for text in texts for each in self.keys)


def _any(conditions: Iterable[Any]) -> Q:
    return reduce(or_, map(Q, conditions), _NOTHING)


@dataclass(frozen=True)
class Hit:
    """One result of a search."""

    title: str
    url: str
    detail: str = ""


Finder = Callable[["Actor", Query], Iterable[Hit]]


@dataclass(frozen=True)
class Source:
    """A book that the search looks in. `find` starts from the book's access rule."""

    title: str
    find: Finder
    order: int
    # The route of a list page that takes the same text as `q`.
    more: str = ""
