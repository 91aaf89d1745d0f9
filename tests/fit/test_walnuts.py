"""The sampler for hard fits, against a closed form and against nutpie."""

import math

import numba
import numpy as np
import pytest
from fits import EASY, PRIORS, quick_fit, simulated
from numba import types
from problems import OPTIONS
from scipy import stats

from pandalus.check.verdict import GateMissed, judge
from pandalus.config.fit_settings import Gate, Sampling
from pandalus.distributions.notation import parse_bugs
from pandalus.fit.derive import derive_posterior
from pandalus.fit.nuts import ChainPlan
from pandalus.fit.problem import Problem
from pandalus.fit.run import fit_problem
from pandalus.fit.walnuts.chains import Chains, _root_of_metric
from pandalus.fit.walnuts.exchange import exchange_for, propose
from pandalus.fit.walnuts.sampler import WalnutsSampler
from pandalus.mcmc.precision import quantile_with_error

REALS = types.CPointer(types.float64)
NOISY = simulated(effort=[0.1] * 17, **{"precision[survey]": 1.5, "precision[cpue]": 1.5}).data


def funnel(wall):
    """Neal's: v is normal with sd 3, and the others normal with variance exp(v). There is nothing above `wall`."""

    @numba.cfunc(types.int32(types.uint64, REALS, REALS, REALS, types.voidptr))
    def density(n, z, gradient, found, _data):
        found[0], gradient[0] = -(z[0] ** 2) / 18, -z[0] / 9
        for i in range(1, numba.int64(n)):
            gradient[i] = -z[i] * math.exp(-z[0])
            found[0] += (gradient[i] * z[i] - z[0]) / 2
            gradient[0] -= (gradient[i] * z[i] + 1) / 2
        return 0 if z[0] < wall and math.isfinite(found[0]) else 4

    return density


def sample(density, draws, threads=2):
    chains = Chains(density.address, 0, [np.full(4, start) for start in (-1.0, -0.5, 0.5, 0.9)], 1, threads)
    chains.tune(600)
    return chains.sample(draws, 10)


def test_it_reaches_down_neals_funnel():
    positions, statistics = sample(funnel(math.inf), 40_000)
    assert statistics["diverging"].mean() < 1e-3
    for level in (0.01, 0.1, 0.5, 0.9):
        found, error = quantile_with_error(positions[..., 0], level)
        assert abs(found - stats.norm(0, 3).ppf(level)) < 4 * error < 1


def test_a_wall_shows_as_divergences_and_threads_change_nothing():
    density = funnel(1.0)
    (one, statistics), (two, _) = (sample(density, 50, threads) for threads in (1, 2))
    assert statistics["diverging"].mean() > 0.01
    assert np.array_equal(one, two)


@pytest.mark.parametrize(
    "option", ["schaefer", "fixed MSY, q, precision", "late process error", "catch error"]
)
def test_the_exchange_leads_back_and_states_its_jacobian(option):
    case, rng = OPTIONS[option], np.random.default_rng(0)
    draws = rng.normal(0, 0.1, (200, case.n_dim))
    exchange = exchange_for(case, draws)
    assert len(exchange.weights) > 2

    def moved(start, step):
        end = np.empty_like(start)
        return propose.py_func(exchange, step, start, end), end

    stated, end = moved(draws[0], 0.9)
    assert moved(end, -0.9)[1] == pytest.approx(draws[0])
    jacobian = [
        (moved(draws[0] + h, 0.9)[1] - moved(draws[0] - h, 0.9)[1]) / 2e-6 for h in np.eye(case.n_dim) * 1e-6
    ]
    assert np.linalg.slogdet(jacobian)[1] == pytest.approx(stated, abs=1e-5)


def test_it_gives_nutpies_posterior_and_keeps_its_draws_when_lengthened():
    problem, rng, effort = (
        Problem(simulated().data, PRIORS),
        np.random.default_rng(1),
        ChainPlan(4, 600, 2000, 1, math.nan),
    )
    sampler = WalnutsSampler(problem, effort, rng, 2)
    first, run = sampler.lengthened_to(effort), sampler.lengthened_to(effort._replace(draws=6000, thin=3))
    assert run.values.shape == first.values.shape
    assert np.array_equal(run.values[:, :666], first.values[:, 2::3])
    ours, theirs = (
        derive_posterior(problem, run.values, rng),
        quick_fit(problem.data, draws=3000, engine="nutpie"),
    )
    for name in ("MSY", "K", "P[2021]", "sigma_process", "sigma[cpue]", "q[survey]"):
        for level in (0.1, 0.5, 0.9):
            (a, a_error), (b, b_error) = (
                quantile_with_error(fit.parameters()[name], level) for fit in (ours, theirs)
            )
            assert abs(a - b) < 4 * math.hypot(a_error, b_error), (name, level)


def test_a_short_noisy_series_meets_the_gate_with_the_same_record_on_any_threads():
    vague = PRIORS | {"process_precision": parse_bugs("dgamma(1.5, 0.01)"), "K": parse_bugs("dlnorm(7, 1)")}
    gate, sampling = Gate(ess=800, tail_ess=300, divergences=0), Sampling(draws=2000)
    one, two = (fit_problem(Problem(NOISY, vague), sampling, gate, threads).record for threads in (1, 2))
    assert one == two
    assert (one["attempts"][-1]["divergences"], one["misses"]) == (0, [])


def test_a_miss_is_explained_in_the_stocks_terms():
    impossible = EASY.model_copy(update={"ess": 10**6, "attempts": 1})
    posterior = fit_problem(Problem(NOISY, PRIORS), Sampling(draws=1000, engine="nutpie"), impossible)
    # Which parameter mixes worst depends on the draws, so each in turn is made to.
    for ess, name, cause in ((2, "r", "so r wanders"), (1, "sigma_process", "in the stock from noise")):
        posterior.record["mixing"][name]["ess_bulk"] = ess
        with pytest.raises(GateMissed, match=cause):
            judge(posterior, "stop")
    posterior.draws["Bmsy"][0] /= 100
    posterior.record["mixing"]["Bmsy"]["r_hat"] = 1.5
    assert "take the whole stock in 25% of the draws" in judge(posterior, "warn")["misses"]
    assert "The chains found different stocks: Bmsy is" in judge(posterior, "warn")["misses"]


def test_scales_that_defeat_the_eigenvalues_still_give_a_metric():
    scales = np.logspace(0, 14, 6)
    draws = np.random.default_rng(1).standard_normal((40, 6)) @ np.triu(np.ones((6, 6)))
    root = _root_of_metric(draws / scales, draws[:, :1] * scales, 0.9)
    assert np.isfinite(root).all()
    assert (np.diff(np.linalg.norm(root, axis=1)) < 0).all()
