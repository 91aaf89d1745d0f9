"""The comparison that goes from another tool's answer to ours, one change at a time."""

from collections.abc import Iterator
from typing import Any

import yaml

from pandalus.assessments.assessment import load_assessment
from pandalus.config.files import ASSESSMENTS, COMPARISONS
from pandalus.config.schema import Config
from pandalus.files import write_text
from pandalus.new_stock.default_priors import default_priors

Change = tuple[str, str, dict[str, Any]]
_USUAL_ERROR = {"cv_range": [0.08, 0.6]}


def _is_flat(spec: Any) -> bool:
    return bool(spec and (spec.of_sd or spec).log_uniform)


def _from_spict(config: Config, seasons: int) -> Iterator[Change]:
    defaults = {name: prior for name, (prior, _) in default_priors(config.species).items()}
    if config.model.target_f == "start":
        yield "target", "The rule sets the year's mean F", {"model": {"target_f": None}}
    if _is_flat(config.priors.K) and not config.priors.MSY:
        rate = {"r": None, "Fmsy": defaults["Fmsy"]} if _is_flat(config.priors.r) else {}
        yield "scale", "A proper prior on scale", {"priors": {"K": defaults["K"], **rate}}
    if (config.model.steps or 0) > (steps := 4 if 4 % seasons == 0 else seasons):
        yield "steps", f"{steps} steps a year", {"model": {"steps": steps}}
    yield "posterior", "The full posterior", {"sampling": {"engine": "kernel"}}
    priors: dict[str, object] = dict.fromkeys(("f_precision", "catch_precision", "alpha", "beta"))
    if _is_flat(config.priors.process_precision):
        priors["process_precision"] = defaults["process_precision"]
    for ours, stated in (("m", config.priors.m), ("P0", config.priors.B0_over_K)):
        # So wide a prior serves a mode, and leaves a posterior improper.
        if stated and (stated.log_sd or 0) >= 2:
            priors |= {ours: defaults[ours]} | ({"B0_over_K": None} if ours == "P0" else {})
    vague = [name for name, one in config.indices.items() if _is_flat(one.precision)]
    yearly = {
        "model": {"steps": None, "stochastic_msy": None},
        "catches": {"errors": None, "sd_multipliers": None, "zeros": None},
        "priors": priors,
        "indices": {name: {"precision": dict(_USUAL_ERROR)} for name in vague},
    }
    yield "yearly", "Yearly steps, exact catches", yearly


def _from_jabba(config: Config) -> Iterator[Change]:
    if config.model.soft_bounds:
        yield "unbounded", "No soft bounds", {"model": {"soft_bounds": None}}
    flat = {name: {"q": {"log_uniform": [1e-14, 1000]}} for name, one in config.indices.items() if one.q}
    yield "q", "q flat on the log scale", {"indices": flat}


def write_bridge(name: str, tool: str) -> str:
    """Returns a note for the user."""
    first = load_assessment(name)
    changes = _from_spict(first.config, first.data.seasons) if tool == "SPiCT" else _from_jabba(first.config)
    before, runs = name, {name: f"As in {tool}"}
    files: dict[Any, dict[str, Any]] = {}
    for ending, label, keys in changes:
        run = f"{name}_bridge_{ending}"
        quick = {"retrospective": {"years": 0}, "convergence": {"on_failure": "warn"}}
        files[ASSESSMENTS / f"{run}.yaml"] = {"extends": f"{before}.yaml", **keys, **quick}
        before, runs[run] = run, label
    title = f"From {tool} to the full posterior, one change at a time"
    comparison = {"format": 1, "runs": runs, "in_sequence": True, "report": {"title": title}}
    files[COMPARISONS / f"{name}_bridge.yaml"] = comparison
    if taken := next((path for path in files if path.exists()), None):
        return f"no bridge was written, since {taken} exists already."
    for path, content in files.items():
        text = yaml.safe_dump(content, sort_keys=False, allow_unicode=True, default_flow_style=None)
        write_text(path, text)
    return f"reports/{name}_bridge.pdf goes from {tool}'s answer to the full posterior, one change at a time."
