"""Rents and costs as amounts a year: which column, for what period, per what area, in what currency."""

import re
from collections import Counter
from statistics import median

from tenantsim.inputs.grid import Cell, as_text, examples, quoted
from tenantsim.inputs.numbers import (
    Number,
    Unreadable,
    currency_in,
    measure_in,
    parse_number,
)
from tenantsim.inputs.roll.fields import Fields
from tenantsim.inputs.roll.magnitudes import stated_scale
from tenantsim.inputs.roll.meanings import RENT_NAMES, Match
from tenantsim.inputs.roll.rent_choice import PER_YEAR, area_basis, period_of
from tenantsim.inputs.roll.row_words import charge_kind, is_vacant
from tenantsim.inputs.table import Table
from tenantsim.inputs.words import phrases, plain, says

_LETTERS = {"A": "year", "Y": "year", "Q": "quarter", "M": "month"}
_SQUARE_METRES = {"m": 1.0, "ft": 0.09290304}
Amounts = list[float | None]


def parse_amount(text: str) -> Number | None:
    try:
        return parse_number(text)
    except Unreadable:
        if is_vacant(text) or says(text, "no"):
            return None
        if says(text, "unknown"):
            return Number(None, None)
        if (remark := re.fullmatch(r"(.*\d) ?\(([^()]*)\)", text[:80])) and says(remark[2], "zero"):
            number = parse_number(remark[1])  # "£1 (peppercorn)", unlike "£9,000 (rent free)"
            if number and (number.with_point or number.with_comma or 0) <= 1:
                return number
        raise


