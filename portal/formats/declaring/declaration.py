"""A format: the one description from which readers, writers, schemas and forms are derived."""

import re
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cached_property, lru_cache
from typing import TYPE_CHECKING, Any, Protocol, TypeVar

from portal.formats.declaring import doubtful_values
from portal.formats.declaring.content import Content
from portal.formats.declaring.fields import Field, Values
from portal.formats.declaring.types import Choice, Number
from portal.formats.problems import Problem, Refusal, Rule, quoted
from portal.formats.values import units

if TYPE_CHECKING:
    from portal.formats.declaring.markup import Tag

MISSING = Rule("field.missing", "В документе нет этого элемента. Он нужен, даже если пуст.")
REQUIRED = Rule("field.required", "Поле не заполнено, а оно обязательно.")

NO_ROWS = Rule("list.empty", "Список «{title}» пуст, а в нем нужна хотя бы одна позиция.")
TOO_MANY_ROWS = Rule("list.too_long", "В списке «{title}» больше {limit} позиций. Разделите его.")
FORMULA_FAILED = Rule(
    "sheet.formula", "Вместо значения в ячейке {found}: формула не вычислена или дала ошибку."
)
READ_AS_FRACTION, DATE_FOR_TEXT = doubtful_values.READ_AS_FRACTION, doubtful_values.DATE_FOR_TEXT

_CELL_ERROR = re.compile(r"#(N/A|Н/Д|[A-ZА-Я/0]+[!?]|#{3,})")
_LONGEST_REMEMBERED = 500

Row = TypeVar("Row")


@dataclass(slots=True)
class Reading:
    """A content judged by its format. A wrong field is absent from `values`; an empty one None."""

    today: date
    typed: bool
    values: dict[str, Any] = field(default_factory=dict)
    errors: list[Problem] = field(default_factory=list)
    warnings: list[Problem] = field(default_factory=list)
    # The fields that a partial document leaves as they are.
    unchanged: Collection[str] = ()


class Condition(Protocol):
    """A rule between fields. It is checked only when each of them could be read."""

    @property
    def fields(self) -> tuple[Field, ...]: ...

    def check(self, reading: Reading) -> None: ...


@dataclass(frozen=True, eq=False)
class Group:
    title: str
    fields: tuple[Field, ...]
    conditions: tuple[Condition, ...] = ()

    @cached_property
    def checks(self) -> list[tuple[frozenset[str], Condition]]:
        """Each condition with the names of its fields."""
        return [(frozenset(one.name for one in each.fields), each) for each in self.conditions]

    def without(self, *names: str) -> "Group":
        kept = tuple(each for each in self.fields if each.name not in names)
        conditions = (each for each in self.conditions if set(each.fields) <= set(kept))
        return Group(self.title, kept, tuple(conditions))


@dataclass(frozen=True, eq=False)
class Listing:
    """A group that repeats. Its value is a list of its rows' values."""

    name: str
    title: str
    row: Group
    required: bool = True
    most: int = 5000

    @cached_property
    def format(self) -> "Format":
        return Format(self.name, self.title, "", (self.row,))

    def rows(self, values: Values) -> list[Values]:
        """Returns the values of each of its rows, given those of the document."""
        return values.get(self.name) or []

    def enough(self, rows: list[Row]) -> list[Row]:
        """A list that is too long is refused by its first surplus row, and no more need be kept."""
        return rows[: self.most + 1]

    def read(self, rows: list[Content], reading: Reading) -> None:
        found: list[Values] = []
        reading.values[self.name] = found
        if self.required and not rows:
            reading.errors.append(NO_ROWS(self.name, title=self.title))
        if len(rows) > self.most:
            reading.errors.append(TOO_MANY_ROWS(self.name, title=self.title, limit=self.most))
            return
        for index, row in enumerate(rows):
            own = self.format.read(row, reading.today)
            found.append(own.values)
            reading.errors += [each.in_row(self.name, index) for each in own.errors]
            reading.warnings += [each.in_row(self.name, index) for each in own.warnings]


