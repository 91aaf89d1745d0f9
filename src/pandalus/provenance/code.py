"""Fingerprints of the code behind a function, found by reading its imports without running them."""

import hashlib
import re
import sys
from collections.abc import Iterable, Iterator
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import TypedDict

from pandalus.bundled import BUNDLE, PACKAGE, TEMPLATES
from pandalus.earlier_names import present_module
from pandalus.errors import PandalusError

_IMPORT = re.compile(r"^[ \t]*(?:from ([\w.]+) import (\([^)]*\)|.*)|import ([\w., ]+))", re.MULTILINE)
# The distributions that decide what an import does, where that is not just its own name.
_DISTRIBUTIONS = {
    "arro3": ("arro3-core",),
    "arviz_stats": ("arviz-stats",),
    "docx": ("python-docx",),
    "PIL": ("pillow",),
    "markdown_it": ("markdown-it-py",),
    "numba": ("numba", "llvmlite"),
    "pydantic_core": ("pydantic",),
    "weasyprint": ("weasyprint", "pydyf", "fonttools"),
    "yaml": ("pyyaml",),
}
_FILE_HANDLERS = {
    ".csv": "pandalus.tables",
    ".nc": "pandalus.fit.posterior",
    ".svg": "pandalus.report.figures.style",
}
_TEMPLATE_READER = "pandalus.report.html"
OWN_PREFIX = "./"
"""Marks a module of the user's project."""


class Code(TypedDict):
    modules: dict[str, str]
    """The SHA-256 of each file, by its path within the package."""
    packages: dict[str, str]


def module_digest(file: Path) -> str:
    """Of its text, so that line ends do not count."""
    return hashlib.sha256(file.read_text(encoding="utf-8", errors="replace").encode()).hexdigest()


def module_file(label: str) -> Path:
    """Where a key of `Code.modules` is now."""
    if label.startswith(OWN_PREFIX):
        return Path(label)
    return (BUNDLE if label.startswith(TEMPLATES.as_posix()) else PACKAGE) / label


@cache
def _label(module: str) -> str | None:
    """None for what is neither in this package nor in the working folder."""
    path = present_module(module).replace(".", "/")
    inner = path.removeprefix("pandalus/")
    labels = (
        [f"{inner}.py"] if inner != path else [f"{OWN_PREFIX}{path}{end}.py" for end in ("", "/__init__")]
    )
    return next((label for label in labels if module_file(label).is_file()), None)


def _imported(module: str, label: str) -> Iterator[str]:
    """Every name that may be a module which this one imports."""
    source = module_file(label).read_text(encoding="utf-8", errors="replace")
    package = module.split(".") if label.endswith("__init__.py") else module.split(".")[:-1]
    yield from (".".join(package[:depth]) for depth in range(1, len(package) + 1))
    for origin, names, plain in _IMPORT.findall(source):
        if dots := len(origin) - len(origin.lstrip(".")):
            origin = ".".join([*package[: len(package) + 1 - dots], origin[dots:]]).strip(".")
        yield from (f"{origin}.{name}" for name in re.findall(r"\w+", names))
        yield from [origin] if origin else (part.split()[0] for part in plain.split(",") if part.strip())


@cache
def version_of(distribution: str) -> str:
    try:
        return metadata.version(distribution)
    except metadata.PackageNotFoundError:
        return "not installed"


@cache
def _distributions(top: str) -> Iterable[str]:
    if top in _DISTRIBUTIONS or version_of(top) != "not installed":
        return _DISTRIBUTIONS.get(top, (top,))
    return metadata.packages_distributions().get(top, ())


@cache
def _read(module: str) -> tuple[dict[str, str], frozenset[str], frozenset[str]]:
    """A module's digests, the modules that it imports from here, and the other packages."""
    if not (label := _label(module)):
        raise PandalusError(
            f"A rule calls a function in {module}, but there is no such module. Put it beside the Snakefile."
        )
    labels, imported = [label], set(_imported(module, label))
    if module == _TEMPLATE_READER:
        labels += [(TEMPLATES / file.name).as_posix() for file in (BUNDLE / TEMPLATES).iterdir()]
    tops = {name.partition(".")[0] for name in imported} - sys.stdlib_module_names - {"pandalus"}
    own = frozenset(
        name for name in imported if name.partition(".")[0] in (*tops, "pandalus") and _label(name)
    )
    foreign = frozenset(one for top in tops if not _label(top) for one in _distributions(top))
    return {label: module_digest(module_file(label)) for label in labels}, own, foreign


def code_behind(function: str, files: Iterable[str] = ()) -> Code:
    """Of the function, and of the code that reads and writes these files for it."""
    handlers = (_FILE_HANDLERS.get(Path(file).suffix) for file in files)
    waiting, seen = {function.rpartition(".")[0], *filter(None, handlers)}, set[str]()
    while waiting:
        seen.add(module := waiting.pop())
        waiting |= _read(module)[1] - seen
    packages = sorted({package for module in seen for package in _read(module)[2]})
    modules = dict(sorted(item for module in seen for item in _read(module)[0].items()))
    return Code(modules=modules, packages={package: version_of(package) for package in packages})
