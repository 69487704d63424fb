"""Columns that only their content identifies."""

from collections.abc import Collection

from tenantsim.inputs.grid import Cell, as_text, examples
from tenantsim.inputs.headers import is_value
from tenantsim.inputs.roll.fields import NAME_FIELDS, Fields, is_plainly_date, sample_cells
from tenantsim.inputs.roll.meanings import LOOSE, Match, spelled
from tenantsim.inputs.roll.row_words import charge_kind, is_all, titled_property
from tenantsim.inputs.roll.terms import date_range
from tenantsim.inputs.table import Table
from tenantsim.inputs.tenant_names import has_legal_form
from tenantsim.inputs.words import phrases


def infer_fields(table: Table, fields: Fields, chosen: Collection[str]) -> None:
    """Find tenants, charge codes and step dates under any header, unless the user has `chosen` them."""
    if not {"start", "end"} & set(chosen):
        _find_date_ranges(table, fields)
    if not {"property", "unit"} & set(chosen):
        _find_units_of_one_property(table, fields)
    used = {match.column for matches in fields.values() for match in matches}
    spare = {
        column: cells
        for column in range(len(table.headers))
        if column not in used and (cells := sample_cells(table, column))
    }
    dates = [column for column, cells in spare.items() if 2 * sum(map(is_plainly_date, cells)) > len(cells)]

    def take(field: str, columns: list[int]) -> None:
        if columns and field not in table and field not in chosen:
            fields[field] = [Match(LOOSE, 0, columns[0], field, spelled(table.headers[columns[0]]))]
            table.columns[field] = columns[0]
            table.name_columns.update(columns[:1] if field in NAME_FIELDS else ())
            table.warn(field, f"was taken as {field}, by what it holds; portfolio.columns chooses another")

    take("tenant", [column for column, cells in spare.items() if _are_tenants(table.headers[column], cells)])
    take("charge", [column for column, cells in spare.items() if _are_charges(list(map(as_text, cells)))])
    if "step_rent" in table:
        take("step_date", [column for column in dates if abs(column - table.index("step_rent")) == 1])
        if "step_date" not in table and sample_cells(table, table.index("step_rent")):
            table.warn("step_rent", "was not used, since no column of step dates goes with it")
    if "step_date" not in table:
        take("rent_start", [column for column in dates if _dates_the_lines(table, fields, column)])
    unused = [repr(table.headers[column]) for column in dates if column not in table.columns.values()]
    if unused and "end" not in table and "end" not in chosen:
        table.warnings.append(
            f"No column was recognised as the leases' end; if one of these is ({examples(unused)}), "
            'set portfolio.columns = { end = "ITS HEADER" }.'
        )


def _find_date_ranges(table: Table, fields: Fields) -> None:
    """One column may hold both the start and the end, as "Lease dates" and "Laufzeit" often do."""
    own = {table.index(field) for field in ("start", "end") if field in table}
    for column in range(len(table.headers)) if len(own) < 2 else ():
        words = spelled(table.headers[column])
        if own <= {column} and (own or phrases("headers", "lease_dates").is_all_of(words)):
            cells = sample_cells(table, column)
            if 2 * sum(bool(date_range(as_text(cell))) for cell in cells) > len(cells):
                for field in ("start", "end"):
                    fields[field], table.columns[field] = [Match(LOOSE, 0, column, field, words)], column
                return


def _find_units_of_one_property(table: Table, fields: Fields) -> None:
    """Under the title "Liegenschaft: Seestrasse 21", an Objekt is a unit."""
    if "property" in table and "unit" not in table and titled_property(table.titles):
        match = fields["property"][0]
        if phrases("headers", "fields.unit.names").is_all_of(match.words):
            fields["unit"], fields["property"] = [match._replace(field="unit")], []
            table.columns["unit"] = table.columns.pop("property")


def _dates_the_lines(table: Table, fields: Fields, column: int) -> bool:
    """Whether a column of dates says from when each of a lease's several rents is due."""
    if not (fields["rent"] and is_all(table.headers[column], "step_from")):
        return False
    rows = zip(table.cells(column), *map(table.cells, ("rent", "unit", "tenant")), strict=True)
    return "charge" in table or any(day and rent and not (unit or name) for day, rent, unit, name in rows)


def _are_tenants(header: str, cells: list[Cell]) -> bool:
    """Whether a column holds many different companies, and its header names no other party."""
    names = set(map(as_text, cells))
    is_other = any(
        phrases("headers", key).is_in(spelled(header)) for key in ("fields.tenant.never", "other_parties")
    )
    if is_other or 2 * len(names) <= len(cells):
        return False
    if phrases("headers", "maybe_tenant").is_all_of(spelled(header)):
        return not any(map(is_value, names))
    companies = sum(map(has_legal_form, names))
    return companies > 1 and companies > len(names) / 3


def _are_charges(texts: list[str]) -> bool:
    kinds = [charge_kind(text) if len(text) < 30 else "unknown" for text in texts]
    return {"base", "other"} <= set(kinds) and kinds.count("unknown") < len(kinds) / 3
