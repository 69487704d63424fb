"""Choose the rent among several rent-like columns."""

from tenantsim.inputs.grid import column_letter, examples
from tenantsim.inputs.numbers import measure_in
from tenantsim.inputs.roll.fields import LOOSE, Fields, Match
from tenantsim.inputs.table import Table
from tenantsim.inputs.words import phrases
from tenantsim.model.errors import InputError

PER_YEAR = {"year": 1, "half-year": 2, "quarter": 4, "month": 12, "week": 52}


def period_of(match: Match) -> str | None:
    return measure_in(match.words, "period") or ("year" if match.words in ("abr", "jnkm") else None)


def area_basis(match: Match) -> str | None:
    """The unit of area that a column is a rate of: "ft", "m" or "any". None for a whole amount."""
    return measure_in(match.words, "per_area") or measure_in(match.words, "area")


def _is_inclusive(match: Match) -> bool:
    return phrases("headers", "fields.rent.inclusive").is_in(match.words)


def order_rents(table: Table, fields: Fields, rent_period: str | None) -> None:
    """Put the best rent column first, and keep only those that can stand in for its empty cells."""

    def merit(match: Match) -> tuple[object, ...]:
        period, vague = period_of(match), match.tier == LOOSE or match.rank >= 200
        return (
            _is_inclusive(match),
            bool(area_basis(match)) and "area" not in table,
            match.tier == LOOSE,
            bool(area_basis(match)),
            vague or match.words.split()[-1:] in (["rate"], ["amount"]),
            bool(rent_period) and period not in (rent_period, None),
            period is None and not rent_period,
            PER_YEAR.get(period or "", 0),
            match.words == "rent",  # "Passing Rent" says more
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
