"""Dependent against independent defaults: the expected loss barely moves, and the tail grows.

Run it with `python scenarios/dependence.py [PATHS]`.
"""

import sys
from pathlib import Path

import tenantsim as ts

RENT_ROLL = Path(__file__).parents[1] / "portfolios" / "example.csv"


def main(paths: int = 50_000) -> None:
    base = ts.Scenario()
    scenarios = {
        "Independent": base.replace({"dependence.copula": "independent"}),
        "Mild (the default)": base,
        "Strong": base.replace({"dependence.theta": 0.5}),
    }
    result = ts.compare(ts.read_rent_roll(RENT_ROLL), scenarios, paths=paths)
    changes = ["expected_loss_change", "expected_loss_change_se", "es_0.99_change", "es_0.99_change_se"]
    print(result.points[changes].to_string(float_format="{:,.0f}".format))
    print("Report:", result.report("reports/dependence"))


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
