"""Cash flows that are easy to get wrong, read from a table and worked by hand, in both engines."""

import pandas as pd
import pytest
from pytest import approx

import tenantsim as ts
from tests.support.portfolios import NO_COSTS, SAFE

pytestmark = pytest.mark.parametrize("engine", ["kernel", "simpy"])
LEAVES_FOR_GOOD = {
    "leasing.renewal_probability": 0,
    "leasing.void_mean_months": 99,
    "leasing.void_min_months": 99,
}
MONTHLY = {"simulation.period": "month"}


def run(engine, as_of, rows, keys=(), years=1, paths=1):
    rows = [{"unit": "1", "tenant": "Elm", "end": "2060-12-31"} | row for row in rows]
    portfolio = ts.read_rent_roll(pd.DataFrame(rows), as_of=as_of)
    scenario = ts.Scenario().replace({**SAFE, **NO_COSTS, "simulation.years": years, **dict(keys)})
    return ts.simulate(portfolio, scenario, paths=paths, engine=engine)


def rent(*arguments, **options):
    return run(*arguments, **options).periods["rent"].tolist()


def test_a_last_month_is_paid_to_its_last_day(engine):
    row = {"monthly_rent": 3100, "start": "2026-06-01", "end": "2026-12-13"}
    assert rent(engine, "2026-06-01", [row], LEAVES_FOR_GOOD) == approx([19_900])
    months = rent(engine, "2026-01-01", [row], LEAVES_FOR_GOOD | MONTHLY)
    assert months == approx([0] * 5 + [3100] * 6 + [1300], abs=1e-6)


def test_a_step_inside_a_month(engine):
    row = {"monthly_rent": 10_000, "Step Date": "2026-01-16", "Step Monthly Rent": 15_000}
    assert rent(engine, "2026-01-01", [row], MONTHLY)[:2] == approx([12_580.65, 15_000], abs=0.005)


def test_escalation_compounds(engine):
    row = {"monthly_rent": 1000, "start": "2026-01-01", "escalation": "3%"}
    months = rent(engine, "2026-01-01", [row], MONTHLY, years=5)
    assert months[::12] == approx([1000, 1030, 1060.90, 1092.73, 1125.51], abs=0.005)
    assert months[11::12] == approx(months[::12])


def test_escalation_starts_from_todays_rent_on_the_leases_own_anniversary(engine):
    row = {"monthly_rent": 1000, "start": "2019-04-01", "escalation": "10%"}
    assert rent(engine, "2026-01-01", [row], years=2) == approx([3000 + 9900, 3300 + 10_890])


def test_free_rent_runs_over_several_years(engine):
    row = {"monthly_rent": 1000, "start": "2026-01-01", "rent_free_until": "2028-03-31"}
    result = run(engine, "2026-01-01", [row], years=4)
    assert result.periods["rent"].tolist() == approx([0, 0, 9000, 12_000])
    assert result.expected_loss.value == 0


def test_a_renewal_inside_a_year_that_starts_in_june(engine):
    row = {"monthly_rent": 1000, "end": "2026-08-31", "market_rent": 14_400}
    assert rent(engine, "2026-06-01", [row], {"leasing.renewal_probability": 1}) == approx([13_800])


def test_a_unit_that_changes_hands_overnight_is_one_unit_without_a_void(engine):
    rows = [
        {"monthly_rent": 1000, "start": "2021-01-01", "end": "2026-12-31"},
        {"monthly_rent": 1500, "start": "2027-01-01", "tenant": "Fir"},
    ]
    result = run(engine, "2026-01-01", rows, {"leasing.turnover_cost_share": 1}, years=2)
    assert result.portfolio.totals["units"] == 1
    assert result.periods["net_income"].tolist() == approx([12_000, 18_000])
    assert result.periods["occupancy"].tolist() == [1, 1]
    assert result.periods["terminations"].tolist() == [0, 1]


def test_months_are_clipped_when_the_valuation_date_ends_a_month(engine):
    """From 31 January, month 1 runs from 28 February to 30 March: 31 days, of which 15 are let."""
    row = {"monthly_rent": 3100, "end": "2026-03-14"}
    periods = run(engine, "2026-01-31", [row], LEAVES_FOR_GOOD | MONTHLY).periods
    assert periods["rent"].tolist()[:3] == approx([3100, 1500, 0], abs=1e-6)
    assert [str(day.date()) for day in periods.index[:3]] == ["2026-01-31", "2026-02-28", "2026-03-31"]


def test_an_event_on_a_boundary_opens_the_next_period_and_one_at_the_horizon_is_outside(engine):
    row, keys = {"monthly_rent": 1000, "end": "2026-12-31"}, {"leasing.turnover_cost_share": 1}
    short, long = (run(engine, "2026-01-01", [row], LEAVES_FOR_GOOD | keys, years=y) for y in (1, 2))
    assert short.expected_loss.value == short.periods["terminations"].sum() == 0
    assert long.periods["turnover_cost"].tolist() == [0, 1000]


def test_an_expiry_costs_its_void_times_the_chance_of_leaving(engine):
    row, keys = {"monthly_rent": 10_000, "end": "2026-06-30"}, {"leasing.renewal_probability": 0.7}
    loss = run(engine, "2026-01-01", [row], keys, years=5, paths=100_000 if engine == "kernel" else 1500)
    assert loss.expected_loss.value == approx(18_000, abs=4 * loss.expected_loss.se)
    assert loss.expected_loss.se < 1000
