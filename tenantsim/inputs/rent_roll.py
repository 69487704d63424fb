"""Read a rent roll, as a property system or a person saved it, into a portfolio."""

import gc
import warnings
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from datetime import date, datetime
from itertools import chain
from operator import attrgetter
from typing import TypeVar

from pydantic import ValidationError

from tenantsim.inputs.columns import share_style
from tenantsim.inputs.files import Source, read_document
from tenantsim.inputs.grid import examples
from tenantsim.inputs.roll.audit import audit
from tenantsim.inputs.roll.currency import currency_of
from tenantsim.inputs.roll.findings import Findings
from tenantsim.inputs.roll.leases import group_leases
from tenantsim.inputs.roll.records import Record
from tenantsim.inputs.roll.sheet import Sheet
from tenantsim.inputs.roll.sheet_choice import name_properties, roll_sheets
from tenantsim.inputs.roll.spaces import SpaceBuilder
from tenantsim.inputs.roll.succession import arrange
from tenantsim.inputs.roll.tenants import gather_tenants, identify_tenants
from tenantsim.inputs.roll.valuation_date import cover_lines
from tenantsim.inputs.table import Table
from tenantsim.inputs.words import says, usual_spellings
from tenantsim.model.errors import InputError, TenantsimWarning
from tenantsim.model.portfolio import Portfolio, Reading
from tenantsim.model.settings import PortfolioSettings

Item = TypeVar("Item")
Result = TypeVar("Result")


def read_rent_roll(
    source: Source,
    *,
    as_of: date | str | None = None,
    sheet: str | None = None,
    date_order: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    rent_period: str | None = None,
    tenant: str | None = None,
    columns: Mapping[str, str] | None = None,
    aliases: Mapping[str, str] | None = None,
    classes: Sequence[str] | None = None,
) -> Portfolio:
    """Read a rent roll from a file (text, a workbook or Parquet) or a DataFrame.

    Most files need no options. Each assumption is emitted as a `TenantsimWarning` and kept in
    `Portfolio.warnings`; a file that cannot be read raises one `InputError` with all its faults.

    Args:
        as_of: the valuation date. By default the date that the file states, else today.
        sheet: the sheet of a workbook.
        date_order: "dmy" or "mdy", for dates such as 01/02/2030.
        decimal: "." or ",", for numbers such as 1.250.
        encoding: of a text file, such as "cp1250".
        rent_period: "month", "quarter" or "year", for a rent whose header does not say.
        tenant: one tenant for every lease.
        columns: own names → the file's headers, such as {"annual_rent": "Next Rent"}; "" ignores a field.
        aliases: spellings → the tenant that each stands for.
        classes: the rating classes of your own transition matrix, which are then read as they are.
    """
    given = {
        "as_of": as_of.date() if isinstance(as_of, datetime) else as_of,
        "sheet": sheet,
        "date_order": date_order,
        "decimal": decimal,
        "encoding": encoding,
        "rent_period": rent_period,
        "tenant": tenant,
        "columns": columns or {},
        "aliases": aliases or {},
    }
    try:
        settings = PortfolioSettings.model_validate(given)
    except ValidationError as error:
        faults = (f"{f['loc'][0]}={f['input']!r}: {f['msg']}." for f in error.errors())
        raise InputError(*faults) from None
    portfolio = read_portfolio(source, settings, classes)
    for warning in portfolio.warnings:
        warnings.warn(warning, TenantsimWarning, stacklevel=2)
    return portfolio


