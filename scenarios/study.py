"""Rebuilds the study of Kan (2007): yearly measures and three sweeps, with and without dependence.

Run it with `python scenarios/study.py [PATHS]`. It writes four reports under reports/study and prints
the figures behind docs/study.md.
"""

import sys
import time
from pathlib import Path

import numpy as np
import pandas as pd

import tenantsim as ts

FOLDER = Path("reports/study")
YEARS = 20
THETA = {"AAA": 0.5, "AA": 1.0, "A": 1.5, "BBB": 2.0, "BB": 2.5, "B": 3.0, "CCC": 3.5}  # our choice
DEPENDENT = ts.Scenario(
    simulation={"years": YEARS},
    credit={"matrix": "kmv", "new_tenants": "uniform"},
    dependence={"theta": THETA, "timing": "tenancy", "linkage": 0},
)
ARMS = {"dependent": DEPENDENT, "independent": DEPENDENT.replace({"dependence.copula": "independent"})}
SWEEPS = {
    "leasing.term_years": range(1, 21),
    "leasing.void_mean_months": range(3, 13),
    "leasing.renewal_probability": [tenths / 10 for tenths in range(1, 10)],
}


def show(title: str, table: pd.DataFrame, digits: int = 0) -> None:
    print(f"\n{title}\n{table.to_string(float_format=f'{{:,.{digits}f}}'.format)}")


def deciles(values: pd.Series) -> dict[str, ts.Estimate]:
    """The error of a quantile is half the gap between those one binomial error either side of it."""
    found = {}
    for name, level in {"best decile": 0.1, "median": 0.5, "worst decile": 0.9}.items():
        step = (level * (1 - level) / len(values)) ** 0.5
        low, middle, high = np.quantile(values, np.clip([level - step, level, level + step], 0, 1))
        found[name] = ts.Estimate(middle, (high - low) / 2)
    return {"mean": ts.Estimate(values.mean(), values.sem()), **found}


def yearly(runs: dict[str, ts.Result], columns: list[str]) -> pd.DataFrame:
    table = pd.concat({arm: run.periods[columns] for arm, run in runs.items()}, axis=1)
    return table.set_axis(pd.RangeIndex(1, YEARS + 1, name="year"))


def main(paths: int = 10_000) -> None:
    started, portfolio = time.perf_counter(), ts.study_portfolio(units=200, seed=0)
    print(portfolio)
    runs, points = {}, {}
    for arm, scenario in ARMS.items():
        runs[arm] = ts.simulate(portfolio, scenario, paths=paths)
        swept = ts.sweep(portfolio, scenario, SWEEPS, target="net_income", paths=paths)
        points[arm] = swept.points
        print("Reports:", runs[arm].report(FOLDER / arm), swept.report(FOLDER / f"{arm}-sweeps"))

    show("Leases ended", yearly(runs, ["terminations", "terminations_se", "defaults", "defaults_se"]), 2)
    incomes = [f"net_income{part}{end}" for part in ("", "_p10", "_p90") for end in ("", "_se")]
    show("Net income", yearly(runs, incomes))
    show("Loss over the horizon", pd.DataFrame({arm: deciles(r.losses["total"]) for arm, r in runs.items()}))
    columns = ["net_income", "net_income_se", "net_income_change", "net_income_change_se"]
    for key in SWEEPS:
        lines = {
            arm: table.dropna(subset=key).set_index(key)[columns] / YEARS for arm, table in points.items()
        }
        show("Net income a year", pd.concat(lines, axis=1))
        for arm, line in lines.items():
            straightness = np.corrcoef(line.index, line["net_income"])[0, 1] ** 2
            print(f"R² of a straight line, {arm}: {straightness:.4f}")
    print(f"\n{time.perf_counter() - started:.0f} s, and {time.process_time():.0f} s of CPU")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
