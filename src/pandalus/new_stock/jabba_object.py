"""What JABBA's `build_jabba` or `fit_jabba` returns. Each key is carried, is known to change nothing, or is named as lost."""

from pathlib import Path
from typing import Any

import numpy as np

from pandalus.config.units import recognise
from pandalus.errors import InputError
from pandalus.ingest.stock_data import LARGEST_ERROR
from pandalus.new_stock.foreign import ForeignIndex, ForeignStock, lognormal, rounded
from pandalus.new_stock.r_file import RList

_CARRIED = """
    TC I SE2 r.pr psi.pr K.pr q1.pr q1.dist sigma.fixed sigma.proc sigma.est sets.var sets.q Plim igamma stI P_bound q_bounds
    K_bounds sigmaobs_bound sigmaproc_bound mu.m m.CV model.type b.yr b.pr CV.C add.catch.CV catch.cv psi.dist catch.metric
    projection TAC TAC.implementation
"""
_CHANGING_NOTHING = """
    N nq nI nvar slope.HS nTAC pyrs pen.P pen.bk proc.pen K.pen obs.pen params BmsyK psi.prior.raw SE.I model.id proc.dev.all
    harvest.label assessment scenario cols mcmc CatchOnly A A.SE2 qA_bounds A.lag nA sets.varA nAvar qA.cv auxiliary.type
    auxiliary.lag auxiliary.sigma
"""
"""They repeat a carried key, steer the output, or act only with a key that is named if it is lost."""
_LOST_UNLESS: dict[str, tuple[object, str]] = {
    "Auxiliary": (0, "the auxiliary series are not fitted, so the status rests on the indices alone"),
    "proc.dyn": (
        0,
        "the process error is the same at any biomass here, so a low stock is surer than in JABBA",
    ),
    "catch.error": ("random", "the catches' errors go both ways here, so the stock and MSY come out smaller"),
}
_USUAL_K_BOUNDS, _USUAL_Q_BOUNDS = (0.01, 1e10), (1e-30, 1000)


def _q_prior(given: RList, number: float) -> object:
    """The first q may have a prior of its own."""
    bounds = given.get("q_bounds", [0, 1000])
    low, high = given.get("q1.pr", bounds)[:2] if number == 1 else bounds
    if number == 1 and given.get("q1.dist", ["range"])[0] != "range":
        return lognormal(low, high)
    return f"dunif({low if low > 1e-29 else 0:.6g}, {high:.6g})"


def _add_indices(given: RList, cpue: RList, years: list[int], stock: ForeignStock) -> None:
    values, variances = (np.reshape(given.get(key), (-1, len(years))) for key in ("I", "SE2"))
    owners: dict[tuple[str, float], str] = {}
    least = given.get("sigmaobs_bound", [1e3])[0] ** -2
    estimated = f"dgamma(0.001, 0.001) T({least:.6g}, )" if given.get("sigma.est", [1])[0] else None
    for at, name in enumerate(cpue.names[1:]):
        each = zip(years, values[at], variances[at] ** 0.5, strict=True)
        if not (seen := [(year, float(one), float(error)) for year, one, error in each if one > 0]):
            continue
        name = "".join(filter(str.isprintable, name))[:50].strip() or "index"
        name += f" {at + 1}" * (name in stock.indices)
        index = stock.indices[name] = ForeignIndex({year: one for year, one, _ in seen})
        if any(error > 0 for *_, error in seen):
            index.errors = {year: rounded(min(error, LARGEST_ERROR)) for year, _, error in seen}
        if any(error > LARGEST_ERROR for *_, error in seen):
            stock.note_lost(
                [f"se of {name}"],
                f"those above {LARGEST_ERROR} were lowered to that, and count for next to nothing",
            )
        for key, ours, prior in (
            ("sets.q", "q", _q_prior(given, given.get("sets.q")[at])),
            ("sets.var", "precision", estimated),
        ):
            owner = owners.setdefault((key, given.get(key)[at]), name)
            index.settings |= {ours: prior} if owner == name or not prior else {f"same_{ours}_as": owner}


def _process(given: RList) -> tuple[object, str]:
    (a, b), highest = given.get("igamma"), given.get("sigmaproc_bound", [1e3])[0]
    if (stated := given.get("sigma.proc", [1])[0]) == 1:
        return f"dgamma({a:g}, {b:g}) T({highest**-2:.6g}, )", "igamma and sigmaproc_bound"
    return {"of_sd": rounded(stated) or 0.01}, "sigma.proc"


def _add_priors(given: RList, years: list[int], stock: ForeignStock) -> None:
    psi, shape, kind = (
        given.get("psi.pr"),
        given.get("mu.m", [2.0])[0],
        given.get("model.type", ["Schaefer"])[0],
    )
    m: Any = (
        lognormal(shape, given.get("m.CV", [0.3])[0])
        if kind == "Pella_m"
        else {"Fox": 1}.get(kind, rounded(shape))
    )
    is_beta, bounds = given.get("psi.dist", [""])[0] == "beta", tuple(given.get("K_bounds", _USUAL_K_BOUNDS))
    within = {"bounds": list(map(rounded, bounds))} if bounds != _USUAL_K_BOUNDS else {}
    stock.priors = {
        "r": (lognormal(*given.get("r.pr")), "r.prior"),
        "K": (lognormal(*given.get("K.pr")) | within, "K.prior" + " and K_bounds" * bool(within)),
        "B0_over_K": (f"dbeta({psi[0]:.6g}, {psi[1]:.6g})" if is_beta else lognormal(*psi), "psi.prior"),
        "m": (m, f"model.type {kind}"),
        "process_precision": _process(given),
    }
    for at in np.flatnonzero(given.get("b.yr", 0))[:1]:
        median, log_sd, _, *state = given.get("b.pr")
        ours = ("depletion", "b_ratio", "f_ratio")[int(state[0]) if state else 0]
        if not at:
            stock.notes.append("JABBA ignores a b.prior in the first year, and so do we.")
        else:
            stock.priors[ours] = {years[at]: lognormal(median, log_sd)}, "b.prior"


