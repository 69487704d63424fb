"""Importance sampling as a bending of uniforms.

Each draw of the lease model picks an outcome with a uniform. Given each outcome's value
h = E[exp(τ · remaining loss)], a bend moves the uniform so that outcomes come up in proportion to
probability × value, and notes the likelihood ratio. The model's own rule then reads the bent uniform,
so a tilted path is an ordinary path with unusual draws, and any values at all give unbiased results.

On a defensive path the uniforms stay as they are, and only the ratio is worked out.
"""

import math
from typing import NamedTuple

import numpy as np

from tenantsim.core.jit import routine, rule
from tenantsim.core.layout import record

NODE = 3.0  # months between the nodes of the value tables

# What a space is worth at a node: a void that starts there (after a departure, and after a break
# in the signed lease), the default of the signed lease, a fresh term, and by cause, the slope of
# log value in the length of a void.
LEAVE, BREAK_EARLY, FAIL_SIGNED, TERM, VOID_SLOPE = range(5)
SPACE_VALUES = VOID_SLOPE + 3

# `row` is the entity in hand: a tenant, or the number of tenants plus a space. A default counts for
# `scale` times its value, if it comes before `until`. The likelihood ratio is exp(log_ratio)·ratio.
STATE = record("follow space row taped", "scale until log_ratio ratio voids void_months")
TAPE = record("state counter", "uniform")


class Values(NamedTuple):
    spaces: np.ndarray  # [space, node, value]
    defaults: np.ndarray  # [row, node]: the value of a default
    outlook: np.ndarray  # [tenant, year, outcome] of the year's draw; one more year holds the starting grades
    risk: np.ndarray  # [year, later year, grade]: a new tenant's chance of default in between
    ages: np.ndarray  # the edges of the bins of age at default
    age_marks: np.ndarray  # [grade, bin]


class Survey(NamedTuple):
    """Where a pilot adds up the values that each year's factor bears on; empty otherwise."""

    buckets: np.ndarray  # [row]
    sums: (
        np.ndarray
    )  # [bucket, year, grade, outcome]: age bins, then grades, with the count in grade 0's place


class Tilt(NamedTuple):
    values: Values
    survey: Survey
    states: np.ndarray  # one STATE
    scratch: np.ndarray  # rows: cuts, values, and their running products
    tape: np.ndarray  # every bent uniform, for a replay; empty otherwise


CUTS, WORTH, RUNNING = range(3)


@rule
def at(table: np.ndarray, time: float) -> float:
    """Linear interpolation between nodes; the last node is the horizon."""
    position = min(time * (1 / NODE), len(table) - 1.0)
    node = np.uint64(min(np.int64(position), len(table) - 2))
    return table[node] + (position - node) * (table[node + np.uint64(1)] - table[node])


@rule
def weigh(state: np.void, ratio: float) -> None:
    state.ratio *= ratio
    if not 1e-100 < state.ratio < 1e100:
        state.log_ratio += math.log(state.ratio)
        state.ratio = 1.0


@rule
def inside(u: float, low: float, high: float) -> float:
    """Keeps a bent uniform in its outcome's interval, whatever the rounding."""
    return max(min(u, high * (1 - 2.0**-52)), low, 1e-300)


@rule
def choose(state: np.void, scratch: np.ndarray, count: int, u: float) -> tuple[float, float]:
    """Bend u among `count` outcomes, whose upper cuts and values are in `scratch`. Also gives the mean value."""
    total = low = 0.0
    for k in range(np.uint64(count)):
        total += (scratch[CUTS, k] - low) * scratch[WORTH, k]
        low = scratch[CUTS, k]
        scratch[RUNNING, k] = total
    row, target = (RUNNING, u * total) if state.follow else (CUTS, u)
    chosen = np.uint64(0)
    for k in range(np.uint64(count - 1)):
        chosen += np.uint64(scratch[np.uint64(row), k] <= target)
    high, inverse = scratch[CUTS, chosen], 1.0 / scratch[WORTH, chosen]
    if state.follow:
        low = scratch[CUTS, chosen - np.uint64(1)] if chosen else 0.0
        before = scratch[RUNNING, chosen - np.uint64(1)] if chosen else 0.0
        u = inside(low + (target - before) * inverse, low, high)
    weigh(state, total * inverse)
    return u, total


@rule
def either(state: np.void, chance: float, low_value: float, high_value: float, u: float) -> float:
    """`choose` between two outcomes, the first of which has this chance."""
    first = chance * low_value
    total = first + (1 - chance) * high_value
    is_low = u * total < first if state.follow else u < chance
    weigh(state, total / (low_value if is_low else high_value))
    if not state.follow:
        return u
    if is_low:
        return inside(u * total / low_value, 0.0, chance)
    return inside(chance + (u * total - first) / high_value, chance, 1.0)


@routine
def stretch(state: np.void, mean: float, slope: float, room: float, u: float) -> float:
    """Tilt an exponential time x = -mean·ln u by exp(slope·min(x, room)).

    The tilt stops at the horizon, `room` away, so it stays a distribution however steep it is.
    """
    rate = max(1 / mean - slope, -200 / room)
    if abs(rate * room) < 1e-6:
        rate = 1e-6 / room
    slope = 1 / mean - rate
    beyond = math.exp(-rate * room)
    total = beyond + (1 - beyond) / (rate * mean)
    if not state.follow:
        length = min(-mean * math.log(u), room)
    elif u * total < beyond:
        length, u = room, u * total / beyond * math.exp(-room / mean)
    else:
        length = -math.log(max(beyond + (u * total - beyond) * rate * mean, 1e-300)) / rate
        u = math.exp(-length / mean)
    weigh(state, total)
    state.log_ratio -= slope * length
    return inside(u, 0.0, 1.0)


@rule
def taped(tilt: Tilt, stream: int, counter: int, u: float) -> float:
    state = tilt.states[0]
    if len(tilt.tape):
        if state.taped < len(tilt.tape):
            entry = tilt.tape[state.taped]
            entry.state, entry.counter, entry.uniform = stream, counter, u
        state.taped += 1
    return u
