"""Default times or copula uniforms: a row for each tenant, or a row for each group and a column a tenant."""

import math
import re

import numpy as np

from tenantsim.inputs.grid import as_text, examples
from tenantsim.inputs.headers import Header, is_value
from tenantsim.inputs.history.common import (
    TOTALS,
    class_column,
    end_of_history,
    finish,
    meanings,
    open_table,
    words,
)
from tenantsim.inputs.numbers import Number, parse_number
from tenantsim.inputs.rows import Column
from tenantsim.inputs.table import Document, Table
from tenantsim.inputs.words import plain
from tenantsim.model.arrays import Floats
from tenantsim.model.errors import InputError
from tenantsim.model.history import DefaultTimes, Flags
from tenantsim.model.settings import PortfolioSettings

_OUTLASTED = re.compile(r"^[>≥]=? ?|(?<=\d) ?\+$")
_OWN_MARGIN = 30  # defaults that each column needs to be ranked on its own


def _unmarked(text: str) -> Number | None:
    return None if text.lower() in ("inf", "never") else parse_number(_OUTLASTED.sub("", text))


def _values(table: Table, column: Column, uniform: bool) -> tuple[Floats, Flags]:
    """The numbers, NaN where blank, and which of them are marked as survivors: "10+" or ">10"."""
    numbers = [None if n is None else n.with_point for n in table.readings(column, "rate", _unmarked)]
    values = np.array(table.bounded(column, numbers, 0, 1 if uniform else math.inf), dtype=float)
    for index in np.flatnonzero(np.isin(values, (0, 1)) & uniform):
        table.fail(int(index), column, "a uniform must lie strictly between 0 and 1. Give it more digits.")
    return values, np.array([bool(_OUTLASTED.search(as_text(cell))) for cell in table.cells(column)])


def _from_dates(table: Table, settings: PortfolioSettings) -> tuple[Floats, Flags]:
    starts, failures, ends = (
        table.dates("start", required=True),
        table.dates("default_date"),
        table.dates("end"),
    )
    table.raise_problems()
    last = end_of_history(table, settings.as_of, [*starts, *failures])
    stops = [min(failure or end or last, last) for failure, end in zip(failures, ends, strict=True)]
    days = np.array(
        [(stop - (start or stop)).days for start, stop in zip(starts, stops, strict=True)], dtype=float
    )
    for index in np.flatnonzero(days < 0):
        table.fail(
            int(index), "start", f"it is after the tenant's default or end, {stops[index]}. Correct it."
        )
    return days, np.array([failure != stop for failure, stop in zip(failures, stops, strict=True)])


def _long(table: Table, settings: PortfolioSettings) -> tuple[Floats, Flags]:
    if "uniform" not in table and "time" not in table:
        return _from_dates(table, settings)
    column = "uniform" if "uniform" in table else "time"
    values, survived = _values(table, column, column == "uniform")
    for flag, section, survival in (("defaulted", "fates", "no"), ("censored", "flags", "yes")):
        for index, word in enumerate(meanings(table, flag, section, "yes or no") if flag in table else ()):
            if word is None and flag == "defaulted":
                table.fail(index, flag, "a value is needed. Write yes or no.")
            elif (word or "no") != survival and math.isnan(values[index]):
                table.fail(index, column, "a tenant that defaulted needs a time. Fill it in.")
            survived[index] |= word == survival
    return values, survived


def _drop_furniture(table: Table) -> None:
    """A row with only a name is a group in which all survived, unless the name is a sentence."""
    reasons = {}
    for index, row in enumerate(table.rows):
        label, is_empty = (
            plain(as_text(row[0])),
            not any(re.search("[0-9]", as_text(cell)) for cell in row[1:]),
        )
        if table.is_header_row(row) or label in TOTALS or (is_empty and (not label or label.count(" ") > 2)):
            reasons[index] = "header, total or note"
    if rows := [f"row {table.row_numbers[index]}" for index in reasons]:
        table.warnings.append(f"Headers, totals or notes were left out of {table.file}: {examples(rows)}.")
    table.drop(reasons)


