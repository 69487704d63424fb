"""What debt adds to a run, in CPU time on one thread. Run it from the repository's root."""

import time
import warnings
from collections.abc import Callable
from functools import partial

import tenantsim as ts

PATHS = 10_000


def seconds(job: Callable[..., object]) -> float:
    """The best of three, after a short run that compiles."""
    job(paths=10, threads=1)
    times = []
    for _ in range(3):
        start = time.process_time()
        job(paths=PATHS, threads=1)
        times.append(time.process_time() - start)
    return min(times)


def main() -> None:
    warnings.simplefilter("ignore", ts.TenantsimWarning)
    portfolio = ts.read_rent_roll("portfolios/example.csv")
    financed = ts.load_scenario("scenarios/financed.toml")
    jobs = {
        "run without debt": partial(ts.simulate, portfolio, financed.replace({"loans": [], "tranches": []})),
        "run with debt": partial(ts.simulate, portfolio, financed),
        "sizing the junior loan": partial(ts.size_loan, portfolio, financed, pd=0.02, loan="Junior"),
    }
    times = {name: seconds(job) for name, job in jobs.items()}
    for name, taken in times.items():
        print(f"{name:24} {taken:6.2f} s for {PATHS:,} paths, {taken / times['run without debt']:5.2f} times")


if __name__ == "__main__":
    main()
