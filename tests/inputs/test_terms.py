"""A lease's dates, breaks and deposit, in the ways in which people write them."""

from datetime import date

import pytest

from tenantsim.model.errors import InputError
from tests.support.rolls import read_text, space, warned


def lease_with(folder, headers, cells):
    portfolio = read_text(folder, f"unit;tenant;annual_rent;{headers}\n1;Ash;1200;{cells}\n")
    return space(portfolio, "1").leases[0]


@pytest.mark.parametrize(
    "headers, cells",
    [
        ("Startdatum contract;Einddatum contract", "1-1-2021;31-12-2030"),
        ("start;end", "2021;2030"),
        ("start;end", "202101;203012"),
        ("Lease Dates", "01/01/2021 - 31/12/2030"),
        ("Laufzeit", "01.01.2021 bis 31.12.2030"),
        ("Lease Term", "Jan 1, 2021 to Dec 31, 2030"),
        ("start;Term", "2021-01-01;10 years"),
        ("start;Laufzeit", "2021-01-01;120 Monate"),
        ("start;Term (years)", "2021-01-01;120 months"),
    ],
)
def test_the_first_and_last_days(tmp_path, headers, cells):
    lease = lease_with(tmp_path, headers, cells)
    assert (lease.start, lease.end) == (date(2021, 1, 1), date(2030, 12, 31))


def test_a_term_without_a_unit_among_terms_with_one(tmp_path):
    with pytest.raises(InputError, match=r"row 3.*months or years"):
        read_text(tmp_path, "start,term,annual_rent\n2021-01-01,5 years,1\n2021-01-01,12,1\n")


def test_a_periodic_tenancy_has_no_end(tmp_path):
    assert lease_with(tmp_path, "end", "Statutory periodic").end is None


@pytest.mark.parametrize(
    "header, cell, count",
    [
        ("Break (tenant or landlord)", "24/03/2028", 1),
        ("Break", "24/03/2028 (6 months' notice)", 1),
        ("Break", "24/03/2028, 6 months notice", 1),
        ("Break", "24/03/2028 (penalty payable to landlord)", 1),
        ("Break", "24/03/2028 (not exercised)", 0),
        ("Break", "24/03/2028 (landlord, 6m notice)", 0),
    ],
)
def test_breaks_with_remarks(tmp_path, header, cell, count):
    assert lease_with(tmp_path, f"end;{header}", f"24/03/2033;{cell}").breaks == (date(2028, 3, 24),) * count


@pytest.mark.parametrize("cell", ["3 months' rent", "3 MM", "3 Monatsmieten", "3 maanden huur"])
def test_a_deposit_in_months_of_rent(tmp_path, cell):
    assert lease_with(tmp_path, "deposit", cell).deposit == 300


def test_other_deposits_are_not_the_deposit(tmp_path):
    assert lease_with(tmp_path, "Other Deposit;Resident Deposit", "50;500").deposit == 500


def test_a_free_rent_with_nothing_to_follow(tmp_path):
    portfolio = read_text(tmp_path, "tenant,annual_rent\nAsh,Rent free\nElm,Included above\nOak,5\n")
    assert warned(portfolio, "the last free day under rent_free_until: 1 row (row 2, Ash)")
