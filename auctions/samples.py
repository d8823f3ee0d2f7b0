"""A sample of each document. The change and the withdrawal refer to the sample proposal."""

from auctions.documents import deliveries, explanations, petitions, proposals
from auctions.documents.examples import SALE
from portal.documents import samples
from portal.sandbox import sample_data
from portal.workdays.calendar import Calendar

_CUSTOMER = sample_data.parties()["organisations"]["customer"]
_SUBJECT = {
    "number": "П-1",
    "participant_code": _CUSTOMER["code"],
    "participant_name": _CUSTOMER["name"],
}


SAMPLES = [
    samples.as_xml(
        proposals.PROPOSAL, lambda day: _SUBJECT | SALE | {"date": Calendar().shift(day, 6)}
    ),
    samples.as_xml(proposals.CHANGE, lambda day: _SUBJECT | {"lots": 12, "start_price": 15200}),
    samples.as_xml(proposals.WITHDRAWAL, lambda day: _SUBJECT),
    samples.as_xml(
        deliveries.DELIVERY, lambda day: {"contract": 1, "delivered": "да", "date": day}
    ),
    samples.as_xml(
        petitions.VOID_REQUEST,
        lambda day: {
            "contract": 1,
            "circumstances": (
                "Из-за сбоя связи в зале торгов не были видны заявки других участников."
            ),
        },
    ),
    samples.as_xml(
        petitions.CONFLICT,
        lambda day: {
            "date": day,
            "circumstances": "Не получена выписка из реестра договоров.",
            "contact": sample_data.parties()["people"]["buyer"]["name"],
            "position": "Трейдер",
            "phone": "+7 000 000-00-00",
            "email": "buyer@sandbox.example",
        },
    ),
    samples.as_xml(
        petitions.COMMODITY_REQUEST,
        lambda day: {
            "action": petitions.ADMIT,
            "commodity": "Рожь продовольственная",
            "circumstances": "Вымышленные требования: натура от 680 г/л, влажность до 14%.",
        },
    ),
    samples.as_xml(
        explanations.EXPLANATION,
        lambda day: {
            "inquiry": 1,
            "text": "Цена заявки определена по нашим договорам перепродажи.",
        },
    ),
]
