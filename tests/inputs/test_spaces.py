"""Spaces, future leases, market rents and keys."""
# ruff: noqa: E501

from datetime import date

import pandas as pd
from hypothesis import given, settings
from hypothesis import strategies as st

from tenantsim.inputs.rent_roll import read_rent_roll
from tests.support.rolls import AS_OF, read_text, rents, space, warned

HEADER = "property,unit,lease,tenant,area,start,end,annual_rent\n"


def chain(found):
    return [(lease.tenant, lease.rent) for lease in found.leases]


def test_one_unit_with_a_sitting_and_a_next_tenant(tmp_path):
    rows = "P,1,,Elm,,2027-01-01,2031-12-31,120\nP,1,,Ash,,2020-01-01,2026-12-31,100\n"
    portfolio = read_text(tmp_path, HEADER + rows)
    assert portfolio.totals == {"units": 1, "spaces": 1, "tenants": 2, "vacant": 0, "annual_rent": 100}
    assert (chain(portfolio.spaces[0]), portfolio.warnings) == ([("ash", 100), ("elm", 120)], ())


def test_a_future_lease_of_a_vacant_unit(tmp_path):
    rows = "P,1,,Vacant,,,,90\nP,1,,Elm,,2026-06-01,2031-12-31,120\nP,2,,Ash,,2020-01-01,2030-12-31,200\n"
    portfolio = read_text(tmp_path, HEADER + rows)
    assert (portfolio.totals["units"], portfolio.totals["vacant"]) == (2, 1)
    assert (space(portfolio, "1").market_rent, chain(space(portfolio, "1"))) == (90, [("elm", 120)])


def test_a_future_lease_of_part_of_a_space_splits_it(tmp_path):
    sitting = "P,1,L1,Ash,,2020-01-01,2026-12-31,100\nP,2,L1,Ash,,2020-01-01,2026-12-31,300\n"
    before = read_text(tmp_path, HEADER + sitting)
    portfolio = read_text(tmp_path, HEADER + sitting + "P,1,L2,Elm,,2027-01-01,2031-12-31,120\n")
    assert chain(space(portfolio, "1")) == [("ash", 100), ("elm", 120)]
    assert (chain(space(portfolio, "2")), space(portfolio, "2").key) == ([("ash", 300)], before.spaces[0].key)
    assert warned(portfolio, "only part")


def test_rows_that_name_several_units_are_divided_by_area(tmp_path):
    rows = 'P,"1, 2",,Ash,40,2020-01-01,2026-12-31,400\nP,2,,Elm,10,2027-01-01,2031-12-31,120\n'
    rows += 'P,3,,Oak,10,2020-01-01,2026-12-31,50\nP,4,,Vacant,30,,,\nP,"3 & 4",,Yew,40,2027-01-01,2031-12-31,800\n'
    portfolio = read_text(tmp_path, HEADER + rows)
    assert [chain(space(portfolio, name)) for name in "1234"] == [
        [("ash", 300)],
        [("ash", 100), ("elm", 120)],
        [("oak", 50), ("yew", 200)],
        [("yew", 600)],
    ]


def test_a_future_lease_cuts_the_sitting_one_short(tmp_path):
    rows = "P,1,,Ash,,2020-01-01,2030-12-31,100\nP,1,,Elm,,2027-01-01,2031-12-31,120\n"
    portfolio = read_text(tmp_path, HEADER + rows)
    assert portfolio.spaces[0].leases[0].end == date(2026, 12, 31) and warned(portfolio, "Cut short")


def test_a_lease_that_has_been_replaced_is_history(tmp_path):
    rows = "P,1,,Ash,,2020-01-01,2024-12-31,100\nP,1,,Elm,,2025-01-01,2031-12-31,120\n"
    portfolio = read_text(tmp_path, HEADER + rows)
    assert (rents(portfolio), len(portfolio.tenants), portfolio.reading.skipped[0][0]) == ({"Elm": 120}, 1, 2)


def test_market_rents_fall_back_in_order(tmp_path):
    rows = "P,1,,A,10,,,100\nP,2,,B,30,,,700\nP,3,,C,,,,900\nQ,9,,D,10,,,5000\n"
    rows += "P,4,,Vacant,5,,,77\nP,5,,Vacant,5,,,\nP,6,,Vacant,,,,\nR,7,,Vacant,1,,,\n"
    portfolio = read_text(tmp_path, HEADER + rows)
    assert [space(portfolio, name).market_rent for name in "14567"] == [100, 77, 100, 700, 116]
    assert warned(portfolio, "estimated from other rents: 3 rows")


