"""Reported standard errors against the spread over seeds, and stopping at a target error."""

import numpy as np
import pytest

import tenantsim as ts
from tests.support.portfolios import mixed_roll, single_lets


def figures(result):
    """Name → (value, standard error)."""
    found = {"mean": result.expected_loss}
    for level in (0.95, 0.99):
        found |= {f"var {level}": result.var(level), f"es {level}": result.es(level)}
    found = {name: (figure.value, figure.se) for name, figure in found.items()}
    found["rent"] = tuple(result.periods.iloc[5][["rent", "rent_se"]])
    for decile in ("net_income_p10", "net_income_p50", "total_cost_p90"):
        found[decile] = tuple(result.periods.iloc[5][[decile, f"{decile}_se"]])
    parts = result.contributions(0.95).query(
        "by in ('cause', 'tenant', 'property') and name != 'rent_change'"
    )
    return found | {f"{part.by} {part.name}": (part.es, part.se) for part in parts.itertuples()}


def error_ratios(seeds, paths):
    """Name → the root mean square of the reported error, over the spread of the value."""
    portfolio, scenario = mixed_roll(), ts.Scenario().replace({"dependence.theta": 0.5})
    runs = [figures(ts.simulate(portfolio, scenario, paths=paths, seed=s, threads=1)) for s in range(seeds)]
    tables = {name: np.array([run[name] for run in runs]) for name in runs[0]}
    return {name: np.sqrt(np.mean(t[:, 1] ** 2)) / t[:, 0].std(ddof=1) for name, t in tables.items()}


def test_reported_errors_match_the_spread_over_seeds():
    """Over 150 seeds a spread is known to about 6%."""
    ratios = error_ratios(150, 2000)
    assert {name: ratio for name, ratio in ratios.items() if not 0.8 < ratio < 1.25} == {}


def with_target(error, **options):
    return ts.simulate(mixed_roll(), ts.Scenario().replace({"simulation.target_error": error}), **options)


def test_a_target_error_stops_the_run_soon_after_it_is_met():
    result = with_target(0.004, threads=1)
    assert all(e.se <= 0.004 * e.value for e in (result.expected_loss, result.var(0.99)))
    assert 10_000 < result.paths < 60_000  # 2,000,000 paths give VaR to 0.042%, so this takes about 22,000
    assert not any("target" in warning for warning in result.warnings)
    assert result.summary() == with_target(0.004, threads=3).summary()
    plain = ts.simulate(mixed_roll(), paths=result.paths)
    assert result.losses.equals(plain.losses) and result.periods.equals(plain.periods)


def test_a_run_that_met_a_target_can_be_repeated_from_its_summary():
    summary = with_target(0.004).summary()
    assert ts.simulate(mixed_roll(), ts.Scenario(**summary["scenario"])).summary()["loss"] == summary["loss"]


def test_paths_cap_a_run_and_a_missed_target_is_reported():
    with pytest.warns(ts.TenantsimWarning, match="not met in 3,000 paths"):
        assert with_target(1e-4, paths=3000).paths == 3000


def test_a_target_is_not_met_by_having_seen_no_loss_yet():
    """One default in 50,000 paths: the first few thousand give 0 ± 0."""
    scenario = ts.Scenario(credit={"pd": 2e-5}, simulation={"years": 1, "target_error": 0.3})
    result = ts.simulate(single_lets([1e6]), scenario)
    assert result.expected_loss.value > 0


def test_a_sweep_records_the_cap_on_its_paths():
    scenario = ts.Scenario(simulation={"years": 2, "target_error": 0.1})
    summary = ts.sweep(mixed_roll(), scenario, {"leasing.free_months": [3]}).summary()
    assert summary["scenario"]["simulation"]["paths"] == 3_000_000 > summary["paths"]
