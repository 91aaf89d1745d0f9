"""All that exists only for earlier releases. This file keeps their names working, from the tables in `names.py`."""

import importlib
import sys
from collections.abc import Sequence
from functools import partial
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from operator import attrgetter
from types import ModuleType

from pandalus.earlier.names import ATTRIBUTES, METHODS, MOVED, PACKAGES, PREFIX, RENAMED, present_module

__all__ = ["MOVED", "MovedModules"]
_MEMBERS = (*ATTRIBUTES, *METHODS)
_WITH_RENAMED = {name.rsplit(".", 1)[0] for name in RENAMED} | {name.rsplit(".", 2)[0] for name in _MEMBERS}


def _renamed(holder: str, name: str) -> object:
    if not (now := RENAMED.get(f"{holder.removeprefix(PREFIX)}.{name}")):
        raise AttributeError(f"module '{holder}' has no attribute '{name}'")
    module, _, attribute = now.rpartition(".")
    return getattr(importlib.import_module(PREFIX + module), attribute)


def _bound(method: str, owner: object) -> object:
    return partial(getattr(importlib.import_module(f"{__name__}.functions"), method), owner)


class _WithRenamed(SourceFileLoader):
    def exec_module(self, module: ModuleType) -> None:
        vars(module)["__getattr__"] = partial(_renamed, module.__name__)
        super().exec_module(module)
        for member in _MEMBERS:
            holder, owner, name = member.rsplit(".", 2)
            if PREFIX + holder == module.__name__:
                getter = attrgetter(ATTRIBUTES[member]) if member in ATTRIBUTES else partial(_bound, name)
                setattr(getattr(module, owner), name, property(getter))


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
