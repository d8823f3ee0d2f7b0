"""The REST routes for sending files, and for fetching outcomes and issued documents.

The views and serializers have no docstrings, since those would enter the OpenAPI document.
"""

from functools import cached_property
from typing import Any

import django_filters
from django.db.models import QuerySet
from django.http import Http404, HttpResponse
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter, OpenApiResponse, extend_schema
from rest_framework import generics, serializers
from rest_framework.exceptions import APIException, ParseError, PermissionDenied
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.reverse import reverse
from rest_framework.views import APIView

from portal.documents import downtime, kinds
from portal.documents.channels import synchronous
from portal.documents.intake import conversion, receiving
from portal.documents.intake.items import File
from portal.documents.models import Channel, Document, Outgoing, Status
from portal.formats import limits
from portal.formats.interchange import schemas
from portal.formats.problems import Refusal, printable
from portal.parties.actors import Actor
from portal.web.api import actor_of
from portal.web.downloads import download
from portal.wiring.registry import registry

WAIT_SECONDS = 60
FILE = {(200, "*/*"): OpenApiTypes.BINARY}


class TooLarge(APIException):
    """Refuses an upload that is over the limit on size."""

    status_code, default_detail = 413, limits.UPLOAD_TOO_LARGE


class ProblemSerializer(serializers.Serializer[Any]):
    code = serializers.CharField()
    field = serializers.CharField(allow_null=True)
    location = serializers.CharField(allow_null=True)
    message = serializers.CharField()
    clause = serializers.CharField(allow_null=True)


class DocumentSerializer(serializers.Serializer[Document]):
    id = serializers.IntegerField(allow_null=True, help_text="null при пробной проверке")
    kind = serializers.SerializerMethodField(help_text="null, если файл не удалось прочитать")
    status = serializers.ChoiceField(Status.values)
    result = serializers.JSONField(allow_null=True)
    answer = serializers.SerializerMethodField(help_text="Ссылка на подписанный ответ")

    def get_fields(self) -> dict[str, Any]:
        # A serializer has an `errors` attribute of its own, so this field cannot be declared.
        problems = {name: ProblemSerializer(many=True) for name in ("errors", "warnings")}
        return super().get_fields() | problems

    def get_kind(self, document: Document) -> str | None:
        return document.kind or None

    def get_answer(self, document: Document) -> str | None:
        if document.pk is None or document.answer_id is None:
            return None
        return f"{self._documents_url}{document.pk}/answer/"

    @cached_property
    def _documents_url(self) -> str:
        # The route is reversed only once, since a batch's reply has up to 100,000 of these links.
        return reverse("api-answer", [0], request=self.context["request"]).removesuffix("0/answer/")


class SubmissionSerializer(serializers.Serializer[Any]):
    id = serializers.IntegerField(allow_null=True)
    documents = DocumentSerializer(many=True)


class ReportSerializer(serializers.ModelSerializer[Outgoing]):
    download = serializers.HyperlinkedIdentityField("api-report")
    signature = serializers.SerializerMethodField(help_text="Ссылка на открепленную подпись")

    class Meta:
        model = Outgoing
        fields = ["kind", "date", "filename", "download", "signature", "version", "superseded_at"]

    def get_signature(self, report: Outgoing) -> str | None:
        link = reverse("api-report-signature", [report.pk], request=self.context["request"])
        return link if report.signature else None


