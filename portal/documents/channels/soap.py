"""Serving a SOAP operation, so that even a failure is answered in SOAP."""

from collections.abc import Callable, Mapping

from django.http import HttpRequest, HttpResponse
from django.urls import URLPattern, path
from django.views.decorators.csrf import csrf_exempt

from portal.documents import downtime
from portal.formats.interchange import soap
from portal.formats.problems import Problem, Refusal, Rule
from portal.web.failures import soap_fault

POST_ONLY = Rule(
    "soap.method", "Запрос отправляют методом POST; описание сервиса — по адресу ?wsdl."
)


class TryLater(Refusal):
    """A refusal that is not the caller's fault, so the same request may succeed later."""


def route(
    operation: soap.Operation, perform: Callable[..., Mapping[str, str | bytes]]
) -> URLPattern:
    """Returns the route that serves an operation and its WSDL.

    `perform` takes the request and its parameters by name, and returns the reply's parameters.
    """

    @csrf_exempt
    def view(request: HttpRequest) -> HttpResponse:
        try:
            if request.method == "POST":
                body = operation.write(perform(request, **operation.read(request.body)))
            elif "wsdl" in map(str.lower, request.GET):
                body = operation.wsdl(request.build_absolute_uri(request.path))
            else:
                raise Refusal(POST_ONLY())
        except Refusal as refusal:
            return soap_fault(refusal.problem, ours=isinstance(refusal, TryLater))
        except downtime.Closed as closed:
            return soap_fault(Problem("portal.maintenance", str(closed)), ours=True)
        return HttpResponse(body, soap.MEDIA_TYPE)

    return path(soap.PATH + operation.name, view, name=operation.name)
