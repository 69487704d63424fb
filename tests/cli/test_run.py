import pytest

from tenantsim.api.simulate import simulate
from tenantsim.inputs.rent_roll import read_rent_roll
from tenantsim.inputs.scenario_file import load_summary
from tenantsim.model.scenario import Scenario
from tests.support.cli import EXAMPLE, invoke

SMALL = ["--years", 3, "--paths", 200, "--seed", 5]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_json_is_the_librarys_result_and_writes_nothing(tmp_path):
    scenario = Scenario().replace({"simulation.years": 3, "leasing.free_months": 4})
    expected = simulate(read_rent_roll(EXAMPLE), scenario, paths=200, seed=5).summary()
    summary = invoke("run", EXAMPLE, *SMALL, "--set", "leasing.free_months=4", "--json").json
    assert summary["loss"] == expected["loss"]
    assert not list(tmp_path.iterdir())


def test_the_report_goes_under_reports_and_survives_a_failed_run(tmp_path):
    outcome = invoke("run", EXAMPLE, *SMALL)
    summary = load_summary("reports/example")
    assert f"{summary['loss']['mean']['value']:,.0f}" in outcome.out
    assert (tmp_path / outcome.out.rpartition("Report: ")[2].strip()).is_file()
    assert invoke("run", EXAMPLE, "--set", "credit.unrated=Z").code == 2
    assert load_summary("reports/example") == summary


def test_both_engines_give_one_answer():
    arguments = ["run", EXAMPLE, "--years", 2, "--paths", 4, "--json", "--engine"]
    kernel, simpy = (invoke(*arguments, name).json["loss"]["mean"] for name in ("kernel", "simpy"))
    assert simpy == pytest.approx(kernel, rel=1e-9)


def test_a_target_error_stops_early():
    summary = invoke("run", EXAMPLE, "--years", 2, "--paths", 200_000, "--target-error", 0.05, "--json").json
    assert summary["paths"] < 200_000
    assert summary["loss"]["mean"]["se"] <= 0.05 * summary["loss"]["mean"]["value"]
