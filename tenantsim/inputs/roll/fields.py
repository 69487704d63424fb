"""Decide which column of a rent roll is which, from its header and then its content."""

import re
from collections import defaultdict
from collections.abc import Mapping
from functools import cache, lru_cache
from itertools import islice
from typing import NamedTuple

from tenantsim.inputs.dates import date_pattern
from tenantsim.inputs.grid import Cell, as_text, column_letter, examples
from tenantsim.inputs.headers import Header, Heading, header_words, is_value
from tenantsim.inputs.numbers import Unreadable, currency_in, measure_in, without_measures
from tenantsim.inputs.rating_labels import parse_rating
from tenantsim.inputs.table import Table, named_column, unknown_column
from tenantsim.inputs.words import fold, heading_words, is_blank, phrases, plain, says, vocabulary
from tenantsim.model.errors import unknown
from tenantsim.model.settings import LeasingTerms

LEASING_KEYS = tuple(LeasingTerms.model_fields)
RENT_NAMES = {
    "annual_rent": "year",
    "quarterly_rent": "quarter",
    "monthly_rent": "month",
    "rent_per_area": None,
}
DATE_FIELDS = ("start", "end", "break", "step_date", "rent_start", "rent_free_until", "as_of")
NAME_FIELDS = ("property", "unit", "lease", "tenant", "sector", "status", "charge", "rating")
_AMOUNTS = ("rent", "market_rent", "step_rent", "deposit", "holding_cost", "turnover_cost")
_MEASURED = (*_AMOUNTS, "area", "escalation", "pd", "term")  # their headers may name a measure
_NUMBERED = ("break", "step_date", "step_rent")  # "Break 1", "Break 2"
_SEVERAL = (*_NUMBERED, "rent", "market_rent", "rating")
_VAGUE = ("name", "amount", "rate")  # these take their meaning from the group above
EXACT, PARTIAL, LOOSE = range(3)


class Match(NamedTuple):
    tier: int
    rank: int
    column: int
    field: str
    words: str  # the header that matched, for its measures


Fields = dict[str, list[Match]]  # best first


@cache
def known_words() -> frozenset[str]:
    data = vocabulary("headers")
    names = [name for entry in data["fields"].values() for name in entry["names"]]
    return header_words([*names, *data["filler"], *data["other"], *LEASING_KEYS])


def spelled(text: str) -> str:
    """A header's words, without dates, and with Jahresmiete parted into period and rent."""
    text = re.sub(r"\(\d\)|\[\d\]|\.\d$", " ", text)  # footnote marks, and pandas' mark of a repeated name
    words = heading_words(re.sub(r"\d+[-/.]\d+[-/.]\d+", " ", text))
    return re.sub(r"\b(jahres|monats|quartals|jaar|maand|kwartaal)(?=\w*(?:miet|huur))", r"\1 ", words)


@lru_cache(maxsize=8192)
def _core(words: str, style: str) -> str:
    """What is left of a header without the words that do not say what it is."""
    if style == "measured":
        words = " ".join(word for word in without_measures(words).split() if not currency_in(word))
    if style in ("date", "numbered date"):
        words = phrases("headers", "date_filler").removed_from(words)
    if style.startswith("numbered"):
        words = phrases("headers", "ordinals").removed_from(re.sub(r"\b\d\d?\b", " ", words))
        return _core(words, "measured" if style == "numbered" else "name")
    return phrases("headers", "filler").removed_from(words).replace(" ", "")


def _style(field: str) -> str:
    if field in DATE_FIELDS:
        return "numbered date" if field in _NUMBERED else "date"
    return "numbered" if field in _NUMBERED else "measured" if field in _MEASURED else "name"


@cache
def _ranks(field: str) -> tuple[dict[str, int], dict[str, int]]:
    """A field's names in full, and reduced as headers are."""
    names = list(enumerate(map(spelled, vocabulary("headers")["fields"][field]["names"])))[::-1]
    cores = {_core(name, _style(field)): rank for rank, name in names}
    cores.pop("", None)
    return {name.replace(" ", ""): rank for rank, name in names}, cores


def _rank(field: str, words: str) -> int | None:
    whole, cores = _ranks(field)
    core = _core(words, _style(field))
    if words.replace(" ", "") in whole or core in cores:
        return whole.get(words.replace(" ", ""), cores.get(core))
    per_area = measure_in(words, "per_area")
    if field == "area" and not core and not per_area and measure_in(words, "area"):
        return 20  # "Sq Ft"
    if field == "rent" and not core and (per_area or measure_in(words, "period") in ("year", "month")):
        return 200 if words not in ("year", "month", "jahr", "jaar", "monat", "maand") else None  # "Annual"
    return None


