import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from tenantsim import rare
from tenantsim.rare.sums.totals import COMPOUND_METHODS, SUM_METHODS
from tests.support import sums_twins as twins
from tests.support.sums_twins import agrees, cv

HEAVY_METHODS = [method for method in SUM_METHODS if "tilt" not in method]


@pytest.mark.parametrize("method", ["tilt", "conditional-tilt"])
@pytest.mark.parametrize(
    ("dist", "n", "x", "right"),
    [
        (stats.norm(3, scale=2), 25, 445, stats.norm.sf(37)),
        (stats.expon(loc=-1, scale=50), 10, 3000, stats.gamma(10, -10, 50).sf(3000)),
        (stats.gamma(a=0.4, scale=3), 8, 90, stats.gamma(3.2, scale=3).sf(90)),
        (stats.chi2(3, 1, 2), 5, 200, stats.chi2(15, 5, 2).sf(200)),
        (stats.weibull_min(1), 20, 775, stats.gamma(20).sf(775)),
        (stats.invgauss(0.2), 5, 4, stats.invgauss(0.2 / 5, scale=25).sf(4)),
        (stats.uniform(1, 2), 20, 59, 0.5**20 / math.factorial(20)),
        (stats.bernoulli(0.1), 100, 40, 2.9455e-15),
        (stats.bernoulli(0.001), 100, 100, 1e-300),
        (stats.poisson(mu=2, loc=1), 5, 204.5, stats.poisson(10).sf(199)),
        (stats.binom(10, 0.3, loc=0.1), 3, 25.3, stats.binom(30, 0.3).sf(24)),
        (stats.geom(1e-6), 2, 4e7, stats.nbinom(2, 1e-6).sf(4e7 - 3)),
        (stats.rv_discrete(values=([0.1, 0.3], [0.9, 0.1])), 10, 2.8, stats.binom(10, 0.1).sf(8)),
        (stats.norm(), 4, -1, stats.norm.sf(-0.5)),
    ],
)
def test_light_sums_match_closed_forms(dist, n, x, right, method):
    found = rare.sum_tail(dist, n, x, method=method, samples=20_000)
    assert agrees(found, right)
    assert (found.method, found.samples) == (method, 20_000)


@pytest.mark.parametrize("method", HEAVY_METHODS)
@pytest.mark.parametrize(
    ("dist", "n", "x"),
    [(stats.lomax(1), 6, 500), (stats.weibull_min(0.5, scale=7), 6, 400), (stats.lognorm(s=1, loc=2), 3, 25)],
)
def test_heavy_sums_match_convolution(dist, n, x, method):
    assert agrees(rare.sum_tail(dist, n, x, method=method, samples=40_000), twins.sum_tail(dist, n, x))


@pytest.mark.parametrize("method", HEAVY_METHODS)
def test_ties_for_the_largest_term_count_once(method):
    dist = stats.zipf(2.5)
    chances = dist.pmf(np.arange(9))
    right = 1 - np.convolve(np.convolve(chances, chances), np.convolve(chances, chances))[:9].sum()
    assert agrees(rare.sum_tail(dist, 4, 9, method=method, samples=40_000), right)


@pytest.mark.parametrize("method", ["auto", "asmussen-kroese"])
@pytest.mark.parametrize(
    ("dist", "x", "right"),
    [
        (stats.cauchy(2, 3), 1000, stats.cauchy(10, 15).sf(1000)),
        (stats.cauchy(2, 3), -20, stats.cauchy(10, 15).sf(-20)),
        (stats.pareto(2), 1e150, 5e-300),
        (stats.weibull_min(0.1), 1e20, 5 * math.exp(-100)),
        (stats.lomax(1, scale=1e4), 1e304, 5e-300),
    ],
)
def test_heavy_sums_match_closed_forms(dist, x, right, method):
    assert agrees(rare.sum_tail(dist, 5, x, method=method, samples=20_000), right)


@pytest.mark.parametrize(
    ("dist", "x"),
    [(stats.lomax(1), x) for x in (1e3, 1e6)] + [(stats.weibull_min(0.5), x) for x in (100, 900)],
)
def test_auto_beats_asmussen_kroese(dist, x):
    auto = rare.sum_tail(dist, 6, x)
    assert (auto.method, auto.samples) == ("stratified", 100_000)
    assert auto.se < rare.sum_tail(dist, 6, x, method="asmussen-kroese").se


