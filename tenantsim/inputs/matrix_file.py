"""A user's one-year transition matrix: a row for each class, a column for each class and for default."""

import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from tenantsim.inputs.grid import Cell, as_text
from tenantsim.inputs.headers import is_value
from tenantsim.inputs.numbers import Unreadable
from tenantsim.inputs.rating_labels import parse_rating
from tenantsim.inputs.table import Table, read_document
from tenantsim.model.errors import InputError
from tenantsim.model.ratings import CLASSES, RatingScale

ROUNDING = 0.0101  # how far from 1 a row may sum

_DEFAULT, _WITHDRAWN, _TOTAL = "default", "withdrawn", "total"
_SYNONYMS = {
    **dict.fromkeys(("d", "def", "defaulted", "defaults"), _DEFAULT),
    **dict.fromkeys(("nr", "n.r.", "wr", "not rated"), _WITHDRAWN),
    **dict.fromkeys(("sum", "row total"), _TOTAL),
}


def read_matrix(path: Path) -> RatingScale:
    """Rows and columns are matched by label. Values may be per cent or fractions; a blank is 0."""
    table = _find_table(path)
    headers = set(map(_label, filter(None, table.headers)))
    labels = max(range(len(table.headers)), key=lambda c: len(headers & set(map(_label, table.cells(c)))))
    columns = _columns(table, labels)
    names = _class_rows(table, labels, columns)
    order = [*map(_label, names), _DEFAULT, *([_WITHDRAWN] if _WITHDRAWN in columns else [])]
    rows = _fractions(table, [columns[label] for label in order], names)[:, : len(names) + 1]
    if standard := _as_standard(names):
        ranks = [standard.index(name) for name in CLASSES]
        return RatingScale.from_rows(CLASSES, rows[ranks][:, [*ranks, -1]])
    scale = RatingScale.from_rows(names, rows)
    if scale.pd[0] > scale.pd[-1]:
        raise InputError(
            f"{table.place}: the first class, {names[0]}, defaults more often than the last, {names[-1]}. "
            "Put the rows in order from best to worst."
        )
    return scale


def _label(cell: Cell) -> str:
    text = re.sub(r"\s*\(?%\)?$", "", as_text(cell)).casefold()
    return _SYNONYMS.get(text, text)


def _find_table(path: Path) -> Table:
    document = read_document(path)
    tables = []
    for grid in document.sheets(None):
        labels = ([_label(cell) for cell in row if cell != ""] for row in grid.rows)
        headers = [index for index, row in enumerate(labels) if _DEFAULT in row and len(row) > 1]
        if headers and len(table := Table.from_grid(document, grid, headers[0])):
            tables.append(table)
    if not tables:
        raise InputError(
            f"{document.name}: no transition matrix was found. It needs a header that names each class "
            "and D for default, and under it a row for each class."
        )
    if len(tables) > 1:
        raise InputError(f"{document.name}: several sheets hold a matrix. Save the one to use on its own.")
    return tables[0]


def _columns(table: Table, labels: int) -> dict[str, int]:
    columns: dict[str, int] = {}
    for column, header in enumerate(table.headers):
        if column != labels and header and columns.setdefault(_label(header), column) != column:
            table.problems.append(f"{table.place}: two columns stand for {header!r}. Keep one.")
    return columns


def _class_rows(table: Table, labels: int, columns: dict[str, int]) -> list[str]:
    """The classes in row order. Notes, and the rows of default and withdrawal, are dropped."""
    names: dict[str, str] = {}
    others = {}
    for index, (name, row) in enumerate(zip(table.text(labels), table.rows, strict=True)):
        label = _label(name)
        is_note = label not in columns and not any(is_value(row[column]) for column in columns.values())
        if is_note or label in (_DEFAULT, _WITHDRAWN, _TOTAL):
            others[index] = "not a class"
        elif label in names:
            table.fail(index, None, f"{name!r} has a row already. Keep one.")
        elif label not in columns:
            table.fail(index, None, f"no column is headed {name!r}. Label each row with its column's class.")
        else:
            names[label] = name
    table.drop(others)
    table.problems += [
        f"{table.place}: column {table.headers[column]!r} has no row. Add its row, or delete the column."
        for label, column in columns.items()
        if label not in (*names, _DEFAULT, _WITHDRAWN, _TOTAL) and any(map(is_value, table.cells(column)))
    ]
    if not names or _DEFAULT not in columns:
        table.problems.append(f"{table.place}: start each row with its class, and head the last column D.")
    table.check_widths()
    table.raise_problems()
    return list(names.values())


def _fractions(table: Table, columns: Sequence[int], names: Sequence[str]) -> NDArray[np.float64]:
    cells = list(zip(*(table.readings(column, "rate") for column in columns), strict=True))
    values = np.array([[cell.with_point if cell else 0.0 for cell in row] for row in cells], dtype=float)
    for index, place in np.argwhere(values < 0).tolist():
        table.fail(index, columns[place], "a probability cannot be negative. Correct it.")
    table.raise_problems()
    if np.median(values.sum(axis=1)) > 10:
        values /= [[1 if cell and cell.percent else 100 for cell in row] for row in cells]
    for index, (name, row) in enumerate(zip(names, values, strict=True)):
        if abs(row.sum() - 1) > ROUNDING:
            cure = "Correct it" + (", or put the rest in a column NR" if row.sum() < 1 else "")
            table.fail(index, None, f"the row for {name} sums to {row.sum():.2%}, not 100%. {cure}.")
        elif not row[: len(names) + 1].any():
            table.fail(
                index, None, f"every {name} rating is withdrawn. Fill the row in, or delete the class."
            )
    table.raise_problems()
    return values


def _as_standard(names: Sequence[str]) -> list[str] | None:
    """AAA to CCC for each name, if the names are those seven in any agency's spelling."""
    try:
        classes = [parse_rating(re.sub(r"(?<=\w)-(?=\w)", "/", name)) or "" for name in names]
    except Unreadable:
        return None
    return classes if sorted(classes) == sorted(CLASSES) else None
