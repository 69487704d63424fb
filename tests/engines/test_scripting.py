"""Users' own SimPy processes, and the event log."""

import math
from datetime import date

import pytest
from pytest import approx

import tenantsim as ts
from tests.support.portfolios import NO_COSTS, SAFE, lease, mixed_roll, portfolio, space

ONE_LEASE = portfolio(space("U", lease("A", 12_000, end=date(2026, 12, 31))))
KEYS = SAFE | NO_COSTS | {"simulation.years": 3, "leasing.renewal_probability": 0}


def run(*processes, void=3, paths=1, **options):
    voids = {"leasing.void_min_months": void, "leasing.void_mean_months": void}
    scenario = ts.Scenario().replace(KEYS | voids)
    return ts.simulate(ONE_LEASE, scenario, paths=paths, engine="simpy", processes=processes, **options)


def refurbish(simulation):
    unit = simulation.spaces[0]
    yield unit.vacated()
    unit.spend(5000)
    unit.close(6)
    unit.reprice(1.2)


@pytest.mark.parametrize(("void", "empty"), [(0, 6), (3, 6), (9, 9)])
def test_a_refurbishment_costs_money_and_time_and_raises_the_rent(void, empty):
    result = run(refurbish, void=void)
    losses = result.losses.iloc[0]
    assert (losses["expiry"], losses["rent_change"]) == approx((5000 + 1000 * empty, -200 * (24 - empty)))
    assert result.periods["net_income"].tolist() == approx([12_000, 1200 * (12 - empty) - 5000, 14_400])
    shares = result.contributions(0.5).groupby("by")["es"].sum()
    assert shares.tolist() == approx([losses["total"]] * 5)


def test_a_process_sees_dates_and_tenants_and_can_spend_on_a_let_space():
    seen = []

    def watch(simulation):
        for day in ("2020-01-01", date(2026, 2, 15), "2027-02-01"):
            yield simulation.on(day)
            seen.append((simulation.env.now, simulation.spaces[0].tenant))
            simulation.spaces[0].spend(10)

    losses = run(watch).losses.iloc[0]
    assert seen == [(0, "A"), (1.5, "A"), (13, None)]
    assert (losses["expiry"], losses["rent_change"]) == approx((3010, 20))


def test_a_process_that_only_watches_changes_nothing():
    def watch(simulation):
        while True:
            yield simulation.env.timeout(simulation.random.exponential())

    watched = ts.simulate(mixed_roll(), paths=5, engine="simpy", processes=[watch])
    assert watched.losses.equals(ts.simulate(mixed_roll(), paths=5, engine="simpy").losses)


def test_a_processs_random_numbers_follow_the_seed_and_the_path():
    def gamble(simulation):
        yield simulation.env.timeout(1)
        simulation.spaces[0].spend(simulation.random.random())

    first, again, other = (run(gamble, paths=4, seed=seed).losses["total"] for seed in (0, 0, 1))
    assert first.equals(again) and len({*first, *other}) == 8


def test_an_error_in_a_process_reaches_its_author():
    def broken(simulation):
        yield simulation.env.timeout(1)
        raise KeyError("mine")

    with pytest.raises(KeyError, match="mine"):
        run(broken)


@pytest.mark.parametrize(
    ("action", "value"),
    [("reprice", -1), ("reprice", math.nan), ("spend", math.nan), ("close", math.nan), ("close", -1)],
)
def test_a_number_that_makes_no_sense_is_refused(action, value):
    def act(simulation):
        yield simulation.spaces[0].vacated()
        getattr(simulation.spaces[0], action)(value)

    with pytest.raises(ts.InputError, match=action):
        run(act)


def test_a_day_that_is_no_date_is_refused():
    def wait(simulation):
        yield simulation.on("1/2/2027")

    with pytest.raises(ts.InputError, match="YYYY-MM-DD"):
        run(wait)


def test_a_function_that_never_yields_is_named():
    def forgetful(simulation):
        simulation.spaces[0].spend(1)

    with pytest.raises(ts.InputError, match="forgetful"):
        run(forgetful)


def test_processes_and_the_log_need_the_simpy_engine():
    with pytest.raises(ts.InputError, match="simpy"):
        ts.simulate(ONE_LEASE, processes=[refurbish])
    with pytest.raises(ts.InputError, match="simpy"):
        _ = ts.simulate(ONE_LEASE, paths=1).events


def test_the_log_tells_the_story_with_dates():
    events = run(paths=2).events.query("path == 1 and space == 'U'")
    assert [(row.event, str(row.date.date())) for row in events.itertuples()] == [
        ("lease", "2026-01-01"),
        ("expiry", "2027-01-01"),
        ("void", "2027-01-01"),
        ("letting", "2027-04-01"),
    ]
    assert events["amount"].dropna().tolist() == approx([12_000, 12_000])
