"""The priors and the fixed parameters in SPiCT's input list, with its defaults where the list is silent."""

import math
from typing import Any

import numpy as np

from pandalus.new_stock.foreign import ForeignStock, lognormal, rounded
from pandalus.new_stock.r_file import RList
from pandalus.new_stock.spict_list import Grid, each, first, number, numbers

Prior = tuple[Any, str]
"""With a comment on where it came from."""
_NONE = "SPiCT has no prior on it"
_DEFAULTS = {"logn": 2.0, "logalpha": 1.0, "logbeta": 1.0}
"""The medians of those that SPiCT gives a prior with a log sd of 2, unless it is switched off."""
_STEADYING = {"logn": 2.0, "logalpha": 1.0, "logbeta": 1.0, "logbkfrac": 0.8, "logsde": 0.4, "logF": 0.8}
"""The same, for the log sd of 10 that `stabilise` gives where there is no other prior."""
_FLAT_SD = 100
_FIRST_VALUES = {"logn": 2.0, "logitpp": 19.0, "logp1robfac": 14.0} | {f"logsd{one}": 0.2 for one in "bfcie"}
_FIXABLE = (*_FIRST_VALUES, "logK", "logm", "logq", "logqf")
_OF_OTHER_MODELS = (
    "mu", "logsdm", "logpsi", "logmre", "logsdu", "logu", "loglambda", "logdelta", "logeta", "SARvec", "logitSARphi", "logSdSAR",
)  # fmt: skip
"""These act only with a setting that is named itself if it is lost."""
_NO_PARAMETERS = ("logalpha", "logbeta", "logbkfrac", "gamma")
_OF_STATES = {"logBBmsy": "b_ratio", "logFFmsy": "f_ratio", "logB": "biomass", "logF": "fishing_mortality"}
_ANY_SD = {"log_uniform": [1e-4, 30]}


def _switched_on(prior: object, key: str) -> np.ndarray | None:
    """Its mean and sd, and for a state its time and any step."""
    if not isinstance(prior, np.ndarray):
        return None
    is_of_state = key in _OF_STATES
    whole = np.insert(np.asarray(prior), 2, 1) if len(prior) == 2 + is_of_state else np.asarray(prior)
    is_on = len(whole) in ((4, 5) if is_of_state else (3,)) and whole[2] == 1 and whole[1] > 0
    return np.delete(whole, 2) if is_on and np.isfinite(whole).all() else None


def _is_blank_but_on(prior: object) -> bool:
    return isinstance(prior, np.ndarray) and bool(
        np.isnan(prior[:2]).any() and np.append(prior[2:], 1)[0] == 1
    )


def _phases(inputs: RList) -> dict[str, float]:
    """-1 for a phase that never comes, as is so of one beyond the number of phases."""
    stated = each(inputs.get("phases"))
    single = {
        "logm" if key == "logr" else key: own[0]
        for key in stated.names
        if len(own := numbers(stated, key)) == 1
    }
    count = len({1, *(phase for phase in single.values() if phase > 0)})
    return {key: -1 if phase > count else phase for key, phase in single.items()}


def fixed_by_phase(inputs: RList) -> list[str]:
    return [key for key, phase in _phases(inputs).items() if phase == -1]


def in_later_phases(inputs: RList) -> list[str]:
    return [key for key, phase in _phases(inputs).items() if phase > 1]


