"""Tell a rent roll's records from its titles, sections, notes, totals and continuation rows."""

import re
from dataclasses import dataclass
from enum import Enum, auto
from functools import lru_cache

from tenantsim.inputs.grid import Cell, as_text
from tenantsim.inputs.headers import Header, is_value
from tenantsim.inputs.roll.fields import Fields, header_score, is_dated, known_words
from tenantsim.inputs.roll.row_words import is_all, is_in, is_vacant, section_label
from tenantsim.inputs.rows import row_text
from tenantsim.inputs.table import Table
from tenantsim.inputs.words import heading_words, is_blank, phrases, plain, says

_UNIT_NUMBER = re.compile(r"((unit|suite|shop|ste|flat) )?(\w{0,3}[-. ]?\d+\w?|[a-z])", re.IGNORECASE)
_IDENTITY = ("property", "unit", "lease", "tenant")


class Kind(Enum):
    RECORD = auto()
    MORE = auto()  # continues the record above
    TOTAL = auto()
    NAMED_LIKE_TOTAL = auto()  # Total Fitness, or the total of Fitness: the sums decide
    UNNAMED = auto()  # an amount that belongs to no one: a total, or a vacant unit
    HEADING = auto()
    OTHER = auto()


@dataclass(slots=True)
class Line:
    """What a row is, and what the section rows above it say."""

    kind: Kind
    label: str = ""  # of a total or a heading, or why the row is left out
    is_bare: bool = False  # it lacks the identifiers and dates that records have in this file
    is_hunch: bool = False  # nothing in its label says total
    property: str = ""
    sector: str = ""
    tenant: str = ""
    section: int = 0


