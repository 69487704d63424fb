"""A scenario: every assumption of a run, addressed by dotted keys such as `leasing.term_years`."""

import copy
import os
from collections.abc import Iterator, Mapping
from typing import Any, Literal, Self, get_args

import numpy as np
from pydantic import ValidationError, model_validator
from pydantic_core import ErrorDetails

from tenantsim.model import settings
from tenantsim.model.errors import InputError, unknown
from tenantsim.model.settings import Section


class Scenario(Section):
    """Immutable. `Scenario()` holds the defaults, and `replace` gives a changed copy."""

    format: Literal[1] = 1
    portfolio: settings.PortfolioSettings = settings.PortfolioSettings()
    simulation: settings.Simulation = settings.Simulation()
    leasing: settings.Leasing = settings.Leasing()
    credit: settings.Credit = settings.Credit()
    dependence: settings.Dependence = settings.Dependence()
    market: settings.Market = settings.Market()
    stress: settings.Stress = settings.Stress()
    loans: list[settings.Loan] = []  # noqa: RUF012 (pydantic copies defaults)
    tranches: list[settings.Tranche] = []  # noqa: RUF012

    def __init__(self, /, **sections: Any) -> None:
        try:
            super().__init__(**sections)
        except ValidationError as error:
            raise InputError(*_problems(error)) from None

    @model_validator(mode="after")
    def _debt_is_consistent(self) -> Self:
        for kind, parts in (("loans", self.loans), ("tranches", self.tranches)):
            if len({part.name for part in parts}) < len(parts):
                raise ValueError(f"{kind}: two share a name; give each its own")
        total = sum(tranche.share for tranche in self.tranches)
        if self.tranches and abs(total - 1) > 1e-6:
            raise ValueError(f"tranches: the shares sum to {total:g}; make them sum to 1")
        return self

    def replace(self, changes: Mapping[str, Any]) -> Self:
        """A copy with dotted keys changed. A loan or tranche is named: `loans.Senior.balance`.

        Giving one of `credit.matrix`, `credit.pd` and `credit.mean_years_to_default` drops the others.
        """
        if not isinstance(changes, Mapping) or not all(isinstance(key, str) for key in changes):
            raise InputError('replace takes keys and their values, as in {"leasing.term_years": 10}.')
        data = self.model_dump(exclude_unset=True)
        for name in _superseded(changes):
            data.get("credit", {}).pop(name, None)
        for key, value in changes.items():
            _assign(type(self), data, key.split("."), _plain(value), key)
        return type(self)(**data)

    def to_dict(self) -> dict[str, Any]:
        """Every value, as JSON types. `Scenario(**scenario.to_dict())` gives the same results."""
        data = self.model_dump(mode="json")
        for level in ("sector", "property"):
            overrides = getattr(self.leasing, level)
            data["leasing"][level] = {k: v.model_dump(exclude_unset=True) for k, v in overrides.items()}
        return data


def given_keys(scenario: Scenario) -> set[str]:
    """The `section.key` names that the user set, as opposed to defaults."""
    given = scenario.model_dump(exclude_unset=True)
    return {f"{name}.{key}" for name, part in given.items() if isinstance(part, dict) for key in part}


def _superseded(changes: Mapping[str, Any]) -> set[str]:
    """The sources of PDs that give way to one that `changes` names."""
    sources = {"matrix", "pd", "mean_years_to_default"}
    given = {key.split(".")[1] for key, x in changes.items() if key.startswith("credit.") and x is not None}
    return sources - given if sources & given else set()


def _plain(value: Any) -> Any:
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    return value.tolist() if isinstance(value, np.generic | np.ndarray) else copy.deepcopy(value)


def _inner_section(annotation: Any) -> type[Section] | None:
    """The section class that a field is, or holds a list or table of; else None."""
    candidates = (*get_args(annotation), annotation)
    return next((c for c in candidates if isinstance(c, type) and issubclass(c, Section)), None)


def _valid_keys(section: type[Section] = Scenario, prefix: str = "") -> Iterator[str]:
    for name, field in section.model_fields.items():
        inner = _inner_section(field.annotation)
        if inner and not get_args(field.annotation):
            yield from _valid_keys(inner, f"{prefix}{name}.")
        else:
            yield prefix + name