def _wide(document: Document, settings: PortfolioSettings) -> tuple[Table, list[int]] | None:
    """The table under the first full row, and its columns of tenants; None if it does not look like one."""
    grid = max(document.sheets(settings.sheet), key=lambda grid: len(grid.rows))
    filled = [sum(cell != "" for cell in row) for row in grid.rows[:50]]
    top = next((row for row, count in enumerate(filled) if count >= max(max(filled) - 1, 2)), None)
    if top is None:
        return None
    if any(re.fullmatch(r"[0-9]*[.,][0-9]*[1-9].*", as_text(cell)) for cell in grid.rows[top]):
        raise InputError(f"{document.place(grid)}: row {top + 1} holds numbers. Add a row of names above it.")
    table = Table(document, grid, Header.single(grid, top), decimal=settings.decimal)
    _drop_furniture(table)
    known = {plain(name): own for own, names in words("times").items() for name in (own, *names)}
    members = []
    for column, header in enumerate(table.headers):
        own, cells = known.get(plain(header)), [as_text(cell) for cell in table.cells(column)]
        counts_rows = cells in ([str(n + first) for n in range(len(cells))] for first in (0, 1))
        if own in ("group", "rating"):
            table.columns[own] = column
        elif own not in (None, "time", "uniform") or plain(header) in map(plain, words("ratings")["obligor"]):
            return None
        elif header and not counts_rows and any(is_value(_OUTLASTED.sub("", cell)) for cell in cells):
            members.append(column)
        elif header and column:
            table.warn(column, "holds no times, and was left out")
    table.check_widths()
    return (table, members) if len(members) > 1 and len(table) else None


def _settle_survivors(table: Table, time: Floats, survived: Flags) -> None:
    """Only the order of times matters, so "to the end" is the longest time in the file."""
    longest, blank = np.nanmax(time, initial=0.0), np.isnan(time)
    if unmarked := int(np.sum(blank & ~survived)):
        table.warnings.append(f"{unmarked:,} blank times were read as tenants that survived to the end.")
    elif not survived.any() and (capped := int(np.sum(time == longest))) >= max(3, time.size / 50):
        survived |= time == longest
        table.warnings.append(f"The {capped:,} times of {longest:g}, the longest, were read as survivors.")
    elif not survived.any():
        table.warnings.append(
            "Every tenant listed defaulted. If survivors were left out, θ is wrong: add them."
        )
    survived |= blank
    time[blank] = longest


def read_default_times(document: Document, settings: PortfolioSettings) -> DefaultTimes:
    wide = None
    try:
        table = open_table(document, words("times"), ["group", ("time", "uniform", "default_date")], settings)
        groups = [name.casefold() for name in table.text("group", required=True)]
        if len(set(groups)) == len(groups):
            wide = _wide(document, settings)
    except InputError:
        if settings.columns or not (wide := _wide(document, settings)):
            raise
    if wide:
        table, members = wide
        uniform = all(
            re.fullmatch(r"(u|uniform) ?[0-9]*|v", plain(table.headers[column])) for column in members
        )
        pairs = [_values(table, column, uniform) for column in members]
        time, survived = (np.concatenate(part) for part in zip(*pairs, strict=True))
        group = np.tile(np.arange(len(table)), len(members))
    else:
        uniform, members = "uniform" in table, [0]
        if "default_date" in table and not {"start", "time", "uniform"} & set(table.columns):
            raise InputError(
                f"{table.place}: default dates need the day each tenant was first watched. Add 'start'."
            )
        time, survived = _long(table, settings)
        group = np.unique(groups, return_inverse=True)[1]
    classes, by_row = class_column(table)
    rating, column = np.tile(by_row, len(members)), np.repeat(np.arange(len(members)), len(table))
    table.raise_problems()
    if not uniform:
        _settle_survivors(table, time, survived)
    elif missing := int(np.isnan(time).sum()):
        table.warnings.append(f"{missing:,} blank uniforms were left out.")
    margin, kept = rating * len(members) + column, ~np.isnan(time)
    if np.bincount(margin, ~survived).min() < _OWN_MARGIN:
        margin = rating
        if wide and not uniform:
            table.warnings.append(
                "The columns have few defaults each, so were taken to share one distribution."
            )
    return DefaultTimes(
        classes,
        rating[kept],
        group[kept],
        margin[kept],
        time[kept],
        ~survived[kept],
        uniform,
        **finish(table),
    )
