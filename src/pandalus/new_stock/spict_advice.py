"""The management period of SPiCT's input list, and the scenarios and the answer of a whole fit."""

import math
from typing import Any

import numpy as np
from scipy import special

from pandalus.new_stock.foreign import ForeignStock, rounded
from pandalus.new_stock.r_file import Named, RList
from pandalus.new_stock.spict_list import Grid, each, number, numbers
from pandalus.new_stock.spict_priors import in_later_phases

Keys = dict[str, Any]
_ICES = {
    "basis": "msy_rule", "percentile": 0.35, "b_percentile": 0.5, "f_percentile": 0.5, "closes_below": 0.3, "full_above": 0.5,
}  # fmt: skip
_NO_TRIGGER, _MOST_SCENARIOS, _MOST_INTERIM_YEARS = 1e-6, 20, 5


def _reported(fit: RList, name: str, part: str = "value") -> np.ndarray:
    return own.called(name) if isinstance(own := fit.get(part), Named) else np.zeros(0)


def _scenarios(fit: RList) -> dict[str, RList]:
    held = (
        ("".join(filter(str.isprintable, label))[:60].strip() or f"scenario {at}", one)
        for at, (label, one) in enumerate(each(fit.get("man")), 1)
    )
    return {label: one for label, one in held if isinstance(one, RList)}


def _inputs(scenario: RList) -> RList:
    return each(scenario.get("inp"))


def _catch(scenario: RList) -> float | None:
    own = np.concatenate([np.exp(_reported(scenario, "logCp")), numbers(scenario, "Cp")])
    return rounded(own[0]) if len(own) and np.isfinite(own[0]) else None


def _estimate(scenario: RList, name: str, share: float = 0.5) -> float:
    """A percentile of a reported logarithm, or NaN."""
    values, sds = scenario.get("value"), numbers(scenario, "sd")
    if not isinstance(values, Named) or name not in values.names:
        return math.nan
    at = values.names.index(name)
    sd = sds[at] if len(sds) == len(values) else math.nan
    return float(values[at] + (share != 0.5 and special.ndtri(share) * sd))


def _breaks_its_rule(scenario: RList, shares: Keys, lower: float, trigger: float, limit: float) -> bool:
    """SPiCT records a rule's arguments, but no stated catch or F. Those show in an F that the rule cannot give."""

    def lowering(name: str, share: str) -> float:
        return np.exp(_estimate(scenario, name, shares[share]) - _estimate(scenario, name))

    inputs, f = _inputs(scenario), np.exp(_estimate(scenario, "logFmFmsy"))
    is_plain = not (trigger or limit or {*shares.values()} - {0.5})
    if _is_safeguarded(inputs) or _looks_ahead(inputs):
        return bool(f > 1.01)
    if not is_plain and in_later_phases(inputs):
        return False  # SPiCT's own F is then off its target
    b = np.exp(_estimate(scenario, "logBmBmsy", shares["b_percentile"]))
    most = lowering("logFmFmsynotS", "f_percentile") if shares["f_percentile"] != 0.5 else 1
    most *= np.clip((b - lower) / (trigger - lower), 0, 1) if trigger > lower else 1
    most *= not b < limit
    # F falls by more than the catch does, and at a high F by several times as much.
    least = most * (lowering("logCp", "percentile") ** 4 if shares["percentile"] != 0.5 else 1)
    if (shares["percentile"], trigger, limit) == (
        _ICES["percentile"],
        _ICES["full_above"],
        _ICES["closes_below"],
    ):
        least = 0  # if that guess were wrong, their advice would not be set beside ours
    slack = 0.01 if is_plain else 0.05
    return bool(f > most + slack or f < least - slack)


def _keys(scenario: RList) -> Keys:
    """Those of `advice` that give this scenario, or else its catch or its F."""
    inputs = _inputs(scenario)
    factors, fractiles = each(inputs.get("manfacs")), each(inputs.get("manFractiles"))
    shares = {
        ours: number(fractiles, key, 0.5)
        for ours, key in (("percentile", "catch"), ("b_percentile", "bbmsy"), ("f_percentile", "ffmsy"))
    }
    *lower, trigger = np.sort(np.nan_to_num(numbers(inputs, "manBreakpointB"))[:2]).tolist() or [0]
    limit = number(inputs, "manLimitB", 0)
    if (factor := number(factors, "ffac", -1)) >= 0 and shares["percentile"] == 0.5:
        return {"f_current": rounded(factor)}
    is_stated = _breaks_its_rule(scenario, shares, sum(lower), trigger, limit)
    if (is_stated or factor >= 0 or number(factors, "cfac", -1) >= 0) and (
        catch := _catch(scenario)
    ) is not None:
        return {"catch": catch}
    if any(lower):
        return {"basis": "ramp", **shares, "closes_below": rounded(lower[0]), "full_above": rounded(trigger)}
    corners = {"closes_below": rounded(limit), "full_above": rounded(max(trigger, limit, _NO_TRIGGER))}
    return {"basis": "msy_rule", **shares, **corners}


