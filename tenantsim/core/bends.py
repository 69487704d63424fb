"""The kernel's draws. With `tilt=None` each is a plain uniform; otherwise it is bent as core/tilt.py says."""

import math

import numpy as np

from tenantsim.core import copulas, draws, leasing
from tenantsim.core.credit import NEW_TENANT, group_of, year_of
from tenantsim.core.jit import rule
from tenantsim.core.layout import Credit, World
from tenantsim.core.leasing import Record
from tenantsim.core.tilt import (
    BREAK_EARLY,
    CUTS,
    FAIL_SIGNED,
    LEAVE,
    NODE,
    TERM,
    VOID_SLOPE,
    WORTH,
    Tilt,
    at,
    choose,
    either,
    stretch,
    taped,
)

_NEGLIGIBLE = 1e-4  # a chance of still being in the space, below which later expiries are not valued


@rule
def staying_value(values: np.ndarray, space: Record, expiry: float, default: float) -> float:
    """The value of a signed lease whose next expiry and tenant's default time are known."""
    horizon = NODE * (len(values) - 1)
    total, there = 0.0, 1.0
    while expiry <= default and expiry < horizon and there > _NEGLIGIBLE:
        total += there * (1 - space.renewal) * at(values[:, LEAVE], expiry)
        there *= space.renewal
        expiry += space.term
    return total + there * at(values[:, FAIL_SIGNED], default)


@rule
def signed_value(values: np.ndarray, space: Record, breaks: np.ndarray, end: float, default: float) -> float:
    """As `staying_value`, with these breaks still to come."""
    value = staying_value(values, space, end, default)
    for index in range(len(breaks) - 1, -1, -1):
        if breaks[index] < min(end, NODE * (len(values) - 1)) and breaks[index] <= default:
            value += space.break_chance * (at(values[:, BREAK_EARLY], breaks[index]) - value)
    return max(value, 1e-120)


@rule
def enter_space(tilt: Tilt | None, index: int) -> None:
    if tilt is not None:
        tilt.states[0].space = index


@rule
def break_draw(
    tilt: Tilt | None,
    stream: int,
    counter: int,
    space: Record,
    breaks: np.ndarray,
    end: float,
    default: float,
) -> float:
    """`breaks` starts with the one being decided."""
    u = draws.uniform(stream, counter)
    if tilt is None:
        return u
    values = tilt.values.spaces[tilt.states[0].space]
    leave, stay = at(values[:, BREAK_EARLY], breaks[0]), signed_value(values, space, breaks[1:], end, default)
    return taped(tilt, stream, counter, either(tilt.states[0], space.break_chance, leave, stay, u))


@rule
def renewal_draw(
    tilt: Tilt | None, stream: int, counter: int, space: Record, chance: float, time: float, default: float
) -> float:
    """`default` is NaN for a new tenant, whose credit is drawn after its departure."""
    u = draws.uniform(stream, counter)
    if tilt is None:
        return u
    values = tilt.values.spaces[tilt.states[0].space]
    stay = (
        at(values[:, TERM], time)
        if math.isnan(default)
        else staying_value(values, space, time + space.term, default)
    )
    return taped(tilt, stream, counter, either(tilt.states[0], chance, at(values[:, LEAVE], time), stay, u))


@rule
def void_draw(
    tilt: Tilt | None, stream: int, counter: int, space: Record, years: np.ndarray, time: float, cause: int
) -> float:
    u = draws.uniform(stream, counter)
    if tilt is None:
        return u
    state = tilt.states[0]
    mean, room = leasing.mean_void_excess(space, years, time), 12.0 * len(years) - time - space.void_min
    if mean > 0.0 and room > 0.0:
        u = stretch(state, mean, at(tilt.values.spaces[state.space, :, VOID_SLOPE + cause], time), room, u)
    return taped(tilt, stream, counter, u)


@rule
def note_void(tilt: Tilt | None, space: Record, months: float) -> None:
    """Keeps the rent-weighted length of a path's voids, for the portrait of the tail."""
    if tilt is not None:
        tilt.states[0].voids += space.market
        tilt.states[0].void_months += space.market * months


@rule
def _default_value(tilt: Tilt, start: float, stop: float, limit: float, otherwise: float) -> float:
    """The value of a default between two times, of which only those before `limit` count."""
    state = tilt.states[0]
    end = min(stop, limit)
    if end <= start:
        return otherwise
    value = state.scale * at(tilt.values.defaults[state.row], 0.5 * (start + end))
    return value if end == stop else otherwise + (value - otherwise) * (end - start) / (stop - start)


