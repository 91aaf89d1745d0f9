"""Reading SPiCT's input list from an R file."""

import math
import statistics
import warnings
from collections.abc import Iterator, Mapping
from pathlib import Path

import numpy as np
import pandas as pd

from pandalus.errors import InputError, suggest
from pandalus.new_stock.foreign import Column, ForeignIndex, ForeignStock
from pandalus.source_file import read_bytes

USUAL_CATCH_SD = 0.1
_CARRIED = {"obsC", "timeC", "dtc", "stdevfacC", "obsI", "timeI", "stdevfacI"}
_ROUNDING = 1e-6
Inputs = Mapping[str, object]


def _contents(path: Path) -> object:
    import rdata

    content = read_bytes(path)
    try:
        with warnings.catch_warnings(action="ignore"):
            parsed = rdata.parser.parse_data(content, extension=path.suffix.lower())
            return rdata.conversion.convert(parsed, default_encoding="utf-8")
    except Exception as error:  # rdata raises many kinds, on damage and on objects that it does not know
        raise InputError(
            path,
            "",
            'this is not a readable R file. In R, save the input list alone: saveRDS(inp, "inp.rds").',
        ) from error


def _input_lists(found: object, name: str = "", depth: int = 0) -> Iterator[tuple[str, Inputs]]:
    if isinstance(found, Mapping | pd.DataFrame) and "obsC" in found:
        yield name, {str(key): found[key] for key in found}
    elif isinstance(found, Mapping) and depth < 3:
        for key, inner in found.items():
            yield from _input_lists(inner, f"{name}${key}".lstrip("$"), depth + 1)


def _each(given: object) -> dict[str, object]:
    """SPiCT takes one vector, or a list of them."""
    if isinstance(given, Mapping):
        return {str(name): one for name, one in given.items()}
    listed = given if isinstance(given, list) else [] if given is None else [given]
    return {f"index {number}" if listed[1:] else "index": one for number, one in enumerate(listed, 1)}


def _numbers(
    path: Path, key: str, given: object, length: int | None = None, default: float | None = None
) -> np.ndarray:
    if (given is None or not np.size(given)) and default is not None:  # type: ignore[arg-type]
        given = default
    try:
        values = (
            pd.Series(np.ma.filled(np.ma.asarray(given).astype(object), np.nan).ravel())
            .astype("Float64")
            .to_numpy(float, na_value=np.nan)
        )
        if given is not None and (
            length is None or len(values) == length or (default is not None and len(values) == 1)
        ):
            return np.resize(values, length or len(values))
    except (ValueError, TypeError):
        pass
    raise InputError(
        path,
        key,
        "this must hold numbers, one for each observation. Correct it in R, and save the list again.",
    )


def _times(path: Path, key: str, given: object, length: int) -> np.ndarray:
    times = _numbers(path, key, given, length)
    if (np.abs(times) >= 10_000).any():
        raise InputError(
            path, key, "this must hold years, such as 2014.5. Correct it in R, and save the list again."
        )
    return times


def _add_catch(path: Path, inputs: Inputs, stock: ForeignStock) -> None:
    values = _numbers(path, "obsC", inputs["obsC"])
    times = _times(path, "timeC", inputs.get("timeC"), len(values))
    usual = min([*np.diff(np.unique(times[np.isfinite(times)])), 1.0])
    lengths, factors = (
        _numbers(path, key, inputs.get(key), len(values), default)
        for key, default in (("dtc", usual), ("stdevfacC", 1.0))
    )
    rows = pd.DataFrame(
        {"year": np.floor(times + _ROUNDING), "catch": values, "length": lengths, "factor": factors}
    )
    catch: Column = {}
    for year, own in rows[(values >= 0) & np.isfinite(times)].groupby("year"):
        if own["length"].sum() > 1.01:
            raise InputError(
                path, "timeC", f"the catches of {year:.0f} cover more than a year. Give each year its own."
            )
        if own["length"].sum() < 0.99:
            stock.notes.append(f"the catches of {year:.0f} cover only a part of it, and were left out.")
            continue
        catch[int(year)] = float(own["catch"].sum())
        if (factors != 1).any():
            stock.catch_errors[int(year)] = USUAL_CATCH_SD * float(own["factor"].fillna(1).mean())
    stock.fleets["catch"] = catch
    if usual < 1:
        stock.notes.append("the catches within each year were summed, since this model works in years.")
    if stock.catch_errors:
        stock.notes.append(
            f"SPiCT estimates the catch's error, and here it is given: each year's is {USUAL_CATCH_SD} times its stdevfacC."
        )
    else:
        stock.notes.append(
            "SPiCT estimates an error in the catches. Here they are exact, unless you set model.catch_log_sd."
        )


