"""Tables, written by hand, that pass every check."""

import math

from pandalus.data.labels import Labels

LABELS = Labels(unit="kt", series={"a": "Trawl", "b": "Pots"}, units={"a": "t", "b": ""})
LIMITS = {"r_hat": 1.01, "ess": 4000, "tail_ess": 1000, "divergences": 0.001}
GATE = {
    "limits": LIMITS,
    "passed": True,
    "misses": "",
    "r_hat": 1.002,
    "ess_bulk": 9000,
    "ess_tail": 10_000,
    "divergent_share": 0,
}
RATIOS, YEARS = ["b_ratio", "f_ratio"], [2001, 2002, 2003, 2004]
TESTS = ["bias", "trend", "autocorrelation", "normality", "outlier"]
STATISTICS = {
    "floor_share": 0.0, "sigma_process": 0.1, "scale_from_priors": 0.2,
    "lag1_left": 0.05, "lag1_left_upper": 0.2, "lag1_left_positive": 0.6,
}  # fmt: skip
SOUND = {
    "retrospective_fits": {"last_year": YEARS[:3], "passed": True},
    "model_check": {"quantity": list(STATISTICS), "value": list(STATISTICS.values())},
    "residuals": {"series": ["a", "b"], "is_index": True, "n": 8, "sd": [0.1, 0.3],
                  "p_value": 0.6, "p_lowest": 0.6, "p_highest": 0.6},
    "one_step": {"series": ["a", "b"], "year": [2001, 2003], "residual": [1.0, -4.0]},
    "one_step_tests": {"series": ["a"] * 5 + ["b"] * 5, "test": TESTS * 2, "p_value": 0.4},
    "mohn": {"quantity": RATIOS, "rho": 0.05, "peels": 2, "p_value": 0.5, "values_removed": 2},
    "hindcast": {"observed": [2.0] * 10, "q025": 1.0, "q975": 4.0},
    "hindcast_skill": {"series": ["a", "b"], "n": 3, "mase": [0.5, 0.7]},
    "priors": {"parameter": ["K", "r"], "shown_as": ["K", "r"], "conflict_p": [0.5, 0.3], "at_bound": 0.0},
    "retrospective": {"last_year": YEARS, "year": YEARS, "b_ratio": 1.0, "f_ratio": 1.0},
    "trajectories": {"quantity": sorted(RATIOS * 4), "year": YEARS * 2, "q025": 0.5, "median": 0.8, "q975": 2.0},
    "parameters": {"parameter": ["Bmsy_over_K", "q[a]"], "median": [0.4, 400.0], "q75": [0.5, 600.0]},
    "scale_profile": {"parameter": "K", "log_likelihood": [-5.0, 0, -4], "is_open": False, "bound": math.nan},
    "power_scaling": {"parameter": ["K", "r"], "quantity": RATIOS, "sensitivity": [0.01, 0.02], "mcse": 0.002},
    "loo": {"pareto_k": [0.1, 0.3]},
}  # fmt: skip


def statistic(name, value):
    return "model_check", list(STATISTICS).index(name), "value", value
