import html
import json
import re
import shlex

import pytest

from tests.support.cli import EXAMPLE, invoke
from tests.support.reports import Page, read_csv

AWKWARD = "=<b>$A$ & Sons"


@pytest.fixture
def book(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    path = tmp_path / "my book.csv"
    path.write_text(f"name,pd,rating,exposure,loading_shops\n{AWKWARD},0.1,,300,0.5\nRoe,,B,100,0.2\n")
    return path


def test_the_summary_of_two_independent_obligors(book):
    summary = invoke(
        "credit",
        book,
        "--model",
        "independent",
        "--set",
        "credit.pd=0.2",
        "--level",
        0.95,
        "--loss",
        400,
        "--json",
    ).json
    assert (summary["format"], summary["paths"], summary["pilot_paths"], summary["warnings"]) == (1, 0, 0, [])
    assert summary["var"] == {"0.95": {"value": 300, "se": 0}}
    assert summary["es"]["0.95"]["value"] == pytest.approx(340)
    chance = {"value": pytest.approx(0.02), "se": 0}
    assert summary["exceedance"] == [{"loss": 400, "probability": chance, "variance_reduction": None}]
    parts = [(row["name"], row["es"]["value"]) for row in summary["contributions"]]
    assert parts == [(AWKWARD, pytest.approx(300)), ("Roe", pytest.approx(40))]
    assert list(book.parent.iterdir()) == [book]


@pytest.mark.parametrize(
    "options",
    [
        ["--model", "t", "--df", 4, "--paths", 500, "--seed", 3, "--set", "credit.pd={B=0.3}"],
        ["--model", "creditrisk+", "--variance", "shops=2"],
    ],
)
def test_the_report_keeps_names_as_text_and_its_command_repeats_it(book, options):
    outcome = invoke("credit", book, *options, "--level", 0.99, "--loss", 400)
    assert outcome.code == 0 and AWKWARD in outcome.out
    folder = book.parent / "reports" / "my book-credit"
    (path,) = folder.glob("*.html")
    page = Page(path)
    assert AWKWARD in page.text and AWKWARD in page.chart_text
    assert len(read_csv(next(folder.rglob("contributions.csv")))) == 2
    command = html.unescape(re.search(r"tenantsim credit [^<]*", path.read_text(encoding="utf-8"))[0])
    assert invoke(*shlex.split(command)[1:], "--json").json == json.loads(
        (folder / "summary.json").read_text()
    )


def test_a_book_without_risk_still_has_a_report(book):
    book.write_text("name,pd,exposure\nA,0,5\n")
    assert invoke("credit", book, "--model", "independent", "--loss", 1, "--out", "out").code == 0
    assert "Expect defaults to cost 0" in Page(next((book.parent / "out").glob("*.html"))).text


def test_a_rent_roll_serves_as_a_book():
    summary = invoke(
        "credit", EXAMPLE, "--model", "gaussian", "--level", 0.99, "--paths", 1000, "--json"
    ).json
    assert summary["book"]["exposure"] == invoke("check", EXAMPLE, "--json").json["portfolio"]["annual_rent"]
    assert sum(row["es"]["value"] for row in summary["contributions"]) == pytest.approx(
        summary["es"]["0.99"]["value"]
    )
    assert any("--correlation" in warning for warning in summary["warnings"])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--model", "clayton"], "--theta"),
        (["--model", "creditrisk+", "--variance", "much"], "not a number"),
        (["--model", "creditrisk+", "--variance", 1, "--variance", 2], "SECTOR=V"),
        (["--model", "gaussian", "--level", 1], "between 0 and 1"),
    ],
)
def test_bad_options(book, options, message):
    outcome = invoke("credit", book, *options)
    assert outcome.code == 2 and message in outcome.err


def test_a_file_that_is_neither_kind_says_what_it_lacks(book):
    book.write_text("name,pd,size\nA,0.1,5\n")
    outcome = invoke("credit", book, "--model", "independent")
    assert outcome.code == 2 and "no exposure column" in outcome.err


def test_a_horizon_of_several_years_is_not_passed_over_in_silence(book):
    one, five = (invoke("credit", book, "--model", "gaussian", "--years", n, "--json").json for n in (1, 5))
    assert "simulation.years" in five["warnings"].pop()
    assert five == one