class Submissions(APIView):
    parser_classes = [MultiPartParser]

    @extend_schema(
        summary="Отправить файл или документ",
        request={
            "application/octet-stream": OpenApiTypes.BINARY,
            "application/json": {"$ref": "#/components/schemas/DocumentAsJson"},
            "multipart/form-data": {
                "type": "object",
                "properties": {
                    name: {"type": "string", "format": "binary"} for name in ("file", "signature")
                },
            },
        },
        parameters=[
            OpenApiParameter("filename", str),
            OpenApiParameter("dry_run", bool, description="Проверить, ничего не сохраняя"),
            OpenApiParameter("Prefer", str, "header", enum=["respond-async"]),
            OpenApiParameter("Idempotency-Key", str, "header"),
        ],
        responses={
            200: OpenApiResponse(SubmissionSerializer, "Итог пробной проверки"),
            201: OpenApiResponse(SubmissionSerializer, "Проверено; отказ — тоже 201"),
            202: OpenApiResponse(SubmissionSerializer, "Принято, проверка не закончена"),
            403: OpenApiResponse(description="Нет полномочий на отправку документов"),
            409: OpenApiResponse(description="Ключ уже использован для другого файла"),
            413: OpenApiResponse(description="Файл слишком большой"),
            503: OpenApiResponse(description="Идут технические работы"),
        },
    )
    def post(self, request: Request) -> Response:
        actor, file = actor_of(request), _file(request)
        if not kinds.may_send_any(actor):
            raise PermissionDenied("У вас нет полномочий отправлять документы.")
        if _flag(request, "dry_run"):
            return self._reply(None, receiving.dry_run(_arrival(file, actor), actor), 200)
        key = printable(request.headers.get("Idempotency-Key", ""))
        if len(key) > 200:
            raise ParseError("Ключ Idempotency-Key длиннее 200 знаков.")
        scoped_key = f"rest:{actor.sender.pk}:{actor.person.pk}:{key}" if key else None
        is_async = "respond-async" in request.headers.get("Prefer", "").lower()
        try:
            entry = receiving.prepare(_arrival(file, actor), actor, Channel.REST, key=scoped_key)
            submission, documents = synchronous.deliver(entry, 0 if is_async else WAIT_SECONDS)
        except Refusal as refusal:
            return Response({"detail": str(refusal)}, 409)
        except downtime.Closed as closed:
            return Response(
                {"detail": str(closed)}, 503, headers={"Retry-After": str(closed.seconds_left)}
            )
        unfinished = is_async or any(each.status == Status.QUEUED for each in documents)
        return self._reply(submission.pk, documents, 202 if unfinished else 201)

    def _reply(self, id: int | None, documents: list[Document], status: int) -> Response:
        body = {"id": id, "documents": documents}
        return Response(SubmissionSerializer(body, context={"request": self.request}).data, status)


class Conversions(APIView):
    parser_classes = [MultiPartParser]

    @extend_schema(
        summary="Составить из таблицы документы для подписи",
        request={"application/octet-stream": OpenApiTypes.BINARY},
        parameters=[
            OpenApiParameter("filename", str),
            OpenApiParameter(
                "despite_warnings", bool, description="Составить, несмотря на предупреждения"
            ),
        ],
        responses={
            (200, "application/zip"): OpenApiTypes.BINARY,
            403: OpenApiResponse(description="Нет полномочий на отправку документов"),
            413: OpenApiResponse(description="Файл слишком большой"),
            422: OpenApiResponse(SubmissionSerializer, "Есть замечания; архив не составлен"),
        },
    )
    def post(self, request: Request) -> HttpResponse:
        actor, file = actor_of(request), _file(request)
        if not kinds.may_send_any(actor):
            raise PermissionDenied("У вас нет полномочий отправлять документы.")
        arrival = _arrival(file, actor)
        arrival.attested = True
        documents = receiving.dry_run(arrival, actor)
        # The documents do not carry what was noticed in reading the table.
        pairs = zip(arrival.items, documents, strict=True)
        is_doubtful = any(item.content.warnings and not each.is_repeat for item, each in pairs)
        if any(each.status == Status.REFUSED for each in documents) or (
            is_doubtful and not _flag(request, "despite_warnings")
        ):
            body = {"id": None, "documents": documents}
            return Response(SubmissionSerializer(body, context={"request": request}).data, 422)
        if not all(item.is_adaptable for item in arrival.items):
            raise ParseError("Документы составляются только из таблиц внебиржевых договоров.")
        made = conversion.documents_file(arrival, documents)
        return download(made.name, made.content)


def _arrival(file: File, actor: Actor) -> receiving.Arrival:
    return receiving.Arrival.of(file, tables=receiving.table_reader(actor.sender))


