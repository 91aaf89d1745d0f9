"""Fitting the model in steps, by either estimator, and giving its draws as a yearly posterior."""

import math
from collections.abc import Callable, Iterator
from typing import cast

import numpy as np
from numpy.typing import NDArray

from pandalus.config.fit_settings import Gate, Sampling
from pandalus.distributions.distribution import Distribution
from pandalus.errors import PandalusError
from pandalus.fit.gate import Verdict
from pandalus.fit.posterior import Attempt, Posterior
from pandalus.fit.stepped import states
from pandalus.fit.stepped.chains import Chains
from pandalus.fit.stepped.laplace import Mode, find_mode, scale_profile
from pandalus.fit.stepped.model import Logs, SteppedModel, season_basis
from pandalus.ingest.fit_data import FitData

Draws = dict[str, NDArray]
_BATCH, _MOST_STEPS = 500, 150_000
_LEAST_SHARE = 0.05


def _reported(model: SteppedModel, theta: NDArray) -> Logs:
    """With Bmsy, Fmsy and MSY lowered for the process variance, if the config asks for that and m is above 1."""
    logs = model.logs(theta)
    logs["Bmsy"] = logs["K"] + logs["Bmsy_over_K"]
    p, f, variance = math.expm1(logs["m"]), math.exp(logs["Fmsy"]), math.exp(-logs["process_precision"])
    if model.data.stochastic_msy and p > 0 and f < 2:
        shares = {
            "Bmsy": (1 + f * (p - 1) / 2) / (f * (2 - f) ** 2),
            "Fmsy": p * (1 - f) / (f * (2 - f) ** 2),
            "MSY": (p + 1) / 2 / (f * (2 - f)),
        }
        logs |= {
            name: logs[name] + math.log(max(1 - own * variance, _LEAST_SHARE)) for name, own in shares.items()
        }
    return logs


def _draws(model: SteppedModel, logs: Draws, u: NDArray) -> Draws:
    """Each row of `u` holds one draw's states."""
    data, steps, years = model.data, model.steps, len(model.data.catch)
    names = ("MSY", "K", "r", "Bmsy", "Fmsy", *["m", "Bmsy_over_K"] * (model.fixed.get("m") != math.log(2)))
    own = {name: np.exp(logs[name]) for name in names}
    log_b, log_g = u[:, ::2], u[:, 1::2]
    coefficients = [logs[name] for name in logs if name.startswith("season[")]
    season = np.transpose(season_basis(len(coefficients) + 1, steps) @ np.reshape(coefficients, (-1, len(u))))
    f = np.exp(log_g[:, : years * steps].reshape(-1, years, steps) + season[:, None])
    catch = (f * np.exp(log_b[:, : years * steps].reshape(-1, years, steps))).mean(axis=2)
    for year, reported in data.reported_catch.items():
        catch[:, year - data.first_year] = reported
    sds = {name: np.exp(-logs[name] / 2) for name in logs if "precision" in name}
    own |= {"B0_over_K": np.exp(log_b[:, 0] - logs["K"]), "P0": np.exp(log_b[:, 0] - logs["Bmsy"])}
    own["q"] = np.stack([np.exp(logs[str(one.q)]) for one in data.series], axis=-1)
    if errors := [sds[one.precision] for one in data.series if one.precision]:
        own |= {"sigma": np.stack(errors, axis=-1), "alpha": errors[0] / sds["process_precision"]}
    if data.depletion_years:
        own["depletion"] = np.exp(
            log_b[:, [model.step_of(year) for year in data.depletion_years]] - logs["K"][:, None]
        )
    if data.targets_first_season:
        own["first_season"] = np.exp(season[:, 0]) / np.exp(season).mean(axis=1)
    fitted = log_b[:, model.observed_steps]
    for at, (one, year) in enumerate((own, year) for own in data.series for year in own.years):
        log_q = logs[str(one.q)]
        fitted[:, at] = (
            np.log(f[:, year - data.first_year].mean(axis=1)) - log_q
            if one.is_effort
            else fitted[:, at] + log_q
        )
    return own | {
        "sigma_process": np.minimum(sds["process_precision"], 2),
        "sigma_f": np.minimum(sds["f_precision"], 5),
        "sigma_catch": sds["catch_precision"],
        "beta": np.exp(logs["beta"]),
        "P": np.exp(log_b[:, : years * steps + 1 : steps] - logs["Bmsy"][:, None]),
        "catch": catch,
        "F": f.mean(axis=2),
        "F_end": np.exp(log_g[:, years * steps]) * np.exp(season).mean(axis=1),
        "log_fitted": fitted,
    }


