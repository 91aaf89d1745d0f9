"""What a row of the table of steps is made of."""

import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from pandalus.steps.subject import Subject

POSTERIOR, GATE, PRIORS = "fit/posterior.nc", "fit/gate.json", "priors.json"
WILDCARDS = {
    "year": r"\d+",
    "number": r"\d+",
    "block": r"[\w-]+",
    "form": "html|docx",
    "refit": r"[a-z_]+\d+",
}


class File(str):
    """An argument that is read from a file."""


class FileSet(dict[str, str]):
    """An argument that is read from several files. The function gets them under these keys."""


class ReadAlready(str):
    """A user's file whose bytes do not count, since what was read from it is among the settings."""


class Arguments:
    """What a step's function is called with. A `File` or a `FileSet` is an input, and all else a setting.

    Args:
        *waits_for: Files that must be up to date first, but are no arguments.
        own_functions: The user's functions that it calls, whose code then counts as its own.
        **named: By the names of the function's arguments. `report_language` is none, but sets the language.
    """

    def __init__(self, *waits_for: str, own_functions: Iterable[str] = (), **named: object) -> None:
        self.waits_for, self.own_functions = list(waits_for), list(own_functions)
        self.needs = {name: one for name, one in named.items() if isinstance(one, File | FileSet)}
        self.settings = {name: one for name, one in named.items() if name not in self.needs}


def files_in(needs: Mapping[str, str | Mapping[str, str]]) -> list[str]:
    return [file for need in needs.values() for file in ([need] if isinstance(need, str) else need.values())]


@dataclass(frozen=True)
class Step:
    function: str
    """Its dotted name within this package, so that it is imported only where it runs."""
    makes: list[str]
    """Files, with Snakemake's wildcards."""
    takes: Callable[["Subject"], Arguments]
    id: str = ""
    """The name of its log and of its receipt, if that is not its own."""
    before_gate: bool = False
    """Any other step that reads a main fit waits for that fit's gate."""

    def arguments(self, subject: "Subject") -> Arguments:
        found = self.takes(subject)
        fits = [file for file in files_in(found.needs) if file.endswith(POSTERIOR) and not self.before_gate]
        found.waits_for += [fit.removesuffix(POSTERIOR) + GATE for fit in fits]
        return found

    @cached_property
    def _pattern(self) -> list[re.Pattern[str]]:
        def group(found: re.Match[str]) -> str:
            return f"(?P<{found[1]}>{found[2] or WILDCARDS.get(found[1], '[^/]+')})"

        return [re.compile(re.sub(r"{(\w+),?(.*?)}", group, file.replace(".", r"\."))) for file in self.makes]

    def wildcards_in(self, file: str) -> dict[str, str] | None:
        """None if this step makes no such file."""
        return next((found.groupdict() for one in self._pattern if (found := one.fullmatch(file))), None)

    def outputs(self, wildcards: Mapping[str, str]) -> list[str]:
        return [re.sub(r"{(\w+).*?}", lambda found: wildcards[found[1]], file) for file in self.makes]


def results(*files: str, of: str = "{name}") -> list[str]:
    return [f"results/{of}/{file}" for file in files]


def tables(names: str, of: str = "{name}") -> list[str]:
    return results(*(f"tables/{name}.csv" for name in names.split()), of=of)


def figures(names: str, of: str = "{name}") -> list[str]:
    return results(*(f"figures/{name}.svg" for name in names.split()), of=of)
