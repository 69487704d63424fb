"""File formats, limits, and tables other than rent rolls."""
# ruff: noqa: E501

import csv
import hashlib
import zipfile
from datetime import date

import pandas as pd
import pytest

from tenantsim.inputs import limits
from tenantsim.inputs.rent_roll import read_rent_roll
from tenantsim.inputs.table import read_table
from tenantsim.model.errors import InputError
from tests.support.rolls import CASES, ROOT, rents, save_ods, save_text, save_xls, save_xlsx

EXAMPLE = ROOT / "portfolios" / "example.csv"
with EXAMPLE.open(encoding="utf-8-sig", newline="") as file:
    TITLE, HEADER, *TEXTS = (row for row in csv.reader(file) if any(row))


def typed(text):
    for kind in (date.fromisoformat, float):
        try:
            return kind(text)
        except ValueError:
            continue
    return text


NAMES = ("property", "unit", "lease", "tenant")
BODY = [
    [text if name in NAMES else typed(text) for name, text in zip(HEADER, row, strict=True)] for row in TEXTS
]
ROWS = [TITLE, HEADER, *BODY]
RENT = HEADER.index("annual_rent")


def styled(day, marks=",.", sign=""):
    def spell(name, cell):
        if isinstance(cell, date):
            return day(cell) if callable(day) else cell.strftime(day)
        if not isinstance(cell, float):
            return cell
        text = f"{cell:.2%}" if name == "escalation" else f"{sign * ('rent' in name)}{cell:,.2f}"
        return text.translate(str.maketrans(",.", marks))

    return [TITLE, HEADER, *([spell(*pair) for pair in zip(HEADER, row, strict=True)] for row in BODY)]


def paged():
    """Properties as sections, each under the header again, with subtotals and a footnote."""
    rows = [TITLE]
    for page, name in enumerate(dict.fromkeys(row[0] for row in BODY), 1):
        block = [row[1:] for row in BODY if row[0] == name]
        subtotal = [""] * (RENT - 1) + [sum(row[RENT - 1] or 0 for row in block)]
        rows += [HEADER[1:], [f"Property: {name}"], *block, subtotal, [], [f"Page {page}"]]
    return [*rows, ["Note: unaudited."]]


def renamed(names):
    return [TITLE, [dict(zip(HEADER, names.split(","), strict=True))[name] for name in HEADER], *BODY]


def aligned(path):
    rows = [HEADER, *TEXTS]
    widths = [max(len(row[column]) for row in rows) + 2 for column in range(len(HEADER))]
    lines = ["".join(cell.ljust(width) for cell, width in zip(row, widths, strict=True)) for row in rows]
    path.write_text("\n".join([TITLE[0], *lines]), encoding="utf-8")
    return path


def parquet(path):
    pd.DataFrame([[None if cell == "" else cell for cell in row] for row in BODY], columns=HEADER).to_parquet(
        path
    )
    return path


US = "Building,Suite,Lease #,Lessee,S&P Rating,Property Type,RSF,Commencement Date,Expiration Date,Termination Option,Annual Base Rent,Annual Market Rent,Annual Increase,Abatement End,Security Deposit"
GERMAN = "Objekt,Mieteinheit,Vertragsnummer,Mieter,Bonität,Nutzungsart,Mietfläche,Mietbeginn,Vertragsende,Sonderkündigung,Jahresmiete,Marktmiete p.a.,Indexierung,Mietfrei bis,Kaution"
DUTCH = "Gebouw,Eenheid,Contractnummer,Huurder,Rating,Gebruik,Oppervlakte,Ingangsdatum,Einddatum,Breakoptie,Jaarhuur,Markthuur,Indexatie,Huurvrij t/m,Waarborgsom"
WAYS = {
    "bom.csv": lambda path: save_text(path, ROWS, encoding="utf-8-sig"),
    "utf16.txt": lambda path: save_text(path, ROWS, "\t", "utf-16"),
    "unmarked.tsv": lambda path: save_text(path, ROWS, "\t", "utf-16-le"),
    "cp1252.csv": lambda path: save_text(path, styled("%d.%m.%Y", ".,", "€ "), ";", "cp1252"),
    "french.csv": lambda path: save_text(path, styled("%d/%m/%Y", "\xa0,"), ";"),
    "swiss.txt": lambda path: save_text(path, styled("%d-%b-%y", "'.", "CHF "), "|"),
    "american.csv": lambda path: save_text(path, styled("%m/%d/%y", sign="$")),
    "words.csv": lambda path: save_text(path, styled("%B %d, %Y")),
    "serials.csv": lambda path: save_text(path, styled(lambda day: (day - date(1899, 12, 30)).days)),
    "aligned.prn": aligned,
    "reversed.csv": lambda path: save_text(path, [TITLE, HEADER[::-1], *(row[::-1] for row in BODY[::-1])]),
    "paged.csv": lambda path: save_text(path, paged()),
    "us.csv": lambda path: save_text(path, renamed(US)),
    "german.csv": lambda path: save_text(path, renamed(GERMAN), encoding="cp1252"),
    "dutch.csv": lambda path: save_text(path, renamed(DUTCH)),
    "book.xlsx": lambda path: save_xlsx(
        path, {"Cover": [["Fund"]], "Data": [[], *(["", *row] for row in ROWS)]}
    ),
    "paged.xlsm": lambda path: save_xlsx(path, {"Data": paged()}),
    "book.xls": lambda path: save_xls(path, ROWS),
    "book.ods": lambda path: save_ods(path, ROWS),
    "workbook_named.csv": lambda path: save_xlsx(path, {"Data": ROWS}),
    "table.parquet": parquet,
}


