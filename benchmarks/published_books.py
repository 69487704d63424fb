"""The published one-period books, as tables that `tenantsim.credit` reads, with their right answers."""

import numpy as np
import pandas as pd

EQUAL_TAIL = {22: 3.1192e-4, 28: 3.4814e-7, 34: 6.9958e-11, 40: 2.9455e-15}
EQUAL_CV = {
    "fixed-tilt": (1.94, 2.34, 2.88, 2.83),
    "path-closing": (1.42, 1.52, 1.61, 1.73),
    "one-term": (0.463, 0.366, 0.292, 0.236),
    "two-term": (0.240, 0.157, 0.104, 0.069),
}
UNEQUAL_TAIL = {272: 5.03362e-4, 356: 2.18573e-6, 440: 3.63047e-9, 524: 2.72298e-12}
UNEQUAL_BEST_CV = (0.32, 0.44, 0.76, 1.08)
ONE_FACTOR_VAR_ES = {
    0.9: (1100, 1593.1),
    0.99: (2250, 2876.6),
    0.999: (3700, 4357.4),
    0.9999: (5250, 6005.2),
    0.999999: (8850, 9677.1),
}
# P(loss > x), good to about 1%, and the variance reductions of Glasserman and Li (2005), table 1.
MANY_FACTOR_TAIL = {
    10_000: 0.0112,
    14_000: 0.00622,
    18_000: 0.00359,
    22_000: 0.00205,
    30_000: 0.000614,
    40_000: 0.0000733,
}
MANY_FACTOR_REDUCTION = (33, 53, 83, 125, 278, 977)
SECTOR_FIGURES = {
    1: (0.0396793, 0.00157445, 107),
    5: (8.96118e-4, 6.50903e-9, 49),
}  # P(≥ 50), P(≥ 100), VaR 0.999

_INDEX = np.arange(1, 1001)
_PD = 0.01 * (1 + np.sin(16 * np.pi * _INDEX / 1000))


def book(count: int, **columns: object) -> pd.DataFrame:
    return pd.DataFrame({"name": [f"Obligor {i + 1}" for i in range(count)], **columns})


def equal() -> pd.DataFrame:
    return book(100, pd=0.1, exposure=1)


def unequal() -> pd.DataFrame:
    return book(1000, pd=_PD, exposure=np.ceil(5 * _INDEX / 1000) ** 2)


def one_factor() -> pd.DataFrame:
    return book(1000, pd=0.01, exposure=100, lgd=0.5, loading=0.3)


def many_factors() -> pd.DataFrame:
    industries = {f"loading_industry_{k}": 0.4 * (k == (_INDEX - 1) // 100) for k in range(10)}
    regions = {f"loading_region_{k}": 0.4 * (k == (_INDEX - 1) % 100 // 10) for k in range(10)}
    return book(1000, pd=_PD, exposure=np.linspace(1, 100, 1000), loading_market=0.8, **industries, **regions)


def sectors(count: int) -> pd.DataFrame:
    return book(100, pd=0.15, exposure=1, **{f"loading_{k}": 1 / count for k in range(count)})
