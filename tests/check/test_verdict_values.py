"""Each line of the checklist on both sides of its thresholds, from tables that are written by hand."""

import math

import pandas as pd
import pytest
from sound_tables import GATE, LABELS, SOUND, TESTS, statistic

from pandalus.check.checklist import checklist_table


def checklist(changes=(), gate=None, labels=LABELS, short_lived=False):
    """Each change is a table, its rows, a column and the value to put there."""
    tables = {name: pd.DataFrame(columns) for name, columns in SOUND.items()}
    for name, rows, column, value in changes:
        tables[name].loc[rows, column] = value
    return checklist_table(tables, GATE | (gate or {}), labels, short_lived).set_index("check")


def test_sound_tables_pass_every_check_with_these_figures():
    lines = checklist()
    assert (set(lines["verdict"]), set(lines["borderline"]), set(lines["remedy"])) == (
        {"pass"},
        {False},
        {""},
    )
    expected = {
        "convergence": (1.002, 1.01), "retrospective_convergence": (0, 0), "biomass_floor": (0, 0.01),
        "residual_runs": (1, 0.025), **{f"one_step_{test}": (0.8, 0.025) for test in TESTS},
        "mohn_rho_b_ratio": (0.05, 0.2), "mohn_rho_f_ratio": (0.05, 0.2), "hindcast_coverage": (1, 0.025),
        "prior_conflict": (0.3, 0.025), "peels_inside": (0, 0), "curve_shape": (0.4, 0.1),
        "interval_width_b_ratio": (4, 10), "interval_width_f_ratio": (4, 10), "f_ratio_tail": (2.5, 3),
        "scale_from_priors": (0.2, 0.5), "scale_profile": (-4, -1.92), "prior_dependence": (0.02, 0.05),
        "posterior_at_bound": (0, 0.025), "hindcast_mase": (0.7, 1), "pareto_k": (0.3, 0.7),
        "process_over_observation_error": (0.5, 1), "process_serial_correlation": (0.2, 0.33), "catchability": (0.6, 1),
    }  # fmt: skip
    assert {check: (line["value"], line["threshold"]) for check, line in lines.iterrows()} == {
        check: pytest.approx(pair) for check, pair in expected.items()
    }
    assert "at the end of 2003" in lines["sentence"]["interval_width_b_ratio"]
    assert "in 2004" in lines["sentence"]["interval_width_f_ratio"]


def runs(p, lowest, highest):
    return [
        ("residuals", 1, column, one)
        for column, one in (("p_value", p), ("p_lowest", lowest), ("p_highest", highest))
    ]


def rho(value, p=0.5):
    return [("mohn", 0, "rho", value), ("mohn", 0, "p_value", p)]


def outside(count, value=9.0):
    return [("hindcast", list(range(count)), "observed", value)]


