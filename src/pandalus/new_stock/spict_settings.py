"""The priors and settings in SPiCT's input list, with its defaults where the list is silent."""

import math
from typing import Any

import numpy as np

from pandalus.config.units import recognise
from pandalus.new_stock.foreign import ForeignStock
from pandalus.new_stock.r_file import RList

_DEFAULTS = {"logn": (2.0, 2.0), "logalpha": (1.0, 2.0), "logbeta": (1.0, 2.0)}
_STEADYING = {"logn": 2.0, "logalpha": 1.0, "logbeta": 1.0, "logbkfrac": 0.8}
"""Where these have no prior, SPiCT gives them one with a log sd of 10."""
_OURS = {
    "logr": "r",
    "logK": "K",
    "logbkfrac": "B0_over_K",
    "logn": "m",
    "logalpha": "alpha",
    "logbeta": "beta",
}
_SDS = {"logsdb": "process_precision", "logsdf": "f_precision", "logsdc": "catch_precision"}
_ANY_SD = {"of_sd": {"log_uniform": [1e-4, 10]}}
_CARRIED = {
    *(f"{key}{letter}" for key in ("obs", "time", "stdevfac") for letter in "CIE"), "dtc", "dte", "priors", "ini", "phases",
    "dteuler", "maninterval", "maneval", "manstart", "msytype", "mapq", "mapsdi", "robflagc", "robflagi", "robflage",
    "catchunit", "nseasons", "timepredc", "timepredi", "dtpredc",
}  # fmt: skip
_HARMLESS = ("optim", "report", "get", "do.sd", "bias.", "scriptname", "aspic", "osar", "sim")
_USUAL: dict[str, tuple[object, ...]] = {
    "timevaryinggrowth": (0,), "logmcovflag": (0,), "seasontype": (0, 1), "effortmodel": ("RW",), "efforttype": (1,),
    "ffac": (1,), "fcon": (0,), "stabilise": (1,), "eulertype": ("hard",), "nspinup": (0,), "splineorder": (2, 3),
    "MSYregime": (1, "1"), "onealpha": (0,), "onesdi": (0,), "cfac": (1,),
}  # fmt: skip
"""The values at which these options change nothing."""


def each(given: object) -> RList:
    """SPiCT takes one vector, or a list of them."""
    return given if isinstance(given, RList) else RList([] if given is None else [("", given)])


def _is_vector(given: object) -> bool:
    return isinstance(given, np.ndarray | list) and not isinstance(given, RList)


def _first(inputs: RList, key: str, default: Any = None) -> Any:
    given = inputs.get(key)
    return given[0] if _is_vector(given) and len(given) else default


def _is_on(prior: object) -> bool:
    if not isinstance(prior, np.ndarray) or len(prior) < 2:
        return False
    return bool(np.isfinite(prior[:2]).all() and (len(prior) == 2 or prior[2] == 1))


class _Priors:
    def __init__(self, inputs: RList) -> None:
        self._stated, self._ini, self._phases = (each(inputs.get(key)) for key in ("priors", "ini", "phases"))
        self._used = set[str]()

    def _pick(self, key: str, at: int) -> Any:
        self._used.add(key)
        listed = each(self._stated.get(key))
        return listed[min(at, len(listed) - 1)][1] if listed else None

    def of(self, key: str, at: int = 0) -> tuple[object, str] | None:
        """With a comment on where it came from."""
        stated, start = self._pick(key, at), self._ini.get(key)
        if _first(self._phases, key, 1) < 0 and isinstance(start, np.ndarray) and len(start):
            return float(f"{math.exp(start[min(at, len(start) - 1)]):.10g}"), f"fixed by phases${key}"
        if _is_on(stated):
            median = float(f"{math.exp(stated[0]):.6g}")
            return {"median": median, "log_sd": float(stated[1])}, f"priors${key}"
        if stated is None and key in _DEFAULTS:
            return dict(zip(("median", "log_sd"), _DEFAULTS[key], strict=True)), "SPiCT's default"
        if key in _STEADYING:
            return {"median": _STEADYING[key], "log_sd": 10}, "SPiCT's steadying prior"
        return None

    def of_sd(self, key: str, at: int = 0) -> tuple[object, str]:
        if own := self.of(key, at):
            return {"of_sd": own[0]}, own[1]
        # SPiCT takes this density without its Jacobian, which lowers the shape by one.
        if _is_on(gamma := self._pick(name := f"i{key[3:]}2gamma", at)) and gamma[0] > 1:
            return f"dgamma({gamma[0] - 1:.6g}, {gamma[1]:.6g})", f"priors${name}"
        return _ANY_SD, "SPiCT has no prior on it"

    def unused(self) -> list[str]:
        on = (name for name, prior in self._stated if any(_is_on(one) for _, one in each(prior)))
        return [f"priors${name}" for name in on if name not in self._used]


