"""Rating histories: a row for each record, or a row for each obligor and a column for each date."""

from datetime import date
from typing import NamedTuple

import numpy as np

from tenantsim.inputs.grid import as_text
from tenantsim.inputs.headers import Header, is_value
from tenantsim.inputs.history.common import finish, name_classes, open_table, words, year_of, years_or_dates
from tenantsim.inputs.rows import Column
from tenantsim.inputs.table import Document, Grid, Table
from tenantsim.inputs.words import is_blank, plain, says
from tenantsim.model.errors import InputError
from tenantsim.model.history import DEFAULTED, WITHDRAWN, RatingRecords, Whole
from tenantsim.model.ratings import CLASSES
from tenantsim.model.settings import PortfolioSettings


class _Record(NamedTuple):
    obligor: str
    day: date | None
    label: str
    place: tuple[int, Column]


def _long(table: Table) -> list[_Record]:
    names, labels = table.text("obligor", required=True), table.text("rating", required=True)
    rows = enumerate(zip(names, years_or_dates(table, "date"), labels, strict=True))
    return [_Record(name.casefold(), day, label, (index, "rating")) for index, (name, day, label) in rows]


def _dated_columns(document: Document, grid: Grid, row: int, date_order: str | None) -> dict[int, date]:
    """The columns that `row` heads with a year or a date, if it heads two or more."""
    cells = {column: cell for column, cell in enumerate(grid.rows[row]) if year_of(cell) or is_value(cell)}
    if len(cells) < 2:
        return {}
    upright = Grid([["date"], *([cell] for cell in cells.values())], separator=grid.separator)
    table = Table(document, upright, Header.single(upright, 0), date_order=date_order)
    days = years_or_dates(table, 0)
    return {} if None in days else {column: day for column, day in zip(cells, days, strict=True) if day}


def _wide(document: Document, settings: PortfolioSettings) -> tuple[Table, list[_Record]] | None:
    for grid in document.sheets(settings.sheet):
        for row in range(min(len(grid.rows), 20)):
            days = _dated_columns(document, grid, row, settings.date_order)
            if len(set(days.values())) < max(len(days), 1):
                continue
            table = Table.from_grid(document, grid, row)
            table.drop(
                {i: "repeated header" for i, cells in enumerate(table.rows) if table.is_header_row(cells)}
            )
            table.check_widths()
            return table, [
                _Record(str(index), day, label, (index, column))
                for column, day in days.items()
                for index, label in enumerate(map(as_text, table.cells(column)))
                if not is_blank(label)
            ]
    return None


def _states(table: Table, records: list[_Record]) -> tuple[tuple[str, ...], Whole]:
    """On a scale that goes on to E, D is a grade and not a default."""
    labels = {record.label for record in records}
    exits = {label: WITHDRAWN for label in labels if says(label, "unrated") or is_blank(label)}
    exits |= {label: WITHDRAWN for label in labels if plain(label) in ("left", "exited", "departed")}
    exits |= {label: DEFAULTED for label in labels if says(label, "in_default")}
    if labels & {"E", "e"}:
        exits = {label: state for label, state in exits.items() if label not in ("D", "d")}
    rated = [record for record in records if record.label not in exits]
    if not rated:
        raise InputError(f"{table.place}: nobody has a rating. Add the ratings held before each default.")
    classes, indices = name_classes(table, [r.label for r in rated], [r.place for r in rated])
    states = exits | {record.label: index for record, index in zip(rated, indices, strict=True)}
    if DEFAULTED not in exits.values():
        table.warnings.append("Nobody defaults in this history. A default is written as D.")
    return classes, np.array([states[record.label] for record in records])


def _best_first(classes: tuple[str, ...], obligor: Whole, state: Whole) -> Whole:
    """The order of a private scale. Codes keep theirs, or its reverse; words go by who later defaulted."""
    rated, order = state >= 0, np.arange(len(classes))
    failed = np.isin(obligor, obligor[state == DEFAULTED])[rated]
    if set(classes) <= set(CLASSES) or not failed.any():
        return order
    if all(len(name) == 1 or any(map(str.isdigit, name)) for name in classes):
        return order if state[rated][failed].mean() >= state[rated].mean() else order[::-1]
    return np.argsort(np.bincount(state[rated], failed) / np.bincount(state[rated]), kind="stable")


def read_rating_records(document: Document, settings: PortfolioSettings) -> RatingRecords:
    try:
        table = open_table(document, words("ratings"), ["obligor", "date", "rating"], settings)
        records = _long(table)
    except InputError:
        if settings.columns or not (wide := _wide(document, settings)):
            raise
        table, records = wide
    table.raise_problems()
    classes, state = _states(table, records)
    obligor = np.unique([record.obligor for record in records], return_inverse=True)[1]
    day = np.array([(record.day or date.min).toordinal() for record in records])
    ranking = _best_first(classes, obligor, state)
    state = np.where(state >= 0, np.argsort(ranking)[np.maximum(state, 0)], state)
    order = np.lexsort((state == DEFAULTED, state < 0, day, obligor))  # on one day, an exit comes last
    obligor, day, state = obligor[order], day[order], state[order]
    same_day = (np.diff(obligor) == 0) & (np.diff(day) == 0)
    for index in np.flatnonzero(same_day & (np.diff(state) != 0) & (state[1:] >= 0)):
        other = table.row_numbers[records[order[index]].place[0]]
        row, column = records[int(order[index + 1])].place
        table.fail(row, column, f"row {other} gives another rating that day. Keep one.")
    end = settings.as_of.toordinal() if settings.as_of else int(day.max())
    kept = (day <= end) & np.append(True, ~same_day | (np.diff(state) != 0))
    if not np.any(state[kept] >= 0):
        raise InputError(
            f"{table.place}: every rating is dated after {settings.as_of}. Give a later --as-of."
        )
    names = tuple(classes[index] for index in ranking)
    return RatingRecords(names, obligor[kept], day[kept], state[kept], end, **finish(table))
