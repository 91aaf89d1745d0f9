"""Fingerprints of the code behind a step, found by reading its imports without running them."""

import hashlib
import re
import sys
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import NamedTuple

from pandalus.bundled import PACKAGE

_IMPORT = re.compile(r"^[ \t]*(?:from ([\w.]+) import (\([^)]*\)|.*)|import ([\w.]+))", re.MULTILINE)
# The distributions that decide what an import does, where that is not just its own name.
_DISTRIBUTIONS = {
    "arro3": ("arro3-core",),
    "arviz_stats": ("arviz-stats",),
    "markdown_it": ("markdown-it-py",),
    "numba": ("numba", "llvmlite"),
    "pydantic_core": ("pydantic",),
    "weasyprint": ("weasyprint", "pydyf", "fonttools"),
    "yaml": ("pyyaml",),
}


class Code(NamedTuple):
    modules: dict[str, str]
    """The SHA-256 of each of the package's files, by its path within the package."""
    packages: dict[str, str]


def _file(module: str) -> Path:
    return PACKAGE.joinpath(*module.split(".")).with_suffix(".py")


def module_digest(file: Path) -> str:
    """Of its text, so that line ends do not count."""
    return hashlib.sha256(file.read_text(encoding="utf-8").encode()).hexdigest()


@cache
def _read(module: str) -> tuple[str, frozenset[str], frozenset[str]]:
    """A module's digest, the package's modules that it imports, and the other packages."""
    source = _file(module).read_text(encoding="utf-8")
    own, foreign = set(), set()
    for origin, names, plain in _IMPORT.findall(source):
        top, _, inner = (origin or plain).partition(".")
        if top == "pandalus":
            candidates = [inner, *(f"{inner}.{name}".lstrip(".") for name in re.findall(r"\w+", names))]
            own |= {name for name in candidates if name and _file(name).is_file()}
        elif top not in sys.stdlib_module_names:
            foreign |= set(_DISTRIBUTIONS.get(top, (top,)))
    return module_digest(_file(module)), frozenset(own), frozenset(foreign)


@cache
def version_of(distribution: str) -> str:
    try:
        return metadata.version(distribution)
    except metadata.PackageNotFoundError:
        return "not installed"


def code_behind(action: str, files: list[str]) -> Code:
    """Of the action, and of the code that reads and writes these files for it."""
    handlers = {".csv": "tables", ".nc": "fit.posterior"}
    waiting = {
        action.partition(":")[0],
        *(handlers[suffix] for file in files if (suffix := Path(file).suffix) in handlers),
    }
    seen: set[str] = set()
    while waiting:
        seen.add(module := waiting.pop())
        waiting |= _read(module)[1] - seen
    packages = sorted({package for module in seen for package in _read(module)[2]})
    modules = {_file(module).relative_to(PACKAGE).as_posix(): _read(module)[0] for module in sorted(seen)}
    return Code(modules, {package: version_of(package) for package in packages})
