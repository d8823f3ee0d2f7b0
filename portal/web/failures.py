"""Answers the failures that no view handles, as a page, as JSON or as a SOAP fault."""

import errno
import logging
import sys
from collections.abc import Callable

from django.db import InterfaceError, OperationalError
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import render
from django.template.loader import render_to_string

from portal import logs
from portal.formats import limits
from portal.formats.interchange import soap
from portal.formats.problems import Problem

log = logging.getLogger(__name__)

_TITLES = {
    400: "Запрос не понят",
    403: "Нет доступа",
    404: "Страница не найдена",
    413: "Файл слишком большой",
    429: "Слишком много попыток",
    500: "На портале произошел сбой",
    503: "Портал временно недоступен",
}


def soap_fault(problem: Problem, *, ours: bool) -> HttpResponse:
    return HttpResponse(soap.fault(problem, ours=ours), soap.MEDIA_TYPE, status=500)


def failure(request: HttpRequest, status: int, advice: str) -> HttpResponse:
    """Returns an error response in the form that suits the request's channel."""
    if request.path.startswith(f"/{soap.PATH}"):
        return soap_fault(Problem(f"http.{status}", advice), ours=status >= 500 or status == 429)
    if request.path.startswith("/api/"):
        return JsonResponse(
            {"detail": advice}, status=status, json_dumps_params={"ensure_ascii": False}
        )
    context = {
        "title": _TITLES[status],
        "advice": advice,
        "status": status,
        "request_id": logs.request_id.get(),
    }
    if status in (403, 404):
        return render(request, "failure.html", context, status=status)
    # Without the request, the page needs neither a session nor the database.
    return HttpResponse(render_to_string("failure.html", context), status=status)


def bad_request(request: HttpRequest, exception: Exception) -> HttpResponse:
    return failure(request, 400, "Проверьте адрес и данные запроса и попробуйте еще раз.")


def forbidden(request: HttpRequest, exception: Exception) -> HttpResponse:
    return failure(request, 403, str(exception) or "У вас нет полномочий на это действие.")


def stale_form(request: HttpRequest, reason: str = "") -> HttpResponse:
    return failure(request, 403, "Форма устарела. Вернитесь назад, обновите страницу и повторите.")


def not_found(request: HttpRequest, exception: Exception) -> HttpResponse:
    advice = (
        "По этому адресу ничего нет. Проверьте адрес и организацию, от имени которой работаете."
    )
    return failure(request, 404, advice)


def server_error(request: HttpRequest) -> HttpResponse:
    # An upload is written to disk, and a session read, before any view is called.
    if _is_temporary(sys.exception()):
        return unavailable(request)
    advice = "Повторите действие позже. Повторная отправка того же документа безопасна."
    return failure(request, 500, advice)


def unavailable(request: HttpRequest) -> HttpResponse:
    advice = "Повторите через несколько минут. Повторная отправка того же документа безопасна."
    return failure(request, 503, advice)


def _is_temporary(error: BaseException | None) -> bool:
    is_full = isinstance(error, OSError) and error.errno in (errno.ENOSPC, errno.EDQUOT)
    return is_full or isinstance(error, OperationalError | InterfaceError)


class FailureMiddleware:
    """Refuses oversized requests, and answers 503 if the database is away or a disk is full."""

    def __init__(self, get_response: Callable[[HttpRequest], HttpResponse]) -> None:
        self.get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponse:
        length = request.META.get("CONTENT_LENGTH") or "0"
        if length.isdigit() and int(length) > limits.REQUEST_BYTES:
            _discard_body(request)
            return failure(request, 413, limits.UPLOAD_TOO_LARGE)
        return self.get_response(request)

    def process_exception(self, request: HttpRequest, error: Exception) -> HttpResponse | None:
        if not _is_temporary(error):
            return None
        log.error("The database is away, or a disk is full: %s", error)
        return unavailable(request)


def _discard_body(request: HttpRequest) -> None:
    """Reads the body to no purpose, since most clients read the answer only after sending it."""
    for _ in range(limits.UNPACKED_BYTES // limits.MEGABYTE):
        if not request.read(limits.MEGABYTE):
            return
