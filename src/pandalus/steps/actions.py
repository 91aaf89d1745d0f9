"""Calling a step's function, and reading and writing the files around it."""

import importlib
import inspect
import sys
from collections.abc import Callable, Iterator, Mapping
from contextlib import AbstractContextManager, nullcontext
from functools import cache
from pathlib import Path
from typing import Any, cast

from pydantic import TypeAdapter

from pandalus.errors import PandalusError
from pandalus.files import Files, read_json, write_bytes, write_json, write_text
from pandalus.steps.job import REPORT_LANGUAGE, Job

Loader = Callable[[str], object]
Locator = Callable[[str], Path]


def load(file: str) -> object:
    """Imports are local here and in `save`, so that a job pays only for the formats it uses."""
    if file.endswith(".nc"):
        from pandalus.fit.posterior import load_posterior

        return load_posterior(Path(file))
    if file.endswith(".csv"):
        from pandalus.tables import read_csv

        return read_csv(Path(file))
    return read_json(Path(file)) if file.endswith(".json") else Path(file)


def save(file: str, content: Any) -> None:
    path = Path(file)
    if path.suffix == ".nc":
        from pandalus.fit.posterior import save_posterior

        save_posterior(path, content)
    elif path.suffix == ".csv":
        from pandalus.tables import write_csv

        write_csv(path, content)
    elif path.suffix == ".svg":
        from pandalus.report.figures.style import save_svg

        save_svg(path, content)
    elif isinstance(content, bytes):
        write_bytes(path, content)
    else:
        (write_json if path.suffix == ".json" else write_text)(path, content)


class _OnDemand(Mapping[str, object]):
    """Posteriors are not kept, so that a step can go through many in little memory."""

    def __init__(self, files: dict[str, str], loader: Loader) -> None:
        self._files, self._loader = files, loader
        self._kept: dict[str, object] = {}

    def __getitem__(self, name: str) -> object:
        if self._files[name].endswith(".nc"):
            return self._loader(self._files[name])
        if name not in self._kept:
            self._kept[name] = self._loader(self._files[name])
        return self._kept[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._files)

    def __len__(self) -> int:
        return len(self._files)


def _function(name: str) -> Callable[..., Any]:
    module, _, attribute = name.rpartition(".")
    if not (function := getattr(importlib.import_module(module), attribute, None)):
        raise PandalusError(f"A rule calls {name}, but {module} has no such function. Correct the name.")
    return function


@cache
def prepare(name: str) -> None:
    """Does the work that every job of this function would repeat. Its module may add to that, with a `warm_up`."""
    function = _function(name)
    getattr(sys.modules[function.__module__], "warm_up", lambda: None)()


def in_its_language(job: Job) -> AbstractContextManager[None]:
    if REPORT_LANGUAGE not in job.settings:
        return nullcontext()
    from pandalus.language.catalogue import speaking

    return speaking(cast(Any, job.settings[REPORT_LANGUAGE]))


def perform(
    job: Job,
    loader: Loader,
    root: Path,
    threads: int,
    progress: Callable[[str], None],
    path: Locator | None = None,
) -> dict[str, object]:
    """The content of each output. The function's annotations say how it takes its settings and inputs."""
    function, path = _function(job.function), path or root.joinpath
    signature = inspect.signature(function, eval_str=True)
    parameters = signature.parameters
    kinds = {name: one.annotation for name, one in parameters.items() if one.annotation is not one.empty}
    receipts = {file: root / maker["receipt"] for file, maker in job.inputs.items() if maker}
    offers = {"threads": threads, "progress": progress, "root": root, "receipts": receipts}
    arguments: dict[str, object] = {name: value for name, value in offers.items() if name in parameters}
    for name, value in job.settings.items():
        if name != REPORT_LANGUAGE:
            arguments[name] = TypeAdapter(kinds[name]).validate_python(value) if name in kinds else value
    for name, need in job.needs.items():
        if isinstance(need, str):
            arguments[name] = path(need) if kinds.get(name) is Path else loader(need)
        elif kinds.get(name) == Files:
            arguments[name] = {key: path(file) for key, file in need.items()}
        else:
            arguments[name] = _OnDemand(need, loader)
    try:
        signature.bind(**arguments)
    except TypeError as error:
        mend = "Name the rule's inputs and params as the function's arguments are named."
        raise PandalusError(f"{job.function}: {error}. {mend}") from None
    with in_its_language(job):
        result = function(**arguments)
    if len(job.outputs) == 1:
        (only,) = job.outputs
        if only.endswith(".json") or not (isinstance(result, dict) and Path(only).stem in result):
            return {only: result}
    return {file: result[Path(file).stem] for file in job.outputs}
