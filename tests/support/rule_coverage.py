"""A pytest plugin: with `--all-rules`, the run fails unless every rule is triggered by a test.

A test triggers a rule if the product reports the rule's problem while the test runs, and the test's
file names the code. So a rule that only fires in passing, as in a sample, does not count. Nor does
one that a test calls itself, or that fires only in a live portal's processes. A forked child's
problems do count, and so do those that the reader of workbooks hands back from its process.
"""

import dataclasses
import re
import sys
import tempfile
from functools import cache
from importlib import import_module

import pytest

from portal.formats import problems

OPTION = "--all-rules"


def declared_codes(root):
    """The codes of all rules, also of those in modules that the portal loads only when needed."""
    for package in sorted(root.glob("*/__init__.py")):
        if package.parent.name == "tests":
            continue
        for path in sorted(package.parent.rglob("*.py")):
            if re.search(r"\bRule\(", path.read_text()):
                name = ".".join(path.relative_to(root).with_suffix("").parts)
                import_module(name.removesuffix(".__init__"))
    return set(problems.RULES)


@cache
def named_codes(path):
    """All the dotted words of a file, among which are the codes that it names."""
    return frozenset(re.findall(r"\w+(?:\.\w+)+", path.read_text()))


def pytest_addoption(parser):
    parser.addoption(OPTION, action="store_true", help="Fail if some rule is triggered by no test.")


def pytest_configure(config):
    if config.getoption(OPTION):
        config.pluginmanager.register(RuleCoverage(config))


class RuleCoverage:
    def __init__(self, config):
        self.config = config
        self.reported, self.triggered, self.missing = set(), set(), []
        # The current test's codes are also kept in a file, to which its forked children can add.
        self.log = tempfile.TemporaryFile(buffering=0)  # noqa: SIM115
        config.add_cleanup(self.log.close)

    def pytest_sessionstart(self):
        original, tests = problems.Problem.__init__, str(self.config.rootpath / "tests")

        def recording(problem, *args, **kwargs):
            original(problem, *args, **kwargs)
            caller = sys._getframe(1)
            while caller.f_code.co_filename in (problems.__file__, dataclasses.__file__):
                caller = caller.f_back
            is_importing = caller.f_code.co_name == "<module>"
            if not is_importing and not caller.f_code.co_filename.startswith(tests):
                self.note(problem.code)

        patch = pytest.MonkeyPatch()
        patch.setattr(problems.Problem, "__init__", recording)
        self.config.add_cleanup(patch.undo)

    def note(self, code):
        if code not in self.reported:
            self.reported.add(code)
            self.log.write(f"{code}\n".encode())

    @pytest.hookimpl(wrapper=True)
    def pytest_runtest_protocol(self, item):
        self.reported.clear()
        self.log.seek(0)
        self.log.truncate()
        result = yield
        self.log.seek(0)
        self.triggered |= named_codes(item.path).intersection(self.log.read().decode().split())
        return result

    @pytest.hookimpl(optionalhook=True)
    def pytest_testnodedown(self, node):
        # A worker of xdist that crashed has no output.
        self.triggered.update(getattr(node, "workeroutput", {}).get("triggered_rules", ()))

    def pytest_sessionfinish(self, session):
        if hasattr(self.config, "workeroutput"):
            self.config.workeroutput["triggered_rules"] = sorted(self.triggered)
        elif session.exitstatus == pytest.ExitCode.OK:
            # A test that failed may have stopped before its rule, so only a green run is judged.
            self.missing = sorted(declared_codes(self.config.rootpath) - self.triggered)
            if self.missing:
                session.exitstatus = pytest.ExitCode.TESTS_FAILED

    def pytest_terminal_summary(self, terminalreporter):
        if self.missing:
            title = f"FAILED: rules that no test both names and triggers: {len(self.missing)}"
            terminalreporter.section(title, red=True)
            for code in self.missing:
                terminalreporter.line(code)