def _model(given: RList, years: list[int], stock: ForeignStock) -> dict[str, object]:
    model: dict[str, object] = {
        "process_error_from": years[min(int(given.get("stI", [1])[0]), len(years) - 1) - 1]
    }
    if (bounds := given.get("P_bound")) is not None:
        model["soft_bounds"] = [max(float(bounds[0]), 1e-6), float(bounds[1])]
    if limit := given.get("Plim", [0])[0]:
        model["depensation_below"] = rounded(limit)
    if given.get("add.catch.CV", [1])[0]:
        errors = np.resize(given.get("CV.C", given.get("catch.cv", 0.0)), len(years))
        model |= {} if np.ptp(errors) else {"catch_log_sd": float(errors[0])}
        stock.catch_errors = dict(zip(years, errors.tolist(), strict=True)) if np.ptp(errors) else {}
    return model


def _projections(given: RList, last_year: int, stock: ForeignStock) -> dict[str, object]:
    """JABBA's matrix has a column for each TAC, which begins with the interim catches."""
    catches = np.reshape(given.get("TAC"), (int(given.get("nTAC")[0]), -1))
    interim = int(given.get("TAC.implementation", [last_year + 1])[0]) - last_year - 1
    options = list(dict.fromkeys(map(rounded, catches[:, -1])))
    if not 0 <= interim <= 5 or len(options) > 12:
        stock.note_lost(
            ["projection"], "we take up to 12 TACs and 5 interim years, so state them under projections"
        )
        return {}
    before = {"interim": {"series": list(map(rounded, catches[0, :interim]))}} if interim else {}
    return {"catch_options": options, "years": min(max(catches.shape[1] - interim, 2), 100), **before}


def _answer(found: RList, year: int) -> dict[str, object]:
    """Medians, with the status at the start of the last year."""
    kobe, points = found.get("kobe", RList()), found.get("refpts", RList())
    held = {"b_ratio": kobe.get("stock"), "f_ratio": kobe.get("harvest")}
    held |= {ours: points.get(key, [])[:1] for ours, key in (("MSY", "msy"), ("K", "k"))}
    answer = {name: rounded(np.median(own)) for name, own in held.items() if own is not None and len(own)}
    return {"year": year, "biomass_at": "start", **answer} if answer else {}


def _name_the_rest(given: RList, stock: ForeignStock) -> None:
    q_bounds = tuple(given.get("q_bounds", _USUAL_Q_BOUNDS))
    on_another_scale = {
        "K_bounds": tuple(given.get("K_bounds", _USUAL_K_BOUNDS)) != _USUAL_K_BOUNDS,
        "q_bounds": not np.allclose(q_bounds, _USUAL_Q_BOUNDS, atol=1e-29),
        "q1.prior": tuple(given.get("q1.pr", q_bounds)) != q_bounds,
    }
    effect = "we take it in the data's units, as it was stated, where JABBA 2.3.5 takes it in units of the mean catch"
    stock.note_lost(
        [f"the scale of {key}" for key, is_stated in on_another_scale.items() if is_stated], effect
    )
    for key, value in given:
        if key in _LOST_UNLESS:
            usual, effect = _LOST_UNLESS[key]
            is_idle = key == "catch.error" and not given.get("add.catch.CV", [1])[0]
            stock.note_lost([] if is_idle or value is None or value[0] == usual else [key], effect)
        elif value is not None and key not in f"{_CARRIED} {_CHANGING_NOTHING}".split():
            stock.note_lost([key or "(no name)"], "JABBA 2.3.5 has no such setting, but another version may")


def _stock(path: Path, found: RList) -> ForeignStock:
    series = found.get("inputseries") or found.get("data")
    given = RList([*found.get("jagsdata", []), *found.get("settings")])
    years = [int(year) for year in series.get("catch")[0][1]]
    unit = recognise(given.get("catch.metric", [""])[0])
    stock = ForeignStock(
        f"JABBA's object in {path.name}", tool="JABBA", unit=unit, answer=_answer(found, years[-1])
    )
    stock.fleets["catch"] = {
        year: float(one) for year, one in zip(years, given.get("TC"), strict=True) if one >= 0
    }
    if not given.get("CatchOnly", [0])[0]:  # its one index is then a dummy
        _add_indices(given, series.get("cpue"), years, stock)
    _add_priors(given, years, stock)
    stock.settings = {"model": _model(given, years, stock), "status": {"biomass_at": "start"}}
    if given.get("projection", [0])[0]:
        stock.settings["projections"] = _projections(given, years[-1], stock)
    _name_the_rest(given, stock)
    return stock


def from_jabba_object(path: Path, found: RList) -> ForeignStock:
    try:
        return _stock(path, found)
    except (AttributeError, IndexError, TypeError, ValueError) as error:
        problem = "this is not whole, or is from a version of JABBA that we do not know (2.3 is known)."
        raise InputError(path, "", f"{problem} Import its catch, cpue and se files.") from error
