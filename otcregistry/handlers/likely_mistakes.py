"""Warns of duplicates and of unlikely prices, dates and names, with one query for a whole run."""

from collections import defaultdict, deque
from collections.abc import Hashable, Sequence
from functools import partial
from operator import itemgetter
from typing import Any

import orjson
from django.db import connection

from otcregistry.documents.common import (
    CONTRACTOR_INN,
    CONTRACTOR_NAME,
    PARENT_ID,
    PRICE,
    PRICE_DATE,
    PRODUCT_TYPE,
)
from otcregistry.models import COLUMNS
from otcregistry.models.register import DOCUMENT_COLUMNS
from otcregistry.rules import contractor, dates, duplicates, prices
from otcregistry.rules.duplicates import PositionRef
from otcregistry.rules.lifecycle import Operation, State
from otcregistry.rules.prices import Price
from portal.documents.kinds import Case
from portal.formats.declaring.fields import Values
from portal.web import search

_NEEDED = frozenset((*duplicates.FIELDS, PARENT_ID.name))
# These are the columns of the index `record_by_terms`, in its order, and then the product.
_LOOKUP_FIELDS = (
    "ContractNumber", "AppendixNumber", "ExtraDocument",
    "ContractorINN", "PriceDate", "Price", "Amount", "SupplyDate", "ProductType",
)  # fmt: skip
# No look-up reads more records than these, whatever the register's size.
_DUPLICATES_READ, _PRICES_READ = 20, 200

_JOINED = search.Joined.template % {"expressions": search.Joined.arg_joiner.join(DOCUMENT_COLUMNS)}
_COLUMNS = ", ".join(COLUMNS[name] for name in duplicates.FIELDS)
_OF_A_RECORD = "chain_number, position_id, state, contractor_id, sender_id"
_PRICED = ("contractor_inn", "product_type", "price", "price_date")
_OF_A_PRICE = ", ".join(each if each in _PRICED else "NULL" for each in _COLUMNS.split(", "))
# This is the access rule of clause 6.2, for a sender whose mandate the handler has checked.
_VISIBLE = "%(sender)s IN (contractor_id, sender_id)"
# The first half finds positions with the same terms, and the second finds recent prices.
_QUERY = f"""
    SELECT true, chain_number, position_id, parent_id, state, {_COLUMNS}
    FROM json_array_elements(%(deals)s) AS sought, LATERAL (
        SELECT number, parent_id, {_OF_A_RECORD}, {_COLUMNS}
        FROM otcregistry_record
        WHERE {search.Key.template % {"expressions": _JOINED}} = sought->>0
        AND contractor_inn = sought->>1 AND price_date = (sought->>2)::date
        AND price = (sought->>3)::numeric AND amount = (sought->>4)::numeric
        AND supply_date = (sought->>5)::date
        ORDER BY chain_number DESC LIMIT {_DUPLICATES_READ}
    ) AS found
    WHERE {_VISIBLE}
    AND (SELECT state FROM otcregistry_position WHERE id = found.position_id) <> 'deleted'
    AND number = (
        SELECT number FROM otcregistry_record WHERE position_id = found.position_id AND {_VISIBLE}
        ORDER BY number DESC LIMIT 1
    )
    UNION ALL
    SELECT false, chain_number, position_id, NULL, state, {_OF_A_PRICE}
    FROM json_array_elements(%(products)s) AS sought, LATERAL (
        SELECT * FROM (
            SELECT {_OF_A_RECORD}, {", ".join(_PRICED)}
            FROM otcregistry_record
            WHERE contractor_inn = sought->>0 AND product_type = (sought->>1)::smallint
            ORDER BY chain_number DESC LIMIT {_PRICES_READ}
        ) AS newest WHERE {_VISIBLE} ORDER BY chain_number DESC LIMIT {prices.RECENT}
    ) AS found
"""
# These pick from a row of the query, and from a key that `_lookup_key` returns.
_chain_number = itemgetter(1)
_inn_and_product = itemgetter(1, -1)


