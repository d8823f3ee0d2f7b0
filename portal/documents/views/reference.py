"""The public reference of formats, with their samples, schemas and spreadsheet templates."""

from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import render

from portal.documents import kinds
from portal.formats.declaring import markup
from portal.formats.declaring.declaration import Format
from portal.formats.interchange import schemas, xml
from portal.formats.writing import blank_template, office, sheet_template
from portal.web.downloads import download
from portal.wiring.registry import registry
from portal.workdays import clock


def _format(code: str) -> Format:
    if code not in kinds.formats():
        raise Http404
    return kinds.formats()[code]


def index(request: HttpRequest) -> HttpResponse:
    context = {
        "incoming": sorted(
            (kind for kind in registry.kinds.values() if not kind.is_paper),
            key=lambda kind: not kind.has_form,
        ),
        "samples": registry.samples,
        "outgoing": [kind for kind in registry.outgoing_kinds.values() if kind.format or kind.tree],
    }
    return render(request, "documents/formats.html", context)


def describe(request: HttpRequest, code: str) -> HttpResponse:
    if (kind := registry.outgoing_kinds.get(code)) and kind.tree:
        groups = [
            {"title": f"{node.title}: атрибуты элемента {node.name}", "fields": node.attributes}
            for node in kind.tree.line
            if node.attributes
        ]
        return render(request, "documents/format.html", {"format": kind, "groups": groups})
    incoming = registry.kinds.get(code)
    format = incoming.format if incoming and not incoming.is_paper else _format(code)
    tables = (
        {
            "title": f"{each.format.title}: таблица {each.format.code}",
            "fields": each.format.fields.values(),
        }
        for each in (incoming.tables if incoming else ())
    )
    rows = (
        {"title": f"{each.title}: список {each.name}", "fields": each.row.fields}
        for each in format.lists
    )
    context = {
        "format": format,
        "groups": (*format.groups, *format.variants.values(), *rows, *tables),
        "kind": incoming,
        "has_sample": code in registry.samples,
        "outline": markup.outline(format.markup) if format.markup else "",
    }
    return render(request, "documents/format.html", context)


def xsd(request: HttpRequest, code: str) -> HttpResponse:
    kind = registry.outgoing_kinds.get(code)
    schema = kind.xsd() if kind and kind.xsd else schemas.xsd(_format(code))
    return download(f"{code}.xsd", xml.serialise(schema))


def sample(request: HttpRequest, code: str) -> HttpResponse:
    if code not in registry.samples:
        raise Http404
    file = registry.samples[code](clock.today())
    return download(file.name, file.content)


def blank(request: HttpRequest, code: str, ending: str) -> HttpResponse:
    kind = registry.kinds.get(code)
    if kind is None or kind.blank is None or ending not in office.WRITERS:
        raise Http404
    content = office.WRITERS[ending](blank_template.paper(kind.blank, {}))
    return download(f"{kind.format.title}.{ending}", content)


def template(request: HttpRequest, code: str) -> HttpResponse:
    kind = registry.kinds.get(code)
    if kind is None or kind.layout is None:
        raise Http404
    format, variant, name = kind.layout.format, None, kind.format.title
    if format.selector:
        options = {str(code): (code, label) for code, label in format.variant_labels.items()}
        if request.GET.get("variant") not in options:
            raise Http404
        variant, label = options[request.GET["variant"]]
        name = f"{name}, {label}"
    return download(
        f"{name}.xlsx", sheet_template.template(format, variant, is_one_document=bool(kind.gather))
    )
