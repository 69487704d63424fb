"""A credit book: who owes what over one period, and how their defaults move together."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from math import fsum

import numpy as np

from tenantsim.model.arrays import Floats
from tenantsim.model.errors import InputError, unknown
from tenantsim.model.portfolio import Reading
from tenantsim.model.settings import MAX_THETA

MODELS = ("independent", "gaussian", "t", "clayton", "creditrisk+")


@dataclass(frozen=True, eq=False)
class Book:
    """One entry for each obligor. `loadings` is [obligor, factor], and may have no factors."""

    names: tuple[str, ...]
    pd: Floats
    exposure: Floats
    lgd: Floats
    loadings: Floats
    factors: tuple[str, ...] = ()
    currency: str = ""
    as_of: date | None = None  # of the rent roll, if the book was made from one
    warnings: tuple[str, ...] = ()
    reading: Reading = field(default_factory=Reading)

    @property
    def sizes(self) -> Floats:
        """The loss on each obligor's default."""
        return self.exposure * self.lgd

    @property
    def total_exposure(self) -> float:
        return fsum(self.exposure)

    @property
    def expected_loss(self) -> float:
        return fsum(self.pd * self.sizes)


@dataclass(frozen=True)
class BookModel:
    """One of MODELS, with its parameters."""

    name: str
    correlation: float | None = None
    df: float | None = None
    theta: float | None = None
    variance: float | Mapping[str, float] | None = None

    def __post_init__(self) -> None:
        if self.name not in MODELS:
            raise InputError(f"{unknown('model', self.name, MODELS)} The models are {', '.join(MODELS)}.")
        rules = {  # the models that take it, its range, and an example if it is required
            "correlation": (("gaussian", "t"), 0, 0.999, None),
            "df": (("t",), 1, 1000, 8),
            "theta": (("clayton",), 0, MAX_THETA, 0.025),
            "variance": (("creditrisk+",), 0, 100, 1),
        }
        for key, (models, low, high, example) in rules.items():
            value = getattr(self, key)
            if value is None:
                if example and self.name in models:
                    raise InputError(f"The {self.name} model needs {key}, as in --{key} {example}.")
                continue
            if self.name not in models:
                raise InputError(
                    f"{key} belongs to the {' or '.join(models)} model, not to {self.name}. Leave it out."
                )
            for x in value.values() if key == "variance" and isinstance(value, Mapping) else [value]:
                if not (isinstance(x, int | float | np.number) and low <= x <= high):
                    raise InputError(f"{key} = {x!r}: give a number from {low} to {high}.")

    def to_dict(self) -> dict[str, object]:
        given = {key: value for key, value in vars(self).items() if value is not None and key != "name"}
        return {"name": self.name} | {
            key: {k: float(x) for k, x in value.items()} if isinstance(value, Mapping) else float(value)
            for key, value in given.items()
        }
