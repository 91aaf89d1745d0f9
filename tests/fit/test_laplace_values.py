"""The model in steps with its options, against Laplace's approximation worked out here with dense matrices."""

import math

import numpy as np
import pandas as pd
import pytest
from scipy import interpolate, optimize, stats

import pandalus
from pandalus.errors import PandalusError
from pandalus.mcmc.precision import quantile_with_error

TABLE = pd.DataFrame(
    {
        "year": range(2001, 2007),
        "catch": [60.0, 90, 120, 110, 80, 70],
        "survey": [8.1, 7.0, 6.9, 3.4, 5.0, 5.6],
        "days": [41.0, 66, 95, 108, 78, 60],
        "se": [0.1, 0.2, 0.1, 0.3, 0.1, 0.1],
    }
)
MSY, PROCESS, WALK, CATCH, INDEX = 90, 0.1, 0.3, 0.05, 0.12
STATES = 2 * 13


def fitted(capacity="dlnorm(log(1000), 4)", m=2, survey=None, priors=None, engine="laplace", **model):
    """K is the only free parameter."""
    precisions = {"process_precision": PROCESS**-2, "f_precision": WALK**-2, "catch_precision": CATCH**-2}
    return pandalus.assess(
        TABLE,
        units={"catch": "t"},
        priors={"MSY": MSY, "K": capacity, "m": m, "P0": "dlnorm(log(1.5), 25)", "rho": None}
        | {"depletion": {2005: "dlnorm(log(0.4), 16)"}}
        | precisions
        | (priors or {}),
        indices={
            "survey": {"q": 0.01, "precision": INDEX**-2, "timing": 0.5, "se": "se"} | (survey or {}),
            "days": {"kind": "effort", "q": 0.002, "precision": INDEX**-2, "sd_multipliers": {2002: 3}},
        },
        model={"steps": 2} | model,
        sampling={"engine": engine, "draws": 2500},
        convergence={"ess": 100, "tail_ess": 50},
    ).posterior


def cost(states, log_k, m, freedom):
    """Minus the log density of the data and the states, for each row of log B and log F in half years."""
    b, g = np.split(states, 2, axis=-1)
    f, bmsy = np.exp(g[..., :-1]), math.exp(log_k) * (m ** (1 / (1 - m)) if m != 1 else 1 / math.e)
    share = b[..., :-1] - log_k
    growth = m * MSY / bmsy * ((1 - np.exp((m - 1) * share)) / (m - 1) if m != 1 else -share)

    def by_year(values):
        return np.log((values[..., ::2] + values[..., 1::2]) / 2)

    survey = (np.log(TABLE["survey"].values / 0.01) - b[..., 1::2]) / np.hypot(INDEX, TABLE["se"].values)
    scores = [
        (np.diff(b) - (growth - f - PROCESS**2 / 2) / 2) / PROCESS * 2**0.5,
        np.diff(g) / WALK * 2**0.5,
        (np.log(TABLE["catch"].values) - by_year(f * np.exp(b[..., :-1]))) / CATCH,
        (np.log(TABLE["days"].values * 0.002) - by_year(f)) / INDEX / np.array([1, 3, 1, 1, 1, 1]),
        (b[..., :1] - math.log(1.5 * bmsy)) * 5,
        (b[..., 8:9] - log_k - math.log(0.4)) * 4,
        (g[..., :1] - math.log(0.2)) / 10,
    ]
    tails = (freedom + 1) * np.log1p(survey**2 / freedom) if freedom else survey**2
    return (sum((one**2).sum(axis=-1) for one in scores) + tails.sum(axis=-1)) / 2


