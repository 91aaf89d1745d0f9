"""What a scientist has when the advice is due. A rule is given this and nothing else."""

import copy
from collections.abc import Callable
from functools import cached_property

import numpy as np
import pandas as pd

from pandalus.advice.pool import Pool
from pandalus.advice.rules import advised_catch
from pandalus.advice.stock import Stock
from pandalus.config.advice_settings import Advice, CatchOption, EnsembleMember
from pandalus.config.yaml_file import Document
from pandalus.fit.posterior import Posterior
from pandalus.fit.problem import Problem
from pandalus.fit.walnuts.refits import Refits
from pandalus.ingest.fit_data import FitData
from pandalus.ingest.input_table import input_table


class Assessor:
    """The yearly assessments of one replicate. The first is the real one."""

    def __init__(self, real: Posterior, tuned: Callable[[], Refits], seed: list[int]) -> None:
        self._real, self._tuned, self._seed = real, tuned, seed
        self._refits: Refits | None = None

    def assess(self, data: FitData) -> tuple[Posterior, bool | None]:
        """Also whether the refit was sound, or None if none was needed."""
        if data.last_year == self._real.data.last_year:
            return self._real, None
        self._refits = self._refits or copy.copy(self._tuned())
        return self._refits.fit(
            Problem(data, self._real.priors), np.random.default_rng([*self._seed, data.last_year])
        )


class Knowledge:
    def __init__(
        self, year: int, last_advice: float, data: FitData, assessor: Assessor, member: EnsembleMember
    ) -> None:
        self.year = year
        """The year that the advice is for."""
        self.last_advice = last_advice
        self.fit_data, self._assessor, self._member = data, assessor, member
        self.refit_is_sound: bool | None = None

    @cached_property
    def data(self) -> pd.DataFrame:
        """The catch and each series that have come in, by year."""
        return input_table(self.fit_data, self.fit_data.first_year).set_index("year")

    @cached_property
    def posterior(self) -> Posterior:
        """The assessment's model, fitted to those data."""
        posterior, self.refit_is_sound = self._assessor.assess(self.fit_data)
        return posterior

    @cached_property
    def _pool(self) -> Pool:
        posterior, outlook = self.posterior, self._member.outlook
        if (
            self.refit_is_sound is not None
        ):  # the real assessment's scenario is for years that have now passed
            interim = outlook.interim
            if interim and (interim.series or interim.catch is not None):
                interim = CatchOption(catch=self.last_advice)
            outlook = outlook.model_copy(update={"interim": interim, "predator_series": None})
        return Pool([Stock(posterior, self._member.reference, outlook)], [1.0])

    def advice(self, settings: Advice | None = None, **keys: object) -> float:
        """The catch that an assessment would advise, under the keys of its `advice` block."""
        settings = settings or Document("advice()", keys).validated(Advice)
        return advised_catch(self._pool, settings, self.last_advice)

    def estimated_b_ratio(self) -> float:
        """The median at the start of the advice year, or NaN if the rule made no assessment."""
        if "posterior" not in vars(self):
            return np.nan
        stock = self._pool.stocks[0]
        p = self.posterior.p(stock.last_year + 1)
        return float(
            np.median(
                stock.fish(stock.last_year + 1, p, stock.outlook.interim).end if stock.outlook.interim else p
            )
        )
