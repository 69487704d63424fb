"""Sobol indices: the shares of a figure's variance that each input explains, alone and in all."""

import math
from typing import NamedTuple

import numpy as np
from scipy import stats

from tenantsim.model.arrays import Floats

ORDERS = ("first_order", "total_order")
_RESAMPLES = 999


class Index(NamedTuple):
    """`low` and `high` bound a 95% interval."""

    value: float
    se: float
    low: float
    high: float

    def to_dict(self) -> dict[str, float | None]:
        return {name: x if math.isfinite(x) else None for name, x in self._asdict().items()}


def design(inputs: int, samples: int, seed: int) -> Floats:
    """Saltelli's [point, input] in the unit cube: A, B, then A with each column in turn taken from B."""
    a, b = np.hsplit(stats.qmc.Sobol(2 * inputs, rng=seed).random(samples), 2)
    return np.vstack([a, b, *(np.where(np.arange(inputs) == i, b, a) for i in range(inputs))])


def indices(outputs: Floats, inputs: int, seed: int) -> list[list[dict[str, Index]]]:
    """[figure][input][order], from `outputs` [figure, point] at the points of `design`.

    The intervals resample the design's rows as if they were independent. Sobol points are more even than
    that, so the intervals err on the wide side. A figure that is constant or ever undefined has NaN.
    """
    usable = np.ptp(outputs, axis=1) > 1e-12 * np.abs(outputs).max(axis=1)
    pages = np.where(usable[:, None], outputs, 0.0).reshape(len(outputs), inputs + 2, -1).swapaxes(0, 1)
    samples = pages.shape[2]

    def estimate(rows: np.ndarray) -> Floats:
        f = pages[:, :, rows]
        found = stats.sobol_indices(func={"f_A": f[0], "f_B": f[1], "f_AB": f[2:]}, n=samples)
        return np.reshape([found.first_order, found.total_order], (2, -1, inputs))

    # SciPy's own bootstrap of these indices takes no seed.
    draws = np.random.default_rng(seed).integers(samples, size=(_RESAMPLES, samples))
    again = np.array([estimate(rows) for rows in draws])
    parts = (
        estimate(np.arange(samples)),
        again.std(axis=0, ddof=1),
        *np.quantile(again, [0.025, 0.975], axis=0),
    )
    table = np.where(usable[:, None], parts, np.nan).transpose(2, 3, 1, 0).tolist()
    return [[{o: Index(*x) for o, x in zip(ORDERS, cell, strict=True)} for cell in row] for row in table]
