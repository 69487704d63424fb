"""The rows of a rent roll as typed records."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date
from itertools import accumulate, pairwise, starmap

from tenantsim.inputs.roll import terms
from tenantsim.inputs.roll.amounts import Amounts, Money
from tenantsim.inputs.roll.fields import Fields
from tenantsim.inputs.roll.lines import Kind, Line
from tenantsim.inputs.roll.meanings import Match
from tenantsim.inputs.roll.rent_choice import area_basis, period_of
from tenantsim.inputs.roll.row_words import charge_kind, dittos_among
from tenantsim.inputs.table import Table
from tenantsim.inputs.words import heading_words, phrases

Step = tuple[date, float]
_NUMBERING = re.compile(r"^\d+\. (?=\S)")  # "12. Acme", in a numbered list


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
    sheet: str = ""  # if several are read
    joins: "Record | None" = None  # a record whose lease this one shares, without an identifier to say so
    name_key: str = ""  # of the name as written, so that an alias changes no space's key
    tenant_key: str = ""
    schedule: list[tuple[date | None, float]] = field(default_factory=list)  # the rent column's lines

    def where(self) -> str:
        return f"sheet {self.sheet!r}, row {self.row}" if self.sheet else f"row {self.row}"

    def is_future(self, as_of: date) -> bool:
        return not self.vacant and self.start is not None and self.start > as_of


def _names(table: Table, column: str, inherited: Sequence[str] = ()) -> list[str]:
    names = table.names(column)
    texts = set(names) - {""}
    if all(text.endswith(".0") and text[:-2].isdigit() for text in texts):
        names = [name[:-2] for name in names]  # whole numbers that were saved as floats
    elif column == "tenant" and len(texts) > 1 and all(map(_NUMBERING.match, texts)):
        names = [_NUMBERING.sub("", name) for name in names]
    if column == "tenant" and "first_name" in table:
        names = [" ".join(filter(None, pair)) for pair in zip(table.names("first_name"), names, strict=True)]
    if any(inherited):
        names = [name or above for name, above in zip(names, inherited, strict=True)]
    names = list(names)
    dittos = dittos_among(texts) if column in ("property", "sector") else ()
    for index in range(1, len(names)) if dittos else ():
        if names[index] in dittos:
            names[index] = names[index - 1]
    return names


def _properties(table: Table, lines: list[Line]) -> list[str]:
    """Each row's property. One that is named only on its first row is carried down."""
    names = _names(table, "property")
    rows = zip(names, table.names("unit"), lines, strict=True)
    heads = [(name, unit) for name, unit, line in rows if line.kind is Kind.RECORD]
    is_repeated = any(a[0] and a[0] == b[0] and (a != b or not a[1]) for a, b in pairwise(heads))
    if heads and heads[0][0] and not is_repeated:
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
    areas = list(money.areas)  # with those of the leases on the rows that continue them
    for index in (index for index, line in enumerate(lines) if line.kind is Kind.MORE and index):
        areas[index] = areas[index] or areas[index - 1]
    rents = money.rents(areas)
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
    records = list(starmap(Record, zip(*columns, strict=True)))
    _add_steps(table, fields, areas, money, records, as_of)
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
    table: Table, fields: Fields, areas: Amounts, money: Money, records: list[Record], as_of: date
) -> None:
    codes = table.text("step_charge")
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


def add_increments(table: Table, records: list[Record]) -> None:
    """An "Increase Amount" of 90 on a rent of 3,000 is added to it; one of 3,090 replaces it."""
    if "step_rent" not in table:
        return
    stepped = [record for record in records if record.steps and record.rent]
    are_small = all(amount < (r.rent or 0) / 2 for r in stepped for _, amount in r.steps)
    words = heading_words(table.header("step_rent"))
    if stepped and are_small and phrases("headers", "fields.step_rent.increments").is_in(words):
        table.warn("step_rent", "is small beside the rents, so each step was added to the rent before it")
        for record in stepped:
            days, amounts = zip(*record.steps, strict=True)
            record.steps = tuple(zip(days, list(accumulate(amounts, initial=record.rent))[1:], strict=True))
