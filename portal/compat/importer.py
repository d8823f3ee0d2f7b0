"""An import hook that serves old modules, names, members and arguments from `moved.py`."""

import inspect
import sys
import warnings
from collections.abc import Callable, Mapping, Sequence
from functools import wraps
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec, PathFinder
from pkgutil import resolve_name
from types import ModuleType
from typing import Any

from portal.compat import moved


class MovedWarning(DeprecationWarning):
    """An old name was used. It still works, and the message gives the new one."""


def warn(old: str, new: str) -> None:
    """Blames the caller of the function that calls this one."""
    warnings.warn(f"{old} is deprecated. Use {new}.", MovedWarning, stacklevel=3)


def _by_module(table: Mapping[str, str]) -> dict[str, dict[str, str]]:
    grouped: dict[str, dict[str, str]] = {}
    for old, new in table.items():
        module, _, name = old.partition(":")
        grouped.setdefault(module, {})[name] = new
    return grouped


_NAMES, _MEMBERS, _ARGUMENTS = map(_by_module, (moved.NAMES, moved.MEMBERS, moved.ARGUMENTS))


class OldNameFinder(MetaPathFinder):
    """Finds the modules that have moved, and those in which something was renamed."""

    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        if name in moved.MODULES:
            return ModuleSpec(name, _MovedModuleLoader())
        if name in _NAMES or name in _MEMBERS or name in _ARGUMENTS:
            spec = PathFinder.find_spec(name, path)
            if spec and spec.loader:
                spec.loader = _OldNameLoader(spec.loader)
            return spec
        return None


class _MovedModuleLoader(Loader):
    """Gives the new module itself, so that both names share its classes and its state."""

    def exec_module(self, module: ModuleType) -> None:
        new = moved.MODULES[module.__name__]
        # Django itself tries to import `management` from every app.
        if not module.__name__.endswith(".management"):
            warn(module.__name__, new)
        sys.modules[module.__name__] = import_module(new)


class _OldNameLoader(Loader):
    """Loads a module as usual, and then adds the old names of what it holds or once held."""

    def __init__(self, loader: Loader) -> None:
        self._loader = loader

    def __getattr__(self, name: str) -> Any:
        return getattr(self._loader, name)

    def exec_module(self, module: ModuleType) -> None:
        self._loader.exec_module(module)
        name = module.__name__
        if name in _NAMES:
            vars(module)["__getattr__"] = _old_name_getter(name)
        for old, new in _MEMBERS.get(name, {}).items():
            owner, _, member = old.partition(".")
            for each in _with_managers(getattr(module, owner), module):
                setattr(each, member, _OldMember(each, member, new))
            _follow_overrides(getattr(module, owner), member, new)
        for old, new in _ARGUMENTS.get(name, {}).items():
            path, _, argument = old.removesuffix(")").partition("(")
            owner, _, function = path.rpartition(".")
            _accept_argument(getattr(module, owner) if owner else module, function, argument, new)


def _old_name_getter(module: str) -> Callable[[str], Any]:
    def get(name: str) -> Any:
        if name == "__all__":  # `from module import *` asks for it.
            public = [each for each in vars(sys.modules[module]) if not each.startswith("_")]
            return [*public, *_NAMES[module]]
        if (new := _NAMES[module].get(name)) is None:
            raise AttributeError(f"module {module!r} has no attribute {name!r}")
        is_retired = new.startswith(f"{__package__}.")
        warn(f"{module}.{name}", "the app's manifest" if is_retired else new.replace(":", "."))
        return resolve_name(new)

    return get


def _with_managers(owner: type, module: ModuleType) -> list[type]:
    """Returns the class and, if it is a query set, the managers that have copied its methods."""
    managers = (
        type(manager)
        for each in vars(module).values()
        if issubclass(type(each), type)
        for manager in getattr(getattr(each, "_meta", None), "local_managers", ())
    )
    return [owner, *(each for each in managers if vars(each).get("_queryset_class") is owner)]


def _follow_overrides(owner: type, old: str, new: str) -> None:
    """Makes a subclass's override of the old method take effect under the new name too."""
    earlier = vars(owner).get("__init_subclass__")

    def init_subclass(cls: type, /, **kwargs: Any) -> None:
        if old in vars(cls) and new not in vars(cls):
            warn(f"{owner.__name__}.{old}", new)
            setattr(cls, new, vars(cls)[old])
        inherited = super(owner, cls).__init_subclass__  # type: ignore[arg-type]
        (earlier.__get__(None, cls) if earlier else inherited)(**kwargs)

    setattr(owner, "__init_subclass__", classmethod(init_subclass))  # noqa: B010


class _OldMember:
    """Forwards an old attribute or method of a class to the new one."""

    def __init__(self, owner: type, old: str, new: str) -> None:
        self._owner, self._old, self._new = owner, old, new

    def __get__(self, instance: object, cls: type) -> Any:
        warn(f"{self._owner.__name__}.{self._old}", self._new)
        if instance is None:
            # An attribute that only instances have cannot be read from the class.
            return getattr(cls, self._new, self)
        # An override of the old name gets here through `super()`, and must not get itself back.
        overriding = [each for each in cls.__mro__ if vars(each).get(self._old, self) is not self]
        source = super(overriding[-1], instance) if overriding else instance
        return getattr(source, self._new)

    def __set__(self, instance: object, value: object) -> None:
        warn(f"{self._owner.__name__}.{self._old}", self._new)
        setattr(instance, self._new, value)


def _accept_argument(owner: object, name: str, old: str, new: str) -> None:
    """Lets a function, or a method of any sort, also take an argument by its old name."""
    declared = vars(owner)[name]
    is_described = isinstance(declared, staticmethod | classmethod)
    function = declared.__func__ if is_described else declared

    @wraps(function)
    def accepting(*args: Any, **kwargs: Any) -> Any:
        if old in kwargs:
            warn(f"The argument {old} of {function.__qualname__}", new)
            kwargs[new] = kwargs.pop(old)
        return function(*args, **kwargs)

    signature = inspect.signature(function)
    named = [each for each in signature.parameters.values() if each.kind != each.VAR_KEYWORD]
    rest = inspect.Parameter("old_names", inspect.Parameter.VAR_KEYWORD)
    vars(accepting)["__signature__"] = signature.replace(parameters=[*named, rest])
    setattr(owner, name, type(declared)(accepting) if is_described else accepting)
