"""The data in SPiCT's input list."""

import math
from pathlib import Path

import numpy as np
import pandas as pd

from pandalus.data.years import spans
from pandalus.errors import InputError
from pandalus.new_stock.foreign import ForeignIndex, ForeignStock, rounded
from pandalus.new_stock.r_file import RList
from pandalus.new_stock.spict_advice import add_advice, management_start
from pandalus.new_stock.spict_list import MOST_STEPS, Grid, each, first, number, numbers, steps_of
from pandalus.new_stock.spict_settings import add_settings

_ROUNDING = 2e-3
_MEND = "Correct it in R, and save the list again."


def _numbers(
    path: Path, key: str, given: object, length: int | None = None, default: float | None = None
) -> np.ndarray:
    if default is not None and (given is None or (isinstance(given, np.ndarray) and not len(given))):
        given = np.array([default])
    if isinstance(given, np.ndarray) and (
        length in (None, len(given)) or (default is not None and len(given) == 1)
    ):
        return np.resize(np.asarray(given), length or len(given))
    raise InputError(path, key, f"this must hold numbers, one for each observation. {_MEND}")


def _rows(path: Path, letter: str, values: object, times: object, factors: object) -> pd.DataFrame:
    own = _numbers(path, f"obs{letter}", values)
    rows = {"value": own, "time": _numbers(path, f"time{letter}", times, len(own))}
    if (np.abs(rows["time"]) >= 9000).any():
        raise InputError(path, f"time{letter}", f"this must hold years, such as 2014.5. {_MEND}")
    rows["factor"] = np.nan_to_num(_numbers(path, f"stdevfac{letter}", factors, len(own), 1.0), nan=1)
    if np.isinf(own).any() or not (rows["factor"][own > 0] > 0).all():
        raise InputError(
            path, f"obs{letter}", f"each value must be finite, and its stdevfac above zero. {_MEND}"
        )
    return pd.DataFrame(rows).dropna(subset="time")


def _periods(path: Path, inputs: RList, letter: str) -> pd.DataFrame:
    rows = _rows(path, letter, *(inputs.get(f"{key}{letter}") for key in ("obs", "time", "stdevfac")))
    usual = min(np.diff(np.unique(rows["time"])), default=1.0)
    key = f"dt{letter.lower()}"
    lengths = _numbers(path, key, inputs.get(key), len(inputs.get(f"obs{letter}")), usual)
    if not (lengths > 0.01).all():
        raise InputError(path, key, f"this must hold the length of each period, in years. {_MEND}")
    return rows.assign(length=lengths[rows.index])


def _dated(rows: pd.DataFrame, start: float) -> pd.DataFrame:
    """With each one's fishing year, and its time within that year."""
    year = np.floor(rows["time"] - start + _ROUNDING)
    date = np.maximum(rows["time"] - start - year, 0)
    return rows.assign(year=year.astype(int), date=date).sort_values("time")


def _factors(rows: pd.DataFrame) -> dict[int, float]:
    by_year = rows.groupby("year")["factor"].mean().items()
    return {int(year): rounded(own) for year, own in by_year if own != 1}


def _add_catch(path: Path, rows: pd.DataFrame, stock: ForeignStock, first_year: int) -> None:
    caught = rows[rows["value"] > 0]
    rows = rows[(rows["value"] >= 0) & rows["year"].between(first_year, caught["year"].max())]
    seasons = round(1 / min(caught["length"].min(), 1))
    seasons = stock.seasons = seasons if seasons in (2, 3, 4, 6, 12) else 1
    catch, factors, partial = {}, dict[int, object](), []
    for year, own in rows.groupby("year"):
        if (covered := own["length"].sum()) > 1.01:
            raise InputError(
                path, "timeC", f"the catches of {year} cover more than a year. Give each year its own."
            )
        places = own["date"] * seasons
        if seasons > 1 and np.allclose([own["length"] * seasons - 1, places - places.round()], 0, atol=0.06):
            by_season = own.set_index(places.round()).reindex(range(seasons))
            stock.seasonal_catch[year] = by_season["value"].fillna(0).tolist()
            partial += [year] * (not all(stock.seasonal_catch[year]))
            if own["factor"].nunique() > 1:
                factors[year] = [rounded(one) for one in by_season["factor"].fillna(1)]
        elif covered < 0.99 or own["date"].min() > 0.02:
            stock.note_lost(
                [f"obsC of {year}"], "it does not fit the other years' periods, so it counts as unknown"
            )
            continue
        elif len(own) > 1:
            stock.note_lost(
                ["dtc"], "periods of uneven length were summed by year, so they tell nothing of the seasons"
            )
        catch[year] = float(own["value"].sum())
    if not any(catch.values()):
        raise InputError(path, "obsC", f"no year has its whole catch. {_MEND}")
    stock.fleets["catch"] = catch
    if factors := _factors(caught[caught["year"].isin(catch)]) | factors:
        stock.block("catches")["sd_multipliers"] = factors
    closed = [
        at for at, own in enumerate(zip(*stock.seasonal_catch.values(), strict=True), 1) if not any(own)
    ]
    if closed and len(stock.seasonal_catch) == len(catch):
        period = {4: "quarter", 12: "month"}.get(seasons, "season")
        stock.notes.append(f"{period} {', '.join(spans(closed))} has no catch in any year.")
    elif partial:
        stock.notes.append(
            f"some seasons of {', '.join(spans(partial))} have no catch. The table has 0 for these."
        )
    if ((caught["time"].diff().shift(-1) - caught["length"]) > 0.02).any():
        stock.block("catches")["span_gaps"] = True
    if partial or not all(catch.values()):
        stock.block("catches")["zeros"] = "unknown"
        stock.notes.append(
            "a catch of zero counts as missing, as in SPiCT. If there was no fishing, remove catches.zeros."
        )


