"""What one cell says for many rows: section headings and merged cells."""

import re

from tenantsim.inputs.grid import examples
from tenantsim.inputs.roll.fields import Fields
from tenantsim.inputs.roll.layout import Kind, Line
from tenantsim.inputs.roll.row_words import is_all, section_label
from tenantsim.inputs.table import Table


def fill_merged(table: Table, fields: Fields) -> dict[int, int]:
    """Copy merged cells down. Gives, for each row that shares a merged rent, the number of the first."""
    rows, owner = table.grid.rows, {m.column: field for field, found in fields.items() for m in found}
    place, shared = table.columns, {}
    copies = []
    for (top, column), (bottom, _) in table.grid.merged:
        field = owner.get(column)
        for below in range(top + 1, min(bottom + 1, len(rows))) if top > table.header_block.last else ():
            own = {
                name
                for name in ("unit", "tenant", "rent")
                if name in place and rows[below][place[name]] != ""
            }
            is_record = bool(own - {"rent"}) or (
                bool(own) and not place.keys() & {"unit", "charge", "step_date"}
            )
            if field == "rent" and is_record:
                shared[top + 1] = shared[below + 1] = top + 1
            elif is_record and field not in (
                None,
                "area",
                "market_rent",
                "deposit",
                "holding_cost",
                "turnover_cost",
            ):
                copies.append((below, column, rows[top][column]))
    for row, column, cell in copies:
        rows[row][column] = cell
    return shared


def apply_sections(table: Table, lines: list[Line]) -> None:
    """Give each row the property, sector or tenant of the heading above it."""
    state = {"property": "", "sector": "", "tenant": ""}
    for title in table.titles:
        if (labelled := section_label(title)) and labelled[0] == "property" and title.count(":") == 1:
            state["property"] = labelled[1]
    records = [index for index, line in enumerate(lines) if line.kind is Kind.RECORD] or [0]
    headings = [index for index, line in enumerate(lines[: records[-1]]) if line.kind is Kind.HEADING]
    above_headers = {index for index in headings if lines[index + 1].label == "repeated header"}
    if above_headers and table.titles and not state["property"] and headings[0] > records[0]:
        state["property"] = table.titles[-1]
    has_sections = bool(headings) and headings[0] < records[0]
    section, strays = 0, []
    for index, line in enumerate(lines):
        if line.kind is Kind.HEADING:
            name = re.sub(r"\s*[-(]\s*(\w[\w'’]*)\.?\)?$", _unless_continued, line.label.lstrip("->» "))
            field, name = section_label(name) or ("", name)
            cell = {f: table.rows[index][table.index(f)] != "" for f in ("property", "tenant") if f in table}
            is_inline = cell.get("tenant") and table.index("tenant") > min(table.columns.values())
            is_section = (
                field or cell.get("property") or index in above_headers or (has_sections and not is_inline)
            )
            if index < records[-1] and (is_section or index < records[0]):
                field = field or ("sector" if is_all(name, "sector_section") else "property")
                if not is_all(name, "status_section") and state[field] != name:
                    state[field], section = name, section + 1
                line.label = "section heading"
            else:
                if cell.get("tenant"):
                    strays.append(f"row {table.row_numbers[index]}, {line.label!r}")
                line.label = "note"
            line.kind = Kind.OTHER
        line.property, line.sector, line.tenant = state.values()
        line.section = section
    if strays:
        table.warnings.append(f"Rows with nothing but a name were left out as notes: {examples(strays)}.")


def _unless_continued(ending: re.Match[str]) -> str:
    return "" if is_all(ending[1], "continued") else ending[0]
