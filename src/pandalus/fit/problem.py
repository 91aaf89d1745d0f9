"""One fit's data and priors, and the order of its unknowns in the sampler's vector."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pandalus.data.fit_data import MEAN_B_RATIO, TIMED, WALK_PRECISION, FitData
from pandalus.distributions.distribution import Distribution
from pandalus.fit.kernel.layout import OBSERVATION
from pandalus.model.production import shape_for

# Widths over which a bound is approached, on the log scale. q is known more closely than the rest.
SOFTNESS = 0.2
Q_SOFTNESS = 0.1
CAP_SOFTNESS = 0.1
# MSY/Bmsy and the level of P are sampled as logarithms below these values and as themselves above.
RATE_KNEE = 0.1
LEVEL_KNEE = 0.3

# What the kernel has a gradient for. Anything else is evaluated from PyMC's graph.
KERNEL_FAMILIES = ("normal", "lognormal", "gamma", "beta", "uniform", "loguniform", "fixed")
KERNEL_KINDS = ("biomass", "effort", "consumption")


@dataclass(frozen=True)
class Slot:
    """A scalar parameter, held as log(value - prior.least) between `lower` and `upper`."""

    name: str
    prior: Distribution
    position: int
    """In the sampler's vector; -1 if the parameter is fixed, or follows from a state."""
    lower: float
    upper: float
    softness: float
    is_catchability: bool = False
    """Whether it is a q that is sampled as its offset from the value that its indices imply."""

    @classmethod
    def of(cls, name: str, prior: Distribution, position: int, is_catchability: bool = False) -> "Slot":
        ends = map(shape_for, prior.support) if name == "Bmsy_over_K" else prior.support
        lower, upper = (_log(end - prior.least) for end in ends)
        softness = min(Q_SOFTNESS if name.startswith("q[") else SOFTNESS, (upper - lower) / 4)
        return cls(name, prior, position, lower, upper, softness, is_catchability)

    @property
    def state(self) -> tuple[str, int] | None:
        """Its kind and its year, if it follows from one year's state."""
        kind, _, year = self.name.partition("[")
        return (kind, int(float(year[:-1]))) if kind in ("depletion", *TIMED) else None

    @property
    def follows_states(self) -> bool:
        return bool(self.state) or self.name == MEAN_B_RATIO

    @property
    def depletion_year(self) -> int | None:
        return int(self.name[10:-1]) if self.name.startswith("depletion[") else None


class Roles(NamedTuple):
    """The slots that every model has, in this order. A stand-in fills any that it lacks."""

    rate: Slot
    """MSY, r or Fmsy."""
    capacity: Slot
    """K, or MSY where r or Fmsy has a prior too."""
    initial: Slot
    """P0 or B0_over_K."""
    process_precision: Slot
    shape: Slot
    """Always m, though the prior may be on Bmsy_over_K."""
    omax: Slot
    p50: Slot
    rho: Slot


def _log(value: float) -> float:
    return math.log(value) if value > 0 else -math.inf


