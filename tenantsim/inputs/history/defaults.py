"""Yearly counts of obligors and defaults: a row for each year and class, or two columns for each class."""

import re
from typing import NamedTuple

import numpy as np

from tenantsim.inputs.history.common import (
    TOTALS,
    class_column,
    finish,
    name_classes,
    open_table,
    words,
    years_or_dates,
)
from tenantsim.inputs.rows import Column
from tenantsim.inputs.table import Document, Table
from tenantsim.inputs.words import plain
from tenantsim.model.errors import InputError
from tenantsim.model.history import DefaultCounts
from tenantsim.model.ratings import CLASSES
from tenantsim.model.settings import PortfolioSettings

_MOST = 1e9


class _Entry(NamedTuple):
    row: int
    label: str
    obligors: float
    defaults: float


def _counts(table: Table, column: Column, required: bool) -> list[float | None]:
    values = table.numbers(column, minimum=0, maximum=_MOST, required=required, kind="amount")
    for index, value in enumerate(values):
        if value is not None and value % 1:
            table.fail(
                index, column, f"{value:g} is not a whole number. Give a count, not a rate or an amount."
            )
    return values


def _entries(table: Table, labels: list[str], obligors: Column, defaults: Column, wide: bool) -> list[_Entry]:
    """In the wide layout, two empty cells mean that the class had nobody that year."""
    sizes = _counts(table, obligors, not wide)
    if defaults == "default_rate":
        rates = table.shares(defaults, required=True)
        failures = [
            None if r is None else float(round(r * (n or 0))) for r, n in zip(rates, sizes, strict=True)
        ]
    else:
        failures = _counts(table, defaults, False)
    entries = []
    for index, (n, d) in enumerate(zip(sizes, failures, strict=True)):
        if (n and d is None) or (n is None and d):
            table.fail(index, defaults if n else obligors, "a count is needed. Write 0 if there were none.")
        elif n is not None and (d or 0) > n:
            table.fail(
                index, defaults, f"{d:g} defaults is more than the {n:g} obligors. Correct one of them."
            )
        elif n:
            entries.append(_Entry(index, labels[index], n, d or 0))
    return entries


def _class_columns(table: Table) -> dict[str, dict[str, int]]:
    """Class → measure → column, from headers such as "BB obligors" and "Defaults (BB)"."""
    found: dict[str, dict[str, int]] = {}
    for measure in ("obligors", "defaults"):
        names = "|".join(sorted((measure, *words("defaults")[measure]), key=len, reverse=True))
        pattern = re.compile(rf"(.+?)[ _.:]+(?:{names})|(?:{names})[ _.:(]+(.+?)\)?|(.+?){measure}", re.I)
        for column, heading in enumerate(table.header_block.headings):
            match = pattern.fullmatch(heading.in_group().text)
            if match and plain(label := match[1] or match[2] or match[3]) not in TOTALS:
                if measure in found.setdefault(label, {}):
                    raise InputError(f"{table.place}: two columns hold the {measure} of {label}. Remove one.")
                found[label][measure] = column
    return found


def _wide(table: Table) -> list[_Entry]:
    """Empty unless the table has this layout."""
    columns = _class_columns(table)
    whole = [label for label, pair in columns.items() if len(pair) == 2]
    if "rating" in table or len(whole) < (2 if "obligors" in table else 1):
        return []
    if halves := [label for label in columns if label not in whole and len(label) <= 4 and label != "rate"]:
        raise InputError(
            f"{table.place}: {halves[0]} needs a column of obligors and one of defaults. Add it."
        )
    table.columns = {"year": table.columns["year"]}
    entries = []
    for label in whole:
        pair = columns[label]
        entries += _entries(table, [label] * len(table), pair["obligors"], pair["defaults"], wide=True)
    return entries


def read_default_counts(document: Document, settings: PortfolioSettings) -> DefaultCounts:
    class_words = {"classes": [" ".join(CLASSES)]}  # so that a row of class names can be part of the header
    table = open_table(document, words("defaults") | class_words, ["year"], settings)
    if entries := _wide(table):
        classes, indices = name_classes(table, [entry.label for entry in entries])
    else:
        table.raise_problems()
        table = open_table(
            document, words("defaults"), ["year", "obligors", ("defaults", "default_rate")], settings
        )
        totals = [index for index, label in enumerate(table.text("rating")) if plain(label) in TOTALS]
        if 0 < len(totals) < len(table):
            table.drop(dict.fromkeys(totals, "total"))
            table.warnings.append(f"{len(totals)} rows that total the classes were left out.")
        classes, by_row = class_column(table)
        measure = "defaults" if "defaults" in table else "default_rate"
        entries = _entries(table, table.text("rating"), "obligors", measure, wide=False)
        indices = [by_row[entry.row] for entry in entries]

    cells = table.cells("year")
    numbered = all(re.fullmatch(r"[0-9]{1,3}(\.0)?", str(cell)) for cell in cells)  # year 1, 2, 3
    years = (
        [int(float(str(c))) for c in cells]
        if numbered
        else [d.year if d else 0 for d in years_or_dates(table, "year")]
    )
    table.raise_problems()
    place = {year: index for index, year in enumerate(sorted({years[entry.row] for entry in entries}))}
    counts = np.zeros((2, len(place), len(classes)))
    rows: dict[tuple[int, str], int] = {}
    for entry, rating in zip(entries, indices, strict=True):
        key = years[entry.row], entry.label.casefold()
        if key in rows:
            again = f"{key[0]} {entry.label}".strip()
            table.fail(
                entry.row, "year", f"{again} is also in row {rows[key]}. Give one count a year and class."
            )
        rows[key] = table.row_numbers[entry.row]
        counts[:, place[key[0]], rating] += entry.obligors, entry.defaults
    used = counts[0].any(axis=0)
    names = tuple(name for name, kept in zip(classes, used, strict=True) if kept)
    return DefaultCounts(
        tuple(map(str, place)), names, counts[0][:, used], counts[1][:, used], **finish(table)
    )
