"""The settings of the simulation-based calibration."""

from pydantic import Field

from pandalus.errors import NotAskedFor
from pandalus.section import Section

BATCH = 25


class Calibration(Section):
    stocks: int = Field(400, ge=2, le=100_000)
    seed: int = Field(1, ge=0)

    @property
    def batches(self) -> dict[str, list[int]]:
        """The numbers of the stocks that each job fits."""
        numbers = list(range(1, self.stocks + 1))
        return {str(at // BATCH + 1): numbers[at : at + BATCH] for at in range(0, self.stocks, BATCH)}

    def batch(self, number: str) -> list[int]:
        if number not in self.batches:
            raise NotAskedFor.without("the calibration", "a higher calibration.stocks")
        return self.batches[number]
