from django.urls import path

from otcregistry import api
from otcregistry.views import positions

urlpatterns = [
    path("otc/positions/", positions.positions, name="otc-positions"),
    path("otc/positions/<int:id>/", positions.position, name="otc-position"),
    path("api/v1/otc/positions/<int:id>/", api.PositionDetail.as_view()),
]
