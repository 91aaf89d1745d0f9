"""The settings in SPiCT's input list. Each key is carried, is known to change nothing, or is named as lost."""

import math

import numpy as np

from pandalus.config.units import recognise
from pandalus.new_stock.foreign import ForeignStock
from pandalus.new_stock.r_file import RList
from pandalus.new_stock.spict_list import Grid, each, first, is_vector, number, numbers, steps_of
from pandalus.new_stock.spict_priors import add_priors, fixed_by_phase

_CARRIED = """
    obsC timeC stdevfacC dtc obsI timeI stdevfacI obsE timeE stdevfacE dte iuse priors phases stabilise dteuler nspinup
    start.in.first.data.point msytype mapq mapsdi onealpha onesdi robflagc robflagi robflage catchunit nseasons
    splineorder sdfsplityear maninterval manstart timepredc dtpredc
"""
_WORKED_OUT = """
    nobsC obsidC nindex nindexseq nobsI obsidI nobsE obsidE nseries nsdi nq nsde nqf time isspinup timens dt ns timerange
    indlastobs indfirstobs indest indpred indCpred splinemat splinematfine seasonindex seasons seasonindex2 timeCpred
    nobsCp dtcp ic nc timeEpred nobsEp dtep ie ne ii obsIin stdevfacIin iiin iqin isdiin dtpredcinds dtpredcnsteps
    dtprediind dtpredeinds dtpredensteps obssrt timeobssrt obsidsrt isc isi ise osar.conditional osar.subset logmcovflag
    noms ir isdf nsdf parlist matrixpriors priorsuseflags map nphases ranges lastCatchObs timerangeObs
"""
"""`check.inp` adds these, from the others."""
_CHANGING_NOTHING = """
    ini scriptname reportall reportRel reportmode do.sd.report bias.correct.control getReportCovariance getJointPrecision
    optimiser optimiser.control optim.method osar.method osar.trace osar.parallel aspic meyermillar btype maneval
    timepredi timeprede dtprede minfac maxfac residFlag sim.comm.cpue sim.random.effects sim.fit true omega logmcovspar
    logmcovariatetime mapsde mapqf manFractiles manBreakpointB manEvalBreakpointB manLimitB manEvalLimitB manSafeguardB manfacs
"""
"""They steer the search or the output, or act only with a key that is named if it is lost."""
KNOWN = frozenset(f"{_CARRIED} {_WORKED_OUT} {_CHANGING_NOTHING}".split())
_CONSTANT = (
    "productivity is constant here, so the reference points are those of all years and not of the last"
)
_PREDICTION = (
    "it changes SPiCT's own prediction, and can throw the F of its scenarios off their target; "
    "give such a case under advice.scenarios"
)
_LOST_UNLESS: dict[str, tuple[tuple[object, ...], str]] = {
    "timevaryinggrowth": ((0,), _CONSTANT),
    "logmcovariate": ((), _CONSTANT),
    "logmcovariatein": ((0,), _CONSTANT),
    "effortmodel": (("RW",), "F is a plain random walk here, with no pull towards a mean"),
    "efforttype": ((1,), "log F has no drift here, so the coming F is somewhat higher"),
    "eulertype": (("hard",), "the steps are even here, which moves each survey to the nearest"),
    "simple": (
        (0,),
        "the catches have an error here and F is a state; for exact catches, use the yearly model",
    ),
    "bias.correct": ((0,), "our figures are medians, and are not raised to means"),
    "RE": (("logF", "logu", "logB", "logmre", "SARvec"), "only the states are integrated out here"),
    **dict.fromkeys(("ffac", "ffacvec"), ((1,), _PREDICTION)),
    **dict.fromkeys(("fcon", "fconvec"), ((0,), _PREDICTION)),
}
"""The values at which each changes nothing, and what its loss does otherwise."""


def _is_among(given: object, usual: tuple[object, ...]) -> bool:
    values = np.round(given, 6) if isinstance(given, np.ndarray) else given
    return is_vector(given) and all(one in usual for one in values)  # type: ignore[attr-defined]


def _name_the_rest(inputs: RList, stock: ForeignStock) -> None:
    for key, value in inputs:
        if value is None or key in KNOWN:
            continue
        if key in _LOST_UNLESS:
            usual, effect = _LOST_UNLESS[key]
            is_named = key.removesuffix("in").removesuffix("vec") in stock.lost
            stock.note_lost([key] * (not is_named and not _is_among(value, usual)), effect)
        elif key == "MSYregime":
            stock.note_lost([key] * (not is_vector(value) or len(set(value)) > 1), _CONSTANT)
        elif key != "seasontype":
            stock.note_lost([key or "(no name)"], "SPiCT 1.3.9 has no such setting, but another version may")
    ini = each(inputs.get("ini"))
    if len(numbers(ini, "logr")) > 1 and "MSYregime" not in stock.lost:
        stock.note_lost(["ini$logr"], _CONSTANT)


def _seasons(inputs: RList, stock: ForeignStock, steps: int) -> dict[str, object]:
    """SPiCT gives F a pattern with four knots if the catches are by quarter or finer, and else none."""
    knots, kind = (
        round(number(inputs, "nseasons", 4 if stock.seasons >= 4 else 1)),
        number(inputs, "seasontype", 1),
    )
    if knots > 1 and "logphi" in fixed_by_phase(inputs) and kind != 2:
        knots = 1
        if numbers(each(inputs.get("ini")), "logphi").any():
            stock.note_lost(["phases$logphi"], "F has no seasonal pattern here, in place of the fixed one")
    knots = min(max(knots, 1), steps, 12) if kind else 1
    if knots > 1 and kind != 1:
        stock.note_lost(
            ["seasontype"], "F has the same seasonal pattern in every year here, so it is less free"
        )
    model: dict[str, object] = {"season_knots": knots} if knots != stock.seasons else {}
    if knots > 1:
        order = round(number(inputs, "splineorder", 3))
        model |= {"spline_order": min(max(order, 1), 4 if knots >= 4 else 2), "target_f": "start"}
    return model


def add_settings(inputs: RList, stock: ForeignStock, groups: list[list[str]], start: Grid | float) -> None:
    """`groups` has the series that each of its indices became. `start` is its grid, or just the fishing year's start."""
    years = [*stock.fleets["catch"], *(year for index in stock.indices.values() for year in index.values)]
    grid = start if isinstance(start, Grid) else Grid(min(years) + start, round(steps_of(inputs)), start)
    model = {"steps": grid.steps, "stochastic_msy": first(inputs, "msytype") != "d"}
    if abs(grid.steps - steps_of(inputs)) > 0.01:
        stock.note_lost(
            ["dteuler"], f"the model has {grid.steps} steps a year, which moves the answer a little"
        )
    if (begins := min(grid.of_step(0), min(years) + 1 - 1 / grid.steps)) != min(years):
        stock.block("model")["start_time"] = round(begins, 6)
    if math.isfinite(split := number(inputs, "sdfsplityear", math.nan)):
        if begins < (changes := grid.at_or_after(split)) < max(years) + 1:
            stock.block("model")["f_sd_changes_at"] = changes
        else:
            stock.note_lost(["sdfsplityear"], "it lies outside the data, so F has one sd here")
    stock.settings |= {
        "model": model | stock.block("model") | _seasons(inputs, stock, grid.steps),
        "sampling": {"engine": "laplace", "draws": 2000},
        "retrospective": {"years": 5},
        "advice": {"framework": "ices"},
    }
    stock.unit = recognise(str(first(inputs, "catchunit", "")))
    add_priors(inputs, stock, groups, grid)
    _name_the_rest(inputs, stock)
