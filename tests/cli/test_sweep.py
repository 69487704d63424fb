import html
import re
import shlex
import shutil

import pytest

from tenantsim.analysis import running
from tenantsim.cli.sweep import parse_vary
from tenantsim.model.errors import InputError
from tests.support.cli import EXAMPLE, ROOT, invoke

VOID = "leasing.void_mean_months"
QUICK = ("--paths", 50, "--years", 3)


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("3, 4.5,.5,1e3", [3, 4.5, 0.5, 1000]),
        ("0.1:0.4:0.1", [0.1, 0.2, 0.3, 0.4]),
        ("10:20:10,50", [10, 20, 50]),
        ("1:6:2", [1, 3, 5]),
        ("0.01:-0.01:-0.01", [0.01, 0, -0.01]),
        ('sp,"a, b.csv",C:\\m.csv', ["sp", "a, b.csv", "C:\\m.csv"]),
        ("[],[-2,-1]", [[], [-2, -1]]),
        ("{BB=0.5,B=0.5},CCC", [{"BB": 0.5, "B": 0.5}, "CCC"]),
    ],
)
def test_values_are_read_as_written(text, values):
    assert parse_vary([f"key={text}"]) == {"key": values}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1:5", "add the step"),
        ("5:1:1", "never lead"),
        ("1:5:0", "never lead"),
        ("1,,2", "missing"),
        ("1,000,000", "commas separate"),
        ("0:1:1e-9", "longer steps"),
    ],
)
def test_doubtful_values_are_refused(text, message):
    with pytest.raises(InputError, match=message):
        parse_vary([f"key={text}"])


def test_a_point_is_the_same_as_run_and_json_alone_writes_nothing(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    summary = invoke("sweep", EXAMPLE, "--vary", f"{VOID}=3:9:3", "--json", *QUICK).json
    assert [point["values"] for point in summary["points"]] == [{VOID: 3}, {VOID: 6}, {VOID: 9}]
    alone = invoke("run", EXAMPLE, "--set", f"{VOID}=9", "--json", *QUICK).json
    assert summary["points"][2]["loss"] == alone["loss"]
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    "flags",
    [
        ["--vary", "credit.unrated={BB=0.2,B=0.8},CCC", "--vary", "stress.economy=[-2,-1]"],
        ["--grid", "--vary", f"{VOID}=3:12:1", "--vary", "leasing.term_years=1:8:1", "--target", "es"],
        ["--tornado", "--vary", "dependence.theta", "--vary", f"{VOID}=4:8"],
        ["--sobol", "--samples", 4],
    ],
)
def test_the_command_in_the_report_repeats_the_sweep(flags, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copy(EXAMPLE, tmp_path)
    outcome = invoke("sweep", "example.csv", *flags, *QUICK)
    assert outcome.code == 0 and "one standard error, from 50 paths" in outcome.out
    folder = tmp_path / "reports" / "example-sweep"
    page = (folder / "report.html").read_text(encoding="utf-8")
    scenario, command = map(html.unescape, re.findall("<pre>(.*?)</pre>", page, re.DOTALL))
    (tmp_path / "scenario.toml").write_text(scenario, encoding="utf-8")
    assert invoke(*shlex.split(command.replace("\\\n", ""))[1:], "--out", "again").code == 0
    assert (tmp_path / "again" / "points.csv").read_bytes() == (folder / "points.csv").read_bytes()


def test_the_same_command_carries_on_after_an_interruption(tmp_path, monkeypatch):
    voids, run = [], running.run

    def interrupted_once(engine, *rest):
        voids.append(engine.setup.scenario.leasing.void_mean_months)
        if len(voids) == 3:
            raise KeyboardInterrupt
        return run(engine, *rest)

    monkeypatch.setattr(running, "run", interrupted_once)
    command = ("sweep", EXAMPLE, "--vary", f"{VOID}=4,5,7", "--out", tmp_path, *QUICK)
    stopped = invoke(*command)
    assert stopped.code == 130 and "same command" in stopped.err
    assert invoke(*command).code == 0
    assert voids == [6, 4, 5, 6, 5, 7]
    assert not [path for path in tmp_path.iterdir() if path.is_dir()]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["sweep"], "Say what to vary"),
        (["sweep", "--grid", "--sobol"], "Choose one"),
        (["sweep", "--vary", f"{VOID}=4", "--vary", f"{VOID}=5"], "given twice"),
        (["sweep", "--vary", f"{VOID}=4,soon"], "soon"),
        (["sweep", "--vary", "void"], "Did you mean"),
        (["compare"], "two or more"),
        (["compare", EXAMPLE], "named twice"),
        (["compare", "other.toml", "--copulas"], "one with --copulas"),
    ],
)
def test_bad_input_exits_2_and_leaves_nothing(arguments, message, tmp_path):
    outcome = invoke(arguments[0], EXAMPLE, *arguments[1:], "--out", tmp_path / "out")
    assert outcome.code == 2 and message in outcome.err
    assert not list(tmp_path.iterdir())


def test_compare_names_scenarios_after_their_files(tmp_path):
    files = [ROOT / "scenarios" / f"{name}.toml" for name in ("base", "downturn")]
    outcome = invoke("compare", *files, "--out", tmp_path, *QUICK)
    assert "Against base, downturn raises the expected loss" in outcome.out
    assert (tmp_path / "report.html").exists()


def test_compare_copulas():
    sides = invoke("compare", EXAMPLE, "--copulas", "--json", *QUICK).json["scenarios"]
    assert [side["dependence"]["matched"] for side in sides] == [True] * 5 + [False]
