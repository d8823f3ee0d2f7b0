"""Registers the `date` converter for routes when Django starts."""

from django.apps import AppConfig
from django.urls import register_converter

from portal.web.converters import DateConverter


class WebConfig(AppConfig):
    name = "portal.web"

    def ready(self) -> None:
        register_converter(DateConverter, "date")
