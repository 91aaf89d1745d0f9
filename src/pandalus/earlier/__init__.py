"""All that exists only for earlier releases. This file keeps their names working, from the tables in `names.py`."""

import importlib
import sys
from collections.abc import Callable, Sequence
from functools import partial, reduce, wraps
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from operator import attrgetter
from types import ModuleType
from typing import Any

from pandalus.earlier.names import (
    ARGUMENTS,
    ATTRIBUTES,
    CALLS,
    METHODS,
    MOVED,
    PACKAGES,
    PREFIX,
    RENAMED,
    present_module,
)

__all__ = ["MOVED", "MovedModules"]
_MEMBERS = (*ATTRIBUTES, *METHODS)
_FUNCTIONS = (*ARGUMENTS, *CALLS)


def _module_of(name: str) -> str:
    """Of a function, a class or a member of one."""
    holder = name.rpartition(".")[0]
    return holder if holder.islower() else _module_of(holder)


_WITH_RENAMED = set(map(_module_of, (*RENAMED, *_MEMBERS, *_FUNCTIONS)))


def _renamed(holder: str, name: str) -> object:
    if not (now := RENAMED.get(f"{holder.removeprefix(PREFIX)}.{name}")):
        raise AttributeError(f"module '{holder}' has no attribute '{name}'")
    module, _, attribute = now.rpartition(".")
    return getattr(importlib.import_module(PREFIX + module), attribute)


def _bound(method: str, owner: object) -> object:
    return partial(getattr(importlib.import_module(f"{__name__}.functions"), method), owner)


def _with_earlier_arguments(name: str, function: Callable[..., Any]) -> Callable[..., Any]:
    @wraps(function)
    def either(*values: object, **named: object) -> object:
        if name in CALLS:
            return getattr(importlib.import_module(f"{__name__}.calls"), CALLS[name])(
                function, *values, **named
            )
        return function(
            *values, **{now: one for key, one in named.items() if (now := ARGUMENTS[name].get(key, key))}
        )

    return either


class _WithRenamed(SourceFileLoader):
    def exec_module(self, module: ModuleType) -> None:
        vars(module)["__getattr__"] = partial(_renamed, module.__name__)
        super().exec_module(module)
        for member in _MEMBERS:
            holder, owner, name = member.rsplit(".", 2)
            if PREFIX + holder == module.__name__:
                getter = attrgetter(ATTRIBUTES[member]) if member in ATTRIBUTES else partial(_bound, name)
                setattr(getattr(module, owner), name, property(getter))
        for function in _FUNCTIONS:
            if PREFIX + (holder := _module_of(function)) == module.__name__:
                *owners, name = function.removeprefix(f"{holder}.").split(".")
                held = reduce(getattr, owners, module)
                setattr(held, name, _with_earlier_arguments(function, getattr(held, name)))


class MovedModules:
    """A finder and a loader. Their base classes are slow to import, and every job imports this."""

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def find_spec(
        self, fullname: str, path: Sequence[str] | None = None, target: object = None
    ) -> ModuleSpec | None:
        inner = fullname.removeprefix(PREFIX)
        if present_module(fullname) != fullname:
            return ModuleSpec(fullname, self, is_package=inner in PACKAGES)  # type: ignore[arg-type]
        if inner != fullname and inner in _WITH_RENAMED and (spec := PathFinder.find_spec(fullname, path)):
            spec.loader = _WithRenamed(fullname, str(spec.origin))
            return spec
        return None

    def exec_module(self, module: ModuleType) -> None:
        if module.__name__.removeprefix(PREFIX) not in PACKAGES:
            sys.modules[module.__name__] = importlib.import_module(present_module(module.__name__))
