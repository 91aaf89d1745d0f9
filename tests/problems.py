"""Small made-up problems, one for each model option and a few that mix them."""

import math

import numpy as np

from pandalus.data.fit_data import FitData, Series
from pandalus.distributions.distribution import Distribution
from pandalus.distributions.notation import parse_bugs
from pandalus.fit.problem import Problem


def fixed(value):
    return Distribution("fixed", value)


def series(name, years, **changes):
    rng = np.random.default_rng(len(name) + years[0])
    fields = {
        "name": name,
        "years": list(years),
        "values": np.exp(rng.normal(1, 0.2, len(years))).tolist(),
        "known_variance": [0.0] * len(years),
        "multipliers": [1.0] * len(years),
        "q": f"q[{name}]",
        "precision": f"precision[{name}]",
    }
    return Series(**fields | changes)


PRIORS = {
    "MSY": parse_bugs("dunif(1, 100)"),
    "K": parse_bugs("dlnorm(6, 3) T(, 900)"),
    "P0": parse_bugs("dnorm(1.2, 15)"),
    "process_precision": parse_bugs("dgamma(2, 0.1)"),
    "m": fixed(2),
    "q[a]": parse_bugs("dunif(-10, -4)").exponentiated(),
    "q[b]": parse_bugs("dlnorm(-4, 2)"),
    "precision[a]": parse_bugs("dgamma(4, 0.1125)"),
    "precision[b]": parse_bugs("dgamma(4, 0.2) T(5, 80)"),
}
A, B = series("a", range(2003, 2010)), series("b", [2005, 2006, 2008])
LATE = series("a", range(2003, 2011), timing=0.5)


def problem(priors=None, **data):
    fields = {
        "first_year": 2000,
        "catch": [12, 0, 15, 20, 22, 25, 18, 15, 14, 16, 15],
        "series": [A, B],
        "process_error_from": 2001,
    }
    merged = {name: prior for name, prior in (PRIORS | (priors or {})).items() if prior}
    return Problem(FitData(**fields | data), merged)


PREDATION_PRIORS = {
    "Omax": parse_bugs("dnorm(3, 100)"),
    "P50": parse_bugs("dlnorm(0.5, 0.5)"),
    "precision[eaten]": parse_bugs("dgamma(5, 0.22)"),
}
PREDATION = {
    "predator": [300, 40, 30, 0, 10, 20, 20, 5, 5, 5, 5],
    "series": [A, B, series("eaten", [2004, 2006], q=None)],
}
RATIO = {"m": None, "Bmsy_over_K": parse_bugs("dunif(0.3, 0.63)")}
R_AND_DEPLETION = {
    "MSY": None,
    "r": parse_bugs("dlnorm(-1.4, 4) T(0.01, 1.2)"),
    "P0": None,
    "B0_over_K": parse_bugs("dlnorm(-0.3, 16)"),
}
RHO = {"rho": parse_bugs("dnorm(0.2, 4)").as_correlation()}
KNOWN = [0.01, 0.04, 0.09]

OPTIONS = {
    "schaefer": problem(),
    "fox": problem({"m": fixed(1)}),
    "fixed ratio": problem({"m": None, "Bmsy_over_K": fixed(0.4)}),
    "prior on m": problem({"m": parse_bugs("dlnorm(0.3, 4)")}),
    "prior on Bmsy/K": problem(RATIO),
    "r and B/K": problem(
        R_AND_DEPLETION | {"m": None, "Bmsy_over_K": parse_bugs("dnorm(0.45, 99) T(0.2, 0.7)")}
    ),
    "log-uniform K, uniform q": problem(
        {"K": Distribution("loguniform", math.log(100), math.log(2000)), "q[b]": parse_bugs("dunif(0, 1)")}
    ),
    "fixed MSY, q, precision": problem({"MSY": fixed(30), "q[b]": fixed(0.01), "precision[a]": fixed(25)}),
    "fixed K, P0, process": problem({"K": fixed(400), "P0": fixed(1.5), "process_precision": fixed(50)}),
    "predation": problem(PREDATION_PRIORS | RATIO, **PREDATION),
    "predation, bounded P50": problem(PREDATION_PRIORS | {"P50": parse_bugs("dunif(3, 9)")}, **PREDATION),
    "cap": problem(p_cap=1.6),
    "high floor": problem(floor=0.1, catch=[12, 0, 15, 900, 22, 25, 18, 15, 14, 16, 15]),
    "error in the first year": problem(R_AND_DEPLETION | {"B0_over_K": fixed(1)}, process_error_from=2000),
    "late process error": problem(process_error_from=2005),
    "catch error": problem(catch_log_sd=0.1),
    "unknown catches": problem(
        catch_sd=[1, 0, 0, 0.5, 0.1, 0, 0, 0, 0, 0, 0.3], unknown_catch={2000: 0, 2003: 8}
    ),
    "assumed Fmsy": problem(R_AND_DEPLETION | RATIO, series=[LATE], assumed_catch={"f_msy": 0.7}),
    "assumed current F": problem(series=[LATE], assumed_catch={"f_current": 1.1}, catch_log_sd=0.2),
    "r and MSY": problem(RATIO | R_AND_DEPLETION | {"K": None, "MSY": parse_bugs("dlnorm(3, 8) T(5, 40)")}),
    "r and MSY with predation": problem(
        PREDATION_PRIORS | R_AND_DEPLETION | {"K": None, "MSY": fixed(40)}, **PREDATION
    ),
    "AR(1)": problem(RHO),
    "known errors, multipliers, timing": problem(
        series=[
            series(
                "a", range(2003, 2011), timing=0.5, multipliers=[1.5] + [1] * 7, known_variance=[0.02] * 8
            ),
            series("b", [2005, 2006, 2008], precision=None, known_variance=KNOWN, timing=1),
        ]
    ),
    "shared q and precision": problem(
        series=[A, series("b", [2001, 2006], q="q[a]", precision="precision[a]")]
    ),
    "predation with r, B/K, AR(1), late error": problem(
        PREDATION_PRIORS | RATIO | R_AND_DEPLETION | RHO, **PREDATION, process_error_from=2003
    ),
    "predation with catch error and a cap": problem(
        PREDATION_PRIORS | {"P50": parse_bugs("dlnorm(1.5, 4)")}, **PREDATION, catch_log_sd=0.2, p_cap=2.5
    ),
}

