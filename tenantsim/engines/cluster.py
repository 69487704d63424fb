"""Starting a Dask cluster on this machine, or joining one that is running."""

import logging
import signal
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from tenantsim.model.errors import InputError

_SECONDS_TO_CONNECT = 10


@contextmanager
def _deaf_to_ctrl_c() -> Iterator[None]:
    """Processes started within stay so, and wait for us to close them instead of printing tracebacks."""
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    from multiprocessing import resource_tracker

    resource_tracker.ensure_running()  # starting it later would clear the mask
    before = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def connect(scheduler: str, processes: int) -> Any:
    """A client of the scheduler at an address, or of a new "local" cluster, which closes with it."""
    try:
        from distributed import Client
    except ImportError:
        raise InputError('A scheduler needs Dask. Install the extra: pip install ".[dask]"') from None
    if scheduler == "local":
        with _deaf_to_ctrl_c():
            return Client(
                n_workers=processes,
                threads_per_worker=1,
                host="127.0.0.1",
                dashboard_address=None,
                scheduler_kwargs={"dashboard_address": "127.0.0.1:0"},  # or two runs clash over one port
                silence_logs=logging.CRITICAL,
                set_as_default=False,
            )
    try:
        return Client(scheduler, timeout=_SECONDS_TO_CONNECT, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"No Dask scheduler answers at {scheduler} ({error}). Start one, or use `local`."
        ) from None
