"""Several samplers in one run, and the weight that this gives a path.

A path's number picks its sampler k, with chance share_k, and with a defensive chance d_k leaves it untilted.
Its weight is

    β_k(score) / share_k / (d_k + (1 - d_k) · q_k / p),

which is at most 1 / (share_k · d_k). Any β that sums to 1 over k is unbiased; ours gives each
score to the samplers that produce it most often.
"""

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy import special

from tenantsim.core import draws
from tenantsim.core.jit import kernel
from tenantsim.model.arrays import Floats
from tenantsim.rare.lease.pilot import Pilot
from tenantsim.rare.lease.sampler import GOOD_SCATTER, Sampler

DEFENSIVE, _MOST_DEFENSIVE = 0.04, 0.3  # for a sampler that fits well, and for one that fits badly
_CURVE_SHARE = 0.04  # for the plain sampler, and for each that only fills in the exceedance curve
_WIDEST_GAP = 7.0  # in -ln probability, between the centres of neighbouring samplers
_SHARPNESS = 3.0  # β goes as a sampler's density to this power: away from its centre its weights scatter
_KEY = draws.entity_key("sampler", "")


@kernel
def _uniforms(seed: int, paths: np.ndarray) -> Floats:
    out = np.empty((2, len(paths)))
    for row in range(len(paths)):
        state = draws.stream(draws.path_state(seed, paths[row]), _KEY)
        out[0, row], out[1, row] = draws.uniform(state, 0), draws.uniform(state, 1)
    return out


@dataclass(frozen=True)
class Plan:
    samplers: list[Sampler]  # the plain one first
    shares: Floats
    seed: int
    pilot_paths: int

    @property
    def defensive(self) -> Floats:
        scatters = [sampler.scatter for sampler in self.samplers]
        return np.interp(scatters, [GOOD_SCATTER, 2 * GOOD_SCATTER], [DEFENSIVE, _MOST_DEFENSIVE])

    def assign(self, paths: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Each path's sampler, and whether it follows the tilt."""
        which, defensive = _uniforms(self.seed, paths.astype(np.int64))
        sampler = np.searchsorted(self.shares.cumsum()[:-1], which)
        return sampler, defensive >= self.defensive[sampler]

    def log_weights(self, sampler: np.ndarray, scores: Floats, log_ratios: Floats) -> Floats:
        low, middle, high = np.array([np.quantile(s.scores, [0.1, 0.5, 0.9]) for s in self.samplers]).T
        least = 0.02 * (high.max() - low.min()) or 1.0
        left, right = np.maximum(middle - low, least) / 1.28, np.maximum(high - middle, least) / 1.28
        gaps = np.clip(scores, middle.min(), high.max())[:, None] - middle
        density = np.log(self.shares / (left + right)) - 0.5 * (gaps / np.where(gaps < 0, left, right)) ** 2
        density *= _SHARPNESS
        beta = density[np.arange(len(scores)), sampler] - special.logsumexp(density, axis=1)
        defensive = self.defensive[sampler]
        mixture = np.logaddexp(np.log(defensive), np.log1p(-defensive) - log_ratios)
        return beta - np.log(self.shares[sampler]) - mixture


def make_plan(pilot: Pilot, levels: list[float], scores: list[float]) -> Plan:
    aimed = [pilot.aim(depth=-math.log1p(-level)) for level in sorted(levels)]
    aimed += [pilot.aim(score=score) for score in sorted(scores)]
    ladder = sorted({pilot.plain, *aimed}, key=lambda sampler: (sampler.tau > 0, sampler.depth, sampler.tau))
    fillers = []
    for low, high in pairwise(sampler.depth for sampler in ladder):
        count = int((high - low) / _WIDEST_GAP)
        fillers += [pilot.aim(depth, slack=3.0) for depth in np.linspace(low, high, count + 2)[1:-1]]
    samplers = list(dict.fromkeys([*ladder, *fillers]))
    need = np.array([(sampler in aimed) * (1 + sampler.depth) ** 0.6 for sampler in samplers])
    spare = _CURVE_SHARE * (need == 0)
    shares = spare + max(1 - spare.sum(), 0.5) * need / (need.sum() or 1)
    return Plan(samplers, shares / shares.sum(), pilot.model.seed, pilot.paths)