FACTOR = parse_bugs("dlnorm(0, 2)")
REGIMES = {"MSY_factor[2004]": FACTOR, "MSY_factor[2008]": parse_bugs("dunif(0.2, 3)")}
WALK = {"productivity_precision": parse_bugs("dgamma(2, 0.02)")}
COVARIATE = [3.1, 2.0, 2.5, 4.4, 1.0, 0.2, 3.3, 2.9, 5.0, 4.1]
CHANGING_Q = {
    "q_drift[a]": parse_bugs("dnorm(0.02, 2500)").as_correlation(),
    "q_factor[a 2005]": FACTOR,
    "q_factor[a 2008]": fixed(1.4),
}
DEPLETION = {"depletion[2004]": parse_bugs("dnorm(0.5, 50)"), "depletion[2011]": parse_bugs("dlnorm(-1, 9)")}
EVERY_CHANGE = series("a", range(2003, 2010), drifts=True, breaks=[2005, 2008], freedom=3, is_effort=True)
OPTIONS |= {
    "regimes, with an assumed Fmsy": problem(
        REGIMES, regimes=[2004, 2008], series=[LATE], assumed_catch={"f_msy": 0.7}
    ),
    "covariate, with predation and late error": problem(
        PREDATION_PRIORS | {"MSY_factor[covariate]": FACTOR},
        **PREDATION,
        covariate=COVARIATE,
        process_error_from=2004,
    ),
    "random walk, with r and MSY": problem(
        WALK | R_AND_DEPLETION | {"K": None, "MSY": parse_bugs("dlnorm(3, 8)")}, productivity_walks=True
    ),
    "heavy tails": problem(
        series=[
            series("a", range(2003, 2011), freedom=4, multipliers=[1.5] + [1] * 7, known_variance=[0.02] * 8),
            series("b", [2005, 2006, 2008], precision=None, known_variance=KNOWN, freedom=2.5),
            series("c", [2001, 2006], q="q[b]", precision="precision[b]"),
        ]
    ),
    "depletion, with a free shape and late error": problem(
        DEPLETION | RATIO, depletion_years=[2004, 2011], process_error_from=2006
    ),
    "depensation, with a free shape and late error": problem(
        RATIO, depensation_below=0.62, process_error_from=2004
    ),
    "priors on B/Bmsy and F/Fmsy, with regimes and uncertain catches": problem(
        REGIMES | RATIO | dict.fromkeys(("b_ratio[2003]", "f_ratio[2005]", "f_ratio[2010]"), FACTOR),
        regimes=[2004, 2008],
        timed_priors=[("b_ratio", 2003), ("f_ratio", 2005), ("f_ratio", 2010)],
        catch_log_sd=0.2,
    ),
    "a prior on the mean B/Bmsy, with a late index": problem(RATIO | {"mean_b_ratio": FACTOR}, series=[LATE]),
    "random walk, with an assumed Fmsy": problem(
        WALK, series=[LATE], productivity_walks=True, assumed_catch={"f_msy": 0.7}
    ),
    "soft bounds, with a free shape": problem(RATIO, soft_bounds=(0.55, 0.6)),
    "a fleet's effort": problem(
        series=[A, series("b", [2005, 2006, 2008], is_effort=True, fleet_catch=[3, 4, 2])]
    ),
    "walk, depletion and every change in a series of effort": problem(
        WALK | CHANGING_Q | DEPLETION | RHO,
        series=[EVERY_CHANGE, B],
        productivity_walks=True,
        depletion_years=[2004, 2011],
        catch_log_sd=0.2,
    ),
}
