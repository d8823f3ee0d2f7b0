"""Fields that several documents share."""

import re
from dataclasses import dataclass

from portal.formats.declaring.fields import Field
from portal.formats.declaring.types import Code, Facets, Number
from portal.formats.problems import Refusal, Rule, quoted
from wheatfutures.rules import codes

BAD_CODE = Rule(
    "futures.code",
    "Указано {found}, а нужен код вида W3EXU-11.26: класс 3, 4 или 5, регион U, C, Z, "
    "P, Y, S или D, "
    "месяц и две цифры года.",
    "п. 2.2",
)


@dataclass(frozen=True)
class ContractCode(Code):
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


# 3.2.1: trades are priced in whole roubles.
ROUBLES = Number(7, positive=True, grouped=True)
PRICE = Number(9, 2, positive=True, money=True)
MARGIN = Number(11, 2, positive=True, money=True)
MONEY = Number(17, 2, money=True)
CONTRACTS = Number(6, positive=True, grouped=True)

CONTRACT = Field("contract", "Код контракта", ContractCode(), aliases=("Контракт",))
SALE = Field("sale", "Номер договора купли-продажи", Code(12))
