"""Writes the purposes of payments for participants, and reads them as people type them (2.2)."""

import re
from dataclasses import dataclass
from enum import Enum

from clearing.rules import registers
from portal.formats.values.spelling import fold, latin


class Kind(Enum):
    """What a payment is for. The value is the wording of its purpose."""

    TRANSPORT = "в обеспечение оплаты стоимости транспортировки газа"
    PENALTY = "для обеспечения оплаты неустойки"
    SECURITY = "обеспечительного взноса"
    DEPOSIT = "гарантийного взноса"
    GOODS = "для исполнения обязательств по оплате товара"


def _pattern(text: str) -> re.Pattern[str]:
    """Compiles a pattern for folded text: no spaces, no capitals, and look-alikes in Latin."""
    return re.compile(fold(text))


_KINDS = {
    Kind.TRANSPORT: _pattern(r"транспортир|трансп(ортн..|\.)?обесп|трансп\.?газ"),
    Kind.PENALTY: _pattern("неустой"),
    Kind.SECURITY: _pattern(r"обесп(еч(ит(ельн.{2,3})?)?)?\.?(взн|вклад)"),
    Kind.DEPOSIT: _pattern(r"гар(ант(ийн.{0,3})?)?\.?(взн|обесп)"),
    Kind.GOODS: _pattern(r"опл(ат.)?\.?(за)?(бирж.{0,5})?тов|затовар|исп(олн(ени.)?)?\.?обяз"),
}
_SIGN = r"\s*(?:№|No?|#|номер)?\.?\s*"
_ITS_NUMBER = rf"{_SIGN}((?!от\b)[^\s,;]*[^\s,;.])?"
_REQUEST = re.compile(rf"\b(?:к|k|по)\s*запр[оo][сc][уy]{_ITS_NUMBER}", re.IGNORECASE)
_DEMAND = re.compile(rf"требовани[юяе]{_ITS_NUMBER}", re.IGNORECASE)
_CONTRACT = re.compile(rf"дог(?:овор\w*|\.)?\s*поставки[\s:]*{_SIGN}([0-9]+)", re.IGNORECASE)
# Its last letter must not be taken for the type of a register that was typed without one.
_THE_WORD_REGISTER = re.compile("регистра(?![0-9])", re.IGNORECASE)
_REGISTER = re.compile(f"(?=([A-Z{''.join(registers.CYRILLIC)}][0-9O]{{3}}[0-9A-Z]{{12}}))")


@dataclass(frozen=True)
class Purpose:
    """All that could be read from the purpose of a payment."""

    kind: Kind | None
    # All that could be a register's number; the caller knows which of them exist.
    registers: tuple[str, ...]
    # The numbers that it cites: empty for one left blank, None if nothing is cited.
    request: str | None
    demand: str | None
    contract: str | None


def read(text: str) -> Purpose:
    folded = fold(text)
    compact = latin(_THE_WORD_REGISTER.sub(".", text)).replace("-", "")
    numbers = map(registers.tidy, _REGISTER.findall(compact))
    request, demand, contract = (
        (found[1] or "") if (found := pattern.search(text)) else None
        for pattern in (_REQUEST, _DEMAND, _CONTRACT)
    )
    return Purpose(
        next((kind for kind, pattern in _KINDS.items() if pattern.search(folded)), None),
        tuple(dict.fromkeys(filter(registers.NUMBER.fullmatch, numbers))),
        request,
        demand,
        contract,
    )


def write(
    kind: Kind, agreement: str, *, register: str = "", contract: str = "", cites: str = ""
) -> str:
    """Returns the purpose that a participant should give its payment.

    `agreement` is the number and date of the clearing agreement. `cites` is a text such as «по
    Требованию №1 от 02.03.2026».
    """
    parts = (
        " ".join(filter(None, ("Перечисление средств", kind.value, cites))),
        agreement and f"Договор {agreement} об оказании клиринговых услуг",
        register and f"Номер регистра {register}",
        contract and f"Номер договора поставки {contract}",
    )
    return ". ".join(filter(None, parts))
