"""Staff roles. Each opens one part of the portal: its pages, its routes and its documents."""

from collections.abc import Callable
from functools import wraps
from typing import TYPE_CHECKING, Any, NamedTuple

from django.urls import ResolverMatch, URLPattern

from portal.wiring.registry import registry

if TYPE_CHECKING:
    from portal.parties.actors import Actor

ADMINISTRATION = "administration"
# For a route that every member of staff may use.
NO_ROLE = None


class Role(NamedTuple):
    """A role that a member of staff can be given."""

    title: str
    # An app that was written for version 1 names its packages here, and no role on its routes.
    packages: tuple[str, ...] = ()


def choices() -> list[tuple[str, str]]:
    return [(code, role.title) for code, role in registry.roles.items()]


def for_role(role: str | None, *routes: URLPattern) -> list[URLPattern]:
    """Declares which role a member of staff needs to use these routes.

    It says nothing about participants, whom each view admits by its own test.
    """
    return [
        URLPattern(route.pattern, _with_role(route.callback, role), route.default_args, route.name)
        for route in routes
    ]


def _with_role(view: Callable[..., Any], role: str | None) -> Callable[..., Any]:
    """Marks a wrapper and not the view itself, which may serve routes of several roles."""

    @wraps(view)
    def marked(*args: Any, **kwargs: Any) -> Any:
        return view(*args, **kwargs)

    vars(marked)["staff_role"] = role
    return marked


def is_declared(view: Callable[..., Any]) -> bool:
    return "staff_role" in getattr(view, "__dict__", ())


def declared_by(view: Callable[..., Any]) -> str | None:
    role: str | None = vars(view)["staff_role"]
    return role


def needed_for(match: ResolverMatch) -> str | None:
    """Returns the role that the route declares, or None if any member of staff may use it."""
    if is_declared(match.func):
        return declared_by(match.func)
    # Only an app that was written for version 1 gets here. The system checks warn of it.
    for code, role in registry.roles.items():
        if f"{match.func.__module__}.".startswith(tuple(f"{each}." for each in role.packages)):
            return code
    return ADMINISTRATION if match.route.startswith("staff/") else None


def refusal(actor: "Actor", match: ResolverMatch) -> str | None:
    """Returns the reason why this member of staff may not use the route, if there is one."""
    role = needed_for(match) if actor.is_staff else None
    if role is None or actor.staffs(role):
        return None
    return (
        f"Для этого раздела нужна роль «{registry.roles[role].title}». Ее назначает администратор."
    )
