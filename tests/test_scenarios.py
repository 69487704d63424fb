"""Everything in scenarios/ runs. A script may take its number of paths as its one argument."""

import runpy
import sys

import pytest

from tenantsim.analysis.study import study_scenario
from tests.support.cli import ROOT, invoke

FOLDER = ROOT / "scenarios"


@pytest.mark.parametrize("file", sorted(FOLDER.glob("*.toml")), ids=lambda file: file.name)
def test_scenario_file(file):
    assert invoke("run", file, "--paths", 50, "--json").json["loss"]["mean"]["se"] > 0


@pytest.mark.parametrize("file", sorted(FOLDER.glob("*.py")), ids=lambda file: file.name)
def test_script(file, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "argv", [str(file), "20"])
    runpy.run_path(str(file), run_name="__main__")
    printed = capsys.readouterr().out
    assert any(map(str.isdigit, printed)) and "nan" not in printed.lower().split()


def test_the_study_script_spells_out_the_scenario_that_the_benchmarks_use():
    assert runpy.run_path(str(FOLDER / "study.py"))["DEPENDENT"] == study_scenario()
