"""The continuous model's estimators, whose draws are given as a yearly posterior."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import cast

import numpy as np
from numpy.typing import NDArray

from pandalus.config.fit_settings import Sampling
from pandalus.data.fit_data import OUTLIERS, FitData
from pandalus.distributions.distribution import Distribution
from pandalus.errors import PandalusError
from pandalus.fit.attempts import Nutpie
from pandalus.fit.continuous import states
from pandalus.fit.continuous.laplace import Mode, find_mode, scale_profile
from pandalus.fit.continuous.metropolis import MetropolisChains
from pandalus.fit.continuous.problem import ContinuousProblem, Logs
from pandalus.fit.density import Density
from pandalus.fit.estimator import Estimator
from pandalus.fit.gate import GateCheck
from pandalus.fit.nuts import ChainPlan, Progress
from pandalus.fit.posterior import Posterior, SamplingRecord
from pandalus.model.arviz_import import import_arviz
from pandalus.priors.natural import shown_as

Draws = dict[str, NDArray]
_BATCH, _MOST_TRANSITIONS = 500, 150_000
_SHRUNK = 1e-4
_MOST = {"sigma_process": 2, "sigma_f": 5, "sigma_later_f": 5}


def _reported(model: ContinuousProblem, theta: NDArray) -> Logs:
    """With Bmsy, Fmsy and MSY lowered for the process variance, if the config asks for that."""
    logs = model.logs(theta)
    return logs | {name: logs[f"reported {name}"] for name in ("Bmsy", "Fmsy", "MSY")}


def _draws(model: ContinuousProblem, logs: Draws, u: NDArray) -> Draws:
    """Each row of `u` holds one draw's states."""
    data, steps, years, fished = model.data, model.steps, len(model.data.catch), model.catch_steps
    names = ("MSY", "K", "r", "Bmsy", "Fmsy", *["m", "Bmsy_over_K"] * (model.fixed.get("m") != math.log(2)))
    own = {name: np.exp(logs[name]) for name in names}
    log_b, log_g = u[:, ::2], u[:, 1::2]
    coefficients = np.reshape([logs[name] for name in logs if name.startswith("season[")], (-1, len(u)))
    season = np.exp(model.basis @ coefficients).T * model.in_season
    is_fished = model.is_fished[fished].reshape(years, steps)
    f = np.exp(log_g[:, fished].reshape(-1, years, steps)) * season[:, None] * is_fished
    catch = (f * np.exp(log_b[:, fished].reshape(-1, years, steps))).mean(axis=2)
    for year, reported in data.reported_catch.items():
        if year not in data.partly_known:
            catch[:, year - data.first_year] = reported
    sds = {name: np.exp(-logs[name] / 2) for name in logs if "precision" in name}
    own |= {
        name: np.exp(log_b[:, model.first_step] - logs[unit])
        for name, unit in (("B0_over_K", "K"), ("P0", "Bmsy"))
    }
    shares = model.state_shares(cast(Logs, logs), u.T)
    own |= {name: np.exp(shares[name]) for name in ("first_f", *data.timed) if name in shares}
    own |= {name: np.exp(logs[name]) for name in OUTLIERS if name in logs}
    own |= {"sigma_later_f": sds["later_f_precision"]} if "later_f_precision" in sds else {}
    own["q"] = np.stack([np.exp(logs[str(one.q)]) for one in data.series], axis=-1)
    if errors := [sds[one.precision] for one in data.series if one.precision]:
        own |= {"sigma": np.stack(errors, axis=-1), "alpha": errors[0] / sds["process_precision"]}
    if data.depletion_years:
        depleted = log_b[:, [model.step_of(year) for year in data.depletion_years]]
        own["depletion"] = np.exp(depleted - logs["K"][:, None])
    if data.targets_first_season:
        own["first_season"] = season[:, model.in_season.argmax()] / season.mean(axis=1)
    fitted = log_b[:, model.observed_steps]
    for at, (one, year) in enumerate((own, year) for own in data.series for year in own.years):
        if one.is_effort:
            fitted[:, at] = np.log(f[:, year - data.first_year].mean(axis=1)) - logs[str(one.q)]
        else:
            fitted[:, at] += logs[str(one.q)]
    return own | {
        "sigma_process": sds["process_precision"],
        "sigma_f": sds["f_precision"],
        "sigma_catch": sds["catch_precision"],
        "beta": np.exp(logs["beta"]),
        "P": np.exp(log_b[:, fished.start : fished.stop + 1 : steps] - logs["Bmsy"][:, None]),
        "catch": catch,
        "F": f.mean(axis=2),
        "F_end": np.exp(log_g[:, fished.stop]) * (season * is_fished[-1]).mean(axis=1),
        "log_fitted": fitted,
    }


