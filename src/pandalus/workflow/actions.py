"""Calling a step's function, and reading and writing the files around it."""

import importlib
import inspect
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import Any

from pydantic import TypeAdapter

from pandalus.files import read_json, write_bytes, write_json, write_text
from pandalus.workflow.step import Need

Loader = Callable[[str], Any]
# These arguments get the files' paths, not their content.
_UNREAD = ("attachments", "figures", "parts")


def load(file: str) -> Any:
    """Imports are local here and in `save`, so that a job pays only for the formats it uses."""
    if file.endswith(".nc"):
        from pandalus.fit.posterior import load_posterior

        return load_posterior(Path(file))
    if file.endswith(".csv"):
        from pandalus.tables import read_csv

        return read_csv(Path(file))
    return read_json(Path(file))


def save(file: str, content: Any) -> None:
    path = Path(file)
    if path.suffix == ".nc":
        from pandalus.fit.posterior import save_posterior

        save_posterior(path, content)
    elif path.suffix == ".csv":
        from pandalus.tables import write_csv

        write_csv(path, content)
    elif path.suffix == ".svg":
        from pandalus.figures.style import save_svg

        save_svg(path, content)
    elif path.suffix == ".pdf":
        write_bytes(path, content)
    else:
        (write_json if path.suffix == ".json" else write_text)(path, content)


class _OnDemand(Mapping[str, Any]):
    """Posteriors are not kept, so that a step can go through many in little memory."""

    def __init__(self, files: dict[str, str], loader: Loader) -> None:
        self._files, self._loader = files, loader
        self._kept: dict[str, Any] = {}

    def __getitem__(self, name: str) -> Any:
        if self._files[name].endswith(".nc"):
            return self._loader(self._files[name])
        if name not in self._kept:
            self._kept[name] = self._loader(self._files[name])
        return self._kept[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._files)

    def __len__(self) -> int:
        return len(self._files)


def perform(
    action: str,
    settings: dict[str, Any],
    needs: dict[str, Need],
    outputs: list[str],
    loader: Loader,
    offers: dict[str, Any],
) -> dict[str, Any]:
    """The content of each output. `offers` are passed to a function that has parameters of those names."""
    module, _, name = action.partition(":")
    function = getattr(importlib.import_module(f"pandalus.{module}"), name)
    parameters = inspect.signature(function).parameters
    arguments = {
        key: TypeAdapter(parameters[key].annotation).validate_python(value) for key, value in settings.items()
    }
    for key, need in needs.items():
        arguments[key] = (
            need if key in _UNREAD else loader(need) if isinstance(need, str) else _OnDemand(need, loader)
        )
    result = function(**arguments, **{key: value for key, value in offers.items() if key in parameters})
    return {outputs[0]: result} if len(outputs) == 1 else {file: result[Path(file).stem] for file in outputs}
