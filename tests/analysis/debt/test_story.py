from datetime import date

from pytest import approx

from tenantsim.analysis.debt.story import debt_story
from tests.support.debt import books, debt_for, loan, tranches
from tests.support.portfolios import AS_OF


def test_the_road_to_default():
    terms = loan(balance=10_000, reserve=60, maturity="2027-12-31", min_dscr=1.5)
    debt = debt_for(terms, years=2, tranches=tranches((0.9, 0.05), (0.1, 0.05)))
    months, events = debt_story(debt, AS_OF, books([70] * 13 + [0] * 11, passing=50))
    assert [(event.day, event.name, event.event) for event in events] == [
        (date(2026, 12, 31), "L", "breach"),
        (date(2027, 2, 28), "L", "shortfall"),
        (date(2027, 3, 31), "L", "reserve exhausted"),
        (date(2027, 6, 30), "L", "default"),
        (date(2027, 6, 30), "L", "recovery"),
        (date(2027, 6, 30), "L", "loss"),
        (date(2027, 6, 30), "A", "write-down"),
        (date(2027, 6, 30), "B", "write-down"),
    ]
    assert [event.amount for event in events[1:]] == approx([50, 40, 10_190, 9000, 1190, 190, 1000])
    assert events[0].detail == "DSCR is 1.40, below its covenant of 1.50."
    assert "3 months" in events[3].detail
    assert months["arrears"].tolist() == approx([0] * 14 + [40, 90, 140, 190])
    assert months["ltv"].iloc[-1] == approx(1.019)


def test_a_loan_that_recovers_is_repaid():
    events = debt_story(debt_for(loan(balance=10_000)), AS_OF, books([0] + [100] * 11)).events
    assert [(e.time, e.event) for e in events] == [
        (1, "shortfall"),
        (2, "arrears cleared"),
        (12, "repayment"),
    ]


def test_a_narrow_breach_shows_the_digits_that_make_it_one():
    debt = debt_for(loan(balance=10_000, maturity="2027-12-31", min_dscr=1.4), years=2)
    events = debt_story(debt, AS_OF, books([69.9] * 24, passing=50)).events
    assert events[0].detail == "DSCR is 1.398, below its covenant of 1.400."
