"""The records that an index can use, and a count of those that it cannot."""

import hashlib
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pandalus.config.record_settings import Records
from pandalus.config.table_settings import Years
from pandalus.errors import InputError
from pandalus.ingest.many_rows import SPECIES, Coded, Columns, is_like, read_columns
from pandalus.language.sentences import Phrase
from pandalus.records.estimate import phrase
from pandalus.records.hauls import HAUL, by_haul, repeated_haul
from pandalus.records.strata import read_areas
from pandalus.section import Section

_NAMED = 10
_CODES = (-9999, -999, -99, 999, 9999, 99999)
_HUGE = 100
"""A catch rate this many times the 99% point is more likely a slip than a lucky haul."""


class LeftOut(Section):
    reason: str
    """A key of the languages' section `left_out`."""
    column: str
    count: int
    rows: list[int]
    """The first few."""


@dataclass(frozen=True)
class Sample:
    path: Path
    year: NDArray
    catch: NDArray
    effort: NDArray
    factors: dict[str, Coded]
    """A survey has one, its strata."""
    covariates: dict[str, NDArray]
    areas: dict[str, float]

    @property
    def rate(self) -> NDArray:
        return self.catch / self.effort

    def only(self, kept: NDArray) -> "Sample":
        factors = {}
        for name, (labels, codes) in self.factors.items():
            used, own = np.unique(codes[kept], return_inverse=True)
            factors[name] = Coded([labels[at] for at in used], own)
        covariates = {name: values[kept] for name, values in self.covariates.items()}
        own_values = {name: getattr(self, name)[kept] for name in ("year", "catch", "effort")}
        return replace(self, **own_values, factors=factors, covariates=covariates)

    @property
    def sha256(self) -> str:
        found = hashlib.sha256(repr((self.areas, [one.cells for one in self.factors.values()])).encode())
        codes = (one.codes for one in self.factors.values())
        for values in (self.year, self.catch, self.effort, *codes, *self.covariates.values()):
            found.update(np.ascontiguousarray(values).data)
        return found.hexdigest()


def _strata(columns: Columns, name: str, areas: dict[str, float]) -> NDArray:
    """Whether each haul lies in a stratum that is given no area on purpose."""
    labels, codes = columns.labels(name)
    for at in np.unique(codes):
        if labels[at] and labels[at] not in areas:
            problem = f"the stratum '{labels[at][:40]}' has no area."
            mend = "Correct its name, or add it to the strata. An area of 0 leaves its hauls out."
            raise columns.error(int(np.argmax(codes == at)), name, f"{problem} {mend}")
    return np.array([areas.get(label) == 0 for label in labels])[codes]


def _without_codes(values: NDArray) -> NDArray:
    """Such as -9999, where that lies far outside all other values."""
    is_code = np.isin(values, _CODES)
    if not (others := values[~is_code & ~np.isnan(values)]).size:
        return values
    return np.where(is_code & (abs(values - np.median(others)) > 3 * np.ptp(others)), np.nan, values)


def _huge_rates(rate: NDArray, rows: NDArray) -> list[Phrase]:
    usual = np.quantile(rate[rate > 0], 0.99, method="lower") if (rate > 0).any() else 0
    huge = rows[rate > _HUGE * usual].tolist()
    return [phrase("huge", count=len(huge), rows=huge[:_NAMED])] * bool(huge)


class Reading(NamedTuple):
    sample: Sample
    left_out: list[LeftOut]
    effort: str | None
    """Its column."""
    warnings: list[Phrase]


def read_sample(root: Path, settings: Records, window: Years) -> Reading:
    """A row counts under its first fault."""
    stratum = [settings.stratum or "stratum"] if settings.strata else []
    names = [settings.catch, *filter(None, [settings.effort]), *stratum, *settings.terms, *settings.haul]
    path, usual_effort = root / settings.file, [] if settings.effort else ["effort"]
    columns = read_columns(path, settings, names, usual_effort, [SPECIES, HAUL])
    of_effort = settings.effort or ("effort" if "effort" in columns.coded else None)
    of_a_haul, warnings = [*filter(None, [of_effort]), *stratum, *settings.terms], list[Phrase]()
    if settings.haul:
        columns, catch = by_haul(columns, settings.haul, settings.catch, of_a_haul)
    else:
        (columns := columns.chosen()).require_one_species(settings.factors)
        catch = columns.numbers(settings.catch)
        if repeated := repeated_haul(columns, of_a_haul):
            warnings.append(phrase("split_hauls", column=repeated))
    if any(is_like(name, SPECIES) for name in settings.where or ()) and not (catch == 0).any():
        warnings += [phrase("no_zeros")] * (settings.method != "lognormal")
    year = columns.years()
    effort = columns.numbers(of_effort) if of_effort else np.ones(len(year))
    factors = {name: columns.labels(name) for name in (*stratum, *settings.factors)}
    covariates = {name: _without_codes(columns.numbers(name)) for name in settings.covariates}
    areas = read_areas(root, settings)
    faults = [
        ("no_year", settings.year, np.isnan(year)),
        ("no_number", settings.catch, np.isnan(catch)),
        ("negative", settings.catch, catch < 0),
        ("no_number", str(of_effort), np.isnan(effort)),
        ("not_positive", str(of_effort), effort <= 0),
        *(("blank", name, columns.is_blank(name)) for name in factors),
        *(("no_number", name, np.isnan(values)) for name, values in covariates.items()),
        *(("no_area", name, _strata(columns, name, areas)) for name in stratum),
        ("zero", settings.catch, (catch == 0) & (settings.method == "lognormal")),
    ]
    kept, left_out = ~((year < (window.first or 0)) | (year > (window.last or np.inf))), []
    for reason, name, is_faulty in faults:
        if len(rows := columns.rows[kept & is_faulty]):
            left_out.append(LeftOut(reason=reason, column=name, count=len(rows), rows=rows[:_NAMED].tolist()))
            kept &= ~is_faulty
    if not kept.any():
        worst = max(left_out, key=lambda one: one.count, default=None)
        place = f"column {worst.column}" if worst else ""
        raise InputError(
            path,
            place,
            "no record can be used. Check the column's name, the years, and that each number is a plain one, such as 3.5.",
        )
    # In an order of their own, so that sorting the file changes nothing.
    order = np.lexsort([*covariates.values(), *(own.codes for own in factors.values()), effort, catch, year])
    sample = Sample(path, np.nan_to_num(year).astype(int), catch, effort, factors, covariates, areas)
    warnings += _huge_rates(catch[kept] / effort[kept], columns.rows[kept])
    return Reading(sample.only(order[kept[order]]), left_out, of_effort, warnings)
