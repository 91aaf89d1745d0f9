"""Keeps the names of earlier releases working, from the table in `earlier_names.py`."""

import importlib
import sys
from collections.abc import Sequence
from functools import partial
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from operator import attrgetter
from types import ModuleType

from pandalus.earlier import names  # noqa: F401
from pandalus.earlier_names import ATTRIBUTES, MOVED, PACKAGES, PREFIX, RENAMED, present_module

__all__ = ["MOVED", "MovedModules"]
_WITH_RENAMED = {name.rsplit(".", 1)[0] for name in RENAMED} | {name.rsplit(".", 2)[0] for name in ATTRIBUTES}


def _renamed(holder: str, name: str) -> object:
    if not (now := RENAMED.get(f"{holder.removeprefix(PREFIX)}.{name}")):
        raise AttributeError(f"module '{holder}' has no attribute '{name}'")
    module, _, attribute = now.rpartition(".")
    return getattr(importlib.import_module(PREFIX + module), attribute)


class _WithRenamed(SourceFileLoader):
    def exec_module(self, module: ModuleType) -> None:
        vars(module)["__getattr__"] = partial(_renamed, module.__name__)
        super().exec_module(module)
        for then, now in ATTRIBUTES.items():
            holder, owner, attribute = then.rsplit(".", 2)
            if PREFIX + holder == module.__name__:
                setattr(getattr(module, owner), attribute, property(attrgetter(now)))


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