class Classifier:
    """Gives each row a kind from its own cells; totals.py settles those that need the sums."""

    def __init__(self, table: Table, fields: Fields) -> None:
        self.table = table
        self.place = table.columns
        self.rents = [match.column for match in fields["rent"]]
        self.terms = [self.place[field] for field in ("start", "end") if field in self.place]
        details = ("step_date", "step_rent", "rent_start", "break", "charge")
        self.details = [match.column for field in details for match in fields[field]]
        self.titles = set(table.titles)
        self.names: set[str] = set()  # of the properties, sections and tenants so far
        self.usual = self._usual_fields()
        self.in_other_table = False

    def _usual_fields(self) -> set[str]:
        """The identifying fields that the file's records tend to have."""
        rows = self.table.rows
        counts = {f: sum(row[self.place[f]] != "" for row in rows) for f in _IDENTITY if f in self.place}
        counts["dates"] = sum(any(row[column] != "" for column in self.terms) for row in rows)
        return {field for field, count in counts.items() if count > max(counts.values()) / 2}

    def _text(self, row: list[Cell], field: str) -> str:
        text = as_text(row[self.place[field]]) if field in self.place else ""
        return "" if is_blank(text) else text

    def classify(self, index: int) -> Line:
        row = self.table.rows[index]
        if self.table.is_header_row(row):
            self.in_other_table = False
            return Line(Kind.OTHER, "repeated header")
        dated = any(map(_is_term, map(row.__getitem__, self.terms)))
        texts = {field: self._text(row, field) for field in _IDENTITY}
        if dated and self._is_plain_record(row, texts):
            self.in_other_table = False
            line = Line(Kind.RECORD)
        elif self.in_other_table:
            return Line(Kind.OTHER, "part of another table")
        else:
            line = self._classify_closely(index, texts, dated)
        if line.kind in (Kind.RECORD, Kind.HEADING):
            self.names.update((texts["property"], texts["tenant"], line.label.rpartition(":")[2].strip()))
        return line

    def _is_plain_record(self, row: list[Cell], texts: dict[str, str]) -> bool:
        has_rent = any(row[column] != "" for column in self.rents)
        return has_rent and bool(texts["tenant"] and (texts["unit"] or texts["lease"]))

    def _classify_closely(self, index: int, texts: dict[str, str], dated: bool) -> Line:
        row = self.table.rows[index]
        cells = {
            column: cell for column, cell in enumerate(row) if cell != "" and re.search(r"\w", as_text(cell))
        }
        if not cells:
            return Line(Kind.OTHER, "rule")
        amount = any(column in cells and is_value(cells[column]) for column in self.rents)
        if not amount and (furniture := self._furniture(index, cells, texts, dated)):
            return furniture
        if total := self._total(cells, texts, dated):
            return total
        own = {field for field, text in texts.items() if text} | ({"dates"} if dated else set())
        tenant = texts["tenant"]
        if own - {"property"} == {"tenant"} and (self.terms or "unit" in self.place):
            if is_all(tenant, "charge_line"):
                return Line(Kind.OTHER, f"{tenant}: not base rent")
            if is_all(tenant, "base_line"):
                return Line(Kind.MORE)
        if amount and not dated:
            label = tenant or texts["unit"]
            if _is_count(label):
                return Line(Kind.NAMED_LIKE_TOTAL, label, is_bare=True, is_hunch=True)
            if "tenant" in self.usual and own - {"property"} == {"unit"} and not re.search(r"\d", label):
                return Line(Kind.NAMED_LIKE_TOTAL, label, is_hunch=True)
        if own & {"unit", "lease", "tenant"}:
            return Line(Kind.RECORD)
        if not self.usual & {"unit", "lease", "tenant"} and (
            dated or ("property" in own and "dates" not in self.usual)
        ):
            return Line(Kind.RECORD)
        if dated or any(column in cells for column in self.details):
            return Line(Kind.MORE)
        if amount:
            return Line(Kind.UNNAMED, is_bare=bool(self.usual))
        if "unit" not in self.usual and any(self.place.get(f) in cells for f in ("area", "market_rent")):
            return Line(Kind.RECORD)
        if any(column in cells for column in self.rents):
            return Line(Kind.RECORD)  # its rent is unreadable, and will be reported
        return Line(Kind.OTHER, "no unit, tenant or rent")

    def _furniture(
        self, index: int, cells: dict[int, Cell], texts: dict[str, str], dated: bool
    ) -> Line | None:
        """A row without a rent that is a title, a note, a section heading or another table's header."""
        text, first = row_text(self.table.rows[index]), as_text(next(iter(cells.values())))
        values = sum(map(is_value, cells.values()))
        if (
            re.search(rf"{phrases('rows', 'page').pattern.pattern} \d", plain(text))
            and len(cells) < 5
            and not dated
        ):
            return Line(Kind.OTHER, "page heading")
        if len(cells) <= 3 and section_label(text):
            return Line(Kind.HEADING, first if section_label(first) else text)
        if text in self.titles:
            return Line(Kind.OTHER, "repeated title")
        if len(cells) - values >= 2 and values < 2 and not dated and self._starts_table(index):
            return Line(Kind.OTHER, "header")
        is_note = re.match(r"[*†¹²³]|\(\w\)|\[\d\]|\d[.)] ", first) or phrases("rows", "note").begins(
            plain(first)
        )
        if (
            len(cells) <= 2 and not dated and not texts["tenant"].startswith("*") and is_note
        ) or first.endswith(":"):
            return None if is_in(first, "total") else Line(Kind.OTHER, "note")
        if len(cells) > 1 or (next(iter(cells)) in self.details and values):
            return None
        if texts["unit"] and _UNIT_NUMBER.fullmatch(first):
            return Line(Kind.RECORD)
        if is_vacant(first):
            return Line(Kind.OTHER, "heading") if "unit" in self.usual else Line(Kind.RECORD)
        if values or dated:
            return None
        if any(column in cells for column in self.rents) and len(self.table.headers) == 1:
            return Line(Kind.RECORD)
        if is_note or len(first) > 70 or (first.endswith(".") and first.count(" ") > 4):
            return Line(Kind.OTHER, "note")
        return Line(Kind.HEADING, first)

    def _starts_table(self, index: int) -> bool:
        """Whether a row is a header other than the first. One that moves the columns is a problem."""
        table = self.table
        if sum(_is_header_text(as_text(cell)) for cell in table.rows[index]) < 2:
            return False
        header = Header.single(table.grid, table.row_numbers[index] - 1)
        score = header_score(header, {})
        is_same = all(plain(header.headings[c].text) == plain(table.headers[c]) for c in self.place.values())
        if is_same or score % 100 < 3:
            self.in_other_table = not is_same and (
                score >= 100 or is_in(row_text(table.rows[index]), "summary")
            )
            return is_same or self.in_other_table
        if score >= header_score(table.header_block, {}) - 1:
            table.fail(
                index, None, "a second table starts here, with other columns. Give all rows the same columns."
            )
        else:
            table.warnings.append(
                f"Another table starts at row {table.row_numbers[index]}, and was left out."
            )
        self.in_other_table = True
        return True

    def _total(self, cells: dict[int, Cell], texts: dict[str, str], dated: bool) -> Line | None:
        last = max(*self.rents, *(self.place.get(field, 0) for field in (*_IDENTITY, "charge")))
        for column, label in cells.items():
            if column > last or not isinstance(label, str):
                continue
            words = plain(label)
            is_summary = phrases("rows", "summary").begins(words)
            if not (is_summary or phrases("rows", "total").is_in(words)):
                continue
            rest = phrases("rows", "summary").removed_from(phrases("rows", "total").removed_from(words))
            is_pure = not re.search(
                r"[^\W\d]", phrases("rows", "beside_total").removed_from(rest).replace("pct", "")
            )
            own = {f for f, text in texts.items() if text and self.place[f] != column and f != "property"}
            own -= (
                {"tenant"}
                if (texts["tenant"] in self.names and is_pure) or is_value(texts["tenant"])
                else set()
            )
            if is_summary:
                if is_pure and not own and not dated:
                    return Line(Kind.OTHER, "summary")
                continue
            is_tenant = column == self.place.get("tenant")
            if column == self.place.get("charge") and is_pure:
                return Line(Kind.TOTAL, label)
            if dated and (own or not is_pure):
                return None
            if dated and is_tenant:
                return Line(Kind.NAMED_LIKE_TOTAL, label)
            if is_pure or ":" in label or is_in(label, "never_a_name") or self._names_something(label):
                return Line(Kind.NAMED_LIKE_TOTAL if own and is_tenant else Kind.TOTAL, label)
            if not own:
                return Line(
                    Kind.NAMED_LIKE_TOTAL,
                    label,
                    is_bare=not is_tenant or bool(self.usual - {"tenant", "property"}),
                )
        return None

    def _names_something(self, label: str) -> bool:
        """Whether a label is "total" beside the name of a property, section or tenant above."""
        marks = [m for m in re.finditer(r"\w+(?: for| of)?", label) if is_all(m[0].split()[0], "total")]
        rests = {(label[: mark.start()] + label[mark.end() :]).strip(" -–:,") for mark in marks}
        return bool(rests & self.names - {""})