def _is_safeguarded(inputs: RList) -> bool:
    return bool(number(each(inputs.get("manSafeguardB")), "limitB", 0))


def _looks_ahead(inputs: RList) -> bool:
    return bool(number(inputs, "manEvalBreakpointB", 0) or number(inputs, "manEvalLimitB", 0))


def _lead(fit: RList) -> str | None:
    """The scenario that the advice follows: ICES's rule, or else the first that lowers F for a low stock or for doubt."""
    rules = {label: keys for label, one in _scenarios(fit).items() if "basis" in (keys := _keys(one))}
    cautious = (
        label
        for label, keys in rules.items()
        if keys["full_above"] > _NO_TRIGGER or min(keys["percentile"], keys["f_percentile"]) < 0.5
    )
    return next((label for label, keys in rules.items() if keys == _ICES), next(cautious, None))


def _leading_inputs(fit: RList, inputs: RList) -> RList:
    scenarios = _scenarios(fit)
    return (_inputs(scenarios[_lead(fit) or next(iter(scenarios))]) if scenarios else None) or inputs


def _interval(inputs: RList) -> tuple[float, float]:
    """Its start, which is NaN if none is stated, and its length."""
    if len(stated := numbers(inputs, "maninterval")) == 2:
        return stated.min(), np.ptp(stated)
    return number(inputs, "timepredc", number(inputs, "manstart", math.nan)), number(inputs, "dtpredc", 1)


def management_start(fit: RList, inputs: RList, grid: Grid, latest: float) -> float | None:
    """In fishing years. SPiCT moves one that is before the `latest` observation to the next New Year."""
    begins = _interval(_leading_inputs(fit, inputs))[0]
    if not math.isfinite(begins):
        return None
    is_filled_in = "nobsC" in inputs.names and not {"maninterval", "manstart"} & set(
        inputs.names[: inputs.names.index("nobsC")]
    )
    if (
        is_filled_in and begins == math.ceil(latest) and not _scenarios(fit)
    ):  # by check.inp, and not by the user
        return None
    return round((begins if begins >= latest - 1e-6 else math.ceil(latest)) - grid.year_starts, 4)


def _interim_catches(scenario: RList, inputs: RList) -> list[tuple[float, float]]:
    """SPiCT adds these to a scenario's catches. Each has its time."""
    times, catches = numbers(scenario, "timeC"), numbers(scenario, "obsC")
    later = zip(times, catches, strict=False)
    return [(time, catch) for time, catch in later if time > np.nanmax(numbers(inputs, "timeC"))]


def _add_period(leading: RList, inputs: RList, stock: ForeignStock, grid: Grid, begins: float | None) -> bool:
    """False if the advice here is for another period than SPiCT's."""
    last = max(stock.fleets["catch"])
    seen = max(last, *(max(index.values) for index in stock.indices.values()))
    if begins is None:
        stock.notes.append(
            "the list states no maninterval of its own, so the advice is for the year after one interim year."
        )
        return True
    year, share = divmod(begins + 0.04, 1)
    count, month = int(year) - seen - 1 + (seen > last), int(12 * share) + 1
    if not (year > seen and count <= _MOST_INTERIM_YEARS):
        stock.block("projections").update({"interim": "none"} if year <= seen == last else {})
        stock.note_lost(
            ["maninterval"], "the advice here is for another period, so it cannot be set beside SPiCT's"
        )
        return False
    interim: object = {"f_current": 1}
    if catches := _interim_catches(leading, inputs):
        span = begins - last - 1
        interim = {"catch": rounded(sum(catch for _, catch in catches) / max(span, 1 / 12))}
        if (numbers(leading, "stdevfacC")[-len(catches) :] != 1).any():
            stock.note_lost(
                ["intermediatePeriodCatchSDFac"], "the interim catch has the same error as the others here"
            )
        stock.block("projections").update({"interim_is_observed": True} if count else {})
        if seen > last and count:
            stock.note_lost(
                ["intermediatePeriodCatch"],
                "its year has an index, so here it enters the whole fit and moves the status and the reference points, "
                "which SPiCT holds as they were"
                + "; only the last such year has its share"
                * (seen > last + 1),
            )
        elif not count or len(catches) > stock.seasons:
            effect = (
                "the catch before the advice is spread evenly"
                if count
                else "F goes on unchanged until the advice"
            )
            stock.note_lost(["intermediatePeriodCatch"], effect)
    stock.block("projections").update(
        {"interim": interim, "interim_years": count} if count else {"interim": "none"}
    )
    stock.block("projections").update({"start_month": month} if month > 1 else {})
    if (
        not count
        and month > 1
        and any(
            date > 1.1 for one in stock.indices.values() if last in one.dates for date in [one.dates[last]]
        )
    ):
        stock.note_lost(
            ["maninterval"], "a survey in the months before it informs the stock only up to the last New Year"
        )
    if not (is_a_year := abs(_interval(leading)[1] - 1) < 0.01):
        stock.note_lost(["the length of maninterval"], "the advice here is a catch for twelve months")
    return is_a_year


