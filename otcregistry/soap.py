"""Implements the web service of Appendix 09."""

import uuid

from django.http import HttpRequest

from otcregistry.documents.requests import REQUESTS
from otcregistry.rules.web_service import NO_NOTICE, NOT_A_GUID, NOT_ONE_REQUEST, STILL_QUEUED
from portal.documents.channels import synchronous
from portal.documents.channels.soap import TryLater, route
from portal.documents.intake import receiving
from portal.documents.intake.items import File
from portal.documents.models import Channel, Document, Status
from portal.documents.processing import pipeline
from portal.formats.interchange.soap import Operation, Parameter
from portal.formats.problems import Refusal, quoted
from portal.reference import cache

# Clients are told to give up after three minutes.
WAIT_SECONDS = 150

_UID = Parameter("request_uid")
_NAME, _CONTENT = Parameter("file_name"), Parameter("file_content", is_file=True)
_NAME_IF_ANY = Parameter("file_name", required=False)
_CONTENT_IF_ANY = Parameter("file_content", is_file=True, required=False)

Reply = dict[str, str | bytes]


def _key(request_uid: str) -> str:
    try:
        return f"soap:{uuid.UUID(request_uid)}"
    except ValueError:
        raise Refusal(NOT_A_GUID(found=quoted(request_uid))) from None


@cache.in_use()
def _receive(file: File, key: str | None = None) -> receiving.Entry:
    arrival = receiving.Arrival.of(file)
    sender = arrival.anonymous_sender()
    kind = arrival.items[0].kind if len(arrival.items) == 1 else None
    if kind is None or kind.code not in REQUESTS:
        raise Refusal(NOT_ONE_REQUEST())
    return receiving.prepare(arrival, sender, Channel.SOAP, key=key)


def _notice(document: Document) -> Reply:
    if document.answer is None:
        raise TryLater(STILL_QUEUED() if document.status == Status.QUEUED else NO_NOTICE())
    return {"file_name": "notice.xml.p7s", "file_content": bytes(document.answer.content)}


def send(request: HttpRequest, file_name: str, file_content: bytes) -> Reply:
    """Takes one document, waits until it is processed, and returns its notice."""
    _, (document,) = synchronous.deliver(_receive(File(file_name, file_content)), WAIT_SECONDS)
    return _notice(document)


def send_async(
    request: HttpRequest, request_uid: str, file_name: str, file_content: bytes
) -> Reply:
    """Queues one document under the caller's GUID."""
    receiving.store(_receive(File(file_name, file_content), _key(request_uid)))
    pipeline.DUTY.wake()
    return {}


def result(request: HttpRequest, request_uid: str) -> Reply:
    """Returns the state of the document sent under this GUID, with its notice once there is one."""
    try:
        submission = receiving.with_key(_key(request_uid))
    except Refusal:
        submission = None
    if submission is None:
        return {"result": "UNKNOWN_UID"}
    document = submission.documents.get()
    if document.status == Status.QUEUED:
        return {"result": "QUEUED"}
    return {"result": "OK", **_notice(document)}


routes = [
    route(Operation("send_otc_document", (_NAME_IF_ANY, _CONTENT), (_NAME, _CONTENT)), send),
    route(Operation("send_otc_document_async", (_UID, _NAME_IF_ANY, _CONTENT)), send_async),
    route(
        Operation(
            "get_otc_document_process_result",
            (_UID,),
            (Parameter("result"), _NAME_IF_ANY, _CONTENT_IF_ANY),
        ),
        result,
    ),
]
