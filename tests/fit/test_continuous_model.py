"""The continuous model's PyMC definition, its added terms, its projections, and catches of zero."""

import math
import shutil
import subprocess
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytensor
import pytensor.tensor as pt
import pytest
from scipy import integrate, optimize

import pandalus
from pandalus.advice.stock import OwnFmsy, Stock
from pandalus.assessments.assessment import load_assessment
from pandalus.config.advice_settings import CatchOption
from pandalus.config.fit_settings import Gate, Sampling
from pandalus.data.fit_data import FitData, Series
from pandalus.distributions.distribution import Distribution
from pandalus.errors import PandalusError
from pandalus.fit.continuous import states
from pandalus.fit.continuous.problem import ContinuousProblem
from pandalus.fit.coordinates import ContinuousCoordinates, Graph
from pandalus.fit.posterior import Posterior
from pandalus.fit.problem import Problem
from pandalus.fit.run import fit_problem
from pandalus.mcmc.precision import mixing
from pandalus.new_stock.imported import start_from_files

SEED = 1
UNCOMPILED = pytensor.compile.Mode(linker="py", optimizer=None)
LAPLACE = Sampling(engine="laplace", draws=500, seed=SEED)


def around(median, log_sd=0.15):
    return Distribution("lognormal", math.log(median), log_sd**-2)


PRIORS = {
    "K": around(1000),
    "r": around(0.5),
    "m": Distribution("fixed", 2),
    "B0_over_K": around(0.7),
    "q[survey]": around(0.01, 1),
    "f_precision": around(10, 0.3),
    **dict.fromkeys(("process_precision", "catch_precision", "precision[survey]"), around(400, 0.3)),
}


def series(name, years, values, **options):
    plain = {"known_variance": [0.0] * len(years), "multipliers": [1.0] * len(years)}
    named = {"q": f"q[{name}]", "precision": f"precision[{name}]"}
    return Series(name=name, years=years, values=values, **plain | named | options)


def history(closed=(), years=12, steps=4, pattern=None, **options):
    """A stock with K = 1000 and r = 0.5, fished at 0.3 and seen without error. Also gives its last biomass."""
    biomass, catches, index = 700.0, {}, []
    for year in range(2000, 2000 + years):
        index.append(0.01 * biomass)
        for factor in pattern or (1, 1, 1, 1):
            f = 0.3 * factor * (year not in closed)
            catches.setdefault(year, []).append(f * biomass / 4)
            biomass *= math.exp((0.5 * (1 - biomass / 1000) - f) / 4)
    given = {"series": [series("survey", list(catches), index)], "catch": list(map(sum, catches.values()))}
    given |= {"seasons": 4, "seasonal_catch": catches} if pattern else {}
    return FitData(first_year=2000, process_error_from=2001, steps=steps, **given | options), biomass


def case(priors=None, **options):
    data = history(years=5, **options)[0]
    stated = {name: one for name, one in (PRIORS | (priors or {})).items() if one}
    return ContinuousProblem(data, stated, data.steps)


