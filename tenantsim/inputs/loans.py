"""A table of loans, senior first, with the keys of [[loans]] as its columns."""

import re
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from tenantsim.inputs.numbers import parse_number
from tenantsim.inputs.table import Table, read_table
from tenantsim.inputs.words import plain
from tenantsim.model.errors import InputError, TenantsimWarning
from tenantsim.model.scenario import Scenario
from tenantsim.model.settings import Loan

_SYNONYMS = {
    "name": ["loan", "loan name", "loan id", "facility"],
    "balance": ["current balance", "loan balance", "outstanding", "principal", "loan amount", "amount"],
    "rate": ["interest rate", "all-in rate", "coupon"],
    "maturity": ["maturity date", "repayment date"],
    "cap_rate": ["capitalisation rate", "capitalization rate", "valuation yield"],
    "properties": ["property", "security", "secured on", "collateral"],
    "amortisation_years": ["amortization years"],
    "reserve": ["cash reserve", "debt service reserve"],
    "min_dscr": ["dscr covenant"],
    "min_icr": ["icr covenant"],
    "max_ltv": ["ltv covenant"],
}
_REQUIRED = [name for name, field in Loan.model_fields.items() if field.is_required()]
_AMOUNTS = ("balance", "reserve")
_SHARES = ("rate", "cap_rate", "operating_cost_share", "vacancy_spread", "sale_cost")
_LTVS = ("refinance_ltv", "max_ltv")
_COVERS = ("min_dscr", "min_icr")
_MAX_LTV, _MAX_COVER = 2, 20  # above these, a % sign was left out
_SCALED = re.compile(r"000|\b(k|m|mm|mn|bn|mio|thousands?|millions?)\b")


def read_loans(path: Path) -> list[dict[str, Any]]:
    """One dict a loan, holding only the keys whose cells are filled."""
    try:
        table = read_table(path, {name: _SYNONYMS.get(name, []) for name in Loan.model_fields}, _REQUIRED)
        loans = _loans(table)
    except InputError as error:
        raise InputError(*map(_with_own_cure, error.problems)) from None
    unused = [
        text for index, text in enumerate(table.headers) if text and index not in table.columns.values()
    ]
    notes = (
        [f"These columns are not keys of a loan, and were ignored: {', '.join(unused)}."] if unused else []
    )
    for note in (*table.warnings, *notes):
        warnings.warn(f"Loans: {_with_own_cure(note)}", TenantsimWarning, stacklevel=2)
    return loans


def _with_own_cure(message: str) -> str:
    """The table reader's cures are [portfolio] settings, which apply to the rent roll alone."""
    message = re.sub(r"Set portfolio\.date_order .*", "Write it as YYYY-MM-DD.", message)
    message = re.sub(r"Set portfolio\.decimal .*", "Write it without thousands marks.", message)
    message = message.replace(", or set portfolio.encoding", "")
    message = message.replace("set portfolio.encoding", "save it as UTF-8")
    message = re.sub(r"Choose one with the setting portfolio\.sheet.*", "Keep only one.", message)
    return re.sub(r"; portfolio\.\w+ .*", ".", message)


def _loans(table: Table) -> list[dict[str, Any]]:
    names = sorted(table.columns, key=lambda name: name not in ("name", "properties"))
    columns = {name: _column(table, name) for name in names}
    table.raise_problems()
    rows = zip(*columns.values(), strict=True)
    loans = [
        {key: value for key, value in zip(columns, row, strict=True) if value is not None} for row in rows
    ]
    seen = set()
    for index, loan in enumerate(loans):
        if loan["name"] in seen:
            table.fail(index, "name", f"{loan['name']!r} is used twice. Give each loan its own name.")
        seen.add(loan["name"])
        try:
            Scenario(loans=[loan])
        except InputError as error:
            for problem in (text.removeprefix("loans.1.") for text in error.problems):
                table.fail(index, problem.split()[0], problem)
    table.raise_problems()
    return loans


def _column(table: Table, name: str) -> Sequence[Any]:
    required = name in _REQUIRED
    if name == "name":
        return table.text(name, required=True)
    if name == "properties":
        lists = [
            [part.strip() for part in re.split("[;|]", text) if part.strip()] for text in table.text(name)
        ]
        return [None if " ".join(parts).casefold() in ("", "all") else parts for parts in lists]
    if name == "maturity":
        return table.dates(name, required=True, month_end=True, latest_year=2099)
    if name in _AMOUNTS:
        if _SCALED.search(plain(table.header(name))):
            table.problems.append(f"{table.place}: give column {table.header(name)!r} in whole amounts.")
        return table.numbers(name, minimum=0, required=required, kind="amount")
    if name in _COVERS:
        covers = table.readings(name, "rate", lambda text: parse_number(text.rstrip("xX× ")))
        values = [cover.with_point if cover else None for cover in covers]
        return table.bounded(name, values, 0, _MAX_COVER, hint=" For a percentage, add the % sign.")
    if name in _SHARES or name in _LTVS:
        return table.shares(name, maximum=_MAX_LTV if name in _LTVS else 1, required=required)
    return table.numbers(name, kind="rate")
