"""Every published table of one-period books, sums and ruin, with our figures beside the published ones.

    python benchmarks/published.py

CV is one sample's standard deviation over the estimate, z the distance from the right value in standard
errors, and VR plain simulation's variance over ours. The exit code is 1 if a credit target is missed.
"""

import math
import sys
import time
from collections.abc import Iterable, Mapping, Sequence

import pandas as pd
import published_books as books
import sums_tables

import tenantsim as ts
from tenantsim import Estimate, rare

SAMPLES = 20_000
missed: list[str] = []


def row(label: str, cells: Iterable[object], width: int = 25) -> None:
    print(f"{label:<26}" + "".join(f"{cell!s:>{width}}" for cell in cells), flush=True)


def target(name: str, met: bool) -> None:
    if not met:
        missed.append(name)


def estimates(label: str, found: Sequence[Estimate], right: Iterable[float], doubt: float = 5e-5) -> None:
    """`doubt` is the right values' own relative error."""
    scores = [(e.value - x) / math.hypot(e.se, doubt * x) for e, x in zip(found, right, strict=True)]
    cells = (
        f"{e.value:.5g} ± {e.se:.2g} z{z:+.1f}" if e.se else f"{e.value:.6g}"
        for e, z in zip(found, scores, strict=True)
    )
    row(label, (f"{cell:>29}" for cell in cells))
    target(f"{label} agrees with the right values", max(map(abs, scores)) < 4)


def figures(label: str, cells: Iterable[object]) -> None:
    row(label, cells, 29)


def independent(
    title: str,
    book: pd.DataFrame,
    right: Mapping[int, float],
    methods: Mapping[str, Sequence[float]],
    best: Sequence[float],
) -> None:
    print(f"\n{title}")
    figures("loss ≥", right)
    figures("right value", right.values())
    estimates("exact", [rare.default_sum_tail(book.pd, book.exposure, x) for x in right], right.values())
    for method, published in {**methods, "sampling": best}.items():
        found = [
            rare.default_sum_tail(book.pd, book.exposure, x, method=method, samples=SAMPLES) for x in right
        ]
        cvs = [e.se / e.value * math.sqrt(SAMPLES) for e in found]
        estimates(method if method != "sampling" else f"sampling ({found[0].method})", found, right.values())
        beside = [f" ({cv})" for cv in published] or [""] * len(cvs)
        figures(
            "  CV (published)" if published else "  CV",
            (f"{cv:.3f}{text}" for cv, text in zip(cvs, beside, strict=True)),
        )
        bar = 1 if method == "sampling" else 1.2
        target(
            f"{title}: CV of {method}",
            all(cv < bar * other for cv, other in zip(cvs, published, strict=False)),
        )


def one_factor() -> None:
    print("\nGaussian, one factor: 1,000 loans")
    right = books.ONE_FACTOR_VAR_ES
    figures("level", right)
    figures("right VaR (ES)", (f"{var} ({es})" for var, es in right.values()))
    for method in ("exact", "shift", "two-step", "sampling"):
        result = ts.credit(books.one_factor(), "gaussian", levels=right, method=method, paths=SAMPLES)
        figures(f"{method} VaR", (f"{var.value:g} ± {var.se:.2g}" for var in result.var.values()))
        estimates(f"{method} ES", list(result.es.values()), (es for _, es in right.values()))
    small = books.book(100, pd=0.05, exposure=1, loading=math.sqrt(0.05))
    cases = ((books.one_factor(), 3700, 0.00100044), (small, 20, 0.0011212))
    figures("P(loss ≥ x)", ("1,000 loans, x = 3700", "100 obligors, x = 20"))
    figures("right value", (chance for _, _, chance in cases))
    for method in ("exact", "sampling"):
        found = [
            ts.credit(book, "gaussian", levels=0.99, losses=x, method=method, paths=SAMPLES).exceedance[x]
            for book, x, _ in cases
        ]
        estimates(method, found, (chance for _, _, chance in cases))
    figures("  CV", (f"{e.se / e.value * math.sqrt(SAMPLES):.2f}" for e in found))


def many_factors() -> None:
    print("\nGaussian, 21 factors")
    right, published = books.MANY_FACTOR_TAIL, books.MANY_FACTOR_REDUCTION
    figures("loss >", right)
    figures("right value, to 1%", right.values())
    above = [x * (1 + 1e-9) for x in right]
    for method in ("shift", "two-step", "sampling"):
        result = ts.credit(
            books.many_factors(), "gaussian", levels=0.99, losses=above, method=method, paths=SAMPLES
        )
        found = list(result.exceedance.values())
        reductions = [entry["variance_reduction"] for entry in result.summary()["exceedance"]]
        estimates(
            method if method != "sampling" else f"sampling ({result.method})", found, right.values(), 0.01
        )
        figures("  CV", (f"{e.se / e.value * math.sqrt(SAMPLES):.2f}" for e in found))
        pairs = list(zip(reductions, published, strict=True))
        figures("  VR (published two-step)", (f"{ours:,.0f} ({theirs})" for ours, theirs in pairs))
        bar = {"shift": 0, "two-step": 0.8, "sampling": 1}[method]
        target(f"21 factors: VR of {method}", all(ours > bar * theirs for ours, theirs in pairs))


def sectors() -> None:
    for count, right in books.SECTOR_FIGURES.items():
        print(f"\nCreditRisk+, m = {count}")
        figures("", ("P(N ≥ 50)", "P(N ≥ 100)", "VaR 0.999"))
        figures("right value", right)
        for method in ("exact", "sampling"):
            result = ts.credit(
                books.sectors(count),
                "creditrisk+",
                variance=1,
                levels=0.999,
                losses=[50, 100],
                method=method,
                paths=SAMPLES,
            )
            estimates(result.method, [*result.exceedance.values(), result.var[0.999]], right)
        figures("  CV", (f"{e.se / e.value * math.sqrt(SAMPLES):.2f}" for e in result.exceedance.values()))


def credit_tables() -> None:
    print(f"One-period books: {SAMPLES:,} samples a figure, seed 0")
    equal_methods = {"tilt": books.EQUAL_CV["fixed-tilt"], **books.EQUAL_CV}
    independent(
        "Independent, equal", books.equal(), books.EQUAL_TAIL, equal_methods, books.EQUAL_CV["two-term"]
    )
    unequal_methods = dict.fromkeys(("tilt", "path-closing", "base", "mean-obligor", "matched-variance"), ())
    best = books.UNEQUAL_BEST_CV
    independent(
        "Independent, unequal (the published CV is the best of any rule)",
        books.unequal(),
        books.UNEQUAL_TAIL,
        {**unequal_methods, "hybrid": ()},
        best,
    )
    one_factor()
    many_factors()
    sectors()
    print(f"\nMissed: {'; '.join(missed) or 'nothing'}. {time.process_time():.0f} s of CPU.\n")


def main() -> int:
    credit_tables()
    sums_tables.main()
    return 1 if missed else 0


if __name__ == "__main__":
    sys.exit(main())