def _on_the_grid(rows: pd.DataFrame, grid: Grid, last_year: float) -> pd.DataFrame:
    """An index's values at SPiCT's nearest steps. Any after `last_year` count as that year's."""
    rows, earliest = _dated(rows, grid.year_starts), math.floor(grid.of_step(0))
    is_early = rows["date"] < 0.25
    is_around_new_year = (rows["date"] > 0.75).any() and (is_early | (rows["date"] > 0.75)).all()
    year = (rows["year"] - is_early * is_around_new_year).clip(earliest, last_year).astype(int)
    return rows.assign(year=year, date=(grid.nearest(rows["time"]) - year).round(6).clip(lower=0))


def _add_index(name: str, rows: pd.DataFrame, stock: ForeignStock) -> list[str]:
    """An index with several values a year becomes several, which share their catchability and error."""
    names = list[str]()
    for count, own in rows.groupby(rows.groupby("year").cumcount()):
        names.append(f"{name} {count + 1}" if count else name)
        while names[-1] in stock.indices:
            names[-1] += "'"
        dates, factors = dict(zip(own["year"], own["date"], strict=True)), _factors(own)
        is_steady = own["date"].nunique() == 1 and own["date"].max() <= 1
        settings: dict[str, object] = {"timing": float(own["date"].iloc[0])} if is_steady else {}
        settings |= {"sd_multipliers": factors} if factors else {}
        values = dict(zip(own["year"], own["value"], strict=True))
        stock.indices[names[-1]] = ForeignIndex(values, settings=settings, dates={} if is_steady else dates)
    if names[1:] and rows["time"].diff().min() < 0.75:
        stock.notes.append(
            f"{name} has several values a year, and became {len(names)} series with one q and one error."
        )
    return names


def _add_effort(rows: pd.DataFrame, stock: ForeignStock) -> None:
    years, catch = rows.groupby("year"), stock.fleets["catch"]
    totals = years["value"].sum()[abs(years["length"].sum() - 1) < 0.01]
    values = {year: float(own) for year, own in totals.items() if year <= max(catch) and catch.get(year, 1)}
    if values:
        effort = stock.indices["effort"] = ForeignIndex(values, settings={"kind": "effort"})
        if factors := {year: own for year, own in _factors(rows).items() if year in values}:
            effort.settings["sd_multipliers"] = factors
    if left_out := sorted(set(rows["year"]) - set(values)):
        effect = "effort is fitted only for a whole year that has a catch, so F is less well known there"
        stock.note_lost([f"obsE of {', '.join(spans(left_out))}"], effect)
    if (rows["length"] < 0.99).any() or (rows["date"] > 0.02).any():
        stock.note_lost(["dte"], "the effort was summed by fishing year, so it tells nothing of the seasons")


