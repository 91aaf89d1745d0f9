"""One job of the workflow: a function, what it is given, and the files that it leaves."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from pathlib import PurePosixPath
from typing import Any

from pydantic_core import to_jsonable_python

from pandalus.workflow.catalogue import files_of

RECEIPT_FORMAT = 1
Need = str | dict[str, str]


@dataclass(frozen=True)
class Step:
    name: str
    """Of the assessment or comparison."""
    id: str
    action: str
    """`module:function`, within the package."""
    settings: dict[str, Any]
    """Arguments given as JSON."""
    needs: dict[str, Need]
    """Arguments read from other steps' files."""
    outputs: list[str]
    after: list[str] = field(default_factory=list)
    """Files that must be made first, but are not read."""
    sources: list[str] = field(default_factory=list)
    """Users' files and templates that the function reads by itself."""

    def _needed(self) -> Iterator[str]:
        for need in self.needs.values():
            yield from [need] if isinstance(need, str) else need.values()

    @property
    def inputs(self) -> list[str]:
        return list(dict.fromkeys([*self._needed(), *self.after]))

    @property
    def receipt(self) -> str:
        return f"results/{self.name}/receipts/{self.id}.json"


class Plan:
    """The steps of one assessment or comparison, in an order in which they can run."""

    def __init__(self, name: str) -> None:
        self.name = name
        self.steps: dict[str, Step] = {}

    def path(self, file: str) -> str:
        return f"results/{self.name}/{file}"

    def tables(self, *names: str) -> dict[str, str]:
        return {name: self.path(f"tables/{name}.csv") for name in names}

    def made(self, suffix: str) -> dict[str, str]:
        """The tables or the figures planned so far, by name."""
        paths = (PurePosixPath(path) for step in self.steps.values() for path in step.outputs)
        return {path.stem: str(path) for path in paths if path.suffix == suffix}

    def add(
        self,
        step: str,
        action: str,
        needs: dict[str, Need],
        /,
        *,
        outputs: Iterable[str] = (),
        after: Iterable[str] = (),
        sources: Iterable[str] = (),
        **settings: Any,
    ) -> None:
        files = [*map(self.path, files_of(step)), *outputs]
        given = to_jsonable_python(settings)
        self.steps[step] = Step(self.name, step, action, given, needs, files, list(after), list(sources))


def main_posterior(name: str) -> str:
    return f"results/{name}/fit/posterior.nc"


def main_gate(name: str) -> str:
    return f"results/{name}/fit/gate.json"
