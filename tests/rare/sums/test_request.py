import runpy
import subprocess
import sys
from functools import partial
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

from tenantsim import rare
from tenantsim.model.errors import InputError, TenantsimWarning

EXPON, PARETO = stats.expon(), stats.lomax(3)


class Doubled(stats.rv_continuous):
    def _pdf(self, x):
        return 2 * np.exp(-x)


@pytest.mark.parametrize(
    ("solve", "method"),
    [
        *((partial(rare.sum_tail, stats.rayleigh(), 8, 20), m) for m in ("tilt", "auto")),
        *(
            (partial(rare.sum_tail, stats.weibull_min(0.5), 4, 40), m)
            for m in (
                "auto",
                "plain",
                "asmussen-kroese",
                "asmussen-binswanger",
                "hazard-twist",
                "heavier-tail",
            )
        ),
        (partial(rare.sum_tail, stats.lomax(1), 6, 1e6), "auto"),
        *((partial(rare.compound_poisson_tail, 5, stats.gamma(2), 60), m) for m in ("tilt", "auto")),
        (partial(rare.compound_poisson_tail, 12, stats.lognorm(1), 150), "auto"),
        *((partial(rare.crossing_probability, stats.norm(-0.5), 8), m) for m in ("siegmund", "auto")),
        (partial(rare.ruin_probability, 30, 3, 1, stats.gamma(2)), "auto"),
        (partial(rare.ruin_probability, 60, 2.2, 1, stats.lognorm(1)), "auto"),
    ],
)
def test_standard_errors_match_the_spread_over_seeds(solve, method):
    found = [solve(method=method, samples=2_000, seed=seed) for seed in range(50)]
    reported = np.sqrt(np.mean([each.se**2 for each in found]))
    assert 0.7 < np.std([each.value for each in found], ddof=1) / reported < 1.3  # three errors of that ratio


@pytest.mark.parametrize("dist", [EXPON, PARETO])
def test_the_seed_fixes_the_answer(dist):
    first, again, other = (
        rare.sum_tail(dist, 3, 30, samples=500, seed=seed) for seed in (2**63 - 1, 2**63 - 1, 1)
    )
    assert first == again != other


def test_long_sums_get_fewer_samples_unless_told():
    assert rare.sum_tail(EXPON, 10**6, 1.005e6).samples == 100_000
    assert rare.sum_tail(stats.bernoulli(0.01), 1000, 30).samples == 30_000


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: rare.sum_tail(PARETO, 3, 50, method="tilt"), r"heavy-tailed.*infinite.*asmussen-kroese"),
        (lambda: rare.compound_poisson_tail(3, PARETO, 50, method="conditional-tilt"), "heavy-tailed"),
        (lambda: rare.ruin_probability(9, 2, 1, PARETO, method="siegmund"), "heavy-tailed"),
        (lambda: rare.crossing_probability(stats.t(3, -1), 5), "heavy-tailed.*ruin_probability"),
        (lambda: rare.ruin_probability(9, 2, 1, stats.t(3)), "never negative"),
        (lambda: rare.sum_tail(EXPON, 3, 9, method="tlit"), "unknown method 'tlit'.*Choose from auto, plain"),
        (lambda: rare.sum_tail(stats.gamma, 3, 9), "Give it its parameters"),
        (lambda: rare.sum_tail([1, 2], 3, 9), "frozen scipy.stats distribution.*not a list"),
        (lambda: rare.sum_tail(stats.gamma(-1), 3, 9), "a=-1.*not valid"),
        (lambda: rare.sum_tail(stats.norm(0, 0), 3, 9), "not valid"),
        (lambda: rare.sum_tail(stats.norm([0, 1]), 3, 9), "not an array"),
        (lambda: rare.sum_tail(stats.vonmises(1), 3, 9), "circle"),
        (lambda: rare.sum_tail(Doubled(a=0)(), 3, 9), "integrates to 2, not 1"),
        (lambda: rare.sum_tail(EXPON, 2.5, 9), "n must be a whole number"),
        (lambda: rare.sum_tail(EXPON, 3, float("nan")), "x must be one finite number"),
        (lambda: rare.sum_tail(EXPON, 3, "9"), "x must be one finite number"),
        (lambda: rare.sum_tail(EXPON, 3, 9, samples=1), "samples must be at least 2"),
        (lambda: rare.sum_tail(EXPON, 3, 9, samples=10**12), "samples must be at most"),
        (lambda: rare.sum_tail(EXPON, 3, 9, seed=-1), "seed must be at least 0"),
        (lambda: rare.sum_tail(EXPON, 3, 9, seed=2**63), "seed must be at most"),
        (lambda: rare.compound_poisson_tail(-1, EXPON, 9), "rate must be at least 0"),
        (lambda: rare.ruin_probability(-1, 2, 1, EXPON), "reserve must be at least 0"),
        (lambda: rare.crossing_probability(stats.norm(-1e-8), 5), "run for too long"),
    ],
)
def test_refusals_give_the_reason(call, message):
    with pytest.raises(InputError, match=message):
        call()


@pytest.mark.parametrize(
    ("dist", "x", "method", "message"),
    [
        (EXPON, 100, "plain", "none of 5,000 samples"),
        (stats.weibull_min(0.5), 900, "hazard-twist", "relative error"),
        (stats.lomax(1), 1e9, "asmussen-kroese", "understate"),
    ],
)
def test_an_unreliable_error_is_flagged_at_the_users_line(dist, x, method, message):
    with pytest.warns(TenantsimWarning, match=message) as caught:
        rare.sum_tail(dist, 6, x, method=method, samples=5_000)
    assert caught[0].filename == __file__


def test_importing_the_package_does_not_load_scipy_stats():
    code = "import sys, tenantsim.rare; print('scipy.stats' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout == "False\n"


def test_the_repair_reserves_just_meet_their_target(capsys):
    runpy.run_path(str(Path(__file__).parents[3] / "scenarios" / "repair_reserve.py"), run_name="__main__")
    rows = [line[20:].split() for line in capsys.readouterr().out.splitlines()[1:]]
    gamma, lognormal, pareto = (int(row[0].replace(",", "")) for row in rows)
    assert gamma < lognormal < pareto
    assert all(0.85e-4 < float(row[1]) < 1e-4 for row in rows)
