"""The three notices of Appendix 3, and the retraction of a notice of signing."""

from dataclasses import replace

from portal.formats.declaring.declaration import Format, Group, Listing
from portal.formats.declaring.fields import Field
from portal.formats.declaring.types import Choice, Code, DayFirst, Integer
from wheatfutures.documents.fields import NUMBER, SALE
from wheatfutures.rules.settlement import BUYER, SELLER

ROWS = "rows"
AT_FAULT = {"S": SELLER, "B": BUYER}

DATE = Field("date", "Дата формирования", DayFirst())
FIRM_CODE = Field("firm", "Код расчетной фирмы", Code(12))
SECTION = Field("section", "Раздел регистра учета позиций", Code(12))
DELIVERED = Field("delivered", "Поставленный объем, т", Integer(15, grouped=True))
PAYS_VAT = Field("vat", "Продавец — плательщик НДС", Choice({"Y": "да", "N": "нет"}))
FAULT = Field(
    "fault",
    "Виновная сторона",
    Choice({"S": "продавец", "B": "покупатель"}),
    required=False,
    hint="Только если поставлено не все.",
)

HEADER = Group("Уведомление", (DATE, NUMBER, FIRM_CODE))
_SALE_FIELDS = (SECTION, SALE)
RESULT = (DELIVERED, PAYS_VAT, FAULT)


def _notice(code: str, alias: str, title: str, *more: Field) -> Format:
    rows = Listing(ROWS, "Договоры", Group("Договор", (*_SALE_FIELDS, *more)))
    return Format(code, title, "Приложение 3", (HEADER,), aliases=(alias,), lists=(rows,))


SIGNING = _notice(
    "ПОДПИСЬEXW", "futures.signing", "Уведомление о подписании договора купли-продажи"
)
RESULTS = _notice("ПОСТАВКАEXW", "futures.results", "Уведомление о результатах поставки", *RESULT)
AGREEMENT = _notice(
    "УРЕГУЛИРОВАНИЕEXW", "futures.agreement", "Уведомление об урегулировании обязательств"
)
NOTICES = (SIGNING, RESULTS, AGREEMENT)
# The specification has no retraction. A notice of signing with no lines would mean the same, but
# it cannot be told from a file that was cut short.
RETRACTION = replace(
    SIGNING,
    code="futures.retraction",
    title="Отзыв уведомления о подписании договора купли-продажи",
    clause="п. 6.11",
    aliases=(),
)