def laplace(log_k, m, freedom):
    """The states' mode, their Hessian, and the cost with them integrated out."""
    mode, moves = np.repeat([math.log(600), math.log(0.15)], STATES // 2), 1e-4 * np.eye(STATES)

    def slope(at):
        return (
            cost(at[..., None, :] + moves, log_k, m, freedom)
            - cost(at[..., None, :] - moves, log_k, m, freedom)
        ) / 2e-4

    mode = optimize.minimize(cost, mode, (log_k, m, freedom), jac=lambda at, *_: slope(at)).x
    for _ in range(2):
        hessian = (slope(mode + moves) - slope(mode - moves)) / 2e-4
        mode = mode - np.linalg.solve(hessian, slope(mode))
    return mode, hessian, cost(mode, log_k, m, freedom) + np.linalg.slogdet(hessian)[1] / 2


@pytest.mark.parametrize(
    ("prior", "law", "m", "freedom"),
    [
        ("dlnorm(log(1000), 4)", stats.lognorm(0.5, scale=1000), 2, None),
        ("dnorm(900, 0.00001)", stats.norm(900, 1e5**0.5), 1, None),
        ("dgamma(5, 0.005)", stats.gamma(5, scale=200), 3, 4),
        ("dunif(200, 9000)", stats.uniform(200, 8800), 1.4, 2.5),
    ],
)
def test_the_mode_and_the_spread_around_it(prior, law, m, freedom):
    posterior = fitted(prior, m, {"errors": "student_t", "degrees_of_freedom": freedom} if freedom else None)
    log_k, step = np.log(posterior["K"]), 0.01
    centre = np.median(log_k)
    (lower, _, low), (mode, hessian, middle), (upper, _, high) = (
        laplace(centre + move, m, freedom) for move in (-step, 0, step)
    )
    around = centre + np.array([-step, 0, step])
    low, middle, high = np.array([low, middle, high]) - law.logpdf(np.exp(around)) - around
    curvature = (low + high - 2 * middle) / step**2
    assert abs((high - low) / (2 * step) / curvature) < 5e-4
    assert log_k.std() == pytest.approx(curvature**-0.5, rel=0.04)

    variance = np.diag(np.linalg.inv(hessian)) + ((upper - lower) / (2 * step)) ** 2 / curvature
    logs = np.log(np.dstack([posterior["P"] * posterior["Bmsy"][..., None], posterior["F_end"]]))
    yearly = [*range(0, 13, 2), STATES - 1]
    assert np.median(logs, axis=(0, 1)) == pytest.approx(mode[yearly], abs=1e-4)
    assert logs.std(axis=(0, 1)) == pytest.approx(variance[yearly] ** 0.5, rel=0.04)

    medians = {name: np.median(draws, axis=(0, 1)) for name, draws in posterior.draws.items()}
    f, biomass = np.exp(mode[13:-1]).reshape(6, 2).mean(axis=1), np.exp(mode[:13])
    ratio = m ** (1 / (1 - m)) if m != 1 else 1 / math.e
    bmsy = ratio * medians["K"]
    expected = {
        "F": f, "Bmsy": bmsy, "Fmsy": MSY / bmsy, "r": m * MSY / bmsy, "P0": biomass[0] / bmsy,
        "B0_over_K": biomass[0] / medians["K"], "depletion": biomass[8] / medians["K"], "sigma_process": PROCESS,
        "sigma_f": WALK, "sigma_catch": CATCH, "alpha": INDEX / PROCESS, "beta": CATCH / WALK,
        "log_fitted": np.log([*0.01 * biomass[1::2], *f / 0.002]),
    }  # fmt: skip
    for name, value in expected.items():
        assert medians[name] == pytest.approx(value, rel=0.01), name


@pytest.mark.parametrize("m", [2, 3])
def test_the_stochastic_reference_points_are_bordet_and_rivests(m):
    plain, lowered = (
        {name: np.median(fit[name]) for name in ("Bmsy", "Fmsy", "MSY")}
        for fit in (fitted(m=m), fitted(m=m, stochastic_msy=True))
    )
    f, variance = plain["Fmsy"], PROCESS**2
    assert lowered == pytest.approx(
        {
            "Bmsy": plain["Bmsy"] * (1 - (1 + f * (m - 2) / 2) / (f * (2 - f) ** 2) * variance),
            "Fmsy": f - (m - 1) * (1 - f) / (2 - f) ** 2 * variance,
            "MSY": MSY * (1 - m / 2 / (1 - (1 - f) ** 2) * variance),
        },
        rel=2e-5,
    )


@pytest.mark.parametrize(
    ("priors", "name", "median"),
    [
        (
            {"alpha": "dlnorm(log(0.6), 10000)", "process_precision": "dlnorm(4, 0.1)"},
            "sigma_process",
            INDEX / 0.6,
        ),
        ({"beta": "dlnorm(log(0.1), 10000)", "f_precision": "dlnorm(2, 0.1)"}, "sigma_f", CATCH / 0.1),
        ({"m": None, "Bmsy_over_K": "dlnorm(log(0.4), 100000) T(0.2, 0.7)"}, "Bmsy_over_K", 0.4),
        ({"m": None, "Bmsy_over_K": 4 / 9}, "m", 1.5),
        ({"MSY": None, "r": "dlnorm(log(0.3), 10000)"}, "r", 0.3),
    ],
)
def test_a_narrow_prior_on_a_derived_quantity_sets_it(priors, name, median):
    assert np.median(fitted(priors=priors)[name]) == pytest.approx(median, rel=0.005)


def test_a_mode_on_the_bound_of_a_flat_prior_misses_the_gate():
    with pytest.raises(PandalusError, match="The mode lies on a bound of K"):
        fitted("dunif(200, 600)")


def test_the_sampler_gives_the_marginal_of_k():
    """The states are so nearly normal that Laplace's marginal stands for the exact one."""
    found = np.log(fitted(engine="kernel")["K"])
    nodes, grid = (math.log(1000) + np.linspace(-0.8, 0.8, count) for count in (17, 2001))
    costs = interpolate.CubicSpline(nodes, [laplace(one, 2, None)[2] for one in nodes])(grid)
    density = np.exp(costs.min() - costs) * stats.norm.pdf(grid, math.log(1000), 0.5)
    for level in (0.025, 0.25, 0.75, 0.975):
        ours, error = quantile_with_error(found, level)
        assert (
            abs(ours - np.interp(level, density.cumsum() / density.sum(), grid))
            < 4.5 * error
            < 0.3 * found.std()
        )


def test_the_sampler_holds_a_state_to_its_prior_as_stated():
    """The prior is so narrow that the posterior is nearly as flat."""
    found = fitted(priors={"P0": "dunif(1.4, 1.44)"}, engine="kernel")["P0"]
    assert np.quantile(found, [0, 0.25, 0.75, 1]) == pytest.approx([1.4, 1.41, 1.43, 1.44], abs=0.002)