def _name_losses(label: str, inputs: RList, keys: Keys, stock: ForeignStock) -> None:
    limit, trigger = number(inputs, "manLimitB", 0), max(numbers(inputs, "manBreakpointB"), default=0)
    if "basis" not in keys:
        return
    if _is_safeguarded(inputs):
        stock.note_lost(
            [f"safeguardB of {label}"], "F is not lowered further for the risk, so our catch may be higher"
        )
    if _looks_ahead(inputs):
        stock.note_lost(
            [f"evalBreakpointB of {label}"],
            "our rule goes by the biomass at the period's start, and not its end",
        )
    if limit > keys["closes_below"] + 1e-5 or 0 < trigger < limit:
        stock.note_lost(
            [f"limitB of {label}"],
            "the fishery closes only at the lower breakpoint, so our catch may be higher",
        )


def _add_scenarios(fit: RList, inputs: RList, stock: ForeignStock) -> dict[str, float]:
    """Returns SPiCT's own catch for each that it holds one of."""
    scenarios, lead, leading = _scenarios(fit), _lead(fit), _leading_inputs(fit, inputs)
    own, carried = _keys(scenarios[lead]) if lead else _ICES, dict[str, Keys]()
    for label, one in scenarios.items():
        theirs, keys = _inputs(one), _keys(one)
        is_alike = np.allclose(_interval(theirs), _interval(leading), equal_nan=True)
        if not is_alike or _interim_catches(theirs, inputs) != _interim_catches(leading, inputs):
            stock.note_lost(
                [f"man${label}"], "it has another period or interim catch, so it needs a config of its own"
            )
        elif len(carried) == _MOST_SCENARIOS:
            stock.note_lost([f"man${label}"], f"a table holds {_MOST_SCENARIOS} scenarios")
        else:
            # A rule is stated whole, so that it stays the same if the user changes the advice.
            carried[label] = {"framework": "ices"} | keys if "basis" in keys else keys
            _name_losses(label, theirs, keys, stock)
    stock.block("advice").update({key: value for key, value in own.items() if value != _ICES[key]})
    if carried:
        stock.block("advice")["scenarios"] = carried
        follows = f"the scenario {lead}" if lead else "ICES's rule"
        stock.notes.append(f"the advice follows {follows}. Every scenario is under advice.scenarios.")
    return {label: catch for label in carried if (catch := _catch(scenarios[label])) is not None}


def _status(fit: RList, inputs: RList, grid: Grid, year: int) -> dict[str, Any]:
    """B/Bmsy at the end of the year, and the mean F/Fmsy in it."""
    times, biomass, fishing = numbers(inputs, "time"), _reported(fit, "logBBmsy"), _reported(fit, "logFFmsy")
    found = {"MSY": _reported(fit, "logMSY")[-1:], "K": _reported(each(fit.get("opt")), "logK", "par")}
    if len(times) == len(biomass) == len(fishing) > 0:
        start, end = np.searchsorted(times, np.array([0, 1]) + year + grid.year_starts + 1e-6) - 1
        found = {"b_ratio": biomass[end : end + 1], "f_ratio": fishing[start:end]} | found
    return {
        name: rounded(np.exp(logs).mean())
        for name, logs in found.items()
        if len(logs) and np.isfinite(logs).all()
    }


def add_advice(fit: RList, inputs: RList, stock: ForeignStock, grid: Grid, begins: float | None) -> None:
    """`fit` is empty for a bare list. `begins` is the start of its management period."""
    is_same_period = _add_period(_leading_inputs(fit, inputs), inputs, stock, grid, begins)
    catches, year = _add_scenarios(fit, inputs, stock), max(stock.fleets["catch"])
    answer = _status(fit, inputs, grid, year)
    if catches and is_same_period:
        answer |= {"advice": catches[lead]} if (lead := _lead(fit)) and lead in catches else {}
        answer["scenarios"] = catches
    stock.answer = {"year": year} | answer if answer else {}
    if number(each(fit.get("opt")), "convergence", 0):
        stock.notes.append("SPiCT's own fit did not converge, so its answer may not be a mode.")
