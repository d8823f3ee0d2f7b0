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

_CELL_ERROR = re.compile(r"#(N/A|Н/Д|[A-ZА-Я/0]+[!?]|#{3,})")
_LONGEST_CACHED = 500

Row = TypeVar("Row")


@dataclass(slots=True)
class Reading:
    """The values and the problems that a format found in a content.

    A wrong field is absent from `values`, and an empty one is None.
    """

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
    """Some fields that are shown under one title, with the conditions between them."""

    title: str
    fields: tuple[Field, ...]
    conditions: tuple[Condition, ...] = ()

    @cached_property
    def checks(self) -> list[tuple[frozenset[str], Condition]]:
        """Returns each condition with the names of its fields."""
        return [(frozenset(one.name for one in each.fields), each) for each in self.conditions]

    def without(self, *names: str) -> "Group":
        """Returns the group less these fields and the conditions that involve them."""
        kept = tuple(each for each in self.fields if each.name not in names)
        conditions = (each for each in self.conditions if set(each.fields) <= set(kept))
        return Group(self.title, kept, tuple(conditions))


@dataclass(frozen=True, eq=False)
class Listing:
    """A group that repeats in a document. Its value is a list of its rows' values."""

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

    def truncate(self, rows: list[Row]) -> list[Row]:
        """Drops all surplus rows but the first, which is enough to refuse a list as too long."""
        return rows[: self.most + 1]

    def read(self, rows: list[Content], reading: Reading) -> None:
        values_of_rows: list[Values] = []
        reading.values[self.name] = values_of_rows
        if self.required and not rows:
            reading.errors.append(NO_ROWS(self.name, title=self.title))
        if len(rows) > self.most:
            reading.errors.append(TOO_MANY_ROWS(self.name, title=self.title, limit=self.most))
            return
        for index, row in enumerate(rows):
            row_reading = self.format.read(row, reading.today)
            values_of_rows.append(row_reading.values)
            reading.errors += [each.in_row(self.name, index) for each in row_reading.errors]
            reading.warnings += [each.in_row(self.name, index) for each in row_reading.warnings]


@dataclass(frozen=True, eq=False)
class Format:
    """Describes one kind of document: its fields in groups, its variants and its lists.

    Every document has `groups`. It also has the one group of `variants` that the value of
    `selector` picks. The selector need not be a field of the document, and then the caller of
    `read` gives its value.
    """

    code: str
    title: str
    clause: str
    groups: tuple[Group, ...]
    selector: Field | None = None
    variants: Mapping[Any, Group] = field(default_factory=dict)
    aliases: tuple[str, ...] = ()
    lists: tuple[Listing, ...] = ()
    # The layout of its XML. Without one, the root is named by `code` and has an element a field.
    markup: "Tag | None" = None
    # The fields that a partial document may leave out, so that they keep their values.
    keeps: frozenset[str] = frozenset()

    @cached_property
    def listings(self) -> dict[str, Listing]:
        return {each.name: each for each in self.lists}

    def label_of(self, name: str | None, item: str | None = None) -> str:
        """Returns a field's label. `item` names the list's row, if the field is in one."""
        listing = self.listings.get((item or "").rpartition(".")[0])
        found = (listing.format if listing else self).fields.get(name or "")
        return found.label if found else ""

    @cached_property
    def fields(self) -> dict[str, Field]:
        """Returns the fields of all the groups and variants, by name."""
        groups = (*self.groups, *self.variants.values())
        return {each.name: each for group in groups for each in group.fields}

    @cached_property
    def by_element(self) -> dict[str, Field]:
        """Returns the fields by every name that their elements may have."""
        return {name: each for each in self.fields.values() for name in (each.name, *each.aliases)}

    @property
    def variant_labels(self) -> Mapping[Any, str]:
        """Returns the label of each value of the selector, even of one that has no group."""
        type = self.selector.type if self.selector else None
        return type.labels if isinstance(type, Choice) else {}

    def groups_for(self, variant: Any) -> tuple[Group, ...]:
        return (*self.groups, self.variants[variant]) if variant in self.variants else self.groups

    def fields_in(self, values: Values) -> Iterator[Field]:
        return (each for name, each in self.fields.items() if name in values)

    def dump(self, values: Values) -> dict[str, Any]:
        """Returns the values in the form in which JSON holds them. `load` turns them back."""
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
        """Parses a content's texts and checks the conditions, finding every error at once.

        `in_force` has the values that a partial document keeps.
        """
        reading = Reading(today, content.typed, warnings=list(content.warnings))
        if content.partial:
            reading.unchanged = unchanged = self.keeps.difference(content.texts)
            reading.values = {
                name: value for name, value in (in_force or {}).items() if name in unchanged
            }
        unreadable = {problem.field: problem for problem in content.errors}
        reading.errors += [problem for problem in content.errors if problem.field is None]
        for group in self.groups:
            _read_group(group, content, unreadable, reading)
        if self.selector and self.selector.name in self.fields:
            variant = reading.values.get(self.selector.name)
        elif variant is None:
            variant = self.likeliest_variant(content.texts)
        if variant in self.variants:
            _read_group(self.variants[variant], content, unreadable, reading)
        for listing in self.lists:
            listing.read(content.items.get(listing.name, []), reading)
        if content.warnings:
            # Variants share columns, so a row may have warnings about another variant's fields.
            names = {None, *reading.values}
            relevant = (each for each in reading.warnings if each.item or each.field in names)
            reading.warnings = list(dict.fromkeys(relevant if content.row else reading.warnings))
        return reading

    def report(self, content: Content, problems: list[Problem]) -> list[dict[str, Any]]:
        """Returns problems as JSON with their places and clauses, in the order of the fields.

        It sorts the given list in place.
        """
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
        """Returns one field's value without reading the rest, or None if it has no valid one."""
        field = self.fields.get(name)
        return value_of(field, content.texts.get(name), content.typed) if field else None

    def likeliest_variant(self, texts: Mapping[str, str]) -> Any:
        """Returns the variant that the texts name, or else the one whose fields they fill most.

        Variants share titles, so of equally filled ones it takes that with the fewest absent
        fields.
        """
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
    """Returns the value of a field's text, or None if the text is empty or wrong."""
    try:
        return _value(field, text, typed)[0] if text else None
    except Refusal:
        return None


def _value(field: Field, text: str, typed: bool) -> tuple[Any, bool]:
    """Returns a text's value, and whether it may have been meant otherwise."""
    parse = _parse_cached if len(text) <= _LONGEST_CACHED else _parse
    return parse(field, text, typed)


def _parse(field: Field, text: str, typed: bool) -> tuple[Any, bool]:
    if not typed:
        return field.type.parse(text), False
    if _CELL_ERROR.fullmatch(text):
        raise Refusal(FORMULA_FAILED(found=quoted(text)))
    if isinstance(field.type, Number):
        number, unit = units.split(text)
        # A label such as «Объем, т» names its field's unit.
        if unit and unit == units.after(field.label)[1]:
            text = number
    return field.type.parse(field.type.tidy(text)), doubtful_values.is_doubtful(field.type, text)


# The rows of a batch repeat most of their values.
_parse_cached = lru_cache(maxsize=8192)(_parse)


def _read_group(
    group: Group, content: Content, unreadable: Mapping[str | None, Problem], reading: Reading
) -> None:
    values, texts, typed = reading.values, content.texts, content.typed
    for each in group.fields:
        name = each.name
        text = texts.get(name)
        if name in unreadable:
            reading.errors.append(unreadable[name])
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
    readable = values.keys()
    for names, condition in group.checks:
        if readable >= names:
            condition.check(reading)
