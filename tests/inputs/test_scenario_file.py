import json

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tenantsim.inputs.scenario_file import load_scenario, load_summary
from tenantsim.model.errors import InputError, TenantsimWarning
from tenantsim.model.scenario import Scenario

LOAN = '[[loans]]\nname = "{}"\nbalance = 1\nrate = {}\nmaturity = 2030-12-31\ncap_rate = 0.06\n'


def load(folder, text, encoding="utf-8"):
    (folder / "base.toml").write_bytes(text.encode(encoding))
    return load_scenario(folder / "base.toml")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"])
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_any_editors_encoding(tmp_path, encoding, newline):
    scenario = load(tmp_path, f'[portfolio]{newline}tenant = "Café €"{newline}', encoding)
    assert scenario == Scenario(portfolio={"tenant": "Café €"})


def test_a_guessed_encoding_is_a_warning(tmp_path):
    with pytest.warns(TenantsimWarning, match="read as cp1252"):
        load(tmp_path, 'portfolio.tenant = "Café"', "cp1252")


def test_files_are_found_beside_the_scenario(tmp_path):
    scenario = load(tmp_path, "[portfolio]\nfile = '..\\roll.csv'\n[credit]\nmatrix = 'own.csv'")
    assert scenario.portfolio.file == str(tmp_path.parent / "roll.csv")
    assert scenario.credit.matrix == str(tmp_path / "own.csv")
    assert load(tmp_path, "credit.matrix = 'KMV'").credit.matrix == "kmv"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[leasing]\n\nvoid_mean_month = 9", "line 3: unknown key.*leasing.void_mean_months"),
        ("format = 1\n[leasng]\nterm_years = 9", "line 2: unknown key.*'leasing'"),
        ("[leasing]\nrenewal_probability = 1.5", "line 2: leasing.renewal_probability = 1.5"),
        ('[leasing.property."St. Ann"]\n\nfree_months = -1', "line 3: leasing.property.St. Ann.free_months"),
        ("[dependence]\ntheta = { B = -1 }", "line 2: dependence.theta.B"),
        (LOAN.format("A", 0.05) + LOAN.format("B", 5), "line 10: loans.2.rate"),
        ("[market]\nrent_growth = 2%", "line 2.*Write 5% as 0.05"),
        ("[market]\nrent_growth = 0,02\n", "line 2.*decimal point"),
        ("[portfolio]\nas_of = 01/02/2026", "line 2.*YYYY-MM-DD"),
        ('[portfolio]\nfile = "C:\\Users\\roll.csv"', "line 2.*forward slashes"),
        ("[credit]\nmatrix = kmv", "line 2.*double quotes"),
        ("[simulation]\nyears = 1\nyears = 2\n", "line 3.*twice"),
        ("format = 2\n[new]\nkey = 1", "format 2.*Upgrade"),
        ("format = true", "not a format number"),
    ],
)
def test_faults_name_the_file_and_the_line(tmp_path, text, message):
    with pytest.raises(InputError, match=f"base.toml.*{message}"):
        load(tmp_path, text)


def test_every_fault_is_reported_at_once(tmp_path):
    with pytest.raises(InputError) as caught:
        load(tmp_path, "[simulation]\nyears = 0\n[market]\nrent_growth = 3")
    assert len(caught.value.problems) == 2


PIECES = ["[portfolio]", "[credit]", "[[loans]]", "\n", " = ", "file", "matrix", "loans", "self", "format"]


@settings(derandomize=True, max_examples=200, deadline=None)
@given(st.lists(st.sampled_from([*PIECES, "1", '""', '"x"', "[]", "{}"]) | st.text(max_size=2), max_size=8))
def test_any_text_gives_a_scenario_or_a_located_error(tmp_path_factory, pieces):
    folder = tmp_path_factory.getbasetemp()
    try:
        assert load(folder, "".join(pieces)).format == 1
    except InputError as error:
        assert str(folder) in str(error)


def test_a_summary_is_read_from_its_file_or_its_folder(tmp_path):
    summary = {"format": 1, "warnings": [], "paths": 100}
    (tmp_path / "summary.json").write_text(json.dumps(summary))
    assert load_summary(tmp_path) == load_summary(str(tmp_path / "summary.json")) == summary


@pytest.mark.parametrize(
    ("text", "message"),
    [('{"format": 2, "warnings": []}', "Upgrade"), ("[1]", "not a tenantsim"), ("<p>", "not a JSON")],
)
def test_other_files_are_not_summaries(tmp_path, text, message):
    with pytest.raises(InputError, match="Cannot read"):
        load_summary(tmp_path)
    (tmp_path / "summary.json").write_text(text)
    with pytest.raises(InputError, match=message):
        load_summary(tmp_path)
