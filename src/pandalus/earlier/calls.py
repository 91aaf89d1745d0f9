"""Calls of the shape that an earlier release took. Each is given today's function first."""

from collections.abc import Callable
from functools import partial
from typing import Any

Today = Callable[..., Any]


def _is_problem(given: object) -> bool:
    return hasattr(given, "used_priors")


def compiled_graph(today: Today, self: object, *values: Any, **named: Any) -> None:
    given = dict(zip(("problem", "is_whole"), values, strict=False)) | named
    problem: Any = given.get("problem")
    if not _is_problem(problem):
        return today(self, *values, **named)
    from pandalus.fit.compiled import CompiledProblem
    from pandalus.fit.coordinates import Coordinates
    from pandalus.fit.starts import dispersed_start

    kernel = None if given["is_whole"] else CompiledProblem(problem)
    return today(self, partial(Coordinates, problem), partial(dispersed_start, problem), not kernel, kernel)


def graph(today: Today, self: object, found: Any = None, z: Any = None, problem: Any = None) -> None:
    from pandalus.fit.coordinates import Coordinates

    given = problem or found
    today(self, Coordinates(given, z) if _is_problem(given) else given, z)


def published(today: Today, *values: Any, finisher: Any = None, missing: str = "", **named: Any) -> bytes:
    def printer(document: Any) -> Any:
        from pandalus.report.render import print_document

        printed = print_document(document, finisher)
        return printed._replace(missing=printed.missing + missing)

    return today(*values, **({"printer": printer} if finisher or missing else {}) | named)
