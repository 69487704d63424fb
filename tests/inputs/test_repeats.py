"""Files that hold a lease more than once, or a portfolio in several parts."""

from datetime import date

import pytest

from tenantsim import InputError
from tenantsim.inputs.rent_roll import read_rent_roll
from tests.support.rolls import AS_OF, read_text, rents, save_xlsx, space, warned

HEADER = ["Unit", "Tenant", "Expiry", "Annual Rent"]
ELM = [HEADER, [1, "Ash Ltd", "31/12/2029", 100], [2, "Yew", "31/12/2030", 200], ["Total", "", "", 300]]
OAK = [["Suite", "Lessee", "Monthly Rent", "Lease End"], [1, "Fir", 10, "01/02/2031"], [2, "Vacant"]]


def read_sheets(folder, sheets, **options):
    return read_rent_roll(save_xlsx(folder / "a.xlsx", sheets), **{"as_of": AS_OF, **options})


def test_a_sheet_for_each_property(tmp_path):
    summary = [["Property", "Annual Rent"], ["Elm House", 300], ["Oak House", 120]]
    former = [HEADER, [2, "Box", "31/12/2020", 90]]
    portfolio = read_sheets(
        tmp_path, {"Summary": summary, "Elm House": ELM, "Oak House": OAK, "Former": former}
    )
    assert rents(portfolio) == {"Ash Ltd": 100, "Yew": 200, "Fir": 120}
    assert [each.property for each in portfolio.spaces] == ["Elm House"] * 2 + ["Oak House"] * 2
    assert portfolio.spaces[2].leases[0].end == date(2031, 2, 1)  # the other sheet shows the day first
    assert portfolio.reading.skipped == ((4, "sheet 'Elm House': total"),)
    assert portfolio.reading.sheet is None  # so that a saved scenario reads them all again
    assert warned(portfolio, "read as one rent roll ('Elm House'; 'Oak House'), without the rest (")
    assert warned(portfolio, "sheet 'Oak House', row 3")


def test_the_faults_of_all_sheets_come_together(tmp_path):
    sheets = {
        name: [HEADER, [1, name, "2030-01-01", 5], [2, f"{name} II", "soon", 5]] for name in ("Elm", "Oak")
    }
    with pytest.raises(InputError, match=r"(?s)sheet 'Elm', row 3, column C.*sheet 'Oak', row 3, column C"):
        read_sheets(tmp_path, sheets)


def test_sheets_of_different_dates(tmp_path):
    sheets = {"Elm": [["As at 31 March 2026"], *ELM], "Oak": [["As at 30 June 2026"], *OAK]}
    with pytest.raises(InputError, match=r"2026-03-31; 2026-06-30.*--as-of"):
        read_sheets(tmp_path, sheets, as_of=None)


def test_extracts_from_a_full_list_are_not_added_to_it(tmp_path):
    full = [["Property", *HEADER], ["Elm", *ELM[1]], ["Oak", *ELM[2]]]
    portfolio = read_sheets(tmp_path, {"Elm": ELM[:2], "Oak": [HEADER, ELM[2]], "All": full})
    assert (portfolio.reading.sheet, portfolio.totals["annual_rent"]) == ("All", 300)


MONTHS = {"2026-01-31": 100, "2026-02-28": 110, "2026-03-31": 120}
BY_COLUMN = "Period,Unit,Tenant,Annual Rent\n" + "".join(
    f"{day},1,Ash,{rent}\n{day},2,Yew,50\n" for day, rent in MONTHS.items()
)
BY_TITLE = "".join(
    f"Rent roll as of {day}\nUnit,Tenant,Annual Rent\n1,Ash,{rent}\n2,Yew,50\nTotal,,{rent + 50}\n"
    for day, rent in MONTHS.items()
)


@pytest.mark.parametrize("text", [BY_COLUMN, BY_TITLE])
@pytest.mark.parametrize("given, used, rent", [(None, "2026-03-31", 120), ("2026-03-01", "2026-03-01", 110)])
def test_one_of_several_months_is_read(tmp_path, text, given, used, rent):
    portfolio = read_text(tmp_path, text, as_of=given)
    assert (str(portfolio.as_of), rents(portfolio)) == (used, {"Ash": rent, "Yew": 50})
    assert warned(portfolio, "the same leases for 3 dates")


def test_months_that_run_into_the_future_need_a_choice(tmp_path):
    with pytest.raises(InputError, match="--as-of"):
        read_text(tmp_path, BY_COLUMN.replace("2026", "2126"), as_of=None)


def test_different_leases_at_different_dates_all_count(tmp_path):
    text = "As of,Unit,Tenant,Annual Rent\n2025-11-30,1,Ash,100\n2025-12-31,2,Yew,50\n"
    assert rents(read_text(tmp_path, text)) == {"Ash": 100, "Yew": 50}


TWICE = "Lease ID,Unit,Tenant,Area,Annual Rent\nL1,1,Ash,100,8000\nL1,2,Ash,300,8000\n"


@pytest.mark.parametrize(
    "rest, rent",
    [
        ("L2,3,Yew,100,2100", 8000),  # 20 for each unit of area, like Yew's
        ("L2,3,Yew,100,3900", 16000),  # the system divided the rent equally
        ("L2,3,Yew,100,3900\nTotal,,,,11900", 8000),
        ("L2,3,Yew,100,2100\nTotal,,,,18100", 16000),
        ("L2,3,Yew,100,2100\nL2,4,Yew,50,1000", 16000),  # this file gives each unit's rent
    ],
)
def test_the_same_rent_on_each_row_of_a_lease(tmp_path, rest, rent):
    portfolio = read_text(tmp_path, TWICE + rest)
    assert rents(portfolio)["Ash"] == rent
    assert warned(portfolio, "counted once" if rent == 8000 else "was added up")
    assert not warned(portfolio, "total rent differs")
    assert space(portfolio, "1, 2").units[0].market_rent == (2000 if rent == 8000 else 8000)


def test_a_repeated_rent_that_nothing_explains(tmp_path):
    with pytest.raises(InputError, match=r'row 2.*lease .L1.*area = ""'):
        read_text(tmp_path, TWICE)
    assert rents(read_text(tmp_path, TWICE, columns={"area": ""})) == {"Ash": 16000}