class MistakeFinder:
    """Compares a sender's documents with the records it may see, and with its earlier rows."""

    def __init__(self, cases: Sequence[tuple[Case, Values | None]]) -> None:
        """Loads what to compare with. A case that names a position comes with its values."""
        # For a deal's terms, this has its positions by their IDs or their documents' numbers.
        self._same_terms: dict[Hashable, dict[int | str, PositionRef]] = defaultdict(dict)
        # This has the terms of each known position, and of each report that has been checked.
        self._terms: dict[int | Case, Hashable] = {}
        # This has the recent prices by the contractor's INN and the product type.
        self._prices: dict[tuple[str, int], deque[Price]] = defaultdict(
            partial(deque, maxlen=prices.RECENT)
        )
        with_terms = (Operation.REGISTER, Operation.CORRECT)
        sought = {
            _lookup_key(case, before) for case, before in cases if case.kind.code in with_terms
        }
        if sought := {each for each in sought if None not in each}:
            self._load(sought, cases[0][0].document.sender_id)

    def _load(self, sought: set[tuple[Any, ...]], sender: int) -> None:
        products = set(map(_inn_and_product, sought))
        lists = {"deals": sought, "products": products}
        texts = {name: orjson.dumps([*each], default=str).decode() for name, each in lists.items()}
        with connection.cursor() as cursor:
            cursor.execute(_QUERY, {"sender": sender, **texts})
            rows = sorted(cursor.fetchall(), key=_chain_number)
        for is_duplicate, _, id, parent, state, *columns in rows:
            values = dict(zip(duplicates.FIELDS, columns, strict=True))
            if is_duplicate:
                self._add_position(duplicates.terms(values), PositionRef(id, parent))
            else:
                self._set_price(id, values, counts=state != State.DELETED)

    def check_report(self, case: Case) -> None:
        """Warns of what looks wrong in the report of a new position."""
        values, seller = case.values, case.document.principal
        case.warnings += dates.check(values, case.day)
        if name := CONTRACTOR_NAME.get(values):
            case.warnings += contractor.check_name(name, seller.inn, seller.name)
        if values.keys() >= _NEEDED:
            self._terms[case] = terms = duplicates.terms(values)
            self._check_duplicates(case, terms, PositionRef(None, PARENT_ID.get(values)))
            self._check_price(case, None, values)

    def check_change(self, case: Case, id: int, before: Values, *, is_seen: bool) -> None:
        """Warns of what looks wrong among the values that a request changes.

        Unless the sender may see the position's latest record, no warning may depend on it (6.2).
        """
        sent = case.values
        if not is_seen:
            sent = {name: value for name, value in sent.items() if name in case.content.texts}
            before = {name: before[name] for name in (CONTRACTOR_INN.name, PRODUCT_TYPE.name)}
        values = {**before, **sent}
        old_warnings = dates.check(before, case.day)
        case.warnings += [
            each for each in dates.check(values, case.day) if each not in old_warnings
        ]
        if case.kind.code != Operation.CORRECT or case.errors or not values.keys() >= _NEEDED:
            return
        terms = duplicates.terms(values)
        if not is_seen or terms != duplicates.terms(before):
            self._check_duplicates(case, terms, PositionRef(id, PARENT_ID.get(values)))
        if PRICE.of(values) != PRICE.get(before):
            self._check_price(case, id, values)

    def _check_duplicates(self, case: Case, terms: Hashable, position: PositionRef) -> None:
        if others := self._same_terms.get(terms):
            case.warnings += duplicates.check(position, others.values())

    def _check_price(self, case: Case, id: int | None, values: Values) -> None:
        product, price = PRODUCT_TYPE.of(values), Price(id, PRICE_DATE.of(values), PRICE.of(values))
        case.warnings += prices.check(
            product, price, self._prices[CONTRACTOR_INN.of(values), product]
        )

    def remember(self, case: Case, id: int | None, values: Values, state: str) -> None:
        """Adds an executed document to what later ones are compared with. A new one has no `id`."""
        is_kept = state != State.DELETED
        if id in self._terms:
            del self._same_terms[self._terms.pop(id)][id]
        if is_kept:
            terms = self._terms.pop(case, None) or duplicates.terms(values)
            self._add_position(terms, PositionRef(id, PARENT_ID.get(values), case.document.number))
        # A column of wrong prices must not become the measure of its own later rows.
        is_far = case.warnings and any(each.code == prices.FAR.code for each in case.warnings)
        self._set_price(id, values, counts=is_kept and not is_far)

    def _add_position(self, terms: Hashable, position: PositionRef) -> None:
        self._same_terms[terms][position.id or position.number] = position
        if position.id:
            self._terms[position.id] = terms

    def _set_price(self, id: int | None, values: Values, *, counts: bool) -> None:
        recent = self._prices[CONTRACTOR_INN.of(values), PRODUCT_TYPE.of(values)]
        if id and (old := next((each for each in recent if each.position == id), None)):
            recent.remove(old)
        if counts:
            recent.append(Price(id, PRICE_DATE.of(values), PRICE.of(values)))


def _lookup_key(case: Case, before: Values | None) -> tuple[Any, ...]:
    """Returns the terms by which the query looks for a document's duplicates.

    The documents are not read yet, so only these fields are parsed.
    """
    format, content = case.kind.format, case.content
    contract, appendix, extra, *rest = [
        before[name]
        if before and (name not in format.fields or name not in content.texts)
        else format.peek(content, name)
        for name in _LOOKUP_FIELDS
    ]
    return search.key(f"{contract}|{appendix or ''}|{extra or ''}"), *rest
