"""Excel and OpenDocument workbooks. Calamine reads the values; the rest comes from their XML."""

import io
import posixpath
import re
import zipfile
from collections.abc import Iterator
from functools import partial
from xml.etree import ElementTree

from python_calamine import CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

from tenantsim.inputs.grid import Grid, Range, column_letter, tidy_row
from tenantsim.inputs.limits import check_bytes, check_shape
from tenantsim.model.errors import InputError

_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_VALUE_TYPE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}value-type"
_RELATION = "{http://schemas.openxmlformats.org/officeDocument/2006/relationships}id"
_FILLED_CELL = re.compile(rb'<c r="[A-Z]+(\d+)"[^>]*(?<!/)>')
_FAR_CELL = re.compile(rb'<c r="([A-Z][A-Z]+)\d[^>]*+(?<!/)>')
# A cell showing an error, or a formula that was never calculated: calamine reads both as empty.
_ERROR_CELL = re.compile(rb'<c r="([A-Z]+)(\d+)"[^>]* t="e"[^>]*(?<!/)>(?:<f[^<]*(?:</f>)?)?<v>([^<]*)')
_UNCALCULATED = re.compile(
    rb'<c r="([A-Z]+)(\d+)"(?![^>]*t="str")[^>]*><f>([^<]*)</f>(?:<v ?/>|<v></v>)?</c>'
)


def read_workbook(name: str, data: bytes) -> list[Grid]:
    try:
        return list(_grids(name, data))
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except PasswordError:
        raise InputError(f"{name}: it is protected by a password. Save a copy without one.") from None
    except BaseException as error:  # a panic in calamine's Rust is not an Exception
        raise InputError(
            f"{name}: it is damaged or is not a workbook ({error}). Open it in Excel and save it again."
        ) from None


def _grids(name: str, data: bytes) -> Iterator[Grid]:
    archive = zipfile.ZipFile(io.BytesIO(data)) if data.startswith(b"PK") else None
    if archive:
        check_bytes(name, sum(entry.file_size for entry in archive.infolist()), unpacked=True)
    members = archive.namelist() if archive else []
    parts = _xlsx_parts(archive) if archive and "xl/workbook.xml" in members else {}
    layouts = _ods_layouts(name, archive) if archive and "content.xml" in members else {}
    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    for about in book.sheets_metadata:
        if about.typ != SheetTypeEnum.WorkSheet:
            continue
        where = f"{name}, sheet {about.name!r}"
        xml = archive.read(parts[about.name]) if archive and about.name in parts else b""
        check_shape(where, *_xlsx_shape(xml))  # calamine would allocate the whole rectangle
        sheet = book.get_sheet_by_name(about.name)
        if sheet.end:
            check_shape(where, sheet.end[0] + 1, sheet.end[1] + 1)
        values = sheet.to_python(skip_empty_area=False) if sheet.end else []
        rows = list(map(tidy_row, values))
        grid = Grid(rows, about.name, about.visible != SheetVisibleEnum.Visible)
        grid.merged = sheet.merged_cell_ranges or []
        grid.percent_rows = lambda column: None
        if archive and xml:
            _restore_errors(grid, xml)
            grid.percent_rows = partial(_xlsx_percent_rows, archive, parts[about.name])
            grid.number_formats = partial(_xlsx_number_formats, archive, parts[about.name])
        elif about.name in layouts:
            grid.merged, percents = layouts[about.name]
            grid.percent_rows = partial(_rows_in, percents)
        yield grid


def _xlsx_parts(archive: zipfile.ZipFile) -> dict[str, str]:
    """Each sheet's member of the archive."""
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    targets = {link.get("Id"): posixpath.join("/xl", link.get("Target", ""))[1:] for link in links}
    sheets = ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet")
    parts = {sheet.get("name", ""): targets.get(sheet.get(_RELATION), "") for sheet in sheets}
    return {sheet: part for sheet, part in parts.items() if part in archive.NameToInfo}


def _column_index(letters: bytes) -> int:
    return sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters))) - 1