def test_a_lease_reference_counts_within_its_property(tmp_path):
    rows = "P,10,L1,Ash,,,,1\nP,2,L1,,,,,2\nQ,1,L1,Ash,,,,4\nP,3,L9,Vacant,,,,8\nP,4,L9,Vacant,,,,8\n"
    portfolio = read_text(tmp_path, HEADER + rows)
    assert (sorted(each.name for each in portfolio.spaces), rents(portfolio)) == (
        ["1", "2, 10", "3", "4"],
        {"Ash": 7},
    )


def test_the_first_unit_gives_the_rating(tmp_path):
    portfolio = read_text(tmp_path, "unit,tenant,rating,annual_rent\n10,Ash,B,1\n2,Ash,AA,1\n1,Ash,,1\n")
    assert portfolio.tenants[0].rating == "AA"


def test_aliases_leave_the_keys_of_spaces_alone(tmp_path):
    text = "unit,tenant,annual_rent\n1,Acme,1\n2,Acme Stores,2\n"
    apart, joined = read_text(tmp_path, text), read_text(tmp_path, text, aliases={"acme stores ltd": "Acme"})
    assert (apart.reading.near_matches, rents(joined)) == ({"Acme": "Acme Stores"}, {"Acme": 3})
    assert [each.key for each in apart.spaces] == [each.key for each in joined.spaces]


ROWS = st.fixed_dictionaries(
    {
        "property": st.sampled_from("PQ"),
        "unit": st.sampled_from(["1", "2", "3", "1, 2", "10"]),
        "lease": st.sampled_from(["", "L1", "L2"]),
        "tenant": st.sampled_from(["Ash", "ASH Ltd", "Elm", "Vacant"]),
        "rating": st.sampled_from(["", "A", "B"]),
        "start": st.sampled_from(["2020-01-01", "2025-01-01", "2027-01-01", "2028-01-01"]),
        "end": st.sampled_from(["2024-12-31", "2026-12-31", "2033-12-31"]),
        "annual_rent": st.sampled_from([100.1, 200.2, 300.3]),
    }
)
DROPPED = st.sets(st.sampled_from(["property", "unit", "lease", "tenant", "start", "end"]))


def read_rows(rows, dropped):
    return read_rent_roll(pd.DataFrame(rows).drop(columns=list(dropped)), as_of=AS_OF)


@settings(derandomize=True, deadline=None, max_examples=250)
@given(st.lists(ROWS, min_size=2, max_size=7), DROPPED, st.data())
def test_row_order_changes_nothing(rows, dropped, data):
    dropped -= {"end"} if dropped >= {"unit", "lease", "tenant", "start"} else set()  # else a total may show
    first, second = read_rows(rows, dropped), read_rows(data.draw(st.permutations(rows)), dropped)
    assert (first.spaces, first.tenants) == (second.spaces, second.tenants)
    assert len({each.key for each in first.spaces}) == len(first.spaces)
    assert {lease.tenant for each in first.spaces for lease in each.leases} == {t.key for t in first.tenants}


@settings(derandomize=True, deadline=None, max_examples=60)
@given(st.lists(ROWS, min_size=1, max_size=5), ROWS, DROPPED)
def test_adding_a_row_leaves_the_other_keys_alone(rows, extra, dropped):
    extra = {**extra, "unit": "99", "lease": "L99", "annual_rent": 55.5}
    before, after = read_rows(rows, dropped), read_rows([extra, *rows], dropped)
    assert set(map(repr, before.spaces)) < set(map(repr, after.spaces))


def test_identifiers_saved_as_floats(tmp_path):
    whole, floats = (read_text(tmp_path, f"unit,tenant,annual_rent\n1{end},7{end},5\n") for end in ("", ".0"))
    assert (whole.spaces, whole.tenants) == (floats.spaces, floats.tenants)


def test_an_applicant_listed_under_its_unit(tmp_path):
    text = (
        "unit,tenant,start,end,annual_rent\n1,Ash,2025-03-01,2026-02-28,10\n,Elm,2026-03-01,2027-02-28,12\n"
    )
    portfolio = read_text(tmp_path, text)
    assert [lease.rent for lease in space(portfolio, "1").leases] == [10, 12]
    assert portfolio.totals["units"] == 1 and warned(portfolio, "name no unit")
