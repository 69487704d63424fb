"""The pilot: short runs that raise τ until about half the paths reach a target."""

import math
from dataclasses import dataclass
from functools import partial, reduce
from operator import add
from typing import NamedTuple

import numpy as np
from scipy import special

from tenantsim.core.layout import RENT_SLOT, Model
from tenantsim.engines.batches import Workers, split
from tenantsim.engines.outcomes import block_size
from tenantsim.engines.tilted import NO_SURVEY, Measure, run_tilted
from tenantsim.model.arrays import Floats
from tenantsim.rare.lease.factors import Factors, economy_terms
from tenantsim.rare.lease.objective import Objective
from tenantsim.rare.lease.outlook import Chances, coarsened
from tenantsim.rare.lease.values import Focus, fit_values

_ABOVE = 0.45  # the share of a sampler's paths that should reach its target
_CLOSE = 0.25  # in standard deviations: near enough to a target
_RIDGE = 10.0  # in paths
_MOST_ROUNDS = 12  # for one target
_DEEPEST = 45.0  # -ln of the smallest probability that is sought


@dataclass(frozen=True, eq=False)
class Sampler:
    """A tilted measure, without its large tables of values, and where its pilot paths fell."""

    tau: float
    focus: Focus
    chances: Chances
    factors: Floats
    scores: Floats  # sorted
    depth: float  # -ln P(score ≥ centre)

    @property
    def centre(self) -> float:
        return float(self.scores[int((1 - _ABOVE) * len(self.scores))])

    def measure(self, model: Model) -> Measure:
        return Measure(coarsened(fit_values(model, self.focus, self.tau, self.chances)), self.factors)


class _Trial(NamedTuple):
    scores: Floats
    losses: Floats
    log_ratios: Floats
    terms: Floats  # [path, year, term]: what `Factors.fit` takes extra tilts of
    sums: Floats


def _try(
    model: Model, measure: Measure, objective: Objective, factors: Factors | None, paths: range
) -> _Trial:
    survey = factors.blank_survey() if factors else NO_SURVEY
    numbers = -1 - np.array(paths, dtype=np.int64)  # never the paths of the estimate
    outcomes, trace = run_tilted(model, measure, numbers, np.ones(len(paths), bool), survey=survey)
    economy = outcomes.years["economy"]
    terms = np.concatenate([economy_terms(economy), trace.normals[:, :, RENT_SLOT, None]], axis=2)
    return _Trial(objective.score(outcomes), objective.loss(outcomes), trace.log_ratios, terms, survey.sums)


