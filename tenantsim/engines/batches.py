"""Spreading blocks of paths over threads or a Dask cluster. Results always come back in order."""

import os
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import islice
from typing import Any, TypeVar

from tenantsim.model.errors import InputError

Block = TypeVar("Block")
Answer = TypeVar("Answer")
Progress = Callable[[int, int], None]
_BLOCKS_PER_TASK = 16  # a Dask task should outlast the few milliseconds that scheduling it takes


def split(count: int, size: int) -> list[range]:
    return [range(start, min(start + size, count)) for start in range(0, count, size)]


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _in_order(futures: Iterator[Any], ahead: int) -> Iterator[Any]:
    """Results, with only a few futures started at a time: memory stays flat and stopping is prompt."""
    waiting = deque(islice(futures, ahead))
    try:
        while waiting:
            result = waiting[0].result()
            waiting.popleft()
            waiting.extend(islice(futures, 1))
            yield result
    finally:
        for future in waiting:
            future.cancel()


def _hold(job: Any) -> Any:
    return job


def _run_task(job: Callable[[Block], Answer], blocks: list[Block]) -> list[Answer]:
    return [job(block) for block in blocks]


@dataclass(frozen=True)
class Workers:
    threads: int = 1
    client: Any = None  # a dask.distributed.Client

    def map(self, job: Callable[[Block], Answer], blocks: Iterable[Block]) -> Generator[Answer, None, None]:
        """`job` must be a pure function that can be pickled."""
        if self.client is not None:
            yield from self._map_on_cluster(job, iter(blocks))
        elif self.threads == 1:
            yield from map(job, blocks)
        else:
            with ThreadPoolExecutor(self.threads) as pool:
                yield from _in_order((pool.submit(job, block) for block in blocks), 3 * self.threads)

    def _map_on_cluster(self, job: Callable[[Block], Answer], blocks: Iterator[Block]) -> Iterator[Answer]:
        # The job travels once, as a task and not as scattered data, so that it outlives a lost worker.
        shared = self.client.submit(_hold, job, pure=False)
        tasks = iter(lambda: list(islice(blocks, _BLOCKS_PER_TASK)), [])
        futures = (self.client.submit(_run_task, shared, task, pure=False) for task in tasks)
        for answers in _in_order(futures, 3 * max(sum(self.client.nthreads().values()), 1)):
            yield from answers


@contextmanager
def workers(threads: int | None = None, scheduler: Any = None) -> Iterator[Workers]:
    """`scheduler` is None for this machine's threads, "local", an address, or a Dask client."""
    if threads is not None and threads < 1:
        raise InputError(f"threads = {threads}: give 1 or more, or leave it out to use every core.")
    threads = threads or _cores()
    if not isinstance(scheduler, str):
        yield Workers(threads, scheduler)
        return
    try:
        from distributed import Client
    except ImportError:
        raise InputError('A scheduler needs Dask. Install the extra: pip install ".[dask]"') from None
    try:
        if scheduler == "local":
            client = Client(
                n_workers=threads, threads_per_worker=1, dashboard_address=None, set_as_default=False
            )
        else:
            client = Client(scheduler, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"No Dask scheduler answers at {scheduler}: {error}. Start one, or use `local`."
        ) from None
    with client:
        yield Workers(threads, client)
