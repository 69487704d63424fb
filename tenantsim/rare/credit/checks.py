"""Checks on a caller's arguments, and on whether a sample can be trusted."""

import math
from collections.abc import Sequence
from numbers import Integral, Real

from tenantsim.core.statistics import LossSample
from tenantsim.model.errors import InputError
from tenantsim.model.settings import MAX_PATHS

_FEW = 30  # effective paths in the tail, below which a standard error is itself unsure


def choice(kind: str, name: str, choices: Sequence[str], where: str = "") -> str:
    spelled = str(name).strip().lower().replace("_", "-").replace(" ", "-")
    if spelled not in choices:
        raise InputError(f"There is no {kind} {name!r}{where}. Choose from {', '.join(choices)}.")
    return spelled


def number(name: str, value: object) -> float:
    if not isinstance(value, Real) or not math.isfinite(value):
        raise InputError(f"{name} = {value!r}: give a finite number.")
    return float(value)


def count(name: str, value: object) -> int:
    size = number(name, value)
    if not (size.is_integer() and 2 <= size <= MAX_PATHS):
        raise InputError(f"{name} = {value!r}: give a whole number from 2 to {MAX_PATHS:,}.")
    return int(size)


def seed(value: object) -> int:
    if not isinstance(value, Integral) or not 0 <= int(value) < 2**63:
        raise InputError(f"seed = {value!r}: give a whole number of 0 or more, below 2**63.")
    return int(value)


def level(value: object) -> float:
    if not 0 < (chance := number("level", value)) < 1:
        raise InputError(f"level = {value!r}: give a number between 0 and 1; write 99.9% as 0.999.")
    return chance


def doubts(sample: LossSample, loss: float, figure: str) -> list[str]:
    """A warning if few paths carry a figure that depends on losses of `loss` or more."""
    effective = sample.concentration(loss)[0]
    if effective >= _FEW:
        return []
    basis = (
        f"rests in effect on {effective:.0f} of {sample.size:,} paths"
        if effective
        else "was reached by no path"
    )
    return [f"{figure} {basis}, so trust neither it nor its error. Use more paths, or another method."]
