"""One record for each unit and lease, with its continuation rows folded in."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date
from itertools import pairwise

from tenantsim.inputs.grid import as_text, examples, quoted
from tenantsim.inputs.roll import terms
from tenantsim.inputs.roll.amounts import Money, area_basis, period_of
from tenantsim.inputs.roll.fields import Fields, Match
from tenantsim.inputs.roll.findings import Findings
from tenantsim.inputs.roll.layout import Kind, Line, charge_kind, is_all, is_vacant
from tenantsim.inputs.table import Table
from tenantsim.inputs.words import is_blank

Step = tuple[date, float]


@dataclass(slots=True, eq=False)
class Record:
    """A unit under one lease, or a vacant one. Rents are amounts a year."""

    index: int  # in the table
    row: int  # in the file
    property: str
    unit: str
    lease: str
    tenant: str
    sector: str
    start: date | None
    end: date | None
    breaks: tuple[date, ...]
    rent: float | None
    rent_from: date | None
    rent_free_until: date | None
    escalation: float | None
    area: float | None
    market_rent: float | None
    deposit: float | None
    holding_cost: float | None
    turnover_cost: float | None
    rating: str | None
    pd: float | None
    leasing: dict[str, float]
    steps: tuple[Step, ...] = ()
    vacant: bool = False
    joins: "Record | None" = None  # a record whose lease this one shares, without an identifier to say so
    tenant_key: str = ""
    schedule: list[tuple[date | None, float]] = field(default_factory=list)  # the rent column's lines

    def is_future(self, as_of: date) -> bool:
        return not self.vacant and self.start is not None and self.start > as_of


def _names(table: Table, column: str, inherited: Sequence[str] = ()) -> list[str]:
    cells = table.cells(column)
    texts = {cell: "" if is_blank(text := as_text(cell)) else text for cell in set(cells)}
    return [texts[cell] or above for cell, above in zip(cells, inherited or [""] * len(cells), strict=True)]


def _properties(table: Table, lines: list[Line]) -> list[str]:
    """Each row's property. One that is named only on its first row is carried down."""
    names = _names(table, "property")
    heads = [name for name, line in zip(names, lines, strict=True) if line.kind is Kind.RECORD]
    if heads and heads[0] and not any(a and a == b for a, b in pairwise(heads)):
        for index in range(1, len(names)):
            if lines[index].section == lines[index - 1].section:
                names[index] = names[index] or names[index - 1]
    return [name or line.property for name, line in zip(names, lines, strict=True)]


def typed_rows(
    table: Table, fields: Fields, lines: list[Line], money: Money, as_of: date, classes: Sequence[str] | None
) -> list[Record]:
    """Every row as a record of its own."""
    starts = terms.read_date(table, "start", "start", as_of)
    ends = terms.read_date(table, "end", "end", as_of)
    if "term" in table and "end" not in table and "start" in table:
        ends = terms.ends_from_terms(table, fields, starts)
    else:
        table.columns.pop("term", None)
    rents = money.rents()
    ratings: list[str | None] = [None] * len(table)
    for match in fields["rating"]:
        ratings = [a or b for a, b in zip(ratings, table.ratings(match.column, classes), strict=True)]
    is_schedule = fields["step_date"] and not fields["step_rent"] and "rent_start" not in table
    columns = (
        range(len(table)),
        table.row_numbers,
        _properties(table, lines),
        _names(table, "unit"),
        _names(table, "lease"),
        _names(table, "tenant", [line.tenant for line in lines]),
        _names(table, "sector", [line.sector for line in lines]),
        starts,
        ends,
        terms.read_breaks(table, fields, as_of),
        rents,
        terms.read_date(table, "step_date" if is_schedule else "rent_start", "rent_start", as_of),
        terms.read_date(table, "rent_free_until", "rent_free_until", as_of),
        terms.read_escalations(table),
        money.areas,
        money.market_rents(rents),
        money.deposits(rents),
        table.bounded("holding_cost", money.holding_costs(), 0, float("inf")),
        table.bounded("turnover_cost", money.plain("turnover_cost"), 0, float("inf")),
        ratings,
        table.shares("pd"),
        terms.read_leasing(table),
    )
    records = [Record(*values) for values in zip(*columns, strict=True)]
    _add_steps(table, fields, lines, money, records, as_of)
    return records


