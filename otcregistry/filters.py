"""Filters the list of positions. The extract and the worksheets use the same filters."""

from typing import Self

import django_filters
from django.db.models import Exists, F, OuterRef, Q, QuerySet
from django.http import QueryDict

from otcregistry.documents.codes import PRODUCT_TYPES
from otcregistry.models import STATES, Record
from otcregistry.models.register import RecordQuerySet
from otcregistry.rules.lifecycle import State
from portal.parties.actors import Actor
from portal.web.filters import DateFilter, FilterSet, SearchFilter
from portal.web.search import Query

WITHOUT_TRANSPORT_PRICE = Q(
    position__lacks_transport_price=True,
    position__state=State.ACTIVE,
    number=F("position__last_number"),
)


class PositionFilter(FilterSet):
    """Narrows positions down by their latest records."""

    q = SearchFilter("Позиция, договор, сторона, ИНН или товар")
    product = django_filters.TypedChoiceFilter(
        "product_type",
        label="Тип товара",
        choices=[("", "Любой"), *PRODUCT_TYPES.labels.items()],
        coerce=int,
    )
    state = django_filters.ChoiceFilter(
        "position__state", label="Состояние", choices=STATES, empty_label="Любое"
    )
    since = DateFilter("contract_date", "gte", label="Дата договора с")
    until = DateFilter("contract_date", "lte", label="по")
    mark = django_filters.ChoiceFilter(
        label="Отметка",
        method="marked",
        choices=[
            ("late", "Подано с просрочкой"),
            ("no-transport", "Нет стоимости транспортировки"),
        ],
        empty_label="Любая",
    )

    @classmethod
    def for_actor(cls, actor: Actor, query: QueryDict) -> Self:
        """Filters the latest visible records, each marked `late` if any of its position's was."""
        visible = Record.objects.visible_to(actor)
        late = visible.filter(position=OuterRef("position"), missed_deadline__isnull=False)
        return cls(query, visible.latest_of_each().annotate(late=Exists(late)))

    def search(self, rows: RecordQuerySet, name: str, text: str) -> QuerySet[Record]:
        return rows.matching(Query(text))

    def marked(self, rows: QuerySet[Record], name: str, mark: str) -> QuerySet[Record]:
        return rows.filter(Q(late=True) if mark == "late" else WITHOUT_TRANSPORT_PRICE)