def _joined(batches: Iterator[Draws], chains: int) -> Draws:
    every = list(batches)
    whole = {name: np.concatenate([one[name] for one in every]) for name in every[0]}
    return {name: own.reshape(chains, -1, *own.shape[1:]) for name, own in whole.items()}


def _around(model: SteppedModel, mode: Mode, count: int, rng: np.random.Generator) -> Iterator[Draws]:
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


def _sampled(model: SteppedModel, chains: Chains, draws: int, thin: int) -> Iterator[Draws]:
    for chain in chains.sample(draws, thin):
        logs = [_reported(model, one.theta) for one in chain]
        yield _draws(
            model,
            {name: np.array([one[name] for one in logs]) for name in logs[0]},
            np.array([one.states for one in chain]),
        )


def fit_in_steps(
    data: FitData,
    priors: dict[str, Distribution],
    sampling: Sampling,
    gate: Gate,
    progress: Callable[[str], None],
) -> Posterior:
    used = {name: prior for name, prior in priors.items() if "[" not in name or _is_used(name, data)}
    model, rng = (
        SteppedModel(data, used, data.steps or 1),
        np.random.default_rng([sampling.seed, data.last_year]),
    )
    mode, is_laplace = find_mode(model, rng), sampling.engine == "laplace"
    if not mode.starts[0]:
        raise PandalusError(
            "No stock fits these data in steps within the year. Check the catches, their unit, and the priors."
        )
    chains, attempts = (
        None if is_laplace else Chains(model, mode, sampling.chains, sampling.tune, rng),
        list[Attempt](),
    )
    thin = 1 if is_laplace else 4
    for _ in range(1 if is_laplace else gate.attempts):
        steps = sampling.draws * thin
        batches = (
            _sampled(model, chains, steps, thin)
            if chains
            else _around(model, mode, sampling.chains * steps, rng)
        )
        posterior = Posterior(data, used, _joined(batches, sampling.chains))
        verdict = Verdict.on(posterior, 0.0, gate)
        misses = mode.misses if is_laplace else verdict.misses
        worst = {statistic: verdict.worst(statistic)[1] for statistic in ("r_hat", "ess_bulk", "ess_tail")}
        plan = {
            "chains": sampling.chains,
            "tune": sampling.tune,
            "draws": steps,
            "thin": thin,
            "target_accept": math.nan,
        }
        method = "laplace" if is_laplace else "metropolis"
        attempts.append(
            cast(Attempt, plan | worst | {"divergences": 0, "passed": not misses, "sampler": method})
        )
        progress(" ".join(misses) or "converged")
        if not misses or steps >= _MOST_STEPS:
            break
        thin = min(math.ceil(thin * min(1.5 * verdict.shortfall, 4)), _MOST_STEPS // sampling.draws + 1)
    mixing = {name: one._asdict() for name, one in verdict.by_parameter.items()}
    posterior.record = {
        "seed": sampling.seed, "engine": sampling.engine, "gate": gate.model_dump(), "attempts": attempts,
        "mixing": mixing, "misses": misses,
    }  # fmt: skip
    if is_laplace:
        posterior.record |= {
            "starts": list(mode.starts),
            "mode": mode.theta.tolist(),
            "root": mode.root.tolist(),
        }
    return posterior


def _is_used(name: str, data: FitData) -> bool:
    """A retrospective fit may lack an index, or a later depletion."""
    depletions = (f"depletion[{year}]" for year in data.depletion_years)
    return name in (*(own for one in data.series for own in (one.q, one.precision)), *depletions)


def profile_of(posterior: Posterior) -> list[tuple[float, float]]:
    model = SteppedModel(posterior.data, posterior.priors, posterior.data.steps or 1)
    return scale_profile(model, np.array(posterior.record["mode"]), np.array(posterior.record["root"]))
