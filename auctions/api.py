"""The REST API under `auctions/`.

Its views and serializers have no docstrings, since those would reach the OpenAPI document.
"""

import json
from typing import Any

import django_filters
from django.db.models import QuerySet
from django.http import Http404
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter, OpenApiResponse, extend_schema
from rest_framework import generics, permissions, serializers
from rest_framework.exceptions import ParseError
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from auctions import REGULATION
from auctions.documents.bids import BID
from auctions.models import Bid, Contract, Proposal, Session
from auctions.rules.bids import NOT_AN_OBJECT, UNKNOWN_FIELD
from auctions.services import bidding, closing, snapshots
from portal.documents.channels.rest import ProblemSerializer
from portal.formats.declaring.content import Content
from portal.formats.interchange import json as json_format
from portal.formats.interchange import schemas
from portal.formats.problems import printable, quoted
from portal.parties.models import ApiToken
from portal.web.api import actor_of
from portal.workdays import clock

LONGEST_BID = 10_000


def _money(**options: Any) -> serializers.DecimalField:
    return serializers.DecimalField(None, 2, **options)


class MayRead(permissions.IsAuthenticated):
    """Lets in those who may read the auctions."""

    message = "У вас нет полномочий на работу с аукционами."

    def has_permission(self, request: Request, view: APIView) -> bool:
        return super().has_permission(request, view) and actor_of(request).reads(REGULATION)


class SessionSerializer(serializers.ModelSerializer[Session]):
    proposal_number = serializers.CharField(source="proposal.number")
    date = serializers.DateField(source="day")
    customer = serializers.CharField(source="customer.organisation.name")
    status = serializers.SerializerMethodField(help_text="scheduled, open, held, failed или void")
    start_price = serializers.SerializerMethodField(help_text="Действующая сейчас, если известна")
    terms = serializers.JSONField(source="stored_terms")

    class Meta:
        model = Session
        fields = [
            "id", "proposal_number", "date", "starts_at", "ends_at", "status", "start_price",
            "is_price_final", "is_suspended", "reason", "customer", "terms",
        ]  # fmt: skip

    def get_status(self, session: Session) -> str:
        return session.status_at(self.context["now"])

    def get_start_price(self, session: Session) -> str | None:
        price = session.start_price_at(self.context["now"])
        return f"{price:.2f}" if price else None


class BookLineSerializer(serializers.Serializer[Any]):
    price = _money()
    lots = serializers.IntegerField()
    winning_lots = serializers.IntegerField()
    mine = serializers.BooleanField()
    id = serializers.IntegerField(required=False, help_text="Своей заявки; заказчику — любой")
    participant_code = serializers.CharField(required=False, help_text="Только заказчику")
    participant_name = serializers.CharField(required=False, help_text="Только заказчику")


class AuctionContractSerializer(serializers.ModelSerializer[Contract]):
    fee = serializers.SerializerMethodField(help_text="Ваш сбор; начисляется после поставки")
    status = serializers.CharField(help_text="concluded, delivered, undelivered или void")
    winner_code = serializers.CharField(source="winner.organisation.code")
    customer_code = serializers.CharField(source="customer.organisation.code")

    class Meta:
        model = Contract
        fields = [
            "id", "session", "bid", "concluded_at", "price", "lots", "value", "fee", "status",
            "winner_code", "customer_code",
        ]  # fmt: skip

    def get_fee(self, contract: Contract) -> str:
        is_customer = contract.customer_id == actor_of(self.context["request"]).sender.pk
        return str(contract.customer_fee if is_customer else contract.winner_fee)


class RoomSerializer(SessionSerializer):
    now = serializers.DateTimeField(help_text="По часам биржи")
    price_to_win = _money(allow_null=True)
    book = BookLineSerializer(many=True)
    contracts = AuctionContractSerializer(many=True)

    class Meta(SessionSerializer.Meta):
        fields = [*SessionSerializer.Meta.fields, "now", "price_to_win", "book", "contracts"]


class SessionFilter(django_filters.FilterSet):  # type: ignore[misc]
    """Filters the mini-sessions by their day."""

    date = django_filters.DateFilter("day")


@extend_schema(summary="Мини-сессии")
class Sessions(generics.ListAPIView[Session]):
    permission_classes = [MayRead]
    queryset = Session.objects.listed().whole()
    serializer_class = SessionSerializer
    filterset_class = SessionFilter

    def list(self, request: Request, *args: Any, **kwargs: Any) -> Response:
        self.now = clock.now()
        closing.close_overdue(Session.objects.all())
        return super().list(request, *args, **kwargs)

    def get_serializer_context(self) -> dict[str, Any]:
        return {**super().get_serializer_context(), "now": getattr(self, "now", None)}


class SessionDetail(APIView):
    permission_classes = [MayRead]

    @extend_schema(summary="Мини-сессия, ее заявки и ваши договоры", responses=RoomSerializer)
    def get(self, request: Request, pk: int) -> Response:
        try:
            snapshot, now = snapshots.latest(pk)
        except Session.DoesNotExist:
            raise Http404 from None
        actor, session = actor_of(request), snapshot.session
        organisation_id = actor.sender.pk if actor.reads_own(REGULATION) else None
        is_party = organisation_id and session.state == Session.State.HELD and not actor.is_staff
        contracts = (
            Contract.objects.visible_to(actor).whole().filter(session=session).order_by("id")
        )
        context, to_win = {"request": request, "now": now}, snapshot.price_to_win
        room = {
            "now": now.isoformat(),
            "price_to_win": f"{to_win:.2f}" if to_win and snapshot.status == Session.OPEN else None,
            "book": _book_lines(snapshot, organisation_id),
            "contracts": AuctionContractSerializer(
                contracts if is_party else [], many=True, context=context
            ).data,
        }
        return Response(SessionSerializer(session, context=context).data | room)


