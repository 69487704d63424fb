"""The sections that end a report: what was assumed, and how to repeat the run."""

from collections.abc import Iterator, Mapping, Sequence
from pathlib import PurePath
from typing import Any

from tenantsim.model.portfolio import Portfolio
from tenantsim.model.scenario import Scenario, given_keys
from tenantsim.model.settings import DEFAULT_THETA, LeasingTerms
from tenantsim.model.version import __version__
from tenantsim.report import commands, formats, toml
from tenantsim.report.document import Block, Code, Column, Note, Section, Table

_MEANINGS = {
    "simulation.years": "Horizon, years",
    "simulation.paths": "Paths to simulate",
    "simulation.seed": "Seed",
    "simulation.period": "Reporting period",
    "simulation.discount_rate": "Discount rate on losses",
    "simulation.target_error": "Relative error at which to stop",
    "leasing.term_years": "Term of a renewal or new lease, years",
    "leasing.renewal_probability": "Chance of renewal at expiry",
    "leasing.break_probability": "Chance that a break is used",
    "leasing.void_mean_months": "Mean void, months",
    "leasing.void_min_months": "Shortest void, months",
    "leasing.holding_cost_share": "Cost of holding empty space, as a share of its rent",
    "leasing.turnover_cost_share": "Cost of a departure, as a share of a month's rent",
    "leasing.new_lease_escalation": "Yearly rise in a new lease's rent",
    "leasing.free_months": "Rent-free months on a new lease",
    "leasing.letting_cost_months": "Fit-out and commission, months of rent",
    "leasing.holdover_months": "Months until a holdover expires",
    "leasing.repossession_months": "Months to repossess after a default",
    "credit.matrix": "Rating transition matrix",
    "credit.pd": "Yearly chance of default, in place of the matrix",
    "credit.mean_years_to_default": "Mean years to default, in place of the matrix",
    "credit.unrated": "Rating of unrated tenants",
    "credit.new_tenants": "Rating of new tenants",
    "credit.pd_scale": "Multiple on every chance of default",
    "dependence.copula": "Copula that joins defaults",
    "dependence.theta": "Strength of dependence, θ",
    "dependence.linkage": "Weight of the economy in each class's fortunes",
    "dependence.timing": "When defaults are drawn",
    "dependence.persistence": "Persistence of the economy from year to year",
    "dependence.sector_share": "Weight of the tenant's sector",
    "dependence.correlation": "Asset correlation",
    "dependence.df": "Degrees of freedom",
    "market.rent_growth": "Yearly growth of market rent",
    "market.rent_volatility": "Yearly volatility of market rent",
    "market.rent_correlation": "Correlation of market rent with the economy",
    "market.void_sensitivity": "Response of voids to the economy",
    "market.renewal_sensitivity": "Response of renewals to the economy",
    "stress.economy": "Economy in the first years, in standard deviations",
    "stress.defaults": "Tenants made to fail",
    "stress.downgrade": "Classes by which every tenant is downgraded",
}
_DEBT_TERMS = {  # those that their names do not explain
    "rate": "interest rate",
    "properties": "secured on",
    "amortisation_years": "amortisation, years",
    "arrears_months": "months of arrears that bring default",
    "operating_cost_share": "operating costs, as a share of rent",
    "cap_rate": "cap rate",
    "vacancy_spread": "added to the cap rate if all is empty",
    "cap_rate_sensitivity": "response of the cap rate to the economy",
    "refinance_ltv": "highest LTV that can be refinanced",
    "sale_cost": "cost of a sale, as a share of value",
    "min_dscr": "covenant, lowest DSCR",
    "min_icr": "covenant, lowest ICR",
    "max_ltv": "covenant, highest LTV",
    "share": "share of the pool",
}


def _in_words(value: Any) -> str:
    if isinstance(value, dict):
        return ", ".join(f"{key}\u00a0{_in_words(part)}" for key, part in value.items())
    if isinstance(value, list):
        return ", ".join(map(_in_words, value))
    return f"{value:,.12g}" if isinstance(value, float) else str(value)