def _joined(model: ContinuousProblem, batches: Iterator[Draws], chains: int) -> Posterior:
    every = list(batches)
    whole = {name: np.concatenate([one[name] for one in every]) for name in every[0]}
    whole |= {name: np.minimum(whole[name], most) for name, most in _MOST.items() if name in whole}
    thetas = whole.pop("theta", None)
    draws = {name: own.reshape(chains, -1, *own.shape[1:]) for name, own in whole.items()}
    record: SamplingRecord = {} if thetas is None else {"centre": np.median(thetas, axis=0).tolist()}
    return Posterior(model.data, model.priors, draws, record=record)


def _sampled(model: ContinuousProblem, chain: NDArray) -> Draws:
    """Each row holds one draw's free parameters, and then its states."""
    thetas, u = np.split(chain, [len(model.free)], axis=1)
    logs = [_reported(model, theta) for theta in thetas]
    return _draws(model, {name: np.array([one[name] for one in logs]) for name in logs[0]}, u) | {
        "theta": thetas
    }


def _around(model: ContinuousProblem, mode: Mode, count: int, rng: np.random.Generator) -> Iterator[Draws]:
    """Each reported quantity is taken as linear on the log scale, which is the delta method.

    So it is worked out for draws that are shrunk towards the mode, and its change is enlarged again.
    """
    centre, root = _reported(model, mode.theta), mode.drawn_root
    beside = [_reported(model, mode.theta + _SHRUNK * move) for move in root.T]
    changes = {name: np.array([one[name] - log for one in beside]) for name, log in centre.items()}
    at_mode = _sampled(model, np.append(mode.theta, mode.states)[None])
    for start in range(0, count, _BATCH):
        # In opposite pairs, so that a median is the mode's own figure.
        size = min(_BATCH, count - start)
        z, scores = (rng.standard_normal(((size + 1) // 2, len(own))) for own in (root.T, mode.states))
        deviations = z @ root.T @ mode.slopes + [states.coloured(mode.band, one) for one in scores]
        logs = {name: log + z @ changes[name] for name, log in centre.items()}
        order, draws = rng.permutation(2 * len(z))[:size], {}
        for name, near in _draws(model, logs, mode.states + _SHRUNK * deviations).items():
            own = at_mode[name]
            with np.errstate(invalid="ignore"):
                change = near - own if name == "log_fitted" else np.nan_to_num(np.log(near / own))
            change = np.clip(np.concatenate([change, -change])[order] / _SHRUNK, -60, 60)
            draws[name] = own + change if name == "log_fitted" else own * np.exp(change)
        yield draws | ({"m": np.clip(draws["m"], math.exp(-4), math.exp(3))} if "m" in draws else {})


class Laplace(Estimator):
    """The normal distribution around the mode. It is judged by the search for that, and has no chains to lengthen."""

    method = "laplace"

    def __init__(
        self, model: ContinuousProblem, mode: Mode, plan: ChainPlan, rng: np.random.Generator
    ) -> None:
        self._model, self._mode, self.plan, self._rng = model, mode, plan, rng

    def estimate(self, rng: np.random.Generator) -> tuple[Posterior, int]:
        model, mode, plan = self._model, self._mode, self.plan
        posterior = _joined(model, _around(model, mode, plan.chains * plan.draws, self._rng), plan.chains)
        in_logs = model.basis @ mode.theta[len(mode.theta) - model.basis.shape[1] :]
        posterior.record |= {
            "starts": list(mode.starts),
            "mode": mode.theta.tolist(),
            "centre": mode.theta.tolist(),
            "root": mode.root.tolist(),
            "edges": mode.edges,
            "pattern": (np.exp(in_logs) * model.is_fished[model.catch_steps][-model.steps :]).tolist(),
        }
        if mode.rival:
            posterior.record["rival"] = mode.rival
        return posterior, 0

    def misses(self, check: GateCheck) -> list[str]:
        return self._mode.misses


class Metropolis(Estimator):
    """Each attempt goes on from the last, and keeps as many draws from longer chains."""

    method = "metropolis"

    def __init__(
        self,
        model: ContinuousProblem,
        mode: Mode,
        plan: ChainPlan,
        rng: np.random.Generator,
        added: Density | None,
    ) -> None:
        self._model, self._added, self.plan = model, added, plan._replace(draws=4 * plan.draws, thin=4)
        self._chains = MetropolisChains(model, mode, plan.chains, plan.tune, rng, added)

    def _batches(self) -> Iterator[Draws]:
        size, added = len(self._model.free), self._added
        for chain in self._chains.sample(self.plan.draws, self.plan.thin):
            rows = np.array([np.append(one.theta[:size], one.states) for one in chain])
            draws = _sampled(self._model, rows)
            if added:
                positions = np.array([self._chains.position(one.theta, one.states) for one in chain])
                draws |= dict(zip(added.added, added.values(positions).T, strict=True))
            yield draws

    def estimate(self, rng: np.random.Generator) -> tuple[Posterior, int]:
        posterior = _joined(self._model, self._batches(), self.plan.chains)
        if self._added:
            posterior.record["added_terms"] = self._added.terms
        return posterior, 0

    def try_harder(self, check: GateCheck, next_is_last: bool = False) -> bool:
        plan, kept = self.plan, self.plan.draws // self.plan.thin
        thin = min(math.ceil(plan.thin * min(1.5 * check.shortfall, 4)), _MOST_TRANSITIONS // kept + 1)
        self.plan = plan._replace(draws=kept * thin, thin=thin)
        return plan.draws < _MOST_TRANSITIONS


def _compiled(model: ContinuousProblem, mode: Mode, is_whole: bool, progress: Progress) -> Density:
    """The PyMC model's density, or that of its added terms alone."""
    progress("compiling the model's graph")
    import_arviz()
    from pandalus.fit.compiled_graph import CompiledGraph
    from pandalus.fit.coordinates import ContinuousCoordinates, without_bridges

    def start(seed: int | None, _: float) -> NDArray:
        move = mode.root @ np.random.default_rng(seed).standard_normal(len(mode.theta))
        theta = mode.theta + move / max(2 * abs(move).max(), 1)
        position = model.position(theta, mode.states_at(theta))
        return without_bridges(model, position) if is_whole else position

    return CompiledGraph(partial(ContinuousCoordinates, model, is_whole), start, is_whole)


def continuous_estimator(
    data: FitData, priors: dict[str, Distribution], sampling: Sampling, threads: int, progress: Progress
) -> Estimator:
    """The one that `sampling.engine` names. Each begins at the mode."""
    if data.extend and sampling.engine == "laplace":
        raise PandalusError("Laplace's approximation takes no added terms. Set sampling.engine to kernel.")
    whole = ContinuousProblem(data, priors, data.steps or 1)
    model = replace(whole, priors={name: prior for name, prior in priors.items() if _is_used(name, whole)})
    rng = np.random.default_rng([sampling.seed, data.last_year])
    if not (mode := find_mode(model, rng)).starts[0]:
        raise PandalusError(
            "No stock fits these data in steps within the year. Check the catches, their unit, and the priors."
        )
    plan = ChainPlan(sampling.chains, sampling.tune, sampling.draws, 1, math.nan)
    if sampling.engine == "laplace":
        if mode.rival:
            progress(
                "Warning: there is another mode, where "
                + ", ".join(f"{key} is {one:.3g}" for key, one in mode.rival.items())
            )
        if mode.edges:
            progress(
                f"at an edge, or unset by the data and the priors: {', '.join(map(shown_as, mode.edges))}"
            )
        return Laplace(model, mode, plan, rng)
    if sampling.engine == "kernel":
        added = _compiled(model, mode, False, progress) if data.extend else None
        return Metropolis(model, mode, plan, rng, added)

    def posterior_of(values: NDArray, _: np.random.Generator) -> Posterior:
        return _joined(model, (_sampled(model, chain) for chain in values), len(values))

    return Nutpie(_compiled(model, mode, True, progress), posterior_of, sampling, threads, progress)


def _is_used(name: str, model: ContinuousProblem) -> bool:
    """A retrospective fit may lack an index, or a later state. A further prior does nothing to a fixed quantity."""
    if name.startswith("further["):
        return {"log_m": "m", "Bmsy_over_K": "m"}.get(name[8:-1], name[8:-1]) not in model.fixed
    is_optional = "[" in name or name in ("later_f_precision", *OUTLIERS)
    return not is_optional or name in (*model.parameters, *model.state_priors)


def problem_of(posterior: Posterior) -> ContinuousProblem:
    return ContinuousProblem(posterior.data, posterior.priors, posterior.data.steps or 1)


def profile_of(posterior: Posterior) -> list[tuple[float, float]]:
    return scale_profile(
        problem_of(posterior), np.array(posterior.record["mode"]), np.array(posterior.record["root"])
    )