DATED = series(
    "survey",
    [2001, 2002, 2004],
    [6.0, 5.0, 5.5],
    dates=[0.3, 0.9, 1.3],
    freedom=4,
    known_variance=[0.01, 0.0, 0.04],
    multipliers=[1.0, 2.0, 0.5],
)
EFFORT = series("hours", [2000, 2003], [30.0, 20.0], is_effort=True)
CASES = {
    "plain": case(),
    "one step, Fox": case({"m": Distribution("fixed", 1)}, steps=1),
    "free shape, MSY and P0": case(
        {"m": around(1.5), "r": None, "MSY": Distribution("gamma", 30, 0.25), "B0_over_K": None}
        | {"P0": Distribution("normal", 1.3, 10, 0.1, 4)}
    ),
    "Bmsy/K, Fmsy, and K from MSY": case(
        {"m": None, "Bmsy_over_K": Distribution("uniform", 0.1, 0.9), "K": None, "MSY": around(120)}
        | {"r": None, "Fmsy": Distribution("loguniform", -5, 2)}
    ),
    "fixed values": case(
        {name: Distribution("fixed", one) for name, one in {"r": 0.5, "K": 1e3, "B0_over_K": 0.7}.items()}
        | {"m": None, "Bmsy_over_K": Distribution("fixed", 0.4), "beta": Distribution("fixed", 0.2)}
    ),
    "depletions": case(
        {"depletion[2002]": Distribution("beta", 4, 3), "depletion[2005]": Distribution("normal", 0.5, 25)},
        depletion_years=[2002, 2005],
    ),
    "dates, tails, effort and ratios": case(
        {"q[hours]": around(0.01), "precision[hours]": around(50), "alpha": around(1), "beta": around(0.3)},
        series=[DATED, EFFORT],
    ),
    "seasons and uncertain catches": case(
        steps=8,
        pattern=(0.5, 0.7, 1.6, 1.2),
        catch_freedom=4,
        catch_multipliers={2001: 3},
        catch_sd=[0, 0.1, 0.5, 0, 0],
        unknown_catch={2002: 0},
    ),
    "assumed catch": case(assumed_catch={"catch": 150}),
    "assumed F": case(assumed_catch={"f_current": 1}),
    "closures": case(closed=(2000, 2002), pattern=(1, 0, 2, 1)),
    "spin-up, and a second sd of F": case(
        {"later_f_precision": around(3), "first_f": around(0.3, 1)},
        pattern=(0.5, 0.7, 1.6, 1.2),
        start_time=1998.25,
        f_sd_changes_at=2002.5,
        season_knots=2,
    ),
    "a late start, and catches that span their gaps": case(
        series=[DATED], closed=(2000, 2002), start_time=2000.5, zeros_are_unknown=True, catches_span_gaps=True
    ),
    "priors on states, and further ones": case(
        dict.fromkeys(("b_ratio[2002]", "f_ratio[2003.5]"), around(1.2))
        | {
            "biomass[2001]": around(600),
            "fishing_mortality[2004]": Distribution("gamma", 9, 30),
            "m": around(1.5),
        }
        | {"further[log_m]": Distribution("gamma", 3, 6), "further[MSY]": around(120)}
        | {"further[Bmsy_over_K]": Distribution("normal", 0.45, 400)},
        timed_priors=[("b_ratio", 2002), ("f_ratio", 2003.5), ("biomass", 2001), ("fishing_mortality", 2004)],
        stochastic_msy=True,
    ),
    "mixtures, and a factor for each season": case(
        {
            "outlier_odds": around(0.1),
            "outlier_excess": around(3),
            "q[hours]": around(0.01),
            "precision[hours]": around(50),
        },
        series=[DATED, EFFORT.model_copy(update={"is_mixture": True})],
        pattern=(0.5, 0.7, 1.6, 1.2),
        catch_is_mixture=True,
        catch_multipliers={2001: [1, 2, 3, 4]},
        spline_order=3,
    ),
    "unknown zeros": case(closed=(2002,), zeros_are_unknown=True),
}


def fast_density(problem, theta, u):
    logs = problem.logs(theta)
    of_states = states.cost(problem.given(logs), u, problem.new_band())
    return problem.log_prior(logs, math.inf) + problem.exact_state_priors(logs, u) - of_states


@pytest.mark.parametrize("name", CASES)
def test_the_fast_density_is_that_of_the_pymc_model(name):
    problem, z, rng = CASES[name], pt.dvector(), np.random.default_rng(SEED)
    found = ContinuousCoordinates(problem, False, z)
    defined = pytensor.function([z], [Graph(found, z).density(), found.values], mode=UNCOMPILED)
    differences = []
    for _ in range(5):
        theta, u = (one + rng.uniform(-0.1, 0.1, len(one)) for one in problem.start(None))
        density, values = defined(problem.position(theta, u))
        assert values == pytest.approx(np.append(theta, u))
        differences.append(density - fast_density(problem, theta, u))
    assert np.ptp(differences) < 1e-5


def test_the_samplers_coordinates_have_their_jacobian():
    problem, z, rng = CASES["dates, tails, effort and ratios"], pt.dvector(), np.random.default_rng(SEED)
    problem = replace(problem, priors=problem.priors | {"K": Distribution("uniform", 500, 1500)})
    found = ContinuousCoordinates(problem, True, z)
    mapped = pytensor.function([z], [found.values, found.log_jacobian], mode=UNCOMPILED)
    offsets = []
    for _ in range(3):
        at = problem.position(*problem.start(None)) + rng.uniform(-0.5, 0.5, found.n_dim)
        slopes = [(mapped(at + move)[0] - mapped(at - move)[0]) / 2e-6 for move in 1e-6 * np.eye(len(at))]
        offsets.append(mapped(at)[1] - np.linalg.slogdet(slopes)[1])
    assert np.ptp(offsets) < 1e-4


