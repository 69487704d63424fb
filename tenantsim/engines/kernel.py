"""The fast engine: plain loops over paths, tenants and spaces, calling the rules in core/.

A path first settles when each tenant of the rent roll defaults, then lives out each space in turn.
With `tilt=None` numba compiles the sampler away, so plain paths pay nothing for it.
"""

import math
from typing import NamedTuple

import numpy as np

from tenantsim.core import bends, books, draws, leasing
from tenantsim.core.books import Site
from tenantsim.core.credit import NEW_TENANT, credit_year, starting_grade, year_of
from tenantsim.core.jit import routine, rule
from tenantsim.core.layout import ACCOUNT, CAUSES, Credit, Model, World
from tenantsim.core.purposes import BREAK, CREDIT, RATING, REMAINING_TERM, RENEWAL, VOID, counter
from tenantsim.core.tilt import Tilt
from tenantsim.core.world import blank_normals, blank_world, build_world, draw_normals
from tenantsim.engines.outcomes import Outcomes, baseline_books, blank_outcomes


class Work(NamedTuple):
    normals: np.ndarray
    world: World
    baseline: np.ndarray
    books: np.ndarray
    accounts: np.ndarray  # one, used by each space in turn
    defaults: np.ndarray  # [tenant]


def blank_work(model: Model) -> Work:
    baseline = baseline_books(model.letting)
    accounts, defaults = np.zeros(1, ACCOUNT), np.zeros(len(model.credit.tenants))
    return Work(
        blank_normals(model.cycle), blank_world(model.cycle), baseline, baseline.copy(), accounts, defaults
    )


def run_paths(model: Model, paths: np.ndarray, by_space: bool = False) -> Outcomes:
    outcomes = blank_outcomes(model, len(paths), by_space)
    _run(model, paths, blank_work(model), outcomes)
    return outcomes


@rule
def _default_time(
    credit: Credit,
    world: World,
    tilt: Tilt | None,
    tenant: int,
    sector: int,
    state: int,
    tenancy: int,
    arrived: float,
    until: float,
) -> float:
    """When a tenant defaults, looking no further than the year in which `until` falls."""
    u = bends.rating_draw(tilt, state, counter(tenancy, RATING, 0), credit, tenant, arrived, until)
    grade = starting_grade(credit, tenant, u)
    first = year_of(max(arrived, 0.0))
    last = min(year_of(until) + 1, len(world.years)) if credit.annual else first + 1
    for year in range(first, last):
        w = bends.credit_draw(
            tilt, state, counter(tenancy, CREDIT, year), credit, world, year, sector, grade, arrived
        )
        grade, time = credit_year(credit, world, year, sector, grade, arrived, w)
        if time < math.inf:
            return time
    return math.inf


@rule
def _departure(
    site: Site,
    years: np.ndarray,
    tilt: Tilt | None,
    state: int,
    tenancy: int,
    first_end: float,
    default: float,
) -> float:
    """The first expiry at which the tenant does not renew. `default` is NaN if it is yet to be drawn."""
    time, number = first_end, 0
    while time < site.clock.horizon and not time > default:
        chance = leasing.leaving_chance(site.space, years, time)
        if (
            bends.renewal_draw(
                tilt, state, counter(tenancy, RENEWAL, number), site.space, chance, time, default
            )
            < chance
        ):
            return time
        number += 1
        time = leasing.term_start(site.space, first_end, number)
    return math.inf


@routine
def _renew_until(
    site: Site, years: np.ndarray, first_end: float, stop: float, defaults: bool, book: bool
) -> float:
    """Book the renewals up to `stop` if need be, and return when the last of them was due to end."""
    time, number = first_end, 0
    while time < site.clock.horizon and (time < stop or (defaults and time == stop)):
        number += 1
        end = leasing.term_start(site.space, first_end, number)
        if book:
            rent = site.space.market * leasing.market_index(site.clock, years, time)
            books.book_term(site, time, min(end, stop), rent, False)
        time = end
    return time


