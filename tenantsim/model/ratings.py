"""Rating classes and their one-year transition matrix."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

CLASSES = ("AAA", "AA", "A", "BBB", "BB", "B", "CCC")

# Per cent, to AAA ... CCC and then default. Withdrawn ratings are left out, so `sp` sums to under 100.
_BUILT_IN = {
    # S&P Global corporate ratings, 1981-2016 average, as in the open-risk transitionMatrix data sets.
    "sp": (
        (87.05, 9.03, 0.53, 0.05, 0.08, 0.03, 0.05, 0),
        (0.52, 86.82, 8.00, 0.51, 0.05, 0.07, 0.02, 0.02),
        (0.03, 1.77, 87.79, 5.33, 0.32, 0.13, 0.02, 0.06),
        (0.01, 0.10, 3.51, 85.56, 3.79, 0.51, 0.12, 0.18),
        (0.01, 0.03, 0.12, 4.97, 76.98, 6.92, 0.61, 0.72),
        (0, 0.03, 0.09, 0.19, 5.15, 74.26, 4.46, 3.76),
        (0, 0, 0.13, 0.19, 0.63, 12.91, 43.97, 26.78),
    ),
    # KMV, 1990-1995, from expected default frequencies.
    "kmv": (
        (66.26, 22.22, 7.37, 2.45, 0.86, 0.67, 0.14, 0.02),
        (21.66, 43.04, 25.83, 6.56, 1.99, 0.68, 0.20, 0.04),
        (2.76, 20.34, 44.19, 22.94, 7.42, 1.97, 0.28, 0.10),
        (0.30, 2.80, 22.63, 42.54, 23.52, 6.95, 1.00, 0.26),
        (0.08, 0.24, 3.69, 22.93, 44.41, 24.53, 3.41, 0.71),
        (0.01, 0.05, 0.39, 3.48, 20.47, 53.00, 20.58, 2.01),
        (0, 0.01, 0.09, 0.26, 1.79, 17.77, 69.94, 10.13),
    ),
}
BUILT_IN_MATRICES = tuple(_BUILT_IN)


@dataclass(frozen=True, eq=False)
class RatingScale:
    """Classes from best to worst. `matrix` has a row for each, and one more column, default."""

    names: tuple[str, ...]
    matrix: NDArray[np.float64]

    @classmethod
    def from_rows(cls, names: Sequence[str], rows: ArrayLike) -> Self:
        """Scale each row to sum to 1, which shares out withdrawn ratings pro rata."""
        matrix = np.array(rows, dtype=float)
        return cls(tuple(names), matrix / matrix.sum(axis=1, keepdims=True))

    @classmethod
    def built_in(cls, name: str) -> Self:
        return cls.from_rows(CLASSES, _BUILT_IN[name])

    @classmethod
    def fixed(cls, pd: Mapping[str, float]) -> Self:
        """Classes that nobody leaves except by default."""
        standard = set(pd) <= set(CLASSES)
        names = sorted(pd, key=lambda name: (CLASSES.index(name) if standard else pd[name], name))
        chances = np.array([pd[name] for name in names], dtype=float)
        return cls(tuple(names), np.column_stack([np.diag(1 - chances), chances]))

    @property
    def pd(self) -> NDArray[np.float64]:
        return self.matrix[:, -1]

    def scaled(self, factor: float) -> Self:
        """Every PD times `factor`, at most 1, with the rest of its row scaled to fit."""
        pd = np.minimum(self.pd * factor, 1.0)
        moves = np.where(self.pd[:, None] < 1, self.matrix[:, :-1], np.eye(len(pd)))
        moves *= ((1 - pd) / moves.sum(axis=1))[:, None]
        return type(self)(self.names, np.column_stack([moves, pd]))

    def cumulative_pd(self, years: int) -> NDArray[np.float64]:
        """[class, y]: the chance of default within y years, for y from 0 to `years`."""
        table = np.zeros((len(self.names), years + 1))
        for year in range(years):
            table[:, year + 1] = self.pd + self.matrix[:, :-1] @ table[:, year]
        return np.minimum(table, 1.0)
