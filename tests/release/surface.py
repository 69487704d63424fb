"""What users can rely on, read from the running program as sets of words, to compare with promised.toml."""

import inspect
import json
from functools import cache
from pathlib import Path

import pandas as pd
import typer

import tenantsim as ts
from tenantsim.cli.main import app
from tests.support.cli import ROOT, invoke

FOLDER = Path(__file__).parent / "format1"
HISTORY = ROOT / "portfolios" / "history"


def signature(name):
    """Each argument, with its place if it may be given by place, and its default if it has one."""
    function = ts
    for part in name.split("."):
        function = getattr(function, part)
    words = set()
    for place, argument in enumerate(inspect.signature(function).parameters.values()):
        word = (
            f"{place}:{argument.name}" if argument.kind is argument.POSITIONAL_OR_KEYWORD else argument.name
        )
        words.add(
            word if argument.default is argument.empty else f"{word}={argument.default!r}".replace(" ", "")
        )
    return words


def flags(name):
    command = typer.main.get_command(app)
    for word in name.split():
        command = command.commands[word]
    return {flag for option in command.params for flag in option.opts if flag.startswith("--")}


def _fields(tree, path):
    if isinstance(tree, dict) and set(tree) >= {"value", "se"}:
        return {f"{path}±", *(f"{path}/{key}" for key in tree.keys() - {"value", "se"})}
    if isinstance(tree, dict) and tree and not path.endswith("/scenario"):  # format1/ pins a scenario's keys
        return {field for key, part in tree.items() for field in _fields(part, f"{path}/{key}")}
    if isinstance(tree, list):
        return {f"{path}[]"} | {field for part in tree for field in _fields(part, f"{path}[]")}
    return {path}


def fields(line):
    """Of a command's JSON summary: `[]` marks a list, and `±` a value with its standard error."""
    words = [word.format(format1=FOLDER, history=HISTORY) for word in line.split()]
    return {field.removeprefix("/") for field in _fields(invoke(*words, "--json").json, "")}


def defaults(section):
    loan = {"name": "L", "balance": 1, "rate": 0, "maturity": "2030-01-01", "cap_rate": 0.1}
    values = ts.Scenario(loans=[loan]).to_dict()[section]
    values = {k: x for k, x in values[0].items() if k not in loan} if section == "loans" else values
    return {f"{key}={json.dumps(x, separators=',:', sort_keys=True)}" for key, x in values.items()}


@cache
def _objects():
    scenario = ts.load_scenario(FOLDER / "scenario.toml")
    scenario = scenario.replace({"simulation.paths": 200, "simulation.target_error": None})
    reading = scenario.to_dict()["portfolio"]
    portfolio, seen = ts.read_rent_roll(reading.pop("file"), **reading), []

    def watch(simulation):
        seen.append(simulation)
        yield simulation.env.timeout(1)

    vary = {"leasing.free_months": [0, 6], "credit.pd_scale": [1, 2]}
    return {
        "ts": ts,
        "rare": ts.rare,
        "error": ts.InputError("A fault."),
        "estimate": ts.Estimate(1.0, 0.1),
        "portfolio": portfolio,
        "scenario": scenario,
        "simulate": ts.simulate(portfolio, scenario, paths=2, engine="simpy", processes=[watch]),
        "simulation": seen[0],
        "space": seen[0].spaces[0],
        "sweep": ts.sweep(portfolio, scenario, vary, method="sobol", samples=8),
        "compare": ts.compare(portfolio, {"A": scenario, "B": scenario.replace({"stress": {}})}),
        "tail": ts.tail(portfolio, scenario, levels=[0.99], paths=1000),
        "explain": ts.explain(portfolio, scenario, path=0),
        "size_loan": ts.size_loan(portfolio, scenario, pd=0.5),
        "credit": ts.credit(portfolio, "independent"),
        "calibrate": ts.calibrate("leases", HISTORY / "leases.csv"),
    }


def attributes(name):
    """A method is followed by its arguments' names."""
    thing, words = _objects()[name], set()
    for word in dir(thing):
        method = inspect.getattr_static(thing, word, None)
        if inspect.isfunction(method) and hasattr(type(thing), word):
            arguments = list(inspect.signature(method).parameters)[1:]
            words |= {f"{word}({','.join(arguments[:count])})" for count in range(len(arguments) + 1)}
        else:
            words.add(word)
    return words


def columns(name):
    owner, _, attribute = name.partition(".")
    table = getattr(_objects()[owner], attribute)
    table = table if isinstance(table, pd.DataFrame) else table()
    return {*table.columns, *(f"index:{level}" for level in table.index.names if level)}
