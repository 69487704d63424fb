"""One scenario's figures beside the base's, and the running of many such scenarios."""

import json
import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import accumulate
from typing import Any, Self

from tenantsim.analysis.run import Run
from tenantsim.analysis.sweep.paired import Figure
from tenantsim.analysis.sweep.targets import EXPECTED_LOSS, simulate
from tenantsim.engines.batches import Progress, Workers
from tenantsim.engines.prepare import Setup
from tenantsim.model.estimate import Estimate
from tenantsim.model.scenario import Scenario, given_keys

UNDEFINED = Estimate(math.nan, math.nan)


def identity(scenario: Scenario) -> str:
    """Equal for scenarios that run alike. With a target error, it matters whether `paths` was given."""
    capped = bool(scenario.simulation.target_error) and "simulation.paths" in given_keys(scenario)
    return json.dumps([scenario.to_dict(), capped], sort_keys=True)


def _estimates(pairs: Mapping[str, Mapping[str, float | None]]) -> dict[str, Estimate]:
    def number(x: float | None) -> float:
        return math.nan if x is None else float(x)

    return {name: Estimate(number(pair["value"]), number(pair["se"])) for name, pair in pairs.items()}


@dataclass(frozen=True)
class Point:
    """All that is kept of a run. `changes` are the `targets` less the base's."""

    paths: int
    loss: dict[str, Any]  # as in a run's summary
    targets: dict[str, Estimate]
    changes: dict[str, Estimate]
    warnings: list[str]

    @classmethod
    def of(cls, run: Run, figures: Mapping[str, Figure], base: Mapping[str, Figure]) -> Self:
        targets = {name: figure.estimate for name, figure in figures.items()}
        changes = {name: x - base[name] if name in base else UNDEFINED for name, x in figures.items()}
        return cls(run.paths, run.loss_summary(), targets, changes, list(run.warnings))

    @classmethod
    def from_summary(cls, data: Mapping[str, Any]) -> Self:
        targets, changes = _estimates(data["targets"]), _estimates(data["changes"])
        return cls(data["paths"], data["loss"], targets, changes, data["warnings"])

    def target(self, name: str) -> Estimate:
        """Undefined for a loan that this scenario lacks."""
        return self.targets.get(name, UNDEFINED)

    def change(self, name: str) -> Estimate:
        return self.changes.get(name, UNDEFINED)

    def summary(self) -> dict[str, Any]:
        return {
            "paths": self.paths,
            "loss": self.loss,
            "change": self.changes[EXPECTED_LOSS].to_dict(),
            "targets": {name: figure.to_dict() for name, figure in self.targets.items()},
            "changes": {name: figure.to_dict() for name, figure in self.changes.items()},
        }

    def columns(self) -> dict[str, float]:
        """Each target with its `_se`, `_change` and `_change_se`."""
        row: dict[str, float] = {}
        for name, figure in self.targets.items():
            row |= {name: figure.value, f"{name}_se": figure.se}
            row |= {f"{name}_change": self.changes[name].value, f"{name}_change_se": self.changes[name].se}
        return row


def gather_warnings(base: Point, others: Iterable[tuple[str, Point]]) -> list[str]:
    """The base's, then each new one under the name of the first point that gave it."""
    found = {warning: warning for warning in base.warnings}
    for name, point in others:
        for warning in point.warnings:
            found.setdefault(warning, f"{name}: {warning}")
    return list(found.values())


@dataclass
class Runner:
    """Runs scenarios on one set of workers. Progress counts the paths of them all."""

    scenarios: Sequence[Scenario]
    workers: Workers
    progress: Progress | None
    _starts: list[int] = field(init=False)

    def __post_init__(self) -> None:
        self._starts = list(accumulate((s.simulation.paths for s in self.scenarios), initial=0))

    def reached(self, index: int, done: int = 1, total: int = 1) -> None:
        if self.progress:
            start, end = self._starts[index : index + 2]
            self.progress(start + (end - start) * done // total, self._starts[-1])

    def run(self, index: int, setup: Setup) -> Run:
        def advance(done: int, total: int) -> None:
            if done < total:  # the caller reports the end, once the result is safe
                self.reached(index, done, total)

        return simulate(setup, self.workers, advance)
