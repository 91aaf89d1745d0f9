"""The tables of history, status and outlook, worked out by hand. MSY is 20 and Bmsy 100, unless stated."""

import math

import numpy as np
import pandas as pd
import pytest
from fits import by_hand, even, over_years, with_data
from scipy import stats

from pandalus.advice.history import history_tables
from pandalus.advice.options import option_tables
from pandalus.advice.recovery import recovery_tables
from pandalus.advice.rules import advice_tables
from pandalus.advice.scenarios import kobe_matrix, scenario_table
from pandalus.advice.status import status_tables
from pandalus.advice.yields import yield_tables
from pandalus.config.advice_settings import (
    Advice,
    CatchOption,
    EnsembleMember,
    Outlook,
    Rebuilding,
    ReferencePoints,
)
from pandalus.earlier.status_range import model_error

EVEN, ALONE = even(), {"run": EnsembleMember()}
NORMAL, Z95 = stats.norm.ppf(EVEN), stats.norm.ppf(0.95)
PREDATION = {"predator": [2, 4], "Omax": 3, "P50": 1}


def grown(p, catch, msy=20):
    return p + (msy * p * (2 - p) - catch) / 100


def projected(posterior, option, years=1, **member):
    members = {"run": EnsembleMember(**member)}
    table = option_tables({"run": posterior}, members, [CatchOption(**option)], years, [1], "end")[
        "projections"
    ]
    return table.pivot_table("value", ["year", "catch"], "quantity").reset_index()


def test_the_trajectories():
    tables = history_tables(by_hand([1, 0.5, 0.8], catch=(10, 12), **PREDATION), ReferencePoints())
    found = tables["trajectories"].groupby("quantity")["median"].agg(list).to_dict()
    expected = {
        "b_ratio": [1, 0.5, 0.8],
        "biomass": [100, 50, 80],
        "b_over_k": [0.5, 0.25, 0.4],
        "f_ratio": [0.5, 1.2],
        "consumption": [3, 2.4],
        "z_ratio": [0.65, 1.44],
        "production_ratio": [(-50 + 13) / 20, (30 + 14.4) / 20],
    }
    assert found == {name: pytest.approx(values) for name, values in expected.items()}


def test_the_reference_points_and_the_production_curve():
    tables = history_tables(
        by_hand([1, 1, 1]), ReferencePoints(blim="dunif(0.2, 0.4)", btrigger=0.6, flim=1.5)
    )
    points, curve = tables["reference_points"].set_index("point"), tables["production"]
    assert points["median"].to_dict() == pytest.approx(
        {"MSY": 20, "Bmsy": 100, "Btrigger": 60, "Blim": 30, "Fmsy": 0.2, "Flim": 0.3}, rel=0.02
    )
    assert list(points["ratio"]) == pytest.approx([1, 1, 0.6, 0.3, 1, 1.5], rel=0.02)
    assert list(points["ratio_sd"]) == pytest.approx([0, 0, 0, 0.2 / 12**0.5, 0, 0], rel=0.03)
    assert list(points["mode"].drop("Blim")) == pytest.approx([20, 100, 60, 0.2, 0.3])
    assert list(curve["median"]) == pytest.approx(list(curve["b_ratio"] * (2 - curve["b_ratio"])))


def test_what_rests_on_an_assumed_catch_is_marked():
    posterior = with_data(by_hand([1, 1, 1]), assumed_catch=CatchOption(catch=10))
    marked = history_tables(posterior, ReferencePoints())["trajectories"].query("catch_is_assumed")
    assert dict(marked[["quantity", "year"]].values) == {
        "b_ratio": 2003, "biomass": 2003, "b_over_k": 2003, "f_ratio": 2002, "production_ratio": 2002,
    }  # fmt: skip
    tables = status_tables({"run": posterior}, ALONE, "end")
    assert set(tables["status"].query("catch_is_assumed")["year"]) == {2002}
    assert tables["kobe_draws"]["catch_is_assumed"].all()


def test_a_papers_mixed_mortality_sets_shares_against_rates():
    reference = ReferencePoints(fmsy="instantaneous", mixed_mortality=True)
    paths = history_tables(by_hand([1, 1, 1], **PREDATION), reference)["trajectories"]
    last = paths.query("year == 2002").set_index("quantity")["median"]
    assert (last["f_ratio"], last["z_ratio"]) == pytest.approx((0.1 / -math.log(0.8), -math.log(0.84) / 0.2))
    ahead = projected(by_hand([1, 1, 1], **PREDATION), {"f_msy": 1}, reference=reference).iloc[0]
    assert (ahead["catch"], ahead["z_ratio"]) == pytest.approx((-100 * math.expm1(-0.2) - 6, 1))


