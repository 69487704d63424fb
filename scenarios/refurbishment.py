"""Your own SimPy process: refurbish each suite of one building when it next falls empty. Does it pay?

Run it with `python scenarios/refurbishment.py [PATHS]`. The costs and the uplift are illustrations.
"""

import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import tenantsim as ts

RENT_ROLL = Path(__file__).parents[1] / "portfolios" / "example.csv"
BUILDING = "Aldermoor House"
MONTHS_OF_WORK = 6
COST = 0.5  # years of market rent
UPLIFT = 1.2


def refurbish(space: Any) -> Iterator[Any]:
    yield space.vacated()
    space.spend(COST * space.market_rent)
    space.close(MONTHS_OF_WORK)
    space.reprice(UPLIFT)


def programme(simulation: Any) -> Iterator[Any]:
    """Started once on every path. From 2027 it watches each of the building's spaces."""
    yield simulation.on("2027-01-01")
    for space in simulation.spaces:
        if space.property == BUILDING:
            simulation.env.process(refurbish(space))


def main(paths: int = 200) -> None:
    portfolio = ts.read_rent_roll(RENT_ROLL)
    before = ts.simulate(portfolio, paths=paths)
    after = ts.simulate(portfolio, paths=paths, engine="simpy", processes=[programme])
    gain = before.losses["total"] - after.losses["total"]  # both engines draw the same paths
    print(f"Gain from refurbishing {BUILDING}, over ten years: {ts.Estimate(gain.mean(), gain.sem())}")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
