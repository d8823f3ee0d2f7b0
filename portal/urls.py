from django.conf import settings
from django.urls import include, path
from drf_spectacular.views import SpectacularJSONAPIView, SpectacularSwaggerSplitView

from portal.web import failures

_APPS = (
    "portal.audit",
    "portal.banking",
    "portal.crypto",
    "portal.documents",
    "portal.market",
    "portal.parties",
    "portal.sandbox",
    "portal.workdays",
)

urlpatterns = [
    *(path("", include(f"{app}.urls")) for app in (*_APPS, *settings.REGULATIONS)),
    path("api/v1/schema/", SpectacularJSONAPIView.as_view(), name="schema"),
    path("api/v1/docs/", SpectacularSwaggerSplitView.as_view(), name="api-docs"),
]

handler400 = failures.bad_request
handler403 = failures.forbidden
handler404 = failures.not_found
handler500 = failures.server_error
