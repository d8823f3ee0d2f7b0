"""Declares the signs that a correction in a sheet's row is not what the clerk meant (4.3, 5.5)."""

import re
from decimal import Decimal

from portal.formats.problems import Rule

NOT_CORRECTABLE = Rule(
    "otc.row.fixed_field",
    "«{label}» в строке — {found}, а в реестре другое. Это поле корректировкой не меняют: "
    "проверьте номер позиции либо удалите позицию и подайте отчет заново.",
    "п. 4.3",
)
NOTHING_CHANGES = Rule("otc.row.no_change", "Корректировка ничего не меняет в позиции.")
CLEARS = Rule(
    "otc.row.clears", "Ячейка пуста, и корректировка сотрет это поле в реестре.", "п. 4.3"
)
ANOTHER_DEAL = Rule(
    "otc.row.another_deal",
    "Корректировка меняет и номер договора, и его приобретателя или условия. Проверьте номер "
    "позиции. Если это другая сделка, подайте новый отчет.",
    "п. 4.3",
)
RENAMES = Rule(
    "otc.row.renames",
    "В реестре это поле другое, и корректировка заменит его на {found}. Если столбец нужен "
    "только для справки, проверьте номер позиции или удалите столбец.",
    "п. 4.3",
)
PRICE_LEAP = Rule(
    "otc.row.price_leap",
    "Цена товара изменится больше чем втрое. Если это стоимость транспортировки, так и назовите "
    "столбец.",
    "п. 4.3",
)
MANGLED = Rule(
    "otc.row.mangled",
    "Похоже, при сохранении таблица исказила это поле до {found}. Верните прежнее значение и "
    "сохраните файл как XLSX. Если правка намеренная, сделайте ее со страницы позиции.",
    "п. 4.3",
)
CHANGED_SINCE = Rule(
    "otc.record.outdated",
    "Строка взята из записи {number}, а в последней записи это поле уже другое: {now}.",
    "п. 5.5",
)
MOVED_ON = Rule(
    "otc.record.moved_on",
    "После выгрузки таблицы в реестре изменились поля, которых вы не правили: {labels}. "
    "Они останутся как в реестре, а не как в таблице.",
    "п. 5.5",
)


_LEAP_FACTOR = 3
_NUMBER = re.compile(r"[0-9]+(?:[.,][0-9]+)?")
_DAY_AND_MONTH = re.compile(r"[0-9]{1,2}[-./][0-9]{1,2}")
_DATE = re.compile(r"[0-9]{2}\.[0-9]{2}\.[0-9]{4}|[0-9]{1,2}[-.][а-я]{3}|[а-я]{3}[-.][0-9]{2}")


def is_mangled(old: str, new: str) -> bool:
    """Tells whether the new text is what saving a sheet as CSV and opening it makes of the old."""
    if _NUMBER.fullmatch(old) and _NUMBER.fullmatch(new):
        before, after = (Decimal(each.replace(",", ".")) for each in (old, new))
        return before == after and len(new) <= len(old)
    if _DAY_AND_MONTH.fullmatch(old):
        return bool(_DATE.fullmatch(new))
    return len(old) == len(new) and all(
        was == now or (now == "?" and not was.isascii()) for was, now in zip(old, new, strict=True)
    )


def is_price_leap(old: Decimal, new: Decimal) -> bool:
    return max(old, new) > _LEAP_FACTOR * min(old, new)