def _book_lines(snapshot: snapshots.Snapshot, organisation_id: int | None) -> list[dict[str, Any]]:
    """Returns the ranked bids. Only the customer is told who made them (3.4.5)."""
    lines = []
    for offer, won in snapshot.ranked:
        mine = offer.participant == organisation_id
        line = {"price": str(offer.price), "lots": offer.lots, "winning_lots": won, "mine": mine}
        if organisation_id == snapshot.session.customer_id:
            bidder = snapshot.bidders[offer.participant]
            line |= {
                "id": offer.id,
                "participant_code": bidder.code,
                "participant_name": bidder.name,
            }
        lines.append(line | {"id": offer.id} if mine else line)
    return lines


class AcknowledgementSerializer(serializers.Serializer[Any]):
    id = serializers.IntegerField()


class RefusalSerializer(serializers.Serializer[Any]):
    def get_fields(self) -> dict[str, Any]:
        return {"errors": ProblemSerializer(many=True)}


class SessionBids(APIView):
    scope = ApiToken.Scope.BID

    @extend_schema(
        summary="Подать заявку. Отозвать ее нельзя",
        request={"application/json": schemas.json_schema(BID)},
        parameters=[OpenApiParameter("Idempotency-Key", OpenApiTypes.STR, "header")],
        responses={
            201: AcknowledgementSerializer,
            403: OpenApiResponse(RefusalSerializer, "Вы не можете участвовать в этом аукционе"),
            422: OpenApiResponse(RefusalSerializer, "Заявка не зарегистрирована"),
        },
    )
    def post(self, request: Request, pk: int) -> Response:
        key = printable(request.headers.get("Idempotency-Key", ""))
        if len(key) > 200:
            raise ParseError("Ключ Idempotency-Key длиннее 200 знаков.")
        try:
            attempt = bidding.place(
                pk, bidding.Attempt(actor_of(request), _read_bid(request.body), key)
            )
        except Session.DoesNotExist:
            raise Http404 from None
        if attempt.id:
            return Response({"id": attempt.id}, 201)
        errors = BID.report(attempt.content, attempt.errors)
        return Response({"errors": errors}, 403 if attempt.is_forbidden else 422)


def _read_bid(body: bytes) -> Content:
    try:
        fields = json.loads(body[:LONGEST_BID], parse_float=str, parse_int=str, parse_constant=str)
    except (ValueError, RecursionError):
        fields = None
    if not isinstance(fields, dict):
        return Content({}, typed=True, errors=[NOT_AN_OBJECT()])
    content = json_format.read(fields, BID)
    # A misspelt `replaces` would turn an improvement into one more bid, which cannot be withdrawn.
    unknown = [name for name in fields if name not in BID.fields]
    content.errors += [UNKNOWN_FIELD(found=quoted(name)) for name in unknown[:5]]
    return content


class BidSerializer(serializers.ModelSerializer[Bid]):
    filled_lots = serializers.SerializerMethodField()
    status = serializers.SerializerMethodField(help_text="Как в реестре заявок")

    class Meta:
        model = Bid
        fields = ["id", "session", "at", "price", "lots", "replaces", "filled_lots", "status"]

    def get_filled_lots(self, bid: Bid) -> int:
        return bid.filled_lots

    def get_status(self, bid: Bid) -> str:
        return bid.fate.status


class OfSessionFilter(django_filters.FilterSet):  # type: ignore[misc]
    """Filters bids or contracts by their mini-session or its day."""

    date = django_filters.DateFilter("session__day")
    session = django_filters.NumberFilter("session_id")


@extend_schema(summary="Ваши заявки")
class Bids(generics.ListAPIView[Bid]):
    queryset = Bid.objects.none()
    serializer_class = BidSerializer
    filterset_class = OfSessionFilter

    def get_queryset(self) -> QuerySet[Bid]:
        return Bid.objects.visible_to(actor_of(self.request)).with_fate()


@extend_schema(summary="Ваши договоры")
class Contracts(generics.ListAPIView[Contract]):
    queryset = Contract.objects.none()
    serializer_class = AuctionContractSerializer
    filterset_class = OfSessionFilter

    def get_queryset(self) -> QuerySet[Contract]:
        return Contract.objects.visible_to(actor_of(self.request)).whole()


class ProposalSerializer(serializers.ModelSerializer[Proposal]):
    date = serializers.DateField(source="day")
    terms = serializers.JSONField(source="terms.dump")

    class Meta:
        model = Proposal
        fields = ["id", "number", "date", "state", "ends_from", "reason", "terms"]


@extend_schema(summary="Ваши предложения об аукционах")
class Proposals(generics.ListAPIView[Proposal]):
    queryset = Proposal.objects.none()
    serializer_class = ProposalSerializer

    def get_queryset(self) -> QuerySet[Proposal]:
        return Proposal.objects.visible_to(actor_of(self.request)).prefetch_related("revisions")
