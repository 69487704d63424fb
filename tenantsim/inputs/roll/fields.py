"""Decide which column of a rent roll is which, from its header and then its content."""

import re
from collections import defaultdict
from collections.abc import Mapping
from datetime import date
from itertools import islice

from tenantsim.inputs.dates import date_pattern
from tenantsim.inputs.grid import Cell, as_text, column_letter, examples
from tenantsim.inputs.headers import is_value
from tenantsim.inputs.numbers import Unreadable, measure_in, without_measures
from tenantsim.inputs.rating_labels import parse_rating
from tenantsim.inputs.roll.meanings import (
    DATE_FIELDS,
    EXACT,
    LEASING_KEYS,
    LOOSE,
    MEASURED,
    NUMBERED,
    RENT_NAMES,
    Match,
    header_matches,
    spelled,
)
from tenantsim.inputs.table import Table, named_column, unknown_column
from tenantsim.inputs.words import fold, is_blank, phrases, plain, says, vocabulary
from tenantsim.model.errors import unknown

NAME_FIELDS = ("property", "unit", "lease", "tenant", "first_name", "sector", "status", "charge", "rating")
_SEVERAL = (*NUMBERED, "rent", "market_rent", "rating")
_FULL_DATE = re.compile(r"\d\d?([-/.])\d\d?\1(19|20)\d\d|(19|20)\d\d-\d\d-\d\d")

Fields = dict[str, list[Match]]  # best first


def assign_fields(table: Table, overrides: Mapping[str, str]) -> Fields:
    """The columns of each field. The best of each is also entered in `table.columns`."""
    fields: Fields = defaultdict(list)
    settled = _apply_overrides(table, overrides, fields)
    taken = {match.column for matches in fields.values() for match in matches}
    matches = [match for match in header_matches(table.header_block) if match.field not in settled]
    samples = {match.column: sample_cells(table, match.column) for match in matches}
    misfits = []
    owners = [match for match in matches if _may_be_landlord(match, samples[match.column])]
    for match in sorted(matches, key=lambda m: (not samples[m.column], m in owners, m.tier == LOOSE, m.rank)):
        have, sample = fields[match.field], samples[match.column]
        if match.column in taken or (have and (match.field not in _SEVERAL or not sample)):
            continue
        if have and match.tier == LOOSE and have[0].tier != LOOSE and match.field not in ("rent", "break"):
            continue
        if _fits(match, sample, fallback=bool(have)):
            have.append(match)
            taken.add(match.column)
        elif match.tier != LOOSE:
            misfits.append(match)
    for match in misfits:
        if match.column in taken or fields[match.field]:
            continue
        if match.field in ("rent", "start", "end", "market_rent") and match.rank < 20:
            fields[match.field].append(match)  # so that its bad cells are reported
            taken.add(match.column)
        elif match.field in ("break", "rent_free_until", "deposit", "area", "escalation"):
            table.warn(match.column, f"was not used as {match.field}, since it holds no such values")
            taken.add(match.column)
    if not fields["tenant"] and "tenant" not in settled and fields["lease"]:
        lease = fields["lease"][0]
        if lease.words in ("lease", "contract", "vertrag") and _holds_names(samples.get(lease.column, [])):
            fields["tenant"], fields["lease"] = [lease], []
    if not any(phrases("headers", "surnames").is_in(match.words) for match in fields["tenant"]):
        fields["first_name"] = []  # a contact's
    if fields["tenant"] and fields["tenant"][0] in owners:
        table.warn(fields["tenant"][0].column, "was taken as the tenant; if it is the landlord, rename it so")
    _report_doubts(table, fields, [match for match in matches if match.column not in taken])
    table.columns = {field: matches[0].column for field, matches in fields.items() if matches}
    table.name_columns = {table.columns[field] for field in NAME_FIELDS if field in table.columns}
    table.continental |= phrases("headers", "continental").is_in(plain(" ".join(table.headers)))
    return fields


def _may_be_landlord(match: Match, sample: list[Cell]) -> bool:
    is_unclear = match.field == "tenant" and phrases("headers", "either_party").is_all_of(match.words)
    return is_unclear and 2 * len(set(sample)) <= len(sample)


def _apply_overrides(table: Table, overrides: Mapping[str, str], fields: Fields) -> set[str]:
    """Enter the user's own choices, and give the fields that they settle. "" switches a field off."""
    valid = [*vocabulary("headers")["fields"], *RENT_NAMES, *LEASING_KEYS]
    settled = set()
    for own, name in overrides.items():
        field = "rent" if own in RENT_NAMES else own
        settled.add(field)
        if own not in valid:
            table.problems.append(f"portfolio.columns: {unknown('column name', own, valid)}")
        elif name and (column := named_column(table.header_block, name)) is None:
            table.problems.append(f"{unknown_column(table, name)} (portfolio.columns.{own})")
        elif name and column is not None:
            words = spelled(table.headers[column])
            if period := RENT_NAMES.get(own):
                words = f"{without_measures(words, ('period',))} per {period}"
            elif own == "rent_per_area" and not measure_in(words, "per_area"):
                words += " per area"
            fields[field].append(Match(EXACT, 0, column, field, words))
    return settled