def _xlsx_shape(xml: bytes) -> tuple[int, int]:
    """The rows and columns up to the last cell that holds anything. Up to column Z count as one."""
    end, last = len(xml), None
    while not last and (end := xml.rfind(b'<c r="', 0, end)) >= 0:
        last = _FILLED_CELL.match(xml, end)
    columns = map(_column_index, set(_FAR_CELL.findall(xml)))
    return int(last[1]) if last else 0, max(columns, default=0) + 1


def _restore_errors(grid: Grid, xml: bytes) -> None:
    for sign, pattern, prefix in ((b't="e"', _ERROR_CELL, ""), (b"<f>", _UNCALCULATED, "=")):
        for letters, number, text in pattern.findall(xml) if sign in xml else ():
            row, column = int(number) - 1, _column_index(letters)
            if row < len(grid.rows) and column < len(grid.rows[row]):
                grid.rows[row][column] = prefix + text.decode()


def _xlsx_formats(archive: zipfile.ZipFile, part: str, column: int) -> dict[int, str] | None:
    """The number format of each styled cell in a column, by row; None if the styles cannot be read."""
    try:
        styles = ElementTree.fromstring(archive.read("xl/styles.xml"))
    except (KeyError, ElementTree.ParseError, zipfile.BadZipFile):
        return None
    codes: dict[str | None, str] = {"9": "0%", "10": "0.00%"}  # built into Excel
    for custom in styles.iterfind("{*}numFmts/{*}numFmt"):
        codes[custom.get("numFmtId")] = custom.get("formatCode", "")
    by_style = dict(
        enumerate(codes.get(xf.get("numFmtId"), "") for xf in styles.iterfind("{*}cellXfs/{*}xf"))
    )
    cells = re.findall(rf'<c r="{column_letter(column)}(\d+)"[^>]* s="(\d+)"'.encode(), archive.read(part))
    return {int(row) - 1: by_style.get(int(style), "") for row, style in cells}


def _xlsx_number_formats(archive: zipfile.ZipFile, part: str, column: int) -> dict[int, str]:
    return _xlsx_formats(archive, part, column) or {}


def _xlsx_percent_rows(archive: zipfile.ZipFile, part: str, column: int) -> set[int] | None:
    if (formats := _xlsx_formats(archive, part, column)) is None:
        return None
    percents = {code for code in set(formats.values()) if "%" in re.sub(r'"[^"]*"|\\.', "", code)}
    return {row for row, code in formats.items() if code in percents}


def _rows_in(cells: set[tuple[int, int]], column: int) -> set[int]:
    return {row for row, place in cells if place == column}


def _ods_layouts(name: str, archive: zipfile.ZipFile) -> dict[str, tuple[list[Range], set[tuple[int, int]]]]:
    """Each sheet's merged ranges, and the cells that hold percentages."""
    layouts = {}
    merged: list[Range] = []
    percents: set[tuple[int, int]] = set()
    row = width = 0
    for _, element in ElementTree.iterparse(archive.open("content.xml")):
        if element.tag == _TABLE + "table":
            layouts[element.get(_TABLE + "name", "")] = (merged, percents)
            merged, percents, row, width = [], set(), 0, 0
        elif element.tag == _TABLE + "table-row":
            height, column = int(element.get(_TABLE + "number-rows-repeated", 1)), 0
            for cell in element:
                count = int(cell.get(_TABLE + "number-columns-repeated", 1))
                down, across = (
                    int(cell.get(f"{_TABLE}number-{way}-spanned", 1)) for way in ("rows", "columns")
                )
                if down * across > 1:
                    merged.append(((row, column), (row + down - 1, column + across - 1)))
                if cell.get(_VALUE_TYPE):
                    width = max(width, column + count)
                    check_shape(name, row + height, width)
                if cell.get(_VALUE_TYPE) == "percentage":
                    percents.update((row + i, column + j) for i in range(height) for j in range(count))
                column += count
            row += height
            element.clear()
    return layouts
