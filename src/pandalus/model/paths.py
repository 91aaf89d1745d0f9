"""One stock's course under given removals. Its parameters are those of `production.complete`."""

import numpy as np
from numpy.typing import NDArray

from pandalus.data.fit_data import FitData
from pandalus.model import production


def next_state(
    stock: dict[str, float],
    p: float,
    removals: float,
    floor: float,
    error: float,
    depensation_below: float | None = None,
) -> float:
    expected = production.after_one_year(
        p, removals, stock["MSY"], stock["Bmsy"], stock["m"], np, depensation_below
    )
    return float(max(expected, floor) * np.exp(error))


def follow_catches(
    data: FitData, stock: dict[str, float], errors: NDArray | None = None, productivity: NDArray | None = None
) -> NDArray:
    """P in each year under the data's catches and predator, with these process errors or with none.

    `productivity` is a factor on each year's MSY.
    """
    p = [stock["P0"]]
    for at, removals in enumerate(data.catch):
        if data.predator:
            removals += production.consumption(p[-1], data.predator[at], stock["Omax"], stock["P50"])
        now = stock if productivity is None else stock | {"MSY": stock["MSY"] * productivity[at]}
        p.append(
            next_state(
                now,
                p[-1],
                removals,
                data.floor,
                0.0 if errors is None else errors[at],
                data.depensation_below,
            )
        )
    return np.array(p)