class Pilot:
    def __init__(
        self, model: Model, objective: Objective, paths: int, workers: Workers, spent: int = 0
    ) -> None:
        self.model, self.objective, self.workers = model, objective, workers
        self.size = min(max(paths // 120, 200), 2000)
        self.paths = spent
        self.factors = Factors(model, model.letting.spaces["market"] * objective.focus.spaces)
        self.extra = np.zeros((self.factors.years, 4))  # for each unit of τ
        tables, chances = self.factors.plain()
        measure = Measure(coarsened(fit_values(model, objective.focus, 0.0, chances)), tables)
        self.seen: list[tuple[Floats, Floats]] = []
        self.plain = self._assess(0.0, chances, tables, self._run(measure, self.size))
        self.tried = [self.plain]
        self.next_chances = chances

    def _run(self, measure: Measure, count: int, survey: bool = False) -> _Trial:
        job = partial(_try, self.model, measure, self.objective, self.factors if survey else None)
        size = min(block_size(self.model), -(-count // 2))
        blocks = [range(self.paths + block.start, self.paths + block.stop) for block in split(count, size)]
        self.paths += count
        *by_path, sums = zip(*self.workers.map(job, blocks), strict=True)
        return _Trial._make([*map(np.concatenate, by_path), reduce(add, sums) / count])

    def _assess(self, tau: float, chances: Chances, tables: Floats, trial: _Trial) -> Sampler:
        self.seen.append((trial.scores, trial.losses))
        scores = np.sort(trial.scores)
        centre = scores[int((1 - _ABOVE) * len(scores))]
        depth = math.log(len(scores)) - special.logsumexp(trial.log_ratios[trial.scores >= centre])
        return Sampler(tau, self.objective.focus, chances, tables, scores, max(float(depth), 0.0))

    def _learn(self, tau: float, trial: _Trial) -> None:
        """Under a perfect tilt τ·score + log ratio is constant. Regress what is left of it on the economy.

        That picks up what the survey cannot see: the market's links to the economy, a property's value
        at a loan's maturity, and a space that loses tenant after tenant in one crisis.
        """
        terms, left = trial.terms.reshape(len(trial.scores), -1), tau * trial.scores + trial.log_ratios
        terms, left = terms - terms.mean(axis=0), left - left.mean()
        slopes = np.linalg.solve(terms.T @ terms + _RIDGE * np.eye(terms.shape[1]), terms.T @ left)
        unexplained = np.sum((left - terms @ slopes) ** 2)
        by_chance = unexplained * terms.shape[1] / max(len(left) - terms.shape[1], 1)
        explained = np.sum(left**2) - unexplained
        if explained - by_chance > max(0.2 * len(left), 2 * by_chance):
            self.extra += (1 - by_chance / explained) * slopes.reshape(self.extra.shape) / tau

    def _round(self, tau: float, depth: float) -> Sampler:
        near = min(self.tried, key=lambda sampler: abs(sampler.tau - tau))
        chances = self.next_chances if near is self.tried[-1] else near.chances
        values = fit_values(self.model, self.objective.focus, tau, chances)
        survey = self._run(Measure(values, near.factors), self.size // 4, survey=True)
        tables, self.next_chances = self.factors.fit(survey.sums, depth, tau * self.extra)
        trial = self._run(Measure(coarsened(values), tables), self.size)
        self._learn(tau, trial)
        self.tried.append(self._assess(tau, chances, tables, trial))
        return self.tried[-1]

    def _first_tau(self) -> float:
        """Two standard deviations' shift, but gently if the pilot has yet to see a large loss."""
        spaces = self.model.letting.spaces
        events = (
            spaces["market"] * self.objective.focus.spaces * (1 + spaces["void_min"] + spaces["void_excess"])
        )
        return 1.5 / max(
            self.plain.scores.std(), 0.5 * events.max() * self.objective.focus.quarters.mean(), 1e-300
        )

    def _depth_of(self, score: float) -> float:
        """A guess at -ln P(score ≥ this), from the samplers tried so far."""
        centres, depths = zip(*sorted((sampler.centre, sampler.depth) for sampler in self.tried), strict=True)
        if score <= centres[-1]:
            return float(np.interp(score, centres, depths))
        ahead = self.tried[-1].tau * (score - centres[-1])
        return min(max(depths) + max(ahead, 3.0), _DEEPEST)

    def score_of(self, loss: float) -> float:
        """The score at which a loss is reached, for a loss that starts at a score of 0 and grows with it."""
        self.aim(score=0.0)
        scores, losses = np.hstack(self.seen)
        return loss * scores[losses > 0].sum() / losses.sum() if losses.any() else 0.0

    def aim(self, depth: float | None = None, score: float | None = None) -> Sampler:
        """The sampler for a VaR whose chance is exp(-depth), or for the chance of reaching `score`."""

        def miss(sampler: Sampler) -> float:
            """In standard deviations of a normal score; negative when the sampler falls short."""
            if score is None:
                return math.sqrt(2 * sampler.depth) - math.sqrt(2 * (depth or 0.0))
            reached = (np.count_nonzero(sampler.scores >= score) + 0.5) / (len(sampler.scores) + 1)
            if 0.02 < reached < 0.98 or not sampler.scores.std():
                return float(special.ndtri(reached) - special.ndtri(_ABOVE))
            return math.copysign(max(abs(sampler.centre - score) / sampler.scores.std(), 2.0), reached - 0.5)

        if miss(self.plain) > -0.5:
            return self.plain
        first = len(self.tried)
        for sampler in reversed(self.tried[2:]):
            if abs(miss(sampler)) < _CLOSE:
                return sampler
        for _ in range(_MOST_ROUNDS):
            ranked = sorted(self.tried, key=lambda sampler: sampler.tau)
            short = next(sampler for sampler in reversed(ranked) if miss(sampler) < 0)
            over = next((s for s in ranked if s.tau > short.tau and s in self.tried[first:]), None)
            if over:
                share = min(max(miss(short) / (miss(short) - miss(over)), 0.15), 0.85)
                tau = short.tau + share * (over.tau - short.tau)
            elif short.tau:
                come = max(math.sqrt(2 * short.depth) - math.sqrt(2 * self.plain.depth), 0.3)
                tau = short.tau * min(1 - 0.7 * miss(short) / come, 2.0)
            else:
                tau = self._first_tau()
            sampler = self._round(tau, self._depth_of(score) if score is not None else depth or 0.0)
            if (abs(miss(sampler)) < _CLOSE and len(self.tried) > 2) or (
                miss(sampler) < 0 and sampler.depth > _DEEPEST
            ):
                break
        return min(reversed(self.tried[first:]), key=lambda sampler: max(abs(miss(sampler)), _CLOSE))