@pytest.fixture(scope="module")
def clean():
    return read_rent_roll(EXAMPLE)


@pytest.mark.parametrize("name", WAYS)
def test_the_example_saved_another_way(tmp_path, clean, name):
    found = read_rent_roll(WAYS[name](tmp_path / name), as_of=clean.as_of if "parquet" in name else None)
    assert (found.as_of, found.spaces, found.tenants) == (clean.as_of, clean.spaces, clean.tenants)


def test_a_binary_workbook():
    portfolio = read_rent_roll(CASES / "mixed_roll.xlsb", as_of="2026-01-01")
    plain = read_rent_roll(CASES / "mixed_roll.csv", as_of="2026-01-01")
    assert (portfolio.spaces, portfolio.tenants) == (plain.spaces, plain.tenants)


@pytest.mark.parametrize("encoding", ["cp1252", "mac_roman", "cp850"])
def test_western_code_pages(tmp_path, encoding):
    rows = [["Mieter", "Jahresmiete"], ["Möbel Müller", 1], ["Café Weiß", 2]]
    portfolio = read_rent_roll(save_text(tmp_path / "a.csv", rows, ";", encoding))
    assert rents(portfolio) == {"Möbel Müller": 1, "Café Weiß": 2}


def test_names_stay_as_they_are(tmp_path):
    names = ["=1+1", "<script>", "$x_1$", "NA Holdings", "007"]
    path = save_text(tmp_path / "a.csv", [["tenant", "annual_rent"], *([name, 1] for name in names)])
    assert set(rents(read_rent_roll(path))) == set(names)


@pytest.mark.parametrize(
    "data",
    [
        b"PK\x03\x04junk",
        b"\xd0\xcf\x11\xe0junk",
        b"PAR1junkPAR1",
        b"%PDF-1.4",
        b"<html><table>",
        bytes(range(256)),
    ],
)
def test_files_that_are_not_tables(tmp_path, data):
    (tmp_path / "a.xlsx").write_bytes(data)
    with pytest.raises(InputError, match=r"a\.xlsx: "):
        read_rent_roll(tmp_path / "a.xlsx")


@pytest.mark.parametrize(
    "limit", ["MAX_FILE_BYTES", "MAX_UNPACKED_BYTES", "MAX_ROWS", "MAX_COLUMNS", "MAX_CELLS"]
)
def test_limits(monkeypatch, limit):
    monkeypatch.setattr(limits, limit, 10)
    with pytest.raises(InputError, match="the limit is"):
        read_rent_roll(CASES / "tenancy_schedule.xlsx")


def test_a_stray_cell_in_the_far_corner_is_refused_before_it_is_unfolded(tmp_path):
    small = save_xlsx(tmp_path / "a.xlsx", {"S": [["annual_rent"], [1]]})
    with zipfile.ZipFile(small) as source, zipfile.ZipFile(tmp_path / "b.xlsx", "w") as target:
        corner = b'<row r="900000"><c r="XFD900000"><v>1</v></c></row></sheetData>'
        for name in source.namelist():
            target.writestr(name, source.read(name).replace(b"</sheetData>", corner))
    with pytest.raises(InputError, match="stray cells"):
        read_rent_roll(tmp_path / "b.xlsx")


BOOK = {"name": ["obligor"], "pd": [], "rating": [], "exposure": ["ead"], "since": []}


def test_a_flat_table(tmp_path):
    path = tmp_path / "book.csv"
    path.write_text(
        "Loan book\n\nObligor;PD (%);EAD (EUR);Since\nA;1,5;1.000;13.01.2020\nB;2;250;01.02.2020\nTotal;;1.250;\n"
    )
    table = read_table(path, BOOK, ["exposure", ("pd", "rating")])
    assert (table.text("name"), table.shares("pd"), table.numbers("exposure")) == (
        ["A", "B"],
        [0.015, 0.02],
        [1000, 250],
    )
    assert (table.dates("since")[1], table.ratings("rating")) == (date(2020, 2, 1), [None, None])
    assert (table.skipped, table.sha256) == ([(6, "total")], hashlib.sha256(path.read_bytes()).hexdigest())


def test_a_flat_table_reports_every_fault():
    with pytest.raises(InputError, match="no pd or rating column"):
        read_table(pd.DataFrame({"ead": [1]}), BOOK, ["exposure", ("pd", "rating")])
    table = read_table(pd.DataFrame({"pd": [1.5, 0.1], "ead": [None, "x"]}), BOOK)
    assert (table.shares("pd"), table.numbers("exposure", required=True)) == ([None, 0.1], [None, None])
    with pytest.raises(InputError) as caught:
        table.raise_problems()
    assert len(caught.value.problems) == 3
