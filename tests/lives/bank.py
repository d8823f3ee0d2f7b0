"""One account at a bank, and its statements with true balances."""

from typing import NamedTuple

from tests.lives.scripts import Act


class Line(NamedTuple):
    payment: Act
    inn: str
    purpose: str


class Bank:
    def __init__(self, account, lines):
        self._account, self._lines = account, list(enumerate(lines, 1))

    def booked(self, day, now):
        return [
            (number, line)
            for number, line in self._lines
            if line.payment.at.date() == day and line.payment.at <= now
        ]

    def statement(self, day, now):
        """A day's statement as it stands now."""
        booked, date = self.booked(day, now), f"{day:%d.%m.%Y}"
        earlier = (line.payment for _, line in self._lines if line.payment.at.date() < day)
        opening = sum(each.says["amount"] for each in earlier)
        received = sum(line.payment.says["amount"] for _, line in booked)
        period = [f"ДатаНачала={date}", f"ДатаКонца={date}", f"РасчСчет={self._account}"]
        text = [
            *("1CClientBankExchange", "ВерсияФормата=1.03", "Кодировка=Windows", *period),
            *("СекцияРасчСчет", *period),
            f"НачальныйОстаток={opening:.2f}",
            f"ВсегоПоступило={received:.2f}",
            "ВсегоСписано=0.00",
            f"КонечныйОстаток={opening + received:.2f}",
            "КонецРасчСчет",
        ]
        for number, (payment, inn, purpose) in booked:
            text += [
                "СекцияДокумент=Платежное поручение",
                f"Номер={number}",
                f"Дата={date}",
                f"Сумма={payment.says['amount']:.2f}",
                "ПлательщикСчет=40702810900000000777",
                f"ПлательщикИНН={inn}",
                f"Плательщик1={payment.side}",
                f"ПолучательСчет={self._account}",
                f"ДатаПоступило={date}",
                f"НазначениеПлатежа={purpose}",
                "КонецДокумента",
            ]
        return "\r\n".join([*text, "КонецФайла", ""]).encode("cp1251")