@dataclass(frozen=True)
class Problem:
    """A fit's data, and its priors by name. The rest is the layout of the yearly model's unknowns."""

    data: FitData
    priors: dict[str, Distribution]

    def _either(self, first: str, second: str) -> str:
        return first if first in self.priors else second

    @property
    def kernel_lacks(self) -> list[str]:
        families = (prior.family for prior in self.priors.values() if prior.family not in KERNEL_FAMILIES)
        return [*families, *(one.kind_name for one in self.data.series if one.kind_name not in KERNEL_KINDS)]

    @property
    def needs_graph(self) -> bool:
        return bool(self.kernel_lacks or self.data.extend)

    @property
    def initial_is_capped(self) -> bool:
        """Whether the cap on P is simply a bound on the prior of P0."""
        return bool(self.data.p_cap) and "P0" in self.priors and self.first_random > 0

    @cached_property
    def slots(self) -> list[Slot]:
        """The `Roles`, then each q, then each precision, then the options' parameters."""
        priors = {"Omax": Distribution("fixed", 1), "P50": Distribution("fixed", 1)}
        priors |= {"rho": Distribution("fixed", 0, least=-1)} | self.priors
        if self.initial_is_capped:
            priors["P0"] = priors["P0"].within(None, self.data.p_cap)
        names = [self._either("r", self._either("Fmsy", "MSY")), self._either("K", "MSY")]
        names += [self._either("P0", "B0_over_K"), "process_precision"]
        names += [self._either("m", "Bmsy_over_K"), "Omax", "P50", "rho"]
        names += dict.fromkeys(series.q for series in self.data.series if series.q)
        names += dict.fromkeys(series.precision for series in self.data.series if series.precision)
        names += [f"{kind}[{label}]" for kind, own in self.data.added_parameters.items() for label in own]
        names += [*self.data.timed, *[WALK_PRECISION] * self.data.productivity_walks]
        names += [MEAN_B_RATIO] * (MEAN_B_RATIO in priors)
        slots, position = [], 0
        implied = {series.q for series in self.data.series if series.kind_name in KERNEL_KINDS}
        for name in names:
            slot = Slot.of(name, priors[name], position, name in implied)
            is_sampled = not (slot.prior.is_fixed or slot.follows_states)
            slots.append(slot if is_sampled else replace(slot, position=-1))
            position += is_sampled
        return slots

    @property
    def roles(self) -> Roles:
        return Roles(*self.slots[: len(Roles._fields)])

    @property
    def used_priors(self) -> dict[str, Distribution]:
        return {slot.name: slot.prior for slot in self.slots if slot.name in self.priors}

    @cached_property
    def slot_of(self) -> dict[str | None, int]:
        """-1 for None."""
        return {None: -1} | {slot.name: i for i, slot in enumerate(self.slots)}

    @cached_property
    def observations(self) -> NDArray:
        """Effort stands as the catch for each unit of it, whose errors are the same but for their sign."""
        slot_of = self.slot_of
        rows = [
            (
                year - self.data.first_year,
                slot_of[series.q],
                slot_of[series.precision],
                slot_of[series.drift_prior],
                slot_of[series.break_prior(year)],
                series.follows_catch,
                series.timing,
                math.log(value),
                known,
                multiplier**-2,
                year - series.years[0],
                series.freedom or 0.0,
            )
            for series in self.data.series
            if series.kind_name in KERNEL_KINDS
            for year, value, known, multiplier in zip(
                series.years,
                self.data.as_index(series),
                series.known_variance,
                series.multipliers,
                strict=True,
            )
        ]
        return np.array(rows, dtype=OBSERVATION)

    @property
    def first_random(self) -> int:
        """The first state with process error."""
        return self.data.process_error_from - self.data.first_year

    @cached_property
    def n_states(self) -> int:
        """States after the last observation learn nothing, so they are simulated afterwards. A cap or a new term may see them."""
        if self.data.p_cap or self.data.soft_bounds or self.needs_graph:
            return len(self.data.state_years)
        each = self.observations
        observed = each["step"] + ((each["timing"] > 0) | each["follows_catch"])
        held = [
            *self.data.depletion_years,
            *(int(year) + (state == "f_ratio") for state, year in self.data.timed_priors),
        ]
        depleted = (year - self.data.first_year for year in held)
        walked = min(2, len(self.data.catch)) * self.data.productivity_walks  # so that it has a step
        return max(int(observed.max(initial=0)), self.first_random, *depleted, walked) + 1

    @property
    def first_level(self) -> int:
        """The first of the states whose common level is sampled on its natural scale."""
        first = min((one.years[0] for one in self.data.series), default=self.data.first_year)
        return max(first - self.data.first_year, self.first_random)

    @property
    def level_shares(self) -> NDArray:
        """How much of a change in level each state takes: it fades towards the first year."""
        steps = np.arange(self.n_states) - self.first_random + 1
        return np.clip(steps / (self.first_level - self.first_random + 1), 0, 1)

    @property
    def guards_first_year(self) -> bool:
        """Whether P50 is sampled as its excess over the value at which predators would take all of year one."""
        p50 = self.roles.p50
        is_free = p50.position >= 0 and (p50.lower, p50.upper) == (-math.inf, math.inf)
        return is_free and self.first_random > 0 and not (self.data.catch_sds[0] or self.data.covariate)

    @property
    def n_scalars(self) -> int:
        return sum(slot.position >= 0 for slot in self.slots)

    @cached_property
    def uncertain_steps(self) -> NDArray:
        """The years, counted from the first, whose catch errors are sampled."""
        return np.flatnonzero(self.data.catch_sds[: self.n_states - 1])

    @property
    def n_catch_errors(self) -> int:
        return len(self.uncertain_steps)

    @property
    def n_walk_steps(self) -> int:
        return (self.n_states - 2) * self.data.productivity_walks

    @property
    def n_scores(self) -> int:
        """The standard normals that end the sampler's vector: productivity's steps, then the catch errors."""
        return self.n_walk_steps + self.n_catch_errors

    @property
    def n_dim(self) -> int:
        return self.n_scalars + self.n_states - self.first_random + self.n_scores

    @property
    def n_values(self) -> int:
        """A draw is each slot's logarithm, then each state's, then the scores."""
        return len(self.slots) + self.n_states + self.n_scores

    def by_state(self, values: list[float] | None) -> NDArray:
        padded = np.append(values or np.zeros(len(self.data.catch)), 0.0)
        return padded[: self.n_states]
