"""One sheet of a rent roll, from its cells to its records."""

from collections.abc import Sequence
from datetime import date

from tenantsim.inputs.files import Document
from tenantsim.inputs.grid import Grid
from tenantsim.inputs.headers import Header
from tenantsim.inputs.roll.amounts import Money
from tenantsim.inputs.roll.brackets import split_bracketed
from tenantsim.inputs.roll.closing import mark_closing_summary
from tenantsim.inputs.roll.fields import assign_fields
from tenantsim.inputs.roll.findings import Findings
from tenantsim.inputs.roll.folding import Folder
from tenantsim.inputs.roll.layout import Classifier
from tenantsim.inputs.roll.lines import Kind
from tenantsim.inputs.roll.magnitudes import find_rates_per_area
from tenantsim.inputs.roll.records import Record, add_increments, typed_rows
from tenantsim.inputs.roll.rent_choice import PER_YEAR, area_basis, order_rents
from tenantsim.inputs.roll.repeated_rents import Shares, share_repeated_rents
from tenantsim.inputs.roll.sections import apply_sections, carry_tenants, fill_merged
from tenantsim.inputs.roll.snapshots import keep_one_snapshot
from tenantsim.inputs.roll.step_tables import StepTables
from tenantsim.inputs.roll.totals import differences, reconcile, settle_totals
from tenantsim.inputs.roll.unnamed_columns import infer_fields
from tenantsim.inputs.roll.valuation_date import stated_date
from tenantsim.inputs.rows import row_text
from tenantsim.inputs.table import Table
from tenantsim.model.settings import PortfolioSettings


class Sheet:
    """Call `lay_out` and then `read`, since the valuation date may be on any sheet."""

    def __init__(
        self, document: Document, grid: Grid, header: Header, settings: PortfolioSettings, *, is_alone: bool
    ) -> None:
        self.settings = settings
        self.name = "" if is_alone else grid.name or ""  # where a row's number is not enough
        header = split_bracketed(grid, header)
        self.table = Table(document, grid, header, date_order=settings.date_order, decimal=settings.decimal)
        self.fields = assign_fields(self.table, settings.columns)
        infer_fields(self.table, self.fields, settings.columns)
        order_rents(self.table, self.fields, settings.rent_period)

    def lay_out(self, covers: list[str]) -> date | None:
        """Leave out the rows that hold no lease or unit. Gives the valuation date that the sheet states."""
        table, fields, given = self.table, self.fields, self.settings.as_of
        find_rates_per_area(table, fields, self.settings.columns)
        table.raise_problems()
        self._shared_rents = fill_merged(table, fields)
        snapshot = keep_one_snapshot(table, given)
        self._lines = Classifier(table, fields).classify()
        mark_closing_summary(table, self._lines)
        apply_sections(table, self._lines)
        self._step_tables = StepTables(table, self._lines)
        rows = zip(table.rows, self._lines, strict=True)
        self._notes = [row_text(row) for row, line in rows if line.label == "note"]
        self._leave_out(Kind.OTHER)
        self._is_rate = area_basis(fields["rent"][0]) is not None
        self._totals = settle_totals(table, self._lines, table.index("area" if self._is_rate else "rent"))
        sums = () if self._is_rate else self._lines
        self._labels = [line.adds_up for line in sums if line.adds_up and not line.is_hunch]
        carry_tenants(table, self._lines)
        mark_closing_summary(table, self._lines)  # again, now that the totals without labels are known
        self._leave_out(Kind.TOTAL, Kind.OTHER)
        table.check_widths()
        self.has_tenants = "tenant" in table or any(line.tenant for line in self._lines)
        return snapshot or stated_date(table, self._notes, covers, needed=given is None)

    def _leave_out(self, *kinds: Kind) -> None:
        self.table.drop({index: line.label for index, line in enumerate(self._lines) if line.kind in kinds})
        self._lines = [line for line in self._lines if line.kind not in kinds]

    def read(self, as_of: date, classes: Sequence[str] | None, findings: Findings) -> list[Record]:
        table = self.table
        self.money = Money(table, self.fields, self.settings.rent_period, self._notes, self._labels)
        rows = typed_rows(table, self.fields, self._lines, self.money, as_of, classes)
        for row in rows if self.name else ():
            row.sheet = self.name
        self._step_tables.add_to(rows, as_of)
        records = Folder(table, as_of, findings).fold(rows, self._lines, self._shared_rents, self.has_tenants)
        add_increments(table, records)
        unsure = set(self.money.awaited())
        for record in (record for record in records if record.index in unsure) if unsure else ():
            if record.rent is None and not (record.vacant or record.is_future(as_of)):
                table.fail(record.index, "rent", "a running lease needs its rent. Write it as a number.")
        if not self._is_rate:
            self._check_sums(records, as_of, findings)
        table.raise_problems()
        return records

    def _check_sums(self, records: list[Record], as_of: date, findings: Findings) -> None:
        def printed(shares: Shares) -> list[tuple[int, float]]:
            running = (record for record in records if not record.vacant and not record.is_future(as_of))
            return [(r.row, (r.rent or 0) * shares.get(r, 1) / PER_YEAR[self.money.period]) for r in running]

        def fits_totals(shares: Shares) -> bool:
            if self._totals:
                return not differences(self._totals, printed(shares))
            return bool(self._labels) and not shares

        share_repeated_rents(self.table, records, findings, fits_totals)
        if self._totals:
            reconcile(self.table, self._totals, printed({}))

    def columns(self) -> dict[str, str]:
        """Own names → the sheet's headers, in its order."""
        owns = sorted(self.table.columns, key=self.table.index)
        return {self.money.own_name() if own == "rent" else own: self.table.header(own) for own in owns}

    def skipped(self) -> list[tuple[int, str]]:
        where = self.name and f"sheet {self.name!r}: "
        return [(row, where + reason) for row, reason in sorted(self.table.skipped)]
