"""The invented rent rolls in exports/, each after a property system's or an agent's layout."""

from datetime import date
from pathlib import Path

import pytest

from tenantsim.inputs.rent_roll import read_rent_roll
from tests.support.rolls import space, warned

FOLDER = Path(__file__).parent / "exports"
# The valuation date, units, tenants, vacant spaces and annual rent that each file was written to hold.
EXPECTED = {
    "appfolio": ("2026-04-15", 5, 3, 2, 51_000),
    "argus_rent_units": ("2026-01-01", 3, 3, 0, 160_000),
    "argus_summary": ("2026-01-01", 3, 2, 1, 176_500),
    "broker_options": ("2026-01-01", 3, 2, 1, 150_000),
    "buildium": ("2026-05-01", 4, 3, 1, 39_600),
    "by_tenant": ("2026-01-01", 4, 2, 0, 1_500),
    "charges_as_tenants": ("2026-01-01", 2, 2, 0, 150_000),
    "coded_sections": ("2026-01-01", 3, 3, 0, 700),
    "database_dump": ("2026-01-31", 3, 1, 1, 36_006),
    "huurlijst_kantoren": ("2026-01-01", 5, 3, 1, 149_750.5),
    "huurlijst_woningen": ("2026-07-01", 4, 3, 1, 34_626),
    "in_thousands": ("2025-12-31", 3, 3, 0, 21_725_000),
    "labelled_sections": ("2026-01-01", 3, 3, 0, 700),
    "mieterliste_makler": ("2026-03-01", 5, 4, 1, 39_126),
    "mieterliste_sap": ("2025-12-31", 5, 2, 1, 132_600),
    "mieterspiegel": ("2026-04-01", 4, 3, 1, 85_200),
    "mri_charges": ("2026-03-31", 4, 2, 1, 174_000),
    "mri_new_leases": ("2026-06-30", 4, 3, 2, 112_206),
    "nested_sections": ("2026-01-01", 4, 4, 0, 1_500),
    "printed_pages": ("2026-02-28", 3, 2, 1, 181_503),
    "re_leased": ("2026-03-31", 4, 3, 1, 125_500),
    "realpage": ("2026-01-31", 3, 3, 1, 33_660),
    "rent_in_parts": ("2026-01-01", 2, 2, 0, 66_000),
    "scientific": ("2026-01-01", 3, 3, 0, 1_280_700),
    "section_summaries": ("2026-01-01", 4, 3, 1, 700),
    "uk_brochure": ("2026-06-24", 6, 4, 1, 189_501),
    "uk_net_income": ("2025-12-31", 4, 3, 1, 195_000),
    "yardi_residential": ("2026-02-28", 4, 4, 2, 35_100),
    "yardi_step_tables": ("2026-01-31", 3, 2, 1, 138_000),
}


def read(name):
    return read_rent_roll(FOLDER / f"{name}.txt")


@pytest.mark.parametrize("name", sorted(path.stem for path in FOLDER.iterdir()))
def test_totals_with_no_options(name):
    portfolio = read(name)
    totals = (portfolio.totals[key] for key in ("units", "tenants", "vacant", "annual_rent"))
    assert (str(portfolio.as_of), *totals) == EXPECTED[name]
    prints_more_than_rent = name in ("charges_as_tenants", "uk_net_income")
    assert bool(warned(portfolio, "total rent differs")) == prints_more_than_rent


@pytest.mark.parametrize(
    "name, unit, steps",
    [
        ("yardi_step_tables", "101", [(date(2027, 2, 1), 50_400)]),
        ("mri_charges", "0200", [(date(2026, 8, 1), 111_600)]),
        ("broker_options", "A", [(date(2027, 3, 1), 59_400)]),
    ],
)
def test_steps(name, unit, steps):
    assert list(space(read(name), unit).leases[0].charges[0].steps) == steps


@pytest.mark.parametrize(
    "name, properties",
    [
        ("coded_sections", {"North Court", "South Court"}),
        ("labelled_sections", {"North Court", "South Court"}),
        ("nested_sections", {"North Court", "South Court", "West Court"}),
        ("mieterspiegel", {"4410 Seestrasse 21, 8002 Zürich"}),
    ],
)
def test_properties(name, properties):
    assert {each.property for each in read(name).spaces} == properties


def test_a_break_in_brackets_after_the_end():
    (lease,) = space(read("uk_brochure"), "Unit 1").leases
    assert (lease.end, lease.breaks) == (date(2034, 9, 28), (date(2029, 9, 29),))


def test_a_new_lease_known_by_its_rent_start():
    (lease,) = space(read("mri_new_leases"), "4100 -0300").leases
    assert (lease.start, lease.rent) == (date(2026, 9, 1), 54_000)
