"""What the history readers share: finding the table, naming classes, and reading words and years."""

import re
from collections.abc import Mapping, Sequence
from datetime import date
from typing import Any

from tenantsim.inputs.grid import Cell, as_text, examples, quoted
from tenantsim.inputs.numbers import Unreadable
from tenantsim.inputs.rating_labels import parse_rating
from tenantsim.inputs.rows import Column
from tenantsim.inputs.table import Document, Table, read_table
from tenantsim.inputs.words import fold, is_blank, plain, vocabulary
from tenantsim.model.errors import InputError, unknown
from tenantsim.model.history import ALL
from tenantsim.model.portfolio import Reading
from tenantsim.model.ratings import CLASSES
from tenantsim.model.settings import PortfolioSettings

MAX_CLASSES = 30
TOTALS = (
    "total",
    "totals",
    "all",
    "all ratings",
    "all rated",
    "grand total",
    "subtotal",
    "sum",
    "mean",
    "average",
)


def words(section: str) -> dict[str, list[str]]:
    """One table of vocabulary/history.toml."""
    return dict(vocabulary("history")[section])


def open_table(
    document: Document,
    names: Mapping[str, Sequence[str]],
    required: Sequence[str | tuple[str, ...]],
    settings: PortfolioSettings,
) -> Table:
    if strange := [own for own in settings.columns if own not in names]:
        raise InputError(*(f"portfolio.columns: {unknown('column', own, names)}" for own in strange))
    options = settings.model_dump(include={"sheet", "columns", "date_order", "decimal"})
    return read_table(document, names, [*required, *settings.columns], **options)


def finish(table: Table) -> dict[str, Any]:
    """Raise whatever is wrong; otherwise, the fields that every `History` has."""
    table.raise_problems()
    columns = {own: table.headers[index] for own, index in table.columns.items()}
    reading = Reading(table.file, table.sheet, table.sha256, columns, tuple(table.skipped))
    return {"reading": reading, "warnings": tuple(table.warnings)}


def meanings(table: Table, column: Column, section: str, hint: str) -> list[str | None]:
    """Each cell as the key of the list in `section` that holds it; None where it is blank."""
    lookup = {plain(word): key for key, listed in words(section).items() for word in (key, *listed)}

    def parse(cell: Cell) -> str | None:
        text = re.sub(r"^([01])[.,]0+$", r"\1", as_text(cell))
        if plain(text) not in lookup and not is_blank(text):
            raise Unreadable(f"is not understood. Write {hint}")
        return lookup.get(plain(text))

    found = table.parsed(column, parse)
    return [found.get(cell) for cell in table.cells(column)]


def year_of(cell: Cell) -> int | None:
    """The year that a cell names alone: 2019, FY2019, 2019/20."""
    match = re.fullmatch(
        r"(?:fy|cy|ye|year|y)? ?([12])[,. ']?([0-9]{3})(?:[.,]0+|/\d\d)?", as_text(cell).lower()
    )
    return int(match[1] + match[2]) if match else None


def years_or_dates(table: Table, column: Column) -> list[date | None]:
    """Dates, with a bare year as its last day."""
    cells = table.cells(column)
    years = {cell: year_of(cell) for cell in set(cells)}
    if 2 * sum(years[cell] is not None for cell in cells) <= len(cells):
        return table.dates(column, required=True, month_end=True)
    for index, cell in enumerate(cells):
        if years[cell] is None:
            table.fail(index, column, f"{quoted(cell)} is not a year. Write one such as 2019.")
    return [date(year, 12, 31) if (year := years[cell]) else None for cell in cells]


def _agency(label: str) -> str | None:
    try:
        return parse_rating(label)
    except Unreadable:
        return None


def _natural(label: str) -> list[tuple[int, str]]:
    return [(int(digits or 0), text) for digits, text in re.findall(r"([0-9]{1,9})|([^0-9]+)", label)]


def name_classes(
    table: Table, labels: Sequence[str], places: Sequence[tuple[int, Column]] = ()
) -> tuple[tuple[str, ...], list[int]]:
    """The classes, and each label's index among them. `places` are the labels' cells, for errors.

    Agency ratings become AAA to CCC, as they do in a rent roll. Any other scale keeps its own names.
    """
    agency = {label: _agency(label) for label in dict.fromkeys(labels)}
    strays = [index for index, label in enumerate(labels) if agency[label] is None]
    lettered = any(found and len(label) > 1 and label[0].isalpha() for label, found in agency.items())
    if places and lettered and 0 < 5 * len(strays) < len(labels):
        for index in strays:
            table.fail(*places[index], f"{labels[index]!r} is not a rating, as the others are. Correct it.")
        table.raise_problems()
    if strays:
        spelling = {fold(label): label for label in reversed(agency)}
        names = {label: spelling[fold(label)] for label in agency}
        classes = sorted(set(names.values()), key=_natural)
        table.warnings.append(
            f"The classes are not all agency ratings, so keep their names: {examples(classes)}."
        )
    else:
        names = {label: str(found) for label, found in agency.items()}
        classes = [name for name in CLASSES if name in names.values()]
        if renamed := [f"{label} as {name}" for label, name in names.items() if label.upper() != name]:
            table.warnings.append(f"Ratings were read as whole classes: {examples(renamed)}.")
    if len(classes) > MAX_CLASSES:
        raise InputError(
            f"{table.place}: it has {len(classes)} classes. Merge them into {MAX_CLASSES} or fewer."
        )
    return tuple(classes), [classes.index(names[label]) for label in labels]


def class_column(table: Table) -> tuple[tuple[str, ...], list[int]]:
    """As `name_classes`, for the rating column; without one, every row is in one class."""
    if "rating" not in table:
        return (ALL,), [0] * len(table)
    labels = table.text("rating", required=True)
    table.raise_problems()
    return name_classes(table, labels, [(index, "rating") for index in range(len(table))])


def end_of_history(table: Table, as_of: date | None, seen: Sequence[date | None]) -> date:
    """The day up to which events were watched: `as_of`, or else the last of the dates `seen`."""
    if as_of is None:
        as_of = max(filter(None, seen), default=date.min)
        table.warnings.append(
            f"The history was taken to end on {as_of}, its last event; --as-of sets the day."
        )
    return as_of
