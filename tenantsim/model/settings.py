"""The sections of a scenario, with their defaults and ranges."""

import re
from datetime import date
from typing import Annotated, Any, Literal, Self

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, model_validator

MAX_YEARS = 100
MAX_PATHS = 20_000_000
MAX_THETA = 20
DEFAULT_THETA = {"AAA": 0.008, "AA": 0.008, "A": 0.008, "BBB": 0.011, "BB": 0.022, "B": 0.025, "CCC": 0.056}


def _not_a_flag(value: Any) -> Any:
    if isinstance(value, bool):
        raise ValueError("give a number, not true or false")
    return value


def _not_a_timestamp(value: Any) -> Any:
    if isinstance(value, int | float) or (isinstance(value, str) and not re.match(r"\d{4}-\d\d-\d\d", value)):
        raise ValueError("write a date as YYYY-MM-DD")
    return value


Number = Annotated[float, BeforeValidator(_not_a_flag)]
Whole = Annotated[int, BeforeValidator(_not_a_flag)]
Day = Annotated[date, BeforeValidator(_not_a_timestamp)]
Share = Annotated[Number, Field(ge=0, le=1)]
Amount = Annotated[Number, Field(ge=0)]
Positive = Annotated[Number, Field(gt=0)]
Months = Annotated[Number, Field(ge=0, le=12 * MAX_YEARS)]
Rate = Annotated[Number, Field(gt=-1, lt=1)]
Term = Annotated[Number, Field(ge=0.08, le=999)]
Theta = Annotated[Number, Field(ge=0, le=MAX_THETA)]
Correlation = Annotated[Number, Field(ge=0, lt=1)]
Sensitivity = Annotated[Number, Field(ge=-3, le=3)]


class Section(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, coerce_numbers_to_str=True)


class PortfolioSettings(Section):
    file: str | None = None
    as_of: Day | None = None
    sheet: str | None = None
    date_order: Literal["dmy", "mdy"] | None = None
    decimal: Literal[".", ","] | None = None
    encoding: str | None = None
    rent_period: Literal["month", "quarter", "year"] | None = None
    tenant: str | None = None
    columns: dict[str, str] = {}
    aliases: dict[str, str] = {}


class Simulation(Section):
    years: Annotated[Whole, Field(ge=1, le=MAX_YEARS)] = 10
    paths: Annotated[Whole, Field(ge=1, le=MAX_PATHS)] = 10_000
    seed: Annotated[Whole, Field(ge=0, lt=2**63)] = 0
    period: Literal["year", "quarter", "month"] = "year"
    discount_rate: Rate = 0.0
    target_error: Annotated[Number, Field(gt=0, lt=1)] | None = None


class LeasingTerms(Section):
    """As a sector's or a property's overrides, only the keys that were set count."""

    term_years: Term = 5
    renewal_probability: Share = 0.5
    break_probability: Share = 0.25
    void_mean_months: Months = 6
    void_min_months: Months = 3
    holding_cost_share: Amount = 0.3
    turnover_cost_share: Amount = 0.8
    new_lease_escalation: Rate = 0.0
    free_months: Months = 0
    letting_cost_months: Months = 0
    holdover_months: Months = 6
    repossession_months: Months = 0


class Leasing(LeasingTerms):
    sector: dict[str, LeasingTerms] = {}
    property: dict[str, LeasingTerms] = {}

    @model_validator(mode="after")
    def _void_mean_covers_minimum(self) -> Self:
        if self.void_mean_months < self.void_min_months:
            raise ValueError(
                f"void_mean_months ({self.void_mean_months:g}) is below void_min_months "
                f"({self.void_min_months:g}); raise the mean or lower the minimum"
            )
        return self


class Credit(Section):
    matrix: str = "sp"
    pd: Share | dict[str, Share] | None = None
    mean_years_to_default: Positive | dict[str, Positive] | None = None
    unrated: str | dict[str, Share] = {"BB": 0.5, "B": 0.5}
    new_tenants: str | dict[str, Share] | None = None
    pd_scale: Amount = 1.0

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        if self.pd is not None and self.mean_years_to_default is not None:
            raise ValueError("give pd or mean_years_to_default, not both")
        if {} in (self.pd, self.mean_years_to_default):
            raise ValueError("name at least one class, as in pd = { B = 0.04 }")
        for name in ("unrated", "new_tenants"):
            mix = getattr(self, name)
            if isinstance(mix, dict) and abs(sum(mix.values()) - 1) > 1e-3:
                raise ValueError(f"the shares in {name} sum to {sum(mix.values()):g}; make them sum to 1")
        return self


class Dependence(Section):
    copula: Literal["clayton", "independent", "gaussian", "t", "gumbel", "frank"] = "clayton"
    theta: Theta | dict[str, Theta] = DEFAULT_THETA
    linkage: Share = 0.9
    timing: Literal["annual", "tenancy"] = "annual"
    persistence: Correlation = 0.0
    sector_share: Share = 0.0
    correlation: Correlation | dict[str, Correlation] | None = None
    df: Annotated[Number, Field(ge=1, le=1000)] | None = None

    @model_validator(mode="after")
    def _has_its_parameters(self) -> Self:
        if self.copula in ("gaussian", "t") and self.correlation is None:
            raise ValueError(f"the {self.copula} copula needs dependence.correlation, such as 0.15")
        if self.copula == "t" and self.df is None:
            raise ValueError("the t copula needs dependence.df, such as 8")
        if self.copula in ("gumbel", "frank") and self.theta == DEFAULT_THETA:
            raise ValueError(f"the default theta is Clayton's; give dependence.theta for {self.copula}")
        thetas = self.theta.values() if isinstance(self.theta, dict) else [self.theta]
        if self.copula == "gumbel" and min(thetas, default=1) < 1:
            raise ValueError("gumbel needs a theta of at least 1, which is independence")
        return self


class Market(Section):
    rent_growth: Rate = 0.0
    rent_volatility: Share = 0.0
    rent_correlation: Annotated[Number, Field(ge=-1, le=1)] = 0.0
    void_sensitivity: Sensitivity = 0.0
    renewal_sensitivity: Sensitivity = 0.0


class Stress(Section):
    economy: list[Annotated[Number, Field(ge=-8, le=8)]] = []
    defaults: dict[str, Day] = {}
    downgrade: Annotated[Whole, Field(ge=0)] = 0


class Loan(Section):
    name: str
    balance: Positive
    rate: Annotated[Number, Field(ge=0, lt=1)]
    maturity: Day
    cap_rate: Annotated[Number, Field(gt=0, lt=1)]
    properties: list[str] | None = None
    amortisation_years: Positive | None = None
    reserve: Amount = 0.0
    arrears_months: Months = 3
    operating_cost_share: Share = 0.0
    vacancy_spread: Share = 0.02
    cap_rate_sensitivity: Sensitivity = 0.0
    refinance_ltv: Positive = 0.8
    sale_cost: Share = 0.1
    min_dscr: Positive | None = None
    min_icr: Positive | None = None
    max_ltv: Positive | None = None


class Tranche(Section):
    name: str
    share: Annotated[Number, Field(gt=0, le=1)]
    coupon: Annotated[Number, Field(ge=0, lt=1)]
