import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import damrisk_nb as dr


@settings(derandomize=True, max_examples=50, deadline=None)
@given(st.floats(-12, 6), st.floats(0.5, 4))
def test_a_power_is_differentiated_at_any_size(exponent, power):
    x = 10**exponent
    assert dr.derivative(lambda t: t**power, x) == pytest.approx(power * x ** (power - 1), rel=1e-8, abs=0)


def test_partial_derivatives_have_a_row_for_each_coordinate():
    slopes = dr.derivative(lambda p: [p[0] * p[1], np.sin(p[1]), p[0]], [3, 0])
    assert slopes == pytest.approx(np.array([[0, 0, 1], [3, 1, 0]]), rel=1e-9, abs=1e-12)


@pytest.mark.parametrize("x", [0.0, 1.0, 1 - 1e-9])
def test_the_function_is_not_called_beyond_a_bound(x):
    def f(p):
        assert 0 <= p <= 1
        return np.exp(2 * p)

    assert dr.derivative(f, x, bounds=(0, 1)) == pytest.approx(2 * np.exp(2 * x), rel=1e-8, abs=0)


@pytest.mark.parametrize("options", [{"x": np.nan}, {"x": 1, "step": 0}, {"x": 2, "bounds": (0, 1)}, {"x": [[1]]}])
def test_a_bad_point_or_step_is_refused(options):
    with pytest.raises(dr.InputError):
        dr.derivative(np.exp, **options)


def test_one_input_agrees_with_scipy():
    rng = np.random.default_rng(0)
    x = rng.normal(5, 2, 60)
    y = 1 - 0.4 * x + rng.normal(size=60)
    fit, expected = dr.regress(x, y), stats.linregress(x, y)
    found = fit.intercept, fit.coefficients[0], fit.coefficient_errors[0], fit.standardized[0], fit.r_squared
    wanted = expected.intercept, expected.slope, expected.stderr, expected.rvalue, expected.rvalue**2
    assert found == pytest.approx(wanted, rel=1e-10, abs=0)


def test_inputs_of_very_different_sizes_are_all_recovered():
    x = np.random.default_rng(0).random((50, 3)) * [1e-12, 1, 1e9]
    fit = dr.regress(x, 7 + x @ [2e12, -3, 5e-9])
    assert [fit.intercept, *fit.coefficients] == pytest.approx([7, 2e12, -3, 5e-9], rel=1e-10, abs=0)


def test_constant_inputs_get_nothing_and_twins_share():
    x = np.random.default_rng(0).random(30)
    fit = dr.regress(np.column_stack([x, np.full(30, 0.1), x]), 4 * x)
    assert fit.coefficients == pytest.approx([2, 0, 2], rel=1e-10, abs=1e-12)
    assert dr.regress(x, np.full(30, 0.1)).standardized == [0]


@pytest.mark.parametrize(("x", "y"), [([1, 2, 3], [1, 2]), ([1, 2], [1, 2]), ([1, 2, np.nan], [1, 2, 3])])
def test_bad_data_are_refused(x, y):
    with pytest.raises(dr.InputError):
        dr.regress(x, y)
