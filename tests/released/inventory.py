"""Lists what an installed portal offers to programs and has stored names for, a line each.

To record a release, run this file with that release's Python and save the output beside it:
`python -P tests/released/inventory.py > tests/released/version-N.txt`.
"""

import ast
import inspect
import os
import pkgutil
import re
import subprocess
import sys
from importlib import import_module
from pathlib import Path

PACKAGES = ("portal", "otcregistry", "tradereports", "clearing", "auctions", "wheatfutures")
# Importing these starts a process or changes how this one connects.
ENTRY_POINTS = ("portal.__main__", "portal.wsgi")


def modules():
    for package in map(import_module, PACKAGES):
        yield package
        for found in pkgutil.walk_packages(package.__path__, f"{package.__name__}."):
            if ".migrations" not in found.name and found.name not in ENTRY_POINTS:
                yield import_module(found.name)


def arguments(function):
    """Writes a signature as `(a, b=, *, c)`. One that takes anything is left out."""
    try:
        parameters = inspect.signature(function).parameters.values()
    except ValueError:
        return ""
    written = []
    for each in parameters:
        if each.kind in (each.VAR_POSITIONAL, each.VAR_KEYWORD):
            return ""
        if each.kind == each.KEYWORD_ONLY and "*" not in written:
            written.append("*")
        written.append(each.name + ("" if each.default is each.empty else "="))
    return f"({', '.join(written)})"


def definitions(body):
    """Yields each public name that these statements define, with its statement."""
    for statement in body:
        if isinstance(statement, ast.FunctionDef | ast.ClassDef):
            names = [statement.name]
        else:
            targets = getattr(statement, "targets", [getattr(statement, "target", None)])
            nodes = (node for target in targets if target for node in ast.walk(target))
            names = [
                node.id
                for node in nodes
                if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store)
            ]
        is_definition = not isinstance(statement, ast.For)
        yield from ((name, statement) for name in names if is_definition and name[0] != "_")


def names(module):
    tree = ast.parse(Path(module.__file__).read_bytes())
    for name, statement in definitions(tree.body):
        path, thing = f"{module.__name__}:{name}", getattr(module, name)
        if not isinstance(statement, ast.FunctionDef | ast.ClassDef):
            if name not in ("log", "T"):
                yield f"value {path}"
            continue
        yield f"callable {path}{arguments(thing)}"
        for member, part in definitions(statement.body) if inspect.isclass(thing) else ():
            if isinstance(part, ast.FunctionDef):
                if inspect.isroutine(method := getattr(thing, member)) and callable(method):
                    yield f"callable {path}.{member}{arguments(method)}"
                else:
                    yield f"value {path}.{member}"


def routes():
    from django.urls import get_resolver

    for route in get_resolver().url_patterns:
        yield f"route /{re.sub('<[^>]+>', '<>', str(route.pattern))}"
        if route.name:
            yield f"route-name {route.name}"


def flags():
    from django.core.management import get_commands, load_command_class

    usages = {
        name: load_command_class(app, name).create_parser("cabinet", name).format_help()
        for name, app in get_commands().items()
        if app.startswith(PACKAGES)
    }
    usages["up"] = subprocess.check_output([sys.executable, "-Pm", "portal", "up", "-h"], text=True)
    for name, usage in usages.items():
        for flag in re.findall(r"(?m)(?:^  |, )(--[a-z-]+)", usage):
            yield f"flag {name} {flag}"


def stored_names():
    from django.apps import apps

    from portal.celery import app
    from portal.formats.problems import RULES

    try:
        from portal.wiring.registry import registry
    except ImportError:
        # Version 1 kept these in their own modules.
        kinds = import_module("portal.documents.kinds")
        stored = {
            "job": import_module("portal.workdays.jobs")._handlers,
            "duty": import_module("portal.workdays.duties").DUTIES,
            "kind": [*kinds.INCOMING, *kinds.OUTGOING],
            "power": import_module("portal.parties.powers").POWERS,
        }
    else:
        stored = {
            "job": registry.jobs,
            "duty": registry.duties,
            "kind": [*registry.kinds, *registry.outgoing_kinds],
            "power": registry.powers,
        }
    stored["rule"] = RULES
    stored["task"] = [name for name in app.tasks if name.startswith("cabinet.")]
    stored["table"] = [each._meta.db_table for each in apps.get_models()]
    return [f"{sort} {name}" for sort, found in stored.items() for name in found]


def python_names():
    return {line for module in modules() for line in names(module)}


def other_names():
    return {*routes(), *flags(), *stored_names()}


if __name__ == "__main__":
    import django

    os.environ["DJANGO_SETTINGS_MODULE"] = "portal.settings"
    os.environ["CABINET_DATABASE_URL"] = "sqlite://:memory:"
    django.setup()
    print(*sorted(python_names() | other_names()), sep="\n")
