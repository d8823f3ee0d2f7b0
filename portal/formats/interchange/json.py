"""Reading a document sent as JSON: `{"kind": ..., "fields": {...}}`."""

import json
from typing import Any

from portal.formats import limits
from portal.formats.declaring.content import Content
from portal.formats.declaring.declaration import Format
from portal.formats.problems import Refusal, Rule, quoted

MALFORMED = Rule("json.malformed", "Файл не читается как JSON (строка {line}, знак {column}).")
WRONG_SHAPE = Rule("json.shape", "В JSON нужен объект со строкой «kind» и объектом «fields».")
REPEATED = Rule("json.repeated", "Ключ {found} встречается в JSON больше одного раза.")
NOT_A_SCALAR = Rule("json.not_scalar", "Нужна строка или число, а не список или объект.")
NOT_A_LIST = Rule("json.not_list", "В поле {found} нужен список объектов.")
UNKNOWN_FIELD = Rule("json.unknown_field", "Поля {found} в этом документе нет, оно пропущено.")


def looks_like_json(text: str) -> bool:
    return text.lstrip().startswith(("{", "["))


def parse(text: str) -> tuple[str, dict[str, Any]]:
    """Returns the code of a document's kind, and its fields."""
    return parse_document(text)[:2]


def parse_document(text: str) -> tuple[str, dict[str, Any], bool]:
    """Returns the code of a document's kind, its fields, and whether it is partial.

    Numbers stay text, so that no float rounds them.
    """
    limits.require_few_parts(text, ",[{")
    try:
        body = json.loads(
            text, parse_float=str, parse_int=str, parse_constant=str, object_pairs_hook=_object
        )
    except json.JSONDecodeError as error:
        raise Refusal(MALFORMED(line=error.lineno, column=error.colno)) from None
    except RecursionError:
        raise Refusal(WRONG_SHAPE()) from None
    match body:
        case {"kind": str(kind), "fields": dict(fields)}:
            return kind, fields, body.get("partial") is True
    raise Refusal(WRONG_SHAPE())


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for key, value in pairs:
        if key in found:
            raise Refusal(REPEATED(found=quoted(key)))
        found[key] = value
    return found


def read(fields: dict[str, Any], format: Format) -> Content:
    content = Content({}, typed=True)
    for name, value in fields.items():
        field = format.by_element.get(name)
        if listing := format.listings.get(name):
            if isinstance(value, list) and all(isinstance(row, dict) for row in value):
                content.items[name] = [read(row, listing.format) for row in listing.truncate(value)]
            elif value is not None:
                content.errors.append(NOT_A_LIST(found=quoted(name)))
        elif field is None:
            content.warnings.append(UNKNOWN_FIELD(found=quoted(name)))
        elif isinstance(value, list | dict):
            content.errors.append(NOT_A_SCALAR(field.name))
        else:
            content.texts[field.name] = "" if value is None else str(value).strip()
    del content.warnings[20:]
    return content


def write_partial(format: Format, texts: dict[str, str]) -> bytes:
    body = {"kind": format.code, "partial": True, "fields": texts}
    return json.dumps(body, ensure_ascii=False, indent=2).encode()
