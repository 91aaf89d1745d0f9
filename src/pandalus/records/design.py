"""The terms of a catch-rate model, and whether the records can tell the years from them."""

from itertools import accumulate, pairwise

import numpy as np
import tabmat
from numpy.typing import NDArray
from scipy.interpolate import CubicSpline

from pandalus.data.years import spans
from pandalus.errors import InputError
from pandalus.records.sample import Sample

MOST_LEVELS = 3000
_KNOTS = (0, 0.25, 0.5, 0.75, 1)


def _classes(codes: NDArray, without_commonest: bool) -> tabmat.CategoricalMatrix:
    counts = np.bincount(codes)
    ranks = np.argsort(np.argsort(-counts, kind="stable")) if without_commonest else np.arange(len(counts))
    return tabmat.CategoricalMatrix(ranks[codes], np.arange(len(counts)), drop_first=without_commonest)


def _curve(values: NDArray) -> tabmat.DenseMatrix:
    """A natural cubic spline with knots at the quartiles, as R's `ns(x, df = 4)`."""
    knots = np.unique(np.quantile(values, _KNOTS))
    return tabmat.DenseMatrix(CubicSpline(knots, np.eye(len(knots))[:, 1:], bc_type="natural")(values))


def _scaled_eigen(gram: NDArray) -> tuple[NDArray, NDArray]:
    scale = np.sqrt(np.maximum(np.diag(gram), 1e-12))
    values, vectors = np.linalg.eigh(gram / np.outer(scale, scale))
    return values > 1e-11, vectors / scale[:, None]


class Design:
    """Each year has a column, and these stand first. A term that never varies has none."""

    def __init__(self, sample: Sample) -> None:
        self.path, (self.years, self.year) = sample.path, np.unique(sample.year, return_inverse=True)
        self.records = np.bincount(self.year)
        levels = {name: len(own.cells) for name, own in sample.factors.items()}
        if sum(levels.values()) > MOST_LEVELS:
            name = max(levels, key=levels.__getitem__)
            problem = f"it has {levels[name]:,} classes, and the factors may have {MOST_LEVELS:,} in all."
            raise InputError(self.path, f"column {name}", f"{problem} Group them, or make it a covariate.")
        self.terms = {
            name: _classes(own.codes, True) for name, own in sample.factors.items() if levels[name] > 1
        }
        self.terms |= {name: _curve(values) for name, values in sample.covariates.items() if np.ptp(values)}
        blocks = [_classes(self.year, False), *self.terms.values()]
        self.matrix = tabmat.SplitMatrix(blocks)
        edges = pairwise(accumulate(block.shape[1] for block in blocks))
        self.columns = {name: np.arange(*ends) for name, ends in zip(self.terms, edges, strict=True)}

    def gram(self, weights: NDArray) -> NDArray:
        return np.asarray(self.matrix.sandwich(weights))

    def yearly_mean(self, values: NDArray) -> NDArray:
        return np.bincount(self.year, values) / self.records

    def effects(self, coefficients: NDArray) -> dict[str, NDArray]:
        """Each term's part in each record's linear predictor, less its mean."""
        own = {name: block.matvec(coefficients[self.columns[name]]) for name, block in self.terms.items()}
        return {name: effect - effect.mean() for name, effect in own.items()}

    def _apart(self, gram: NDArray) -> tuple[list[list[int]], int]:
        """The groups of years that can be compared among themselves, and the rank."""
        is_set, vectors = _scaled_eigen(gram)
        free = vectors[:, ~is_set]
        shifts, groups = (free / abs(free).max(axis=0))[: len(self.years)], dict[int, list[int]]()
        for year, own in zip(self.years.tolist(), shifts, strict=True):
            groups.setdefault(int(np.argmax(abs(shifts - own).sum(axis=1) < 1e-5)), []).append(year)
        return list(groups.values()), int(is_set.sum())

    def rank(self) -> int:
        """Raises InputError unless every year can be compared with every other."""
        gram, years = self.gram(np.ones(len(self.year))), np.arange(len(self.years))
        groups, rank = self._apart(gram)
        if len(groups) == 1:
            return rank
        alone = {name: np.concatenate([years, own]) for name, own in self.columns.items()}
        blamed = [name for name, own in alone.items() if len(self._apart(gram[np.ix_(own, own)])[0]) > 1]
        named = " and ".join(blamed[:1] or self.terms)
        parted = " with those of ".join(", ".join(spans(group)) for group in groups[:2])
        raise InputError(
            self.path,
            f"column {named}",
            f"the years cannot be told from {named}: nothing links the records of {parted}, so a change in the stock "
            f"would look just like one in {named}. "
            "Add records that overlap, make an index for each period, or leave the term out.",
        )
