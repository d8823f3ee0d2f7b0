from django.apps import AppConfig


class TradeReportsConfig(AppConfig):
    name = "tradereports"
