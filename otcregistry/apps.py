from django.apps import AppConfig


class OtcRegistryConfig(AppConfig):
    name = "otcregistry"
