"""Fingerprints of the code behind a function, found by reading its imports without running them."""

import hashlib
import re
import sys
from collections.abc import Iterable, Iterator
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import TypedDict

from pandalus.bundled import BUNDLE, LANGUAGES, PACKAGE, SHIPPED_LANGUAGES, TEMPLATES
from pandalus.earlier.names import present_module
from pandalus.errors import PandalusError

_IMPORT = re.compile(r"^[ \t]*(?:from ([\w.]+) import (\([^)]*\)|.*)|import ([\w., ]+))", re.MULTILINE)
_FIGURES = re.compile(r'__file__\)\.with_name\("(\w+\.json)"')
"""A file of fitted figures beside a module counts as its code."""
# The distributions that decide what an import does, where that is not just its own name.
_DISTRIBUTIONS = {
    "arro3": ("arro3-core",),
    "arviz_stats": ("arviz-stats",),
    "docx": ("python-docx",),
    "PIL": ("pillow",),
    "markdown_it": ("markdown-it-py",),
    "resvg_py": ("resvg-py",),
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
_TEMPLATE_READER, _LANGUAGE_READER = "pandalus.report.html", "pandalus.language.catalogue"
OWN_PREFIX = "./"
"""Marks a module of the user's project."""


class Code(TypedDict):
    modules: dict[str, str]
    """The SHA-256 of each file, by its path within the package."""
    packages: dict[str, str]


def module_digest(file: Path) -> str:
    """Of its text, so that line ends do not count."""
    return hashlib.sha256(file.read_text(encoding="utf-8", errors="replace").encode()).hexdigest()


def module_file(label: str, root: Path = Path()) -> Path:
    """Where a key of `Code.modules` is now."""
    if label.startswith(OWN_PREFIX):
        return root / label
    return (BUNDLE if label.startswith((TEMPLATES.as_posix(), LANGUAGES.as_posix())) else PACKAGE) / label


@cache
def _packaged(inner: str) -> str | None:
    return f"{inner}.py" if (PACKAGE / f"{inner}.py").is_file() else None


def _label(module: str, root: Path) -> str | None:
    """None for what is neither in this package nor in the project."""
    path = present_module(module).replace(".", "/")
    if path.startswith("pandalus/"):
        return _packaged(path.removeprefix("pandalus/"))
    labels = (f"{OWN_PREFIX}{path}{end}.py" for end in ("", "/__init__"))
    return next((label for label in labels if module_file(label, root).is_file()), None)


def _imported(module: str, label: str, root: Path) -> Iterator[str]:
    """Every name that may be a module which this one imports."""
    source = module_file(label, root).read_text(encoding="utf-8", errors="replace")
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


def _read(module: str, root: Path) -> tuple[dict[str, str], frozenset[str], frozenset[str]]:
    """A module's digests, the modules that it imports from here, and the other packages."""
    if not (label := _label(module, root)):
        raise PandalusError(
            f"A rule calls a function in {module}, but there is no such module. Put it beside the Snakefile."
        )
    labels, imported = [label], set(_imported(module, label, root))
    if module == _TEMPLATE_READER:
        labels += [(TEMPLATES / file.name).as_posix() for file in (BUNDLE / TEMPLATES).iterdir()]
    if module == _LANGUAGE_READER:
        labels += [(LANGUAGES / f"{code}.yaml").as_posix() for code in SHIPPED_LANGUAGES]
    is_users = label.startswith(OWN_PREFIX)
    if not is_users:
        source = module_file(label, root).read_text("utf-8", "replace")
        labels += [(Path(label).parent / name).as_posix() for name in _FIGURES.findall(source)]
    tops = {name.partition(".")[0] for name in imported} - sys.stdlib_module_names - {"pandalus"}
    local = {*tops, "pandalus"} if is_users else {"pandalus"}
    own = frozenset(name for name in imported if name.partition(".")[0] in local and _label(name, root))
    foreign = frozenset(one for top in tops - own for one in _distributions(top))
    return {label: module_digest(module_file(label, root)) for label in labels}, own, foreign


_read_packaged = cache(_read)


def code_behind(
    function: str, files: Iterable[str] = (), own_functions: Iterable[str] = (), root: Path = Path()
) -> Code:
    """Of the function, of the code that reads and writes these files for it, and of the user's functions that it calls."""
    handlers = (_FILE_HANDLERS.get(Path(file).suffix) for file in files)
    waiting = {function.rpartition(".")[0], *filter(None, handlers)}
    found, packages = {}, set[str]()
    for module in (name.rpartition(".")[0] for name in own_functions):
        if _label(module, root):
            waiting.add(module)
        else:
            packages.update(_distributions(module.partition(".")[0]))
    while waiting:
        module = waiting.pop()
        found[module] = (
            _read_packaged(module, Path()) if module.startswith("pandalus.") else _read(module, root)
        )
        waiting |= found[module][1] - found.keys()
        packages |= found[module][2]
    modules = dict(sorted(item for one in found.values() for item in one[0].items()))
    return Code(modules=modules, packages={package: version_of(package) for package in sorted(packages)})


def own_modules(functions: list[str], root: Path) -> list[str]:
    """The project's files behind these functions."""
    labels = code_behind(f"{PandalusError.__module__}.", (), functions, root)["modules"] if functions else {}
    return [label.removeprefix(OWN_PREFIX) for label in labels if label.startswith(OWN_PREFIX)]


def reporting_tools(*runners: str) -> Code:
    """What stands behind a report, and no table's receipt names."""
    return Code(
        modules={}, packages={name: version_of(name) for name in (*runners, "weasyprint", "python-docx")}
    )