def tagging(model):
    """A prior on K in all but name, and a variable whose posterior is normal with mean 46 and variance 20."""
    import pymc as pm

    pm.LogNormal("tagging", pm.math.log(model["K"]), 0.1, observed=1400)
    pm.Normal("counted", pm.Normal("apart", 30, 10), 5, observed=50)


def assert_same_mean(one, other):
    error = math.hypot(*(own.std() / math.sqrt(mixing(own).ess_bulk) for own in (one, other)))
    assert one.mean() == pytest.approx(other.mean(), abs=5 * error)


@pytest.mark.slow
@pytest.mark.parametrize("engine", ["kernel", "pymc"])
def test_an_added_term_moves_the_posterior_as_a_prior_would(engine):
    data = history(years=8, steps=2)[0]
    gate, precision = Gate(ess=400, tail_ess=200, r_hat=1.03, divergences=0.01), 0.15**-2 + 0.1**-2
    product = Distribution(
        "lognormal", (math.log(1000) / 0.15**2 + math.log(1400) / 0.1**2) / precision, precision
    )
    plain, stated = (
        fit_problem(Problem(data, PRIORS | own), Sampling(draws=1000, seed=SEED), gate)
        for own in ({}, {"K": product})
    )
    extended = data.model_copy(update={"extend": f"{__name__}.tagging"})
    added = fit_problem(Problem(extended, PRIORS), Sampling(draws=1000, engine=engine, seed=SEED + 1), gate)
    assert (added.record["misses"], sorted(added.record["added_terms"])) == (
        [],
        ["apart", "counted", "tagging"],
    )
    assert np.log(added["K"]).mean() > np.log(plain["K"]).mean() + 0.1
    for name in ("K", "MSY", "sigma_process", "sigma_f", "sigma_catch", "F_end"):
        assert_same_mean(np.log(added[name]), np.log(stated[name]))
    assert_same_mean(added["apart"], np.random.default_rng(SEED).normal(46, 20**0.5, added.shape))
    assert added["apart"].std() == pytest.approx(20**0.5, rel=0.2)


def test_the_mode_refuses_added_terms_that_it_would_ignore():
    with pytest.raises(PandalusError, match="no added terms"):
        fit_problem(Problem(history(extend=f"{__name__}.tagging")[0], PRIORS), LAPLACE, Gate())


def fitted(data, **priors):
    posterior = fit_problem(Problem(data, PRIORS | priors), LAPLACE, Gate())
    assert not posterior.record["misses"]
    return Stock(posterior)


@pytest.mark.parametrize(("steps", "m"), [(1, 2), (4, 1), (16, 3)])
def test_fishing_at_each_draws_own_fmsy_never_exceeds_it(steps, m):
    stock = fitted(history(steps=steps)[0], m=Distribution("fixed", m))
    for year in stock.project(OwnFmsy(f_msy=1), 3):
        again = stock.take(year.year, year.start, year.catch)
        assert stock.f_ratio(again) == pytest.approx(1, abs=1e-9)
        assert again.end == pytest.approx(year.end)
        assert not any(stock.events(one, "end")["risk_above_fmsy"].any() for one in (year, again))
        assert stock.events(stock.take(year.year, year.start, 1.001 * year.catch), "end")[
            "risk_above_fmsy"
        ].all()


@pytest.mark.parametrize("m", [1, 2, 3.5])
@pytest.mark.parametrize("catch", [0, 60, 400])
def test_a_projected_year_solves_the_differential_equation(m, catch):
    bmsy = 1000 * (m ** (-1 / (m - 1)) if m > 1 else 1 / math.e)
    draws = {"r": 0.5, "K": 1000, "Bmsy": bmsy, "m": m, "sigma_process": 0.2}
    posterior = Posterior(
        history(steps=2000)[0], {}, {name: np.full((1, 1), float(one)) for name, one in draws.items()}
    )

    def through_year(f):
        def change(_, state):
            share = state[0] / 1000
            growth = 0.5 * ((1 - share ** (m - 1)) / (m - 1) if m > 1 else -math.log(share))
            return (growth - f - 0.2**2 / 2) * state[0], f * state[0]

        return integrate.solve_ivp(change, (0, 1), (600, 0), rtol=1e-9).y[:, -1]

    f, p = optimize.brentq(lambda f: through_year(f)[1] - catch, 0, 3), np.full((1, 1), 600 / bmsy)
    assert posterior.dynamics.f_of(p, catch).item() == pytest.approx(f, rel=1e-3)
    assert posterior.after_one_year(p, catch, p).item() * bmsy == pytest.approx(through_year(f)[0], rel=1e-3)


