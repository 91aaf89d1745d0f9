"""One assessment: its checked config and data, and the fits that follow from them."""

import math
from dataclasses import dataclass
from itertools import product
from pathlib import Path
from typing import Any

from pandalus.distributions.recipe import Recipe
from pandalus.errors import InputError, suggest
from pandalus.ingest.advice_settings import CatchOption
from pandalus.ingest.config_files import (
    ASSESSMENTS,
    DEFAULTS,
    layered_config,
    require_usable_name,
    text_file_of,
)
from pandalus.ingest.fit_settings import FitData, Gate, Sampling
from pandalus.ingest.labels import Labels
from pandalus.ingest.schema import Config
from pandalus.ingest.stock_data import cut_at, read_stock_data
from pandalus.ingest.units import UNSTATED
from pandalus.ingest.yaml_file import Document

MOST_GRID_FITS = 64


def prior_recipes(config: Config) -> dict[str, Recipe]:
    """Every prior by its name: `K`, `log_q[cpue]`, `precision[cpue]` and so on."""
    recipes = {name: recipe for name, recipe in config.priors if recipe}
    if not (config.priors.m or config.priors.Bmsy_over_K):
        recipes["m"] = Recipe(fixed=1.0 if config.model.production == "fox" else 2.0)
    if config.predation:
        recipes |= {"Omax": config.predation.Omax, "P50": config.predation.P50}
    for name, series in config.observed.items():
        for key in ("log_q", "q", "precision"):
            if recipe := getattr(series, key, None):
                recipes[f"{key}[{name}]"] = recipe
    return recipes


def _config_key(prior: str, config: Config) -> tuple[str, ...]:
    key, _, series = prior.removesuffix("]").partition("[")
    if series:
        return ("indices", series, key) if series in config.indices else ("predation", series, key)
    return ("predation", key) if key in ("Omax", "P50") else ("priors", key)


def _nested(key: tuple[str, ...], value: Any) -> Any:
    return {key[0]: _nested(key[1:], value)} if key else value


@dataclass(frozen=True)
class Assessment:
    name: str
    root: Path
    config: Config
    document: Document
    data: FitData
    first_table_year: int

    @property
    def unit(self) -> str:
        return self.config.unit or UNSTATED

    @property
    def labels(self) -> Labels:
        observed, predation = self.config.observed, self.config.predation
        units = {name: index.unit or "" for name, index in self.config.indices.items()}
        return Labels(
            unit=self.unit,
            series={name: series.label or name for name, series in observed.items()},
            units={name: units.get(name, self.unit) for name in observed},
            predator=predation and (predation.label or predation.predator),
        )

    @property
    def recipes(self) -> dict[str, Recipe]:
        return prior_recipes(self.config)

    @property
    def text_file(self) -> Path | None:
        return text_file_of(self.root / ASSESSMENTS / f"{self.name}.yaml", self.config.report.text)

    @property
    def gate(self) -> Gate:
        return Gate(**self.config.convergence.model_dump(include=set(Gate.model_fields)))

    @property
    def side_gate(self) -> Gate:
        """For retrospective and sensitivity fits."""
        settings = self.config.convergence
        lighter = {"ess": settings.retrospective_ess, "tail_ess": settings.retrospective_tail_ess}
        return self.gate.model_copy(update=lighter)

    @property
    def side_sampling(self) -> Sampling:
        return self.config.sampling.model_copy(update={"draws": self.config.retrospective.draws})

    @property
    def peel_years(self) -> list[int]:
        """The last years of the retrospective fits, newest first, as far back as the data allow."""
        settings, last = self.config.retrospective, self.data.last_year
        index_years = {year for series in self.data.indices for year in series.years}
        return [
            cut
            for cut in range(last - 1, last - settings.years - 1, -1)
            if sum(year <= cut for year in index_years) >= settings.min_index_years
            and cut > self.data.process_error_from
            and any(cut_at(self.data, cut).catch)
        ]

    @property
    def catch_options(self) -> list[CatchOption]:
        """The config's, or else a spread around the last catch that was not zero."""
        recent = next(catch for catch in reversed(self.data.catch) if catch)
        spread = [CatchOption(catch=float(f"{recent * factor:.2g}")) for factor in (0, 0.5, 1, 1.5, 2)]
        return self.config.projections.catch_options or spread

    def prior_grid(self) -> list[dict[str, Recipe]]:
        """Each mix of the alternative priors, checked as the config's own are."""
        grid = self.config.diagnostics.prior_grid
        if math.prod(map(len, grid.values())) > MOST_GRID_FITS:
            raise self.document.error(
                ("diagnostics", "prior_grid"), f"keep to {MOST_GRID_FITS} mixes or fewer."
            )
        for name, alternatives in grid.items():
            place = ("diagnostics", "prior_grid", name)
            if name not in self.recipes:
                raise self.document.error(place, f"there is no prior '{name}'. {suggest(name, self.recipes)}")
            key = _config_key(name, self.config)
            for position, recipe in enumerate(alternatives):
                if recipe.from_assessment:
                    raise self.document.error(
                        (*place, position), "state the donor's K here, with from_stock."
                    )
                trial = Document("", _nested(key, recipe.model_dump(mode="json"))).over(self.document)
                try:
                    trial.validated(Config)
                except InputError as error:
                    raise self.document.error((*place, position), str(error).split(": ", 1)[1]) from None
        return [dict(zip(grid, mix, strict=True)) for mix in product(*grid.values())] if grid else []


def load_assessment(name: str, root: Path = Path(), overrides: dict[str, Any] | None = None) -> Assessment:
    """Read and check `config/assessments/<name>.yaml` and its table. Raises InputError."""
    path = root / ASSESSMENTS / f"{name}.yaml"
    require_usable_name(name, path)
    document = layered_config(path, root / DEFAULTS, overrides)
    config = document.validated(Config)
    stock = read_stock_data(root, config, document)
    assessment = Assessment(name, root, config, document, stock.fit, stock.first_table_year)
    assessment.prior_grid()
    if config.priors.P0 and config.model.p_cap and config.priors.P0.stated().support[0] >= config.model.p_cap:
        raise document.error(("model", "p_cap"), "the cap must be above the lowest P0. Raise it.")
    return assessment