def test_status_has_means_and_errors_and_a_kobe_plot():
    tables = status_tables({"run": by_hand([2, 0.4, 0.4 + EVEN**2])}, ALONE, "end")
    status = tables["status"].query("year == 2002").set_index("quantity")
    assert list(
        status["value"][["b_ratio", "b_ratio_mean", "f_ratio_mean", "productivity"]]
    ) == pytest.approx([0.65, 0.4 + 1 / 3, 1.25, 0.65 * 1.35], rel=1e-3)
    risk = 0.6**0.5
    assert list(
        status["mcse"][["b_ratio", "b_ratio_mean", "productivity", "risk_below_bmsy"]]
    ) == pytest.approx(
        [0.005, (4 / 45) ** 0.5 / 100, 0.7 * 0.005, (risk * (1 - risk)) ** 0.5 / 100], rel=0.15
    )
    assert tables["kobe_path"].to_numpy() == pytest.approx(
        np.array([[2001, 0.4, 0.25], [2002, 0.65, 1.25]]), 1e-3
    )
    assert tables["kobe"].set_index("quantity")["value"].to_dict() == pytest.approx(
        {"healthy": 0, "overfishing": 1 - risk, "overfished": 0, "overfished_and_overfishing": risk}, abs=1e-3
    )


def test_pooled_runs_count_by_their_weights_or_by_a_ranking():
    runs = {"low": by_hand([1, 1, EVEN]), "high": by_hand([1, 1, 1 + even(2)])}
    members = {"low": EnsembleMember(weight=9), "high": EnsembleMember(weight=1)}
    ranking = pd.DataFrame({"assessment": ["high", "low"], "weight": [0.4, 1.6]})
    tables = status_tables(runs, members, "end", ranking)
    status = tables["status"].query("year == 2002").set_index("quantity")
    assert list(status["value"][["b_ratio", "b_ratio_mean"]]) == pytest.approx([0.625, 0.7], rel=1e-3)
    assert list(status["mcse"][["b_ratio", "b_ratio_mean"]]) == pytest.approx(
        [(0.625 * 0.375) ** 0.5 / 100, math.hypot(0.8, 0.2) / 12**0.5 / 100], rel=0.15
    )
    assert (tables["kobe_draws"]["b_ratio"] > 1).mean() == 0.2
    advice = advice_tables(runs, members, Advice(), ranking=ranking)["advice"]
    course = option_tables(runs, members, [CatchOption(catch=0)], 1, [1], "end", advice, ranking)[
        "advised_course"
    ]
    assert list(course.iloc[0][["q25", "median", "q95"]]) == pytest.approx([0.3125, 0.625, 1.75], rel=1e-3)


@pytest.mark.parametrize(("median", "answer"), [(1.5, "above"), (1.1, "unknown"), (0.7, "below")])
def test_the_range_of_the_status_adds_the_models_error(median, answer):
    runs, sd = (
        {"run": by_hand([1, 1, median * np.exp(0.2 * NORMAL)])},
        math.hypot(0.2, model_error()["b_ratio"]["extra_sd"]),
    )
    wide, own = (
        status_tables(runs, ALONE, "end", priors=one)["status_range"].iloc[0]
        for one in ("unreviewed", "reviewed")
    )
    assert list(wide[["q05", "median", "q95"]]) == pytest.approx(
        median * np.exp(Z95 * sd * np.array([-1, 0, 1])), 1e-3
    )
    assert (wide["chance_above"], own["chance_above"]) == pytest.approx(
        stats.norm.cdf(math.log(median) / np.array([sd, 0.2])), abs=1e-3
    )
    assert list(wide[["answer", "method", "words_rest_on"]]) == [answer, "widened", "posterior"]
    assert own["words_rest_on"] == "posterior"


