from collections import Counter
from datetime import date

import pytest
from scipy import stats

from tenantsim.analysis.study import study_portfolio
from tenantsim.model.errors import InputError
from tenantsim.model.ratings import CLASSES


@pytest.fixture(scope="module")
def large():
    return study_portfolio(12_000, seed=3)


@pytest.mark.parametrize("units", [1, 2, 7, 200])
def test_it_has_the_units_asked_for_and_all_are_let(units):
    totals = study_portfolio(units).totals
    assert (totals["units"], totals["vacant"]) == (units, 0)


def test_the_seed_decides_and_a_larger_portfolio_extends_a_smaller():
    small = study_portfolio(50, seed=1)
    assert small.spaces == study_portfolio(50, seed=1).spaces != study_portfolio(50, seed=2).spaces
    assert small.spaces[:-1] == study_portfolio(80, seed=1).spaces[: len(small.spaces) - 1]


def test_sizes_are_geometric(large):
    units = [len(space.units) for space in large.spaces]
    leases = list(Counter(space.leases[0].tenant for space in large.spaces).values())
    for sizes, mean in ((units, 2), (leases, 4 / 3)):
        for size in (1, 2, 3):
            assert (
                stats.binomtest(sizes.count(size), len(sizes), stats.geom.pmf(size, 1 / mean)).pvalue > 1e-3
            )


def test_rents_and_starts_are_uniform_and_terms_are_five_years(large):
    rents = [unit.market_rent / 12 for space in large.spaces for unit in space.units]
    leases = [space.leases[0] for space in large.spaces]
    ages = [(large.as_of - lease.start).days + 0.5 for lease in leases]
    assert stats.kstest(rents, stats.uniform(5_000, 10_000).cdf).pvalue > 1e-3
    assert stats.kstest(ages, stats.uniform(0, 731).cdf).pvalue > 1e-3
    assert {(lease.end - lease.start).days + 1 for lease in leases} <= {1826, 1827}


def test_the_first_unit_sets_the_rating(large):
    first = {space.leases[0].tenant: space.units[0].market_rent / 12 for space in reversed(large.spaces)}
    for tenant in large.tenants:
        top = 15_000 - CLASSES.index(tenant.rating) * 10_000 / 7
        assert top - 10_000 / 7 - 1e-6 <= first[tenant.key] <= top


def test_the_valuation_date_may_be_text():
    assert study_portfolio(5, as_of="2030-06-30").as_of == date(2030, 6, 30)


@pytest.mark.parametrize("bad", [{"units": 0}, {"units": 2.5}, {"seed": -1}, {"as_of": "soon"}])
def test_bad_arguments_are_named(bad):
    with pytest.raises(InputError, match=next(iter(bad))):
        study_portfolio(**bad)
