"""All that a release offered still works. Each `version-N.txt` records one release."""

import inspect
import re
from pathlib import Path
from pkgutil import resolve_name

import pytest

from portal.compat import moved
from tests.released import inventory

pytestmark = pytest.mark.filterwarnings("ignore::portal.compat.importer.MovedWarning")

RECORDS = sorted(Path(__file__).parent.glob("version-*.txt"))
RENAMED_ARGUMENTS = {(old.partition("(")[2][:-1], new) for old, new in moved.ARGUMENTS.items()}


@pytest.fixture(params=RECORDS, ids=lambda path: path.stem)
def recorded(request):
    return request.param.read_text().splitlines()


def accepts(function, written):
    """Says whether every call that fitted the written signature still fits the function."""
    signature = inspect.signature(function)
    if any(each.kind == each.VAR_POSITIONAL for each in signature.parameters.values()):
        return True  # It passes its arguments on, as a form does to its base class.
    old = [each for each in written.split(", ") if each]
    by_position = old[: old.index("*")] if "*" in old else old
    present = list(signature.parameters)
    takes_old_names = "old_names" in present

    def now(argument, place):
        name = argument.removesuffix("=")
        successor = present[place] if place < len(present) else None
        return successor if takes_old_names and (name, successor) in RENAMED_ARGUMENTS else name

    arguments = [each for each in old if each != "*"]
    names = [now(each, place) for place, each in enumerate(arguments)]
    required = [name for name, each in zip(names, arguments, strict=True) if each[-1] != "="]
    try:
        signature.bind_partial(*by_position)
        signature.bind(**dict.fromkeys(required))
    except TypeError:
        # An argument that is taken only by position cannot be bound by its name.
        return inventory.arguments(function) == f"({written})"
    return set(names) <= set(present) and names[: len(by_position)] == present[: len(by_position)]


def is_offered(line):
    sort, path, written = re.fullmatch(r"(\w+) ([\w.:]+)(?:\((.*)\))?", line).groups()
    try:
        thing = resolve_name(path)
    except (ImportError, AttributeError):
        return False
    if sort == "value":
        return not inspect.ismodule(thing)
    return callable(thing) and (written is None or accepts(thing, written))


def test_released_python_names_still_work(recorded):
    names = [line for line in recorded if line.startswith(("callable ", "value "))]
    assert len(names) > 3000
    assert [line for line in names if not is_offered(line)] == []


def test_released_routes_flags_and_stored_names_remain(recorded):
    list(inventory.modules())
    others = {line for line in recorded if not line.startswith(("callable ", "value "))}
    assert len(others) > 1000
    assert sorted(others - inventory.other_names()) == []


@pytest.mark.parametrize(
    "line",
    [
        "callable portal.nowhere:now()",
        "callable portal.workdays.clock:never()",
        "callable portal.workdays.clock:at(day, minute=, hour=)",
        "callable portal.workdays.clock:at(when, hour=, minute=)",
        "callable portal.workdays.clock:at(day=, hour=, minute=)",
        "callable portal.workdays.clock:at(day, hour=, minute=, *, second=)",
    ],
)
def test_a_broken_promise_is_noticed(line):
    assert is_offered("callable portal.workdays.clock:at(day, hour=, minute=)")
    assert not is_offered(line)
