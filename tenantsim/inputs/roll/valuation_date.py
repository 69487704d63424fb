"""The valuation date that a file states: in a title, a header, a column, a footer or on a cover sheet."""

import re
from collections.abc import Iterator
from datetime import date

from tenantsim.inputs.dates import date_pattern, parse_date
from tenantsim.inputs.grid import examples
from tenantsim.inputs.numbers import Unreadable
from tenantsim.inputs.rows import row_text
from tenantsim.inputs.table import Table
from tenantsim.inputs.words import fold, phrases, plain

_COVER_ROWS = 60


def stated_date(table: Table, notes: list[str], *, needed: bool) -> date | None:
    """The date, if the file states one. Unless it is `needed`, a doubtful date is passed over."""
    covers = [grid for grid in table.document.grids if grid is not table.grid and not grid.hidden]
    places = (
        (table.titles, True),
        ([f"as of {text}" for text in set(table.text("as_of")) if text], False),
        ([*table.headers, *notes], False),
        ([table.sheet or ""], True),
        ([row_text(row) for grid in covers if len(grid.rows) < _COVER_ROWS for row in grid.rows], False),
    )
    for lines, is_title in places:
        found = sorted({entry for line in lines for entry in _candidates(line, is_title)})
        days = {_settle(table, text, needed) for rank, text in found if rank == found[0][0]} - {None}
        if len(days) == 1:
            if found[0][0] >= 2 and needed:
                table.warnings.append(
                    f"The title's date, {found[0][1]}, was taken as the valuation date; --as-of sets it."
                )
            return days.pop()
        if days and needed:
            table.problems.append(
                f"{table.place}: it states several valuation dates ({examples(sorted(map(str, days)))}). "
                "Choose one with --as-of, or portfolio.as_of."
            )
        if days:
            break
    return None


def _candidates(line: str, is_title: bool) -> Iterator[tuple[int, str]]:
    """(rank, spelling) of each date: 0 if it is called the valuation date, more if only in a title."""
    text, position = re.sub(r"(?<=\d)t(?=\d\d:)", " ", fold(line[:500])), 0
    for found in re.finditer(rf"{date_pattern().pattern}|(?<!\d)[345]\d{{4}}(?!\d)", text):
        lead, position = plain(text[position : found.start()]), found.end()
        if phrases("rows", "other_date").is_in(" ".join(lead.split()[-3:])):
            continue
        called = re.search(rf"{phrases('rows', 'valuation').pattern.pattern}( dat\w+| the| \w+day)?$", lead)
        if called and (is_title or not found[0].isdigit()):
            yield 0, found[0]
        elif is_title and not found[0].isdigit():
            is_stamp = lead.split()[-1:] in (["date"], ["datum"])  # often the day of printing
            yield (1 if phrases("rows", "roll_title").is_in(lead) else 2 + is_stamp), found[0]


def _settle(table: Table, spelling: str, needed: bool) -> date | None:
    try:
        day = parse_date(spelling, latest_year=date.today().year + 20, month_end=True)
    except Unreadable:
        if needed:
            table.problems.append(
                f"{table.place}: its valuation date, {spelling!r}, is not a date. Give one with --as-of."
            )
        return None
    if day is None or day.order or day.dmy == day.mdy:
        if day and day.whole_month and needed:
            table.warnings.append(
                f"The file names only a month, {spelling}, so its last day is the valuation date."
            )
        return day and (day.dmy or day.mdy)
    order = (
        table.settle_date_order(table.place, spelling)
        if needed
        else table.date_order or table.style.date_order
    )
    return getattr(day, order) if order else None
