"""The continuous model's estimators, whose draws are given as a yearly posterior."""

import math
from collections.abc import Iterator
from functools import partial

import numpy as np
from numpy.typing import NDArray

from pandalus.config.fit_settings import Sampling
from pandalus.data.fit_data import FitData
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
from pandalus.fit.posterior import Posterior
from pandalus.model.arviz_import import import_arviz

Draws = dict[str, NDArray]
_BATCH, _MOST_TRANSITIONS = 500, 150_000
_LEAST_SHARE = 0.05


def _reported(model: ContinuousProblem, theta: NDArray) -> Logs:
    """With Bmsy, Fmsy and MSY lowered for the process variance, if the config asks for that and m is above 1."""
    logs = model.logs(theta)
    p, f, variance = math.expm1(logs["m"]), math.exp(logs["Fmsy"]), math.exp(-logs["process_precision"])
    if model.data.stochastic_msy and p > 0 and f < 2:
        shares = {
            "Bmsy": (1 + f * (p - 1) / 2) / (f * (2 - f) ** 2),
            "Fmsy": p * (1 - f) / (f * (2 - f) ** 2),
            "MSY": (p + 1) / 2 / (f * (2 - f)),
        }
        for name, share in shares.items():
            logs[name] += math.log(max(1 - share * variance, _LEAST_SHARE))
    return logs


def _draws(model: ContinuousProblem, logs: Draws, u: NDArray) -> Draws:
    """Each row of `u` holds one draw's states."""
    data, steps, years = model.data, model.steps, len(model.data.catch)
    names = ("MSY", "K", "r", "Bmsy", "Fmsy", *["m", "Bmsy_over_K"] * (model.fixed.get("m") != math.log(2)))
    own = {name: np.exp(logs[name]) for name in names}
    log_b, log_g = u[:, ::2], u[:, 1::2]
    coefficients = np.reshape([logs[name] for name in logs if name.startswith("season[")], (-1, len(u)))
    season = np.exp(model.basis @ coefficients).T * model.in_season
    is_fished = model.is_fished[: years * steps].reshape(years, steps)
    f = np.exp(log_g[:, : years * steps].reshape(-1, years, steps)) * season[:, None] * is_fished
    catch = (f * np.exp(log_b[:, : years * steps].reshape(-1, years, steps))).mean(axis=2)
    for year, reported in data.reported_catch.items():
        catch[:, year - data.first_year] = reported
    sds = {name: np.exp(-logs[name] / 2) for name in logs if "precision" in name}
    own |= {"B0_over_K": np.exp(log_b[:, 0] - logs["K"]), "P0": np.exp(log_b[:, 0] - logs["Bmsy"])}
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
        "sigma_process": np.minimum(sds["process_precision"], 2),
        "sigma_f": np.minimum(sds["f_precision"], 5),
        "sigma_catch": sds["catch_precision"],
        "beta": np.exp(logs["beta"]),
        "P": np.exp(log_b[:, : years * steps + 1 : steps] - logs["Bmsy"][:, None]),
        "catch": catch,
        "F": f.mean(axis=2),
        "F_end": np.exp(log_g[:, years * steps]) * (season * is_fished[-1]).mean(axis=1),
        "log_fitted": fitted,
    }


def _joined(model: ContinuousProblem, batches: Iterator[Draws], chains: int) -> Posterior:
    every = list(batches)
    whole = {name: np.concatenate([one[name] for one in every]) for name in every[0]}
    draws = {name: own.reshape(chains, -1, *own.shape[1:]) for name, own in whole.items()}
    return Posterior(model.data, model.priors, draws)


def _sampled(model: ContinuousProblem, chain: NDArray) -> Draws:
    """Each row holds one draw's free parameters, and then its states."""
    thetas, u = np.split(chain, [len(model.free)], axis=1)
    logs = [_reported(model, theta) for theta in thetas]
    return _draws(model, {name: np.array([one[name] for one in logs]) for name in logs[0]}, u)


def _around(model: ContinuousProblem, mode: Mode, count: int, rng: np.random.Generator) -> Iterator[Draws]:
    """Each reported quantity is taken as linear in the parameters on the log scale, which is the delta method."""
    centre = _reported(model, mode.theta)
    beside = [_reported(model, mode.theta + move) for move in 1e-5 * np.eye(len(mode.theta))]
    slopes = {
        name: np.clip([(one[name] - log) / 1e-5 for one in beside], -50, 50) for name, log in centre.items()
    }
    for start in range(0, count, _BATCH):
        # In opposite pairs, so that a median is the mode's own figure.
        size = min(_BATCH, count - start)
        z, scores = (rng.standard_normal(((size + 1) // 2, len(own))) for own in (mode.theta, mode.states))
        moves = z @ mode.root.T
        deviations = moves @ mode.slopes + [states.coloured(mode.band, one) for one in scores]
        order = rng.permutation(2 * len(z))[:size]
        moves, deviations = (np.concatenate([own, -own])[order] for own in (moves, deviations))
        logs = {name: log + np.clip(moves @ slopes[name], -12, 12) for name, log in centre.items()}
        logs["m"] = np.clip(logs["m"], -4, 3)
        yield _draws(model, logs, mode.states + np.clip(deviations, -15, 15))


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
        starts = list(mode.starts)
        posterior.record = {"starts": starts, "mode": mode.theta.tolist(), "root": mode.root.tolist()}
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
    used = {name: prior for name, prior in priors.items() if "[" not in name or _is_used(name, data)}
    model = ContinuousProblem(data, used, data.steps or 1)
    rng = np.random.default_rng([sampling.seed, data.last_year])
    if not (mode := find_mode(model, rng)).starts[0]:
        raise PandalusError(
            "No stock fits these data in steps within the year. Check the catches, their unit, and the priors."
        )
    plan = ChainPlan(sampling.chains, sampling.tune, sampling.draws, 1, math.nan)
    if sampling.engine == "laplace":
        return Laplace(model, mode, plan, rng)
    if sampling.engine == "kernel":
        added = _compiled(model, mode, False, progress) if data.extend else None
        return Metropolis(model, mode, plan, rng, added)

    def posterior_of(values: NDArray, _: np.random.Generator) -> Posterior:
        return _joined(model, (_sampled(model, chain) for chain in values), len(values))

    return Nutpie(_compiled(model, mode, True, progress), posterior_of, sampling, threads, progress)


def _is_used(name: str, data: FitData) -> bool:
    """A retrospective fit may lack an index, or a later depletion."""
    depletions = (f"depletion[{year}]" for year in data.depletion_years)
    return name in (*(own for one in data.series for own in (one.q, one.precision)), *depletions)


def profile_of(posterior: Posterior) -> list[tuple[float, float]]:
    model = ContinuousProblem(posterior.data, posterior.priors, posterior.data.steps or 1)
    return scale_profile(model, np.array(posterior.record["mode"]), np.array(posterior.record["root"]))
