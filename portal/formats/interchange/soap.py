"""The exchange's SOAP 1.1 dialect: `request` and `reply` in `urn:mFlow` around a bare `payload`."""

import base64
import binascii
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any
from xml.sax.saxutils import escape

from lxml import etree
from lxml.builder import ElementMaker

from portal.formats import encoding
from portal.formats.interchange import xml
from portal.formats.interchange.schemas import xs
from portal.formats.problems import Problem, Refusal, Rule, printable

PATH = "se/ws/call_process/"
MEDIA_TYPE = "text/xml; charset=utf-8"

NOT_A_REQUEST = Rule("soap.envelope", "Нужен конверт SOAP 1.1 с элементами Body/request/payload.")
PARAMETER_MISSING = Rule(
    "soap.missing", "В запросе должен быть ровно один непустой элемент {name}."
)
NOT_BASE64 = Rule("soap.base64", "Содержимое элемента {name} не является base64.")

_SOAP = "http://schemas.xmlsoap.org/soap/envelope/"
_OURS = "urn:mFlow"
_ENVELOPE = (
    f'<soapenv:Envelope xmlns:soapenv="{_SOAP}" xmlns:urn="{_OURS}">'
    "<soapenv:Header/>{}</soapenv:Envelope>"
)
_WSDL, _BINDING = "http://schemas.xmlsoap.org/wsdl/", "http://schemas.xmlsoap.org/wsdl/soap/"


@dataclass(frozen=True)
class Parameter:
    """One element of a request or a reply. A file travels in base64."""

    name: str
    is_file: bool = False
    required: bool = True


@dataclass(frozen=True)
class Operation:
    """One SOAP operation, whose name is also the end of its path.

    An operation with no `reply` is answered with an empty body.
    """

    name: str
    request: tuple[Parameter, ...]
    reply: tuple[Parameter, ...] = ()
    # Elements of the reply that stand beside its payload.
    before_payload: tuple[Parameter, ...] = ()

    def write(self, values: Mapping[str, str | bytes]) -> bytes:
        if not self.reply:
            return _ENVELOPE.format("<soapenv:Body/>").encode()
        before, payload = (
            _elements({each.name: values[each.name] for each in part if each.name in values})
            for part in (self.before_payload, self.reply)
        )
        return _envelope(f"<urn:reply>{before}<payload>{payload}</payload></urn:reply>")

    def read(self, body: bytes) -> dict[str, Any]:
        root = xml.parse(encoding.decode(body), huge_text=True)
        payload = root.find(f"{{{_SOAP}}}Body/{{*}}request/{{*}}payload")
        if payload is None:
            raise Refusal(NOT_A_REQUEST())
        return {each.name: _value(each, payload) for each in self.request}

    def wsdl(self, address: str) -> bytes:
        wsdl = ElementMaker(namespace=_WSDL, nsmap={"wsdl": _WSDL, "soap": _BINDING, "urn": _OURS})
        soap, name = ElementMaker(namespace=_BINDING), self.name
        elements = [_element("request", (), self.request)]
        if self.reply:
            elements.append(_element("reply", self.before_payload, self.reply))
        root = wsdl.definitions(
            wsdl.types(xs.schema(*elements, targetNamespace=_OURS)),
            _message(wsdl, "request", self.request),
            _message(wsdl, "reply", self.reply),
            wsdl.portType(
                wsdl.operation(
                    wsdl.input(message="urn:request"), wsdl.output(message="urn:reply"), name=name
                ),
                name=f"{name}_port_type",
            ),
            wsdl.binding(
                soap.binding(style="document", transport="http://schemas.xmlsoap.org/soap/http"),
                wsdl.operation(
                    soap.operation(soapAction=name),
                    wsdl.input(soap.body(use="literal")),
                    wsdl.output(soap.body(use="literal")),
                    name=name,
                ),
                name=f"{name}_binding",
                type=f"urn:{name}_port_type",
            ),
            wsdl.service(
                wsdl.port(
                    soap.address(location=address),
                    name=f"{name}_port",
                    binding=f"urn:{name}_binding",
                ),
                name=f"{name}_service",
            ),
            name=name,
            targetNamespace=_OURS,
        )
        return xml.serialise(root)


def _message(wsdl: ElementMaker, name: str, parameters: tuple[Parameter, ...]) -> etree._Element:
    parts = [wsdl.part(name=name, element=f"urn:{name}")] if parameters else []
    return wsdl.message(*parts, name=name)


def _value(parameter: Parameter, payload: etree._Element) -> str | bytes:
    texts = [(each.text or "").strip() for each in payload.iterfind(f"{{*}}{parameter.name}")]
    if len(texts) > 1 or (parameter.required and not any(texts)):
        raise Refusal(PARAMETER_MISSING(name=parameter.name))
    text = "".join(texts)
    try:
        return base64.b64decode("".join(text.split()), validate=True) if parameter.is_file else text
    except (binascii.Error, ValueError):
        raise Refusal(NOT_BASE64(name=parameter.name)) from None


def _element(
    name: str, before: tuple[Parameter, ...], inside: tuple[Parameter, ...]
) -> etree._Element:
    payload = xs.element(xs.complexType(xs.sequence(*map(_declared, inside))), name="payload")
    return xs.element(xs.complexType(xs.sequence(*map(_declared, before), payload)), name=name)


def _declared(parameter: Parameter) -> etree._Element:
    type = "xs:base64Binary" if parameter.is_file else "xs:string"
    return xs.element(name=parameter.name, type=type, minOccurs="1" if parameter.required else "0")


def fault(problem: Problem, *, ours: bool = False) -> bytes:
    """Returns a SOAP Fault. `ours` tells the client that the same request may succeed later."""
    blame = {
        "faultcode": "soapenv:Server" if ours else "soapenv:Client",
        "faultstring": problem.message,
    }
    detail = _elements({"code": problem.code})
    return _envelope(f"<soapenv:Fault>{_elements(blame)}<detail>{detail}</detail></soapenv:Fault>")


def _envelope(body: str) -> bytes:
    return _ENVELOPE.format(f"<soapenv:Body>{body}</soapenv:Body>").encode()


def _elements(values: Mapping[str, str | bytes]) -> str:
    texts = {
        name: base64.b64encode(value).decode()
        if isinstance(value, bytes)
        else escape(printable(value))
        for name, value in values.items()
    }
    return "".join(f"<{name}>{text}</{name}>" for name, text in texts.items())