@rule
def _signed_leases(
    site: Site, years: np.ndarray, tilt: Tilt | None, breaks: np.ndarray, defaults: np.ndarray, state: int
) -> float:
    """Live out the leases in the rent roll, and return when the space falls empty after the last."""
    space, horizon = site.space, site.clock.horizon
    time, index = 0.0, space.first_lease
    while index < space.end_lease and time < horizon:
        lease, tenancy = site.leases[index], index - space.first_lease
        if time < lease.start:
            books.book_wait(site, time, lease.start, leasing.market_index(site.clock, years, time))
        is_last, default, end = (
            index + 1 == space.end_lease,
            defaults[lease.tenant],
            books.end_of(site, index),
        )
        departure = math.inf
        for number in range(lease.end_break - lease.first_break):
            ahead = breaks[lease.first_break + number : lease.end_break]
            if ahead[0] >= min(end, horizon) or ahead[0] > default:
                break
            u = bends.break_draw(tilt, state, counter(tenancy, BREAK, number), space, ahead, end, default)
            if u < space.break_chance:
                departure = ahead[0]
                break
        if departure == math.inf:
            departure = _departure(site, years, tilt, state, tenancy, end, default) if is_last else end
        defaulted = default < departure
        time = max(min(default, departure), lease.start)
        if is_last and (site.clock.volatile or (defaulted and not space.flat)):
            end = _renew_until(site, years, end, time, defaulted, site.clock.volatile)
        if time >= horizon:
            break
        if defaulted:
            time, index = books.book_signed_default(site, index, default, end)
        else:
            if not leasing.runs_on(space, site.leases, index, time):
                books.book_departure(site, time)
            index += 1
    return time


@rule
def _new_leases(site: Site, credit: Credit, world: World, tilt: Tilt | None, state: int, time: float) -> None:
    """From a space falling empty at `time`: void, new tenant, and so on to the horizon."""
    space, clock, years = site.space, site.clock, world.years
    tenancy = space.end_lease - space.first_lease
    while time < clock.horizon:
        u = bends.void_draw(tilt, state, counter(tenancy, VOID, 0), space, years, time, site.account.cause)
        arrived = time + leasing.void_length(space, years, time, u)
        bends.note_void(tilt, space, arrived - time)
        books.book_void(site, time, arrived, leasing.market_index(clock, years, time))
        if arrived >= clock.horizon:
            return
        end = leasing.term_start(space, arrived, 1)
        departure = _departure(site, years, tilt, state, tenancy, end, math.nan)
        until = min(departure, clock.horizon)
        default = _default_time(credit, world, tilt, NEW_TENANT, space.sector, state, tenancy, arrived, until)
        time = min(default, departure)
        if not space.flat:
            rent = space.market * leasing.market_index(clock, years, arrived)
            books.book_term(site, arrived, min(end, time), rent, True)
            end = _renew_until(site, years, end, time, default < departure, True)
        if time >= clock.horizon:
            return
        if default < departure:
            time = books.book_default(site, time, end, 0.0, math.inf)
        else:
            books.book_departure(site, time)
        tenancy += 1


@rule
def run_path(model: Model, work: Work, tilt: Tilt | None, path: int, out: Outcomes, row: int) -> None:
    """One path, whose normals are already in `work`."""
    letting, credit, world, account = model.letting, model.credit, work.world, work.accounts[0]
    build_world(model.cycle, credit.copula, work.normals, world)
    for year in range(len(world.years)):
        out.years[row, year] = world.years[year]
    for pool in range(letting.pools):
        for period in range(work.books.shape[1]):
            work.books[pool, period] = work.baseline[pool, period]

    for index in range(len(credit.tenants)):
        tenant = credit.tenants[index]
        state = draws.stream(path, tenant.key)
        time = _default_time(credit, world, tilt, index, tenant.sector, state, 0, -1.0, letting.clock.horizon)
        work.defaults[index] = min(time, tenant.forced_default)

    for index in range(len(letting.spaces)):
        space = letting.spaces[index]
        site = Site(space, account, letting.leases, letting.steps, work.books, letting.clock)
        state, drawn = draws.stream(path, space.key), leasing.term_is_drawn(space, letting.leases)
        books.open_account(site, draws.uniform(state, counter(0, REMAINING_TERM, 0)) if drawn else 0.0)
        bends.enter_space(tilt, index)
        time = _signed_leases(site, world.years, tilt, letting.breaks, work.defaults, state)
        _new_leases(site, credit, world, tilt, state, time)
        for cause in range(len(CAUSES)):
            out.losses[row, cause] += account.loss[cause]
        if out.by_space.shape[1]:
            for cause in range(len(CAUSES)):
                out.by_space[row, index, cause] = account.loss[cause]
    books.close_books(work.books, letting.clock.period, out.flows[row])


@routine
def _run(model: Model, paths: np.ndarray, work: Work, out: Outcomes) -> None:
    for row in range(len(paths)):
        path = draws.path_state(model.seed, paths[row])
        draw_normals(model.cycle.keys, path, work.normals)
        run_path(model, work, None, path, out, row)