def sample_cells(table: Table, column: int) -> list[Cell]:
    cells = (row[column] for row in table.rows if row[column] != "" and not table.is_header_row(row))
    return list(islice((cell for cell in cells if not is_blank(as_text(cell))), 200))


def is_dated(cell: Cell) -> bool:
    if isinstance(cell, str):
        return bool(
            date_pattern().search(fold(cell))
            or re.fullmatch(r"\d{5}(\.\d+)?|\d{8}|Q\d.*|\d{4}[-/]\d\d?|\d\d? \d\d? \d{4}", cell)
        )
    return not isinstance(cell, float) or 10_000 <= cell < 100_000 or 1.9e7 < cell < 3e7


def is_rating(cell: Cell) -> bool:
    try:
        parse_rating(as_text(cell))
    except Unreadable:
        return False
    return True


def _fits(match: Match, sample: list[Cell], fallback: bool) -> bool:
    """Whether a column's content is of the kind that its header suggests."""
    field, unsure = match.field, match.tier == LOOSE or fallback
    if not sample:
        return not unsure
    texts = [as_text(cell) for cell in sample]
    if field in DATE_FIELDS:
        if field == "step_date" and not re.search("dat|dt| ab|from|start", match.words):
            sample = [cell for cell in sample if not is_value(cell) or is_plainly_date(cell)]
        fitting = sum(map(is_dated, sample)) + sum(
            says(text, "open_ended" if field in ("end", "break") else "current") for text in texts
        )
    elif field == "escalation":
        fitting = sum(map(_may_be_escalation, sample))
    elif field in ("term", "deposit"):  # "10 Jahre", "3 months' rent"
        fitting = sum((is_value(c) or as_text(c)[0].isdigit()) and not is_plainly_date(c) for c in sample)
        fitting += sum(says(text, "zero") for text in texts)
    elif field in MEASURED or (field in LEASING_KEYS and unsure):
        fitting = sum((is_value(c) and not is_plainly_date(c)) or says(as_text(c), "zero") for c in sample)
    elif field == "frequency":
        fitting = sum(
            bool(measure_in(plain(text), "period") or measure_in(plain(text), "per_area")) or text in "MQAY"
            for text in texts
        )
    elif field == "rating" and unsure:
        fitting = sum(map(is_rating, sample))
    elif field in ("lease", "unit", "property") and match.tier != EXACT:
        fitting = sum(
            not isinstance(cell, date) and not _FULL_DATE.fullmatch(as_text(cell)) for cell in sample
        )
    elif field == "charge" or (field == "tenant" and match.tier != EXACT):
        fitting = sum(not is_value(cell) for cell in sample)
    else:
        return True
    return fitting > len(texts) * (0.7 if unsure else 0.2)


def is_escalation_without_rate(text: str) -> bool:
    """Whether `text` says that there is no escalation, or that the rent follows an index."""
    return says(text, "no") or phrases("values", "indexed").is_in(plain(text))


def _may_be_escalation(cell: Cell) -> bool:
    text = as_text(cell)
    is_worded = says(text, "zero") or is_escalation_without_rate(text)
    return not is_dated(cell) and (is_value(cell) or is_worded or "%" in text)


def is_plainly_date(cell: Cell) -> bool:
    if isinstance(cell, str):
        return bool(date_pattern().match(fold(cell))) and not re.fullmatch(
            r"\d*(\.\d{3})*\.\d{3,}(,\d*)?", cell
        )
    return not isinstance(cell, float)


def _holds_names(sample: list[Cell]) -> bool:
    """Whether a column called Lease holds tenants, not references such as L001 or "Lease 12"."""
    bare = (re.sub(r"\(.*?\)|(?i:lease|contract|vertrag)", "", as_text(cell)) for cell in sample)
    return 2 * sum(
        bool(re.search(r"[^\W\d]{3}", text) and not re.fullmatch(r"\S*\d\S*", text)) for text in bare
    ) > len(sample)


def _report_doubts(table: Table, fields: Fields, unused: list[Match]) -> None:
    for field, matches in fields.items():
        for match in matches if field == "break" else matches[:1]:
            if match.tier == LOOSE and field != "rent":
                table.warn(match.column, f"was taken as {field}; portfolio.columns chooses another")
        twins = [other.column for other in unused if matches and other[3:] == matches[0][3:]]
        if any(
            table.cells(twin) != table.cells(matches[0].column) and sample_cells(table, twin)
            for twin in twins
        ):
            letters = [f"column {column_letter(column)}" for column in (matches[0].column, *twins)]
            doubt = f"several columns could be {field} ({examples(letters)})"
            cure = f'portfolio.columns = {{ {field} = "{letters[-1]}" }}'
            if field in ("tenant", "end"):
                table.problems.append(f"{table.place}: {doubt}. Choose one, as in {cure}.")
            else:
                table.warnings.append(f"The first was used where {doubt}; {cure} chooses another.")
