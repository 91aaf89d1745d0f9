"""The length at first capture and the mean length above it, from length frequencies, as ICES's rules take them."""

from pathlib import Path
from statistics import fmean
from typing import NamedTuple

import numpy as np

from pandalus.config.advice_settings import Empirical, Lengths
from pandalus.config.table_settings import Years
from pandalus.data.years import spans
from pandalus.errors import InputError
from pandalus.ingest.many_rows import read_columns

RECENT_YEARS = 5
_MOST_CLASSES = 300
Frequencies = dict[int, dict[float, float]]
"""The numbers by year and length class."""


class LengthIndicator(NamedTuple):
    lc: float
    mean_length: dict[int, float]
    notes: list[str]


def _frequencies(path: Path, settings: Lengths, window: Years) -> Frequencies:
    """The rows of one year and class are added up, such as landings and discards."""
    columns = read_columns(path, settings, [settings.length, settings.numbers])
    years, lengths, numbers = (
        columns.years(),
        columns.numbers(settings.length),
        columns.numbers(settings.numbers),
    )
    holds_fish = ~np.isnan(numbers) & (numbers != 0)
    is_blank = columns.is_blank(settings.numbers)
    for name, is_faulty, problem in (
        (
            settings.year,
            np.isnan(years) & holds_fish & ~np.isnan(lengths),
            "this is not a year. Type it like 2014.",
        ),
        (
            settings.length,
            ~(lengths >= 0) & holds_fish & ~np.isnan(years),
            "give the lower end of the class, as a number.",
        ),
        (settings.numbers, ~(numbers >= 0) & ~is_blank & ~np.isnan(years), "give a number of zero or more."),
    ):
        if is_faulty.any():
            raise columns.error(int(is_faulty.argmax()), name, problem)
    if width := settings.class_width:
        lengths = (np.floor(lengths / width + 1e-9) * width).round(9)
    found: Frequencies = {}
    for year, length, count in np.column_stack([years, lengths, numbers])[
        holds_fish & ~np.isnan(years)
    ].tolist():
        if window.holds(int(year)):
            classes = found.setdefault(int(year), {})
            classes[length] = classes.get(length, 0) + count
    if not found:
        raise InputError(
            path,
            f"column {settings.numbers}",
            "no fish was measured in the years of the assessment. Add some.",
        )
    if max(map(len, found.values())) > _MOST_CLASSES:
        problem = "these lengths are too fine to show a mode. Set class_width under lengths, such as to 10 for millimetres."
        raise InputError(path, f"column {settings.length}", problem)
    return dict(sorted(found.items()))


def _first_capture(classes: dict[float, float]) -> float:
    """The first class with half the numbers of the mode."""
    return min(length for length, count in classes.items() if count >= max(classes.values()) / 2)


def length_indicator(root: Path, empirical: Empirical, window: Years) -> LengthIndicator:
    """An `lc` or a year's `mean_length` that the config states is kept."""
    assert empirical.lengths
    found = _frequencies(path := root / empirical.lengths.file, empirical.lengths, window)
    recent = [year for year in found if year > max(found) - RECENT_YEARS]
    lc = empirical.lc or fmean(_first_capture(found[year]) for year in recent)
    every = sorted({length for classes in found.values() for length in classes})
    holding_lc, means = max((length for length in every if length <= lc), default=0), {}
    for year, classes in found.items():
        if caught := {length: count for length, count in classes.items() if length >= holding_lc}:
            means[year] = float(f"{fmean(caught, list(caught.values())):.7g}")
    linf = empirical.linf or every[-1]
    if not (means and every[-1] / 3 < linf < 5 * every[-1] and lc < linf):
        problem = f"the lengths run from {every[0]:g} to {every[-1]:g}, Lc is {lc:g}, and linf is {linf:g}."
        raise InputError(path, f"column {empirical.lengths.length}", f"{problem} Give them all in one unit.")
    means |= empirical.mean_length or {}
    note = f"{path.name}: the mean length from the class that holds Lc upwards is {means[max(means)]:.4g} in {max(means)}."
    if not empirical.lc:
        note += f" Lc is {lc:.4g}, the mean of {', '.join(spans(recent))}. State it as lc, to keep it in later years."
    return LengthIndicator(lc, dict(sorted(means.items())), [note])
