"""Every prior by its name: `K`, `log_q[cpue]`, `precision[cpue]` and so on."""

from collections.abc import Iterator

from pandalus.config import productivity_settings as defaults
from pandalus.config.schema import Config
from pandalus.config.series_settings import Q_FACTOR
from pandalus.config.yaml_file import KeyPath
from pandalus.data.fit_data import COVARIATE_FACTOR, OUTLIERS, TIMED, WALK_PRECISION, timed_name
from pandalus.distributions.prior_spec import PriorSpec
from pandalus.distributions.quantiles import quantile

_VAGUE = 30
"""The factor that a prior's 95% range then spans. A uniform one from zero spans 39."""
IN_STEPS = {"f_precision": PriorSpec(cv_range=(0.1, 0.8)), "catch_precision": PriorSpec(cv_range=(0.03, 0.3))}
IN_A_MIXTURE = {
    "outlier_odds": PriorSpec(median=0.05, log_sd=1),
    "outlier_excess": PriorSpec(median=4, log_sd=1),
}


def _priors(config: Config) -> Iterator[tuple[str, KeyPath, PriorSpec | None]]:
    is_schaefer = config.model.production != "fox" and not (config.priors.m or config.priors.Bmsy_over_K)
    for name, spec in config.priors:
        # A class gives Schaefer's r, which is twice Fmsy. Under another curve the same r would be another Fmsy.
        is_class = name == "r" and spec and spec.resilience and not is_schaefer
        if config.model.steps and name in IN_STEPS:
            spec = spec or IN_STEPS[name]
        if name in OUTLIERS:
            spec = (spec or IN_A_MIXTURE[name]) if config.has_mixture else None
        if name not in ("depletion", "further", *TIMED):
            yield "Fmsy" if is_class else name, ("priors", name), spec
        if name == "f_precision" and config.model.f_sd_changes_at is not None:
            yield "later_f_precision", ("priors", name), spec
    if not (config.priors.m or config.priors.Bmsy_over_K):
        yield "m", ("priors", "m"), PriorSpec(fixed=1.0 if config.model.production == "fox" else 2.0)
    for name in ("Omax", "P50"):
        yield name, ("predation", name), getattr(config.predation, name, None)
    for name, series in config.observed.items():
        block = "indices" if name in config.indices else "predation"
        for key in ("log_q", "q", "precision", "q_drift"):
            yield f"{key}[{name}]", (block, name, key), getattr(series, key, None)
    for name, index in config.indices.items():
        for year in index.q_breaks or ():
            yield f"q_factor[{name} {year}]", ("indices", name, "q_factor"), index.q_factor or Q_FACTOR
    for year, spec in sorted((config.priors.depletion or {}).items()):
        yield f"depletion[{year}]", ("priors", "depletion", str(year)), spec
    for state in TIMED:
        for time, spec in sorted((getattr(config.priors, state) or {}).items()):
            yield timed_name(state, time), ("priors", state, f"{time:.10g}"), spec
    for quantity, spec in (config.priors.further or {}).items():
        yield f"further[{quantity}]", ("priors", "further", quantity), spec
    if changes := config.model.productivity:
        factor = ("model", "productivity", "factor")
        yield WALK_PRECISION, ("model", "productivity", "random_walk"), changes.random_walk
        for year in changes.regimes or ():
            yield f"MSY_factor[{year}]", factor, changes.factor or defaults.REGIME_FACTOR
        if changes.covariate:
            yield COVARIATE_FACTOR, factor, changes.factor or defaults.COVARIATE_FACTOR


def sets_scale(name: str, spec: PriorSpec) -> bool:
    """Whether it is the user's own knowledge of K, MSY or a catchability, and not vague."""
    kind = name.partition("[")[0]
    if kind not in ("K", "MSY", "q", "log_q") or spec.follows_catches:
        return False
    if spec.area_ratio:
        return True
    prior = (spec.from_msy or spec).stated()
    low, high = quantile(prior.exponentiated() if kind == "log_q" else prior, [0.025, 0.975])
    return bool(high < _VAGUE * low)


def prior_specs(config: Config) -> dict[str, PriorSpec]:
    return {name: spec for name, _, spec in _priors(config) if spec}


def refit_label(others: dict[str, PriorSpec]) -> str:
    """As the tables name the refit with these priors."""
    return "; ".join(f"{name} ~ {spec.as_text()}" for name, spec in others.items())


def prior_keys(config: Config) -> dict[str, KeyPath]:
    """Where the config states each."""
    return {name: key for name, key, spec in _priors(config) if spec}
