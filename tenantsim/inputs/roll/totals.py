"""Find a rent roll's totals by their sums, and reconcile them with the rent that was read."""

from bisect import bisect_left
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import accumulate

from tenantsim.inputs.grid import as_text, examples
from tenantsim.inputs.roll.layout import Kind, Line, charge_kind, is_vacant
from tenantsim.inputs.table import Table

_LEVELS = 6  # of nested totals
_NEAR = 0.25


@dataclass(frozen=True)
class Total:
    """A printed total that no run of rows adds up to. It may cover the rows from any of `starts`."""

    row: int
    amount: float
    starts: tuple[int, ...]


def _agrees(printed: float, summed: float, count: int) -> bool:
    """Whether the difference is only that of rounding each row."""
    return abs(printed - summed) <= 0.011 + min(0.5 * count, 1e-4 * abs(printed))


class _Sums:
    """Running sums of the rent column, in each of the ways in which a report may add it up."""

    def __init__(self) -> None:
        self.running: list[tuple[float, ...]] = [(0.0,) * 5]
        self.rows: list[int] = []
        self.marks = {"total": 0, "section": 0, "property": 0, "tenant": 0, "record": 0}
        self.openings: list[int] = []  # where the runs closed by earlier totals began
        self.closings: list[int] = []
        self.largest = 0.0  # since the last total

    def add(self, row: int, amount: float, *, vacant: bool, base: bool, head: bool) -> None:
        parts = (True, not vacant, vacant, base, head)
        self.running.append(tuple(s + amount * part for s, part in zip(self.running[-1], parts, strict=True)))
        self.rows.append(row)
        self.largest = max(self.largest, amount)

    def starts(self) -> list[int]:
        marks = {0, *self.marks.values(), *self.openings[-_LEVELS:], *self.closings[-_LEVELS:]}
        return sorted(mark for mark in marks if mark < len(self.rows))

    def run_for(self, amount: float, least: int) -> int | None:
        """The start of a run of at least `least` rows, up to here, that adds up to `amount`."""
        for start in self.starts():
            count = len(self.rows) - start
            sums = (now - then for now, then in zip(self.running[-1], self.running[start], strict=True))
            if count >= least and any(_agrees(amount, summed, count) for summed in sums):
                return start
        return None

    def is_near(self, amount: float) -> bool:
        sums = (self.running[-1][0] - self.running[s][0] for s in self.starts() if len(self.rows) - s > 1)
        return amount > self.largest and any(abs(amount - summed) <= _NEAR * summed for summed in sums)

    def close(self, start: int | None) -> None:
        start = self.marks["total"] if start is None else start
        while self.openings and self.openings[-1] >= start:
            self.openings.pop()
        self.openings.append(start)
        self.closings.append(len(self.rows))
        self.marks["total"], self.largest = len(self.rows), 0.0


def settle_totals(table: Table, lines: list[Line], column: int) -> list[Total]:
    """Make each doubtful line a total or a record, by the sums of `column`. Gives the totals that differ."""
    doubtful = (Kind.TOTAL, Kind.NAMED_LIKE_TOTAL, Kind.UNNAMED)
    if not any(line.kind in doubtful for line in lines):
        return []
    amounts = table.numbers(column, kind="amount")
    ahead = _Ahead(lines, amounts)
    names = {
        field: [as_text(cell) for cell in table.cells(field)] for field in ("property", "tenant", "charge")
    }
    has_units = "unit" in table or "lease" in table
    sums, unmatched, kept = _Sums(), [], []
    last: dict[str, object] = {}
    heading = ""
    for index, (line, amount) in enumerate(zip(lines, amounts, strict=True)):
        row = table.row_numbers[index]
        if line.kind in doubtful:
            is_sure = line.kind is Kind.TOTAL
            alone = is_sure or (line.is_bare and (has_units or bool(line.label) or bool(sums.openings)))
            start = (
                sums.run_for(amount, 1 if alone else 2 if line.is_bare or line.label else 3)
                if amount
                else None
            )
            leads = start is None and line.is_bare | is_sure and ahead.adds_up(index, 1 if alone else 2)
            is_large = (
                bool(amount)
                and line.is_bare
                and not line.label
                and has_units
                and (amount or 0) > sums.largest > 0
            )
            is_near = (
                line.is_bare
                and (has_units or bool(line.label) or index == len(lines) - 1)
                and sums.is_near(amount or 0)
            )
            if not (line.is_bare or line.label) and index < len(lines) - 1:
                start = None  # among rows that are all unnamed, only the last can be told as a total
            if is_sure or start is not None or leads or is_large or is_near or (not amount and line.is_bare):
                if leads:
                    heading = names["property"][index]
                elif amount and start is None:
                    unmatched.append(Total(row, amount, tuple(sums.rows[s] for s in sums.starts()) or (row,)))
                line.kind, line.label = Kind.TOTAL, "total" if line.label else "total with no label"
                sums.close(start)
                continue
            if line.label:
                kept.append(f"row {row}, {line.label!r}")
            line.kind = Kind.RECORD
        tenant, charge = names["tenant"][index], names["charge"][index]
        if line.kind is Kind.RECORD:
            line.property = heading or line.property
            here = {
                "section": line.section,
                "property": names["property"][index],
                "tenant": tenant,
                "record": row,
            }
            for mark, value in here.items():
                if value != "" and value != last.get(mark):
                    sums.marks[mark], last[mark] = len(sums.rows), value
        head = line.kind is Kind.RECORD
        vacant = head and "tenant" in table and (not tenant or is_vacant(tenant))
        sums.add(
            row, amount or 0.0, vacant=vacant, base=not charge or charge_kind(charge) == "base", head=head
        )
    if kept:
        table.warnings.append(
            f"Rows named like totals that add up nothing were kept as leases: {examples(kept)}."
        )
    return unmatched


class _Ahead:
    """For totals that are printed above their rows."""

    def __init__(self, lines: list[Line], amounts: list[float | None]) -> None:
        counts = [line.kind in (Kind.RECORD, Kind.MORE) for line in lines]
        self.amounts = amounts
        self.sums = [0.0, *accumulate((a or 0.0) * c for a, c in zip(amounts, counts, strict=True))]
        self.stops = [*(index for index, counted in enumerate(counts) if not counted), len(lines)]

    def adds_up(self, index: int, least: int) -> bool:
        amount = self.amounts[index]
        return bool(amount) and any(
            stop - index > least and _agrees(amount or 0, self.sums[stop] - self.sums[index], stop - index)
            for stop in (self.stops[bisect_left(self.stops, index + 1)], self.stops[-1])
        )


def reconcile(table: Table, totals: list[Total], rents: Iterable[tuple[int, float]]) -> None:
    """Warn of the totals that also differ from `rents`, each running lease's (row, rent as printed)."""
    if not totals:
        return
    ordered = sorted(rents)
    rows, sums = [row for row, _ in ordered], [0.0, *accumulate(rent for _, rent in ordered)]
    differences = []
    for total in totals:
        stop = bisect_left(rows, total.row)
        runs = [sums[stop] - sums[bisect_left(rows, start)] for start in total.starts]
        ours = min([*runs, sums[-1]], key=lambda run: abs(run - total.amount))
        if not _agrees(total.amount, ours, len(rows)):
            differences.append(
                f"row {total.row} prints {total.amount:,.2f} where the leases read come to {ours:,.2f}, "
                f"a difference of {abs(total.amount - ours):,.2f}"
            )
    if differences:
        table.warnings.append(
            f"The file's total rent differs from the sum of its rows: {examples(differences)}."
        )
