"""Stretches of consecutive years."""

from collections.abc import Iterable
from itertools import groupby


def runs(years: Iterable[int]) -> list[list[int]]:
    return [[year for _, year in run] for _, run in groupby(enumerate(years), lambda pair: pair[1] - pair[0])]


def spans(years: Iterable[int], dash: str = "–") -> list[str]:
    return [f"{run[0]}{dash}{run[-1]}" if run[1:] else str(run[0]) for run in runs(years)]
