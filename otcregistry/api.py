from typing import Any

from django.http import Http404
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from otcregistry.documents.requests import REPORT
from otcregistry.models import Record
from otcregistry.rules.lifecycle import State
from portal.web.api import actor_of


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
