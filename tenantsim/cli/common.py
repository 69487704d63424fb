"""What the commands share: their options, the loading of INPUT, and the delivery of a result."""

import json
import re
import tempfile
import tomllib
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Protocol

import typer
from typer.core import TyperCommand

from tenantsim.cli import terminal
from tenantsim.model.errors import InputError

if TYPE_CHECKING:
    from tenantsim.model.portfolio import Portfolio
    from tenantsim.model.scenario import Scenario


def option(flag: str, metavar: str, text: str, **limits: Any) -> Any:
    return typer.Option(flag, metavar=metavar, help=text, show_default=False, **limits)


Input = Annotated[Path, typer.Argument(metavar="INPUT", help="A rent roll, or a scenario (.toml).")]
AsOf = Annotated[str | None, option("--as-of", "DATE", "The valuation date, as YYYY-MM-DD.")]
Years = Annotated[int | None, option("--years", "N", "The horizon in years.")]
Paths = Annotated[int | None, option("--paths", "N", "How many futures to simulate.")]
Seed = Annotated[int | None, option("--seed", "N", "The same seed gives the same results.")]
Set = Annotated[
    list[str] | None,
    option("--set", "KEY=VALUE", "Set a scenario key, such as leasing.term_years=10. Repeatable."),
]
Threads = Annotated[int | None, option("--threads", "N", "Threads to use. Default: every core.", min=1)]
Scheduler = Annotated[
    str | None, option("--scheduler", "ADDRESS", "Run on the Dask cluster at this address, or on `local`.")
]
Out = Annotated[Path | None, option("--out", "DIR", "The report's folder. Default: one under reports/.")]
Json = Annotated[
    bool, typer.Option("--json", help="Print only the JSON summary, and write no files without --out.")
]
# Commands with no use for these still take them, so that a script can give one set of options to all.
IdleYears = Annotated[int | None, typer.Option("--years", hidden=True)]
IdlePaths = Annotated[int | None, typer.Option("--paths", hidden=True)]
IdleThreads = Annotated[int | None, typer.Option("--threads", hidden=True, min=1)]
IdleScheduler = Annotated[str | None, typer.Option("--scheduler", hidden=True)]


class Command(TyperCommand):
    """Says so if it has to compile. `--help` never gets this far, and so never loads numba."""

    def invoke(self, ctx: Any) -> Any:
        with terminal.announcing_compilation():
            return super().invoke(ctx)


class Reportable(Protocol):
    def summary(self) -> dict[str, Any]: ...

    def report(self, directory: Path, /) -> Path | None: ...


def parse_value(text: str) -> Any:
    """A TOML value (number, date, list, table, quoted text) if it is one, else the text itself."""
    try:
        (value,) = tomllib.loads(f"value = {text}").values()
    except (ValueError, RecursionError):
        return text.strip()
    return text.strip() if "#" in text and not isinstance(value, str | list | dict) else value


def split_assignment(text: str, flag: str = "--set") -> tuple[str, str]:
    """KEY=VALUE as its two halves. Names within the key may be quoted, as in TOML."""
    key, equals, value = text.partition("=")
    if not (equals and key.strip() and value.strip()):
        raise InputError(f"{flag} {text}: write it as KEY=VALUE, such as leasing.term_years=10.")
    return key.strip().replace('"', ""), value


def flag_keys(as_of: str | None, years: int | None, paths: int | None, seed: int | None) -> dict[str, Any]:
    """The scenario keys that these common options stand for, if they were given."""
    if as_of is not None and not re.fullmatch(r"\d{4}-\d\d-\d\d", as_of):
        raise InputError(f"--as-of {as_of}: write the date as YYYY-MM-DD.")
    flags = {"portfolio.as_of": as_of, "simulation.years": years}
    flags |= {"simulation.paths": paths, "simulation.seed": seed}
    return {key: value for key, value in flags.items() if value is not None}


def load_settings(source: Path, assignments: Iterable[str] | None, flags: Mapping[str, Any]) -> "Scenario":
    """INPUT's scenario, changed by --set and then by those dotted keys in `flags` that are not None."""
    from tenantsim.inputs.scenario_file import load_scenario, with_files_resolved
    from tenantsim.model.scenario import Scenario

    if source.suffix.lower() == ".toml":
        scenario = load_scenario(source)
    else:
        scenario = Scenario().replace({"portfolio.file": str(source)})
    changes = {key: parse_value(text) for key, text in map(split_assignment, assignments or ())}
    changes |= {key: value for key, value in flags.items() if value is not None}
    return scenario.replace(with_files_resolved(changes, Path()))


def load(
    source: Path,
    assignments: Iterable[str] | None = None,
    *,
    as_of: str | None = None,
    years: int | None = None,
    paths: int | None = None,
    seed: int | None = None,
    extra: Mapping[str, Any] | None = None,
    warn: bool = True,
) -> tuple["Portfolio", "Scenario"]:
    """Read INPUT under the common options. `extra` holds the dotted keys of a command's own flags."""
    from tenantsim.inputs.matrix import rating_scale
    from tenantsim.inputs.rent_roll import read_portfolio

    scenario = load_settings(source, assignments, {**flag_keys(as_of, years, paths, seed), **(extra or {})})
    if scenario.portfolio.file is None:
        raise InputError(f'{source} names no rent roll. Add file = "rent_roll.xlsx" under [portfolio].')
    portfolio = read_portfolio(
        scenario.portfolio.file, scenario.portfolio, rating_scale(scenario.credit).names
    )
    if warn:
        terminal.warn(*portfolio.warnings)
    return portfolio, scenario


def report_folder(source: Path, out: Path | None, as_json: bool, suffix: str = "") -> Path | None:
    """Where the report will go, if anywhere. Call it before the work, which a bad folder would waste."""
    if out is None and as_json:
        return None
    folder = out or Path("reports", f"{source.stem}-{suffix}" if suffix else source.stem)
    existing = next(path for path in (folder, *folder.parents) if path.exists() or path.is_symlink())
    try:
        tempfile.TemporaryFile(dir=existing).close()
    except OSError as error:
        cause = error.strerror if existing.is_dir() else f"{existing} is not a folder"
        raise InputError(f"Cannot write the report to {folder}: {cause}. Choose another --out.") from None
    return folder


def quoted(path: Path) -> str:
    """A path as it would be typed in a command."""
    return f'"{path}"' if " " in str(path) else str(path)


def print_json(summary: Mapping[str, Any]) -> None:
    print(json.dumps(summary, indent=2, allow_nan=False))


def finish(
    result: Reportable, folder: Path | None, as_json: bool, show: Callable[[dict[str, Any]], None]
) -> None:
    """Write the report, then print the summary: as JSON, or for people by handing it to `show`."""
    summary = result.summary()
    terminal.warn(*summary["warnings"])
    written = None
    if folder is not None:
        with terminal.progress("Writing the report"):
            written = result.report(folder) or folder
    if as_json:
        print_json(summary)
    else:
        show(summary)
        if written:
            terminal.say(f"\nReport: {written}")
