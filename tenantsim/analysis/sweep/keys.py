"""What a scenario key holds, and the range over which it is varied when none is given."""

from collections.abc import Callable, Mapping
from datetime import date
from typing import Any

import numpy as np

from tenantsim.model.errors import InputError
from tenantsim.model.portfolio import Portfolio
from tenantsim.model.scenario import Scenario
from tenantsim.model.settings import MAX_THETA, LeasingTerms

_STRONGEST_CORRELATION = 0.95


def is_number(value: Any) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool)


def plain(value: Any) -> Any:
    """As JSON holds it."""
    if isinstance(value, np.generic | np.ndarray):
        return plain(value.tolist())
    if isinstance(value, Mapping):
        return {str(key): plain(part) for key, part in value.items()}
    if isinstance(value, list | tuple):
        return [plain(part) for part in value]
    if hasattr(value, "model_dump"):
        return value.model_dump(mode="json", exclude_unset=True)
    if hasattr(value, "__fspath__"):
        return str(value)
    return value.isoformat() if isinstance(value, date) else value


def in_words(value: Any) -> str:
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key} = {in_words(part)}" for key, part in value.items()) + "}"
    if isinstance(value, list):
        return f"[{', '.join(map(in_words, value))}]"
    return "not set" if value is None else f"{value:,.10g}" if is_number(value) else str(value)


def setting(scenario: Scenario, key: str) -> Any:
    """The value at a dotted key, or None where nothing is set. Names inside tables may contain dots."""
    value, rest = scenario.to_dict(), key
    while rest and isinstance(value, dict | list):
        table = value if isinstance(value, dict) else {x["name"]: x for x in value if isinstance(x, dict)}
        name = max((name for name in table if f"{rest}.".startswith(f"{name}.")), key=len, default=None)
        if name is None:
            return None
        value, rest = table[name], rest[len(name) + 1 :]
    return value if not rest or is_number(value) else None  # one number stands for every class


def _each(value: Any, change: Callable[[float], float]) -> Any:
    if isinstance(value, dict):
        return {name: _each(part, change) for name, part in value.items()}
    return float(f"{change(value):.10g}")


def _ends(scenario: Scenario, name: str) -> tuple[Callable[[float], float], Callable[[float], float]]:
    """The low and the high end of a key's range, each from its base value."""
    floor = 1 if scenario.dependence.copula == "gumbel" else 0
    match name:
        case "void_mean_months":
            return lambda x: max(x * 2 / 3, scenario.leasing.void_min_months), lambda x: max(x * 1.5, 1)
        case "renewal_probability" | "break_probability":
            return lambda x: max(x - 0.15, 0), lambda x: min(x + 0.15, 1)
        case "term_years":
            return lambda x: max(x * 0.6, 0.08), lambda x: min(x * 1.4, 999)
        case "holding_cost_share" | "turnover_cost_share":
            return lambda x: x / 2, lambda x: x * 1.5 or 0.25
        case "free_months" | "letting_cost_months" | "repossession_months":
            return lambda x: max(x - 3, 0), lambda x: x + 3
        case "rent_growth" | "new_lease_escalation" | "discount_rate":
            return lambda x: x - 0.01, lambda x: x + 0.01
        case "pd_scale":
            return lambda x: x / 2, lambda x: x * 2 or 1
        case "void_sensitivity" | "renewal_sensitivity":
            return lambda x: x - 0.3 if x < 0 else max(x - 0.3, 0), lambda x: min(x + 0.3, 3)
        case "theta":
            return lambda x: floor + (x - floor) / 2, lambda x: min(floor + (x - floor) * 4, MAX_THETA)
        case "correlation":
            return lambda x: x / 2, lambda x: max(min(x * 4, _STRONGEST_CORRELATION), x)
    raise KeyError(name)


def check_name(scenario: Scenario, key: str) -> None:
    """Raises InputError for a key that cannot be varied, whatever its values."""
    if not isinstance(key, str):
        raise InputError(f"{key!r} is not a scenario key. Name one as text, such as 'leasing.term_years'.")
    try:
        scenario.replace({key: None})
    except InputError as error:
        if any("unknown " in problem or "name one setting" in problem for problem in error.problems):
            raise
    if key.partition(".")[0] == "portfolio":
        raise InputError(
            f"{key} cannot be varied, since the rent roll is read once. Write a scenario file for each "
            "value, and use `compare`."
        )


def usual_range(scenario: Scenario, key: str) -> list[Any]:
    base, name = setting(scenario, key), key.rpartition(".")[2]
    if base is None and key.startswith("leasing.") and name in LeasingTerms.model_fields:
        base = getattr(scenario.leasing, name)
    try:
        return [_each(base, end) for end in _ends(scenario, name)]
    except (KeyError, TypeError):
        raise InputError(f"{key} has no usual range. Give its values, as in {key}=LOW,HIGH.") from None


def main_keys(portfolio: Portfolio, scenario: Scenario, *, few: bool) -> list[str]:
    """The assumptions worth ranking. Sobol indices cost a set of runs for each key, so they take `few`."""
    keys = [
        "leasing.void_mean_months",
        "leasing.renewal_probability",
        "leasing.term_years",
        "credit.pd_scale",
    ]
    keys += ["leasing.holding_cost_share", "leasing.free_months"]
    if few:
        return keys
    keys += ["leasing.turnover_cost_share", "leasing.letting_cost_months", "leasing.repossession_months"]
    keys += ["market.rent_growth", "market.void_sensitivity"]
    if any(lease.breaks for space in portfolio.spaces for lease in space.leases):
        keys.append("leasing.break_probability")
    if (copula := scenario.dependence.copula) != "independent":
        keys.append("dependence.correlation" if copula in ("gaussian", "t") else "dependence.theta")
    return keys


def overridden(portfolio: Portfolio, scenario: Scenario, key: str) -> list[str]:
    """A warning if a [leasing] key does not reach every unit."""
    section, _, name = key.partition(".")
    if section != "leasing" or name not in LeasingTerms.model_fields:
        return []
    sectors, properties = (
        {place.casefold() for place, terms in places.items() if name in terms.model_fields_set}
        for places in (scenario.leasing.sector, scenario.leasing.property)
    )
    amount = name.removesuffix("_share") if name.endswith("_cost_share") else ""
    own = [
        name in unit.leasing
        or unit.sector.casefold() in sectors
        or space.property.casefold() in properties
        or getattr(unit, amount, None) is not None
        for space in portfolio.spaces
        for unit in space.units
    ]
    text = (
        f"Varying {key} leaves {sum(own):,} of the {len(own):,} units as they are, since their row, "
        "sector or property has a value of its own."
    )
    return [text] if any(own) else []
