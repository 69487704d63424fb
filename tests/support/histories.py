"""Histories as a user would hold them, taken from the SimPy engine's event log."""

from datetime import date, timedelta
from pathlib import Path

import pandas as pd

import tenantsim as ts
from tenantsim.model.portfolio import Tenant
from tests.support.portfolios import FAR, lease, portfolio, space

EXAMPLES = Path(__file__).parents[2] / "portfolios" / "history"
SP_COUNTS = Path(__file__).parents[3] / "shared" / "data" / "sp_defaults_1981_2000.csv"
START = date(2010, 1, 1)
DAY = timedelta(days=1)


def figure(result, parameter, of=None):
    rows = result.estimates[result.estimates.parameter == parameter]
    return (rows if of is None else rows[rows.of == of]).iloc[0]


def table(text):
    """Comma-separated lines as a DataFrame of text."""
    header, *rows = ([cell.strip() for cell in line.split(",")] for line in text.strip().splitlines())
    return pd.DataFrame(rows, columns=header)


def _events(ratings, keys, paths, seed, ends=None, breaks=()):
    tenants = [Tenant(f"T{i}", f"T{i}", rating) for i, rating in enumerate(ratings)]
    ends = ends or [FAR] * len(tenants)
    spaces = [space(f"U{i}", lease(f"T{i}", 1000, end=end, breaks=breaks)) for i, end in enumerate(ends)]
    let = portfolio(*spaces, as_of=START, tenants=tenants)
    return ts.simulate(let, ts.Scenario().replace(keys), paths=paths, seed=seed, engine="simpy").events


def _sitting(events):
    """Each tenant of the rent roll on each path, with its first rating and the month of any default."""
    rated = events[(events.event == "rated") & (events.month == 0)][["path", "tenant", "rating"]]
    return rated.merge(events[events.event == "default"][["path", "tenant", "month"]], how="left")


def default_counts(ratings, keys, *, paths, years, seed=0):
    """The years of all paths, end to end. Ratings must be fixed."""
    tenants = _sitting(_events(ratings, {**keys, "simulation.years": years}, paths, seed))
    rows = [
        (1960 + path * years + year, rating, (~(last < year)).sum(), (last == year).sum())
        for (path, rating), last in (tenants.month // 12).groupby([tenants.path, tenants.rating])
        for year in range(years)
    ]
    return pd.DataFrame(sorted(rows), columns=["year", "rating", "obligors", "defaults"])


def default_times(ratings, keys, *, paths, years, seed=0):
    keys = {**keys, "dependence.timing": "tenancy", "simulation.years": years}
    tenants = _sitting(_events(ratings, keys, paths, seed))
    time, defaulted = (
        (tenants.month / 12).fillna(years),
        tenants.month.notna().map({True: "yes", False: "no"}),
    )
    return tenants.assign(group=tenants.path + 1, time=time.round(3), defaulted=defaulted)[
        ["group", "rating", "time", "defaulted"]
    ]


def rating_actions(ratings, keys, *, paths, years, seed=0):
    """Tenants are withdrawn when their leases end. It is complete up to the start of the last year."""
    ends = [START + (100 + i * 7919 % (1000 * years)) * DAY for i in range(len(ratings))]
    keys = {**keys, "simulation.years": years + 1, "leasing.renewal_probability": 0}
    events = _events(ratings, keys, paths, seed, ends)
    events = events[events.tenant.str.fullmatch(r"T\d+", na=False) & (events.month <= 12 * years)]
    events = events[events.event.isin(["rated", "upgrade", "downgrade", "default", "expiry"])]
    events = events.assign(
        obligor=events.tenant + "-" + events.path.astype(str),
        rating=events.event.map({"default": "D", "expiry": "NR"}).fillna(events.rating),
    )
    gone = events.rating.isin(["D", "NR"])
    return events[gone.groupby(events.obligor).cumsum() == gone][["obligor", "date", "rating"]]


def lease_events(spaces, keys, *, years, seed=0):
    """Each lease has one break, in its first year."""
    option = START + 180 * DAY
    ends = [START + (400 + i * 7919 % 1500) * DAY for i in range(spaces)]
    events = _events(["B"] * spaces, {**keys, "simulation.years": years}, 1, seed, ends, (option,))
    outcomes = {
        "renewal": "renewed",
        "expiry": "left",
        "break": "break exercised",
        "lease_default": "default",
    }
    rows = []
    for unit, own in events.groupby("space"):
        first = own[own.event.isin(list(outcomes))].head(1)
        if first.empty or first.date.iloc[0].date() > option + DAY:
            rows.append([unit, option, "break not exercised", None])
        for event, day in zip(own.event, own.date.dt.date, strict=True):
            if event in outcomes:
                rows.append([unit, day - DAY, outcomes[event], None])
            elif event == "letting":
                rows[-1][-1] = day
    return pd.DataFrame(rows, columns=["unit", "end", "outcome", "relet"])