@pytest.mark.parametrize("closed", [(2000, 2001, 2002), (2004, 2005, 2006), (2009, 2010, 2011)])
@pytest.mark.parametrize("pattern", [None, (0.5, 0.7, 1.6, 1.2), (0, 1, 2, 1)])
def test_a_catch_of_zero_is_no_fishing(closed, pattern):
    data, biomass = history(closed, pattern=pattern, targets_first_season=True)
    stock = fitted(data)
    posterior, is_closed = stock.posterior, np.isin(data.catch_years, closed)
    assert not posterior["F"][..., is_closed].any()
    assert np.median(posterior["F"], axis=(0, 1))[~is_closed] == pytest.approx(0.3, rel=0.05)
    assert np.median(posterior.p(2012) * posterior["Bmsy"]) == pytest.approx(biomass, rel=0.05)
    unchanged, at_fmsy = (next(stock.project(CatchOption(**{key: 1}), 1)) for key in ("f_current", "f_msy"))
    assert np.median(unchanged.f) == pytest.approx(0 if 2011 in closed else 0.3, rel=0.08)
    first = 1 if 2011 in closed or not pattern else next(filter(None, pattern))
    assert np.median(stock.f_ratio(at_fmsy)) == pytest.approx(1 / first, rel=0.05)


def test_a_closure_within_the_last_year_goes_on_in_the_current_f():
    data = history((), pattern=(1, 1, 1, 1))[0]
    first = data.seasonal_catch[2011][0]
    closed = {
        "catch": [*data.catch[:-1], first],
        "seasonal_catch": data.seasonal_catch | {2011: [first, 0, 0, 0]},
    }
    stock = fitted(data.model_copy(update=closed))
    unchanged = next(stock.project(CatchOption(f_current=1), 1))
    assert np.median(unchanged.f) == pytest.approx(0.3 / 4, rel=0.1)


def test_an_unchanged_f_after_a_closure_is_none():
    stock = fitted(history((2010, 2011), assumed_catch={"f_current": 1})[0])
    assert not stock.posterior.catch(2011).any()


def test_zeros_that_are_unknown_give_the_fit_with_those_catches_missing():
    data = history((2005, 2006), zeros_are_unknown=True)[0]
    missing = {"catch": [one or 100 for one in data.catch], "unknown_catch": {2005: 0, 2006: 0}}
    one, other = (fitted(own).posterior for own in (data, data.model_copy(update=missing)))
    assert np.median(one["F"], axis=(0, 1)) == pytest.approx(np.median(other["F"], axis=(0, 1)), rel=0.02)


def test_a_moratorium_through_the_library():
    data = history((2009, 2010, 2011))[0]
    table = pd.DataFrame({"year": data.catch_years, "catch": data.catch, "survey": data.series[0].values})
    settings = {
        "model": {"steps": 4},
        "sampling": LAPLACE.model_dump(),
        "convergence": {"on_failure": "warn"},
    }
    fit = pandalus.assess(table, units={"catch": "t"}, indices={"survey": {}}, **settings)
    status = fit.table("status").set_index(["year", "quantity"])["value"]
    assert (status[2011, "f_ratio_mean"], status[2011, "risk_above_fmsy"]) == (0, 0)


def test_a_study_gives_its_pymc_model(small):
    small.configure(model={"steps": 4}, priors={"rho": None})
    model = pandalus.load("small").model()
    assert {"P", "F", "K", "Fmsy", "sigma_f", "observed", "observed_catch"} <= set(model.named_vars)
    assert model["log_G"].type.shape == (4 * len(model.coords["catch_year"]) + 1,)


@pytest.mark.skipif(not shutil.which("Rscript"), reason="R is not installed")
@pytest.mark.parametrize(("third", "zeros_are_unknown"), [(0, True), (13, False)])
def test_spicts_zeros_are_imported_as_missing(small, third, zeros_are_unknown):
    inputs = f"list(obsC = c(11, 12, {third}, 14), timeC = 2001:2004, obsI = 5:8, timeI = 2001:2004)"
    subprocess.run(["Rscript", "-e", f"saveRDS({inputs}, 'inp.rds')"], check=True)
    start_from_files("stock", [Path("inp.rds")], "t")
    grid = ContinuousProblem(data := load_assessment("stock").data, {}, 4)
    assert (data.zeros_are_unknown, grid.is_fished.all()) == (zeros_are_unknown, True)
    assert [one.value for one in grid.measured if not one.series] == [11, 12, *[third] * bool(third), 14]
