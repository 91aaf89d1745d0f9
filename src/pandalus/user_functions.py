"""A user's own function, which a config names as `module.function`."""

import importlib
import sys
import traceback
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path
from typing import Any

from pandalus.bundled import PACKAGE
from pandalus.errors import PandalusError

FUNCTION_NAME = r"^\w+(\.\w+)+$"
Function = Callable[..., Any]
_GIVEN: ContextVar[Mapping[str, Function] | None] = ContextVar("functions", default=None)
_FOUND = set[str]()


@contextmanager
def importing_from(root: Path) -> Iterator[None]:
    """Where a project has its own functions. They are read anew each time, so that an edit takes effect."""
    folder, before, writes_none = root.resolve(), set(sys.modules), sys.dont_write_bytecode
    sys.path.append(str(folder))
    sys.path_importer_cache.pop(str(folder), None)
    # Python would take its stored bytecode for good after an edit within the same second.
    sys.dont_write_bytecode = True
    try:
        yield
    finally:
        sys.path.remove(str(folder))
        sys.dont_write_bytecode = writes_none
        for name in set(sys.modules) - before:
            top = folder / name.partition(".")[0]
            file = Path(getattr(sys.modules[name], "__file__", None) or "")
            is_users = file == top.with_suffix(".py") or file.is_relative_to(top)
            if is_users and not file.is_relative_to(PACKAGE):
                del sys.modules[name]


def has_run_any() -> bool:
    return bool(_FOUND)


@contextmanager
def providing(functions: Mapping[str, Function]) -> Iterator[None]:
    """Within this, these names stand for these functions, which need not be in any module."""
    token = _GIVEN.set({**(_GIVEN.get() or {}), **functions})
    try:
        yield
    finally:
        _GIVEN.reset(token)


def find(name: str) -> Function:
    module, _, attribute = name.rpartition(".")
    _FOUND.add(name)
    return (_GIVEN.get() or {}).get(name) or getattr(importlib.import_module(module), attribute)


@contextmanager
def naming_the_line(failed: str, mend: str = "Correct the function, or its name.") -> Iterator[None]:
    """A user's function can fail in any way that Python can. The message gives its line, and no traceback."""
    try:
        yield
    except Exception as error:
        frames = traceback.extract_tb(error.__traceback__)
        foreign = (one for one in frames if not Path(one.filename).is_relative_to(PACKAGE))
        own = next(
            (one for one in foreign if not any(map(one.filename.count, ("importlib", "contextlib")))), None
        )
        place = f"{Path(own.filename).name}, line {own.lineno}: " if own else ""
        said = str(error).strip().rstrip(".")[:300]
        problem = f"{failed} with {type(error).__name__}: {said}{'' if said.endswith('?') else '.'}"
        raise PandalusError(f"{place}{problem} {mend}") from error
