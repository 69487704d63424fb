"""What happened in the past, in the four shapes that assumptions are fitted to."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from tenantsim.model.arrays import Floats
from tenantsim.model.portfolio import Reading

Whole = NDArray[np.intp]
Flags = NDArray[np.bool_]

ALL = "all"  # the one class of a history that names none
DEFAULTED, WITHDRAWN = -1, -2  # states beside the index of a rating class


@dataclass(frozen=True, eq=False, kw_only=True)
class History:
    reading: Reading = field(default_factory=Reading)
    warnings: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class DefaultCounts(History):
    """Arrays are [year, class]. A class that is missing from a year has no obligors in it."""

    years: tuple[str, ...]
    classes: tuple[str, ...]
    obligors: Floats
    defaults: Floats


@dataclass(frozen=True, eq=False)
class DefaultTimes(History):
    """One entry a tenant. Tenants of a group lived through the same times; groups are independent.

    A survivor's `time` is how long it was watched. Tenants with the same `margin` share a
    distribution of default times. If `uniform`, the times are already their own probabilities.
    """

    classes: tuple[str, ...]
    rating: Whole
    group: Whole
    margin: Whole
    time: Floats
    defaulted: Flags
    uniform: bool = False


@dataclass(frozen=True, eq=False)
class RatingRecords(History):
    """One entry a record, sorted by obligor and then by day.

    `day` and `end`, the last day watched, are date ordinals. `state` is an index into `classes`,
    DEFAULTED or WITHDRAWN.
    """

    classes: tuple[str, ...]
    obligor: Whole
    day: Whole
    state: Whole
    end: int


@dataclass(frozen=True, slots=True)
class LeaseEvent:
    """An expiry, a break date, or some other start of a void.

    `left` is None where the tenant had no choice or its choice is unknown. A void that has not
    ended has `relet` false, and `void_months` is its length so far.
    """

    left: bool | None
    at_break: bool = False
    void_months: float | None = None
    relet: bool = True
    sector: str = ""


@dataclass(frozen=True, eq=False)
class LeaseEvents(History):
    events: tuple[LeaseEvent, ...]
