"""Past expiries and voids: a row for each event, or a row for each lease that a unit has had."""

from collections import defaultdict
from datetime import date, timedelta
from itertools import zip_longest

from tenantsim.inputs.grid import as_text
from tenantsim.inputs.history.common import end_of_history, finish, meanings, open_table, words
from tenantsim.inputs.roll.row_words import is_vacant
from tenantsim.inputs.table import Document, Table
from tenantsim.inputs.tenant_names import tenant_key
from tenantsim.inputs.words import is_blank, plain, usual_spellings
from tenantsim.model.errors import InputError
from tenantsim.model.history import LeaseEvent, LeaseEvents
from tenantsim.model.settings import MAX_YEARS, PortfolioSettings

_MONTH = 365.25 / 12
_DAYS_IN = {"void_months": _MONTH, "void_weeks": 7.0, "void_days": 1.0}
_LEFT = {"stayed": False, "passed": False, "left": True, "broke": True}
_DAY = timedelta(days=1)


def _outcomes(table: Table) -> list[str | None]:
    """Each row's key under [outcomes] in the vocabulary, from whichever columns tell."""
    told = meanings(
        table, "outcome", "outcomes", "renewed, left, break exercised, break not exercised or default"
    )
    renewed = meanings(table, "renewed", "flags", "yes or no")
    events = meanings(table, "event", "events", "expiry, break or default")
    outcomes = []
    for index, (outcome, flag, event) in enumerate(zip(told, renewed, events, strict=True)):
        if flag and outcome in _LEFT and _LEFT[outcome] == (flag == "yes"):
            table.fail(index, "renewed", "it contradicts the outcome. Correct one of them.")
        outcome = outcome or {"yes": "stayed", "no": "left"}.get(flag or "")
        if event == "break":
            outcome = {"stayed": "passed", "left": "broke"}.get(outcome or "", outcome)
        outcomes.append("other" if event == "other" else outcome)
    return outcomes


def _event(outcome: str | None, sector: str, months: float | None = None, relet: bool = True) -> LeaseEvent:
    return LeaseEvent(_LEFT.get(outcome or ""), outcome in ("broke", "passed"), months, relet, sector)


def _sectors(table: Table) -> list[str]:
    names = table.text("sector")
    return list(map(usual_spellings(names).get, names, names))


def _is_flag_column(table: Table, column: str) -> bool:
    flags = {plain(word) for key, listed in words("flags").items() for word in (key, *listed)}
    texts = [plain(text) for text in set(map(as_text, table.cells(column))) if not is_blank(text)]
    return 2 * sum(text.removesuffix(" 0") in flags for text in texts) > len(texts)


def _given_voids(table: Table, column: str) -> list[tuple[float | None, bool]]:
    """Each row's void in months, and whether it has ended."""
    unit = next((own for own in _DAYS_IN if own[5:-1] in plain(table.header(column))), None)
    if unit is None:
        table.warn(column, "names no unit, and was read as months")
    scale = _DAYS_IN[unit or "void_months"] / _MONTH
    lengths = table.numbers(column, minimum=0, maximum=12 * MAX_YEARS / scale, kind="rate")
    if "still_vacant" in table:
        ended = [flag != "yes" for flag in meanings(table, "still_vacant", "flags", "yes or no")]
    elif "relet" not in table:
        ended = [plain(text) != "vacant" for text in table.text("outcome")]
        if all(ended):
            table.warnings.append(
                "Every void was taken to have ended. Leaving out those still running makes voids look "
                "short: list them too, with 'no' in a column called relet."
            )
    elif _is_flag_column(table, "relet"):
        flags = meanings(table, "relet", "flags", "yes or no")
        ended = [flag == "yes" for flag in flags]
        for index, (length, flag) in enumerate(zip(lengths, flags, strict=True)):
            if length and flag is None and "no" in flags:
                table.fail(index, "relet", "say whether this void has ended. Write yes or no.")
    else:
        ended = [day is not None for day in table.dates("relet")]
    return [(None if n is None else n * scale, done) for n, done in zip(lengths, ended, strict=True)]


def _void(last_day: date, next_start: date | None, as_of: date) -> tuple[float | None, bool]:
    if last_day >= as_of:
        return None, True
    relet = next_start is not None and next_start <= as_of + _DAY
    return max(((next_start - _DAY if next_start and relet else as_of) - last_day).days, 0) / _MONTH, relet


def _dated_voids(
    table: Table, outcomes: list[str | None], as_of: date | None
) -> list[tuple[float | None, bool]]:
    ends = [a or b for a, b in zip(table.dates("vacated"), table.dates("end", month_end=True), strict=True)]
    relets = table.dates("relet")
    past = [end for end, outcome in zip(ends, outcomes, strict=True) if outcome not in (None, "open")]
    as_of = end_of_history(table, as_of, [*past, *relets, *table.dates("vacated")])
    voids: list[tuple[float | None, bool]] = []
    no_outcomes = not any(outcomes)
    for index, (end, relet, outcome) in enumerate(zip(ends, relets, outcomes, strict=True)):
        emptied = outcome in ("left", "broke", "other") or (outcome is None and (relet or no_outcomes))
        if emptied and end is None:
            table.fail(index, "end", "the day on which the tenant left is needed. Fill it in.")
        elif emptied and end and relet and relet < end:
            table.fail(index, "relet", f"it is before the tenant left, on {end}. Correct one of the dates.")
        elif end and end > as_of:
            outcomes[index] = None
        voids.append(_void(end, relet, as_of) if emptied and end else (None, True))
    return voids


