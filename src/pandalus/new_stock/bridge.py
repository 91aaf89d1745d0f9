"""The comparison that goes from another tool's answer to ours, one change at a time."""

import math
import re
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import yaml

from pandalus.assessments.assessment import Assessment, load_assessment
from pandalus.config.files import ASSESSMENTS, COMPARISONS, names_in
from pandalus.config.schema import Config
from pandalus.distributions.prior_spec import PriorSpec
from pandalus.files import write_text

Change = tuple[str, str, dict[str, Any]]
_WITH_DEFAULTS = (
    "m", "B0_over_K", "process_precision", "f_precision", "catch_precision", "alpha", "beta", "first_f",
    "outlier_odds", "outlier_excess",
)  # fmt: skip
_USUAL_ERROR = {"cv_range": [0.08, 0.6]}


def _defaults(config: Config) -> dict[str, object]:
    from pandalus.new_stock.default_priors import (
        default_priors,  # slow to import, and every run imports this file
    )

    return {name: prior for name, (prior, _) in default_priors(config.species, in_steps=True).items()}


def _is_flat(spec: Any) -> bool:
    return bool(spec and (spec.of_sd or spec).log_uniform)


_WHY = {
    "target": "SPiCT sets F at New Year to Fmsy. Where that is the low season, "
    "the year's mean F is then above Fmsy, and so is the catch.",
    "catches": "SPiCT spreads the catch before a gap over the gap too, so the stock seems to have been fished less.",
    "interim": "SPiCT fits a stated interim catch as data, so a large one raises its estimate of the stock, and a small "
    "one lowers it. This run only takes that catch from the stock.",
    "scale": "The data alone say little of the stock's size, its first biomass or its errors. So priors that rule out "
    "their extremes, as ours from the world's stocks do, move the status and the reference points.",
    "steps": "The stock changes much within a year, so the length of a step matters.",
    "posterior": "The posterior is skewed, so its percentiles are not those of a normal distribution around the mode.",
    "yearly": "With exact catches, their noise counts as real, and the advice no longer carries the doubt about the coming "
    "F. A catch is also taken from the biomass at the year's start, and not through the year.",
    "unbounded": "JABBA's penalty keeps the biomass within a range of K, which "
    "rules out the very large and the nearly collapsed stocks.",
    "q": "A prior that is flat in q favours a large q, and so a small stock. One that is flat in its logarithm does not.",
}


def _with_proper_priors(config: Config) -> dict[str, Any]:
    """A prior that is flat or very wide serves a mode, and leaves a posterior improper. Each gives way to our default."""
    stated, defaults, priors = config.priors, _defaults(config), dict[str, object]()
    if _is_flat(stated.K) and not stated.MSY:
        priors |= {"K": defaults["K"]} | ({"r": None, "Fmsy": defaults["Fmsy"]} if _is_flat(stated.r) else {})
    for name, spec in stated:
        is_wide = isinstance(spec, PriorSpec) and ((spec.of_sd or spec).log_sd or 0) >= (
            2 if name in ("m", "B0_over_K") else 10
        )
        if name in _WITH_DEFAULTS and (is_wide or _is_flat(spec)):
            priors |= {name: defaults.get(name)} | ({"P0": defaults["P0"]} if name == "B0_over_K" else {})
    vague = [name for name, one in config.indices.items() if _is_flat(one.precision)]
    keys = {"priors": priors, "indices": {name: {"precision": dict(_USUAL_ERROR)} for name in vague}}
    return {block: own for block, own in keys.items() if own}


def _as_yearly(first: Assessment) -> dict[str, Any]:
    in_steps = "f_precision catch_precision alpha beta first_f biomass fishing_mortality further outlier_odds outlier_excess"
    priors: dict[str, object] = dict.fromkeys(in_steps.split())
    for state, time in first.data.timed_priors:
        if time % 1 or not first.data.reported_catch.get(int(time)):
            priors[state] = None
    if (
        first.data.start_time or math.inf
    ) < first.data.first_year:  # that prior was for the start of the spin-up
        priors |= {"P0": _defaults(first.config)["P0"], "B0_over_K": None}
    model = "steps stochastic_msy start_time season_knots spline_order f_sd_changes_at"
    return {
        "model": dict.fromkeys(model.split()),
        "catches": dict.fromkeys(("errors", "sd_multipliers", "zeros", "span_gaps")),
        "priors": priors,
        "indices": {
            name: {"errors": "student_t"}
            for name, one in first.config.indices.items()
            if one.errors == "mixture"
        },
    }


