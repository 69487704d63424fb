"""A scenario as commented TOML. Defaults stay switched off, so that reports still mark them as defaults."""

import os
from collections.abc import Collection, Iterator, Mapping
from datetime import date
from pathlib import Path
from typing import Any

from tenantsim.analysis.prudent import ILLUSTRATIONS
from tenantsim.model.portfolio import Portfolio
from tenantsim.model.ratings import BUILT_IN_MATRICES
from tenantsim.model.scenario import Scenario
from tenantsim.report import toml

_NOTE_COLUMN = 34
_WIDTH = 110

# The keys that are offered, and what is said beside each. Any other key is written only if it is set.
NOTES = {
    "portfolio.file": "relative to this file",
    "portfolio.as_of": "the valuation date",
    "simulation.years": "the horizon",
    "simulation.paths": "four times the paths halve the sampling error",
    "simulation.seed": "the same seed gives the same results",
    "simulation.period": 'or "quarter", "month"',
    "simulation.discount_rate": "a year, applied to the loss; write 5% as 0.05",
    "leasing.term_years": "of renewals and new leases",
    "leasing.renewal_probability": "that a tenant stays at expiry",
    "leasing.break_probability": "that a tenant leaves at a break",
    "leasing.void_mean_months": "the average time to let an empty space",
    "leasing.void_min_months": "and the shortest",
    "leasing.holding_cost_share": "of a month's market rent, for each empty month",
    "leasing.turnover_cost_share": "of a month's market rent, once a void",
    "leasing.new_lease_escalation": "the yearly rise in renewals and new leases",
    "leasing.free_months": "rent free for a new tenant",
    "leasing.letting_cost_months": "fit-out and commission, in months of rent",
    "leasing.holdover_months": "until a lease that is past its end expires",
    "leasing.repossession_months": "unpaid, between a default and its void",
    "credit.matrix": 'or "kmv", or a file of your own',
    "credit.unrated": "the ratings that an unrated tenant may have",
    "credit.pd_scale": "multiplies every probability of default",
    "dependence.copula": 'or "independent", "gaussian", "t", "gumbel", "frank"',
    "dependence.theta": "how strongly defaults cluster within each class",
    "dependence.linkage": "how closely the classes follow one economy",
    "dependence.persistence": "how much of this year's economy carries into the next",
    "dependence.sector_share": "the share of the common shock that is a sector's own",
    "market.rent_growth": "of market rents, a year",
    "market.rent_volatility": "of market rents, a year",
    "market.rent_correlation": "of market rents with the economy",
    "market.void_sensitivity": "how much longer voids last in a bad year",
    "market.renewal_sensitivity": "how much rarer renewals are in a bad year",
}
_BASEL = "Matched, at each class's PD, to the default correlation under Basel's corporate asset correlation"
_PRUDENT = """\
## A prudent lender's assumptions. The values marked ILLUSTRATION come from no data:
## replace them with evidence from your own market before you rely on the results.
##"""
_LOAN = {"name": "Senior", "balance": 10_000_000, "rate": 0.055, "maturity": None, "cap_rate": 0.065}


def _line(name: str, value: Any, note: str = "", *, on: bool = True) -> str:
    setting = f"{'' if on else '# '}{toml.key(name)} = {toml.value(value)}"
    beside = f"{setting + ' ':<{_NOTE_COLUMN}}# {note}"
    if not note:
        return setting
    return beside if len(beside) <= _WIDTH else f"## {note[0].upper()}{note[1:]}:\n{setting}"


def _table(header: str, values: Mapping[str, Any], *, on: bool = True) -> Iterator[str]:
    yield f"\n{'' if on else '# '}{header}"
    yield from (_line(name, value, on=on) for name, value in values.items() if value is not None)


def _relative(path: str, folder: Path) -> str:
    try:
        return Path(os.path.relpath(path, folder)).as_posix()
    except ValueError:  # on another drive
        return Path(path).resolve().as_posix()


def _section(section: str, given: Mapping[str, Any], notes: Mapping[str, str]) -> Iterator[str]:
    yield f"\n[{section}]"
    for name, default in getattr(Scenario(), section):
        note = notes.get(f"{section}.{name}", "")
        if given.get(name) is not None:
            yield _line(name, given[name], note)
        elif note:
            yield _line(name, default, note, on=False)


def _aliases(portfolio: Portfolio, aliases: Mapping[str, str]) -> Iterator[str]:
    yield from _table("[portfolio.aliases]", aliases)
    suggested = {name: to for name, to in portfolio.reading.near_matches.items() if name not in aliases}
    if suggested:
        yield "## These names are alike, but were kept apart. Switch on each pair that is one tenant."
        yield from (_line(name, to, on=False) for name, to in suggested.items())
    else:
        yield '## To count two names as one tenant, write "Acme Stores Ltd" = "Acme Ltd".'


def _overrides(portfolio: Portfolio, given: Mapping[str, Mapping[str, Any]]) -> Iterator[str]:
    names = {
        "sector": {space.sector for space in portfolio.spaces} - {""},
        "property": {space.property for space in portfolio.spaces} - {""},
    }
    for level, tables in given.items():
        for name, values in tables.items():
            yield from _table(f"[leasing.{level}.{toml.key(name)}]", values)
        if names[level] and not tables:
            header = f"[leasing.{level}.{toml.key(min(names[level]))}]"
            yield from _table(header, {"void_mean_months": 9}, on=False)


def _optional_parts(as_of: date, given: Mapping[str, Any]) -> Iterator[str]:
    stress = given.get("stress")
    yield from _table("[stress]", stress or {"economy": [-2.3, -1.0], "downgrade": 1}, on=bool(stress))
    for part in ("loans", "tranches"):
        for entry in given.get(part, []):
            yield from _table(f"[[{part}]]", entry)
    if not given.get("loans"):
        yield from _table("[[loans]]", {**_LOAN, "maturity": date(as_of.year + 4, 12, 31)}, on=False)


def starter_text(portfolio: Portfolio, scenario: Scenario, file: Path, *, prudent: Collection[str]) -> str:
    """What `file` is to hold. `prudent` names the keys whose values are the prudent lender's."""
    given = scenario.replace({"portfolio.as_of": portfolio.as_of}).model_dump(exclude_unset=True)
    given["portfolio"]["file"] = _relative(given["portfolio"]["file"], file.parent)
    if scenario.credit.matrix not in BUILT_IN_MATRICES:
        given["credit"]["matrix"] = _relative(scenario.credit.matrix, file.parent)
    aliases = given["portfolio"].pop("aliases", {})
    overrides = {level: given.get("leasing", {}).pop(level, {}) for level in ("sector", "property")}

    notes = NOTES | {
        key: f"ILLUSTRATION: {NOTES[key]}" if key in ILLUSTRATIONS else _BASEL for key in prudent
    }
    if portfolio.reading.as_of_source == "today":
        notes["portfolio.as_of"] = "CHECK: the rent roll states no date, so today's was taken"
    lines = [_PRUDENT] if prudent else []
    lines += ["## A line that starts with one # is switched off; remove the # to use it.\n", "format = 1"]
    for section in ("portfolio", "simulation", "leasing", "credit", "dependence", "market"):
        lines += _section(section, given.get(section, {}), notes)
        if section == "portfolio":
            lines += _aliases(portfolio, aliases)
        elif section == "leasing":
            lines += _overrides(portfolio, overrides)
    return "\n".join([*lines, *_optional_parts(portfolio.as_of, given), ""])