def _add_index(name: str, rows: pd.DataFrame, stock: ForeignStock) -> None:
    years = [int(year) for year in rows["year"]]
    settings: dict[str, object] = {"timing": round(statistics.fmean(rows["timing"]), 3)}
    if np.ptp(rows["timing"]) > 0.01:
        stock.notes.append(
            f"the time of {name} within the year varies. Its mean, {settings['timing']}, stands for all years."
        )
    factors = {
        year: factor
        for year, factor in zip(years, rows["factor"], strict=True)
        if factor != 1 and math.isfinite(factor)
    }
    values = dict(zip(years, map(float, rows["value"]), strict=True))
    stock.indices[name] = ForeignIndex(
        values, settings=settings | ({"sd_multipliers": factors} if factors else {})
    )


def _add_indices(path: Path, inputs: Inputs, stock: ForeignStock) -> None:
    observed, times, factors = (_each(inputs.get(key)) for key in ("obsI", "timeI", "stdevfacI"))
    if len(times) != len(observed):
        raise InputError(
            path,
            "timeI",
            "this must hold the times of each index in obsI. Correct it in R, and save the list again.",
        )
    for at, (name, given) in enumerate(observed.items()):
        values = _numbers(path, "obsI", given)
        when = _times(path, "timeI", list(times.values())[at], len(values))
        factor = _numbers(
            path, "stdevfacI", [*factors.values(), *[None] * len(observed)][at], len(values), 1.0
        )
        year = np.floor(when + _ROUNDING)
        rows = pd.DataFrame(
            {"year": year, "timing": np.maximum(when - year, 0), "value": values, "factor": factor}
        )
        rows = rows[(values > 0) & np.isfinite(when)].sort_values(["year", "timing"])
        if dropped := int((values <= 0).sum()):
            stock.notes.append(
                f"{name} has {dropped} values that are not above zero, and they were left out."
            )
        if rows["year"].duplicated().any():
            stock.notes.append(
                f"{name} has several values a year, and became one index for each time of year."
            )
            for timing, own in rows.groupby(rows["timing"].round(2)):
                if own["year"].duplicated().any():
                    raise InputError(path, "timeI", f"{name} has two values at one time. Keep one.")
                _add_index(f"{name} at {timing:g}", own, stock)
        elif len(rows):
            _add_index(name, rows, stock)


def read_spict(path: Path, chosen: str | None = None) -> ForeignStock:
    lists = dict(_input_lists(_contents(path)))
    if not lists:
        raise InputError(
            path,
            "",
            'it holds no list with obsC, as SPiCT\'s input has. In R, save that list: saveRDS(inp, "inp.rds").',
        )
    matching = [name for name in lists if chosen in (None, name, name.rpartition("$")[2])]
    if len(matching) != 1:
        raise InputError(
            path, "", f"name one of its input lists with --object. {suggest(chosen or '', lists)}"
        )
    inputs, stock = lists[matching[0]], ForeignStock(f"SPiCT's input in {path.name}")
    _add_catch(path, inputs, stock)
    _add_indices(path, inputs, stock)
    if not stock.indices:
        mend = (
            "Effort is not imported: give catch over effort as obsI, with its timeI. "
            "A config can take effort, as `kind: effort`."
        )
        raise InputError(path, "obsI", f"there is no index of biomass, and a fit needs one. {mend}")
    rest = sorted(
        inputs.keys() - _CARRIED, key=lambda key: (key not in ("priors", "ini", "phases", "obsE"), key)
    )
    if rest:
        stock.notes.append(
            f"Not carried over: {', '.join(rest[:12])}{f' and {len(rest) - 12} more' * (len(rest) > 12)}."
        )
    stock.notes.append(
        "SPiCT's default priors, its estimated shape of the curve, its random walk in F and its continuous time were "
        "not carried over. This is Schaefer's curve, in yearly steps, under weak priors."
    )
    return stock
