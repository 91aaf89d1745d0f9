"""Each index as a retrospective fit would have had it: made from that fit's own records, or as the user gave it."""

from dataclasses import dataclass, field
from pathlib import Path

from pandalus.config.schema import Config
from pandalus.config.yaml_file import Document
from pandalus.data.fit_data import FitData, Series
from pandalus.records.estimate import Estimate
from pandalus.records.made_index import Account, MadeIndex


def made_indices(config: Config, document: Document, root: Path, store: Path | None) -> dict[str, MadeIndex]:
    carried = {(root / file).resolve() for file in config.data_files}
    for name in (name for name, one in config.records.items() if (root / one.file).resolve() in carried):
        problem = "every report carries this file, since other data are read from it, and records must stay confidential."
        raise document.error(
            ("indices", name, "records", "file"), f"{problem} Save them in a file of their own."
        )
    return {name: MadeIndex(name, one, root, config.years, store) for name, one in config.records.items()}


@dataclass(frozen=True)
class IndexVersions:
    made: dict[str, MadeIndex] = field(default_factory=dict)
    given: dict[str, dict[int, Series]] = field(default_factory=dict)

    def _made_for(self, series: Series) -> Estimate | None:
        found = self.made[series.name].until(series.years[-1]) if series.name in self.made else None
        return found if found and set(found.years) & set(series.years) else None

    def _version(self, series: Series, last_year: int, config: Config) -> Series:
        if made := self._made_for(series):
            fixed_sd = config.indices[series.name].fixed_sd
            return series.revised(made.years, made.index, [se**2 + fixed_sd**2 for se in made.se])
        given = self.given.get(series.name, {}).get(last_year)
        own = given and series.revised(given.years, given.values, given.known_variance)
        return own if own and own.years else series

    def applied(self, peel: FitData, config: Config) -> FitData:
        """An index that has no version for this fit stays as it was cut."""
        return peel.model_copy(
            update={"series": [self._version(one, peel.last_year, config) for one in peel.series]}
        )

    def accounts(self, cuts: list[FitData]) -> dict[str, Account]:
        return {
            name: index.account(
                {
                    cut.last_year: made
                    for cut in cuts
                    for one in cut.series
                    if one.name == name and (made := self._made_for(one))
                }
            )
            for name, index in self.made.items()
        }