def _add_priors(inputs: RList, stock: ForeignStock, groups: list[list[str]]) -> list[str]:
    """Returns those that could not be carried."""
    priors, peak, none = _Priors(inputs), max(stock.fleets["catch"].values()), "SPiCT has no prior on it"
    stock.priors = {ours: own for key, ours in _OURS.items() if (own := priors.of(key))}
    if not {"r", "K"} <= stock.priors.keys() and (msy := priors.of("logm")):
        stock.priors |= {"K": ({"from_msy": msy[0]}, msy[1])} if "r" in stock.priors else {"MSY": msy}
    stock.priors.setdefault("K", ({"log_uniform": [float(f"{peak * one:.1g}") for one in (0.01, 1e5)]}, none))
    if "MSY" not in stock.priors:
        stock.priors.setdefault("r", ({"log_uniform": [1e-4, 100]}, none))
    stock.priors |= {ours: priors.of_sd(key) for key, ours in _SDS.items()}
    owners: dict[tuple[str, float], str] = {}
    for at, name in ((at, name) for at, names in enumerate(groups) for name in names):
        index = stock.indices[name]
        level = float(np.median(list(index.values.values()))) / peak
        wide = {"log_uniform": [float(f"{level * one:.1g}") for one in (1e-7, 1e4)]}
        for key, ours in (("q", "q"), ("sdi", "precision")):
            shared = inputs.get(f"map{key}")
            number = int(shared[at]) - 1 if isinstance(shared, np.ndarray) and at < len(shared) else at
            if (owner := owners.setdefault((key, number), name)) != name:
                index.settings[f"same_{ours}_as"] = owner
            else:
                own = priors.of_sd("logsdi", number) if key == "sdi" else priors.of("logq", number)
                index.settings[ours] = own[0] if own else wide
    if effort := stock.indices.get("effort"):
        effort.settings |= {"q": {"log_uniform": [1e-14, 1e8]}, "precision": priors.of_sd("logsde")[0]}
    return priors.unused()


def _projections(inputs: RList, stock: ForeignStock, start: float) -> list[str]:
    last, interval = max(stock.fleets["catch"]), inputs.get("maninterval")
    begins = _first(inputs, "maninterval", _first(inputs, "manstart"))
    if begins is None or not math.isfinite(begins):
        stock.notes.append(
            "the list has no maninterval, so the advice is for the year after one interim year."
        )
        return []
    year, share = divmod(begins - start + 1e-6, 1)
    seen = max(max(index.values) for index in stock.indices.values())
    if not max(last, seen) < year <= last + 6:
        return ["maninterval"]
    projections: dict[str, object] = {"interim": "none"}
    if year > last + 1:
        projections = {"interim": {"f_current": 1}, "interim_years": int(year) - last - 1}
    if share > 0.04:
        projections["start_month"] = min(round(12 * share) + 1, 12)
    stock.settings["projections"] = projections
    is_a_year = not isinstance(interval, np.ndarray) or abs(np.ptp(interval) - 1) < 0.01
    return [] if is_a_year else ["the length of maninterval"]


def add_settings(inputs: RList, stock: ForeignStock, groups: list[list[str]], start: float) -> None:
    """`groups` has the series that each of its indices became, and `start` is that of the fishing year."""
    dt = _first(inputs, "dteuler", 1 / 16)
    steps = min(max(round(1 / dt), 1), 48) if isinstance(dt, float) and dt > 0 else 16
    steps = math.ceil(steps / stock.seasons) * stock.seasons
    model = {"steps": steps, "stochastic_msy": _first(inputs, "msytype") != "d"}
    stock.settings |= {
        "model": model | ({"target_f": "start"} if stock.seasonal_catch else {}),
        "sampling": {"engine": "laplace", "draws": 2000},
        "retrospective": {"years": 5},
        "advice": {"framework": "ices"},
    }
    stock.unit = recognise(str(_first(inputs, "catchunit", "")))
    lost = [*_add_priors(inputs, stock, groups), *_projections(inputs, stock, start)]
    flags = np.resize(inputs.get("robflagi", 0), len(groups))
    heavy = [name for names, flag in zip(groups, flags, strict=True) if flag for name in names]
    for name in [*heavy, *["effort"] * bool(_first(inputs, "robflage") and "effort" in stock.indices)]:
        stock.indices[name].settings["errors"] = "student_t"
    if _first(inputs, "robflagc"):
        stock.settings["catches"] = {**stock.settings.get("catches", {}), "errors": "student_t"}  # type: ignore[dict-item]
    if heavy or _first(inputs, "robflagc"):
        stock.notes.append(
            "SPiCT's robust errors are a mixture of two normals. Student's t stands in for them."
        )
    is_checked = "nobsC" in inputs.names  # check.inp has filled in a hundred keys that the user never set
    for key, value in inputs:
        if key in _USUAL:
            if not (_is_vector(value) and all(one in _USUAL[key] for one in value)):
                lost.append(key)
        elif not (is_checked or key in _CARRIED or key.startswith(_HARMLESS) or value is None):
            lost.append(key)
    if _first(inputs, "nseasons", stock.seasons) not in (stock.seasons, *[1] * (stock.seasons == 1)):
        lost.append("nseasons")
    stock.note_lost(lost)
