"""Estimators for chances too small for plain simulation. Each returns an `Estimate`."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from tenantsim.model.estimate import Estimate

if TYPE_CHECKING:
    from tenantsim.rare.credit.independent import default_sum_tail
    from tenantsim.rare.sums.totals import compound_poisson_tail, sum_tail
    from tenantsim.rare.sums.walks import crossing_probability, ruin_probability

__all__ = [
    "Estimate",
    "compound_poisson_tail",
    "crossing_probability",
    "default_sum_tail",
    "ruin_probability",
    "sum_tail",
]

# Imported on first use: scipy.stats is slow to load, and the lease tail does without it.
_HOMES = {
    "compound_poisson_tail": "sums.totals",
    "crossing_probability": "sums.walks",
    "default_sum_tail": "credit.independent",
    "ruin_probability": "sums.walks",
    "sum_tail": "sums.totals",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return list(__all__)
