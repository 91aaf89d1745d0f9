"""A fitted model's draws, and their NetCDF file."""

import json
import math
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import NamedTuple, NotRequired, TypedDict

import h5netcdf
import numpy as np
from h5py import string_dtype
from numpy.typing import NDArray

from pandalus.data.fit_data import WALK_PRECISION, FitData
from pandalus.distributions.distribution import Distribution
from pandalus.errors import InputError
from pandalus.files import replacing, require_format
from pandalus.model import production
from pandalus.model.dynamics import Dynamics, dynamics_of

POSTERIOR_FORMAT = 1
_THIRD_DIMENSION = {
    "P": "year",
    "q": "index",
    "sigma": "series",
    "catch": "catch_year",
    "yearly_MSY": "catch_year",
    "MSY_factor": "regime",
    "q_drift": "drifting_index",
    "q_factor": "q_break",
    "depletion": "depletion_year",
    "F": "catch_year",
    "log_fitted": "observation",
}
Labels = Sequence[int] | Sequence[str]


class Attempt(TypedDict):
    """Earlier releases left None for the statistics of one that was given up, and for WALNUTS's `target_accept`."""

    chains: int
    tune: int
    draws: int
    thin: int
    target_accept: float
    r_hat: float
    ess_bulk: float
    ess_tail: float
    divergences: int
    passed: bool
    sampler: NotRequired[str]


class SamplingRecord(TypedDict, total=False):
    seed: int
    engine: str
    gate: dict[str, float]
    attempts: list[Attempt]
    mixing: dict[str, dict[str, float]]
    misses: list[str]
    added_terms: list[str]
    starts: list[int]
    mode: list[float]
    root: list[list[float]]
    centre: list[float]
    """The mode or the medians of the continuous model's free parameters."""
    edges: list[str]
    rival: dict[str, float]
    pattern: list[float]
    """The last year's factor on F in each substep, at the mode."""


@dataclass
class Posterior:
    """A fit's draws, with the data and the priors that gave them. `posterior["K"]` is one parameter's draws."""

    data: FitData
    priors: dict[str, Distribution]
    """As the sampler used them."""
    draws: dict[str, NDArray]
    """Shaped (chain, draw), with a third axis for those that have one for each year, series or change."""
    statistics: dict[str, NDArray] = field(default_factory=dict)
    record: SamplingRecord = field(default_factory=lambda: SamplingRecord())

    projected: dict[int, NDArray] = field(default_factory=dict)
    """P in years beyond the fit's own, for a harvest rule."""

    def __getitem__(self, name: str) -> NDArray:
        return self.draws[name]

    @property
    def shape(self) -> tuple[int, ...]:
        return self["K"].shape

    @property
    def labels(self) -> dict[str, Labels]:
        return {
            "year": list(self.data.state_years),
            "catch_year": list(self.data.catch_years),
            "index": [series.name for series in self.data.indices],
            "observation": self.data.observation_labels,
            "series": [series.name for series in self.data.series if series.precision],
            **{_THIRD_DIMENSION[kind]: labels for kind, labels in self.data.added_parameters.items()},
        }

    def p(self, year: int) -> NDArray:
        if year > self.data.last_year + 1 and year in self.projected:
            return self.projected[year]
        return self["P"][..., self.data.state_years.index(year)]

    def catch(self, year: int) -> NDArray | float:
        at = self.data.catch_years.index(year)
        return self["catch"][..., at] if "catch" in self.draws else self.data.catch[at]

    def msy(self, year: int | None = None) -> NDArray:
        """In that year. The last year's prevails after it, and if none is named."""
        if "yearly_MSY" not in self.draws:
            return self["MSY"]
        at = -1 if year is None else min(year, self.data.last_year) - self.data.first_year
        return self["yearly_MSY"][..., at]

    def eaten(self, p: NDArray, predator: NDArray | float) -> NDArray | float:
        return production.consumption(p, predator, self["Omax"], self["P50"]) if self.data.predator else 0.0

    def predator(self, year: int) -> float:
        return self.data.predator[self.data.catch_years.index(year)] if self.data.predator else 0.0

    @property
    def m(self) -> NDArray | float:
        return self["m"] if "m" in self.draws else 2.0

    @property
    def rho(self) -> NDArray | float:
        return self.draws.get("rho", 0.0)

    @property
    def dynamics(self) -> Dynamics:
        return dynamics_of(self.data, self.draws)

    def after_one_year(self, p: NDArray, removals: NDArray | float, msy: NDArray | None = None) -> NDArray:
        """P a year after `p`, before the floor and the process error."""
        dynamics = self.dynamics
        return dynamics.next_state(p, dynamics.f_of(p, removals), self.msy() if msy is None else msy)

    def expected(self, year: int) -> NDArray:
        """P in `year` from the year before, without the floor or process error."""
        if year == self.data.first_year:
            return self["P0"]
        before = self.p(year - 1)
        removals = self.catch(year - 1) + self.eaten(before, self.predator(year - 1))
        return self.after_one_year(before, removals, self.msy(year - 1))

    def process_error(self, year: int) -> NDArray:
        """The error in P at the start of `year`."""
        return np.log(self.p(year) / np.maximum(self.expected(year), self.data.floor))

    def next_error(self, previous: NDArray | float, normal: NDArray) -> NDArray:
        return self.rho * previous + np.sqrt(1 - self.rho**2) * self["sigma_process"] * normal

    def one_chain(self, chain: int) -> "Posterior":
        return replace(self, draws={name: draws[chain : chain + 1] for name, draws in self.draws.items()})

    def thinned(self, most: int) -> "Posterior":
        every = math.ceil(self["K"].size / most)
        return replace(self, draws={name: draws[:, ::every] for name, draws in self.draws.items()})

    def parameters(self) -> dict[str, NDArray]:
        """Every reported parameter, by the name it has in the tables."""
        named: dict[str, NDArray] = {}
        for name, draws in self.draws.items():
            if name in ("F", "log_fitted"):
                continue
            if name in _THIRD_DIMENSION:
                labels = self.labels[_THIRD_DIMENSION[name]]
                named |= {
                    f"{name}[{label}]": draws[..., i]
                    for i, label in enumerate(labels)
                    if (name != "catch" or (self.data.catch_sds[i] and np.ptp(draws[..., i])))
                    and (name != "yearly_MSY" or self.data.productivity_walks)
                }
            elif name != "P0" or self.data.process_error_from == self.data.first_year:
                named[name] = draws
        return named

    @property
    def by_prior(self) -> dict[str, NDArray]:
        """The parameters, also by the names and on the scales of their priors."""
        named = self.parameters() | {"P0": self["P0"]}
        precisions = {"process_precision": "sigma_process", WALK_PRECISION: "sigma_productivity"}
        precisions |= {
            "f_precision": "sigma_f",
            "catch_precision": "sigma_catch",
            "later_f_precision": "sigma_later_f",
        }
        for name in (name for name in self.priors if name.startswith("further[")):
            named[name] = np.maximum(np.log(self.m), 1e-6) if name == "further[log_m]" else named[name[8:-1]]
        for series in self.data.series:
            named |= {series.q: named[f"q[{series.name}]"]} if series.q else {}
            precisions |= {series.precision: f"sigma[{series.name}]"} if series.precision else {}
        return named | {prior: named[sd] ** -2 for prior, sd in precisions.items() if sd in named}

    @property
    def added(self) -> dict[str, NDArray]:
        """The options' parameters alone, which are quicker to find."""
        return {
            f"{kind}[{label}]": self[kind][..., i]
            for kind, labels in self.data.added_parameters.items()
            for i, label in enumerate(labels)
        }


