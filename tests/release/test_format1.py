"""Files that release 1.0.0 read or wrote still open, with nothing lost."""

import json
import math
import tomllib
from pathlib import Path

import pytest

import tenantsim as ts
from tests.support.cli import invoke

FOLDER = Path(__file__).parent / "format1"


def leaves(tree, path=()):
    """Each value in nested tables and lists, by its path."""
    if not isinstance(tree, dict | list):
        return {path: tree}
    parts = tree.items() if isinstance(tree, dict) else enumerate(tree)
    return {place: value for key, part in parts for place, value in leaves(part, (*path, key)).items()}


@pytest.mark.parametrize("name", ["scenario", "by_pd", "by_mean_years"])
def test_a_saved_scenario_opens_whole_and_runs(name):
    file = FOLDER / f"{name}.toml"
    written = tomllib.loads(file.read_text(encoding="utf-8"))
    written["portfolio"]["file"] = str(FOLDER / written["portfolio"]["file"])
    assert leaves(written).items() <= leaves(ts.load_scenario(file).model_dump()).items()
    assert invoke("run", file, "--paths", 200, "--json").json["loss"]["mean"]["se"] > 0


def test_a_saved_result_opens_whole():
    saved = ts.load_summary(FOLDER)
    assert saved == json.loads((FOLDER / "summary.json").read_text(encoding="utf-8"))
    assert leaves(saved["scenario"]).items() <= leaves(ts.Scenario(**saved["scenario"]).to_dict()).items()


def test_a_saved_result_is_repeated_within_its_errors():
    """Later releases may draw other paths, so equal digits are not asked for."""
    saved = ts.load_summary(FOLDER)
    reading = dict(saved["scenario"]["portfolio"])
    portfolio = ts.read_rent_roll(FOLDER / reading.pop("file"), **reading)
    then, now = leaves(saved), leaves(ts.simulate(portfolio, ts.Scenario(**saved["scenario"])).summary())
    assert portfolio.totals.items() >= saved["portfolio"].items()
    figures = [path[:-1] for path, x in then.items() if path[-1] == "se" and x and "0.999" not in path]
    assert len(figures) > 20
    for path in figures:
        error = math.hypot(then[*path, "se"], now[*path, "se"])
        assert now[*path, "value"] == pytest.approx(then[*path, "value"], abs=4 * error), path
