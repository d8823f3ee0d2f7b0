"""Staff roles. Each opens one part of the portal: its pages, its routes and its documents."""

from typing import TYPE_CHECKING, NamedTuple

from django.urls import ResolverMatch

if TYPE_CHECKING:
    from portal.parties.actors import Actor

ADMINISTRATION = "administration"


class Role(NamedTuple):
    title: str
    packages: tuple[str, ...]


# By the regulation's name. An app adds its own when Django starts.
ROLES = {ADMINISTRATION: Role("Организации, пользователи, ключи, календарь и сбои", ())}


def choices() -> list[tuple[str, str]]:
    return [(code, role.title) for code, role in ROLES.items()]


def needed_for(match: ResolverMatch) -> str | None:
    """The role of the view's package. Any other staff page is the administration's."""
    package = f"{match.func.__module__}."
    for code, role in ROLES.items():
        if package.startswith(tuple(f"{each}." for each in role.packages)):
            return code
    return ADMINISTRATION if match.route.startswith("staff/") else None


def refusal(actor: "Actor", match: ResolverMatch) -> str | None:
    """Why this member of staff may not use the route."""
    role = needed_for(match) if actor.is_staff else None
    if role is None or actor.staffs(role):
        return None
    return f"Для этого раздела нужна роль «{ROLES[role].title}». Ее назначает администратор."
