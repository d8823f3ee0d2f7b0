"""A staff role belongs to a route, wherever the code of its view lives."""

from django.urls import get_resolver, path, resolve

from portal.parties.models import Person
from portal.web import roles


def test_every_route_declares_its_role():
    undeclared = [
        str(route.pattern)
        for route in get_resolver().url_patterns
        if not roles.is_declared(route.callback)
    ]
    assert undeclared == []


def test_moving_a_view_does_not_change_who_may_open_it(staff, monkeypatch):
    Person.objects.filter(username="staff").update(staff_roles=["auctions"])
    monkeypatch.setattr(resolve("/staff/clearing/").func, "__module__", "auctions.views")

    refused = staff.browser.get("/staff/clearing/")

    assert refused.status_code == 403
    assert "нужна роль «Клиринг»" in refused.text


def test_one_view_can_serve_routes_of_two_roles():
    def view(request):
        pass

    routes = [roles.for_role(role, path("page/", view))[0] for role in ("bank", "otc")]
    assert [roles.needed_for(route.resolve("page/")) for route in routes] == ["bank", "otc"]
