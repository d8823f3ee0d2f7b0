"""Django system checks that the manifests are complete and agree with routes and templates."""

import pkgutil
from collections.abc import Iterator
from importlib import import_module
from types import ModuleType

from django.apps import apps
from django.core.checks import CheckMessage, Error, Warning
from django.template import TemplateDoesNotExist
from django.template.loader import get_template
from django.urls import URLPattern, get_resolver
from django.utils.module_loading import module_has_submodule

from portal.background.duties import Duty
from portal.background.jobs import JobType
from portal.documents.kinds import Kind, OutgoingKind
from portal.documents.samples import Sample
from portal.parties.powers import STAFF, Power
from portal.web import roles
from portal.web.checklist import SetupStep
from portal.web.search import Source
from portal.wiring.registry import registry

# Making one of these has no effect until a manifest lists it.
_LISTED_TYPES = (Kind, OutgoingKind, Power, JobType, Duty, Source, SetupStep, Sample)


def check_nothing_is_forgotten(**_: object) -> list[CheckMessage]:
    listed = [
        STAFF,
        *registry.kinds.values(),
        *registry.outgoing_kinds.values(),
        *registry.powers.values(),
        *registry.jobs.values(),
        *registry.duties.values(),
        *registry.search,
        *registry.setup_steps,
        *registry.samples.values(),
    ]
    known = set(map(id, listed))
    return [
        Error(
            f"{module.__name__}.{name} holds a {type(item).__name__} that no manifest lists.",
            hint="Add it to the MANIFEST in the app's manifest.py.",
            id="wiring.E001",
        )
        for module in _modules_of_apps()
        for name, value in list(vars(module).items())
        for item in (value if type(value) in (list, tuple) else [value])
        if issubclass(type(item), _LISTED_TYPES) and id(_as_registered(item)) not in known
    ]


def _as_registered(item: object) -> object:
    """The registry keeps only a sample's function."""
    return item.make if isinstance(item, Sample) else item


def _modules_of_apps() -> Iterator[ModuleType]:
    for app in apps.get_app_configs():
        if module_has_submodule(app.module, "manifest"):
            for found in pkgutil.walk_packages([app.path], f"{app.name}."):
                if ".migrations" not in found.name:
                    yield import_module(found.name)


def check_links(**_: object) -> list[CheckMessage]:
    named = [
        *((f"The menu entry {each.title!r}", each.route) for each in registry.menu),
        *((f"The public page {title!r}", route) for route, title in registry.public_pages.items()),
        *((f"The setup step {each.title!r}", each.route) for each in registry.setup_steps),
        *((f"The search in {each.title!r}", each.more) for each in registry.search if each.more),
        *(
            (f"The result of the kind {kind.code!r}", kind.result.route)
            for kind in registry.kinds.values()
            if kind.result
        ),
    ]
    routes = get_resolver().reverse_dict
    return [
        Error(f"{owner} links to the route {route!r}, which does not exist.", id="wiring.E002")
        for owner, route in named
        if route not in routes and ":" not in route
    ]


def check_guides(**_: object) -> list[CheckMessage]:
    messages: list[CheckMessage] = []
    for name in registry.guides:
        try:
            get_template(template := f"help/{name}.html")
        except TemplateDoesNotExist:
            messages.append(Error(f"The guide {name!r} has no {template}.", id="wiring.E003"))
    return messages


def check_kinds(**_: object) -> list[CheckMessage]:
    messages: list[CheckMessage] = []
    for code, kind in registry.kinds.items():
        if (role := kind.regulation.partition(".")[0]) not in registry.roles:
            text = f"The kind {code!r} belongs to the role {role!r}, which no manifest lists."
            messages.append(Error(text, id="wiring.E004"))
        for power in kind.powers:
            if power != STAFF and power.code not in registry.powers:
                text = f"The kind {code!r} needs the power {power.code!r}, which no manifest lists."
                messages.append(Error(text, id="wiring.E005"))
        # With a misspelt name, repeats or old signed orders would pass unnoticed.
        for name in filter(None, (kind.number_field, kind.date_field)):
            if name not in kind.format.fields and not kind.is_paper:
                text = f"The kind {code!r} names the field {name!r}, which its format lacks."
                messages.append(Error(text, id="wiring.E007"))
    return messages


def check_roles_of_routes(**_: object) -> list[CheckMessage]:
    messages: list[CheckMessage] = []
    for route in get_resolver().url_patterns:
        if not (isinstance(route, URLPattern) and roles.is_declared(route.callback)):
            text = f"The route {str(route.pattern)!r} declares no staff role."
            messages.append(Warning(text, hint="Wrap it in for_role().", id="wiring.W001"))
        elif (role := roles.declared_by(route.callback)) and role not in registry.roles:
            text = f"The route {str(route.pattern)!r} needs the unknown role {role!r}."
            messages.append(Error(text, id="wiring.E006"))
    return messages


CHECKS = (check_nothing_is_forgotten, check_links, check_guides, check_kinds, check_roles_of_routes)
