"""A lease's whole rent, printed again on the row of each of its units."""

from collections import Counter, defaultdict
from collections.abc import Callable, Mapping
from math import fsum, log
from statistics import median

from tenantsim.inputs.roll.findings import Findings
from tenantsim.inputs.roll.records import Record
from tenantsim.inputs.table import Table

_UNEQUAL = 1.25  # units this far apart in size would hardly have one rent
_CLEARLY = 2  # times nearer to the other leases' rent per area, in logarithms

Shares = Mapping[Record, float]


def share_repeated_rents(
    table: Table, records: list[Record], findings: Findings, fits_totals: Callable[[Shares], bool]
) -> None:
    """Divide such a rent among the units, where the totals or the rents per area show that it is one.

    `fits_totals` says whether the file prints totals, and they agree with these shares of some rows' rents.
    """
    counts = Counter([record.rent for record in records])
    if not _leases([record for record in records if counts[record.rent] > 1]):
        return
    leases = _leases(records)
    repeated = [rows for rows in leases if len({record.rent for record in rows}) == 1]
    unequal = [rows for rows in repeated if _spread(rows) > _UNEQUAL]
    shares = {record: share for rows in repeated for record, share in _shares(rows).items()}
    is_habit = len(repeated) == len(leases)  # no lease has a rent for each unit
    is_once: bool | None = False
    if repeated and not fits_totals({}):
        is_once = fits_totals(shares) or (is_habit and bool(unequal) and _fits_once(unequal, records, shares))
    if is_once is None and (first := unequal[0][0]).lease:
        table.fail(
            first.index,
            "rent",
            f"each unit of lease {first.lease!r} has this rent though their areas differ, so it may be the "
            'whole lease\'s. If so, leave it on one row; if not, set portfolio.columns = { area = "" }.',
        )
    for rows in repeated:
        if is_once:
            _divide(rows, shares)
            findings.add("whole_rent", rows[0])
        elif _spread(rows) > 1 or (is_habit and len(repeated) > 1 and rows[0].lease and not rows[0].area):
            findings.add("same_rent", rows[0])


def _leases(records: list[Record]) -> list[list[Record]]:
    """The rows with a rent of each lease that has several, known by its reference or its tenant and dates."""
    groups = defaultdict(list)
    for r in records:
        if r.rent and not r.vacant and (r.lease or (r.tenant and r.end)):
            groups[r.property, r.lease, r.tenant, r.start, r.end].append(r)
    return [rows for rows in groups.values() if len(rows) > 1 and len({(r.unit, r.area) for r in rows}) > 1]


def _spread(rows: list[Record]) -> float:
    areas = [record.area for record in rows if record.area]
    return max(areas) / min(areas) if areas else 1.0


def _shares(rows: list[Record]) -> dict[Record, float]:
    sizes = [record.area or 0.0 for record in rows]
    sizes = sizes if any(sizes) else [1.0] * len(rows)
    whole = fsum(sizes)
    return {record: size / whole for record, size in zip(rows, sizes, strict=True)}


def _fits_once(leases: list[list[Record]], records: list[Record], shares: Shares) -> bool | None:
    """Whether the rents per area are like the others' if counted once, or if added up; None for neither."""
    others = [r.rent / r.area for r in records if r.area and r.rent and r.rent > 0 and r not in shares]
    if not others:
        return None
    usual, once, added = median(others), 0.0, 0.0
    for rows in leases:
        rate = abs(rows[0].rent or 0) / fsum(record.area or 0 for record in rows)
        once, added = once + abs(log(rate / usual)), added + abs(log(len(rows) * rate / usual))
    return True if _CLEARLY * once < added else False if _CLEARLY * added < once else None


def _divide(rows: list[Record], shares: Shares) -> None:
    """Whatever else is the same on each row is the whole lease's too."""
    for name in ("rent", "market_rent", "deposit"):
        if len({getattr(record, name) for record in rows}) == 1 and (whole := getattr(rows[0], name)):
            parts = [whole * shares[record] for record in rows]
            if name == "deposit":
                parts = [whole, *[0.0] * len(rows[1:])]
            for record, part in zip(rows, parts, strict=True):
                setattr(record, name, part)
    if len({record.steps for record in rows}) == 1:
        for record in rows:
            record.steps = tuple((day, rent * shares[record]) for day, rent in record.steps)