def _indices(path: Path, inputs: RList, stock: ForeignStock) -> list[tuple[str, pd.DataFrame]]:
    """Each with the values that SPiCT keeps, and whether `iuse` leaves each in the fit."""
    observed, times, factors = (each(inputs.get(key)) for key in ("obsI", "timeI", "stdevfacI"))
    if len(times) != len(observed):
        raise InputError(path, "timeI", f"this must hold the times of each index in obsI. {_MEND}")
    found = list[tuple[str, pd.DataFrame]]()
    for at, (name, values) in enumerate(observed):
        name = (
            "".join(filter(str.isprintable, name))[:50].strip()
            or f"index{f' {at + 1}' * (len(observed) > 1)}"
        )
        while name in (*dict(found), "effort"):
            name += f" {at + 1}"
        rows = _rows(path, "I", values, times[at][1], factors[at][1] if at < len(factors) else None)
        if dropped := int((rows["value"] <= 0).sum()):
            stock.notes.append(
                f"{name} has {dropped} values that are not above zero, and they were left out."
            )
        found.append((name, rows[rows["value"] > 0]))
    ends, used = np.cumsum([0, *(len(rows) for _, rows in found)]), numbers(inputs, "iuse")
    if len(used) != ends[-1]:
        stock.notes += ["iuse is not as long as the indices, so SPiCT ignores it, and so do we."] * (
            not used.all()
        )
        used = np.ones(ends[-1])
    if not np.isin(used, (0, 1)).all():
        stock.note_lost(["iuse"], "a value with a weight other than 0 or 1 counts in full")
    if not used.all():
        stock.notes.append(f"iuse leaves out {np.count_nonzero(used == 0)} values, and so does the table.")
    return [
        (name, rows.assign(is_used=used[ends[at] : ends[at + 1]] != 0))
        for at, (name, rows) in enumerate(found)
    ]


def _grid(inputs: RList, catches: pd.DataFrame, earliest: float) -> Grid:
    seasons, theirs = round(1 / min(catches["length"].min(), 1)), steps_of(inputs)
    seasons = seasons if seasons in (2, 3, 4, 6, 12) else 1
    steps = min(math.ceil(round(theirs) / seasons), MOST_STEPS // seasons) * seasons
    yearly = catches[catches["length"] > 0.99]["time"] % 1
    start = float(yearly.round(4).mode().iloc[0]) % 1 if len(yearly) else 0.0
    earliest = earliest if first(inputs, "start.in.first.data.point", 1) else math.floor(earliest)
    return Grid(earliest - round(max(number(inputs, "nspinup", 0), 0) * steps / theirs) / steps, steps, start)


def from_spict_list(path: Path, inputs: RList) -> ForeignStock:
    """`inputs` is an input list, or a whole fit."""
    fit, inputs = (inputs, inputs.get("inp")) if "inp" in inputs.names else (RList(), inputs)
    stock, catches = ForeignStock(f"SPiCT's input in {path.name}", tool="SPiCT"), _periods(path, inputs, "C")
    if (caught := catches[catches["value"] > 0]).empty:
        raise InputError(path, "obsC", f"no catch is above zero. {_MEND}")
    if not number(inputs, "dteuler", 1) > 0:
        raise InputError(path, "dteuler", f"this must be above zero, such as 1/16. {_MEND}")
    indices = _indices(path, inputs, stock)
    effort = _periods(path, inputs, "E").query("value > 0") if len(numbers(inputs, "obsE")) else caught[:0]
    times = pd.concat([own["time"] for own in (caught, effort, *(rows for _, rows in indices)) if len(own)])
    grid = _grid(inputs, caught, times.min())
    if slipped := grid.slipped(
        caught["time"].to_numpy(), caught["length"].iloc[-1], caught["length"].min() < 0.3
    ):
        effect = f"SPiCT rounds {slipped} catches into another step or season than their own, and we do not"
        stock.note_lost(["dteuler"], effect)
    if grid.year_starts:
        month = round(12 * grid.year_starts) % 12 + 1
        stock.notes.append(
            f"the fishing year starts in month {month}, and goes by the year in which it starts."
        )
    _add_catch(
        path, _dated(catches, grid.year_starts), stock, math.floor(times.min() - grid.year_starts + _ROUNDING)
    )
    latest = max(times.max(), *(own.eval("time + length").max() for own in (caught, effort) if len(own)))
    begins, last = management_start(fit, inputs, grid, latest), max(stock.fleets["catch"])
    # A survey just before the advice begins must not open that year in the table.
    last_year = last if begins and last + 1 <= begins < last + 2 else math.inf
    groups = [
        _add_index(name, _on_the_grid(rows[rows["is_used"]], grid, last_year), stock)
        for name, rows in indices
    ]
    if len(effort):
        _add_effort(_dated(effort, grid.year_starts), stock)
    if not stock.indices:
        raise InputError(
            path, "obsI", "there is no index of biomass and no effort, and a fit needs one. Add it in R."
        )
    add_settings(inputs, stock, groups, grid)
    add_advice(fit, inputs, stock, grid, begins)
    return stock
