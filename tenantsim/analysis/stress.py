"""A stress beside its base, and what each tenant's failure would cost."""

from dataclasses import dataclass, replace
from functools import partial, reduce
from itertools import count
from operator import add

import numpy as np
from scipy import sparse

from tenantsim.analysis.measures import Moments
from tenantsim.analysis.run import REPLAYED_PATHS, Run
from tenantsim.analysis.running import run
from tenantsim.core import statistics
from tenantsim.engines.batches import Workers, split
from tenantsim.engines.engine import Engine
from tenantsim.engines.prepare import Setup, prepare
from tenantsim.model.estimate import Estimate
from tenantsim.model.scenario import Scenario
from tenantsim.model.settings import Stress


@dataclass(frozen=True)
class StressTest:
    base: Run  # the same paths without [stress]
    change: Estimate  # the stress's mean loss less the base's, path by path
    failure_costs: dict[str, Estimate]  # tenant → the mean extra loss if it fails at once; largest first


def is_stressed(scenario: Scenario) -> bool:
    return scenario.stress.model_dump() != Stress().model_dump()


def _rounds(setup: Setup) -> np.ndarray:
    """A round for each tenant, such that no two in one round have leases on the same space."""
    holders: dict[int, set[int]] = {}
    for space, tenant in zip(setup.contracts.lease_space, setup.contracts.leases["tenant"], strict=True):
        holders.setdefault(space, set()).add(tenant)
    neighbours: dict[int, set[int]] = {}
    for tenants in holders.values():
        for tenant in tenants:
            neighbours.setdefault(tenant, set()).update(tenants - {tenant})
    rounds = np.full(len(setup.contracts.tenants), -1)
    for tenant, others in neighbours.items():
        taken = {rounds[other] for other in others}
        rounds[tenant] = next(number for number in count() if number not in taken)
    return rounds


def _extra_loss(base: Setup, failed: Setup, holds: sparse.csr_array, paths: range) -> Moments:
    before, after = (Engine(setup).run(paths, by_space=True)[0].by_space for setup in (base, failed))
    return Moments.of((after - before).sum(axis=2) @ holds)


def failure_costs(setup: Setup, paths: int, workers: Workers) -> dict[str, Estimate]:
    """A default touches only its own spaces, so tenants that share none can all fail in one simulation."""
    rows, rounds, costs = setup.contracts, _rounds(setup), {}
    pairs = (np.ones(len(rows.leases), dtype=bool), (rows.lease_space, rows.leases["tenant"]))
    holds = sparse.csr_array(pairs, shape=(len(rows.spaces), len(rows.tenants)))
    for number in range(rounds.max(initial=-1) + 1):
        tenants = setup.model.credit.tenants.copy()
        tenants["forced_default"][rounds == number] = 0.0
        failed = replace(
            setup, model=setup.model._replace(credit=setup.model.credit._replace(tenants=tenants))
        )
        blocks = split(paths, Engine(setup).block_size(by_space=True))
        extra = reduce(add, workers.map(partial(_extra_loss, setup, failed, holds), blocks))
        means, errors = extra.mean, extra.se
        for tenant in np.flatnonzero(rounds == number):
            costs[rows.tenants[tenant].name] = Estimate(float(means[tenant]), float(errors[tenant]))
    return dict(sorted(costs.items(), key=lambda item: -item[1].value))


def stress_test(stressed: Run) -> StressTest:
    unstressed = {"stress": {}, "simulation.paths": stressed.paths, "simulation.target_error": None}
    setup, workers = (
        prepare(stressed.portfolio, stressed.scenario.replace(unstressed)),
        Workers(stressed.threads),
    )
    engine = replace(stressed.engine, setup=setup) if stressed.engine.processes else Engine(setup)
    base = run(engine, workers)
    costs = failure_costs(setup, min(stressed.paths, REPLAYED_PATHS), workers)
    return StressTest(base, statistics.mean(stressed.losses - base.losses), costs)
