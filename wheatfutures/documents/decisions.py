"""A special decision of the exchange (8.1). The specification gives it no format."""

from dataclasses import replace

from portal.formats.declaring.conditions import EmptyUnless, RequiredWhen
from portal.formats.declaring.declaration import Format, Group
from portal.formats.declaring.fields import Field
from portal.formats.declaring.types import Choice, Date
from wheatfutures.documents.fields import CONTRACT, EXPLANATION, SETTLEMENT_PRICE

LAST_DAY, POSTPONE, CANCEL, REPRICE, ANOTHER = "last_day", "postpone", "cancel", "reprice", "other"
DECISIONS = {
    LAST_DAY: "Изменить последний день торгов",
    POSTPONE: "Перенести исполнение",
    CANCEL: "Прекратить обязательства по поставке",
    REPRICE: "Изменить последнюю расчетную цену",
    ANOTHER: "Иное: только опубликовать",
}
DECISION_TYPE = Field("type", "Решение", Choice(DECISIONS))
NEW_DAY = Field(
    "day",
    "Новая дата",
    Date(),
    required=False,
    hint="Последний день торгов или первый день исполнения, от которого считаются все сроки.",
)
NEW_PRICE = replace(SETTLEMENT_PRICE, label="Новая расчетная цена", required=False)
EFFECTIVE = Field(
    "effective", "Вступает в силу", Date(), hint="Не раньше следующего торгового дня."
)

DECISION = Format(
    "futures.decision",
    "Особое решение биржи о фьючерсе",
    "п. 8.1",
    (
        Group(
            "Решение",
            (CONTRACT, DECISION_TYPE, EFFECTIVE, NEW_DAY, NEW_PRICE, EXPLANATION),
            (
                RequiredWhen(NEW_DAY, DECISION_TYPE, [LAST_DAY, POSTPONE]),
                EmptyUnless(NEW_DAY, DECISION_TYPE, [LAST_DAY, POSTPONE]),
                RequiredWhen(NEW_PRICE, DECISION_TYPE, [REPRICE]),
                EmptyUnless(NEW_PRICE, DECISION_TYPE, [REPRICE]),
            ),
        ),
    ),
)
