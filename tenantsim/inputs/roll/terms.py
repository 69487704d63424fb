"""The columns of a lease's terms: its dates, its escalation and its own leasing assumptions."""

import calendar
import re
from datetime import date, timedelta

from pydantic import ValidationError

from tenantsim.inputs.columns import per_cent
from tenantsim.inputs.dates import Day, date_pattern, parse_date
from tenantsim.inputs.grid import Cell, as_text, examples, quoted
from tenantsim.inputs.numbers import FOOTNOTE, Number, Unreadable, measure_in, parse_number
from tenantsim.inputs.roll.fields import Fields, is_escalation_without_rate
from tenantsim.inputs.roll.meanings import LEASING_KEYS
from tenantsim.inputs.roll.row_words import is_vacant
from tenantsim.inputs.table import Table
from tenantsim.inputs.words import fold, phrases, plain, says
from tenantsim.model.settings import LeasingTerms

DAY = timedelta(days=1)
_PARTIES = ("nobody", "tenant", "landlord")  # who may use a break
_NEVER = 9999  # the year in which systems end a lease that has no end
_YEAR_AND_MONTH = re.compile(r"(19[5-9]\d|2[01]\d\d)(0[1-9]|1[0-2])?")
_YEARS_AHEAD = {"start": 15, "rent_start": 40}  # of two-digit years; other dates look 74 years ahead


def read_dates(table: Table, column: int | str, field: str, as_of: date) -> list[tuple[date, ...]]:
    """The dates in each cell, without those of a landlord's break. Only a break may have several."""
    latest_year = as_of.year + _YEARS_AHEAD.get(field, 74)
    month_end = field in ("end", "break", "rent_free_until", "as_of")

    def one(cell: Cell) -> list[Day]:
        day = parse_date(_with_month(cell, month_end), latest_year=latest_year, month_end=month_end)
        return [day] if day and (day.dmy or day.mdy or date.max).year < _NEVER else []

    def parse(cell: Cell) -> list[Day]:
        try:
            return one(cell)
        except Unreadable:
            text = fold(as_text(cell)[:400])
            if field == "break" and says(text, "rolling_break"):
                return one(as_of - DAY)
            if any(says(text, key) for key in ("unknown", "no", "current")) or is_vacant(text):
                return []
            if is_open_ended(text):
                return []
            if len(bare := FOOTNOTE.sub("", text)) < len(text):
                return parse(bare)
            if field in ("start", "end") and (span := date_range(text)):
                return one(span[field == "end"])
            if field == "break":
                text = re.sub(
                    r"\(.*?\)|(?<=[,;]) [^,;(]*$|(?<=\d) (?:w/|with|on|upon|subject to|mit|met) [^,;(]*$",
                    _unless_break_terms,
                    text,
                )
            spellings, remarks = date_pattern().findall(text), list(map(plain, date_pattern().split(text)))
            if not spellings or (len(spellings) > 1 and field != "break") or not _are_known(remarks):
                raise
            parties = remarks[:-1] if _party(remarks[0]) else remarks[1:]
            pairs = zip(spellings, parties, strict=True)
            return [day for spelling, party in pairs if _is_tenants(party) for day in one(spelling)]

    return table.date_lists(column, parse)


def is_open_ended(text: str) -> bool:
    """As "MTM" and "Expired - holding over" are."""
    words, known = plain(text), phrases("values", "open_ended")
    return known.is_in(words) and not known.removed_from(words)


def _with_month(cell: Cell, month_end: bool) -> Cell:
    """A year alone, or the digits YYYYMM, as a month and its year."""
    if digits := _YEAR_AND_MONTH.fullmatch(as_text(cell)):
        return f"{digits[1]}-{digits[2] or (12 if month_end else 1)}"
    return cell


def date_range(text: str) -> list[str]:
    """The first and last days in "1/5/2020 - 30/4/2030"; empty for any other text."""
    text = fold(text[:400])
    between = date_pattern().split(text)
    if len(between) == 3 and not plain(between[0] + between[2]):
        is_range = between[1].strip() in ("-", "–", "—") or says(between[1], "date_range")
        return date_pattern().findall(text) if is_range else []
    return []


def _unless_break_terms(remark: re.Match[str]) -> str:
    """Of "(landlord, 6 months' notice)", only the party matters."""
    words = plain(remark[0])
    if date_pattern().search(remark[0]) or not phrases("values", "break_terms").is_in(words):
        return remark[0]
    return " " + _party(re.sub(r"\d+ ?m\b|\b(?:to|payable to) \w+", "", words))


def _party(words: str) -> str:
    return next((who for who in _PARTIES if phrases("values", f"{who}_break").is_in(words)), "")


def _is_tenants(remark: str) -> bool:
    return _party(remark) in ("", "tenant")


def _are_known(remarks: list[str]) -> bool:
    words = " ".join(remarks)
    for key in ("open_ended", "beside_date", *(f"{who}_break" for who in _PARTIES)):
        words = phrases("values", key).removed_from(words)
    return not words


def read_date(table: Table, column: int | str, field: str, as_of: date) -> list[date | None]:
    if column not in table:
        return [None] * len(table)
    return [days[0] if days else None for days in read_dates(table, column, field, as_of)]