# fmt: off
CASES = [  # a verdict with a question mark is borderline
    ("retrospective_convergence", [("retrospective_fits", 1, "passed", False)], "fail", "fit to 2002 missed"),
    ("biomass_floor", [statistic("floor_share", 0.002)], "pass", "0.2%"),
    ("biomass_floor", [statistic("floor_share", 0.007)], "pass?", ""),
    ("biomass_floor", [statistic("floor_share", 0.015)], "warn", ""),
    ("biomass_floor", [statistic("floor_share", 0.095)], "warn?", ""),
    ("biomass_floor", [statistic("floor_share", 0.12)], "fail", ""),
    ("residual_runs", runs(0.013, 0.013, 0.013), "pass", "No index"),
    ("residual_runs", runs(0.012, 0.012, 0.012), "warn", "of Pots keep"),
    ("residual_runs", runs(0.012, 0.012, 0.02), "warn?", ""),
    ("residual_runs", runs(0.0021, 0.001, 0.003), "warn?", ""),
    ("residual_runs", runs(0.0019, 0.001, 0.0019), "fail", ""),
    ("residual_runs", [*runs(0.001, 0.001, 0.001), ("residuals", 1, "n", 7)], "pass", ""),
    ("residual_runs", [("residuals", [0, 1], "n", 7)], "not tested", "no index has 8 values"),
    ("one_step_bias", [("one_step_tests", 0, "p_value", 0.021)], "pass", "centre on zero"),
    ("one_step_bias", [("one_step_tests", 0, "p_value", 0.019)], "pass?", ""),
    ("one_step_trend", [("one_step_tests", 1, "p_value", 0.008)], "warn?", "of Trawl drift"),
    ("one_step_normality", [("one_step_tests", 8, "p_value", 0.005)], "warn", "of Pots are not"),
    ("one_step_outlier", [("one_step_tests", 9, "p_value", 0.001)], "fail", "of Pots in 2003"),
    ("mohn_rho_b_ratio", rho(0.19), "pass?", "19.0% above"),
    ("mohn_rho_b_ratio", rho(0.24), "warn", "though within what their uncertainty allows (p = 0.5)"),
    ("mohn_rho_b_ratio", rho(-0.11), "pass", "11.0% below"),
    ("mohn_rho_b_ratio", rho(-0.16), "warn?", ""),
    ("mohn_rho_b_ratio", rho(-0.3, 0.02), "warn", "more than their uncertainty"),
    ("mohn_rho_b_ratio", rho(-0.3, 0.005), "warn?", ""),
    ("mohn_rho_b_ratio", rho(0.3, 0.003), "fail?", ""),
    ("mohn_rho_b_ratio", rho(0.3, 1e-6), "fail", "(p = 0.001)"),
    ("mohn_rho_b_ratio", rho(0.1, 0.003), "pass", ""),
    ("mohn_rho_f_ratio", [("mohn", 1, "values_removed", 0)], "not tested", "leaves out an index value"),
    ("mohn_rho_f_ratio", [("mohn", 1, "peels", 0)], "not tested", "gives an error in F/Fmsy"),
    ("hindcast_coverage", outside(2), "pass", "Of 10 index values, 8 fell"),
    ("hindcast_coverage", outside(3, 0.5), "warn", ""),
    ("hindcast_coverage", outside(4), "fail", ""),
    ("hindcast_coverage", outside(3, 4.1), "warn?", ""),
    ("hindcast_coverage", outside(3, 0.98), "warn?", ""),
    ("hindcast_coverage", outside(3, 3.9), "pass?", ""),
    ("hindcast_coverage", outside(3, 1.03), "pass?", ""),
    ("prior_conflict", [("priors", 1, "conflict_p", 0.045)], "pass", "of r lies outside"),
    ("prior_conflict", [("priors", 1, "conflict_p", 0.02)], "warn?", ""),
    ("prior_conflict", [("priors", 0, "conflict_p", 0.003)], "warn", "of K lies outside"),
    ("prior_conflict", [("priors", [0, 1], "conflict_p", math.nan)], "not tested", "flat or fixed"),
    ("peels_inside", [("retrospective", [0, 3], "b_ratio", 9.0)], "pass", ""),
    ("peels_inside", [("retrospective", 1, "b_ratio", 2.2)], "warn", "fit to 2002 ends"),
    ("peels_inside", [("retrospective", 2, "f_ratio", 0.49)], "warn?", "fit to 2003 ends"),
    ("peels_inside", [("retrospective", 2, "f_ratio", 1.95)], "pass?", ""),
    ("peels_inside", [("mohn", [0, 1], "peels", 0)], "not tested", ""),
    ("curve_shape", [("parameters", 0, "median", 0.09)], "warn", "0.09 K, which is not"),
    ("curve_shape", [("parameters", 0, "median", 0.89)], "pass", ""),
    ("curve_shape", [("parameters", 0, "median", 0.91)], "warn", ""),
    ("interval_width_b_ratio", [("trajectories", 3, "q975", 6.0)], "note", "factor of 12.0"),
    ("interval_width_f_ratio", [("trajectories", 7, "q975", 4.5)], "pass?", ""),
    ("interval_width_f_ratio", [("trajectories", 7, "median", 0.0)], "pass", "in 2003"),
    ("f_ratio_tail", [("trajectories", [4, 5, 6], "median", 0.5)], "note", "is 4.0 times"),
    ("f_ratio_tail", [("trajectories", [4, 5, 6], "median", 0.625)], "note?", ""),
    ("scale_from_priors", [statistic("scale_from_priors", 0.55)], "note?", "more by the priors"),
    ("scale_profile", [("scale_profile", 2, "is_open", True)], "note", "a far larger K"),
    ("scale_profile", [("scale_profile", 0, "bound", 50.0)], "note", "prior's bound, 50,"),
    ("scale_profile", [("scale_profile", 2, "log_likelihood", -2.2)], "pass?", "set an upper limit"),
    ("prior_dependence", [("power_scaling", 1, "sensitivity", 0.06)], "note", "on r affects F/Fmsy"),
    ("prior_dependence", [("power_scaling", 1, "sensitivity", 0.057)], "note?", ""),
    ("prior_dependence", [("power_scaling", 1, "sensitivity", 0.043)], "pass?", "The status does not move"),
    ("prior_dependence", [statistic("scale_from_priors", 0.55)], "pass", "central values set the scale"),
    ("prior_dependence", [("scale_profile", 0, "bound", 50.0)], "pass", "Apart from that bound"),
    ("posterior_at_bound", [("priors", 0, "at_bound", 0.03)], "note?", "of K presses"),
    ("hindcast_mase", [("hindcast_skill", 1, "mase", 1.1)], "note", "For Pots,"),
    ("hindcast_mase", [("hindcast_skill", 1, "mase", 0.95)], "pass?", ""),
    ("hindcast_mase", [("hindcast_skill", [0, 1], "n", 2)], "not tested", ""),
    ("pareto_k", [("loo", 0, "pareto_k", 0.8)], "note?", "on one of the 2"),
    ("process_over_observation_error", [statistic("sigma_process", 0.22)], "note", "(sd 0.22) exceeds"),
    ("process_over_observation_error", [statistic("sigma_process", 0.19)], "pass?", ""),
    ("process_serial_correlation", [statistic("lag1_left_upper", 0.35)], "note?", "cannot be ruled out"),
    ("process_serial_correlation", [statistic("lag1_left_upper", 0.5), statistic("lag1_left_positive", 0.995)], "note", "are serially correlated: their lag-1 correlation is 0.05, and"),  # noqa: E501
    ("process_serial_correlation", [statistic("lag1_left", math.nan)], "not tested", ""),
    ("catchability", [("parameters", 1, "q75", 1100.0)], "note", "of Trawl is high"),
    ("catchability", [("parameters", 1, "q75", 950.0)], "pass?", ""),
]
# fmt: on


