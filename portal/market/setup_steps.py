"""Adds the market's steps to the checklist for setting up an installation."""

from portal.market import rates
from portal.market.models import Instrument
from portal.web.checklist import SetupStep
from portal.workdays import clock

PART = "Биржевые торги и клиринг"

STEPS = (
    SetupStep(
        30,
        PART,
        "Задайте тарифы и сроки",
        "Все на одной форме: биржевой сбор, сроки сделок, ставки клиринга.",
        "rates-all",
        lambda: not rates.missing(clock.today()),
    ),
    SetupStep(
        39,
        PART,
        "Загрузите каталог инструментов или торговый день",
        "Проверка перед загрузкой покажет, что произойдет в клиринге.",
        "market-days",
        lambda: Instrument.objects.exists(),
    ),
)
