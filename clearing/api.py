"""REST: `clearing/registers/`, `clearing/contracts/` and `clearing/orders/`."""

from typing import Any

from django.db.models import QuerySet
from drf_spectacular.utils import extend_schema, extend_schema_field
from rest_framework import generics, serializers
from rest_framework.request import Request
from rest_framework.response import Response

from clearing import REGULATION
from clearing.models import Contract, Order, Register
from clearing.rules.registers import Role
from clearing.services import debts
from clearing.services.balances import balances
from portal.banking.api import ClaimSerializer, claims_about
from portal.web.api import actor_of


class _Money(serializers.DecimalField):
    def __init__(self, **options: Any) -> None:
        super().__init__(max_digits=None, decimal_places=2, **options)


class _Quantity(serializers.DecimalField):
    def __init__(self, **options: Any) -> None:
        super().__init__(max_digits=None, decimal_places=None, normalize_output=True, **options)


class BalanceSerializer(serializers.Serializer[Any]):
    total = serializers.CharField()
    blocked = serializers.CharField()
    free = serializers.CharField()


class RegisterSerializer(serializers.Serializer[Register]):
    number = serializers.CharField()
    opened_on = serializers.DateField()
    client = serializers.CharField(source="client.identifier", default=None, allow_null=True)
    balances = serializers.SerializerMethodField("by_asset")

    @extend_schema_field(serializers.DictField(child=BalanceSerializer()))
    def by_asset(self, register: Register) -> dict[str, dict[str, str]]:
        written = _Quantity() if register.type.role is Role.GOODS else _Money()
        return {
            each.asset: {
                name: written.to_representation(getattr(each, name))
                for name in ("total", "blocked", "free")
            }
            for each in self.context["balances"][register]
        }


@extend_schema(summary="Открытые регистры и их остатки")
class Registers(generics.ListAPIView[Register]):
    queryset = Register.objects.none()
    serializer_class = RegisterSerializer

    def list(self, request: Request, *args: Any, **kwargs: Any) -> Response:
        open = Register.objects.visible_to(actor_of(request)).filter(closed_on=None)
        page = self.paginate_queryset(open.select_related("client")) or []
        rows = RegisterSerializer(page, many=True, context={"balances": dict(balances(page))})  # type: ignore[arg-type]
        return self.get_paginated_response(rows.data)


class ContractSerializer(serializers.Serializer[Contract]):
    trn = serializers.CharField()
    status = serializers.CharField(help_text="Как в пп. 3.1 и 3.3 регламента")
    status_text = serializers.CharField()
    cur_quant = _Quantity()
    cur_value = _Money()
    issue_code = serializers.CharField(source="goods")
    quant = _Quantity(source="amount")
    value = _Money()
    buyer = serializers.CharField(source="buyer.code")
    seller = serializers.CharField(source="seller.code")
    preparation_date = serializers.DateField(source="concluded_on")
    settl_date = serializers.DateField(source="control_from")
    provision_date = serializers.DateField(source="provide_by")
    trade_date = serializers.DateField(source="deliver_by")
    claims = serializers.SerializerMethodField(
        help_text="Что стороны должны друг другу вне клиринга"
    )

    @extend_schema_field(ClaimSerializer(many=True))
    def get_claims(self, contract: Contract) -> Any:
        return claims_about(self, REGULATION, contract, debts.references)


class _Contracts(generics.GenericAPIView[Contract]):
    queryset = Contract.objects.none()
    serializer_class = ContractSerializer
    lookup_field = "trn"

    def get_queryset(self) -> QuerySet[Contract]:
        found = Contract.objects.visible_to(actor_of(self.request))
        return found.select_related("buyer", "seller", "insolvency")


@extend_schema(summary="Договоры в клиринге")
class Contracts(_Contracts, generics.ListAPIView[Contract]):
    filterset_fields = ["status"]


@extend_schema(summary="Договор и его текущие обязательства")
class ContractDetail(_Contracts, generics.RetrieveAPIView[Contract]):
    pass


class OrderSerializer(serializers.Serializer[Order]):
    document = serializers.IntegerField(source="document_id")
    row = serializers.IntegerField(
        allow_null=True, help_text="С нуля, если позиции исполняются порознь"
    )
    kind = serializers.CharField()
    due_on = serializers.DateField()
    last_day = serializers.DateField(allow_null=True)
    waits_for = serializers.CharField(
        source="note", help_text="Пусто, если ждет только своего часа"
    )


@extend_schema(summary="Поручения, которые ждут исполнения")
class WaitingOrders(generics.ListAPIView[Order]):
    queryset = Order.objects.none()
    serializer_class = OrderSerializer

    def get_queryset(self) -> QuerySet[Order]:
        return Order.objects.visible_to(actor_of(self.request)).waiting()