def _step_columns(table: Table, fields: Fields, money: Money) -> Iterator[tuple[int, Match]]:
    """Each column of step dates, with the column of rents that belongs to it."""
    dates = sorted(match.column for match in fields["step_date"])
    amounts = sorted(fields["step_rent"], key=lambda match: match.column)
    if not dates or not amounts:
        table.columns.pop("step_rent", None)
    elif len(dates) == len(amounts):
        yield from zip(dates, amounts, strict=True)
    else:
        for column, stop in pairwise([*dates, len(table.headers)]):
            if beside := [m for m in amounts if m.column < stop and (m.column > column or len(dates) == 1)]:
                yield column, min(beside, key=lambda m: (bool(area_basis(m)), period_of(m) != money.period))


def _add_steps(
    table: Table, fields: Fields, lines: list[Line], money: Money, records: list[Record], as_of: date
) -> None:
    codes = table.text("step_charge")
    areas = list(money.areas)
    for index, line in enumerate(lines):
        if line.kind is Kind.MORE and index:
            areas[index] = areas[index] or areas[index - 1]
    for column, match in _step_columns(table, fields, money):
        days = terms.read_date(table, column, "step_date", as_of)
        rents = money.yearly(match, period_of(match) or money.period, areas)
        for record, day, rent, code in zip(records, days, rents, codes, strict=True):
            if code and charge_kind(code) != "base":
                continue
            if day and rent is not None and rent >= 0:
                record.steps += ((day, rent),)
            elif rent and not table.has_failed(record.index, column):
                cure = "a step needs a date and a rent of 0 or more. Correct it, or empty both cells."
                table.fail(record.index, column, cure)