@rule
def _fill_outlook(tilt: Tilt, year: int, since: float, shift: int) -> None:
    """A new tenant's value at each grade, from `since` in `year` until it leaves. Grade g goes to g - shift."""
    risk, until = tilt.values.risk, tilt.states[0].until
    gain = _default_value(tilt, since, until, until, 1.0) - 1.0
    position = year + max(until - since, 0.0) * (1 / 12)
    later = min(int(position), risk.shape[1] - 2)
    part = position - later
    for grade in range(np.uint64(1), np.uint64(risk.shape[2])):
        low = risk[np.uint64(year), np.uint64(later), grade]
        chance = low + part * (risk[np.uint64(year), np.uint64(later + 1), grade] - low)
        tilt.scratch[WORTH, grade - np.uint64(shift)] = max(1.0 + gain * chance, 1e-100)


@rule
def rating_draw(
    tilt: Tilt | None, stream: int, counter: int, credit: Credit, tenant: int, arrived: float, until: float
) -> float:
    """The first of a tenant's draws; it also takes the tenant in hand for `credit_draw`."""
    u = draws.uniform(stream, counter)
    if tilt is None:
        return u
    state, scratch, classes = tilt.states[0], tilt.scratch, len(credit.hazard) - 1
    state.until = until
    if tenant == NEW_TENANT:
        state.row = len(credit.tenants) + state.space
        state.scale = 1.0 / at(tilt.values.spaces[state.space, :, LEAVE], until)
        _fill_outlook(tilt, year_of(arrived), arrived, 1)
    else:
        state.row, state.scale = tenant, 1.0
        for index in range(classes):
            scratch[WORTH, index] = tilt.values.outlook[tenant, -1, index + 1]
    for index in range(classes):
        scratch[CUTS, index] = min(credit.starts[tenant, index], 1.0)
    return taped(tilt, stream, counter, choose(state, scratch, classes, u)[0])


@rule
def _note(
    tilt: Tilt, year: int, grade: int, since: float, limit: float, otherwise: float, mean: float, moves: bool
) -> None:
    """Add this draw's values, relative to their mean, to the pilot's survey."""
    ages = tilt.values.ages
    sums = tilt.survey.sums[tilt.survey.buckets[tilt.states[0].row], year, grade]
    bins = len(ages) - 1
    for index in range(bins):
        sums[index] += (
            _default_value(tilt, since + ages[index], since + ages[index + 1], limit, otherwise) / mean
        )
    sums[bins] += 1.0
    for after in range(1, len(sums) - bins):
        sums[bins + after] += (tilt.scratch[WORTH, after] if moves else otherwise) / mean


@rule
def credit_draw(
    tilt: Tilt | None,
    stream: int,
    counter: int,
    credit: Credit,
    world: World,
    year: int,
    sector: int,
    grade: int,
    arrived: float,
) -> float:
    """Bends first among default and the grades, where ratings move, and then among the ages at default."""
    u = draws.uniform(stream, counter)
    if tilt is None:
        return u
    state, scratch, values = tilt.states[0], tilt.scratch, tilt.values
    grades, group = len(credit.hazard), group_of(credit, sector, grade)
    since, year_end = max(arrived, 12.0 * year), 12.0 * (year + 1)
    limit = min(state.until, year_end) if credit.annual else state.until
    moves, top, otherwise = credit.annual and arrived < 12.0 * year, 1.0, 1.0
    if credit.annual and arrived >= 0.0:
        _fill_outlook(tilt, year + 1, year_end, 0)
        scratch[WORTH, 0] = _default_value(tilt, since, year_end, limit, 1.0)
        otherwise = 1.0 if moves else scratch[WORTH, grade]
    if moves:
        for index in range(np.uint64(grades)):
            scratch[CUTS, index] = min(world.cuts[np.uint64(year), np.uint64(group), index], 1.0)
            if arrived < 0.0:
                scratch[WORTH, index] = values.outlook[np.uint64(state.row), np.uint64(year), index]
        u, mean = choose(state, scratch, grades, u)
        if len(tilt.survey.sums):
            _note(tilt, year, grade, since, limit, otherwise, mean, True)
        top = scratch[CUTS, 0]
        if u >= top:
            return taped(tilt, stream, counter, u)

    family, level, scale = credit.copula.family[grade], world.levels[year, group], world.years[year].scale
    count = 0
    while count < len(values.ages) - 1 and since + values.ages[count] < limit:
        scratch[CUTS, count] = min(
            copulas.chance(family, values.age_marks[grade, count], level, scale) / top, 1.0
        )
        start, stop = since + values.ages[count], since + values.ages[count + 1]
        scratch[WORTH, count] = _default_value(tilt, start, stop, limit, otherwise)
        count += 1
    scratch[CUTS, count], scratch[WORTH, count] = 1.0, otherwise
    share, mean = choose(state, scratch, count + 1, u / top)
    if len(tilt.survey.sums) and not moves:
        _note(tilt, year, grade, since, limit, otherwise, mean, False)
    return taped(tilt, stream, counter, max(share * top, 1e-300) if state.follow else u)
