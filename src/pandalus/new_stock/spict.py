"""The data in SPiCT's input list."""

from pathlib import Path

import numpy as np
import pandas as pd

from pandalus.data.years import spans
from pandalus.errors import InputError
from pandalus.new_stock.foreign import ForeignIndex, ForeignStock
from pandalus.new_stock.r_file import RList
from pandalus.new_stock.spict_settings import add_settings, each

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
        return np.resize(given, length or len(given))
    raise InputError(path, key, f"this must hold numbers, one for each observation. {_MEND}")


def _rows(path: Path, letter: str, values: object, times: object, factors: object) -> pd.DataFrame:
    own = _numbers(path, f"obs{letter}", values)
    rows = {"value": own, "time": _numbers(path, f"time{letter}", times, len(own))}
    if (np.abs(rows["time"]) >= 9000).any():
        raise InputError(path, f"time{letter}", f"this must hold years, such as 2014.5. {_MEND}")
    rows["factor"] = np.nan_to_num(_numbers(path, f"stdevfac{letter}", factors, len(own), 1.0), nan=1)
    return pd.DataFrame(rows).dropna(subset="time")


def _periods(path: Path, inputs: RList, letter: str) -> pd.DataFrame:
    rows = _rows(path, letter, *(inputs.get(f"{key}{letter}") for key in ("obs", "time", "stdevfac")))
    usual = min([*np.diff(np.unique(rows["time"])), 1.0])
    key = f"dt{letter.lower()}"
    lengths = _numbers(path, key, inputs.get(key), len(inputs.get(f"obs{letter}")), usual)
    return rows.assign(length=lengths[rows.index])


def _dated(rows: pd.DataFrame, start: float) -> pd.DataFrame:
    """With each one's fishing year, and its time within that year."""
    year = np.floor(rows["time"] - start + _ROUNDING)
    date = np.maximum(rows["time"] - start - year, 0)
    return rows.assign(year=year.astype(int), date=date).sort_values("time")


def _factors(rows: pd.DataFrame) -> dict[int, float]:
    return {int(year): float(own) for year, own in rows.groupby("year")["factor"].mean().items() if own != 1}


def _add_catch(path: Path, rows: pd.DataFrame, stock: ForeignStock) -> None:
    short = rows[rows["length"] < 0.99]
    stock.seasons = round(1 / short["length"].min()) if len(short) else 1
    if stock.seasons not in (1, 2, 3, 4, 6, 12) or (len(short) and np.ptp(short["length"]) > 0.02):
        stock.seasons = 1
        stock.notes.append(
            "the catches' periods are not all one half, quarter or month, so each year's were summed."
        )
    rows = rows.assign(season=(rows["date"] * stock.seasons).round().astype(int) + 1)
    known, catch = rows[rows["value"] >= 0], {}
    fished = set(known[(known["value"] > 0) & (known["length"] < 0.99)]["season"])
    closed = sorted(set(range(1, stock.seasons + 1)) - fished) if stock.seasons > 1 else []
    for year, own in known.groupby("year"):
        is_in_parts = own["length"].max() < 0.99
        covered = own["length"].sum() + len(set(closed) - set(own["season"])) / stock.seasons * is_in_parts
        if covered > 1.01:
            raise InputError(
                path, "timeC", f"the catches of {year} cover more than a year. Give each year its own."
            )
        if covered < 0.99:
            stock.notes.append(f"the catches of {year} cover only a part of it, and were left out.")
            continue
        catch[int(year)] = float(own["value"].sum())
        if stock.seasons > 1 and is_in_parts:
            parts = own.set_index("season")["value"].reindex(range(1, stock.seasons + 1), fill_value=0.0)
            stock.seasonal_catch[int(year)] = parts.tolist()
    stock.fleets["catch"] = catch
    if closed:
        period = {4: "quarter", 12: "month"}.get(stock.seasons, "season")
        stock.notes.append(f"{period} {', '.join(spans(closed))} has no catch in any year.")
    settings: dict[str, object] = {"sd_multipliers": factors} if (factors := _factors(known)) else {}
    if closed or (known["value"] == 0).any():
        settings["zeros"] = "unknown"
        stock.notes.append(
            "a catch of zero counts as missing, as in SPiCT. If there was no fishing, remove catches.zeros."
        )
    stock.settings |= {"catches": settings} if settings else {}
    if (known.groupby("year")["factor"].nunique() > 1).any():
        stock.notes.append("stdevfacC differs within a year, and each year's mean stands for its seasons.")


