import numpy as np
import pandas as pd
import pytest
from scipy import optimize

import tenantsim as ts
from tenantsim.analysis.calibration.times import Sample
from tests.support.histories import default_times, figure


def clayton(theta, groups, size, seed=0):
    rng = np.random.default_rng(seed)
    return (1 + rng.exponential(size=(groups, size)) / rng.gamma(1 / theta, size=(groups, 1))) ** (-1 / theta)


def wide(values, prefix):
    return pd.DataFrame(values, columns=[f"{prefix}{i + 1}" for i in range(values.shape[1])])


@pytest.mark.parametrize("theta", [0.002, 0.3, 4.0, 18.0])
def test_survivors_add_what_inclusion_and_exclusion_gives(theta):
    def given_a_default_at(u, *limits):
        return u ** (-theta - 1) * (u**-theta + sum(c**-theta - 1 for c in limits)) ** (-1 / theta - 1)

    u, a, b = 0.3, 0.35, 0.5
    one = 1 - given_a_default_at(u, a) - given_a_default_at(u, b) + given_a_default_at(u, a, b)
    none = 1 - 2 * a + (2 * a**-theta - 1) ** (-1 / theta)
    exact = np.log(one * none / ((1 - a) ** 3 * (1 - b)))
    sample = Sample(np.array([0, 0, 0, 1, 1]), np.array([u, a, b, a, a]), np.arange(5) == 0)
    assert sample.log_likelihood(theta) == pytest.approx(exact, abs=1e-5)


def test_uniforms_give_the_maximum_of_the_closed_form_density():
    u = clayton(1.5, 200, 2)

    def cost(t):
        return -np.sum(np.log1p(t) - (1 + t) * np.log(u).sum(1) - (2 + 1 / t) * np.log((u**-t).sum(1) - 1))

    best = optimize.minimize_scalar(cost, bounds=(0.1, 9))
    theta = figure(ts.calibrate("times", wide(u, "u")), "theta")
    assert theta.value == pytest.approx(best.x, rel=1e-3)
    assert [cost(theta.low), cost(theta.high)] == pytest.approx([best.fun + 1.92] * 2, abs=0.02)


def test_each_tenants_own_hazard_and_the_unit_of_time_do_not_matter():
    times = -np.log1p(-clayton(0.8, 150, 4))
    alike = figure(ts.calibrate("times", wide(times, "t")), "theta")
    unlike = figure(ts.calibrate("times", wide(times * [1, 12, 50, 365], "t")), "theta")
    assert unlike.value == pytest.approx(alike.value)
    assert alike.low < 0.8 < alike.high


def test_it_recovers_what_the_simulator_was_given_although_most_tenants_survive():
    thetas = {"BB": 0.3, "B": 1.2}
    keys = {"credit.pd": {"BB": 0.04, "B": 0.06}, "dependence.theta": thetas}
    history = default_times(["BB", "B"] * 12, keys, paths=120, years=8)
    assert (history.defaulted == "no").mean() > 0.6
    fit = ts.calibrate("times", history)
    for name, truth in thetas.items():
        theta = figure(fit, "theta", name)
        assert abs(theta.value - truth) < 3 * theta.se < 0.8 * truth
    assert fit.changes["dependence.timing"] == "tenancy"


def test_tenants_that_avoid_each_other_put_theta_on_its_boundary():
    u = np.linspace(0.02, 0.98, 40)
    theta = figure(ts.calibrate("times", wide(np.column_stack([u, 1 - u]), "u")), "theta")
    assert (theta.value, theta.low, theta.note) == (0, 0, "on a boundary")


def test_one_group_cannot_show_dependence():
    with pytest.raises(ts.InputError, match="at least three groups"):
        ts.calibrate("times", pd.DataFrame({"group": 1, "time": [1.0, 2.0, 3.5]}))
