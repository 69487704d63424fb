"""Columns that only their content identifies."""

from collections.abc import Collection

from tenantsim.inputs.grid import as_text, examples
from tenantsim.inputs.roll.fields import LOOSE, Fields, Match, is_plainly_date, sample_cells, spelled
from tenantsim.inputs.roll.row_words import charge_kind
from tenantsim.inputs.roll.terms import date_range
from tenantsim.inputs.table import Table
from tenantsim.inputs.words import phrases


def infer_fields(table: Table, fields: Fields, chosen: Collection[str]) -> None:
    """Find charge codes and step dates under any header, unless the user has `chosen` those fields."""
    if not {"start", "end"} & set(chosen):
        _find_date_ranges(table, fields)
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
            table.warn(field, f"was taken as {field}, by what it holds; portfolio.columns chooses another")

    take("charge", [column for column, cells in spare.items() if _are_charges(list(map(as_text, cells)))])
    if "step_rent" in table:
        take("step_date", [column for column in dates if abs(column - table.index("step_rent")) == 1])
        if "step_date" not in table and sample_cells(table, table.index("step_rent")):
            table.warn("step_rent", "was not used, since no column of step dates goes with it")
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


def _are_charges(texts: list[str]) -> bool:
    kinds = [charge_kind(text) if len(text) < 30 else "unknown" for text in texts]
    return {"base", "other"} <= set(kinds) and kinds.count("unknown") < len(kinds) / 3
