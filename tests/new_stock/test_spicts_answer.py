"""An imported list gives SPiCT's own answer. Each expected figure is from SPiCT 1.3.9, run on the same list."""

import numpy as np
import pandas as pd
import pytest
from r_lists import import_stock

import pandalus
from pandalus.fit.continuous.estimators import problem_of
from pandalus.new_stock.imported import start_from_files

# B/Bmsy, F/Fmsy, MSY and the ICES advice
CASES = {
    "plain": ("NULL", [0.8772, 0.9930, 117.72, 102.62]),
    "fixed without ini": ("inp$phases <- list(logn = -1, logsdb = -1)", [1.0225, 0.8707, 112.39, 106.89]),
    "r fixes m": ("inp$phases$logr <- -1; inp$ini$logm <- log(110)", [0.9206, 0.9979, 109.97, 97.80]),
    "tight priors": (
        "inp$priors[c('logn', 'logalpha', 'logbeta')] <- list(c(log(2), 1e-3), c(0, 1e-3), c(0, 1e-3))",
        [0.8691, 0.9921, 119.46, 103.78],
    ),
    "gamma and spin-up": (
        "inp$priors$logngamma <- c(3.5, 6.4, 1); inp$priors$logn <- c(0, 0, 0); "
        "inp$nspinup <- 20; inp$priors$logbkfrac <- c(-0.2, 0.5)",
        [1.0046, 0.9064, 111.34, 106.63],
    ),
    "three on the scale": (
        "inp$priors[c('logK', 'logm', 'BmsyB0')] <- list(c(7, 0.3), c(5, 0.2), c(0.4, 0.05))",
        [0.7455, 1.1265, 122.35, 92.69],
    ),
    "ratios of states": (
        "inp$priors$logBBmsy <- c(0, 0.1, 2010); inp$priors$logFFmsy <- c(0, 0.2, 1, 2016.5)",
        [1.1237, 0.8723, 101.23, 104.26],
    ),
    "states": (
        "inp$priors$logB <- c(6, 0.1, 2010); inp$priors$logF <- c(-1, 0.2, 2016)",
        [0.9184, 0.9897, 110.65, 96.91],
    ),
    "unused values": ("inp$iuse <- 1:16 < 14; inp$stabilise <- 0", [0.8768, 0.9824, 119.44, 104.40]),
    "two sds of F": ("inp$sdfsplityear <- 2010", [0.8949, 0.9784, 117.00, 104.77]),
    "outliers": ("inp$obsI[[1]][9] <- 12; inp$robflagi <- 1", [0.8964, 0.9785, 116.91, 103.75]),
    "gap": ("inp$obsC[6] <- NA", [1.1510, 0.8539, 100.59, 100.24]),
    "index first": ("inp$obsC[1:4] <- NA", [0.8201, 1.0305, 121.75, 100.90]),
    "halves": (
        "inp$obsC <- c(outer(c(0.3, 0.7), inp$obsC)); inp$timeC <- 2001 + (0:35) / 2",
        [0.9688, 0.9786, 101.72, 90.39],
    ),
    "quarters": (
        "inp$obsC <- c(outer(c(0.1, 0.2, 0.4, 0.3), inp$obsC)) * exp(sin(1:72) / 9); "
        "inp$timeC <- 2001 + (0:71) / 4; inp$dteuler <- 1 / 8",
        [1.0218, 0.8997, 111.81, 194.04],
    ),
    "effort alone": (
        "inp$obsE <- inp$obsC[3:18] / inp$obsI[[1]]; inp$timeE <- 2003:2018; inp$obsI <- inp$timeI <- NULL; "
        "inp$priors$logalpha <- c(0, 0.5, 1)",
        [0.9247, 0.9535, 115.73, 104.40],
    ),
    "sd near zero": (
        "inp$priors[c('logalpha', 'logbeta')] <- list(c(0, 0, 0))",
        [0.8859, 0.9849, 117.51, 103.25],
    ),
}


def answer(fit, year=2018):
    posterior = fit.posterior
    f = posterior["F"][..., year - posterior.data.first_year] / posterior["Fmsy"]
    medians = map(np.median, (posterior.p(year + 1), f, posterior["MSY"]))
    return [*medians, fit.table("advice").query("chosen")["catch"].item()]


@pytest.mark.parametrize("case", CASES)
def test_a_setting_gives_spicts_answer(small, case):
    changes, theirs = CASES[case]
    assert "every setting was carried over." in import_stock(changes)
    assert answer(pandalus.load("stock").fit()) == pytest.approx(theirs, rel=0.01)


