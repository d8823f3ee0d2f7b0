from django.apps import AppConfig


class WheatFuturesConfig(AppConfig):
    name = "wheatfutures"
