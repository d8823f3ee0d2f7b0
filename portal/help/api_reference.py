"""Builds the REST reference from the OpenAPI document."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cache
from typing import Any

from drf_spectacular.generators import SchemaGenerator

Schema = Mapping[str, Any]

_TYPES = {
    "array": "список",
    "binary": "файл",
    "boolean": "true или false",
    "date": "дата",
    "date-time": "дата и время",
    "decimal": "десятичное число строкой",
    "integer": "целое число",
    "number": "число",
    "object": "объект",
    "string": "строка",
    "uri": "ссылка",
}
_PLACES = {"path": "в адресе", "query": "в строке запроса", "header": "заголовок"}
_FIRST = ("submissions", "documents", "reports")
# Their fields are in the reference of formats.
_DOCUMENTS = "DocumentAsJson"


@dataclass(frozen=True)
class Value:
    """One parameter or field, as the reference shows it."""

    name: str
    type: str
    note: str


@dataclass(frozen=True)
class Operation:
    """One method of one route, with what it is given and what it returns."""

    id: str
    method: str
    path: str
    summary: str
    given: list[Value]
    statuses: list[tuple[str, str]]
    returned: list[Value]


@cache
def operations() -> list[Operation]:
    document = SchemaGenerator().get_schema(public=True)  # type: ignore[no-untyped-call]
    reader = _Reader(document["components"]["schemas"])
    return [
        reader.operation(method, path, each)
        for path, methods in sorted(document["paths"].items(), key=lambda pair: _rank(pair[0]))
        for method, each in methods.items()
    ]


def _rank(path: str) -> int:
    return next((n for n, name in enumerate(_FIRST) if f"/{name}/" in path), len(_FIRST))


@dataclass(frozen=True)
class _Reader:
    """Turns the OpenAPI document's schemas into flat lists of values."""

    components: Mapping[str, Schema]

    def operation(self, method: str, path: str, described: Schema) -> Operation:
        given = [
            Value(
                each["name"],
                f"{self._type(each['schema'])}, {_PLACES[each['in']]}",
                each.get("description", ""),
            )
            for each in described.get("parameters", ())
        ]
        replies = described["responses"]
        return Operation(
            described["operationId"],
            method.upper(),
            path,
            described.get("summary", ""),
            given + self._body(described.get("requestBody", {})),
            [(code, each["description"]) for code, each in replies.items() if each["description"]],
            self._body(replies[min(replies)]),
        )

    def _body(self, message: Schema) -> list[Value]:
        bodies = {name: each["schema"] for name, each in message.get("content", {}).items()}
        if list(bodies) == ["application/json"]:
            return list(self._fields(bodies["application/json"], ""))
        return [Value(name, self._type(schema), "") for name, schema in bodies.items()]

    def _resolved(self, schema: Schema) -> Schema:
        (inner,) = schema.get("allOf", [schema])
        name = inner.get("$ref", "").rpartition("/")[2]
        return {**self.components.get(name, {}), **schema, "name": name}

    def _type(self, schema: Schema) -> str:
        schema = self._resolved(schema)
        if schema["name"] == _DOCUMENTS:
            return "документ: kind и fields"
        if "enum" in schema:
            return " | ".join(map(str, schema["enum"]))
        word = _TYPES.get(schema.get("format", "")) or _TYPES.get(schema.get("type", ""), "любое")
        return f"{word} или null" if schema.get("nullable") else word

    def _fields(self, schema: Schema, prefix: str) -> Iterator[Value]:
        schema = self._resolved(schema)
        if "items" in schema:
            yield from self._fields(schema["items"], f"{prefix.removesuffix('.')}[].")
        for name, each in schema.get("properties", {}).items():
            yield Value(prefix + name, self._type(each), each.get("description", ""))
            yield from self._fields(each, f"{prefix}{name}.")
