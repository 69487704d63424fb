"""The portfolios and the stopwatch that the benchmarks of the lease model share."""

import time
import warnings
from collections.abc import Callable, Mapping
from dataclasses import replace
from pathlib import Path

import tenantsim as ts

EXAMPLE = Path(__file__).parents[1] / "portfolios" / "example.csv"
warnings.simplefilter("ignore", ts.TenantsimWarning)


def leases(count: int) -> ts.Portfolio:
    """The first `count` leases of the study portfolio."""
    large = ts.study_portfolio(2 * count + 20 * round(count**0.5))
    spaces = large.spaces[:count]
    holders = {space.leases[0].tenant for space in spaces}
    return replace(large, spaces=spaces, tenants=tuple(t for t in large.tenants if t.key in holders))


def best_times(jobs: Mapping[str, Callable[[], object]], turns: int = 7) -> dict[str, float]:
    """Seconds on the clock. The jobs take turns, so that a busy spell on the machine hits them alike."""
    times: dict[str, list[float]] = {name: [] for name in jobs}
    for _ in range(turns + 1):  # the first turn may compile
        for name, job in jobs.items():
            start = time.perf_counter()
            job()
            times[name].append(time.perf_counter() - start)
    return {name: min(taken[1:]) for name, taken in times.items()}