@contextmanager
def _without_cycle_collection() -> Iterator[None]:
    """Python would search the growing heap for cycles again and again, and the rows have none."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled and not gc.get_freeze_count():
            gc.freeze()  # with `unfreeze`, this ages the new objects, which the next search then passes over
            gc.unfreeze()
        if was_enabled:
            gc.enable()


@_without_cycle_collection()
def read_portfolio(
    source: Source, settings: PortfolioSettings, classes: Sequence[str] | None = None
) -> Portfolio:
    """As `read_rent_roll`, with the warnings only kept."""
    document = read_document(source, encoding=settings.encoding)
    chosen = roll_sheets(document, settings.sheet, settings.columns)
    sheets = _each(chosen, lambda pair: Sheet(document, *pair, settings, is_alone=len(chosen) == 1))
    tables = {sheet.name: sheet.table for sheet in sheets}
    share_style(list(tables.values()))
    notes: list[str] = []
    covers = cover_lines(document, [grid for grid, _ in chosen])
    stated = _each(sheets, lambda sheet: sheet.lay_out(covers))
    as_of, as_of_source = _valuation_date(document.name, stated, settings.as_of, notes)

    findings = Findings()
    records = list(chain(*_each(sheets, lambda sheet: sheet.read(as_of, classes, findings))))
    _check_records(sheets[0].table, records)
    name_properties(records, tables)
    _unify_properties(records, findings)
    if not (all(sheet.has_tenants for sheet in sheets) or settings.tenant):
        notes.append(
            "The file has no tenant column, so its leases were taken as separate tenants, which hides any "
            "concentration; portfolio.tenant names one tenant for all, and portfolio.columns a column."
        )
    aliased = identify_tenants(records, settings, findings, notes)
    lettings = group_leases(records, as_of, findings)
    builder = SpaceBuilder(tables, arrange(lettings, as_of, findings, tables), as_of, findings)
    spaces = builder.spaces()
    _each(tables.values(), Table.raise_problems)

    lettings = [letting for letting in lettings if letting in builder.sizes or letting.first.vacant]
    held = [record for letting in lettings for record in letting.records]
    tenants, near = gather_tenants(held, aliased, notes)
    has_ends = any(record.end for record in held if not record.vacant) or any(
        says(text, "open_ended") or "9999" in text
        for table in tables.values()
        for text in set(table.text("end"))
    )
    notes += audit(lettings, as_of, has_ends, findings)
    currency = currency_of([(sheet.table, sheet.money.currencies) for sheet in sheets], notes)
    names = {own: header for sheet in sheets for own, header in sheet.columns().items()}
    skipped = tuple(chain(*(sheet.skipped() for sheet in sheets)))
    only_sheet = None if sheets[0].name else sheets[0].table.sheet
    reading = Reading(
        document.name, only_sheet, document.sha256, names, skipped, near, has_ends, as_of_source
    )
    said = (*_sheet_warnings(sheets), *notes, *findings.sentences())
    return Portfolio(as_of, spaces, tenants, currency, said, reading)


def _each(items: Iterable[Item], step: Callable[[Item], Result]) -> list[Result]:
    """`step` of each, or one error with the faults of all."""
    results = []
    problems: list[str] = []
    for item in items:
        try:
            results.append(step(item))
        except InputError as error:
            problems += error.problems
    if problems:
        raise InputError(*problems)
    return results


def _sheet_warnings(sheets: list[Sheet]) -> list[str]:
    """Each under its sheet's name, unless it holds for all."""
    counts = Counter(chain(*(set(sheet.table.warnings) for sheet in sheets)))
    named = (
        warning if counts[warning] == len(sheets) else f"Sheet {sheet.name!r}: {warning}"
        for sheet in sheets
        for warning in sheet.table.warnings
    )
    return list(dict.fromkeys(named))


def _valuation_date(
    file: str, days: list[date | None], given: date | None, notes: list[str]
) -> tuple[date, str]:
    """From the date that each sheet states."""
    stated = sorted({day for day in days if day})
    if len(stated) > 1 and not given:
        raise InputError(
            f"{file}: its sheets state several valuation dates ({examples(map(str, stated))}). "
            "Choose one with --as-of, or portfolio.as_of."
        )
    if others := [str(day) for day in stated if given and abs((given - day).days) > 1]:
        notes.append(f"The file is dated {examples(others)}, and its rents were taken as those of {given}.")
    as_of = given or (stated[0] if stated else date.today())
    if not 1900 < as_of.year < 2500:
        raise InputError(f"The valuation date, {as_of}, is not plausible. Give another with --as-of.")
    if not (given or stated):
        notes.append(f"The file states no valuation date, so today, {as_of}, was used; --as-of sets it.")
    return as_of, "given" if given else "file" if stated else "today"


def _check_records(table: Table, records: list[Record]) -> None:
    if not records:
        raise InputError(f"{table.place}: there are no leases or units under the header. Add a row for each.")
    if not any(record.rent or record.market_rent or record.steps for record in records):
        raise InputError(
            f"{table.place}: column {table.header('rent')!r} holds no rents. Fill it in, or choose another "
            'with portfolio.columns = { annual_rent = "ITS HEADER" }.'
        )


def _unify_properties(records: list[Record], findings: Findings) -> None:
    """Spell each property and sector one way, whatever its case."""
    nowhere = [record for record in records if not record.property]
    for record in nowhere if len(nowhere) < len(records) else ():
        findings.add("no_property", record)
    for field in ("property", "sector"):
        usual = usual_spellings(map(attrgetter(field), records))
        for record in records if usual else ():
            setattr(record, field, usual.get(getattr(record, field), getattr(record, field)))
