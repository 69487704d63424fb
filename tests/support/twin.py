"""A slow, obvious ledger: one path's money, from its event log, the Portfolio and the Scenario alone.

It shares no code with the package. Time is cut wherever anything can change, and each piece is priced at
its middle. On the way it checks that every event falls when the leases say that it can.
"""

import math
from collections import defaultdict
from dataclasses import replace
from datetime import timedelta
from functools import cache
from itertools import count, pairwise
from statistics import fmean

import numpy as np
from dateutil.relativedelta import relativedelta

import tenantsim as ts

CAUSES = ("default", "expiry", "initial_vacancy", "rent_change")
DAY = timedelta(1)
LET = ("lease", "renewal", "letting")


@cache
def months_between(as_of, day):
    month = int((day - as_of).days // 30.44) - 2
    while as_of + relativedelta(months=month + 1) <= day:
        month += 1
    first, following = (as_of + relativedelta(months=month + k) for k in (0, 1))
    return month + (day - first).days / (following - first).days


def _near(a, b):
    return abs(a - b) < 1e-9


class Contract:
    """One lease of the rent roll, in months."""

    def __init__(self, lease, book, following, drawn_end):
        as_of, term, holdover = book.as_of, book.term, book.average("holdover_months")
        self.lease, self.as_of = lease, as_of
        written = months_between(as_of, lease.start) if lease.start else None
        self.start = max(written or 0.0, 0.0)
        if lease.end:
            end = months_between(as_of, lease.end + DAY) if lease.end >= as_of else holdover
        elif self.start > 0:
            end = self.start + term
        elif book.has_end_dates:
            end = holdover
        elif written is None:
            end = math.inf if following else drawn_end
        else:
            end = next(written + k * term for k in count(1) if written + k * term > 0)
        self.end = min(end, months_between(as_of, following.start)) if following else end
        self.breaks = [months_between(as_of, day + DAY) if day >= as_of else holdover for day in lease.breaks]
        self.rents = [self._schedule(charge) for charge in lease.charges]
        self.free = [months_between(as_of, (c.rent_free_until or as_of - DAY) + DAY) for c in lease.charges]
        self.knots = [self.start, self.end, *self.free, *(time for rents in self.rents for time, _ in rents)]

    def _schedule(self, charge):
        steps, signed = charge.steps, self.lease.start or self.as_of
        if charge.escalation and not steps:
            days = [signed + relativedelta(years=k) for k in range(1, 20)]
            days = [day for day in days if day > self.as_of]
            steps = [(day, charge.rent * (1 + charge.escalation) ** k) for k, day in enumerate(days, 1)]
        return [(0.0, charge.rent), *((months_between(self.as_of, day), rent) for day, rent in steps)]

    def rent(self, time):
        """A month's rent as paid, and before incentives."""
        now = [[rent for since, rent in rents if since <= time][-1] / 12 for rents in self.rents]
        return sum(rent for rent, free in zip(now, self.free, strict=True) if time >= free), sum(now)


class Book:
    """One space on one path."""

    def __init__(self, portfolio, scenario, space, rent_index, drawn_end):
        self.as_of, self.has_end_dates = portfolio.as_of, portfolio.reading.has_end_dates
        self.space, self.scenario, self.rent_index = space, scenario, rent_index
        self.horizon, self.market = 12 * scenario.simulation.years, space.market_rent / 12
        self.term, self.escalation = 12 * self.average("term_years"), self.average("new_lease_escalation")
        self.contracts = [
            Contract(lease, self, following, drawn_end)
            for lease, following in zip(space.leases, [*space.leases[1:], None], strict=False)
        ]
        self.months = defaultdict(lambda: np.zeros(self.horizon))
        self.loss = dict.fromkeys(CAUSES, 0.0)
        self.cause, self.broken_until, self.deposit = "initial_vacancy", 0.0, 0.0
        self.contract, self.term_end = None, 0.0

    def setting(self, unit, key):
        leasing = self.scenario.leasing
        for table in (leasing.property.get(self.space.property), leasing.sector.get(unit.sector)):
            if table and key in table.model_fields_set:
                return unit.leasing.get(key, getattr(table, key))
        return unit.leasing.get(key, getattr(leasing, key))

    def average(self, key):
        return fmean(self.setting(unit, key) for unit in self.space.units)

    def growth(self, time):
        return (1 + self.scenario.market.rent_growth) ** (time / 12)

    def index(self, time):
        return self.growth(time) * self.rent_index[int(time // 12)]

    def cost(self, name, time):
        return sum(
            self.setting(unit, f"{name}_share") * unit.market_rent / 12 * self.index(time)
            if getattr(unit, name) is None
            else getattr(unit, name)
            for unit in self.space.units
        )

    def baseline(self, time):
        for contract in self.contracts:
            if contract.start <= time < contract.end:
                return contract.rent(time)[0]
        ended = max([0.0, *(contract.end for contract in self.contracts if contract.end <= time)])
        signed = ended + (time - ended) // self.term * self.term
        return self.market * self.growth(signed) * (1 + self.escalation) ** ((time - signed) // 12)

    def baseline_knots(self):
        for ended in (0.0, *(contract.end for contract in self.contracts if contract.end < self.horizon)):
            for signed in np.arange(ended, self.horizon, self.term):
                yield from np.arange(signed, min(signed + self.term, self.horizon), 12)
        for contract in self.contracts:
            yield from contract.knots

    def worth(self, start, stop):
        """The present value of 1 a month."""
        force = math.log(1 + self.scenario.simulation.discount_rate) / 12
        return (math.exp(-force * start) - math.exp(-force * stop)) / force if force else stop - start

    def pay(self, name, time, amount):
        self.months[name][int(time)] += amount
        self.loss[self.cause] += amount / (1 + self.scenario.simulation.discount_rate) ** (time / 12)

    def happen(self, event, time, previous, since):
        """Check an event's time, and book what falls on that instant."""
        starting = [c for c in self.contracts if _near(c.start, time)]
        if event in ("expiry", "renewal"):
            assert _near(time, self.term_end)
        elif event == "break":
            assert time < self.term_end and any(_near(time, day) for day in self.contract.breaks)
        elif event == "letting":
            assert previous == "void" and time - since >= self.average("void_min_months") - 1e-9
        elif event in ("void", "wait") and previous != "lease_default":
            assert time == since
        if previous in LET:
            assert time <= self.term_end + 1e-9
        if previous == "lease_default" and event in ("void", "wait"):
            assert _near(time, since + self.repossession)

        if event == "lease":
            self.contract, self.term_end = starting[0], starting[0].end
        elif event in ("renewal", "letting"):
            self.term_end = time + self.term
        if event == "letting":
            self.contract = None
            self.pay(
                "letting_cost", time, self.average("letting_cost_months") * self.market * self.index(time)
            )
        if event in ("void", "wait") and self.cause != "initial_vacancy":
            self.pay("turnover_cost", time, self.cost("turnover_cost", time))
        if event in ("expiry", "break", "lease_default"):
            self.months["terminations"][int(time)] += 1
            self.cause = "default" if event == "lease_default" else "expiry"

    def default(self, time, tenant, failed, previous):
        self.months["defaults"][int(time)] += 1
        if tenant.startswith("T") and (previous not in LET or failed < time):  # it never moved in
            self.contract = next(c for c in self.contracts if _near(c.start, time))
            self.term_end, self.repossession = self.contract.end, 0.0
        else:
            self.repossession = self.average("repossession_months")
        self.deposit = self.contract.lease.deposit if self.contract else 0.0
        for later in self.contracts[self.contracts.index(self.contract) + 1 :] if self.contract else ():
            if later.lease.tenant != self.contract.lease.tenant:
                self.repossession = min(self.repossession, later.start - time)
                break
            self.term_end = later.end
        self.broken_until = max(self.broken_until, self.term_end)

    def piece(self, event, since, start, stop):
        """Price a stretch in which nothing changes, and which follows `event` at `since`."""
        time, lost = (start + stop) / 2, dict.fromkeys(CAUSES, 0.0)
        due, broken, cause = self.baseline(time), time < self.broken_until, self.cause
        paid = headline = holding = 0.0
        if event == "lease":
            paid, headline = self.contract.rent(time)
            assert math.isclose(paid, due)
        elif event in LET:
            headline = self.market * self.index(since) * (1 + self.escalation) ** ((time - since) // 12)
            paid = 0.0 if event == "letting" and time < since + self.average("free_months") else headline
            lost["default" if broken else "rent_change"] += due - headline
            lost[cause] += headline - paid
        else:
            cause = "expiry" if event == "wait" and cause == "default" and not broken else cause
            holding = 0.0 if event == "lease_default" else self.cost("holding_cost", since)
            lost[cause] += due

        covered = min(stop - start, self.deposit / lost["default"]) if lost["default"] > 0 else 0.0
        self.deposit -= covered * lost["default"]
        self.loss["default"] -= lost["default"] * self.worth(start, start + covered)
        self.loss[cause] += holding * self.worth(start, stop)
        for name in CAUSES:
            self.loss[name] += lost[name] * self.worth(start, stop)
        month, empty = int(start), event not in LET
        self.months["rent"][month] += paid * (stop - start) + covered * lost["default"]
        self.months["baseline"][month] += due * (stop - start)
        self.months["holding_cost"][month] += holding * (stop - start)
        self.months["vacant"][month] += empty * len(self.space.units) * (stop - start)
        self.months["passing"][month], self.months["empty"][month] = headline, empty * self.market

    def live(self, events, failures):
        knots = {*range(self.horizon), *self.baseline_knots()}
        previous, since = None, 0.0
        for (time, event, tenant), stop in zip(
            events, [*(e[0] for e in events[1:]), self.horizon], strict=True
        ):
            self.happen(event, time, previous, since)
            if event == "lease_default":
                self.default(time, tenant, failures[tenant], previous)
            if event in LET:
                assert failures.get(tenant, math.inf) >= stop and stop <= self.term_end + 1e-9
            own = (self.broken_until, time + self.average("free_months"), *np.arange(time, stop, 12))
            cuts = sorted({time, stop, *(cut for cut in (*knots, *own) if time < cut < stop)})
            for start, end in pairwise(cuts):
                if end - start > 1e-13:  # not the same instant, rounded in two ways
                    self.piece(event, time, start, end)
            previous, since = event, time


def _drawn_ends(portfolio, scenario, paths):
    """A drawn term is seen by running the same paths with nothing that could cut a lease short."""
    if portfolio.reading.has_end_dates:
        return {}
    spaces = [replace(s, leases=tuple(replace(one, breaks=()) for one in s.leases)) for s in portfolio.spaces]
    calm = scenario.replace({"credit.pd_scale": 0, "stress": {}, "loans": []})
    log = ts.simulate(replace(portfolio, spaces=tuple(spaces)), calm, paths=paths, engine="simpy").events
    return log[log.event.isin(["expiry", "renewal"])].groupby(["path", "space"]).month.min().to_dict()


def ledgers(portfolio, scenario, log, rent_index):
    """[path][space, in key order] of Books. `rent_index` is [path, year]; tenants' names start with T."""
    events, failures = defaultdict(list), defaultdict(dict)
    for row in log.itertuples():
        events[row.path, row.space].append((row.month, row.event, row.tenant))
        if row.event == "default":
            failures[row.path][row.tenant] = row.month
    ends, found = _drawn_ends(portfolio, scenario, len(rent_index)), []
    for path, index in enumerate(rent_index):
        found.append([])
        for space in sorted(portfolio.spaces, key=lambda space: space.key):
            book = Book(portfolio, scenario, space, index, ends.get((path, space.name), math.inf))
            book.live(events[path, space.name], failures[path])
            found[-1].append(book)
    return found
