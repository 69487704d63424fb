"""Read a rent roll, as a property system or a person saved it, into a portfolio."""

import gc
import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from datetime import date, datetime
from functools import partial
from operator import attrgetter

from pydantic import ValidationError

from tenantsim.inputs.files import Source, read_document
from tenantsim.inputs.roll.amounts import Money
from tenantsim.inputs.roll.audit import audit
from tenantsim.inputs.roll.brackets import split_bracketed
from tenantsim.inputs.roll.closing import mark_closing_summary
from tenantsim.inputs.roll.currency import currency_of
from tenantsim.inputs.roll.fields import Fields, assign_fields
from tenantsim.inputs.roll.findings import Findings
from tenantsim.inputs.roll.folding import Folder
from tenantsim.inputs.roll.layout import Classifier
from tenantsim.inputs.roll.leases import group_leases
from tenantsim.inputs.roll.lines import Kind, Line
from tenantsim.inputs.roll.magnitudes import find_rates_per_area
from tenantsim.inputs.roll.meanings import header_score, known_words
from tenantsim.inputs.roll.records import Record, typed_rows
from tenantsim.inputs.roll.rent_choice import PER_YEAR, area_basis, order_rents
from tenantsim.inputs.roll.row_words import is_in
from tenantsim.inputs.roll.sections import apply_sections, carry_tenants, fill_merged
from tenantsim.inputs.roll.spaces import SpaceBuilder
from tenantsim.inputs.roll.step_tables import StepTables
from tenantsim.inputs.roll.succession import arrange
from tenantsim.inputs.roll.tenants import gather_tenants, identify_tenants
from tenantsim.inputs.roll.totals import reconcile, settle_totals
from tenantsim.inputs.roll.unnamed_columns import infer_fields
from tenantsim.inputs.roll.valuation_date import stated_date
from tenantsim.inputs.rows import row_text
from tenantsim.inputs.table import Table, choose_sheet
from tenantsim.inputs.words import says, usual_spellings
from tenantsim.model.errors import InputError, TenantsimWarning
from tenantsim.model.portfolio import Portfolio, Reading
from tenantsim.model.settings import PortfolioSettings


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
        if was_enabled:
            gc.enable()


@_without_cycle_collection()
def read_portfolio(
    source: Source, settings: PortfolioSettings, classes: Sequence[str] | None = None
) -> Portfolio:
    """As `read_rent_roll`, with the warnings only kept."""
    table, fields = _open(source, settings)
    shared_rents = fill_merged(table, fields)
    lines = _classify(table, fields)
    step_tables = StepTables(table, lines)
    notes = [row_text(row) for row, line in zip(table.rows, lines, strict=True) if line.label == "note"]
    lines = _leave_out(table, lines, Kind.OTHER)
    is_rate = area_basis(fields["rent"][0]) is not None
    totals = settle_totals(table, lines, table.index("area" if is_rate else "rent"))
    labels = [line.adds_up for line in lines if line.adds_up and not (is_rate or line.is_hunch)]
    carry_tenants(table, lines)
    mark_closing_summary(table, lines)  # again, now that the totals without labels are known
    lines = _leave_out(table, lines, Kind.TOTAL, Kind.OTHER)
    table.check_widths()
    as_of, as_of_source = _valuation_date(table, notes, settings.as_of)

    findings = Findings()
    money = Money(table, fields, settings.rent_period, notes, labels)
    has_tenants = "tenant" in table or any(line.tenant for line in lines)
    rows = typed_rows(table, fields, lines, money, as_of, classes)
    step_tables.add_to(rows, as_of)
    records = Folder(table, as_of, findings).fold(rows, lines, shared_rents, has_tenants)
    _check_records(table, records, money.awaited(), as_of)
    _unify_properties(records, findings)
    if not is_rate:
        running = (record for record in records if not record.vacant and not record.is_future(as_of))
        reconcile(table, totals, ((r.row, (r.rent or 0) / PER_YEAR[money.period]) for r in running))

    if not (has_tenants or settings.tenant):
        table.warnings.append(
            "The file has no tenant column, so its leases were taken as separate tenants, which hides any "
            "concentration; portfolio.tenant names one tenant for all, and portfolio.columns a column."
        )
    aliased = identify_tenants(records, settings, findings, table.warnings)
    lettings = group_leases(records, as_of, findings)
    slots = arrange(lettings, as_of, findings, table.skipped)
    builder = SpaceBuilder(table, slots, as_of, findings)
    spaces = builder.spaces()
    table.raise_problems()

    lettings = [letting for letting in lettings if letting in builder.sizes or letting.first.vacant]
    held = [record for letting in lettings for record in letting.records]
    tenants, near = gather_tenants(held, aliased, table.warnings)
    has_ends = any(record.end for record in held if not record.vacant) or any(
        says(text, "open_ended") or "9999" in text for text in set(table.text("end"))
    )
    doubts = audit(lettings, as_of, has_ends, findings)
    currency = currency_of(table, money.currencies)
    names = {money.own_name() if own == "rent" else own: table.header(own) for own in _in_file_order(table)}
    skipped = tuple(sorted(table.skipped))
    reading = Reading(table.file, table.sheet, table.sha256, names, skipped, near, has_ends, as_of_source)
    return Portfolio(
        as_of, spaces, tenants, currency, (*table.warnings, *doubts, *findings.sentences()), reading
    )


def _open(source: Source, settings: PortfolioSettings) -> tuple[Table, Fields]:
    document = read_document(source, encoding=settings.encoding)
    grid, header = choose_sheet(
        document,
        settings.sheet,
        partial(header_score, overrides=settings.columns),
        known_words(),
        lambda name: is_in(name, "roll_title") - is_in(name, "old_sheet"),
    )
    header = split_bracketed(grid, header)
    table = Table(document, grid, header, date_order=settings.date_order, decimal=settings.decimal)
    fields = assign_fields(table, settings.columns)
    infer_fields(table, fields, settings.columns)
    order_rents(table, fields, settings.rent_period)
    find_rates_per_area(table, fields, settings.columns)
    table.raise_problems()
    return table, fields


def _classify(table: Table, fields: Fields) -> list[Line]:
    lines = Classifier(table, fields).classify()
    mark_closing_summary(table, lines)
    apply_sections(table, lines)
    return lines


def _in_file_order(table: Table) -> list[str]:
    return sorted(table.columns, key=table.index)


def _leave_out(table: Table, lines: list[Line], *kinds: Kind) -> list[Line]:
    table.drop({index: line.label for index, line in enumerate(lines) if line.kind in kinds})
    return [line for line in lines if line.kind not in kinds]


def _valuation_date(table: Table, notes: list[str], given: date | None) -> tuple[date, str]:
    stated = stated_date(table, notes, needed=given is None)
    if given and stated and abs((given - stated).days) > 1:
        table.warnings.append(f"The file is dated {stated}, and its rents were taken as those of {given}.")
    as_of = given or stated or date.today()
    if not 1900 < as_of.year < 2500:
        raise InputError(f"The valuation date, {as_of}, is not plausible. Give another with --as-of.")
    if not (given or stated):
        table.warnings.append(
            f"The file states no valuation date, so today, {as_of}, was used; --as-of sets it."
        )
    return as_of, "given" if given else "file" if stated else "today"


def _check_records(table: Table, records: list[Record], awaited: list[int], as_of: date) -> None:
    unsure = set(awaited)
    for record in records if unsure else ():
        if record.index in unsure and record.rent is None and not (record.vacant or record.is_future(as_of)):
            table.fail(record.index, "rent", "a running lease needs its rent. Write it as a number.")
    table.raise_problems()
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