class _Priors:
    def __init__(self, inputs: RList, stock: ForeignStock) -> None:
        self._inputs, self._stock, self.fixed = inputs, stock, fixed_by_phase(inputs)
        self.stated, self._ini, self.read = each(inputs.get("priors")), each(inputs.get("ini")), set[str]()

    def on(self, key: str, at: int = 0) -> np.ndarray | None:
        self.read.add(key)
        listed = each(self.stated.get(key))
        return _switched_on(listed[min(at, len(listed) - 1)][1], key) if listed else None

    def _first_value(self, key: str, at: int) -> float | None:
        if len(stated := numbers(self._ini, key)):
            return math.exp(np.clip(stated[min(at, len(stated) - 1)], -200, 200))
        if key == "logK":
            return 4 * np.nanmax(numbers(self._inputs, "obsC"))
        if key == "logq":
            return np.nanmax(each(self._inputs.get("obsI"))[0][1]) / (self._first_value("logK", 0) or 1)
        return _FIRST_VALUES.get(key)

    def steadying(self, key: str) -> Prior:
        if first(self._inputs, "stabilise", 1) == 1:
            return lognormal(_STEADYING[key], 10), "SPiCT's steadying prior"
        return lognormal(_STEADYING[key], _FLAT_SD), "as good as flat, since stabilise is off"

    def of(self, key: str, at: int = 0) -> Prior | None:
        stated = self.on(key, at)
        if key in self.fixed and key in _FIXABLE:
            if value := self._first_value(key, at):
                return rounded(value, 10), f"fixed by phases${key}"
            self._stock.note_lost(
                [f"phases${key}"], f"it is estimated here, since ini${key} does not say at what it was fixed"
            )
        if stated is not None:
            return lognormal(math.exp(np.clip(stated[0], -200, 200)), stated[1]), f"priors${key}"
        if key in _DEFAULTS and self.stated.get(key) is None:
            return lognormal(_DEFAULTS[key], 2), "SPiCT's default"
        return self.steadying(key) if key in _STEADYING else None

    def of_sd(self, key: str, at: int = 0) -> Prior:
        prior, origin = self.of(key, at) or (_ANY_SD, _NONE)
        return {"of_sd": prior}, origin

    def without_an_index(self) -> Prior:
        """SPiCT then fixes the sd of an index that is not there, so the prior on alpha is one on the process sd."""
        own, alpha = self.of("logsdb"), (self.of("logalpha") or self.steadying("logalpha"))[0]
        if _is_fixed(own):
            return self.of_sd("logsdb")
        implied = alpha | {"median": (self._first_value("logsdi", 0) or 1) / alpha["median"]}
        logs, weights = np.transpose(
            [(math.log(one["median"]), one["log_sd"] ** -2) for one in (implied, *(own or ())[:1])]
        )
        joint = lognormal(math.exp(np.average(logs, weights=weights)), weights.sum() ** -0.5)
        return {"of_sd": joint}, "priors$logalpha, with no index" + ", and priors$logsdb" * bool(own)


def _is_fixed(prior: Prior | None) -> bool:
    return bool(prior and isinstance(prior[0], float))


def _scale(priors: _Priors, peak: float) -> dict[str, Prior]:
    """Two of K, MSY and r have the priors, and a third is a further one. MSY is what SPiCT calls m."""
    found = {ours: own for ours in ("r", "K", "MSY") if (own := priors.of(f"log{ours.replace('MSY', 'm')}"))}
    further: dict[str, object] = {}
    if len(found) == 3:
        third = "r" if _is_fixed(found["MSY"]) else "MSY"
        further[third] = found.pop(third)[0]
    elif found.keys() == {"r", "MSY"}:
        msy, origin = found.pop("MSY")
        found["K"] = {"from_msy": msy}, origin
    found.setdefault("K", ({"log_uniform": [rounded(peak * one, 1) for one in (0.01, 1e7)]}, _NONE))
    if len(found) == 1:
        found["r"] = {"log_uniform": [1e-6, 1000]}, _NONE
    gamma, ratio = priors.on("logngamma"), priors.on("BmsyB0")
    if gamma is not None and "logn" not in priors.fixed:
        further["log_m"] = f"dgamma({gamma[0]:.6g}, {gamma[1]:.6g})"
    if ratio is not None and "logn" not in priors.fixed:
        further["Bmsy_over_K"] = {"mean": rounded(ratio[0]), "sd": rounded(ratio[1])}
    return found | ({"further": (further, "SPiCT's other priors on the curve")} if further else {})


def _of_states(priors: _Priors, stock: ForeignStock, grid: Grid) -> dict[str, Prior]:
    found = {"first_f": priors.steadying("logF")}
    for key, ours in _OF_STATES.items():
        if (stated := priors.on(key)) is None:
            continue
        mean, sd, time, *step = stated
        if not (step[0] > 0 if step else grid.holds(time)):
            stock.notes.append(
                f"the time of priors${key} is not one of SPiCT's steps, so it ignores that prior, and so do we."
            )
            continue
        if (when := grid.of_step(step[0] - 1) if step else grid.at_or_after(time)) > max(
            stock.fleets["catch"]
        ) + 1:
            stock.note_lost(
                [f"priors${key}"],
                "it is for a time after the last catch, so the last years are less well known",
            )
            continue
        is_twice = key == "logFFmsy"
        origin = f"priors${key}" + ", which SPiCT counts twice" * is_twice
        found[ours] = {when: lognormal(math.exp(np.clip(mean, -200, 200)), sd / 2 ** (is_twice / 2))}, origin
        if key == "logF":
            found["first_f"] = lognormal(_STEADYING[key], _FLAT_SD), "as good as flat, beside priors$logF"
    return found


