"""The continuous model, against its equations written out again, and its two estimators against each other."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import pandalus
from pandalus.fit.continuous import states
from pandalus.fit.continuous.problem import ContinuousProblem
from pandalus.model.substeps import season_basis

SDS = {
    name: {"of_sd": {"median": 0.1, "log_sd": 0.2}}
    for name in ("process_precision", "f_precision", "catch_precision")
}
PRIORS = (
    SDS
    | {"m": 2}
    | {
        name: {"median": median, "log_sd": 0.15}
        for name, median in {"K": 1000, "r": 0.5, "B0_over_K": 0.7}.items()
    }
)


def fitted(engine, **settings):
    rng, biomass, rows = np.random.default_rng(2), 700.0, []
    for step in range(40):
        f = 0.3 * (0.5, 0.7, 1.6, 1.2)[step % 4]
        index = 0.01 * biomass * rng.lognormal(0, 0.1) if step % 4 == 2 else np.nan
        rows.append((2000 + step // 4, f"Q{step % 4 + 1}", f * biomass / 4 * rng.lognormal(0, 0.1), index))
        biomass *= np.exp((0.5 * (1 - biomass / 1000) - f) / 4)
    return pandalus.assess(
        pd.DataFrame(rows, columns=["year", "quarter", "catch", "survey"]),
        units={"catch": "t"},
        priors=PRIORS,
        indices={"survey": {"precision": SDS["f_precision"]}},
        sampling={"engine": engine, "draws": 400},
        convergence={"ess": 100, "tail_ess": 50, "r_hat": 1.05},
        **settings,
    )


@pytest.fixture(scope="module")
def mode():
    return fitted("laplace")


def test_the_density_and_its_curvature(mode):
    model = ContinuousProblem(mode.posterior.data, mode.posterior.priors, 4)
    theta, u = model.start(np.random.default_rng(1))
    logs, data = model.logs(theta := theta + 0.1 * np.arange(len(theta)) / len(theta)), model.data
    given, band = model.given(logs), model.new_band()
    process, walk, catch, index = (np.exp(-logs[name] / 2) for name in (*SDS, "precision[survey]"))

    def written_out(u):
        b, g = u[::2], u[1::2]
        f, normal = np.exp(g + given.season)[:-1], stats.norm.logpdf
        growth = np.exp(logs["r"]) * (1 - np.exp(b[:-1] - logs["K"])) - f - process**2 / 2
        return -(
            normal(np.diff(b), growth / 4, process / 2).sum()
            + normal(np.diff(g), 0, walk / 2).sum()
            + normal(np.log([*data.seasonal_catch.values()]).ravel(), np.log(f / 4) + b[:-1], catch).sum()
            + normal(np.log(data.series[0].values), logs["q[survey]"] + b[2::4], index).sum()
            + normal(b[0] - logs["K"], np.log(0.7), 0.15)
            + normal(g[0], np.log(0.2), 10)
        )

    first, (at_mode, _) = states.cost(given, before := u.copy(), band), states.settle(given, u, band)
    assert first - at_mode == pytest.approx(written_out(before) - written_out(u))
    # A deviation with standard normal scores z costs z'z / 2 under the true Hessian.
    move = 1e-3 * states.coloured(band, z := np.random.default_rng(3).standard_normal(len(u)))
    assert written_out(u + move) + written_out(u - move) - 2 * written_out(u) == pytest.approx(
        1e-6 * z @ z, rel=1e-3
    )


@pytest.mark.parametrize(("seasons", "steps"), [(2, 2), (3, 3), (4, 4), (4, 16), (12, 12), (12, 24)])
def test_every_season_can_be_told_apart(seasons, steps):
    assert np.linalg.matrix_rank(np.column_stack([np.ones(steps), season_basis(seasons, steps)])) == seasons


def test_the_yield_at_a_risk_has_that_risk(mode):
    catch = mode.table("yield_at_risk").query("risk == 0.25")["catch"].iloc[0]
    risks = mode.table("risk_curve")
    assert np.interp(catch, risks["catch"], risks["risk_above_fmsy"]) == pytest.approx(0.25, abs=0.03)


@pytest.mark.slow
def test_under_narrow_priors_the_two_estimators_agree(mode):
    full = fitted("kernel").posterior
    for name in ("MSY", "K", "F_end", "sigma_catch"):
        quartiles = (np.quantile(one[name], [0.25, 0.5, 0.75]) for one in (mode.posterior, full))
        assert next(quartiles) == pytest.approx(next(quartiles), rel=0.06)
