import numpy as np
import pandas as pd
import pytest
from scipy import stats

import tenantsim as ts
from tenantsim.analysis.calibration.intervals import kaplan_meier, proportion
from tenantsim.analysis.calibration.leases import fit_voids
from tests.support.histories import figure, lease_events


def test_it_recovers_what_the_simulator_was_given_although_many_voids_are_running():
    truths = {
        "renewal_probability": 0.35,
        "break_probability": 0.2,
        "void_mean_months": 30,
        "void_min_months": 5,
    }
    history = lease_events(1500, {f"leasing.{key}": x for key, x in truths.items()}, years=7)
    fit = ts.calibrate("leases", history, as_of="2016-12-31")
    for key, truth in truths.items():
        assert abs(figure(fit, key).value - truth) < 3 * figure(fit, key).se + 0.03 * (
            key == "void_min_months"
        )
        assert figure(fit, key).se < 0.06 * truth
    ended = history.dropna()
    assert (pd.to_datetime(ended.relet) - pd.to_datetime(ended.end)).dt.days.mean() / 30.44 < 24
    assert fit.warnings == ()


def test_the_intervals_of_voids_cover():
    rng, covered = np.random.default_rng(0), []
    for _ in range(1000):
        voids, watched = 3 + rng.exponential(6, 40), rng.uniform(0, 30, 40)
        least, mean = fit_voids(np.minimum(voids, watched), voids < watched)
        covered.append((least.low < 3 < least.high, mean.low < 9 < mean.high))
    assert np.mean(covered, axis=0) == pytest.approx([0.95, 0.95], abs=0.025)


def test_shares_and_survival_curves_agree_with_scipy():
    for count in (0, 7, 20):
        ours = proportion(count, 20)
        assert (ours.low, ours.high) == pytest.approx(stats.binomtest(count, 20).proportion_ci())
    times, ended = np.array([1.0, 2, 2, 2, 5, 7]), np.array([1, 1, 0, 1, 0, 1], dtype=bool)
    theirs = stats.ecdf(stats.CensoredData.right_censored(times, ~ended)).sf
    assert kaplan_meier(times, ended).at(times) == pytest.approx(theirs.evaluate(times))


def test_voids_of_another_shape_are_pointed_out():
    fit = ts.calibrate("leases", pd.DataFrame({"void months": [1.5] * 60 + [40.5] * 20, "relet": "yes"}))
    assert any("do not follow" in warning for warning in fit.warnings)


def test_only_a_sector_with_enough_events_gets_its_own_key():
    history = pd.DataFrame(
        {"sector": ["Office"] * 30 + ["Retail"] * 4, "renewed": ["yes", "no", "no"] * 10 + ["yes"] * 4}
    )
    assert ts.calibrate("leases", history).changes == pytest.approx(
        {"leasing.renewal_probability": 14 / 34, "leasing.sector.Office.renewal_probability": 1 / 3}, rel=1e-4
    )