def _settings(scenario: Scenario, currency: str) -> Iterator[tuple[str, str, str, str]]:
    """Rows of meaning, value, source and key, for every setting that plays a part."""
    data, given = scenario.to_dict(), given_keys(scenario)
    data["credit"]["new_tenants"] = data["credit"]["new_tenants"] or "as unrated tenants"
    if scenario.credit.pd is not None or scenario.credit.mean_years_to_default is not None:
        data["credit"]["matrix"] = None
    if scenario.dependence.copula in ("independent", "gaussian", "t"):
        data["dependence"]["theta"] = None
    for key, meaning in _MEANINGS.items():
        section, name = key.split(".")
        value = data[section][name]
        if value is not None and (value or section != "stress"):
            yield meaning, _in_words(value), "Given" if key in given else "Default", key
    for level in ("sector", "property"):
        for place, terms in data["leasing"][level].items():
            for name in (name for name in LeasingTerms.model_fields if name in terms):
                meaning = f"{place}: {_MEANINGS[f'leasing.{name}']}"
                yield meaning, _in_words(terms[name]), "Given", f"leasing.{level}.{place}.{name}"
    for kind in ("loans", "tranches"):
        for part, values in zip(getattr(scenario, kind), data[kind], strict=True):
            for name, value in values.items():
                if name != "name" and value is not None:
                    source = "Given" if name in part.model_fields_set else "Default"
                    meaning = f"{part.name}: {_DEBT_TERMS.get(name, name)}"
                    text = (
                        formats.money(value, currency) if name in ("balance", "reserve") else _in_words(value)
                    )
                    yield meaning, text, source, f"{kind}.{part.name}.{name}"


def light_tails(scenario: Scenario) -> list[Note]:
    """A caution if the scenario keeps defaults that understate extreme losses; otherwise nothing."""
    market, dependence, reasons = scenario.market, scenario.dependence, []
    rents_follow = market.rent_volatility and market.rent_correlation
    if not (market.void_sensitivity or market.renewal_sensitivity or rents_follow):
        reasons.append(
            "The market cycle is off: voids, renewals and rents get no worse in the years when tenants fail."
        )
    if dependence.copula == "independent":
        reasons.append("Tenants default independently of one another, so there are no bad years for credit.")
    elif dependence.copula == "clayton" and dependence.theta == DEFAULT_THETA:
        reasons.append(
            "Dependence between tenants is left at its mild setting. That was fitted to rated companies, "
            "not tenants, and amounts to asset correlations of about 3.5 to 6.5%, where Basel prescribes "
            "12 to 24%."
        )
    return (
        [Note(" ".join(reasons), "Extreme losses are probably understated: the tails are light.")]
        if reasons
        else []
    )


def assumptions(scenario: Scenario, currency: str, before: Sequence[Block] = ()) -> Section:
    """Every setting, marked as given or default, in a table named `assumptions` that follows `before`."""
    rows = list(_settings(scenario, currency))
    defaults = sum(row[2] == "Default" for row in rows)
    columns = [Column("Assumption"), Column("Value"), Column("Source"), Column("Scenario key")]
    note = "Shares and rates are fractions: 0.05 is 5%. Terms that a rent roll's row gives override these."
    opening = f"This run leaves {defaults} of its {len(rows)} settings at their defaults."
    table = Table("assumptions", "Every setting", columns, rows, note, shown=len(rows))
    return Section("Assumptions", [*before, opening, table])


def scenario_text(scenario: Scenario, portfolio: Portfolio) -> str:
    """A scenario file of the settings that were given, with the rent roll and its date pinned."""
    data = scenario.model_dump(exclude_unset=True, exclude={"format"})
    pinned = {"file": commands.file_name(portfolio), "as_of": portfolio.as_of}
    pinned["sheet"] = portfolio.reading.sheet
    data = {"portfolio": data.pop("portfolio", {}) | pinned, **data}
    lines = [f"format = {scenario.format}"]
    for name, part in data.items():
        for table in part if isinstance(part, list) else [part] if part else []:
            lines += ["", f"[[{name}]]" if isinstance(part, list) else f"[{name}]"]
            lines += toml.assignments(table)
    return "\n".join(lines)


def repeat(
    facts: Mapping[str, object] | None = None,
    *,
    portfolio: Portfolio | None = None,
    scenario: Scenario | None = None,
    command: str = "",
) -> Section:
    """The version, the input and its hash, the seed and any other `facts`, in a table named `provenance`.

    Given both a portfolio and a scenario, it prints them as scenario.toml, which `command` may name.
    """
    known: dict[str, object] = {"Version": f"tenantsim {__version__}"}
    blocks: list[Block] = []
    if portfolio is not None:
        reading = portfolio.reading
        known |= {"Input": PurePath(reading.file).name, "Sheet": reading.sheet, "SHA-256": reading.sha256}
        known["Valuation date"] = formats.day(portfolio.as_of)
    if scenario is not None:
        known["Seed"] = scenario.simulation.seed
    if portfolio is not None and scenario is not None:
        blocks += ["Save this as scenario.toml, beside the input:", Code(scenario_text(scenario, portfolio))]
    if portfolio is not None and not commands.file_name(portfolio):
        blocks += ["The input was not a file: in Python, use the same table and tenantsim.load_scenario."]
    elif command:
        blocks += ["Then run:" if blocks else "Run:", Code(command)]
    rows = [(name, str(fact)) for name, fact in (known | dict(facts or {})).items() if fact not in (None, "")]
    table = Table("provenance", "What made these figures", [Column("Item"), Column("Value")], rows, shown=99)
    return Section("Repeating this run", [table, *blocks])
