"""Priors in words. The tables hold them in BUGS's notation, which a report does not show."""

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from pydantic import TypeAdapter

from pandalus.assessments.named_priors import prior_specs
from pandalus.config.schema import Config
from pandalus.distributions.distribution import Distribution
from pandalus.distributions.notation import parse_bugs
from pandalus.distributions.prior_spec import RESILIENCE, AnyPriorSpec, PriorSpec
from pandalus.language.sentences import marked, say, term
from pandalus.priors.construct import build_priors
from pandalus.priors.natural import natural_range, shown_as
from pandalus.report.wording import setting

Grid = Mapping[str, Sequence[PriorSpec]]
_GRID = "diagnostics.prior_grid."
_BRACKETED = r"\((?:[^()]|\([^()]*\))*\)"
_BUGS = re.compile(rf"\bd[a-z]+\s*{_BRACKETED}(?:\s*[TI]\s*{_BRACKETED})?")


def _read(name: str, notation: str) -> Distribution:
    if notation.startswith("fixed at "):
        return Distribution("fixed", float(notation.removeprefix("fixed at ")))
    if logged := re.fullmatch(r"exp\((.*)\)", notation):
        return replace(parse_bugs(logged[1]), family="loguniform")
    found = parse_bugs(notation)
    return found.as_correlation() if name == "rho" or name.startswith("q_drift[") else found


def _family(name: str, prior: Distribution) -> str:
    family, (low, high) = say(f"family.{prior.family}"), prior.support
    if prior.is_fixed:
        return family
    if shown_as(name) != name:
        low, high = high**-0.5, low**-0.5 if low else math.inf
        family = family if prior.law.on_log_scale else say("prior.on_precision", family=family)
    has_low, has_high = low > prior.least, high < (1 if prior.least or prior.family == "beta" else math.inf)
    if high < math.inf and (prior.law.is_flat or (has_low and has_high)):
        return say("prior.from_to", family=family, low=low, high=high)
    if has_low or has_high:
        return say("prior.at_least" if has_low else "prior.at_most", family=family, low=low, high=high)
    return family


def family_of(name: str, notation: str) -> str:
    """With its bounds."""
    return _family(name, _read(name, notation))


def _described(name: str, prior: Distribution) -> str:
    low, median, high = natural_range(name, prior)[1]
    if prior.is_fixed:
        return say("prior.fixed_at", value=median)
    return say("prior.described", family=_family(name, prior), median=median, low=low, high=high)


def prior_in_words(stated: object) -> str:
    """Of a distribution as a config states it."""
    return _described("", TypeAdapter(AnyPriorSpec).validate_python(stated).stated())


def setting_in_words(item: str, value: str | None = None) -> str:
    """A row's name in the table of changed settings, or one of its two values."""
    name = item.removeprefix("prior on ")
    if value is None:
        return setting(item if name == item else f"prior on {shown_as(name)}")
    if item.startswith(_GRID):
        return _BUGS.sub(
            lambda found: _alternative(item.removeprefix(_GRID), PriorSpec(bugs=found[0])), term(value)
        )
    try:
        return _described(name, _read(name, value))
    except (ValueError, AttributeError):  # it is no distribution
        return setting(value)


def _alternative(name: str, spec: PriorSpec) -> str:
    if spec.follows_catches:
        return f"{name} ~ {spec.as_text()}"
    ((name, prior),) = build_priors({name: spec})[0].items()
    shown, (low, median, high) = natural_range(name, prior)
    if prior.is_fixed:
        return f"{term(shown)} {say('prior.fixed_at', value=median)}"
    return say("prior.short", name=term(shown), median=median, low=low, high=high)


def refit_in_words(label: str, grid: Grid) -> str:
    known = {f"{name} ~ {spec.as_text()}": (name, spec) for name, specs in grid.items() for spec in specs}
    parts = label.split("; ")
    if not all(part in known for part in parts):
        return term(label)
    return say("list.semicolon").join(_alternative(*known[part]) for part in parts)


def unreviewed_priors(marked_names: list[str], stated: Mapping[str, object]) -> list[str]:
    """Where K follows from MSY, the prior under that key is MSY's."""
    is_msy = isinstance(capacity := stated["K"], dict) and "from_msy" in capacity
    return [term("MSY" if name == "K" and is_msy else shown_as(name)) for name in marked_names]


def origins(config: Config) -> Iterator[str]:
    """Of the priors that were not simply stated."""
    specs = prior_specs(config)
    for name, spec in specs.items():
        if spec.area_ratio:
            key = "prior.from_assessment" if spec.from_assessment else "prior.from_stock"
            yield marked(key, donor=spec.from_assessment, ratio=spec.area_ratio)
        if spec.resilience:
            low, high = RESILIENCE[spec.resilience]
            yield marked(
                "prior.resilience", resilience=say(f"resilience.{spec.resilience}"), low=low, high=high
            )
            yield from [marked("prior.half_of_r")] * (name == "Fmsy")
        if spec.implied_fmsy:
            key = "prior.from_growth" if spec.growth_k else "prior.from_longevity"
            yield marked(key, value=spec.growth_k or spec.longevity, median=spec.implied_fmsy)
    if names := ["MSY" if spec.from_msy else name for name, spec in specs.items() if spec.follows_catches]:
        yield marked("prior.from_catches", count=len(names), names=names)
    if config.priors.K.from_msy:
        yield marked("prior.from_msy", rate_name="r" if "r" in specs else "Fmsy")