def test_asmussen_kroese_stays_accurate_as_the_level_grows():
    found = [
        rare.sum_tail(stats.lomax(1), 6, x, method="asmussen-kroese", samples=20_000) for x in (1e3, 1e6, 1e9)
    ]
    assert max(map(cv, found)) < 0.15


def test_auto_finds_a_heavy_total_made_of_many_small_excesses():
    dist = stats.weibull_min(0.9)
    found = rare.sum_tail(dist, 60, 150, samples=10_000)
    assert agrees(found, twins.sum_tail(dist, 60, 150, cells=3000))
    assert cv(found) < 5


@pytest.mark.parametrize(
    ("rate", "right", "published"),
    [(200, 1.60682e-43, 0.044), (300, 3.07844e-17, 0.033), (400, 4.97693e-5, 0.022)],
)
def test_compound_poisson_against_published_errors(rate, right, published):
    tilt, auto = (
        rare.compound_poisson_tail(rate, stats.gamma(2), 1000, method=method, samples=10_000)
        for method in ("tilt", "auto")
    )
    assert agrees(tilt, right) and agrees(auto, right)
    assert tilt.se / tilt.value == pytest.approx(published, rel=0.12)
    assert auto.se / auto.value < published / 5


@pytest.mark.parametrize("method", COMPOUND_METHODS)
@pytest.mark.parametrize("x", [-1, 0, 9])
def test_compound_poisson_with_refunds(method, x):
    n = np.arange(1, 60)
    right = stats.poisson.pmf(n, 2) @ stats.norm(n, np.sqrt(n)).sf(x) + (x <= 0) * math.exp(-2)
    assert agrees(rare.compound_poisson_tail(2, stats.norm(1), x, method=method, samples=20_000), right)


@pytest.mark.parametrize(
    ("dist", "x", "method"),
    [
        (stats.lognorm(1), 120, "auto"),
        (stats.lognorm(1), 120, "asmussen-kroese"),
        (stats.beta(0.5, 2, scale=4), 40, "auto"),
        (stats.beta(0.5, 2, scale=4), 40, "tilt"),
    ],
)
def test_compound_poisson_matches_convolution(dist, x, method):
    found = rare.compound_poisson_tail(3, dist, x, method=method, samples=10_000)
    assert agrees(found, twins.compound_tail(3, dist, x), slack=1e-3)


def test_compound_poisson_does_not_underflow():
    n = np.arange(1, 400)
    right = stats.poisson.pmf(n, 3) @ stats.gamma(n).sf(775)
    assert 1e-303 < right < 1e-295
    assert agrees(rare.compound_poisson_tail(3, stats.expon(), 775, samples=5_000), right)
    assert agrees(rare.compound_poisson_tail(3, stats.pareto(2), 1e150, samples=5_000), 3e-300)


@pytest.mark.parametrize(
    ("found", "right"),
    [
        (lambda: rare.sum_tail(stats.uniform(), 3, 3), 0),
        (lambda: rare.sum_tail(stats.bernoulli(0.5), 3, 3.01), 0),
        (lambda: rare.sum_tail(stats.pareto(2), 3, 3), 1),
        (lambda: rare.sum_tail(stats.norm(), 0, 0), 1),
        (lambda: rare.compound_poisson_tail(0, stats.expon(), 1), 0),
        (lambda: rare.compound_poisson_tail(2, stats.expon(), 0), 1),
        (lambda: rare.compound_poisson_tail(2, stats.poisson(0), 1), 0),
    ],
)
def test_certainties_are_exact(found, right):
    assert found() == rare.Estimate(right, 0, method="exact", samples=0)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("dist", [stats.norm(1), stats.expon(), stats.uniform(), stats.lognorm(1)])
def test_a_chance_too_small_for_a_float_is_zero(dist):
    assert rare.compound_poisson_tail(3, dist, 1e200).value == 0


@settings(derandomize=True, max_examples=20, deadline=None)
@given(st.floats(-1e3, 1e3), st.floats(1e-2, 1e6), st.sampled_from([stats.logistic, stats.rayleigh]))
def test_a_change_of_units_changes_nothing(loc, scale, family):
    moved = rare.sum_tail(family(loc=loc, scale=scale), 4, 4 * loc + 20 * scale, samples=200)
    assert moved.value == pytest.approx(rare.sum_tail(family(), 4, 20, samples=200).value, rel=1e-5, abs=0)
