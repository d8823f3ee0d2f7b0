from django.urls import path

from portal.sandbox import api, views

urlpatterns = [
    path("api/v1/sandbox/clock/", api.Clock.as_view()),
    path("sandbox/sign-in/<str:role>/", views.sign_in_as, name="sign-in-as"),
]
