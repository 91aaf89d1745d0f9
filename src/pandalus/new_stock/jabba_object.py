"""What JABBA's `build_jabba` or `fit_jabba` returns: its data, priors and settings."""

from pathlib import Path
from typing import Any

import numpy as np

from pandalus.config.units import recognise
from pandalus.errors import InputError
from pandalus.new_stock.foreign import ForeignIndex, ForeignStock
from pandalus.new_stock.r_file import RList

_LOST = {
    "Auxiliary": "auxiliary",
    "CatchOnly": "CatchOnly",
    "Plim": "Plim",
    "proc.dyn": "proc.dyn",
    "projection": "projection",
}


def _lognormal(prior: np.ndarray) -> dict[str, float]:
    return {"median": float(f"{prior[0]:.6g}"), "log_sd": float(f"{prior[1]:.6g}")}


def _add_indices(given: RList, cpue: RList, years: list[int], stock: ForeignStock) -> None:
    values, variances = (np.reshape(given.get(key), (-1, len(years))) for key in ("I", "SE2"))
    owners: dict[tuple[str, float], str] = {}
    for at, name in enumerate(cpue.names[1:]):
        seen = [
            (year, float(one), float(own))
            for year, one, own in zip(years, values[at], variances[at], strict=True)
            if one > 0
        ]
        if not seen:
            continue
        index = stock.indices[name] = ForeignIndex({year: one for year, one, _ in seen})
        if any(own > 0 for *_, own in seen):
            index.errors = {year: round(own**0.5, 6) for year, _, own in seen}
        estimated = "dgamma(0.001, 0.001)" if given.get("sigma.est", [1])[0] else None
        for key, ours, prior in (
            ("sets.q", "q", f"dunif(0, {given.get('q_bounds', [0, 1000])[1]:g})"),
            ("sets.var", "precision", estimated),
        ):
            owner = owners.setdefault((key, given.get(key)[at]), name)
            index.settings |= {ours: prior} if owner == name or not prior else {f"same_{ours}_as": owner}


def _add_priors(given: RList, years: list[int], stock: ForeignStock) -> list[str]:
    """Returns those that could not be carried."""
    psi, shape, (a, b) = given.get("psi.pr"), given.get("mu.m", [2.0])[0], given.get("igamma")
    kind, highest = given.get("model.type", ["Schaefer"])[0], given.get("sigmaproc_bound", [1e3])[0]
    m: Any = {"Schaefer": 2, "Fox": 1}.get(kind, float(f"{shape:.6g}"))
    is_estimated = given.get("sigma.proc", [1])[0]
    process = (
        f"dgamma({a:g}, {b:g}) T({highest**-2:.6g}, )"
        if is_estimated
        else {"of_sd": float(given.get("sigma.fixed")[0]) or 0.01}
    )
    is_beta = given.get("psi.dist", [""])[0] == "beta"
    if kind == "Pella_m":
        m = _lognormal(np.array([m, given.get("m.CV", [0.3])[0]]))
    stock.priors = {
        "r": (_lognormal(given.get("r.pr")), "r.prior"),
        "K": (_lognormal(given.get("K.pr")), "K.prior"),
        "B0_over_K": (f"dbeta({psi[0]:.6g}, {psi[1]:.6g})" if is_beta else _lognormal(psi), "psi.prior"),
        "m": (m, f"model.type {kind}"),
        "process_precision": (process, "igamma and sigmaproc_bound" if is_estimated else "sigma.proc"),
    }
    lost = [name for key, name in _LOST.items() if given.get(key, [0])[0]]
    lost += ["q1.dist"] * (given.get("q1.dist", ["range"])[0] != "range")
    return lost + ["b.prior"] * bool(np.any(given.get("b.yr", 0)))


def _stock(path: Path, found: RList) -> ForeignStock:
    series = found.get("inputseries") or found.get("data")
    given = RList([*found.get("jagsdata", []), *found.get("settings")])
    years = [int(year) for year in series.get("catch")[0][1]]
    unit = recognise(given.get("catch.metric", [""])[0])
    stock = ForeignStock(f"JABBA's object in {path.name}", tool="JABBA", unit=unit)
    stock.fleets["catch"] = {
        year: float(one) for year, one in zip(years, given.get("TC"), strict=True) if one >= 0
    }
    _add_indices(given, series.get("cpue"), years, stock)
    lost = _add_priors(given, years, stock)
    errors = np.resize(given.get("CV.C", given.get("catch.cv", 0.0)), len(years))
    first_random = 0 if given.get("proc.dev.all", [1])[0] else int(given.get("stI", [1])[0]) - 1
    model: dict[str, object] = {"process_error_from": years[first_random]}
    if (bounds := given.get("P_bound")) is not None:
        model["soft_bounds"] = [max(float(bounds[0]), 1e-6), float(bounds[1])]
    if given.get("add.catch.CV", [1])[0]:
        model |= {} if np.ptp(errors) else {"catch_log_sd": float(errors[0])}
        stock.catch_errors = dict(zip(years, errors.tolist(), strict=True)) if np.ptp(errors) else {}
        lost += ["catch.error"] * (given.get("catch.error", ["random"])[0] != "random")
    stock.settings = {"model": model, "status": {"biomass_at": "start"}}
    stock.note_lost(lost)
    return stock


def from_jabba_object(path: Path, found: RList) -> ForeignStock:
    try:
        return _stock(path, found)
    except (AttributeError, IndexError, TypeError, ValueError) as error:
        problem = "this is not whole, or is from a version of JABBA that we do not know (2.3 is known)."
        raise InputError(path, "", f"{problem} Import its catch, cpue and se files.") from error
