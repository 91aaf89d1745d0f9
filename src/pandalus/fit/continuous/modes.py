"""The modes that several starts lead to, and the choice among them."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pandalus.fit.continuous.problem import ContinuousProblem
from pandalus.fit.continuous.search import Descent, lowest, root_of, second_differences

_FIRST_STARTS, _MOST_STARTS, _SAME_COST = 3, 10, 0.05
_CLEARLY_BETTER, _ANOTHER_ANSWER = 2.0, 0.05
"""In the log posterior, and in the logarithm of the status or of MSY."""
End = tuple[Descent, NDArray]
"""With the states there."""


class Choice(NamedTuple):
    end: End
    starts: tuple[int, int]
    """How many reached it, and how many were tried."""
    rival: dict[str, float] | None
    """The answer at another mode that fits about as well, or that the plain start led to."""


def descent(
    model: ContinuousProblem,
    theta: NDArray,
    u: NDArray,
    root: NDArray | None = None,
    enough: float = 1e-4,
    held: int | None = None,
) -> Descent:
    """From `theta` to the nearest mode, whose states end in `u`. The parameter at `held` stays."""
    band, moves = model.new_band(), np.eye(len(theta))[np.arange(len(theta)) != held]

    def cost(offset: NDArray, moves_there: bool) -> float:
        return model.marginal_cost(theta + offset @ moves, u if moves_there else u.copy(), band)

    if root is None:
        of_priors = second_differences(
            lambda move: -model.log_prior(model.logs(theta + move)), 1e-3 * np.eye(len(theta))
        )
        root = root_of(moves @ of_priors[1] @ moves.T + 10 * np.eye(len(moves)), 10)
    found = lowest(cost, np.zeros(len(moves)), root, enough)
    return found._replace(place=theta + found.place @ moves)


class _Search:
    """Each start first goes down on a coarser grid, where that costs a tenth as much."""

    def __init__(self, model: ContinuousProblem) -> None:
        self._model, self._coarse, self._by_coarse_cost = model, model.on_fewer_steps(4), dict[float, End]()

    def _refined(self, u: NDArray) -> NDArray:
        times, known = (
            (np.arange(one.n_steps + 1) - one.catch_steps.start) / one.steps
            for one in (self._model, self._coarse)
        )
        return np.column_stack([np.interp(times, known, own) for own in u.reshape(-1, 2).T]).ravel()

    def from_start(self, rng: np.random.Generator | None) -> End:
        if self._coarse.steps < self._model.steps:
            theta, u = self._coarse.start(rng)
            if (rough := descent(self._coarse, theta, u)).is_level:
                cost = next(
                    (one for one in self._by_coarse_cost if abs(one - rough.cost) < _SAME_COST / 5),
                    rough.cost,
                )
                if cost not in self._by_coarse_cost:
                    u = self._refined(u)
                    self._by_coarse_cost[cost] = descent(self._model, rough.place, u, rough.root), u
                return self._by_coarse_cost[cost]
            self._coarse = self._model  # the stock changes too fast for long steps
        theta, u = self._model.start(rng)
        return descent(self._model, theta, u), u


def _other_paths(model: ContinuousProblem, theta: NDArray, u: NDArray) -> Iterator[NDArray]:
    """The states can have modes of their own: a stock that grew all through its spin-up, or other values as the outliers."""
    if (lead := model.catch_steps.start) > model.steps:
        rising, growth = u.copy(), min(math.exp(model.logs(theta)["r"]) / model.steps, 15 / lead)
        rising[: 2 * lead : 2] = u[2 * lead] - growth * np.arange(lead, 0, -1)
        yield rising
    for years in (1, 3, 10) * model.data.has_mixture:
        window = np.hanning(2 * years * model.steps + 1)
        padded = np.pad(u.reshape(-1, 2), [(years * model.steps,) * 2, (0, 0)], "edge")
        yield np.column_stack([np.convolve(own, window / window.sum(), "valid") for own in padded.T]).ravel()


def _answer(model: ContinuousProblem, end: End) -> NDArray:
    """The logarithms of the last B/Bmsy and F/Fmsy, and of MSY."""
    logs, (log_b, log_g), last = model.logs(end[0].place), end[1].reshape(-1, 2).T, model.catch_steps.stop
    f = np.exp(log_g + model.given(logs).season)[last - model.steps : last].mean()
    return np.array(
        [
            log_b[last] - logs["reported Bmsy"],
            math.log(f + 1e-30) - logs["reported Fmsy"],
            logs["reported MSY"],
        ]
    )


def _is_sound(model: ContinuousProblem, end: End, is_first: bool = False) -> bool:
    """Where the states have no clear mode, Laplace's approximation falls without end, and a start sticks.

    A stock that would overshoot K within one substep is an artefact of the substeps too. It is not sought out, but
    stands where the plain start leads to it, as long as its swings die down.
    """
    return end[0].is_level and math.exp(model.logs(end[0].place)["r"]) < model.steps * (1 + is_first)


def _best(model: ContinuousProblem, found: list[End]) -> End:
    """The plain start's mode stands unless another is clearly better, so that the seed does not choose between equals."""

    def rank(end: End) -> tuple[bool, bool, float]:
        is_first = abs(end[0].cost - found[0][0].cost) < _SAME_COST
        return (
            not end[0].is_level,
            not _is_sound(model, end, is_first),
            end[0].cost - _CLEARLY_BETTER * is_first,
        )

    return min(found, key=rank)


def chosen_mode(model: ContinuousProblem, rng: np.random.Generator) -> Choice:
    search = _Search(model)
    found, reached = [(best := search.from_start(None))], 0
    if best[0].is_level:
        found += [
            (descent(model, best[0].place, u, best[0].root), u)
            for u in _other_paths(model, best[0].place, best[1])
        ]
    tried, others = 1, len(found) - 1
    while tried < _FIRST_STARTS or (reached < 2 and tried < _MOST_STARTS):
        if (tried := tried + 1) <= _MOST_STARTS // 2:
            found.append(search.from_start(rng))
        else:  # a narrow basin is tried again from nearer by
            move, u = np.clip(best[0].root @ rng.standard_normal(len(model.free)), -0.5, 0.5), best[1].copy()
            found.append((descent(model, best[0].place + move, u), u))
        best = _best(model, found)
        reached = sum(
            abs(one.cost - best[0].cost) < _SAME_COST for one, _ in (found[0], *found[1 + others :])
        )
    near = (
        end
        for end in found
        if (end is found[0] and end[0].is_level)
        or (_is_sound(model, end) and end[0].cost < best[0].cost + _CLEARLY_BETTER)
    )
    answers = (_answer(model, end) for end in sorted(near, key=lambda end: end[0].cost))
    rival = next((own for own in answers if abs(own - _answer(model, best)).max() > _ANOTHER_ANSWER), None)
    named = (
        None
        if rival is None
        else dict(zip(("b_ratio", "f_ratio", "MSY"), np.exp(rival).tolist(), strict=True))
    )
    return Choice(best, (reached, tried), named)
