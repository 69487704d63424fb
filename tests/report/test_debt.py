import json

from pytest import approx

import tenantsim as ts
from tests.support.cli import ROOT, invoke
from tests.support.debt import estate, loan
from tests.support.reports import Page, read_csv


def test_the_financed_example(tmp_path):
    done = invoke("run", ROOT / "scenarios" / "financed.toml", "--paths", 2000, "--out", tmp_path / "out")
    assert done.code == 0, done.err
    summary = json.loads((tmp_path / "out" / "summary.json").read_text())
    senior, junior = summary["loans"]
    assert 0.005 < senior["pd"]["value"] < junior["pd"]["value"] < 0.1
    assert junior["lgl"]["value"] >= junior["lgd"]["value"] > 0
    losses = [sum(part["expected_loss"]["value"] for part in summary[kind]) for kind in ("loans", "tranches")]
    assert losses[0] == approx(losses[1], rel=0.01)
    page = Page(next((tmp_path / "out").glob("*.html")))
    for words in (
        "The lender's view",
        "Loan: Junior",
        "Loan to value (LTV)",
        "Risk of each tranche",
    ):
        assert words in page.text
    years = read_csv(next((tmp_path / "out").rglob("loan_years.csv")))
    chance = next(name for name in years[0] if name.lower() == "pd")
    assert sum(float(row[chance]) for row in years[5:]) == approx(junior["pd"]["value"])


def test_odd_loans_and_names_are_reported(tmp_path):
    loans = [
        loan("<script>x</script>", 1e6, properties=["P"], min_dscr=1),  # defaults before its first test
        loan("free", rate=0, properties=["Q"], min_icr=1),  # has no debt service
        loan("short", maturity="2026-03-31", properties=["R"]),
        *(loan(f"L{i}", properties=["R"]) for i in range(2)),
    ]
    result = ts.simulate(estate(), ts.Scenario().replace({"loans": loans, "simulation.years": 1}), paths=30)
    page = Page(result.report(tmp_path / "out"))
    assert "The 5 loans" in page.text and "Loan: <script>x</script>" in page.text
    assert "script" not in dict(page.tags)


def test_a_stress_shows_the_debt_of_a_run_without_it(tmp_path):
    scenario = ts.load_scenario(ROOT / "scenarios" / "financed.toml").replace({"simulation.paths": 500})
    portfolio = ts.read_rent_roll(ROOT / "portfolios" / "example.csv")
    base = ts.simulate(portfolio, scenario)
    stressed = ts.simulate(portfolio, scenario.replace({"stress.economy": [-2.3, -2.3]}))
    rows = read_csv(stressed.report(tmp_path).with_name("stress_debt.csv"))
    assert [row["Debt"] for row in rows[1:3]] == ["Loan Junior", "Tranche A"]
    for side, result in (("base", base), ("stress", stressed)):
        assert [float(row[f"PD, {side}"]) for row in rows] == [*result.loans["pd"], *result.tranches["pd"]]
    assert stressed.loans["pd"]["Junior"] > base.loans["pd"]["Junior"]
