import json

import numpy as np
import pandas as pd
import pytest

import tenantsim as ts
from tenantsim.inputs.matrix import rating_scale
from tests.support.cli import EXAMPLE, invoke
from tests.support.histories import EXAMPLES
from tests.support.portfolios import single_lets
from tests.support.reports import Page


@pytest.mark.parametrize("kind", ["defaults", "times", "ratings", "leases"])
def test_the_scenario_that_is_written_runs_with_the_fitted_values(kind, tmp_path):
    outcome = invoke("calibrate", kind, EXAMPLES / f"{kind}.csv", "--out", tmp_path)
    assert outcome.code == 0, outcome.err
    assert "scenario.toml" in outcome.out
    assert Page(tmp_path / "report.html").chart_text
    summary = json.loads((tmp_path / "summary.json").read_text())
    run = invoke(
        "run", tmp_path / "scenario.toml", "--set", f"portfolio.file={EXAMPLE}", "--paths", 50, "--json"
    )
    for key, value in summary["changes"].items():
        used = run.json["scenario"]
        for part in key.split("."):
            used = used[part]
        assert used == value or used.endswith(value)
    if kind == "ratings":
        fitted = [[cell["value"] for cell in row.values()] for row in summary["matrix"].values()]
        scale = rating_scale(ts.load_scenario(tmp_path / "scenario.toml").credit)
        assert scale.matrix == pytest.approx(np.array(fitted))


def test_a_private_scale_runs_and_its_names_stay_text(tmp_path):
    weak = '<b>"Weak" $x$'
    history = pd.DataFrame(
        {"id": list("abcd"), "2020": ["Good", "Good", weak, weak], "2021": ["Good", weak, weak, "D"]}
    )
    page = Page(ts.calibrate("ratings", history).report(tmp_path))
    assert weak in page.text
    assert '<b>"Weak"' not in (tmp_path / "report.html").read_text(encoding="utf-8")
    scenario = ts.load_scenario(tmp_path / "scenario.toml")
    assert rating_scale(scenario.credit).names == ("Good", weak)
    result = ts.simulate(single_lets([100] * 5, rating=weak), scenario, paths=50)
    assert result.expected_loss.value > 0


def test_json_alone_writes_nothing_and_set_says_how_to_read(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "h.csv").write_text("What,Void months,relet\nleft,4,yes\nleft,8,yes\nrenewed,,\nleft,9,no\n")
    summary = invoke("calibrate", "leases", "h.csv", "--json", "--set", "portfolio.columns.outcome=What").json
    assert (summary["format"], summary["renewal_probability"]["value"]) == (1, 0.25)
    assert [path.name for path in tmp_path.iterdir()] == ["h.csv"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["defaults", "missing.csv"], "no such file"),
        (["defaults", EXAMPLES / "times.csv"], "no year column"),
        (["defaults", EXAMPLES / "defaults.csv", "--copula", "gausian"], "Did you mean 'gaussian'"),
        (["defaults", EXAMPLES / "defaults.csv", "--linkage", "2"], "linkage"),
        (["leases", EXAMPLES / "leases.csv", "--as-of", "soon"], "YYYY-MM-DD"),
        (["leases", EXAMPLES / "leases.csv", "--set", "portfolio.shete=A"], "portfolio.sheet"),
        (["ratings", EXAMPLES / "ratings.csv", "--as-of", "2010-06-30"], "whole year"),
    ],
)
def test_bad_input_exits_with_a_sentence(arguments, message):
    outcome = invoke("calibrate", *arguments, "--json")
    assert (outcome.code, outcome.out) == (2, "")
    assert message in outcome.err


def test_the_function_warns_and_rejects_options_of_another_kind():
    with pytest.warns(ts.TenantsimWarning, match="taken to end"):
        ts.calibrate("leases", EXAMPLES / "leases.csv")
    with pytest.raises(ts.InputError, match="Leave them out"):
        ts.calibrate("times", EXAMPLES / "times.csv", copula="gumbel")
    with pytest.raises(ts.InputError, match="Did you mean 'ratings'"):
        ts.calibrate("rating", EXAMPLES / "ratings.csv")


def test_set_reaches_the_fit_or_is_named_as_unused(tmp_path):
    file = tmp_path / "h.csv"
    file.write_text("year,obligors,defaults\n2001,100,2\n2002,100,9\n2003,100,3\n")
    by_flags = invoke("calibrate", "defaults", file, "--json", "--copula", "gaussian", "--linkage", 0.5).json
    keys = ["--set", "dependence.copula=gaussian", "--set", "dependence.linkage=0.5"]
    idle = ["--set", "leasing.term_years=3", "--years", 5, "--as-of", "2026-01-01"]
    by_keys = invoke("calibrate", "defaults", file, "--json", *keys, *idle).json
    assert by_keys["warnings"].pop().endswith("leasing.term_years, portfolio.as_of, simulation.years.")
    assert by_keys == by_flags and by_keys["copula"] == "gaussian"
