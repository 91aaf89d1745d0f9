"""The length at first capture and the mean length above it, from length frequencies, as ICES's rules take them."""

from pathlib import Path
from statistics import fmean
from typing import NamedTuple

import numpy as np

from pandalus.config.advice_settings import Empirical, Lengths
from pandalus.config.table_settings import Years
from pandalus.data.years import spans
from pandalus.errors import InputError
from pandalus.ingest.many_rows import SPECIES, read_columns
from pandalus.language.sentences import said

RECENT_YEARS = 5
_FEWEST_CLASSES, _MOST_CLASSES, _FEWEST_FISH = 3, 300, 30
Frequencies = dict[int, dict[float, float]]
"""The numbers by year and length class."""


class LengthIndicator(NamedTuple):
    lc: float
    mean_length: dict[int, float]
    notes: list[str]
    warnings: list[str]


def _frequencies(path: Path, settings: Lengths, window: Years) -> tuple[Frequencies, list[str]]:
    """The rows of one year and class are added up, such as landings and discards."""
    columns = read_columns(path, settings, [settings.length, settings.numbers], like=[SPECIES]).chosen()
    columns.require_one_species()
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
    blanks = columns.rows[is_blank & np.isin(years, list(found)) & ~np.isnan(lengths)]
    notes = [
        f"{path.name}: a blank was read as no fish in {len(blanks)} rows, from row {row}."
        for row in blanks[:1]
    ]
    return dict(sorted(found.items())), notes


def _is_enough(classes: dict[float, float]) -> bool:
    """Numbers may be raised or be shares, so only whole ones are taken for counts."""
    are_counts = all(count.is_integer() for count in classes.values())
    return len(classes) >= _FEWEST_CLASSES and not (are_counts and sum(classes.values()) < _FEWEST_FISH)


def _require_one_unit(path: Path, column: str, found: Frequencies) -> None:
    means = {year: fmean(classes, list(classes.values())) for year, classes in found.items()}
    low, high = min(means, key=means.__getitem__), max(means, key=means.__getitem__)
    if means[high] > 4 * means[low]:
        problem = f"the mean length is {means[low]:.3g} in {low}, and {means[high]:.3g} in {high}."
        raise InputError(path, f"column {column}", f"{problem} Give them all in one unit.")


def _first_capture(classes: dict[float, float]) -> float:
    """The first class with half the numbers of the mode."""
    return min(length for length, count in classes.items() if count >= max(classes.values()) / 2)


def length_indicator(root: Path, empirical: Empirical, window: Years) -> LengthIndicator:
    """An `lc` or a year's `mean_length` that the config states is kept."""
    assert empirical.lengths
    measured, notes = _frequencies(path := root / empirical.lengths.file, empirical.lengths, window)
    if not (found := {year: classes for year, classes in measured.items() if _is_enough(classes)}):
        problem = f"no year has {_FEWEST_FISH} fish in {_FEWEST_CLASSES} classes or more."
        raise InputError(
            path, f"column {empirical.lengths.numbers}", f"{problem} Add more, or use the rule rb."
        )
    _require_one_unit(path, empirical.lengths.length, found)
    few = [year for year in measured if year not in found]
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
    return LengthIndicator(
        lc,
        dict(sorted(means.items())),
        [*notes, note],
        [said("warning.few_lengths", years=spans(few))] * bool(few),
    )