@pytest.mark.parametrize("last", [0.8, 0.05])
def test_under_default_priors_the_range_is_the_regressions(last):
    catch, p = [5, 30, 60, 30, 20, 10, 4], [9, 1.5, 1.2, 1.0, 0.9, 0.7, last, 1.1 * last]
    posterior = over_years(p, catch, [1] * 6, range(2002, 2008))
    signs = {
        "b_ratio": last,
        "f_ratio": 4 / (20 * last),
        "biomass_over_peak": last / 1.5,
        "biomass_over_mean": last / stats.gmean(p[1:-1]),
        "recent_catch_over_peak": np.mean(catch[2:]) / 40 + 0.01,
        "mean_catch_over_peak": np.mean(catch) / 40,
    }
    for row in status_tables({"run": posterior}, ALONE, "end", priors="defaults")[
        "status_range"
    ].itertuples():
        figures = model_error()[row.quantity]
        held = {name: np.clip(math.log(value), *figures["range"][name]) for name, value in signs.items()}
        centre = sum(figures["slopes"][name] * value for name, value in held.items())
        centre += math.log(row.posterior_median) - held[row.quantity]
        low, middle, high = centre + np.array(figures["points"])
        assert np.log([row.q05, row.median, row.q95]) == pytest.approx([low, middle, high])
        spread = middle - low if middle > 0 else high - middle
        assert (row.method, row.chance_above) == (
            "regression",
            pytest.approx(stats.norm.cdf(Z95 * middle / spread)),
        )


def test_the_risk_curve_and_the_advised_course():
    p = 0.4 + EVEN
    runs = {"run": by_hand([1, 1, p])}
    advice = advice_tables(runs, ALONE, Advice(basis="msy_rule", horizon=2))["advice"]
    tables, advised = option_tables(runs, ALONE, [CatchOption(catch=1)], 2, [2], "start", advice), 20 * 0.75
    curve = tables["risk_curve"]
    assert curve.query("is_advice")["catch"].item() == pytest.approx(advised, rel=1e-3)
    assert curve["catch"].min() == 0 and 2 * advised <= curve["catch"].max() < 2.2 * advised
    for row in curve.itertuples():
        first = grown(p, row.catch)
        risks = [np.mean(one < 0.5) for one in (first, grown(first, row.catch))]
        found = row.b_ratio, row.mortality_ratio, row.risk_below_btrigger, row.worst_risk_below_btrigger
        assert found == pytest.approx((np.median(first), row.catch / 18, risks[0], max(risks)), abs=1e-3)
    second = grown(0.9, advised)
    course = [0.9, second, grown(second, advised), advised / 18, advised / 20 / second]
    assert list(tables["advised_course"]["median"]) == pytest.approx(course, rel=1e-3)
    assert list(tables["advised_course"]["year"]) == [2003, 2004, 2005, 2003, 2004]
    assert tables["catch_options"].query("quantity == 'b_ratio'")[["year", "value"]].values.tolist() == [
        [2004, pytest.approx(grown(0.9, 1), rel=1e-3)]
    ]


def test_beside_a_bodys_rule_the_options_leave_out_our_own_two():
    runs = {"run": by_hand([1, 1, 1], **PREDATION)}
    advice = advice_tables(runs, ALONE, Advice(basis="ramp"))["advice"]
    table = option_tables(runs, ALONE, [CatchOption(f_msy=1)], 1, [1], "end", advice)["advice_options"]
    assert list(table["option"]) == ["Advice: ramp from Blim", "No catch", "Present F", "Zmsy"]
    assert list(table["catch"]) == pytest.approx([14, 0, 10, 14])


def test_each_interim_year_takes_its_own_catch_and_predator():
    outlook = Outlook(interim={"series": [30, 5]}, predator_series=[2, 0, 6])
    p = grown(grown(1, 30 + 3), 5)
    ahead = projected(by_hand([1, 1, 1], **PREDATION), {"catch": 7}, outlook=outlook).iloc[0]
    assert (ahead["year"], ahead["b_ratio"]) == pytest.approx((2005, grown(p, 7 + 18 * p**2 / (p**2 + 1))))


def test_the_months_before_a_management_year_are_fished_as_the_interim_year():
    outlook = Outlook(interim={"series": [20]}, start_month=4, predator=2)
    p = grown(1, 23)
    p += (grown(p, 20 + 6 * p**2 / (p**2 + 1)) - p) / 4
    ahead = projected(by_hand([1, 1, 1], **PREDATION), {"catch": 0}, outlook=outlook).iloc[0]
    assert ahead["b_ratio"] == pytest.approx(grown(p, 6 * p**2 / (p**2 + 1)))