class Folder:
    """Folds rent steps and charge lines into the records that they belong to."""

    def __init__(self, table: Table, as_of: date, findings: Findings) -> None:
        self.table, self.as_of, self.findings = table, as_of, findings
        self.codes = table.text("charge")
        self.statuses = table.text("status")
        self.rent_cells = table.cells("rent")
        self.repeats = any(name in table for name in ("charge", "step_date", "rent_start"))

    def fold(
        self, rows: list[Record], lines: list[Line], shared: dict[int, int], has_tenants: bool
    ) -> list[Record]:
        self._check_codes()
        records: list[Record] = []
        seen: dict[object, Record] = {}
        above = None
        for row, line in zip(rows, lines, strict=True):
            key = (row.property, row.unit, row.lease, row.tenant, row.start, row.end)
            if above and self._continues(row, line, above):
                self._add_line(above, row, row.rent_from or (row.start if row.start != above.start else None))
            elif (
                self.repeats
                and (row.unit or row.lease or self.codes[row.index])
                and key in seen
                and self._repeats(row, seen[key])
            ):
                self._add_line(above := seen[key], row, row.rent_from)
            elif is_all(self.statuses[row.index], "ended"):
                self.table.skipped.append((row.row, f"status {self.statuses[row.index]}"))
                self.findings.add("ended", row)
                above = None
            else:
                self._identify(row, above, row.row != shared.get(row.row, row.row), has_tenants)
                self._add_line(row, row, row.rent_from)
                seen.setdefault(key, row)
                records.append(above := row)
        records = self._join_periods(records)
        for record in records:
            self._settle_rent(record)
        return records

    def _check_codes(self) -> None:
        kinds = {code: charge_kind(code) for code in self.codes if code}
        if kinds and "base" not in kinds.values():
            self.table.problems.append(
                f"{self.table.place}: none of the charge codes ({examples(map(quoted, kinds), 8)}) is known as "
                'base rent. Rename that one "rent", or count them all with portfolio.columns = { charge = "" }.'
            )
        elif unknown := [quoted(code) for code, kind in kinds.items() if kind == "unknown"]:
            self.table.warn(
                "charge", f"has codes that were left out as not base rent ({examples(unknown, 8)})"
            )

    def _continues(self, row: Record, line: Line, above: Record) -> bool:
        if line.kind is not Kind.MORE:
            is_same = (
                not row.tenant
                and (row.unit or row.lease)
                and row.unit in ("", above.unit)
                and row.lease in ("", above.lease)
            )
            has_detail = row.steps or row.rent_from or self.codes[row.index]
            return bool(is_same and has_detail and row.property == above.property)
        if row.rent is None or not (row.start or row.end) or row.rent_from or self.codes[row.index]:
            return True
        within = row.start and above.start and row.start >= above.start and not above.vacant
        return bool(
            within
            and (
                "unit" in self.table
                or (row.end and above.end and row.start != above.start and row.end <= above.end)
            )
        )

    def _repeats(self, row: Record, first: Record) -> bool:
        """Whether a row with the same identifiers is another line of the first, not a duplicate of it."""
        code = self.codes[row.index]
        return bool(
            row.steps
            or row.rent_from != first.rent_from
            or (code and (row.unit or row.lease or charge_kind(code) != "base" or not first.schedule))
        )

    def _add_line(self, record: Record, row: Record, day: date | None) -> None:
        code = self.codes[row.index]
        if code and charge_kind(code) != "base":
            self.table.skipped.append((row.row, f"charge {code}: not base rent"))
            row.steps = row.steps if "step_charge" in self.table else ()
        elif row.rent is not None:
            is_echo = row.steps and record.schedule and record.schedule[0][1] == row.rent
            if not is_echo:
                record.schedule.append((day, row.rent))
        if row is not record:
            record.steps += row.steps
            record.breaks += row.breaks
            if row.end and record.end and not code:
                record.end = max(record.end, row.end)
            for name in ("area", "market_rent", "deposit", "escalation", "rating", "pd", "rent_free_until"):
                if getattr(record, name) is None:
                    setattr(record, name, getattr(row, name))

    def _identify(self, row: Record, above: Record | None, shares_rent: bool, has_tenants: bool) -> None:
        """Decide whether a row is vacant, and whose it is if it names no one."""
        dated = bool(row.start or row.end)
        marks = (self.statuses[row.index], as_text(self.rent_cells[row.index]) if row.rent is None else "")
        if is_vacant(row.tenant, bool(row.end)) or (
            any(map(is_vacant, filter(None, marks))) and not row.is_future(self.as_of)
        ):
            row.vacant = True
            if row.tenant and not is_vacant(row.tenant):
                self.findings.add("vacant_with_tenant", row)
        elif (
            above
            and not above.vacant
            and (shares_rent or row.tenant in ('"', "〃") or is_all(row.tenant, "same_lease"))
        ):
            row.joins, row.tenant, row.lease = above.joins or above, above.tenant, row.lease or above.lease
            row.start, row.end = row.start or above.start, row.end or above.end
        elif row.tenant:
            return
        elif not has_tenants:
            row.vacant = not dated and not row.lease and row.rent is None
        elif (
            above
            and not above.vacant
            and row.property == above.property
            and (
                row.lease == above.lease
                if row.lease
                else dated and (row.start, row.end) == (above.start, above.end)
            )
        ):
            row.tenant = above.tenant
            if not row.lease:
                self.findings.add("tenant_from_above", row)
        elif dated and row.rent and (row.end is None or row.end >= self.as_of):
            self.findings.add("no_name", row)
        else:
            row.vacant = True
            if row.rent and not self.statuses[row.index]:
                self.findings.add("vacant_with_rent", row)

    def _join_periods(self, records: list[Record]) -> list[Record]:
        """Rows of one lease and unit that follow each other in time are its rent steps."""
        groups = defaultdict(list)
        for record in records if "lease" in self.table else ():
            if record.lease and record.start and record.end and not record.vacant:
                groups[record.property, record.lease, record.unit, record.tenant].append(record)
        folded = set()
        for group in (group for group in groups.values() if len(group) > 1):
            first, *later = group = sorted(group, key=lambda record: record.start or date.min)
            if all(a.end and b.start and 0 <= (b.start - a.end).days <= 1 for a, b in pairwise(group)):
                for record in later:
                    self._add_line(first, record, record.start)
                folded.update(later)
        return [record for record in records if record not in folded]

    def _settle_rent(self, record: Record) -> None:
        """The rent at the valuation date, or at a later start, and the steps that follow it."""
        now = max(self.as_of, record.start or self.as_of)
        if len(record.schedule) < 2 and not record.steps:
            day, record.rent = record.schedule[0] if record.schedule else (None, None)
            if day and day > now and "rent_start" in self.table:
                record.rent_free_until = record.rent_free_until or day - terms.DAY
            elif day and day > now:
                self.findings.add("step_without_rent", record)
            return
        rents: dict[date, float] = defaultdict(float)
        for day, rent in record.schedule:
            rents[day or date.min] += rent
        begun = [day for day in rents if day <= now]
        record.rent = rents[max(begun)] if begun else rents[min(rents)] if rents else None
        if rents and not begun:
            record.rent_free_until = record.rent_free_until or min(rents) - terms.DAY
        steps = dict(sorted(record.steps))
        if len(steps) < len(set(record.steps)):
            self.table.fail(
                record.index, "step_date", "two steps have the same date and different rents. Keep one."
            )
        if past := [rent for day, rent in steps.items() if day <= now]:
            if record.rent is None or (not record.rent and now > self.as_of):
                record.rent = past[-1]
            elif abs(past[-1] - record.rent) > 0.005 * past[-1]:
                self.findings.add("past_step", record)
        record.steps = tuple(sorted(step for step in (rents | steps).items() if step[0] > now))