class Group(NamedTuple):
    """One group of the NetCDF file."""

    variables: dict[str, tuple[tuple[str, ...], NDArray]]
    """Each with the names of its dimensions."""
    labels: Mapping[str, Labels]
    """Of the dimensions. One that has none is numbered."""


def _of_draws(variables: dict[str, NDArray], posterior: Posterior) -> Group:
    named = {
        name: (("chain", "draw", _THIRD_DIMENSION.get(name, ""))[: draws.ndim], draws)
        for name, draws in variables.items()
    }
    return Group(named, posterior.labels)


def _write_group(stored: h5netcdf.Group, group: Group) -> None:
    for name, (dimensions, values) in group.variables.items():
        for dimension, size in zip(dimensions, values.shape, strict=True):
            if dimension not in stored.dimensions:
                stored.dimensions[dimension] = size
                labels = group.labels.get(dimension, range(size))
                is_text = isinstance(labels[0], str)
                data = np.array(labels, object if is_text else None)
                kind = string_dtype() if is_text else None
                stored.create_variable(dimension, (dimension,), kind, data=data)
        is_flag = values.dtype == bool
        variable = stored.create_variable(name, dimensions, "i1" if is_flag else values.dtype)
        # A copy of one chain at a time.
        for part in [*range(len(values))] if values.ndim == 3 else [slice(None)]:
            variable[part] = values[part]
        if is_flag:
            variable.attrs["dtype"] = "bool"  # how xarray stores one


def save_posterior(path: Path, posterior: Posterior, more: Mapping[str, Group] | None = None) -> None:
    groups = {
        "posterior": _of_draws(posterior.draws, posterior),
        "sample_stats": _of_draws(posterior.statistics, posterior),
        **(more or {}),
    }
    # Through a Python file, so that a full disk is an OSError and not a crash inside HDF5.
    with replacing(path) as scratch, scratch.open("w+b") as stream, h5netcdf.File(stream, "w") as file:
        file.attrs["pandalus_format"] = POSTERIOR_FORMAT
        file.attrs["data"] = posterior.data.model_dump_json()
        file.attrs["priors"] = json.dumps({name: asdict(prior) for name, prior in posterior.priors.items()})
        file.attrs["record"] = json.dumps(posterior.record)
        file.attrs["order"] = json.dumps(list(posterior.draws))
        for name, group in groups.items():
            _write_group(file.create_group(name), group)


def load_posterior(path: Path, with_draws: bool = True) -> Posterior:
    try:
        file = h5netcdf.File(path, "r")
    except OSError as error:
        problem = "this posterior is missing or damaged. Delete it and run again."
        raise InputError(path, "", problem) from error
    with file:
        found = file.attrs.get("pandalus_format")
        require_format(None if found is None else int(found), POSTERIOR_FORMAT, path)
        posterior = Posterior(
            FitData.model_validate_json(file.attrs["data"]),
            {name: Distribution(**prior) for name, prior in json.loads(file.attrs["priors"]).items()},
            draws={},
            record=json.loads(file.attrs["record"]),
        )
        if with_draws:
            order, statistics = json.loads(file.attrs["order"]), file["sample_stats"].variables
            posterior.draws = {name: _by_column(file["posterior"][name]) for name in order}
            posterior.statistics = {name: one[...] for name, one in statistics.items() if one.ndim == 2}
    return posterior


def _by_column(stored: h5netcdf.Variable) -> NDArray:
    """Laid out so that one year's or one index's draws lie together in memory, without holding them twice."""
    if stored.ndim < 3:
        return stored[...]
    chains, length, columns = stored.shape
    draws = np.moveaxis(np.empty((columns, chains, length)), 0, -1)
    for chain in range(chains):
        draws[chain] = stored[chain]
    return draws
