"""The settings of the simulation-based calibration."""

from pydantic import Field

from pandalus.errors import NotAskedFor
from pandalus.section import Section

BATCH = 25
FAULTS = (
    "none", "creep_in_one_index", "creep_in_every_index", "productivity_halved", "half_unreported_lately",
    "half_unreported_always", "one_wild_value",
)  # fmt: skip


OPTION_SETS = ("regimes_tails_drift", "walk_break_depletion", "covariate_effort")


def _batches(count: int, prefix: str = "") -> dict[str, list[int]]:
    stocks = list(range(1, count + 1))
    return {f"{prefix}{at // BATCH + 1}": stocks[at : at + BATCH] for at in range(0, count, BATCH)}


def _batches_of_each(counts: dict[str, int]) -> dict[str, list[int]]:
    return {key: stocks for name in counts for key, stocks in _batches(counts[name], f"{name}-").items()}


class Calibration(Section):
    stocks: int = Field(400, ge=2, le=100_000)
    seed: int = Field(1, ge=0)
    option_stocks: int = Field(200, ge=2, le=100_000, description="For each set of the model's options.")
    sound_stocks: int = Field(240, ge=1, le=100_000, description="For the checks' false alarms.")
    faulty_stocks: int = Field(50, ge=1, le=100_000, description="For the checks' power against each fault.")

    @property
    def batches(self) -> dict[str, list[int]]:
        """The numbers of the stocks that each job fits."""
        return _batches(self.stocks)

    @property
    def check_batches(self) -> dict[str, list[int]]:
        """By `<fault>-<number>`."""
        return _batches_of_each(dict.fromkeys(FAULTS, self.faulty_stocks) | {"none": self.sound_stocks})

    @property
    def option_batches(self) -> dict[str, list[int]]:
        """By `<set>-<number>`."""
        return _batches_of_each(dict.fromkeys(OPTION_SETS, self.option_stocks))

    def batch(self, number: str) -> list[int]:
        if not (stocks := (self.batches | self.check_batches | self.option_batches).get(number)):
            raise NotAskedFor.without("the calibration", "a higher calibration.stocks")
        return stocks
