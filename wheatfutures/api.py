"""The REST API under `futures/`."""

from functools import cached_property
from typing import Any

from django.db.models import Max, QuerySet
from django.http import Http404
from drf_spectacular.utils import (
    OpenApiParameter,
    extend_schema,
    extend_schema_field,
    extend_schema_serializer,
)
from rest_framework import generics, serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from portal.banking.api import ClaimSerializer, claims_about
from portal.formats.declaring.content import Content
from portal.web.api import actor_of
from portal.workdays.calendar import Calendar
from wheatfutures import REGULATION
from wheatfutures.documents.fields import CONTRACT
from wheatfutures.documents.listing import LISTING
from wheatfutures.models import Contract, Day, DeliveryCalendar, Elevator, Firm, Margin, Sale
from wheatfutures.rules import timetable
from wheatfutures.services import funds, progress


def _money(**options: Any) -> serializers.DecimalField:
    return serializers.DecimalField(None, 2, **options)


# This mixin reads the calendar once for a whole list. A docstring would reach the OpenAPI document.
class _WithCalendar:
    @cached_property
    def calendar(self) -> Calendar:
        return DeliveryCalendar.load()


class FutureSerializer(_WithCalendar, serializers.ModelSerializer[Contract]):
    contract = serializers.CharField(source="code")
    settlement_price = _money(source="price")
    price_limit = serializers.CharField()
    last_trading_day = serializers.SerializerMethodField()

    class Meta:
        model = Contract
        fields = [
            "contract", "state", "first_day", "first_time", "last_trading_day", "settlement_price",
            "price_limit", "margin",
        ]  # fmt: skip

    def get_last_trading_day(self, contract: Contract) -> str:
        return contract.timetable(self.calendar).last_day.isoformat()


@extend_schema(summary="Фьючерсные контракты")
class Contracts(generics.ListAPIView[Contract]):
    queryset = Contract.objects.all()
    serializer_class = FutureSerializer


class ContractDetail(APIView):
    @extend_schema(summary="Фьючерсный контракт", responses=FutureSerializer)
    def get(self, request: Request, code: str) -> Response:
        tidy = LISTING.peek(Content({CONTRACT.name: code}, typed=True), CONTRACT.name)
        return Response(FutureSerializer(generics.get_object_or_404(Contract, code=tidy)).data)


class ElevatorSerializer(serializers.ModelSerializer[Elevator]):
    class Meta:
        model = Elevator
        fields = ["id", "name", "region", "address", "premium"]


@extend_schema(summary="Аккредитованные элеваторы")
class Elevators(generics.ListAPIView[Elevator]):
    queryset = Elevator.objects.filter(is_accredited=True)
    serializer_class = ElevatorSerializer


class SectionMarginSerializer(serializers.Serializer[Any]):
    section = serializers.CharField()
    position = serializers.IntegerField()
    variation_margin = _money()


class MarginSerializer(serializers.Serializer[Any]):
    date = serializers.DateField()
    contract = serializers.CharField()
    position = serializers.IntegerField(help_text="Короткая позиция отрицательна")
    variation_margin = _money(help_text="Положительную вы получаете")
    settlement_price = _money()
    sections = SectionMarginSerializer(many=True)


class MarginPageSerializer(serializers.Serializer[Any]):
    results = MarginSerializer(many=True)
    next = serializers.URLField(allow_null=True)


class Margins(APIView):
    @extend_schema(
        summary="Ваши позиции и вариационная маржа за день",
        parameters=[
            OpenApiParameter("date", str, description="По умолчанию последний загруженный")
        ],
        responses=MarginPageSerializer,
    )
    def get(self, request: Request) -> Response:
        actor, asked = actor_of(request), request.query_params.get("date")
        day = (
            serializers.DateField().run_validation(asked)
            if asked
            else Day.objects.aggregate(last=Max("date"))["last"]
        )
        margins = Margin.objects.visible_to(actor).filter(date=day, section__firm=actor.sender.pk)
        rows: dict[str, dict[str, Any]] = {}
        # A decision on the price and the day's trading may both have moved a section.
        for margin in margins.select_related("contract", "section").order_by("id"):
            row = rows.setdefault(
                margin.contract.code,
                {"date": day, "contract": margin.contract.code, "by_section": {}},
            )
            line = row["by_section"].setdefault(
                margin.section.code, {"section": margin.section.code, "variation_margin": 0}
            )
            line["position"], row["settlement_price"] = margin.position, margin.price
            line["variation_margin"] += margin.amount
        for row in rows.values():
            row["sections"] = list(row.pop("by_section").values())
            row |= {
                name: sum(line[name] for line in row["sections"])
                for name in ("position", "variation_margin")
            }
        return Response(MarginPageSerializer({"results": list(rows.values()), "next": None}).data)


@extend_schema_serializer(component_name="Standing")
class FirmBalanceSerializer(serializers.Serializer[funds.FirmBalance]):
    total = _money()
    free = _money()
    debt = _money()
    margin_needed = _money()
    margin_blocked = _money()
    payments_blocked = _money()
    payments_due = _money()
    shortfall = _money()
    to_pay_in = _money()


class Account(APIView):
    @extend_schema(summary="Ваш фьючерсный счет", responses=FirmBalanceSerializer)
    def get(self, request: Request) -> Response:
        actor = actor_of(request)
        if not (actor.reads_own(REGULATION) and Firm.objects.filter(pk=actor.sender.pk).exists()):
            raise Http404
        return Response(FirmBalanceSerializer(funds.balance_of(actor.sender.pk)).data)


class SaleSerializer(_WithCalendar, serializers.ModelSerializer[Sale]):
    number = serializers.CharField()
    contract = serializers.CharField(source="contract.code")
    tonnes = serializers.IntegerField()
    value = _money(help_text="С НДС")
    outcome = serializers.CharField(help_text="Пункт спецификации; пусто, пока договор действует")
    sections = serializers.SerializerMethodField(
        help_text="Ваш раздел по стороне: seller или buyer"
    )
    stage = serializers.SerializerMethodField()
    deadlines = serializers.SerializerMethodField()
    claims = serializers.SerializerMethodField(help_text="Что не удалось рассчитать на счетах")

    class Meta:
        model = Sale
        fields = [
            "number", "contract", "sections", "elevator", "tonnes", "price", "value", "margin",
            "stage", "deadlines", "paid_at", "outcome", "settled_at", "claims",
        ]  # fmt: skip

    def get_sections(self, sale: Sale) -> dict[str, str]:
        firm_id = actor_of(self.context["request"]).sender.pk
        return {side: sale.section(side).code for side in sale.sides_of(firm_id)}

    @extend_schema_field(ClaimSerializer(many=True))
    def get_claims(self, sale: Sale) -> Any:
        return claims_about(self, REGULATION, sale, lambda each: [each.number])

    def get_stage(self, sale: Sale) -> str:
        return progress.stage(sale, self.calendar)

    def get_deadlines(self, sale: Sale) -> dict[str, str]:
        times = sale.timetable(self.calendar)
        days = {"sign": timetable.SIGN, "pay": timetable.PAY, "report": timetable.REPORT}
        return {name: times.deadline(number).isoformat() for name, number in days.items()}


@extend_schema(summary="Ваши договоры купли-продажи пшеницы")
class Sales(generics.ListAPIView[Sale]):
    queryset = Sale.objects.none()
    serializer_class = SaleSerializer

    def get_queryset(self) -> QuerySet[Sale]:
        return Sale.objects.visible_to(actor_of(self.request)).with_details()