def read_breaks(table: Table, fields: Fields, as_of: date) -> list[tuple[date, ...]]:
    breaks: list[tuple[date, ...]] = [()] * len(table)
    for match in fields["break"]:
        breaks = [a + b for a, b in zip(breaks, read_dates(table, match.column, "break", as_of), strict=True)]
    for index, party in enumerate(table.text("break_by") if "break_by" in table else ()):
        if not _is_tenants(plain(party)):
            breaks[index] = ()
    return breaks


def ends_from_terms(table: Table, fields: Fields, starts: list[date | None]) -> list[date | None]:
    """End dates from the lengths of the leases, if the header or the cells say what the lengths are in."""
    words = fields["term"][0].words
    usual = _months_in(words) or {"year": 12, "month": 1}.get(measure_in(words, "period") or "", 0)
    units = [_months_in(plain(as_text(cell))) or usual for cell in table.cells("term")]
    if not any(units):
        del table.columns["term"]
        return [None] * len(table)
    lengths = table.readings("term", "number", _parse_term)
    months = [
        n.with_point * unit if n and n.with_point else None for n, unit in zip(lengths, units, strict=True)
    ]
    ends: list[date | None] = []
    for index, (start, term) in enumerate(zip(starts, table.bounded("term", months, 0, 12_000), strict=True)):
        if term == 0:
            table.fail(index, "term", "this could be months or years. Write which, as in '10 years'.")
        if start and term and start.year < 8000:
            year, month = divmod(12 * start.year + start.month - 1 + round(term), 12)
            ends.append(date(year, month + 1, min(start.day, calendar.monthrange(year, month + 1)[1])) - DAY)
        else:
            ends.append(None)
    table.warn("term", "gave the end dates, counted from each lease's start")
    return ends


def _months_in(words: str) -> int:
    """How many months there are in the unit that `words` name; 0 if they name none."""
    return (
        12
        if re.search("year|yr|jahr|jaar|jaren", words)
        else int(bool(re.search("month|monat|maand", words)))
    )


def _parse_term(text: str) -> Number | None:
    if says(text, "open_ended"):
        return None
    return parse_number(re.sub(r"(?i) (?:jahre|jaren|monate|maanden)$", "", text))


def read_escalations(table: Table) -> list[float | None]:
    """Yearly rates. Index-linked rents get none, and a column of 2.5 and 3 is in per cent."""
    if "escalation" not in table:
        return [None] * len(table)
    indexed = []

    def parse(text: str) -> Number | None:
        try:
            number = parse_number(re.sub(r"(?i)\bfixed\b", "", text))
        except Unreadable:
            if not is_escalation_without_rate(text):
                raise
            indexed.extend([] if says(text, "no") else [quoted(text)])
            return None
        if number and number.with_point != 0 and (number.currency or not _is_yearly(number.measure)):
            raise Unreadable("is not a yearly rate. Write one such as 3%, or give the rents as dated steps")
        return number

    numbers = table.readings("escalation", "rate", parse)
    rates = table.fractions("escalation", numbers)
    bare = [
        i for i, n in enumerate(numbers) if n and not n.percent and n.with_point and n.with_point == rates[i]
    ]
    sizes = [abs(rates[index] or 0) for index in bare]
    if sizes and min(sizes) >= 0.25 and 1 <= max(sizes) <= 25:
        table.warn("escalation", "was read in per cent, 3 being 3% a year")
        for index in bare:
            rates[index] = per_cent(rates[index])
    if indexed:
        table.warn("escalation", f"names no rate for some rents ({examples(indexed)}), which were kept flat")
    hint = ' Add the % sign, or ignore the column with portfolio.columns = { escalation = "" }.'
    return table.bounded("escalation", rates, -0.5, 0.5, hint=hint)


def _is_yearly(measure: str) -> bool:
    return not measure or phrases("values", "period.year").is_all_of(measure)


def read_leasing(table: Table) -> list[dict[str, float]]:
    """Each row's own [leasing] keys."""
    if not (keys := [key for key in LEASING_KEYS if key in table]):
        return [{}] * len(table)
    columns = [table.fractions(key, table.readings(key, "rate")) for key in keys]
    checked: dict[tuple[float | None, ...], tuple[dict[str, float], list[tuple[str, str]]]] = {}
    rows = []
    for index, values in enumerate(zip(*columns, strict=True)):
        if values not in checked:
            terms = {key: value for key, value in zip(keys, values, strict=True) if value is not None}
            checked[values] = terms, _faults(terms)
        terms, faults = checked[values]
        for key, fault in faults:
            table.fail(index, key, f"{terms[key]:g} is out of range. {fault}.")
        rows.append(terms)
    return rows


def _faults(terms: dict[str, float]) -> list[tuple[str, str]]:
    try:
        LeasingTerms.model_validate(terms)
    except ValidationError as error:
        return [(str(fault["loc"][0]), fault["msg"].replace("Input", "It")) for fault in error.errors()]
    if terms.get("void_mean_months", float("inf")) < terms.get("void_min_months", 0):
        return [("void_mean_months", "It should be at least void_min_months")]
    return []