@dataclass(frozen=True, eq=False)
class Format:
    """`variants` holds further groups, one of which the value of `selector` brings in.

    The selector need not be a field of the document: then the caller knows its value.
    """

    code: str
    title: str
    clause: str
    groups: tuple[Group, ...]
    selector: Field | None = None
    variants: Mapping[Any, Group] = field(default_factory=dict)
    aliases: tuple[str, ...] = ()
    lists: tuple[Listing, ...] = ()
    # Its XML, unless that is a root named by `code` with one element a field.
    markup: "Tag | None" = None
    # The fields that a partial document may leave out, so that they keep their values.
    keeps: frozenset[str] = frozenset()

    @cached_property
    def listings(self) -> dict[str, Listing]:
        return {each.name: each for each in self.lists}

    def label_of(self, name: str | None, item: str | None = None) -> str:
        listing = self.listings.get((item or "").rpartition(".")[0])
        found = (listing.format if listing else self).fields.get(name or "")
        return found.label if found else ""

    @cached_property
    def fields(self) -> dict[str, Field]:
        """The fields of every variant."""
        groups = (*self.groups, *self.variants.values())
        return {each.name: each for group in groups for each in group.fields}

    @cached_property
    def by_element(self) -> dict[str, Field]:
        return {name: each for each in self.fields.values() for name in (each.name, *each.aliases)}

    @property
    def variant_labels(self) -> Mapping[Any, str]:
        """Every value of the selector, those that bring in no group included."""
        type = self.selector.type if self.selector else None
        return type.labels if isinstance(type, Choice) else {}

    def groups_for(self, variant: Any) -> tuple[Group, ...]:
        return (*self.groups, self.variants[variant]) if variant in self.variants else self.groups

    def fields_in(self, values: Values) -> Iterator[Field]:
        return (each for name, each in self.fields.items() if name in values)

    def dump(self, values: Values) -> dict[str, Any]:
        return {name: self._dump(name, value) for name, value in values.items()}

    def _dump(self, name: str, value: Any) -> Any:
        if isinstance(value, list):
            return [self.listings[name].format.dump(row) for row in value]
        return None if value is None else self.fields[name].type.dump(value)

    def load(self, dumped: Values) -> dict[str, Any]:
        return {name: self._load(name, value) for name, value in dumped.items()}

    def _load(self, name: str, dumped: Any) -> Any:
        if isinstance(dumped, list):
            return [self.listings[name].format.load(row) for row in dumped]
        return None if dumped is None else self.fields[name].type.load(dumped)

    def read(
        self, content: Content, today: date, variant: Any = None, in_force: Values | None = None
    ) -> Reading:
        """Finds every error at once. `in_force` has the values that a partial document keeps."""
        reading = Reading(today, content.typed, warnings=list(content.warnings))
        if content.partial:
            reading.unchanged = unchanged = self.keeps.difference(content.texts)
            reading.values = {k: value for k, value in (in_force or {}).items() if k in unchanged}
        spoilt = {problem.field: problem for problem in content.errors}
        reading.errors += [problem for problem in content.errors if problem.field is None]
        for group in self.groups:
            _read_group(group, content, spoilt, reading)
        if self.selector and self.selector.name in self.fields:
            variant = reading.values.get(self.selector.name)
        elif variant is None:
            variant = self.likeliest_variant(content.texts)
        if variant in self.variants:
            _read_group(self.variants[variant], content, spoilt, reading)
        for listing in self.lists:
            listing.read(content.items.get(listing.name, []), reading)
        if content.warnings:
            # Variants share columns, and the reader did not know which of them the row is.
            names = {None, *reading.values}
            own = (each for each in reading.warnings if each.item or each.field in names)
            reading.warnings = list(dict.fromkeys(own if content.row else reading.warnings))
        return reading

    def report(self, content: Content, problems: list[Problem]) -> list[dict[str, Any]]:
        """Sorts them as the fields go, and gives them as JSON with their places and clauses."""
        if not problems:
            return []
        order = {name: index for index, name in enumerate(self.fields)}
        problems.sort(key=lambda each: len(order) if each.item else order.get(each.field or "", -1))
        cited = (
            replace(each, clause=self.clause) if each.field and not each.clause else each
            for each in problems
        )
        return [content.locate(problem).as_json() for problem in cited]

    def peek(self, content: Content, name: str) -> Any:
        """One field's value ahead of the reading, or None if it has no valid one."""
        field = self.fields.get(name)
        return value_of(field, content.texts.get(name), content.typed) if field else None

    def likeliest_variant(self, texts: Mapping[str, str]) -> Any:
        """Variants share titles, so of equally filled ones it is that with the fewest absent."""
        if self.selector and (named := value_of(self.selector, texts.get(self.selector.name))):
            return named
        fit = {
            variant: (
                sum(bool(texts.get(each.name)) for each in group.fields),
                -sum(each.name not in texts for each in group.fields),
            )
            for variant, group in self.variants.items()
        }
        return max(fit, key=fit.__getitem__) if any(filled for filled, _ in fit.values()) else None


def value_of(field: Field, text: str | None, typed: bool = True) -> Any:
    """None if the text is empty or wrong."""
    try:
        return _value(field, text, typed)[0] if text else None
    except Refusal:
        return None


def _value(field: Field, text: str, typed: bool) -> tuple[Any, bool]:
    """The value, and whether it is doubtful."""
    return (_remembered if len(text) <= _LONGEST_REMEMBERED else _parse)(field, text, typed)


def _parse(field: Field, text: str, typed: bool) -> tuple[Any, bool]:
    if not typed:
        return field.type.parse(text), False
    if _CELL_ERROR.fullmatch(text):
        raise Refusal(FORMULA_FAILED(found=quoted(text)))
    if isinstance(field.type, Number):
        number, unit = units.split(text)
        # A label such as «Объем, т» names its field's unit.
        text = number if unit and unit == units.after(field.label)[1] else text
    return field.type.parse(field.type.tidy(text)), doubtful_values.is_doubtful(field.type, text)


# The rows of a batch repeat most of their values.
_remembered = lru_cache(maxsize=8192)(_parse)


def _read_group(
    group: Group, content: Content, spoilt: Mapping[str | None, Problem], reading: Reading
) -> None:
    values, texts, typed = reading.values, content.texts, content.typed
    for each in group.fields:
        name = each.name
        text = texts.get(name)
        if name in spoilt:
            reading.errors.append(spoilt[name])
        elif text is None and name in reading.unchanged:
            continue
        elif text is None and not typed:
            reading.errors.append(MISSING(name))
        else:
            try:
                value, is_doubtful = _value(each, text, typed) if text else (None, False)
                if is_doubtful and text:
                    reading.warnings += doubtful_values.warnings(
                        name, each.type, text, value, content
                    )
            except Refusal as refusal:
                problem = refusal.problem
                reading.errors.append(Problem(problem.code, problem.message, name))
                continue
            if value is None and each.required and name not in content.implied:
                reading.errors.append(REQUIRED(name))
            else:
                values[name] = value
    read = values.keys()
    for names, condition in group.checks:
        if read >= names:
            condition.check(reading)