def _add_index(name: str, rows: pd.DataFrame, stock: ForeignStock) -> list[str]:
    """An index with several values a year becomes several, which share their catchability and error."""
    if dropped := int((rows["value"] <= 0).sum()):
        stock.notes.append(f"{name} has {dropped} values that are not above zero, and they were left out.")
    rows = rows[rows["value"] > 0]
    is_early = rows["date"] < 0.25
    if is_early.any() and (rows["date"] > 0.75).any() and (is_early | (rows["date"] > 0.75)).all():
        # One survey around New Year.
        rows = rows.assign(year=rows["year"] - is_early, date=rows["date"] + is_early)
    names = list[str]()
    for number, own in rows.groupby(rows.groupby("year").cumcount()):
        names.append(f"{name} {number + 1}" if number else name)
        dates, factors = dict(zip(own["year"], own["date"].round(6), strict=True)), _factors(own)
        is_steady = len(set(dates.values())) == 1
        settings: dict[str, object] = {"timing": float(own["date"].round(6).iloc[0])} if is_steady else {}
        settings |= {"sd_multipliers": factors} if factors else {}
        values = dict(zip(own["year"], own["value"], strict=True))
        stock.indices[names[-1]] = ForeignIndex(values, settings=settings, dates={} if is_steady else dates)
    if names[1:]:
        stock.notes.append(
            f"{name} has several values a year, and became {len(names)} series with one q and one error."
        )
    return names


def _add_effort(rows: pd.DataFrame, stock: ForeignStock) -> None:
    years = rows[rows["value"] > 0].groupby("year")
    totals = years["value"].sum()[abs(years["length"].sum() - 1) < 0.01]
    values = {int(year): float(value) for year, value in totals.items() if stock.fleets["catch"].get(year)}
    if values:
        effort = stock.indices["effort"] = ForeignIndex(values, settings={"kind": "effort"})
        if factors := {year: own for year, own in _factors(rows).items() if year in values}:
            effort.settings["sd_multipliers"] = factors
    if (rows["length"] < 0.99).any():
        stock.notes.append("the effort within each year was summed.")


def from_spict_list(path: Path, inputs: RList) -> ForeignStock:
    stock, catches = ForeignStock(f"SPiCT's input in {path.name}", tool="SPiCT"), _periods(path, inputs, "C")
    yearly = catches[catches["length"] > 0.99]["time"] % 1
    start = float(yearly.round(3).mode().iloc[0]) % 1 if len(yearly) else 0.0
    if start:
        stock.notes.append(
            f"the fishing year starts in month {round(12 * start) + 1}, and goes by the year in which it starts."
        )
    _add_catch(path, _dated(catches, start), stock)
    observed, times, factors = (each(inputs.get(key)) for key in ("obsI", "timeI", "stdevfacI"))
    if len(times) != len(observed):
        raise InputError(path, "timeI", f"this must hold the times of each index in obsI. {_MEND}")
    groups = []
    for at, (name, values) in enumerate(observed):
        name = "".join(filter(str.isprintable, name))[:50].strip()
        name = name or f"index{f' {at + 1}' * (len(observed) > 1)}"
        while name in (*stock.indices, "effort"):
            name += f" {at + 1}"
        factor = factors[at][1] if at < len(factors) else None
        groups.append(_add_index(name, _dated(_rows(path, "I", values, times[at][1], factor), start), stock))
    if isinstance(effort := inputs.get("obsE"), np.ndarray) and len(effort):
        _add_effort(_dated(_periods(path, inputs, "E"), start), stock)
    if not stock.indices:
        raise InputError(
            path, "obsI", "there is no index of biomass and no effort, and a fit needs one. Add it in R."
        )
    if not any(stock.fleets["catch"].values()):
        raise InputError(path, "obsC", f"no year has its whole catch. {_MEND}")
    add_settings(inputs, stock, groups, start)
    return stock
