from datetime import date

import pytest

from tenantsim.inputs.scenario_file import load_scenario
from tenantsim.model.errors import InputError, TenantsimWarning
from tenantsim.model.settings import Loan

TABLE = """\
Loan,Balance,Interest rate,Maturity date,Cap rate (%),Properties,min_dscr,max_ltv
Senior,"£60,000,000",5.5%,31/12/2030,6.5,Calder Wharf; Quillon Court,1.25x,65%
Junior,5000000,0.09,30/06/2029,7,,,
"""


@pytest.fixture
def read(tmp_path):
    def read(text):
        (tmp_path / "loans.csv").write_text(text, encoding="utf-8")
        (tmp_path / "debt.toml").write_text('loans = "loans.csv"')
        return load_scenario(tmp_path / "debt.toml").loans

    return read


def test_a_table_gives_the_same_loans_as_toml_would(read):
    senior = {"properties": ["Calder Wharf", "Quillon Court"], "min_dscr": 1.25, "max_ltv": 0.65}
    assert read(TABLE) == [
        Loan(name="Senior", balance=6e7, rate=0.055, maturity=date(2030, 12, 31), cap_rate=0.065, **senior),
        Loan(name="Junior", balance=5e6, rate=0.09, maturity=date(2029, 6, 30), cap_rate=0.07),
    ]


def test_a_column_that_is_not_used_is_named(read):
    with pytest.warns(TenantsimWarning, match="ignored: max_lvt"):
        read(TABLE.replace("max_ltv", "max_lvt"))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("5.5%", "5.5", "row 2, column C.*add the % sign"),
        ("65%", "65", "row 2, column H.*add the % sign"),
        ("5000000", "0", "row 3, column B.*greater than 0"),
        ("5000000", "", "row 3, column B.*a value is needed"),
        ("Junior", "Senior", "row 3, column A.*used twice"),
        ("Balance", "Balance (£m)", "whole amounts"),
        ("Maturity date", "Drawn", "no maturity column"),
    ],
)
def test_a_bad_table_is_refused(read, old, new, message):
    with pytest.raises(InputError, match=f"loans.csv.*{message}"):
        read(TABLE.replace(old, new))


def test_a_doubtful_date_names_a_cure_that_works_here(read):
    with pytest.raises(InputError, match="Write it as YYYY-MM-DD"):
        read("name,balance,rate,maturity,cap_rate\nSenior,100,0.05,01/02/2030,0.06\n")
