"""How large a repair reserve keeps the chance of ever exhausting it under 1 in 10,000?

Run it with `python scenarios/repair_reserve.py`, after putting in your own figures.
"""

import math
from typing import Any

from scipy import optimize, stats

from tenantsim import rare

REPAIRS_A_YEAR = 12
PAID_IN_A_YEAR = 75_000  # a quarter more than the repairs cost on average
TARGET = 1e-4

# Three views of one repair's cost. Each has a mean of 5,000; they differ in how bad the worst can be.
COSTS = {
    "gamma (light tail)": stats.gamma(2, scale=2_500),
    "lognormal (heavy)": stats.lognorm(1.0, scale=5_000 * math.exp(-0.5)),
    "Pareto (heavier)": stats.lomax(3, scale=10_000),
}


def chance_of_running_out(reserve: float, cost: Any, seed: int = 0) -> rare.Estimate:
    return rare.ruin_probability(reserve, PAID_IN_A_YEAR, REPAIRS_A_YEAR, cost, samples=5_000, seed=seed)


def reserve_needed(cost: Any) -> int:
    """The reserve, to the next 1,000, whose chance meets the target with three standard errors to spare."""

    def shortfall(reserve: float) -> float:
        chance = chance_of_running_out(reserve, cost)
        return math.log((chance.value + 3 * chance.se) / TARGET)

    enough = cost.mean()
    while shortfall(enough) > 0:
        enough *= 4
    return 1_000 * math.ceil(optimize.brentq(shortfall, 0, enough, xtol=200) / 1_000)


def main() -> None:
    print(f"{'Cost of a repair':<20}{'Reserve':>10}   {'Chance of running out':<24}Method")
    for name, cost in COSTS.items():
        reserve = reserve_needed(cost)
        chance = chance_of_running_out(reserve, cost, seed=1)  # fresh draws, as a check on the search
        print(f"{name:<20}{reserve:>10,}   {chance!s:<24}{chance.method}")


if __name__ == "__main__":
    main()
