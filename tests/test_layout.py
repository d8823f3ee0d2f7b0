"""Each folder of an app holds what its name says. import-linter checks their order."""

import ast
from pathlib import Path

import pytest
from django.conf import settings

from portal.documents.form_hooks import FormHooks
from portal.wiring.registry import registry

ROOT = Path(__file__).parents[1]


@pytest.mark.parametrize("app", settings.REGULATIONS)
def test_every_rule_is_declared_in_the_rules_folder(app):
    elsewhere = [
        f"{path.relative_to(ROOT)}:{node.lineno}"
        for path in (ROOT / app).rglob("*.py")
        if not path.is_relative_to(ROOT / app / "rules")
        for node in ast.walk(ast.parse(path.read_bytes()))
        if isinstance(node, ast.Call) and getattr(node.func, "id", "") == "Rule"
    ]
    assert elsewhere == []


def test_every_handler_and_its_hooks_are_in_the_handlers_folder():
    classes = {
        each
        for kind in registry.kinds.values()
        for each in (kind.handler, type(kind.form_hooks), type(kind.sheet or FormHooks()))
        if not each.__module__.startswith("portal.")
    }
    assert len(classes) > 20
    assert [each for each in classes if each.__module__.split(".")[1] != "handlers"] == []
