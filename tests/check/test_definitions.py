"""Each diagnostic against a case that can be worked out by hand."""

import math
from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from fits import by_hand
from scipy import stats

from pandalus.check import hindcast
from pandalus.check.influence import leave_one_out, power_scaling
from pandalus.check.model_check import model_check_tables
from pandalus.check.prior_posterior import overlap, share_at_bound
from pandalus.check.retrospective import mohn_table, retrospective_tables
from pandalus.check.runs import runs_test
from pandalus.config.advice_settings import ReferencePoints
from pandalus.distributions.notation import parse_bugs
from pandalus.ingest.stock_data import cut_at

RNG = np.random.default_rng(1)
MET = {
    "attempts": [{"r_hat": 1, "ess_bulk": 1, "ess_tail": 1, "divergences": 0, "chains": 4, "draws": 1}],
    "misses": [],
}


def test_residual_p_cpo_and_deviance():
    tables = model_check_tables(by_hand([1, [0.8, 1.0], 1]))
    row, exact = tables["fit"].iloc[1], stats.lognorm(0.2, scale=np.array([40, 50]))
    assert (row["fitted"], row["residual_pct"], row["p"]) == pytest.approx((45, 12.5, exact.cdf(40).mean()))
    assert (row["cpo"], row["deviance"]) == pytest.approx(
        (stats.hmean(exact.pdf(40)), -2 * exact.logpdf(40).mean())
    )
    assert tables["process_errors"]["mean"][0] == pytest.approx(np.log(np.array([0.8, 1.0]) / 1.1).mean())


@pytest.mark.parametrize("signs", ["+++----++", "+-+-+-+-", "++++----", "+--------"])
def test_the_runs_test_equals_a_count_of_all_orders(signs):
    runs, p_value = runs_test([1 if sign == "+" else -1 for sign in signs])
    orders = [
        np.isin(range(len(signs)), above) for above in combinations(range(len(signs)), signs.count("+"))
    ]
    assert p_value == pytest.approx(
        np.mean([1 + np.count_nonzero(np.diff(order)) <= runs for order in orders])
    )


def test_psis_loo_equals_exact_leave_one_out_for_a_normal_mean():
    y = RNG.normal(size=12)
    draws = RNG.normal(y.mean(), 12**-0.5, 20_000)
    elpd, pareto_k = leave_one_out(stats.norm.logpdf(y[0], draws))
    assert elpd == pytest.approx(stats.norm.logpdf(y[0], y[1:].mean(), math.sqrt(1 + 1 / 11)), abs=0.01)
    assert pareto_k < 0.5 < 0.7 < leave_one_out(stats.norm.logpdf(20, draws))[1]


def test_power_scaling_moves_a_normal_posterior_as_the_closed_form_does():
    """The prior is N(0, 1) and the likelihood N(2, 1), so under power a the mean is 2 / (1 + a)."""
    draws = RNG.normal(1, 0.5**0.5, (4, 20_000))
    found = power_scaling(-(draws**2) / 2, draws)
    assert (found["weaker"], found["stronger"]) == pytest.approx((2 / 1.8, 2 / 2.25), abs=0.015)
    assert power_scaling(-(draws**2) / 2000, draws)["sensitivity"] < 0.005 < 0.05 < found["sensitivity"]


def test_overlap_and_pressing_on_a_bound():
    prior = parse_bugs("dunif(1, 101)")
    assert overlap(prior, RNG.uniform(1, 26, 50_000)) == pytest.approx(0.25, abs=0.01)
    assert share_at_bound(prior, RNG.normal(50, 5, 5000)) == 0
    assert share_at_bound(prior, 101 - RNG.exponential(3, 5000)) > 0.1


def test_mohns_rho_uses_each_peels_last_year():
    paths = {2010: [1, 2, 4, 5], 2009: [9, 9, 5, 9], 2008: [9, 1, 9, 9], 2007: [3, 9, 9, 9]}
    rows = [
        (last, year, b, 0 if year == 2008 else b)
        for last, path in paths.items()
        for year, b in enumerate(path, 2007)
    ]
    found = mohn_table(pd.DataFrame(rows, columns=["last_year", "year", "b_ratio", "f_ratio"]), 2)
    assert found.values.tolist() == [["b_ratio", (0.25 - 0.5) / 2, 2], ["f_ratio", 0.25, 1]]


@pytest.mark.parametrize(
    ("years", "timing", "predicted"),
    [([2001, 2003], 0, [60]), ([2001, 2002, 2003], 1, [50 * 1.092]), ([2001, 2002], 0, []), ([2003], 0, [])],
    ids=[
        "the peel's last index is missing",
        "an index at the year's end",
        "the index has ended",
        "it had not begun",
    ],
)
def test_year_alignment_from_the_fits_to_rho_and_hindcast(years, timing, predicted):
    full, peel = by_hand([1, 0.8, 0.5]), by_hand([1, 1.0, 1.2])
    lists = {
        "values": [year - 1960.0 for year in years],
        "known_variance": [0] * len(years),
        "multipliers": [1] * len(years),
    }
    index = full.data.series[0].model_copy(update={"years": years, "timing": timing} | lists)
    full.data = full.data.model_copy(update={"catch": [10, 10, 30], "series": [index]})
    full.draws["P"] = np.concatenate([full["P"], full["P"][..., -1:]], axis=-1)
    peel.data, peel.record = cut_at(full.data, 2002), MET
    tables = retrospective_tables(full, {"2002": peel}, ReferencePoints(), 5, "stop")
    assert list(tables["mohn"]["rho"]) == pytest.approx([1 / 0.8 - 1, 0.8 - 1])
    assert list(tables["retrospective"].query("last_year == 2002")["f_ratio"]) == pytest.approx(
        [0.5, 0.5, 1.25]
    )
    assert list(tables["hindcast"]["predicted"]) == pytest.approx(predicted)
    assert list(tables["hindcast"]["naive"]) == [year - 1960 for year in years[-2:-1] if predicted]


def test_mase_and_coverage():
    rows = [["a", 1, 10, 20, 5, 1, 4, 6, 11], ["a", 2, 10, 80, 10, 1, 9, 11, 12]]
    assert hindcast.skill(pd.DataFrame(rows, columns=hindcast.COLUMNS)).iloc[0].tolist() == [
        "a",
        2,
        pytest.approx(1 / 4),
        0.5,
        1,
    ]