class Money:
    """Reads the columns of amounts."""

    def __init__(
        self, table: Table, fields: Fields, rent_period: str | None, notes: list[str], totals: list[str]
    ) -> None:
        """`totals` are the labels of the rows that add up the rent column."""
        self._totals = totals
        self.table, self.fields = table, fields
        self.currencies: Counter[str] = Counter()
        self._scale = next(filter(None, map(stated_scale, (*table.titles, *notes))), 1)
        self._read: dict[int, list[Number | None]] = {}
        self.areas = [area if area and area > 0 else None for area in self.plain("area")]
        self.area_unit = measure_in(fields["area"][0].words, "area") if fields["area"] else None
        self.rent = fields["rent"][0]
        self.row_periods: list[str | None] = [None] * len(table)
        self.row_bases = (
            [measure_in(plain(text), "per_area") for text in table.text("frequency")]
            if "frequency" in table
            else [None] * len(table)
        )
        self.period = self._rent_period(rent_period)

    def _numbers(self, match: Match) -> list[Number | None]:
        if match.column not in self._read:
            is_rate = match.field != "area" and area_basis(match)
            parse = self._parse_deposit if match.field == "deposit" else parse_amount
            numbers = self.table.readings(match.column, "rate" if is_rate else "amount", parse)
            for index in [index for index, number in enumerate(numbers) if number and number.percent]:
                self.table.fail(index, match.column, "a percentage is not an amount. Write the amount.")
            self._read[match.column] = numbers
            self.currencies.update([number.currency for number in numbers if number and number.currency])
            if sign := currency_in(self.table.header(match.column)):
                self.currencies[sign] += 1
        return self._read[match.column]

    def _parse_deposit(self, text: str) -> Number | None:
        count = re.fullmatch(r"(\d\d?(?:[.,]\d)?) ?(\D+)", text)
        if count and says(count[2], "months_of_rent"):
            return parse_number(f"{count[1]} months")
        try:
            return parse_amount(text)
        except Unreadable:
            if not text[0].isalpha() or any(map(str.isdigit, text)):
                raise
            self.table.warn("deposit", "has words in place of some amounts, which were taken as no deposit")
            return None

    def _values(self, match: Match) -> Amounts:
        scale = int(measure_in(match.words, "scale") or 1)
        is_amount = match.field != "area" and not area_basis(match) and "months" not in match.words
        if scale == 1 < self._scale and is_amount:
            scale = self._scale
            self.table.warn(match.column, f"was multiplied by {scale:,}, as a title or a note says")
        return [
            n.with_point * scale if n and n.with_point is not None else None for n in self._numbers(match)
        ]

    def plain(self, field: str) -> Amounts:
        """A column's amounts as they stand."""
        return self._values(self.fields[field][0]) if self.fields[field] else [None] * len(self.table)

    def yearly(self, match: Match, period: str, areas: Amounts | None = None) -> Amounts:
        """A column's amounts a year. A period or an area in a cell overrides the column's."""
        basis, areas = area_basis(match), areas or self.areas
        periods = self.row_periods if match is self.rent else [None] * len(areas)
        bases = self.row_bases if match is self.rent else periods
        amounts = self._values(match)
        for index, number in enumerate(self._numbers(match)):
            if number is None or not (amount := amounts[index]):
                continue
            own_period, own_basis = periods[index] or period, bases[index] or basis
            if number.measure:
                own_period = measure_in(number.measure, "period") or own_period
                own_basis = measure_in(number.measure, "per_area") or own_basis
            if own_basis and not areas[index]:
                amounts[index] = None
                if match is self.rent and len(self.fields["rent"]) == 1:
                    self.table.fail(index, match.column, "a rent per area needs an area. Fill in the area.")
                continue
            if own_basis:
                amount *= (areas[index] or 0) * self._conversion(own_basis)
            amounts[index] = round(amount * PER_YEAR[own_period], 8)
        return amounts

    def _conversion(self, basis: str) -> float:
        known = self.area_unit and basis in _SQUARE_METRES
        return _SQUARE_METRES[self.area_unit or ""] / _SQUARE_METRES[basis] if known else 1.0

    def _rent_period(self, setting: str | None) -> str:
        table, stated = self.table, period_of(self.rent)
        if setting:
            if stated not in (None, setting):
                table.warn(
                    "rent", f"was read as an amount a {setting}, as rent_period says, against its header"
                )
            return setting
        if stated:
            return stated
        if "frequency" in table:
            found = table.parsed("frequency", lambda cell: _frequency(as_text(cell)))
            self._check_frequency(found)
            self.row_periods = [found.get(cell) for cell in table.cells("frequency")]
        numbers = zip(self._numbers(self.rent), self.row_periods, strict=True)
        period, reason = self._likely_period()
        if any(n and n.with_point and not (own or measure_in(n.measure, "period")) for n, own in numbers):
            table.warn(
                "rent",
                f"names no period and was taken as the rent for a {period}{reason}; "
                "portfolio.rent_period settles it",
            )
        elif any(self.row_periods):
            table.warn(
                "rent",
                f"was read as the amount for each period in {table.header('frequency')!r}; "
                "portfolio.rent_period overrides that",
            )
        return period

    def _check_frequency(self, periods: dict[Cell, str | None]) -> None:
        match = self.fields["frequency"][0]
        words = plain(" ".join([match.words, *map(as_text, periods)]))
        is_instalment = match.rank and phrases("headers", "fields.frequency.instalments").is_in(words)
        is_clear = phrases("headers", "fields.frequency.per_instalment").is_in(self.rent.words)
        if is_instalment and not is_clear and set(periods.values()) - {"year", None}:
            self.table.problems.append(
                f"{self.table.place}: {self.table.header('rent')!r} could be a year's or an instalment. "
                "Set portfolio.rent_period, or for instalments portfolio.columns = "
                f'{{ frequency = "{self.table.header("frequency")}" }}.'
            )

    def _likely_period(self) -> tuple[str, str]:
        for other in (*self.fields["rent"][1:], *self.fields["market_rent"]):
            stated = period_of(other)
            if stated and (
                period := _period_between(self.yearly(self.rent, "year"), self.yearly(other, stated))
            ):
                return period, f", which fits {self.table.header(other.column)!r}"
        for label in map(plain, self._totals):
            if stated := measure_in(label, "period"):
                return stated, ", as the label of its total says"
        for title in map(plain, self.table.titles):
            is_about_rent = phrases("headers", "fields.rent.words").is_in(title.replace("rent roll", ""))
            is_about_paying = phrases("headers", "fields.frequency.instalments").is_in(title)
            if is_about_rent and not is_about_paying and (stated := measure_in(title, "period")):
                return stated, ", as the title suggests"
        if phrases("headers", "usually_monthly").is_in(plain(" ".join(self.table.headers))):
            return "month", ", as is usual in such lists"
        return "year", ""

    def rents(self, areas: Amounts) -> Amounts:
        """The contract rent a year, from the best column that each row fills."""
        rents = self.yearly(self.rent, self.period, areas)
        for other in self.fields["rent"][1:]:
            if area_basis(other) and not period_of(other):
                continue
            amounts = self.yearly(other, period_of(other) or self.period)
            pairs = list(zip(rents, amounts, strict=True))
            rows = [
                n
                for n, (a, b) in zip(self.table.row_numbers, pairs, strict=True)
                if a and b and abs(a - b) > 0.02 * abs(a) + 12
            ]
            if rows and not area_basis(other):
                where = examples(f"row {number}" for number in rows)
                self.table.warn(
                    "rent", f"was used where {self.table.header(other.column)!r} disagrees with it ({where})"
                )
            rents = [second if first is None else first for first, second in pairs]
        return rents

    def awaited(self) -> list[int]:
        """The rows whose rent is "to be confirmed"."""
        return [index for index, n in enumerate(self._numbers(self.rent)) if n and n.with_point is None]

    def market_rents(self, rents: Amounts) -> Amounts:
        """The market rent a year. One that names no period is for the period that fits the contract rent."""
        values: Amounts = [None] * len(rents)
        if not self.fields["market_rent"]:
            return values
        codes = self.table.text("charge")
        rents = [
            None if code and charge_kind(code) != "base" else r for r, code in zip(rents, codes, strict=True)
        ]
        for match in self.fields["market_rent"]:
            period = period_of(match)
            if period is None and self.table.header(match.column) != "market_rent":
                period = _period_between(self.yearly(match, "year"), rents)
                period = period or ("year" if "erv" in match.words or period_of(self.rent) else self.period)
                if period != "year" or (self.period != "year" and "erv" not in match.words):
                    self.table.warn(match.column, f"names no period and was taken as the rent for a {period}")
            amounts = self.table.bounded(match.column, self.yearly(match, period or "year"), 0, float("inf"))
            values = [first or second or None for first, second in zip(values, amounts, strict=True)]
        return values

    def holding_costs(self) -> Amounts:
        """Amounts a month."""
        for match in self.fields["holding_cost"]:
            costs = self.yearly(match, period_of(match) or "month")
            return [cost and round(cost / 12, 8) for cost in costs]
        return [None] * len(self.table)

    def deposits(self, rents: Amounts) -> Amounts:
        """Amounts, also where they are written as months of rent."""
        deposits = self.plain("deposit")
        for match in self.fields["deposit"]:
            for index, number in enumerate(self._numbers(match)):
                if number and "month" in match.words + number.measure:
                    deposits[index] = (deposits[index] or 0) * (rents[index] or 0) / 12
        return [deposit and abs(deposit) for deposit in deposits]  # ledgers show them as credits

    def own_name(self) -> str:
        """The name under which the rent column is reported."""
        names = {period: name for name, period in RENT_NAMES.items()}
        return "rent_per_area" if area_basis(self.rent) else names.get(self.period, "rent")


def _frequency(text: str) -> str | None:
    period = _LETTERS.get(text.upper()) or measure_in(plain(text), "period")
    if period is None and plain(text) and not (says(text, "blank") or measure_in(plain(text), "per_area")):
        raise Unreadable(f"is not a period. Write monthly, quarterly or annual in place of {quoted(text)}")
    return period


def _period_between(amounts: Amounts, yearly: Amounts) -> str | None:
    """The period for which `amounts` come close to the amounts a year beside them."""
    ratios = [b / a for a, b in zip(amounts, yearly, strict=True) if a and b]
    ratio = median(ratios) if ratios else 0
    return next((p for p in ("year", "quarter", "month") if 0.6 < ratio / PER_YEAR[p] < 1.67), None)
