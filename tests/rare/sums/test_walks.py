import math

import pytest
from scipy import stats

from tenantsim import rare
from tenantsim.model.errors import InputError
from tenantsim.rare.sums.walks import CROSSING_METHODS, RUIN_METHODS
from tests.support import sums_twins as twins
from tests.support.sums_twins import agrees, cv


@pytest.mark.parametrize(("level", "published"), [(3, 2.786e-2), (8, 1.880e-4), (30, 5.244e-14)])
def test_normal_walk_against_the_integral_equation_and_published_errors(level, published):
    right = twins.normal_crossing(-0.5, level)
    assert right == pytest.approx(published, rel=0.0014, abs=0)
    siegmund, auto = (
        rare.crossing_probability(stats.norm(-0.5), level, method=m) for m in ("siegmund", "auto")
    )
    assert agrees(siegmund, right) and agrees(auto, right)
    assert siegmund.se / right == pytest.approx(0.0014, abs=0.00005)
    assert auto.se / right < 0.0005


@pytest.mark.parametrize("method", CROSSING_METHODS)
@pytest.mark.parametrize(("level", "rises"), [(0, 1), (2.5, 3), (3, 4)])
def test_a_walk_must_go_above_the_level_not_just_touch_it(method, level, rises):
    steps = stats.rv_discrete(values=([-1, 1], [0.7, 0.3]))
    assert agrees(rare.crossing_probability(steps, level, method=method, samples=20_000), (3 / 7) ** rises)


@pytest.mark.parametrize("method", ["siegmund", "auto"])
def test_a_numerical_tilt_reaches_1e_300(method):
    # Up-steps have rate 2 and down-steps rate 1/2, so θ = 1.5 and the overshoot is exponential.
    found = rare.crossing_probability(stats.laplace_asymmetric(2), 459, method=method, samples=2_000)
    assert agrees(found, 0.25 * math.exp(-1.5 * 459))


@pytest.mark.parametrize("method", RUIN_METHODS)
@pytest.mark.parametrize("dist", [stats.expon(scale=10), stats.weibull_min(1, 0, 10)])
@pytest.mark.parametrize("reserve", [0, 60])
def test_ruin_with_exponential_claims(method, dist, reserve):
    found = rare.ruin_probability(reserve, 20, 0.8, dist, method=method, samples=20_000)
    assert agrees(found, 0.4 * math.exp(-0.06 * reserve))


@pytest.mark.parametrize("reserve", [50, 1148])
def test_auto_has_no_noise_with_exponential_claims(reserve):
    found = rare.ruin_probability(reserve, 2, 0.8, stats.expon(), samples=500)
    assert found.value == pytest.approx(0.4 * math.exp(-0.6 * reserve), rel=1e-7, abs=0)


@pytest.mark.parametrize("method", RUIN_METHODS)
def test_ruin_with_claims_of_one_fixed_size(method):
    found = rare.ruin_probability(4.5, 3, 1, stats.randint(2, 3), method=method, samples=20_000)
    assert agrees(found, twins.ruin(4.5, 2 / 3, stats.uniform(0, 2)), slack=1e-3)


@pytest.mark.parametrize(
    ("method", "reserve"), [("plain", 30), ("asmussen-kroese", 30), ("auto", 30), ("auto", 500)]
)
def test_heavy_ruin_matches_the_renewal_equation(method, reserve):
    found = rare.ruin_probability(reserve, 3, 2, stats.lomax(3, scale=2), method=method, samples=20_000)
    assert agrees(found, twins.ruin(reserve, 2 / 3, stats.lomax(2, scale=2)), slack=1e-3)


@pytest.mark.parametrize(("shape", "reserve"), [(3, 1e150), (1.01, 1e200)])
def test_heavy_ruin_far_out_is_one_ladder_height(shape, reserve):
    found = rare.ruin_probability(reserve, 2 / (shape - 1), 1, stats.lomax(shape), samples=2_000)
    # With ρ = 1/2 the ladder heights number 1 on average; `share` is the chance that none is so large.
    share = 1 / (1 + reserve ** (1 - shape))
    assert agrees(found, reserve ** (1 - shape) * share, slack=1e-3)


def test_a_light_tail_with_no_adjustment_coefficient_is_treated_as_heavy():
    problem = (4, 10, 1, stats.invgauss(1))
    auto, plain = (
        rare.ruin_probability(*problem, samples=5_000),
        rare.ruin_probability(*problem, method="plain"),
    )
    assert auto.method == "stratified" and cv(auto) < 1
    assert agrees(plain, auto.value)
    with pytest.raises(InputError, match="too nearly heavy"):
        rare.ruin_probability(*problem, method="siegmund")


@pytest.mark.parametrize(
    ("found", "right"),
    [
        (lambda: rare.ruin_probability(1e6, 2, 1, stats.gamma(2)), 1),
        (lambda: rare.ruin_probability(1e6, 0.5, 1, stats.lomax(3)), 1),
        (lambda: rare.ruin_probability(1e6, 1e6, 1, stats.lomax(1)), 1),
        (lambda: rare.ruin_probability(1e6, 0, 1, stats.expon()), 1),
        (lambda: rare.ruin_probability(0, 1, 0, stats.expon()), 0),
        (lambda: rare.crossing_probability(stats.laplace(), 50), 1),
        (lambda: rare.crossing_probability(stats.t(3), 50), 1),
        (lambda: rare.crossing_probability(stats.norm(-1), -0.1), 1),
        (lambda: rare.crossing_probability(stats.uniform(-1, 1), 0), 0),
    ],
)
def test_certainties_are_exact(found, right):
    assert found() == rare.Estimate(right, 0, method="exact", samples=0)
