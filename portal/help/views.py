"""The public help pages: the guides, the error codes and the REST reference."""

from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import render

from portal.help import api_reference, errors
from portal.wiring.registry import registry


def index(request: HttpRequest) -> HttpResponse:
    guides = sorted(registry.guides.items(), key=lambda each: each[1])
    return render(request, "help/pages/index.html", {"guides": guides})


def guide(request: HttpRequest, name: str) -> HttpResponse:
    if name not in registry.guides:
        raise Http404
    context = {"title": registry.guides[name].title, "text": f"help/{name}.html"}
    return render(request, "help/pages/guide.html", context)


def error_codes(request: HttpRequest) -> HttpResponse:
    return render(request, "help/pages/errors.html", {"parts": errors.by_part()})


def api(request: HttpRequest) -> HttpResponse:
    return render(request, "help/pages/api.html", {"operations": api_reference.operations()})
