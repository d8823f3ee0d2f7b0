"""The routes of the public help."""

from django.urls import path

from portal.help import views
from portal.web.roles import NO_ROLE, for_role

urlpatterns = for_role(
    NO_ROLE,
    path("help/", views.index, name="help"),
    path("help/errors/", views.error_codes, name="error-codes"),
    path("help/<slug:name>/", views.guide, name="guide"),
    path("api/v1/docs/", views.api, name="api-docs"),
)
