"""The REST route that moves a sandbox's clock."""

from typing import Any

from django.conf import settings
from django.http import Http404
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.exceptions import PermissionDenied
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from portal.formats.problems import Refusal
from portal.sandbox import time_travel
from portal.web.api import actor_of
from portal.workdays import clock


class ClockSerializer(serializers.Serializer[Any]):
    now = serializers.DateTimeField(required=False)
    running = serializers.BooleanField(default=False)


class Clock(APIView):
    @extend_schema(
        summary="Перевести часы учебного стенда вперед",
        request=ClockSerializer,
        responses=ClockSerializer,
    )
    def put(self, request: Request) -> Response:
        if not settings.SANDBOX:
            raise Http404
        if not actor_of(request).is_staff:
            raise PermissionDenied("Часы переводят только работники биржи.")
        wanted = ClockSerializer(data=request.data)
        wanted.is_valid(raise_exception=True)
        running = wanted.validated_data["running"]
        try:
            time_travel.move_forward(wanted.validated_data.get("now"), running=running)
        except Refusal as refusal:
            raise serializers.ValidationError({"now": [str(refusal)]}) from None
        return Response(ClockSerializer({"now": clock.now(), "running": running}).data)
