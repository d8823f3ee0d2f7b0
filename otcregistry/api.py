"""Gives a position and the extract over the REST API."""

from typing import Any

from django.http import FileResponse, Http404
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from otcregistry.documents.requests import REPORT
from otcregistry.filters import PositionFilter
from otcregistry.models import Record
from otcregistry.rules.lifecycle import State
from otcregistry.views.extracts import extract_file
from portal.web.api import actor_of
from portal.web.downloads import media_type


class RecordSerializer(serializers.Serializer[Record]):
    number = serializers.IntegerField()
    operation = serializers.CharField(
        help_text="Вид документа, на основании которого внесена запись"
    )
    recorded_at = serializers.DateTimeField()
    missed_deadline = serializers.DateField(allow_null=True)

    def get_fields(self) -> dict[str, Any]:
        # A serializer has a `fields` attribute of its own, so this field cannot be declared.
        return super().get_fields() | {"fields": serializers.SerializerMethodField("elements")}

    def elements(self, record: Record) -> dict[str, Any]:
        return REPORT.dump(record.values)


class PositionSerializer(serializers.Serializer[Any]):
    status = serializers.ChoiceField([state.value for state in State])
    records = RecordSerializer(many=True)


class PositionDetail(APIView):
    @extend_schema(summary="Товарная позиция и ее записи в реестре", responses=PositionSerializer)
    def get(self, request: Request, id: int) -> Response:
        visible = Record.objects.visible_to(actor_of(request)).filter(position__pk=id)
        if not (records := list(visible.select_related("position").order_by("number"))):
            raise Http404
        found = {"status": records[0].position.state, "records": records}
        return Response(PositionSerializer(found).data)


class Extract(APIView):
    @extend_schema(
        summary="Выписка из реестра: все доступные записи",
        parameters=[
            OpenApiParameter(name, description=str(each.label))
            for name, each in PositionFilter.base_filters.items()
        ],
        responses={(200, media_type("extract.xlsx")): OpenApiTypes.BINARY},
    )
    def get(self, request: Request) -> FileResponse:
        filters = PositionFilter.for_actor(actor_of(request), request.query_params)
        if filters.errors:
            raise serializers.ValidationError(filters.errors)
        return extract_file(actor_of(request), filters)