def _from_events(table: Table, as_of: date | None) -> list[LeaseEvent]:
    outcomes = _outcomes(table)
    if column := next((own for own in _DAYS_IN if own in table), None):
        voids = _given_voids(table, column)
    elif "relet" in table and ("end" in table or "vacated" in table):
        voids = _dated_voids(table, outcomes, as_of)
    else:
        voids = [(None, True)] * len(table)
    events = []
    for index, (outcome, sector, void) in enumerate(zip(outcomes, _sectors(table), voids, strict=True)):
        if outcome in ("stayed", "passed", "open") or (outcome is None and any(outcomes) and not void[0]):
            if void[0]:
                table.fail(
                    index,
                    column,
                    "the tenant stayed, so there was no void. Clear it, or correct the outcome.",
                )
            void = None, True
        events.append(_event(outcome, sector, *void))
    if column and (gaps := sum(bool(event.left) and event.void_months is None for event in events)):
        table.warnings.append(
            f"{gaps:,} departures have no length of void. If those are still running, give their length so "
            "far: without them voids look short."
        )
    if any(outcomes) and (unknown := sum(outcome in (None, "open") for outcome in outcomes)):
        table.warnings.append(f"{unknown:,} rows have no outcome yet, and do not count towards renewals.")
    return events


def _from_tenancies(table: Table, as_of: date | None) -> list[LeaseEvent]:
    """A lease that the same tenant follows was renewed. Any other left a void, until the next one began."""
    units = list(zip(table.text("property"), table.text("unit", required=True), strict=True))
    names = table.text("tenant", required=True)
    tenants = list(map(tenant_key, names))
    starts, ends = table.dates("start", required=True), table.dates("end", month_end=True)
    vacated, outcomes, sectors = table.dates("vacated"), _outcomes(table), _sectors(table)
    table.raise_problems()
    as_of = end_of_history(table, as_of, starts)
    lettings = defaultdict(list)
    for index, (unit, start) in enumerate(zip(units, starts, strict=True)):
        if start and not is_vacant(names[index], has_lease=True):
            lettings[plain(unit[0]), plain(unit[1])].append((start, index))
    events, early = [], 0
    for leases in map(sorted, lettings.values()):
        for (start, index), following in zip_longest(leases, leases[1:]):
            end, next_start = vacated[index] or ends[index], following[0] if following else None
            renewed = following is not None and tenants[following[1]] == tenants[index]
            if end and end < start:
                table.fail(
                    index, "end", f"it is before the lease's start, {start}. Correct one of the dates."
                )
            elif next_start == start:
                table.fail(following[1], "start", "the unit has another lease from that day. Keep one.")
            elif end is None or end >= as_of:
                continue
            elif renewed:
                events.append(_event("stayed", sectors[index]))
            elif next_start and next_start < end:
                early += 1
            else:
                outcome = outcomes[index] or ("other" if end < (ends[index] or end) else "left")
                void = (
                    _void(end, next_start, as_of) if outcome in ("left", "broke", "other") else (None, True)
                )
                events.append(_event(outcome, sectors[index], *void))
    if early:
        table.warnings.append(f"{early:,} leases were left out: another tenant began before they ended.")
    if not any(outcomes) and "vacated" not in table:
        table.warnings.append(
            "Each lease that its tenant did not follow with another was read as a departure at expiry. "
            "Mark defaults and breaks in a column called outcome."
        )
    return events


def read_lease_events(document: Document, settings: PortfolioSettings) -> LeaseEvents:
    table = open_table(
        document, words("leases"), [("outcome", "renewed", "relet", *_DAYS_IN, "start")], settings
    )
    found = set(table.columns)
    for column in {"event", "outcome"} & found:  # "Type" and "Status" may be about something else
        if plain(table.header(column)) in ("type", "kind", "status"):
            known = {plain(word) for key, listed in words(f"{column}s").items() for word in (key, *listed)}
            if not known & set(map(plain, table.text(column))):
                del table.columns[column]
    if {"unit", "tenant", "start", "end"} <= found and not found & {"relet", *_DAYS_IN}:
        events = _from_tenancies(table, settings.as_of)
    elif found & {"outcome", "renewed", "relet", *_DAYS_IN}:
        events = _from_events(table, settings.as_of)
    else:
        raise InputError(
            f"{table.place}: a list of past leases needs the columns unit, tenant, start and end. "
            "Add them, or give each expiry's outcome."
        )
    return LeaseEvents(tuple(events), **finish(table))
