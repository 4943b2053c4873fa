"""Who fails first is decided below the peak load, so it needs close loads even where the hazard has few."""

import numpy as np
import pytest
from building import close, dam, normal, system, table
from scipy.stats import multivariate_normal, norm

import damrisk_nb as dr

PEAK = dr.Loads(x=[100], p=[1])
NO_INVERSE = dr.Additive(functions=[dr.Linear(slope=0.5), dr.Linear(slope=0.5)])


def shares(result):
    return np.array([mode.failure_probability for mode in result.modes])


def staged(function, responses, **more):
    return dam(PEAK, responses, transforms=[dr.Transform(name="Stage", function=function)], method="competing", **more)


@pytest.mark.parametrize("method", ["gauss", "ranges", "trapezoid"])
@pytest.mark.parametrize("hazard", [PEAK, table([99, 100], [0.5, 0.1])])
def test_realizations_follow_the_capacities_up_to_the_peak(hazard, method):
    study = system([dam(hazard, [normal(50, 3), normal(55, 4)], [1, 100], method="competing")], method=method)
    runs = dr.simulate(study, 2, warn=False)
    assert shares(runs)[:, 0] == close([norm.cdf(1), norm.sf(1)], 1e-3)
    assert runs.fn_band()["median"].iloc[60] == close(norm.sf(1), 1e-3)


@pytest.mark.parametrize("peak", [60, 70, 85, 100, 1000])
def test_capacities_far_below_the_only_load_fail_in_order(peak):
    steep = [normal(50, 0.3, axis="Stage"), normal(50.5, 0.4, axis="Stage")]
    study = staged(NO_INVERSE, steep).replace(hazard=dr.Loads(x=[peak], p=[1]))
    assert shares(dr.analyze(study)) == close([norm.cdf(1), norm.sf(1)], 1e-6)


@pytest.mark.parametrize("rho", [0.0, 0.8, -0.6])
def test_a_step_that_no_knot_marks(rho):
    study = staged(NO_INVERSE, [table([60, 60], [0, 0.7], axis="Stage"), normal(50, 10)], dependence=rho)
    first = multivariate_normal.cdf([norm.ppf(0.7), -1], cov=[[1, -rho], [-rho, 1]], abseps=1e-9, releps=0, rng=0)
    assert shares(dr.analyze(study))[0] == close(first, 1e-5)
    assert shares(dr.simulate(study, 2))[0, 0] == close(first, 1e-2)


def test_a_realization_crosses_a_marked_step_as_closely():
    study = staged(dr.Linear(), [table([60, 60], [0, 1]), normal(35, 10)], dependence=0.7)
    assert shares(dr.simulate(study, 2))[0, 0] == close(norm.sf(2.5), 2e-3)


def test_steps_at_one_unmarked_load_share_it():
    steps = [table([60, 60], [0, p], axis="Stage") for p in (0.4, 1)]
    assert shares(dr.analyze(staged(NO_INVERSE, steps))) == close([0.2, 0.8], 1e-6)


def test_a_step_that_moves_with_the_realization():
    moving = dr.Linear(intercept=dr.Uniform(min=-5, max=5))
    runs = dr.simulate(staged(moving, [table([50, 50], [0, 1], axis="Stage"), normal(50, 10)], dependence=0.8), 50)
    assert shares(runs)[0] == close(norm.cdf(runs.inputs.to_numpy()[:, 0] / 10), 2e-2)
