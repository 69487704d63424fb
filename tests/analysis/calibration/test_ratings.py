import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import tenantsim as ts
from tenantsim.model.ratings import CLASSES, RatingScale
from tests.support.histories import figure, rating_actions, table


def matrix(fit, field="value"):
    return np.array(
        [[cell[field] for cell in row.values()] for row in fit.summary()["matrix"].values()], float
    )


def test_it_recovers_the_simulators_matrix():
    history = rating_actions(
        list(CLASSES) * 40, {"credit.matrix": "kmv", "dependence.linkage": 0}, paths=8, years=10
    )
    assert (history.rating == "NR").sum() > 500
    fit = ts.calibrate("ratings", history, as_of="2020-01-01")
    truth = RatingScale.built_in("kmv").matrix
    assert np.all(np.abs(matrix(fit) - truth) < 4 * matrix(fit, "se") + 1e-3)
    assert np.abs(matrix(fit) - truth).max() < 0.04
    assert matrix(fit, "se").max() < 0.03


def test_in_snapshots_withdrawals_and_disappearances_are_shared_out_pro_rata():
    ends = ["B"] * 6 + ["BB", "D", "NR", ""]
    wide = pd.DataFrame({"Tenant": list("abcdefghij"), "2020": "B", "2021": ends})
    fit = ts.calibrate("ratings", wide)
    assert matrix(fit)[1] == pytest.approx([1 / 8, 6 / 8, 1 / 8])
    assert figure(fit, "pd", "BB").note == "not identified"
    long = wide.melt("Tenant", var_name="Year", value_name="Rating").query("Rating != ''")
    assert matrix(ts.calibrate("ratings", long))[1] == pytest.approx(matrix(fit)[1])


def test_a_dated_withdrawal_counts_for_the_time_it_was_watched_and_a_cured_default_still_counts():
    history = table("""
        obligor, date, rating
        a, 2020-01-01, B
        b, 2020-01-01, B
        c, 2020-01-01, B
        b, 2020-07-02, NR
        c, 2020-03-01, D
        c, 2020-09-01, B""")
    assert figure(ts.calibrate("ratings", history, as_of="2021-01-01"), "pd").value == pytest.approx(1 / 2.5)


def test_the_error_is_binomial_in_steady_years_and_wider_when_one_year_is_bad():
    def fit(defaults):
        rows = [
            (f"{year}-{i}", 2000 + year + later, "D" if later and i < count else "B")
            for year, count in enumerate(defaults)
            for i in range(100)
            for later in (0, 1)
        ]
        return figure(ts.calibrate("ratings", pd.DataFrame(rows, columns=["id", "year", "rating"])), "pd")

    steady, lumpy = fit([10] * 6), fit([2] * 5 + [50])
    assert steady.value == lumpy.value == pytest.approx(0.1)
    assert steady.se == pytest.approx((0.1 * 0.9 / 600) ** 0.5, rel=0.1)
    assert lumpy.se == pytest.approx(np.std([0.02] * 5 + [0.5]) / 6**0.5, rel=0.1)


@settings(derandomize=True, max_examples=12, deadline=None)
@given(st.lists(st.lists(st.sampled_from(["A", "B", "D", "NR", ""]), min_size=3, max_size=3), max_size=8))
def test_every_row_that_is_estimated_sums_to_one(rows):
    history = (
        pd.DataFrame([["B"] * 3, *rows], columns=["2019", "2020", "2021"]).rename_axis("id").reset_index()
    )
    sums = matrix(ts.calibrate("ratings", history)).sum(axis=1)
    assert sums[~np.isnan(sums)] == pytest.approx(1)
    assert not np.isnan(sums[-1])