@pytest.mark.parametrize(("check", "changes", "verdict", "words"), CASES)
def test_a_line_follows_its_table(check, changes, verdict, words):
    line = checklist(changes).loc[check]
    assert line["verdict"] + "?" * bool(line["borderline"]) == verdict
    assert words in line["sentence"]
    assert ("borderline" in line["sentence"]) == line["borderline"]


def test_the_coverage_is_the_share_inside():
    assert checklist(outside(3))["value"]["hindcast_coverage"] == pytest.approx(0.7)


@pytest.mark.parametrize(
    ("value", "verdict", "threshold"), [(0.29, "pass", 0.3), (-0.21, "pass", -0.22), (-0.23, "warn", -0.22)]
)
def test_a_short_lived_stock_has_a_wider_range_for_rho(value, verdict, threshold):
    line = checklist(rho(value), short_lived=True).loc["mohn_rho_b_ratio"]
    assert (line["verdict"], line["threshold"]) == (verdict, threshold)


@pytest.mark.parametrize(
    ("gate", "sentence"),
    [
        ({"r_hat": 1.02}, "he highest R-hat is 1.0200, against a limit of 1.01."),
        ({"ess_bulk": 3999.9}, "he lowest bulk ESS is 3,999, against the 4,000 required."),
        ({"ess_tail": 999.9}, "he lowest tail ESS is 999, against the 1,000 required."),
        ({"divergent_share": 0.002}, ".2% of transitions diverged, against a limit of 0.1%."),
        ({"r_hat": math.inf}, "he chains have not converged."),
        ({"starts": [1, 10]}, "he starts did not agree on one mode with a proper Hessian."),
    ],
)
def test_a_missed_gate_says_what_was_missed_and_nothing_else(gate, sentence):
    line = checklist(gate=gate | {"passed": False}).loc["convergence"]
    assert (line["verdict"], line["sentence"][1:]) == ("fail", sentence)


def test_what_the_labels_decide():
    lines = checklist(labels=LABELS.model_copy(update={"unreviewed": ["K", "r"], "effort": ["a"]}))
    assert list(lines.loc["priors_reviewed", ["verdict", "value", "threshold"]]) == ["warn", 2, 0]
    assert lines["verdict"]["catchability"] == "not tested"
