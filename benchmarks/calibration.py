"""How often calibration's 95% intervals cover the truth, on short histories drawn from the model.

Run as `python benchmarks/calibration.py defaults|times [HISTORIES]`.
"""

import sys
import time
import warnings

import numpy as np
import pandas as pd
from scipy import special, stats

import tenantsim as ts

PD, THETA, LINKAGE = np.array([0.015, 0.05]), np.array([0.04, 0.06]), 0.7
TIMES_THETA = 0.5


def default_counts(rng: np.random.Generator) -> pd.DataFrame:
    """20 years of two classes, each with 400 obligors."""
    z = np.sqrt(LINKAGE) * rng.normal(size=(20, 1)) + np.sqrt(1 - LINKAGE) * rng.normal(size=(20, 2))
    frailty = stats.gamma.ppf(special.ndtr(z), 1 / THETA)
    defaults = rng.binomial(400, np.exp(-frailty * (PD**-THETA - 1)))
    years = np.repeat(np.arange(2001, 2021), 2)
    return pd.DataFrame(
        {"year": years, "rating": ["BB", "B"] * 20, "obligors": 400, "defaults": defaults.ravel()}
    )


def default_times(rng: np.random.Generator) -> pd.DataFrame:
    """40 groups of 10 tenants, watched until 40% are expected to have defaulted."""
    frailty = rng.gamma(1 / TIMES_THETA, size=(40, 1))
    u = ((1 + rng.exponential(size=(40, 10)) / frailty) ** (-1 / TIMES_THETA)).ravel()
    return pd.DataFrame(
        {"group": np.repeat(np.arange(40), 10), "time": np.minimum(u, 0.4), "defaulted": u < 0.4}
    )


def main(kind: str, histories: int) -> None:
    draw, truth = {
        "defaults": (default_counts, [*PD, *THETA, LINKAGE]),
        "times": (default_times, [TIMES_THETA]),
    }[kind]
    rng, start = np.random.default_rng(0), time.process_time()
    fits = pd.concat(ts.calibrate(kind, draw(rng)).estimates.assign(truth=truth) for _ in range(histories))
    fits["covered"] = fits.truth.between(fits.low, fits.high)
    table = fits.groupby(["parameter", "of"]).agg(
        truth=("truth", "first"),
        mean=("value", "mean"),
        mean_se=("value", "sem"),
        spread=("value", "std"),
        reported_se=("se", "mean"),
        covered=("covered", "mean"),
        covered_se=("covered", "sem"),
    )
    print(table.round(4).to_string())
    print(f"{histories} histories, {(time.process_time() - start) / histories:.2f} s of CPU each")


if __name__ == "__main__":
    warnings.simplefilter("ignore", ts.TenantsimWarning)
    main(sys.argv[1], int(sys.argv[2]) if len(sys.argv) > 2 else 100)