def _unknown_key(section: type[Section], prefix: str, name: str) -> str:
    """Suggests the same name in another section first, and otherwise the nearest in this one."""
    elsewhere = [key for key in _valid_keys() if key.endswith(f".{name.rpartition('.')[2]}")]
    if not elsewhere and section is Scenario and "." not in name:
        return unknown("key", name, [*section.model_fields, *_valid_keys()])
    return unknown("key", prefix + name, elsewhere or _valid_keys(section, prefix))


def _assign(section: type[Section], data: dict[str, Any], path: list[str], value: Any, key: str) -> None:
    """Write `value` at `path` below `data`. Names inside tables may themselves contain dots."""
    name, *rest = path
    if name not in section.model_fields:
        tail = ".".join(path)
        raise InputError(_unknown_key(section, key.removesuffix(tail), tail))
    field = section.model_fields[name]
    inner = _inner_section(field.annotation)
    if not rest:
        data[name] = value
    elif inner is None:
        table = data.get(name, field.default)
        if name == "theta" and not isinstance(table, dict):
            table = dict.fromkeys(settings.DEFAULT_THETA, table)
        data[name] = {**(table if isinstance(table, dict) else {}), ".".join(rest): value}
    elif not get_args(field.annotation):
        _assign(inner, data.setdefault(name, {}), rest, value, key)
    elif len(rest) < 2:
        raise InputError(f"{key}: name one setting, as in {key}.{list(inner.model_fields)[1]}")
    elif isinstance(field.default, dict):
        _assign(inner, data.setdefault(name, {}).setdefault(".".join(rest[:-1]), {}), rest[-1:], value, key)
    else:
        entries, label = {entry["name"]: entry for entry in data.get(name, [])}, ".".join(rest[:-1])
        if label not in entries:
            raise InputError(f"{key}: {unknown('name', label, entries)}")
        _assign(inner, entries[label], rest[-1:], value, key)


def _locate(location: tuple[int | str, ...]) -> tuple[type[Section], list[str]]:
    """The innermost section on pydantic's path to a fault, and that path without its type labels."""
    section: type[Section] = Scenario
    parts: list[str] = []
    steps = iter(location)
    for step in steps:
        parts.append(str(step))
        field = section.model_fields.get(str(step))
        inner = _inner_section(field.annotation) if field else None
        if field is None or inner is None:
            parts += [s for s in steps if isinstance(s, str) and "[" not in s and s != "str"]
        else:
            section = inner
            if inner is not field.annotation and (entry := next(steps, None)) is not None:
                parts.append(str(entry + 1) if isinstance(entry, int) else entry)
    return section, parts


def _problem(detail: ErrorDetails) -> str:
    section, parts = _locate(detail["loc"])
    key, value = ".".join(parts), detail["input"]
    message = detail["msg"].removeprefix("Value error, ").replace("Input should", "it must")
    if detail["type"] == "extra_forbidden":
        return _unknown_key(section, key.removesuffix(parts[-1]), parts[-1])
    if detail["type"] == "missing":
        return f"{key} is missing; add it."
    if isinstance(value, dict):
        return f"{key}: {message}." if key else f"{message}."
    if detail["type"] == "list_type" and len(parts) > 1 and isinstance(value, str | int | float):
        message += f", such as [{value!r}]"
    if detail.get("ctx") in ({"le": 1}, {"lt": 1}) or (isinstance(value, str) and value.endswith("%")):
        message += " (shares and rates are fractions: write 5% as 0.05)"
    return f"{key} = {value!r}: {message}."


def _problems(error: ValidationError) -> list[str]:
    """One sentence a fault. A key that takes a number or a table is judged as the one it was given."""
    details = error.errors()
    wrong_shape = {"dict_type", "float_type", "string_type"}
    judged = [_locate(d["loc"])[1][:2] for d in details if d["type"] not in wrong_shape]
    kept = [d for d in details if d["type"] not in wrong_shape or _locate(d["loc"])[1] not in judged]
    return list(dict.fromkeys(map(_problem, kept)))
