from django.conf import settings
from django.urls import include, path
from drf_spectacular.views import SpectacularJSONAPIView

from portal.web import failures

_APPS = (
    "portal.agenda",
    "portal.audit",
    "portal.banking",
    "portal.crypto",
    "portal.documents",
    "portal.help",
    "portal.market",
    "portal.parties",
    "portal.sandbox",
    "portal.workdays",
)

urlpatterns = [
    *(path("", include(f"{app}.urls")) for app in (*_APPS, *settings.REGULATIONS)),
    path("api/v1/schema/", SpectacularJSONAPIView.as_view(), name="schema"),
]

handler400 = failures.bad_request
handler403 = failures.forbidden
handler404 = failures.not_found
handler500 = failures.server_error
