"""How much can a property portfolio lose when its tenants default or leave?

Names are imported when first used, so that the command line starts at once.
"""

from importlib import import_module
from typing import Any

from tenantsim.model.version import __version__ as __version__

_HOMES = {
    "Estimate": "model.estimate",
    "InputError": "model.errors",
    "Portfolio": "model.portfolio",
    "Result": "api.simulate",
    "Scenario": "model.scenario",
    "TenantsimWarning": "model.errors",
    "calibrate": "api.calibrate",
    "compare": "api.sweep",
    "credit": "api.credit",
    "explain": "api.explain",
    "load_scenario": "inputs.scenario_file",
    "load_summary": "inputs.scenario_file",
    "read_rent_roll": "inputs.rent_roll",
    "simulate": "api.simulate",
    "size_loan": "api.size",
    "study_portfolio": "analysis.study",
    "sweep": "api.sweep",
    "tail": "api.tail",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name == "rare":
        return import_module("tenantsim.rare")
    if name not in _HOMES:
        raise AttributeError(f"module 'tenantsim' has no attribute {name!r}")
    return getattr(import_module(f"tenantsim.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "rare"]
