"""Sums and ruin: every method's estimate, error and CV, beside the published figures.

CV is one sample's standard deviation over the estimate. The compound Poisson errors were published
without a sample size; 10,000 is assumed, because exponential tilting reproduces all three there.
"""

import math
import time
import warnings
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import NamedTuple

from scipy import stats

from tenantsim import rare

WALK = ("siegmund", "plain")
LIGHT_TOTAL = ("tilt", "stratified", "plain")
HEAVY_SUM = ("asmussen-kroese", "asmussen-binswanger", "hazard-twist", "heavier-tail", "plain")


class Problem(NamedTuple):
    title: str
    solve: Callable[..., rare.Estimate]
    methods: Sequence[str]  # beside auto; the first is the published one
    value: float
    error: float | None = None  # relative, as published for `samples`
    samples: int = 100_000


def problems() -> Iterator[Problem]:
    for level, value in ((3, 2.786e-2), (8, 1.880e-4), (30, 5.244e-14)):
        solve = partial(rare.crossing_probability, stats.norm(-0.5, 1), level)
        yield Problem(f"A walk with N(-0.5, 1) steps passes {level}", solve, WALK, value, 0.0014)
    solve = partial(rare.ruin_probability, 50, 2, 0.8, stats.expon())
    methods = ("siegmund", "stratified", "plain")
    yield Problem("Ruin from 50: income 2, Exp(1) claims at rate 0.8", solve, methods, 3.7430e-14)
    for rate, value, error in (
        (200, 1.60682e-43, 0.044),
        (300, 3.07844e-17, 0.033),
        (400, 4.97693e-5, 0.022),
    ):
        solve = partial(rare.compound_poisson_tail, rate, stats.gamma(2), 1000)
        yield Problem(
            f"Poisson({rate}) Gamma(2, 1) claims reach 1000", solve, LIGHT_TOTAL, value, error, 10_000
        )
    for name, dist, values in (
        ("Lomax(1)", stats.lomax(1), {1e3: 6.175e-3, 1e6: 6.0004e-6, 1e9: 6.0e-9}),
        ("Weibull(0.5)", stats.weibull_min(0.5), {100.0: 5.60e-4, 400.0: 1.67e-8, 900.0: 6.77e-13}),
    ):
        for x, value in values.items():
            yield Problem(
                f"Six {name} terms pass {x:g}", partial(rare.sum_tail, dist, 6, x), HEAVY_SUM, value
            )


def report(problem: Problem, method: str) -> float:
    """Print one row, and return its relative error."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        problem.solve(method=method, samples=100)  # so that compiling and tabulating are not timed
        caught.clear()
        start = time.process_time()
        found = problem.solve(method=method, samples=problem.samples)
    seconds = time.process_time() - start
    name = f"auto: {found.method}" if method == "auto" else method
    if not found.value:
        print(f"  {name:<28}{'no hits':>13}")
        return math.inf
    error = found.se / found.value
    figures = (
        f"{found.value:>13.6e}{found.se:>10.1e}{100 * error:>10.2g}{error * problem.samples**0.5:>10.3g}"
    )
    print(f"  {name:<28}{figures}{seconds:>8.2f}{'  (warns that its error is unreliable)' if caught else ''}")
    return error


def main() -> None:
    print(f"{'Sums and ruin':<30}{'estimate':>13}{'se':>10}{'error, %':>10}{'CV':>10}{'CPU s':>8}")
    for problem in problems():
        print(f"\n{problem.title} ({problem.samples:,} samples)")
        published = f"  {'published':<28}{problem.value:>13g}"
        if problem.error:
            published += f"{'':>10}{100 * problem.error:>10.2g}{problem.error * problem.samples**0.5:>10.3g}"
        print(published)
        ours, first, *_ = (report(problem, method) for method in ("auto", *problem.methods))
        rival = "the published error" if problem.error else f"that of {problem.methods[0]}"
        print(f"  auto's error is {ours / (problem.error or first):.2g} times {rival}")


if __name__ == "__main__":
    main()
