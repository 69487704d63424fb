from datetime import date

import pandas as pd
import pytest

import tenantsim as ts
from tenantsim.inputs.book import book_of_tenants, is_book, read_book
from tenantsim.inputs.table import read_document
from tenantsim.model.book import BookModel

B, BB = 3.76 / 87.94, 0.72 / 90.36  # the sp matrix without withdrawals


@pytest.fixture
def read(tmp_path):
    def read_text(text, model=None, **settings):
        path = tmp_path / "book.csv"
        path.write_text(text, encoding="utf-8")
        return read_book(read_document(path), ts.Scenario().replace(settings), model or BookModel("gaussian"))

    return read_text


def test_synonyms_percentages_and_a_continental_file(read):
    book = read(
        "Loan book\n\nBorrower;PD (%);EAD (€);LGD;Loading Market;loading_retail\n"
        "Müller;1,5;1.200,50;45%;0,3;-0,2\nRoe;0,25;300;100%;0,1;\nTotal;;1.500,50;;;\n"
    )
    assert (book.names, book.factors, book.currency) == (("Müller", "Roe"), ("market", "retail"), "€")
    assert book.pd.tolist() == [0.015, 0.0025]
    assert book.sizes == pytest.approx([540.225, 300])
    assert book.loadings.tolist() == [[0.3, -0.2], [0.1, 0]]
    assert any("1 empty cell" in warning for warning in book.warnings)


def test_a_pd_comes_before_a_rating_and_ratings_follow_the_scenario(read):
    text = "name,pd,rating,exposure\nA,0.2,AAA,1\nB,,B+,1\nC,,NR,1\n"
    assert read(text).pd == pytest.approx([0.2, B, (B + BB) / 2], rel=1e-3)
    assert read(text, **{"credit.matrix": "kmv", "credit.pd_scale": 2}).pd == pytest.approx(
        [0.4, 0.0402, 0.0272], rel=1e-3
    )


def test_rows_with_one_name_default_together(read):
    book = read("name,pd,exposure,lgd\nAcme,0.1,100,0.5\nRoe,0.1,5,1\nACME,0.1,300,0.25\n")
    assert (book.names, book.exposure.tolist(), book.sizes.tolist()) == (("Acme", "Roe"), [400, 5], [125, 5])
    assert "one obligor: Acme" in book.warnings[0]


def test_an_unused_column_is_named(read):
    assert "'recovery'" in read("name,pd,exposure,recovery\nA,0.1,1,0.4\n").warnings[0]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("name,pd,exposure\nA,5,1\nB,0.1,-2\n", r"(?s)row 2, column B.*% sign.*row 3, column C"),
        ("name,pd,exposure\nA,,1\n", "row 2, column B.*a PD or a rating is needed"),
        ("name,pd,exposure\nA,0.1,\n", "row 2, column C.*a value is needed"),
        ("name,exposure\nA,1\n", "no pd or rating column"),
        ("name,rating,exposure\nA,Z9,1\n", "row 2, column B.*not a rating"),
        ("name,pd,exposure,lgd\nA,0.1,1,45\n", "column D.*out of range"),
        ("name,pd,exposure,loading_a,loading_b\nA,0.1,1,0.8,0.6\n", "row 2: the squares of its loadings"),
        ("name,pd,exposure,loading_a,Loading A\nA,0.1,1,0.1,0.2\n", "two columns are loadings"),
        ("name,pd,exposure\nA,0.1,1\nA,0.2,1\n", "row 3.*row 2 has the same name"),
        ("name,pd,exposure\nA,0.1,£1\nB,0.1,€1\n", "Convert them"),
    ],
)
def test_faults_are_located(read, text, message):
    with pytest.raises(ts.InputError, match=message):
        read(text)


def test_sector_weights_may_sum_to_one_but_no_more(read):
    sectors = BookModel("creditrisk+", variance=1)
    assert read("name,pd,exposure,loading\nA,0.1,1,1\n", sectors).loadings.tolist() == [[1]]
    with pytest.raises(ts.InputError, match=r"weights sum to 1\.2"):
        read("name,pd,exposure,loading_a,loading_b\nA,0.1,1,0.6,0.6\n", sectors)


@pytest.mark.parametrize(
    ("columns", "expected"),
    [
        (["Exposure (£)"], True),
        (["balance"], True),
        (["balance", "annual_rent"], False),
        (["annual_rent"], False),
    ],
)
def test_a_book_is_told_from_a_rent_roll(columns, expected):
    frame = pd.DataFrame({"tenant": ["A", "Exposure Media Ltd"], "pd": 0.1} | dict.fromkeys(columns, 5))
    assert is_book(read_document(frame), ts.Scenario()) is expected


def test_a_tenant_is_exposed_for_a_years_rent_on_its_running_leases():
    roll = pd.DataFrame(
        {
            "unit": [1, 2, 3, 4, 5],
            "tenant": ["Acme", "Acme", "Roe", "Later", "Vacant"],
            "rating": ["B", "B", None, "A", None],
            "monthly_rent": [100, 200, 50, 900, 900],
            "start": [date(2025, 1, 1)] * 3 + [date(2027, 1, 1), None],
        }
    )
    book = book_of_tenants(ts.read_rent_roll(roll, as_of="2026-01-01"), ts.Scenario())
    assert dict(zip(book.names, book.exposure, strict=True)) == {"Acme": 3600, "Roe": 600}
    assert sorted(book.pd) == pytest.approx([(B + BB) / 2, B], rel=1e-3)


def test_rules_and_rows_of_dashes_are_passed_over(read):
    assert read("```\nname,pd,exposure\n,-,-\nA,0.1,5\n```\n").names == ("A",)


def test_the_unrated_mix_gives_way_to_a_scale_without_its_classes(read):
    book = read("name,rating,exposure\nA,NR,5\n", **{"credit.pd": {"A": 0.01, "B": 0.04}})
    assert book.pd == pytest.approx([0.04]) and any("rated B" in warning for warning in book.warnings)