@lru_cache(maxsize=4096)
def _meanings(heading: Heading) -> tuple[tuple[int, int, str, str], ...]:
    """(tier, rank, field, words) for each field that a header may be."""
    if heading.group:
        alone, grouped = _meanings(Heading(heading.parts)), _meanings(heading.in_group())
        is_clear = any(tier == EXACT and rank < 200 for tier, rank, _, _ in alone)
        return alone if is_clear and without_measures(plain(heading.text)) not in _VAGUE else grouped
    full = spelled(heading.text)
    for key in LEASING_KEYS:  # but "Term (years)" is the length of the present lease
        if key.replace("_", "") == full.removesuffix("pct").replace(" ", "") and not re.search(
            r"\((?!%)", heading.text
        ):
            return ((EXACT, 0, key, full),)
    found = []
    readings = [spelled(text) for text in heading.readings()]
    for field in vocabulary("headers")["fields"]:
        if _is_ruled_out(field, full):
            continue
        if field == "area" and measure_in(full, "per_area"):
            continue
        ranks = [_rank(field, words) for words in readings]
        if ranks and ranks[0] is not None:
            found.append((EXACT, ranks[0], field, full))
        elif partial := [rank for rank in ranks if rank is not None and (rank < 200 or field != "rent")]:
            found.append((PARTIAL, partial[0], field, full))
        elif phrases("headers", f"fields.{field}.words").is_in(full) or (
            field == "area" and measure_in(full, "area")
        ):
            found.append((LOOSE, 0, field, full))
    return tuple(found)


def _is_ruled_out(field: str, words: str) -> bool:
    if field == "break" and phrases("values", "tenant_break").is_in(words):  # "Break (tenant or landlord)"
        words = phrases("values", "landlord_break").removed_from(words)
    return phrases("headers", f"fields.{field}.never").is_in(words)


def _matches(header: Header) -> list[Match]:
    return sorted(
        Match(tier, rank, column, field, words)
        for column, heading in enumerate(header.headings)
        for tier, rank, field, words in _meanings(heading)
    )


def header_score(header: Header, overrides: Mapping[str, str]) -> float:
    """Over 100 for a header with a rent; more for each field that it names."""
    best = {match.column: match for match in reversed(_matches(header))}
    points = {
        match.field: 0.5 if match.tier == LOOSE else 1.0 for match in sorted(best.values(), reverse=True)
    }
    for own, name in overrides.items():
        if name and named_column(header, name) is not None:
            points["rent" if own in RENT_NAMES else own] = 3.0
    return sum(points.values()) + 100 * ("rent" in points) + ("tenant" in points) + ("end" in points)


def assign_fields(table: Table, overrides: Mapping[str, str]) -> Fields:
    """The columns of each field. The best of each is also entered in `table.columns`."""
    fields: Fields = defaultdict(list)
    settled = _apply_overrides(table, overrides, fields)
    taken = {match.column for matches in fields.values() for match in matches}
    matches = [match for match in _matches(table.header_block) if match.field not in settled]
    samples = {match.column: sample_cells(table, match.column) for match in matches}
    misfits = []
    for match in sorted(
        matches, key=lambda match: (not samples[match.column], match.tier == LOOSE, match.rank)
    ):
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
    _report_doubts(table, fields, [match for match in matches if match.column not in taken])
    table.columns = {field: matches[0].column for field, matches in fields.items() if matches}
    table.name_columns = {table.columns[field] for field in NAME_FIELDS if field in table.columns}
    table.continental |= phrases("headers", "continental").is_in(plain(" ".join(table.headers)))
    return fields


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


def _is_rating(cell: Cell) -> bool:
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
            says(t, "open_ended") for t in texts if field in ("end", "break")
        )
    elif field == "escalation":
        fitting = sum(not is_dated(cell) for cell in sample)
    elif field in ("term", "deposit"):  # "10 Jahre", "3 months' rent"
        fitting = sum((is_value(c) or as_text(c)[0].isdigit()) and not is_plainly_date(c) for c in sample)
        fitting += sum(says(text, "zero") for text in texts)
    elif field in _MEASURED:
        fitting = sum((is_value(c) and not is_plainly_date(c)) or says(as_text(c), "zero") for c in sample)
    elif field == "frequency":
        fitting = sum(bool(measure_in(plain(text), "period")) or text in "MQAY" for text in texts)
    elif field == "rating" and unsure:
        fitting = sum(map(_is_rating, sample))
    elif field == "charge" or (field == "tenant" and unsure):
        fitting = sum(not is_value(cell) for cell in sample)
    else:
        return True
    return fitting > len(texts) * (0.7 if unsure else 0.2)


def is_plainly_date(cell: Cell) -> bool:
    if isinstance(cell, str):
        return bool(date_pattern().match(fold(cell))) and not re.fullmatch(r"[\d.]*\.\d{3,}(,\d*)?", cell)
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
