"""A sample of each document. The change and the withdrawal are of the sample proposal."""

from auctions.demo import SALE
from auctions.documents import letters, proposals
from portal.documents import samples
from portal.sandbox import roles
from portal.workdays.calendar import Calendar

_CUSTOMER = roles.cast()["organisations"]["customer"]
_SUBJECT = {
    "number": "П-1",
    "participant_code": _CUSTOMER["code"],
    "participant_name": _CUSTOMER["name"],
}

samples.add(proposals.PROPOSAL, lambda day: _SUBJECT | SALE | {"date": Calendar().shift(day, 6)})
samples.add(proposals.CHANGE, lambda day: _SUBJECT | {"lots": 12, "start_price": 15200})
samples.add(proposals.WITHDRAWAL, lambda day: _SUBJECT)
samples.add(letters.DELIVERY, lambda day: {"contract": 1, "delivered": "да", "date": day})
samples.add(
    letters.VOID_REQUEST,
    lambda day: {
        "contract": 1,
        "circumstances": "Из-за сбоя связи в зале торгов не были видны заявки других участников.",
    },
)
samples.add(
    letters.CONFLICT,
    lambda day: {
        "date": day,
        "circumstances": "Не получена выписка из реестра договоров.",
        "contact": roles.cast()["people"]["buyer"]["name"],
        "position": "Трейдер",
        "phone": "+7 000 000-00-00",
        "email": "buyer@sandbox.example",
    },
)
samples.add(
    letters.COMMODITY_REQUEST,
    lambda day: {
        "action": letters.ADMIT,
        "commodity": "Рожь продовольственная",
        "circumstances": "Вымышленные требования: натура от 680 г/л, влажность до 14%.",
    },
)
samples.add(
    letters.EXPLANATION,
    lambda day: {"inquiry": 1, "text": "Цена заявки определена по нашим договорам перепродажи."},
)