def _flag(request: Request, name: str) -> bool:
    """Reads a flag from the query, and refuses a value that is neither yes nor no.

    Otherwise a misspelt `dry_run` would send for real what was meant as a trial.
    """
    flag = request.query_params.get(name)
    return flag is not None and serializers.BooleanField().to_internal_value(flag)


def _file(request: Request) -> File:
    name = request.query_params.get("filename", "")
    if request.content_type.startswith("multipart/"):
        parts = [(key, each) for key, files in request.FILES.lists() for each in files]
        uploads = [each for key, each in parts if key != "signature"]
        if len(uploads) != 1:
            raise ParseError("Нужен ровно один файл; несколько файлов сложите в архив ZIP.")
        signature = next((each.read() for key, each in parts if key == "signature"), b"")
        file = File(name or uploads[0].name or "", uploads[0].read(), signature)
    else:
        file = File(name, request.body)
    if len(file.content) > limits.UPLOAD_BYTES:
        raise TooLarge
    return file


@extend_schema(summary="Документ и его итог")
class DocumentDetail(generics.RetrieveAPIView[Document]):
    serializer_class = DocumentSerializer

    def get_queryset(self) -> QuerySet[Document]:
        return Document.objects.visible_to(actor_of(self.request)).defer("packed")


class DocumentAnswer(DocumentDetail):
    @extend_schema(summary="Подписанный ответ на документ", responses=FILE)
    def get(self, request: Request, *args: Any, **kwargs: Any) -> HttpResponse:  # type: ignore[override]
        answer = self.get_object().answer
        if answer is None:
            raise Http404
        return download(answer.filename, bytes(answer.content))


class ReportFilter(django_filters.FilterSet):  # type: ignore[misc]
    kind = django_filters.CharFilter(method="of_kind")
    date = django_filters.DateFilter()

    def of_kind(self, rows: QuerySet[Outgoing], name: str, code: str) -> QuerySet[Outgoing]:
        return rows.filter(kind=kinds.outgoing_code(code))


@extend_schema(summary="Документы, выданные биржей")
class Reports(generics.ListAPIView[Outgoing]):
    queryset = Outgoing.objects.defer("content")
    serializer_class = ReportSerializer
    filterset_class = ReportFilter

    def get_queryset(self) -> QuerySet[Outgoing]:
        return Outgoing.objects.visible_to(actor_of(self.request)).defer("content")


class ReportFile(APIView):
    @extend_schema(summary="Файл выданного документа", responses=FILE)
    def get(self, request: Request, pk: int) -> HttpResponse:
        report = generics.get_object_or_404(Outgoing.objects.visible_to(actor_of(request)), pk=pk)
        return download(report.filename, bytes(report.content))


class ReportSignature(APIView):
    @extend_schema(summary="Открепленная подпись выданного документа", responses=FILE)
    def get(self, request: Request, pk: int) -> HttpResponse:
        signed = Outgoing.objects.visible_to(actor_of(request)).exclude(signature=b"")
        report = generics.get_object_or_404(signed.defer("content"), pk=pk)
        return download(report.filename + ".sig", bytes(report.signature))


def describe_kinds(result: dict[str, Any], **_: Any) -> dict[str, Any]:
    """Adds each declared kind to the OpenAPI document."""
    components = result["components"]["schemas"]
    with_forms = {
        # A component's name must be ASCII.
        next(filter(str.isascii, (code, *kind.format.aliases))): kind
        for code, kind in registry.kinds.items()
        if kind.has_form
    }
    for name, kind in with_forms.items():
        components[name] = {
            "type": "object",
            "required": ["kind", "fields"],
            "properties": {
                "kind": {"type": "string", "enum": [kind.code]},
                "fields": schemas.json_schema(kind.format),
            },
        }
        if kind.format.keeps:
            partial = {"type": "boolean", "description": "Не указанные поля сохранят значения"}
            components[name]["properties"]["partial"] = partial
    choices = [{"$ref": f"#/components/schemas/{name}"} for name in with_forms]
    components["DocumentAsJson"] = {"oneOf": choices}
    return result
