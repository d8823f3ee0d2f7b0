"""Routes the market's public pages and those of its staff."""

from django.urls import path

from portal.market import ROLE
from portal.market.views import public, staff
from portal.web.roles import for_role

urlpatterns = for_role(
    ROLE,
    path("market/", public.bulletin, name="market"),
    path("market/<date:day>/", public.bulletin, name="market-day"),
    path("market/instruments/<path:code>/", public.instrument, name="instrument"),
    path("staff/market/days/", staff.days, name="market-days"),
    path("staff/market/rates/", staff.rates, name="rates"),
    path("staff/market/rates/all/", staff.all_rates, name="rates-all"),
    path("staff/market/rates/<int:id>/remove/", staff.remove_rate, name="rate-remove"),
)