def test_a_walk_in_productivity_goes_on_in_the_projections():
    posterior = with_data(by_hand([1, 1, 1], msy=40, sigma_productivity=0.3), productivity_walks=True)
    posterior.draws["yearly_MSY"] = np.resize([40.0, 20.0], (*posterior.shape, 2))
    # With an interim catch of 20 the stock ends at 0.8 + MSY / 100, and Fmsy then takes 20 times that.
    member = EnsembleMember(outlook=Outlook(interim=20))
    tables = yield_tables(posterior, member, [0.1, 0.9], 1, 0.5)
    msy = 20 * np.exp(0.3 * stats.norm.ppf([0.1, 0.9]))
    assert list(tables["yield_at_risk"]["catch"]) == pytest.approx(20 * (0.8 + msy / 100), rel=0.01)
    assert list(tables["rebuilding"]["r"]) == pytest.approx([0.4] * 41)


def test_the_time_to_rebuild_and_the_density_of_r():
    tables = yield_tables(by_hand([1, 1, 1], msy=10 + 20 * EVEN), EnsembleMember(), [0.5], 1, 0.8)
    ends, density = tables["rebuilding"].iloc[[0, -1]], tables["growth_rate"]
    assert list(ends["level"]) == pytest.approx([0.1, 0.9])
    assert list(ends["years"]) == pytest.approx(math.log(1.7 / 0.3) / np.array([0.24, 0.56]), rel=1e-3)
    assert density.query("0.22 < r < 0.58")["density"].to_numpy() == pytest.approx(2.5, rel=0.01)
    assert np.average(density["r"], weights=density["density"]) == pytest.approx(0.4, rel=1e-3)


def test_recovery_to_each_point():
    runs = {"run": by_hand([1, 1, 0.2])}
    advice = advice_tables(runs, ALONE, Advice())["advice"]
    tables = recovery_tables(runs, ALONE, [CatchOption(catch=3)], 2, Rebuilding(to="blim"), Advice(), advice)
    for row in tables["recovery_years"].itertuples():
        p = [0.2]
        while p[-1] < 1:
            p.append(grown(p[-1], row.catch))
        assert [row.blim, row.btrigger, row.bmsy] == list(2002 + np.searchsorted(p, [0.3, 0.5, 1]))
    assert list(tables["recovery_years"]["option"]) == ["No catch", "3"]
    year, catch = tables["rebuilding_catch"].iloc[0][["year", "catch"]]
    assert (year, grown(grown(0.2, catch), catch)) == pytest.approx((2004, 0.3), rel=1e-4)
    hopeless = recovery_tables(runs, ALONE, [], 2, Rebuilding(by_year=1999), Advice(), advice)[
        "rebuilding_catch"
    ]
    assert (hopeless["year"].item(), math.isnan(hopeless["catch"].item())) == (2003, True)


@pytest.mark.parametrize(
    ("settings", "ratios"),
    [
        ({"framework": "nafo"}, {"The rule": 0.85, "0.75 Fmsy": 0.75, "0.85 Fmsy": 0.85, "Fmsy": 1}),
        ({"framework": "dfo", "f_target": 0.6}, {"The rule": 0.6, "Fmsy": 1}),
        ({"framework": "us", "p_star": 0.4, "f_target": 0.9}, {"The rule": 0.9, "Fmsy": 1}),
    ],
)
def test_a_bodys_scenarios_for_a_healthy_stock(settings, ratios):
    runs, advice, ratios = (
        {"run": by_hand([1, 1, 1.2])},
        Advice(**settings),
        {"No fishing": 0, "Present F": 0.5} | ratios,
    )
    table = scenario_table(runs, ALONE, advice, advice_tables(runs, ALONE, advice)["advice"])
    assert list(table["option"].unique()) == list(ratios)
    for option, own in table.groupby("option"):
        p = 1.2
        for year, row in zip((2003, 2004, 2005), own.itertuples(), strict=True):
            catch = 20 * p * ratios[option]
            found = row.year, row.catch, row.opening_b_ratio, row.b_ratio, row.f_ratio
            assert found == pytest.approx((year, catch, p, grown(p, catch), ratios[option]))
            assert getattr(row, "ofl", None) == (pytest.approx(18 * p) if "p_star" in settings else None)
            p = grown(p, catch)


def test_the_kobe_matrix_reaches_past_the_advice_and_msy():
    runs = {"run": by_hand([1, 1, 1], catch=(10, 50))}
    advice = advice_tables(runs, ALONE, Advice(basis="kobe", chance=0.5, horizon=12))["advice"]
    matrix = kobe_matrix(runs, ALONE, 3, advice)
    assert (70 <= matrix["catch"].max() < 76, matrix["year"].max()) == (True, 2014)
    assert list(matrix["green"]) == list(matrix["catch"] <= 20)
