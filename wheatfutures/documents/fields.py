"""Fields that several documents share."""

import re
from dataclasses import dataclass

from portal.formats.declaring.fields import Field
from portal.formats.declaring.types import Code, DecimalNumber, Facets, Integer, Text
from portal.formats.problems import Refusal, quoted
from wheatfutures.rules import codes
from wheatfutures.rules.codes import BAD_CODE
from wheatfutures.rules.settlement import BUYER, CENTRE, SELLER


@dataclass(frozen=True)
class ContractCode(Code):
    """The type of a field that holds a contract's code (2.2)."""

    limit: int = 20

    def tidy(self, text: str) -> str:
        return re.sub("[–—−]", "-", super().tidy(text)).replace(",", ".")

    def parse(self, text: str) -> str:
        try:
            return str(codes.Code.parse(text))
        except ValueError:
            raise Refusal(BAD_CODE(found=quoted(text))) from None

    def facets(self) -> Facets:
        return [("pattern", codes.PATTERN.pattern)]

    def describe(self) -> str:
        return "Код вида W3EXU-11.26"


ROLES = {SELLER: "Продавец", BUYER: "Покупатель"}
PARTIES = ROLES | {CENTRE: "Клиринговый центр"}

# Trades are priced in whole roubles (3.2.1).
ROUBLES = Integer(7, positive=True, grouped=True)
PRICE = DecimalNumber(9, 2, positive=True, money=True)
MARGIN = DecimalNumber(11, 2, positive=True, money=True)
MONEY = DecimalNumber(17, 2, money=True)
CONTRACTS = Integer(6, positive=True, grouped=True)

CONTRACT = Field("contract", "Код контракта", ContractCode(), aliases=("Контракт",))
SALE = Field("sale", "Номер договора купли-продажи", Code(12))
NUMBER = Field("number", "Номер документа", Text(12, spaces=False))
SETTLEMENT_PRICE = Field(
    "settlement_price", "Расчетная цена", PRICE, hint="В рублях за тонну, без НДС."
)
PRICE_LIMIT = Field(
    "price_limit", "Лимит колебаний цены", ROUBLES, hint="В рублях от прошлой расчетной цены."
)
CONTRACT_MARGIN = Field(
    "margin", "Гарантийное обеспечение", MARGIN, hint="В рублях за один контракт."
)
EXPLANATION = Field("text", "Основание и пояснения", Text(2000), hint="Будут опубликованы.")
