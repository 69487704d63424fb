"""Rent steps that stand under each lease as a small table with a header of its own."""

from collections import defaultdict
from datetime import date
from math import fsum

from tenantsim.inputs.grid import Cell, Grid
from tenantsim.inputs.headers import is_value
from tenantsim.inputs.roll.fields import sample_cells
from tenantsim.inputs.roll.lines import OTHER_HEADER, OTHER_TABLE, Kind, Line
from tenantsim.inputs.roll.meanings import header_matches
from tenantsim.inputs.roll.records import Record, Step
from tenantsim.inputs.roll.rent_choice import PER_YEAR, area_basis, period_of
from tenantsim.inputs.roll.row_words import charge_kind, is_all, is_in
from tenantsim.inputs.roll.terms import read_date
from tenantsim.inputs.rows import row_text
from tenantsim.inputs.table import Table


class StepTables:
    """Gathers the rows of such tables, before they are left out of the rent roll."""

    def __init__(self, table: Table, lines: list[Line]) -> None:
        self.table = table
        self._rows: dict[tuple[Cell, ...], dict[int, int]] = defaultdict(dict)  # header → row → lease's row
        header, lease = None, 0
        for row, number, line in zip(table.rows, table.row_numbers, lines, strict=True):
            if line.kind is Kind.RECORD:
                header, lease = None, number
            elif line.label not in (OTHER_HEADER, OTHER_TABLE):
                continue
            elif not any(map(is_value, row)):
                header = tuple(row) if is_in(row_text(row), "step_table") else None
            elif header:
                self._rows[header][number], line.label = lease, "rent step"

    def add_to(self, records: list[Record], as_of: date) -> None:
        by_row = {record.row: record for record in records} if self._rows else {}
        for header, leases in self._rows.items():
            for row, steps in self._steps(header, leases, as_of).items():
                if row in by_row:
                    by_row[row].steps += steps

    def _steps(
        self, header: tuple[Cell, ...], leases: dict[int, int], as_of: date
    ) -> dict[int, tuple[Step, ...]]:
        """Each lease's steps, by its row. A lease of several units has a series for each."""
        whole = self.table
        grid = Grid([list(header), *(whole.grid.rows[row - 1] for row in leases)], whole.sheet)
        table = Table.from_grid(whole.document, grid, 0, decimal=whole.decimal)
        table.row_numbers, table.warnings, table.continental = list(leases), whole.warnings, whole.continental
        table.date_order = whole.date_order or table.style.date_order or whole.style.date_order
        matches = [m for m in header_matches(table.header_block) if sample_cells(table, m.column)]
        rents = [
            m for m in matches if m.field in ("rent", "step_rent") and period_of(m) and not area_basis(m)
        ]
        dates = [column for column, text in enumerate(table.headers) if is_all(text, "step_from")]
        if not (rents and dates):
            whole.warnings.append(
                f"The rent steps from row {min(leases)} were left out: they need columns such as 'From' and "
                "'Annual Rent'."
            )
            return {}
        table.columns = {m.field: m.column for m in reversed(matches) if m.field in ("unit", "charge")}
        per_year = PER_YEAR[period_of(rents[0]) or "year"]
        columns = (
            read_date(table, dates[0], "step_date", as_of),
            table.numbers(rents[0].column, kind="amount"),
            table.text("unit"),
            table.text("charge"),
        )
        table.raise_problems()
        changes = defaultdict(list)
        for lease, day, rent, unit, code in zip(leases.values(), *columns, strict=True):
            if day and rent is not None and (not code or charge_kind(code) == "base"):
                changes[lease].append((day, (unit, code), rent * per_year))
        return {lease: _added_up(found) for lease, found in changes.items()}


def _added_up(changes: list[tuple[date, tuple[str, str], float]]) -> tuple[Step, ...]:
    rents, steps = {}, {}
    for day, series, rent in sorted(changes):
        rents[series] = rent
        steps[day] = round(fsum(rents.values()), 8)
    return tuple(steps.items())
