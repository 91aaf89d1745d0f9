"""Functions that today's code no longer calls."""

import math
from pathlib import Path
from typing import Any

from pandalus.advice.last_advice import previous_row
from pandalus.config.advice_settings import Advice
from pandalus.fit.continuous.modes import descent
from pandalus.fit.problem import Problem
from pandalus.fit.run import fit_problem
from pandalus.model.production import bmsy_over_k
from pandalus.new_stock.error_columns import errors_of
from pandalus.new_stock.from_table import Request, start_stock
from pandalus.simulate.closed_loop.rules import harvest_rule
from pandalus.steps.plan import Plan


def fit_in_steps(data: Any, priors: Any, sampling: Any, gate: Any, progress: Any) -> Any:
    return fit_problem(Problem(data, priors), sampling, gate, 1, progress)


def descend(model: Any, theta: Any, u: Any, held: int | None = None) -> Any:
    return descent(model, theta, u, held=held)[:2]


def log_bmsy_over_k(log_m: float) -> float:
    return math.log(bmsy_over_k(math.exp(log_m)))


def last_advised(advice: Advice, *previous: Any) -> float | None:
    """As the config states it, or else from the previous assessment."""
    return (
        advice.last_advice if advice.last_advice is not None else previous_row(advice, *previous).get("catch")
    )


def start_from_table(
    name: str, path: Path, given: dict[str, Any], chosen: list[str] | None, unit: str | None
) -> tuple[Path, list[str]]:
    """For one file. `given` holds keys of the config's `table`."""
    layout = {key: value for key, value in given.items() if key not in ("sheet", "catch")}
    sheets = [given["sheet"]] if "sheet" in given else []
    return start_stock(name, Request([path], layout, sheets, given.get("catch", []), chosen or [], unit))


def errors_with_notes(columns: Any, kinds: Any, owners: list[str], indices: list[str]) -> Any:
    """Only those on the log scale."""
    found = errors_of(columns, kinds, owners, indices)
    return {owner: name for owner, name in found.columns.items() if owner not in found.units}, found.notes


def as_function(rule: Any, function: Any = None) -> Any:
    return harvest_rule(rule, function).catch


def state_offset(model: Any, name: str, logs: Any) -> Any:
    return logs["Bmsy" if name == "P0" else "K"]


def within_year(posterior: Any, p: Any, catch: Any = 0.0, f: Any = None) -> tuple[Any, Any]:
    """P at the year's end, and the mean biomass."""
    f = posterior.dynamics.f_of(p, catch) if f is None else f
    mean = posterior.dynamics.catch_at(p, f + 1e-12) / (f + 1e-12)
    return posterior.dynamics.next_state(p, f, posterior.msy()), mean


def drawn(results: Any, names: list[str]) -> dict[str, Any]:
    return {name: results.figure(name) for name in names}


def steps_of(results: Any, name: str) -> Any:
    return results.plan if name == results.name else Plan(results.project, name)


def file(plan: Any, inner: str, of: str | None = None) -> str:
    return f"results/{of or plan.name}/{inner}"