@lru_cache(maxsize=2**15)
def _is_term(cell: Cell) -> bool:
    """Whether a cell holds a lease's start or end."""
    return cell != "" and (is_dated(cell) or says(as_text(cell), "open_ended"))


def _is_count(label: str) -> bool:
    """As "12 tenants" and "4 units" are."""
    count, _, rest = label.partition(" ")
    return count.isdigit() and is_all(rest, "beside_total")


def _is_header_text(text: str) -> bool:
    words = heading_words(text).split()
    return bool(words) and 2 * len(known_words().intersection(words)) > len(words)


def classify_rows(table: Table, fields: Fields) -> list[Line]:
    classifier = Classifier(table, fields)
    lines = [classifier.classify(index) for index in range(len(table))]
    _mark_closing_summary(table, lines)
    return lines


def _mark_closing_summary(table: Table, lines: list[Line]) -> None:
    """Under the last lease, a labelled figure after the total, or "Vacant" beside "Occupied", is no unit."""
    if not table.columns.keys() & {"tenant", "start", "end"}:
        return
    units, tenants, starts, ends = (table.cells(field) for field in ("unit", "tenant", "start", "end"))
    last = 0
    for last in reversed(range(len(lines))):
        unit, tenant = as_text(units[last]), as_text(tenants[last])
        is_unit = _UNIT_NUMBER.fullmatch(unit) or (tenant and (unit or not is_vacant(tenant)))
        if lines[last].kind is Kind.RECORD and (is_unit or starts[last] or ends[last]):
            break
    last_total = max(
        (index for index, line in enumerate(lines) if line.kind is Kind.TOTAL), default=len(lines)
    )
    for index in range(last + 1, len(lines)):
        is_beside = any(line.label == "summary" for line in lines[index - 1 : index + 2])
        is_figure = index > last_total and not tenants[index]
        if lines[index].kind is Kind.RECORD and (is_beside or is_figure):
            lines[index] = Line(Kind.OTHER, "summary")