def _from_spict(first: Assessment) -> Iterator[Change]:
    config, seasons = first.config, math.lcm(first.data.seasons, first.data.season_knots or 1)
    if config.model.target_f == "start":
        yield "target", "The rule sets the year's mean F", {"model": {"target_f": None}}
    if config.catches.span_gaps:
        yield "catches", "No catch covers a gap", {"catches": {"span_gaps": None}}
    if config.projections.interim_is_observed and first.member.outlook.interim_count:
        yield "interim", "The interim catch is not fitted", {"projections": {"interim_is_observed": None}}
    if proper := _with_proper_priors(config):
        yield "scale", "Proper priors in place of flat ones", proper
    if (config.model.steps or 0) > (steps := 4 if 4 % seasons == 0 else seasons):
        yield "steps", f"{steps} steps a year", {"model": {"steps": steps, "spline_order": None}}
    idle = {"projections": {"interim_is_observed": None}} if config.projections.interim_is_observed else {}
    yield "posterior", "The full posterior", {"sampling": {"engine": "kernel"}} | idle
    yield "yearly", "Yearly steps, exact catches", _as_yearly(first)


def _from_jabba(config: Config) -> Iterator[Change]:
    if config.model.soft_bounds:
        yield "unbounded", "No soft bounds", {"model": {"soft_bounds": None}}
    is_uniform = (name for name, one in config.indices.items() if one.q and one.q.stated().law.is_flat)
    flat = {name: {"q": {"log_uniform": [1e-14, 1000]}} for name in is_uniform}
    if config.indices:
        yield "q", "q flat on the log scale", {"indices": flat} if flat else {}


def write_bridge(name: str, tool: str, root: Path = Path()) -> str:
    """Returns a note for the user."""
    first = load_assessment(name, root)
    changes = _from_spict(first) if tool == "SPiCT" else _from_jabba(first.config)
    before, runs, reasons = name, {name: f"Our fit of {tool}'s model"}, {}
    files: dict[Path, dict[str, Any]] = {}
    for ending, label, keys in changes:
        run = f"{name}_bridge_{ending}"
        quick = {
            "retrospective": {"years": 0},
            "convergence": {"on_failure": "warn"},
            "imported": {"answer": None},
        }
        files[root / ASSESSMENTS / f"{run}.yaml"] = {"extends": f"{before}.yaml", **keys, **quick}
        before, runs[run], reasons[run] = run, label, _WHY[ending]
    title = f"From {tool} to the full posterior, one change at a time"
    comparison = {
        "format": 1,
        "runs": runs,
        "in_sequence": True,
        "reasons": reasons,
        "report": {"title": title},
    }
    files[root / COMPARISONS / f"{name}_bridge.yaml"] = comparison
    if taken := next((path for path in files if path.exists()), None):
        return f"no bridge was written, since {taken} exists already."
    for path, content in files.items():
        text = yaml.safe_dump(content, sort_keys=False, allow_unicode=True, default_flow_style=None)
        write_text(path, text)
    return f"{COMPARISONS / name}_bridge.yaml and its {len(reasons)} configs were written. You may edit them."


def write_bridges_for(targets: Iterable[str], root: Path = Path()) -> list[str]:
    """Of each imported assessment whose bridge one of these files or names asks for. Returns notes for the user."""
    asked = {found[1] for target in targets if (found := re.search(r"([^/\\]+)_bridge", target))}
    due = (asked & set(names_in(root / ASSESSMENTS))) - {
        one.removesuffix("_bridge") for one in names_in(root / COMPARISONS) if one.endswith("_bridge")
    }
    tools = {name: load_assessment(name, root).config.imported for name in sorted(due)}
    return [
        write_bridge(name, one.tool, root)
        for name, one in tools.items()
        if one and one.tool in ("SPiCT", "JABBA")
    ]
