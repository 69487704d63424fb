"""Choose the rent among several rent-like columns."""

from tenantsim.inputs.grid import Cell, as_text, column_letter, examples
from tenantsim.inputs.numbers import Unreadable, measure_in, parse_number
from tenantsim.inputs.roll.fields import Fields
from tenantsim.inputs.roll.meanings import EXACT, LOOSE, Match
from tenantsim.inputs.table import Table
from tenantsim.inputs.words import phrases
from tenantsim.model.errors import InputError

PER_YEAR = {"year": 1, "half-year": 2, "quarter": 4, "month": 12, "fortnight": 26, "week": 52}


def period_of(match: Match) -> str | None:
    return measure_in(match.words, "period") or (
        "year" if {"abr", "jnkm"} & set(match.words.split()) else None
    )


def area_basis(match: Match) -> str | None:
    """The unit of area that a column is a rate of: "ft", "m" or "any". None for a whole amount."""
    return measure_in(match.words, "per_area") or measure_in(match.words, "area")


def _is_inclusive(match: Match) -> bool:
    return phrases("headers", "fields.rent.inclusive").is_in(match.words)


def order_rents(table: Table, fields: Fields, rent_period: str | None) -> None:
    """Put the best rent column first, and keep only those that can stand in for its empty cells."""
    has_free_periods = "rent_free_until" in table or "rent_start" in table
    fields["rent"] = _total_of_parts(table, fields["rent"]) or fields["rent"]

    def merit(match: Match) -> tuple[object, ...]:
        period, vague = period_of(match), match.tier == LOOSE or match.rank >= 200
        return (
            _is_inclusive(match),
            bool(area_basis(match)) and "area" not in table,
            match.tier == LOOSE,
            bool(area_basis(match)),
            (vague or match.words.endswith("amount")) + ("rate" in match.words.split()),
            bool(rent_period) and period not in (rent_period, None),
            period is None and not rent_period,
            PER_YEAR.get(period or "", 0),
            match.words == "rent",  # "Passing Rent" says more
            has_free_periods and not phrases("headers", "fields.rent.contracted").is_in(match.words),
            match.rank,
        )

    for field in ("rent", "market_rent"):
        found = sorted(fields[field], key=merit)
        fields[field] = found[:1] + [
            other
            for other in found[1:]
            if merit(other)[:3] == merit(found[0])[:3]
            and (period_of(other), area_basis(other)) != (period_of(found[0]), area_basis(found[0]))
            and (period_of(other) or area_basis(other))
            and not (area_basis(other) and "area" not in table)
        ]
        if found:
            table.columns[field] = found[0].column
        if found and field == "rent":
            rivals = [
                other for other in found[1:] if table.cells(other.column) != table.cells(found[0].column)
            ]
            _check_choice(table, found[0], [other for other in rivals if merit(other) == merit(found[0])])
            if close := [other for other in rivals if merit(other)[:8] == merit(found[0])[:8]]:
                others = examples(repr(table.header(other.column)) for other in close)
                table.warn("rent", f"was taken as the rent, not {others}; portfolio.columns chooses another")
    if not fields["rent"]:
        raise InputError(
            *table.problems,
            f"{table.place}: there is no rent column among {examples(filter(None, table.headers), 30)}. Name "
            'one annual_rent or monthly_rent, or set portfolio.columns = { annual_rent = "ITS HEADER" }.',
        )


def _total_of_parts(table: Table, rents: list[Match]) -> list[Match]:
    """The total, where the rent is also given in parts, such as for offices and for storage."""
    whole = [match for match in rents if not area_basis(match)]
    parts = [match for match in whole if not _is_inclusive(match)]
    if len(parts) < 2 or any(match.tier == EXACT for match in parts):
        return []

    def size(match: Match) -> float:
        return sum(map(rough_size, table.cells(match.column)[:200]))

    fitting = []
    for total in filter(_is_inclusive, whole):
        own = [size(part) for part in parts if period_of(part) in (None, period_of(total))]
        if len(own) > 1 and 0.999 * sum(own) <= size(total) <= 1.15 * sum(own):  # parking may come on top
            fitting.append(total)
    return sorted(fitting, key=size)[:1]


def rough_size(cell: Cell) -> float:
    """A cell's larger reading, before the file's style is known; 0 if it has none."""
    if isinstance(cell, float):
        return max(cell, 0.0)
    try:
        number = parse_number(as_text(cell))
    except Unreadable:
        return 0.0
    if number is None or measure_in(number.measure, "per_area"):
        return 0.0
    return max(number.with_point or 0.0, number.with_comma or 0.0, 0.0)


def _check_choice(table: Table, best: Match, tied: list[Match]) -> None:
    if tied:
        names = [f"column {column_letter(m.column)}, {table.header(m.column)!r}" for m in (best, *tied)]
        table.problems.append(
            f"{table.place}: several columns could be the rent ({examples(names, 6)}). Choose one, as in "
            f'portfolio.columns = {{ rent = "column {column_letter(best.column)}" }}.'
        )
    elif _is_inclusive(best):
        table.warn("rent", "was taken as the rent, though it may include service charges")
    elif best.tier == LOOSE:
        table.warn("rent", "was taken as the rent; portfolio.columns chooses another")
    if area_basis(best) and "area" not in table:
        table.problems.append(
            f"{table.place}: {table.header('rent')!r} is a rent per area, and there is no area column. "
            'Add one, or set portfolio.columns = { area = "ITS HEADER" }.'
        )
