"""Columns that hold two things, as "Lease expiry (break)" and "Rent p.a. (psf)" do in agents' schedules."""

import re
from dataclasses import replace

from tenantsim.inputs.dates import date_pattern
from tenantsim.inputs.grid import Cell, Grid
from tenantsim.inputs.headers import Header, Heading, is_value
from tenantsim.inputs.numbers import measure_in
from tenantsim.inputs.words import fold, phrases, plain

_PAIR = re.compile(r"([^()]*?) ?\(([^()]+)\)")


def split_bracketed(grid: Grid, header: Header) -> Header:
    """Take the brackets out of such a header and its cells. Breaks move to a new last column."""
    headings, body = list(header.headings), grid.rows[header.last + 1 :]
    for column, heading in enumerate(header.headings):
        if not (names := _PAIR.fullmatch(heading.text[:200])) or not names[1]:
            continue
        texts = {cell for row in body if isinstance(cell := row[column], str) and cell.endswith(")")}
        texts -= {heading.text, *heading.parts}
        pairs: dict[Cell, re.Match[str]] = {
            text: pair for text in texts if len(text) < 200 and (pair := _PAIR.fullmatch(text))
        }
        if _are_end_and_break(plain(names[1]), plain(names[2])):
            pairs = {text: pair for text, pair in pairs.items() if date_pattern().search(fold(pair[2]))}
            for row in grid.rows:
                row.append(pairs[row[column]][2] if row[column] in pairs else "")
            headings.append(Heading((names[2],)))
        elif measure_in(plain(names[2]), "per_area") or measure_in(plain(names[2]), "area"):
            pairs = {text: pair for text, pair in pairs.items() if _are_two_values(pair)}
            if not pairs:
                continue
        else:
            continue
        for row in body:
            row[column] = pairs[row[column]][1] if row[column] in pairs else row[column]
        headings[column] = replace(heading, parts=(names[1],))
    return replace(header, headings=tuple(headings))


def _are_end_and_break(first: str, second: str) -> bool:
    ends, breaks = (phrases("headers", f"fields.{field}.words") for field in ("end", "break"))
    return ends.is_in(first) and breaks.is_in(second) and not breaks.is_in(first)


def _are_two_values(pair: re.Match[str]) -> bool:
    """Unlike an amount with a footnote's mark."""
    return len(pair[2]) > 1 and is_value(pair[1]) and is_value(pair[2])
