"""Reading and writing a format as XML: a root element with one child a field."""

import re
from collections.abc import Iterator

from lxml import etree

from portal.formats import encoding, limits
from portal.formats.declaring import markup
from portal.formats.declaring.content import Content
from portal.formats.declaring.declaration import Format
from portal.formats.declaring.fields import Values
from portal.formats.problems import Refusal, Rule

MALFORMED = Rule(
    "xml.malformed", "Файл не читается как XML: {cause} (строка {line}, знак {column})."
)
HAS_DOCTYPE = Rule("xml.doctype", "Объявление DOCTYPE и сущности не допускаются. Удалите их.")
TOO_DEEP = Rule("xml.too_deep", f"Элементы XML вложены глубже {limits.XML_DEPTH} уровней.")
REPEATED = Rule("xml.repeated", "Элемент встречается в документе больше одного раза.")
NESTED = Rule("xml.nested", "Внутри элемента есть другие элементы, а нужно только значение.")

_DECLARATION = re.compile(r"\s*(<\?xml\s[^>]*\?>)?")
_PROLOG = re.compile(r"(?:\s|<\?.*?\?>|<!--.*?-->)*+", re.DOTALL)
_TOO_DEEP = etree.XPath("boolean(" + "/*" * (limits.XML_DEPTH + 1) + ")")
_CAUSES = {
    "ERR_TAG_NAME_MISMATCH": "закрывающий тег не совпадает с открывающим",
    "ERR_TAG_NOT_FINISHED": "файл обрывается, не все теги закрыты",
    "ERR_NAME_REQUIRED": "знаки & и < в тексте нужно писать как &amp; и &lt;",
    "ERR_ENTITYREF_SEMICOL_MISSING": "знак & в тексте нужно писать как &amp;",
    "ERR_UNDECLARED_ENTITY": "неизвестная сущность после знака &",
    "ERR_INVALID_CHAR": "недопустимый управляющий знак",
    "ERR_DOCUMENT_END": "после корневого элемента есть лишний текст",
    "ERR_DOCUMENT_EMPTY": "нет корневого элемента",
}


def looks_like_xml(text: str) -> bool:
    return text.lstrip().startswith("<")


def parse_as_signed(data: bytes) -> etree._Element:
    """Parses XML whose signature is to be verified.

    It keeps the instructions that a signature covers, and requires the declared encoding to be
    true.
    """
    text = encoding.decode(data)
    if not looks_like_xml(text):
        raise Refusal(MALFORMED(cause="нет корневого элемента", line=1, column=1))
    # Other software will believe the declaration, so we must see what it sees.
    declared = re.search(r"""^\s*<\?xml[^>]*encoding\s*=\s*["']([\w-]+)""", text)
    try:
        agrees = not declared or data.decode(declared[1]).lstrip("\ufeff") == text
    except (LookupError, UnicodeError):
        agrees = False
    if not agrees:
        raise Refusal(MALFORMED(cause="кодировка не совпадает с объявленной", line=1, column=1))
    return parse(text, huge_text=True, instructions=True)


def parse(text: str, *, huge_text: bool = False, instructions: bool = False) -> etree._Element:
    """Parses text that is already decoded, and so ignores its declaration. It refuses a DTD."""
    declaration = _DECLARATION.match(text)
    assert declaration is not None
    text = "\n" * declaration[0].count("\n") + text[declaration.end() :]
    prolog = _PROLOG.match(text)
    if prolog and text.startswith("<!DOCTYPE", prolog.end()):
        raise Refusal(HAS_DOCTYPE())
    parser = etree.XMLParser(
        resolve_entities=False,
        no_network=True,
        remove_comments=True,
        remove_pis=not instructions,
        huge_tree=huge_text,
        encoding="utf-8",
    )
    try:
        root = etree.fromstring(text.encode(errors="replace"), parser)
    except etree.XMLSyntaxError as error:
        if "depth" in str(error):
            raise Refusal(TOO_DEEP()) from None
        first = parser.error_log[0].type_name if len(parser.error_log) else ""
        line, column = error.position
        cause = _CAUSES.get(first, "нарушена разметка")
        raise Refusal(MALFORMED(cause=cause, line=line, column=column)) from None
    if _TOO_DEEP(root):
        raise Refusal(TOO_DEEP())
    return root


def local_name(element: etree._Element) -> str:
    return str(element.tag).rpartition("}")[2]


def code_of(root: etree._Element) -> str:
    """Returns the code of a document's kind: its root's name, or the `Type` of a `Document`."""
    name = local_name(root)
    return (markup.attribute(root, "Type") or name) if name.lower() == "document" else name


def read(root: etree._Element, format: Format) -> Content:
    if format.markup:
        return markup.read(root, format.markup)
    content, fields = Content({}), format.by_element
    texts, places = content.texts, content.places
    rows: dict[str, list[etree._Element]] = {}
    unreadable: dict[str, Rule] = {}
    for element in root:
        tag = str(element.tag)
        if tag not in fields:
            tag = local_name(element)
        field = fields.get(tag)
        if field is None:
            if tag in format.listings:
                rows.setdefault(tag, []).append(element)
        elif field.name in texts:
            unreadable[field.name] = REPEATED
        else:
            if len(element):
                unreadable[field.name] = NESTED
            texts[field.name] = (element.text or "").strip()
            places.append(str(element.sourceline))
    content.errors = [rule(name) for name, rule in unreadable.items()]
    for name, found in rows.items():
        listing = format.listings[name]
        content.items[name] = [read(each, listing.format) for each in listing.truncate(found)]
    return content


def build(format: Format, values: Values) -> etree._Element:
    if format.markup:
        return markup.build(format.markup, format, values)
    root = etree.Element(format.code)
    for name, text in _texts(format, values):
        etree.SubElement(root, name).text = text
    for listing in format.lists:
        root.extend(build(listing.format, row) for row in values.get(listing.name, ()))
    return root


def _texts(format: Format, values: Values) -> Iterator[tuple[str, str]]:
    return ((field.name, field.write(values[field.name])) for field in format.fields_in(values))


def serialise(root: etree._Element) -> bytes:
    body = etree.tostring(root, encoding="utf-8", pretty_print=True, xml_declaration=False)
    return b'<?xml version="1.0" encoding="utf-8"?>\n' + body


def write(format: Format, values: Values) -> bytes:
    return serialise(build(format, values))
