import json
import math

import pytest
from pytest import approx
from scipy.stats import norm

import tenantsim as ts
from tenantsim.api.size import size_loan
from tests.support.cli import ROOT, invoke
from tests.support.debt import loan
from tests.support.portfolios import NO_COSTS, SAFE, single_lets
from tests.support.reports import Page

BUILDING = single_lets([120_000])


def scenario(*loans, **keys):
    return ts.Scenario().replace(
        {"simulation.years": 1, "simulation.paths": 4000, "loans": list(loans), **keys}
    )


def test_the_largest_loan_has_its_closed_form():
    """Value is 2m·exp(0.2·Z), and the loan refinances up to 80% of it."""
    sizing = size_loan(BUILDING, scenario(loan(balance=1.5e6, cap_rate_sensitivity=0.2), **SAFE), pd=0.05)
    exact = 1.6e6 * math.exp(0.2 * norm.ppf(0.05))
    error = 0.2 * exact * math.sqrt(0.05 * 0.95 / 4000) / norm.pdf(norm.ppf(0.05))
    assert sizing.balance.value == approx(exact, abs=4 * error)
    assert sizing.balance.se == approx(error, rel=0.35)
    assert sizing.reserve is None and "No reserve" in sizing.warnings[-1]
    assert json.dumps(sizing.summary(), allow_nan=False)


def test_a_run_at_each_limit_meets_the_target_and_one_beyond_it_does_not():
    terms = loan(balance=1e6, arrears_months=1, refinance_ltv=2)
    setting = scenario(terms, **{"credit.pd": 0.2}, **NO_COSTS)
    sizing = size_loan(BUILDING, setting, pd=0.04)

    def pd_with(key, value):
        return ts.simulate(BUILDING, setting.replace({f"loans.L.{key}": value})).loans.loc["L", "pd"]

    assert sizing.pd.value == approx(pd_with("reserve", 0)) and sizing.pd.value > 0.1
    assert (
        pd_with("reserve", sizing.reserve.value)
        <= 0.04 + 1e-12
        < pd_with("reserve", sizing.reserve.value - 1)
    )
    setting = setting.replace({"loans.L.reserve": 10_000})
    balance = size_loan(BUILDING, setting, pd=0.04).balance.value
    assert pd_with("balance", balance) <= 0.04 + 1e-12 < pd_with("balance", 1.0001 * balance)


def test_no_junior_loan_is_safer_than_its_senior(tmp_path):
    setting = scenario(loan("S", 1.7e6), loan("J"), **SAFE)
    sizing = size_loan(BUILDING, setting, pd=0.05, loan="J", paths=20)
    assert sizing.balance is None and sizing.pd.value == 1
    assert "No balance gives J" in Page(sizing.report(tmp_path / "out")).text


@pytest.mark.parametrize(
    ("loans", "options", "message"),
    [
        ([loan()], {"pd": 2}, "Write 2% as 0.02"),
        ([], {"pd": 0.02}, "no loan to size"),
        ([loan("Senior"), loan("Junior")], {"pd": 0.02}, "There are: Senior, Junior"),
        ([loan("Senior")], {"pd": 0.02, "loan": "senoir"}, "Did you mean 'Senior'"),
    ],
)
def test_bad_requests(loans, options, message):
    with pytest.raises(ts.InputError, match=message):
        size_loan(BUILDING, scenario(*loans), **options)


def test_the_command(tmp_path):
    source = ROOT / "scenarios" / "financed.toml"
    done = invoke("size", source, "--pd", 0.02, "--loan", "Senior", "--paths", 600, "--out", tmp_path / "out")
    summary = json.loads((tmp_path / "out" / "summary.json").read_text())
    assert done.code == 0 and f"{summary['balance']['value']:,.0f}" in done.out
    assert 100e6 < summary["balance"]["value"] < 150e6
