import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from benchmarks import published_books as published
from tenantsim import InputError, TenantsimWarning
from tenantsim.rare import default_sum_tail
from tenantsim.rare.credit.lattice import common_unit
from tests.support.books import PD, SIZES, Outcomes, agrees

ANY_BOOK = [
    "tilt",
    "fixed-tilt",
    "path-closing",
    "base",
    "mean-obligor",
    "matched-variance",
    "hybrid",
    "saddlepoint",
]
EQUAL = np.full(100, 0.1)


def cv(estimate):
    return estimate.se / estimate.value * np.sqrt(estimate.samples)


@pytest.mark.parametrize(
    ("book", "tail", "best"),
    [
        (published.equal(), published.EQUAL_TAIL, published.EQUAL_CV["two-term"]),
        (published.unequal(), published.UNEQUAL_TAIL, published.UNEQUAL_BEST_CV),
    ],
)
def test_auto_is_exact_and_the_best_sampler_beats_every_published_cv(book, tail, best):
    for (x, right), bar in zip(tail.items(), best, strict=True):
        exact = default_sum_tail(book.pd, book.exposure, x)
        assert (exact.value, exact.se, exact.method) == (pytest.approx(right, rel=2e-5, abs=0), 0, "exact")
        sampled = default_sum_tail(book.pd, book.exposure, x, method="sampling", samples=1000)
        assert agrees(sampled, exact.value)
        assert 0 < cv(sampled) < bar / 3


@pytest.mark.parametrize("method", published.EQUAL_CV)
def test_named_methods_have_their_published_cv(method):
    for (x, right), expected in zip(published.EQUAL_TAIL.items(), published.EQUAL_CV[method], strict=True):
        estimate = default_sum_tail(EQUAL, 1, x, method=method)
        assert agrees(estimate, right, 2e-5)
        assert cv(estimate) == pytest.approx(expected, rel=0.15)


@pytest.mark.parametrize("order", ["largest-first", "smallest-first", "given"])
@pytest.mark.parametrize("method", ["plain", *ANY_BOOK])
def test_every_method_and_order_is_unbiased_off_a_lattice(method, order):
    sizes = SIZES + np.sqrt(np.arange(7) / 7)
    right = Outcomes(PD[None], np.ones(1), sizes).exceedance(11)
    assert agrees(default_sum_tail(PD, sizes, 11, method=method, order=order, samples=20_000), right)


@pytest.mark.parametrize("method", ["exact", "one-term", "two-term", *ANY_BOOK])
def test_nothing_underflows_at_1e_minus_300(method):
    right = stats.binom(400, 0.01).sf(206)
    assert 1e-303 < right < 1e-295
    estimate = default_sum_tail(np.full(400, 0.01), 1, 207, method=method, samples=2000)
    assert agrees(estimate, right)
    assert estimate.se < 0.2 * right


@pytest.mark.parametrize("method", ["exact", *ANY_BOOK])
def test_certain_impossible_and_boundary_losses(method):
    def tail(x):
        return default_sum_tail([1, 0, 0.5, 0.2, 0.9], [0.7, 100, 0.1, 0.2, 0], x, method=method)

    assert [tail(x).value for x in (-1, 0, 0.7, 1.0001, 50)] == [1, 1, 1, 0, 0]
    for x, right in ((0.7001, 0.6), (0.8, 0.6), (0.8001, 0.2), (0.9, 0.2), (1.0, 0.1)):
        assert agrees(tail(x), right)


@settings(derandomize=True, max_examples=60, deadline=None)
@given(
    st.lists(
        st.tuples(st.sampled_from([0, 1e-30, 1e-3, 0.3, 0.9, 1]), st.integers(0, 30)), min_size=1, max_size=7
    ),
    st.sampled_from([1, 0.1, 1234.56]),
    st.integers(0, 80),
)
def test_convolution_equals_enumeration(rows, unit, steps):
    pd, sizes = np.array(rows).T
    right = Outcomes(pd[None], np.ones(1), sizes).exceedance(steps)
    assert default_sum_tail(pd, sizes * unit, steps * unit).value == pytest.approx(right, rel=1e-12, abs=0)


def test_off_a_lattice_auto_samples_and_exact_says_what_it_rounded():
    sizes = np.random.default_rng(1).lognormal(10, 1.5, 12)
    pd, x = np.full(12, 0.02), 0.7 * sizes.sum()
    right = Outcomes(pd[None], np.ones(1), sizes).exceedance(x)
    sampled = default_sum_tail(pd, sizes, x)
    assert sampled.method == "saddlepoint"
    assert agrees(sampled, right)
    with pytest.warns(TenantsimWarning, match="rounded each loss on default to a multiple of"):
        assert default_sum_tail(pd, sizes, x, method="exact").value == pytest.approx(right, rel=1e-3)


def test_common_unit():
    assert common_unit(np.array([450.0, 1200, 75])) == 75
    assert common_unit(np.array([1234.56, 99.99, 1e5])) == 0.01
    assert common_unit(np.linspace(1, 100, 1000)) == pytest.approx(1 / 111)
    assert common_unit(np.sqrt([1, 2, 3])) is None


def test_the_seed_matters_and_the_order_of_rows_does_not():
    def tail(rows, seed):
        return default_sum_tail(PD[rows], SIZES[rows], 15, method="hybrid", samples=500, seed=seed)

    assert tail(slice(None), 1) == tail(slice(None, None, -1), 1) != tail(slice(None), 2)


def test_plain_simulation_that_saw_nothing_says_so():
    with pytest.warns(TenantsimWarning, match="reached by no path"):
        assert default_sum_tail(EQUAL, 1, 40, method="plain", samples=100).value == 0


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"pd": [0.1, 5]}, r"pd\[1\] is 5"),
        ({"exposure": [np.nan, 1]}, r"exposure\[0\] is nan"),
        ({"exposure": [1, 2, 3]}, "same length"),
        ({"x": np.inf}, "finite"),
        ({"method": "magic"}, "Choose from"),
        ({"method": "two-term"}, "one PD and one exposure"),
        ({"order": "random"}, "largest-first"),
        ({"samples": 1}, "at least 2"),
        ({"seed": -1}, "seed"),
    ],
)
def test_bad_arguments(changes, message):
    with pytest.raises(InputError, match=message):
        default_sum_tail(**{"pd": [0.1, 0.2], "exposure": [1, 2], "x": 2} | changes)