@pytest.mark.parametrize(
    ("settings", "catch"),
    [
        ({"advice": {"basis": "ramp", "percentile": 0.15, "closes_below": 1 / 3, "full_above": 1.5}}, 48.68),
        ({"advice": {"b_percentile": 0.2, "f_percentile": 0.2, "full_above": 1.5}}, 48.82),
        ({"projections": {"interim": 130, "interim_is_observed": True}}, 96.57),
        ({"projections": {"interim": 30, "interim_is_observed": True}}, 127.62),
        ({"projections": {"interim": "none", "interim_years": None, "start_month": 7}}, 101.46),
    ],
)
def test_a_rule_gives_spicts_catch(small, settings, catch):
    import_stock()
    assert answer(pandalus.load("stock", **settings).fit())[-1] == pytest.approx(catch, rel=0.025)


def test_the_one_step_residuals_are_spicts(small):
    import_stock()
    ours = pandalus.load("stock").fit().table("one_step").groupby("series")["residual"]
    catches = "2.08 1.5 1.03 1.85 1.15 0.54 1.26 0.12 -0.28 0.2 -1.71 -1.02 -1.3 0.15 -0.5 0.52 -0.24"
    index = "0.15 -1.58 0.24 -1.63 0.76 -1.37 0.86 -1.2 1.24 -0.63 0.94 -0.34 1.09 -0.26 0.96 -0.82"
    for series, theirs in (("catch", catches), ("index", index)):
        gaps = abs(ours.get_group(series).to_numpy() - np.array(theirs.split(), float))
        assert (np.median(gaps) < 0.05, gaps[3:].max() < 0.15) == (True, True), gaps


def test_the_other_starts_follow_a_collapse(small):
    import_stock("inp$obsI[[1]] <- 9 * exp(-(0:15) / 3)")
    problem = problem_of(pandalus.load("stock", convergence={"on_failure": "warn"}).fit().posterior)
    theta, u = problem.start(np.random.default_rng(1))
    shares = np.exp(u[::2] - theta[problem.free.index("K")])
    assert (shares.max(), shares[-1] < 0.01) == (pytest.approx(0.9), True)


def test_an_sd_at_its_edge_is_named_and_the_fit_goes_on(small):
    import_stock("inp$priors[c('logalpha', 'logbeta')] <- list(c(0, 0, 0)); inp$stabilise <- 0")
    posterior = pandalus.load("stock").fit().posterior
    assert (posterior.record["misses"], "catch_precision" in posterior.record["edges"]) == ([], True)
    assert posterior["sigma_catch"].max() < 0.01


@pytest.mark.slow
@pytest.mark.parametrize("folder", ["spict_real", "spict_settings"])
def test_real_scripts_give_spicts_answer(peers, small, folder):
    for name, theirs in pd.read_csv(peers / folder / "results.csv", index_col="run").iterrows():
        start_from_files(name, [peers / folder / f"{name}.rds"], "t")
        ours = answer(pandalus.load(name).fit(), int(theirs["last_year"]))
        for key, own in zip(("b_ratio", "f_ratio", "msy", "advice"), ours, strict=True):
            if pd.notna(theirs.get(key)):
                assert own == pytest.approx(theirs[key], rel=0.05, abs=1e-3), (name, key)


def test_the_plain_starts_mode_stands_though_r_exceeds_the_steps(small):
    simulated = """inp <- list(timeC = 1994:2023, timeI = list(1999:2023 + 0.8, 2006:2023 + 0.2), dteuler = 1,
      obsC = c(1485, 1794, 2073, 2379, 2522, 3013, 3542, 3137, 3328, 3454, 3139, 2946, 2707, 2438, 2376, 2675, 2565,
               3044, 2851, 2874, 2400, 2682, 2851, 2901, 2815, 2727, 2357, 2013, 1912, 2209),
      obsI = list(c(133, 134, 129, 119, 102, 99.3, 86.5, 85.8, 80.2, 93.5, 86.1, 84.5, 86.6, 98.2, 87.5, 62.1, 76.1,
                    94.1, 105, 76.5, 66.5, 50.2, 52.2, 68.7, 60.2),
                  c(2.54, 1.19, 1.35, 1.82, 1.72, 1.58, 1.84, 2.43, 1.43, 1.8, 1.29, 1.3, 1.83, 1.6, 1.11, 0.898,
                    0.917, 1.03)),
      priors = list(logn = c(log(2), 0.5), logalpha = c(0, 0, 0), logbeta = c(0, 0, 0), logsdb = c(log(0.1), 0.5),
                    logsdc = c(log(0.05), 0.3), logbkfrac = c(log(0.8), 0.3)), maninterval = c(2025, 2026))"""
    import_stock(start=simulated)
    ours = answer(pandalus.load("stock").fit(), 2023)
    assert ours == pytest.approx([0.5547, 1.3747, 2806.2, 1463.2], rel=0.01)
