"""The records that an index can use, and a count of those that it cannot."""

import hashlib
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from pandalus.config.record_settings import Records
from pandalus.config.table_settings import Years
from pandalus.errors import InputError
from pandalus.ingest.many_rows import Coded, Columns, read_columns
from pandalus.records.strata import read_areas
from pandalus.section import Section

_NAMED = 10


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


def read_sample(root: Path, settings: Records, window: Years) -> tuple[Sample, list[LeftOut], str | None]:
    """Also what was left out, and the column of effort. A row counts under its first fault."""
    stratum = [settings.stratum or "stratum"] if settings.strata else []
    names = [settings.catch, *filter(None, [settings.effort]), *stratum, *settings.terms]
    columns = read_columns(
        path := root / settings.file, settings, names, [] if settings.effort else ["effort"]
    )
    of_effort = settings.effort or ("effort" if "effort" in columns.coded else None)
    year, catch = columns.years(), columns.numbers(settings.catch)
    effort = columns.numbers(of_effort) if of_effort else np.ones(len(year))
    factors = {name: columns.labels(name) for name in (*stratum, *settings.factors)}
    covariates = {name: columns.numbers(name) for name in settings.covariates}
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
            path, place, "no record can be used. Check the column's name and its values, and the years."
        )
    # In an order of their own, so that sorting the file changes nothing.
    order = np.lexsort([*covariates.values(), *(own.codes for own in factors.values()), effort, catch, year])
    sample = Sample(path, np.nan_to_num(year).astype(int), catch, effort, factors, covariates, areas)
    return sample.only(order[kept[order]]), left_out, of_effort