def _add_to_indices(priors: _Priors, inputs: RList, stock: ForeignStock, groups: list[list[str]]) -> None:
    owners, peak = dict[tuple[str, int], str](), max(stock.fleets["catch"].values())
    is_one_sd = first(inputs, "onealpha", first(inputs, "onesdi", 0))
    usual = {"q": np.arange(len(groups)), "sdi": np.arange(len(groups)) * (not is_one_sd)}
    maps = {key: np.append(numbers(inputs, f"map{key}") - 1, own) for key, own in usual.items()}
    for at, name in ((at, name) for at, names in enumerate(groups) for name in names):
        index = stock.indices[name]
        level = float(np.median(list(index.values.values()))) / peak
        wide = {"log_uniform": [rounded(level * one, 1) for one in (1e-9, 1e4)]}
        places = {key: int(own[at]) for key, own in maps.items()}
        for key, ours in (("q", "q"), ("sdi", "precision")):
            if (owner := owners.setdefault((key, places[key]), name)) != name:
                index.settings[f"same_{ours}_as"] = owner
            else:
                own = priors.of_sd("logsdi", places[key]) if key == "sdi" else priors.of("logq", places[key])
                index.settings[ours] = own[0] if own else wide
        if len(flags := numbers(inputs, "robflagi")) and flags[places["sdi"] % len(flags)] == 1:
            index.settings["errors"] = "mixture"
    if effort := stock.indices.get("effort"):
        q = priors.of("logqf") or ({"log_uniform": [1e-18, 1e8]}, _NONE)
        effort.settings |= {"q": q[0], "precision": priors.of_sd("logsde")[0]}
        effort.settings |= {"errors": "mixture"} if number(inputs, "robflage", 0) == 1 else {}


def _of_outliers(priors: _Priors) -> dict[str, Prior]:
    odds, excess = priors.of("logitpp"), priors.of("logp1robfac")
    return {
        "outlier_odds": (rounded(1 / odds[0]), odds[1]) if odds else ({"log_uniform": [1e-6, 1e4]}, _NONE),
        "outlier_excess": excess or ({"log_uniform": [1e-4, 1e4]}, _NONE),
    }


def _name_the_rest(priors: _Priors, inputs: RList, stock: ForeignStock) -> None:
    idle = ("logq", "logsdi", "logqf", "logsde", *_OF_OTHER_MODELS)  # without the series that they are for
    for key, stated in priors.stated:
        if key not in (*priors.read, *idle) and any(
            _switched_on(one, key) is not None for _, one in each(stated)
        ):
            stock.note_lost(
                [f"priors${key}"],
                "SPiCT 1.3.9 ignores this prior, and so do we, but another version may use it",
            )
        elif any(_is_blank_but_on(one) for _, one in each(stated)):
            stock.note_lost([f"priors${key}"], "it holds NA, so it was left out")
    for key in priors.fixed:
        if key in _NO_PARAMETERS:
            stock.notes.append(f"phases${key} fixes nothing in SPiCT, and so nothing here.")
        elif key not in (*_FIXABLE, *_OF_OTHER_MODELS, "logphi"):
            stock.note_lost([f"phases${key}"], "it is estimated here")
    stock.note_lost(
        [f"phases${key}" for key in in_later_phases(inputs)],
        "all is estimated at once here, and after a fit in phases SPiCT 1.3.9 can mix up its parameters in a scenario "
        "or a TAC, so its catches may be wrong",
    )
    known = (*_FIXABLE, *_OF_OTHER_MODELS, *_NO_PARAMETERS, "logr", "logphi", "logF", "logB")
    for block in ("ini", "phases"):
        unknown = (f"{block}${key}" for key in each(inputs.get(block)).names if key not in known)
        stock.note_lost(list(unknown), "SPiCT 1.3.9 has no such parameter, but another version may")
    if "logsdf" in priors.fixed and len(set(numbers(each(inputs.get("ini")), "logsdf"))) > 1:
        stock.note_lost(["ini$logsdf"], "the first of its values holds for all years")


def add_priors(inputs: RList, stock: ForeignStock, groups: list[list[str]], grid: Grid) -> None:
    """`groups` has the series that each of SPiCT's indices became."""
    priors = _Priors(inputs, stock)
    stock.priors = _scale(priors, max(stock.fleets["catch"].values()))
    plain = {"logbkfrac": "B0_over_K", "logn": "m", "logbeta": "beta"} | (
        {"logalpha": "alpha"} if any(groups) else {}
    )
    stock.priors |= {ours: own for key, ours in plain.items() if (own := priors.of(key))}
    sds = {"logsdb": "process_precision", "logsdf": "f_precision", "logsdc": "catch_precision"}
    stock.priors |= {ours: priors.of_sd(key) for key, ours in sds.items()} | _of_states(priors, stock, grid)
    _add_to_indices(priors, inputs, stock, groups)
    if number(inputs, "robflagc", 0) == 1:
        stock.block("catches")["errors"] = "mixture"
    if any(
        "errors" in own for own in (stock.block("catches"), *(one.settings for one in stock.indices.values()))
    ):
        stock.priors |= _of_outliers(priors)
    if not each(inputs.get("obsI")):
        stock.priors["process_precision"] = priors.without_an_index()
    priors.read.add("logalpha")
    _name_the_rest(priors, inputs, stock)
