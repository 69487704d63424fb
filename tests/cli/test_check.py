import csv
import json

from tests.support.cli import EXAMPLE, invoke

ROLL = (
    "Tenant,Rent pa,Expiry\n[red]Acme[/b] :smile:,1000,2030-12-31\nBolt\x1b[2J,2000,2031-12-31\nTotal,3000,\n"
)


def test_the_examples_totals():
    rows = list(csv.DictReader(EXAMPLE.read_text(encoding="utf-8").splitlines()[1:]))
    running = [row for row in rows if row["lease"] and row["start"] <= "2026-01-01"]
    spaces = len({row["lease"] or (row["property"], row["unit"]) for row in rows})
    summary = invoke("check", EXAMPLE, "--json").json
    assert (summary["format"], summary["as_of"], summary["skipped"]) == (1, "2026-01-01", [])
    assert summary["columns"] == {name: name for name in rows[0]}
    assert summary["portfolio"] == {
        "units": len(rows),
        "spaces": spaces,
        "tenants": len({row["tenant"] for row in rows if row["lease"]}),
        "vacant": spaces - len({row["lease"] for row in running}),
        "annual_rent": sum(float(row["annual_rent"]) for row in running),
    }


def test_people_see_columns_rows_left_out_and_names_as_written(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "roll.csv").write_text(ROLL)
    outcome = invoke("check", "roll.csv", "--as-of", "2026-01-01", "--set", "leasing.term_years=7")
    words = " ".join(outcome.out.split())
    assert outcome.code == 0
    for expected in (
        "annual_rent Rent pa",
        "Row Why 4",
        "[red]Acme[/b] :smile:",
        "Given leasing.term_years 7",
    ):
        assert expected in words
    assert "\x1b" not in outcome.out
    assert [path.name for path in tmp_path.iterdir()] == ["roll.csv"]


def test_scenario_warnings_are_shown_once_and_kept(tmp_path):
    late = "stress.defaults.Northwold Distribution plc=2090-01-01"
    outcome = invoke("check", EXAMPLE, "--set", late, "--json", "--out", tmp_path)
    assert outcome.err.count("beyond the horizon") == 1
    assert "beyond the horizon" in outcome.json["warnings"][-1]
    assert json.loads((tmp_path / "summary.json").read_text()) == outcome.json


def test_debt_is_checked_too():
    loan = '{ name = "Senior", balance = 1e7, rate = 0.05, maturity = 2020-12-31, cap_rate = 0.06 }'
    outcome = invoke("check", EXAMPLE, "--set", f"loans=[{loan}]", "--json")
    assert outcome.code == 2
    assert "Senior" in outcome.err
