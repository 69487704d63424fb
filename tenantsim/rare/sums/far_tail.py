"""What a density does far to the right: whether it is heavy, and where it stops mattering."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from tenantsim.model.arrays import Floats

LogDensity = Callable[[Floats], Floats]

NEGLIGIBLE = -800.0  # the log of a chance that cannot show in an answer of 1e-300
FARTHEST = 1e304
_LAST_NORMAL = -700.0  # below this, the log of a density that was not computed in logs is noise


class FarTail(NamedTuple):
    log_density: LogDensity  # continued as a power law where SciPy's underflows
    end: float  # beyond this the density is negligible, or the floats run out
    decay: float  # lim -ln f(y)/y: 0 for a heavy tail, and E[exp(θX)] is infinite for any larger θ
    alpha: float  # α, where the tail at `end` falls as y^-α


def far_tail(log_density: LogDensity, centre: float, spread: float, limit: float = FARTHEST) -> FarTail:
    """Follow an unbounded density outwards, as far as `limit` or until its logarithm is below -1e7.

    A light tail's rate of decay, -d ln f/dy, settles or grows. A heavy tail's keeps falling: over a
    doubling of y it halves for a power law and falls by 2^(c-1) for a Weibull. A factor y^k beside an
    exponential moves it by about k/|ln f|, which the test allows for.
    """

    def at(distance: float) -> float:
        return float(log_density(np.array([centre + distance]))[0])

    reach = spread
    while 2 * reach < limit and -1e7 < (level := at(2 * reach)) < math.inf:
        reach *= 2
    if 2 * reach < limit and not math.isfinite(level):
        reach = _last_reliable(at, reach)
        if at(reach) > -100:  # the support ends here, whatever SciPy says
            return FarTail(log_density, centre + reach, math.inf, math.inf)

    last = at(reach)
    near, far = (at(reach / 4) - at(reach / 2)) * 2, at(reach / 2) - last
    heavy = far < near * (1 - min(0.2, 20 / abs(last)))
    anchor = centre + reach
    origin = 0.0 if reach > 1e6 * abs(centre) else centre
    power = (at(0.9 * reach) - last) / math.log((anchor - origin) / (centre + 0.9 * reach - origin))

    def continued(y: Floats) -> Floats:
        logs = last - power * np.log(np.maximum(y - origin, anchor - origin) / (anchor - origin))
        logs[y <= anchor] = log_density(y[y <= anchor])
        return logs

    distances = np.exp(np.arange(math.log(spread), math.log(FARTHEST), 0.1))
    # The square is for ladder heights, whose tail is this density integrated twice.
    matters = continued(centre + distances) + 2 * np.log(np.maximum(distances, 1.0)) > NEGLIGIBLE
    end = centre + 1.11 * float(distances[matters].max(initial=spread))
    return FarTail(continued, end, 0.0 if heavy else far / (reach / 2), power - 1)


def _last_reliable(at: Callable[[float], float], reach: float) -> float:
    """The distance at which a density underflows or ends, by bisection."""
    low, high = 0.0, 2 * reach
    while not at(reach) > _LAST_NORMAL and reach > 1e-300:
        high, reach = reach, reach / 2
    for _ in range(60):
        low, high = (reach, high) if _LAST_NORMAL < at(reach) < math.inf else (low, reach)
        reach = (low + high) / 2
    return low
