"""An index from its file of records: made once for each span of years, and then kept."""

from contextlib import suppress
from functools import cache, cached_property
from pathlib import Path

from pandalus.config.record_settings import Records
from pandalus.config.table_settings import Years
from pandalus.errors import InputError
from pandalus.files import digest, read_json, write_json
from pandalus.fingerprints import code_behind
from pandalus.ingest.series import made_errors
from pandalus.ingest.table import Table
from pandalus.language.sentences import Said, said
from pandalus.records.estimate import Estimate
from pandalus.records.sample import LeftOut, Sample, read_sample
from pandalus.section import Section

STORE = Path(".snakemake/pandalus/indices")
"""Each file is named by all that it follows from, so none can be stale, and any may be deleted."""
MANY_LEFT_OUT = 0.05
_MENDS = {
    "records.split_hauls": "Name that column as haul, and its rows are added up.",
    "records.no_zeros": "Name the haul's column as haul, and one with only other species counts as a zero.",
}


@cache
def _code() -> str:
    return digest(code_behind(f"{__name__}.estimated"))


def estimated(sample: Sample, settings: Records) -> Estimate:
    # On demand, since glum takes two seconds to import.
    if settings.method == "stratified":
        from pandalus.records.survey import stratified

        return stratified(sample)
    from pandalus.records.catch_rate import standardised

    return standardised(sample, settings)


def _with_mend(key: str, **values: object) -> Said:
    return said(key, f"{said(key, **values)} {_MENDS[key]}" if key in _MENDS else None, **values)


class Account(Section):
    """All that is told of a made index."""

    settings: Records
    effort: str | None
    estimate: Estimate
    left_out: list[LeftOut]
    usable: int
    peels: dict[int, Estimate] = {}
    """By each retrospective fit's last year."""


class MadeIndex:
    def __init__(
        self, name: str, settings: Records, root: Path, window: Years, store: Path | None = None
    ) -> None:
        self.name, self.settings, self._store = name, settings, store
        self._sample, self.left_out, self._effort, self._doubts = read_sample(root, settings, window)
        self._until: dict[int, Estimate | None] = {}

    def _made(self, sample: Sample) -> Estimate:
        settings = self.settings.model_dump(include={"method", "factors", "covariates", "power"})
        key = digest([sample.sha256, settings, _code()])
        if not self._store:
            return estimated(sample, self.settings)
        with suppress(OSError, ValueError, KeyError, TypeError):
            kept = read_json(self._store / f"{key}.json")
            if kept["sha256"] == digest([key, kept["estimate"]]):
                return Estimate(**kept["estimate"])
        content = (found := estimated(sample, self.settings)).model_dump()
        with suppress(OSError):
            write_json(self._store / f"{key}.json", {"sha256": digest([key, content]), "estimate": content})
        return found

    @cached_property
    def whole(self) -> Estimate:
        return self._made(self._sample)

    def until(self, year: int) -> Estimate | None:
        """From the records up to that year alone. None if these give no index."""
        if year not in self._until:
            kept, self._until[year] = self._sample.year <= year, None
            with suppress(InputError):
                self._until[year] = self.whole if kept.all() else self._made(self._sample.only(kept))
        return self._until[year]

    def account(self, peels: dict[int, Estimate]) -> Account:
        own = {"estimate": self.whole, "left_out": self.left_out, "usable": len(self._sample.year)}
        return Account(settings=self.settings, effort=self._effort, peels=peels, **own)

    @property
    def _total(self) -> int:
        return len(self._sample.year) + sum(one.count for one in self.left_out)

    @property
    def left_out_notes(self) -> list[str]:
        def note(one: LeftOut) -> str:
            rows = f"row{'s' * (one.count > 1)} {', '.join(map(str, one.rows))}"
            rows += f" and {more:,} more" if (more := one.count - len(one.rows)) else ""
            why = said(f"left_out.{one.reason}", column=one.column)
            return f"{self._sample.path.name}: {one.count:,} of {self._total:,} records left out, since {why} ({rows})."

        return list(map(note, self.left_out))

    @property
    def remarks(self) -> list[Said]:
        return [said(one["key"], **one["values"], series=self.name) for one in self.whole.remarks]

    @property
    def warnings(self) -> list[Said]:
        found = [
            _with_mend(one["key"], **one["values"], series=self.name)
            for one in (*self._doubts, *self.whole.warnings)
        ]
        for key, reasons in (
            ("many_zeros", {"zero"}),
            ("many_faults", {one.reason for one in self.left_out} - {"zero", "no_area"}),
        ):
            share = sum(one.count for one in self.left_out if one.reason in reasons) / self._total
            found += [said(f"records.{key}", series=self.name, share=share)] * (share > MANY_LEFT_OUT)
        return found

    def as_table(self) -> Table:
        """As if the index and its errors had been read from a file."""
        own, path = self.whole, self._sample.path
        values = {self.name: own.index, made_errors(self.name): own.se}
        rows = dict.fromkeys(own.years, 0)  # no year has a row of its own
        columns = {name: dict(zip(own.years, column, strict=True)) for name, column in values.items()}
        each_counts = [f"{path.name} has no column of effort, so each record counts as one unit."] * (
            not self._effort
        )
        notes = [f"{self.name} was made from {sum(own.records):,} records in {path.name}.", *each_counts]
        return Table(
            path, rows, columns, dict.fromkeys(columns, ""), dict.fromkeys(columns, (path, rows)),
            notes=[*notes, *self.left_out_notes, *self.remarks], warnings=[*self.warnings],
        )  # fmt: skip
