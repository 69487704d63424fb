"""Either engine behind one call."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from tenantsim.engines import kernel
from tenantsim.engines.outcomes import Outcomes, block_size
from tenantsim.engines.prepare import Setup
from tenantsim.model.errors import InputError, unknown

ENGINES = ("kernel", "simpy")


@dataclass(frozen=True)
class Engine:
    setup: Setup
    name: str = "kernel"
    processes: Sequence[Any] = ()

    def __post_init__(self) -> None:
        if self.name not in ENGINES:
            raise InputError(unknown("engine", str(self.name), ENGINES))
        if not (isinstance(self.processes, Sequence) and all(map(callable, self.processes))):
            raise InputError("Give processes as a list of functions, not called: processes=[refurbish].")
        if self.processes and self.name != "simpy":
            raise InputError('Your own processes run only in SimPy. Add engine="simpy".')

    def block_size(self, by_space: bool = False) -> int:
        size = block_size(self.setup.model, by_space)
        return size if self.name == "kernel" else max(size // 100, 1)

    def run(self, paths: Sequence[int] | np.ndarray, by_space: bool = False) -> tuple[Outcomes, list[Any]]:
        """The paths' outcomes, and the rows of their event log if the engine keeps one."""
        numbers = np.array(paths, dtype=np.int64)
        if self.name == "kernel":
            return kernel.run_paths(self.setup.model, numbers, by_space), []
        from tenantsim.engines.story import tell_paths

        return tell_paths(self.setup, numbers, by_space, self.processes)
