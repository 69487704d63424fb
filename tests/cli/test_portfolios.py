"""The files in portfolios/."""

import csv

import pytest
from python_calamine import CalamineWorkbook

from tenantsim.inputs.rent_roll import read_rent_roll
from tests.support.cli import EXAMPLE, ROOT, invoke

TEMPLATE = ROOT / "portfolios" / "template.csv"


def csv_rows(path):
    return list(csv.reader(path.read_text(encoding="utf-8-sig").splitlines()))


def sheet_rows(path, sheet="Rent roll"):
    rows = CalamineWorkbook.from_path(str(path.with_suffix(".xlsx"))).get_sheet_by_name(sheet).to_python()
    return [[f"{c:.12g}" if isinstance(c, float) else str(c) for c in row] for row in rows if any(row)]


def test_the_example_is_the_same_in_both_formats():
    (title, *rows), (sheet_title, *cells) = csv_rows(EXAMPLE), sheet_rows(EXAMPLE)
    assert (title[0], rows) == (sheet_title[0], cells)
    text, workbook = read_rent_roll(EXAMPLE), read_rent_roll(EXAMPLE.with_suffix(".xlsx"))
    for part in ("as_of", "spaces", "tenants", "currency"):
        assert getattr(text, part) == getattr(workbook, part)


def test_the_template_explains_each_of_its_columns():
    (header,) = csv_rows(TEMPLATE)
    assert sheet_rows(TEMPLATE) == [header]
    assert [row[0] for row in sheet_rows(TEMPLATE, "Notes")][-len(header) :] == header


@pytest.mark.parametrize("suffix", [".csv", ".xlsx"])
def test_a_filled_template_is_read_whole(tmp_path, suffix):
    import openpyxl

    row = "Mill,1,L1,Acme Ltd,BB,,Office,900,2024-01-01,2029-12-31,2027-12-31,20000,21000,2%,,5000,400,900"
    file = tmp_path / f"roll{suffix}"
    if suffix == ".csv":
        file.write_text(TEMPLATE.read_text() + row)
    else:
        workbook = openpyxl.load_workbook(TEMPLATE.with_suffix(suffix))
        workbook.active.append(row.split(","))
        workbook.save(file)
    summary = invoke("check", file, "--as-of", "2026-01-01", "--json").json
    assert summary["portfolio"]["annual_rent"] == 20000
    assert summary["warnings"] == []
    assert set(summary["columns"]) >= set(csv_rows(TEMPLATE)[0]) - {"pd", "rent_free_until"}
