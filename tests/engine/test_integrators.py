import numpy as np
import pytest
from building import close

import damrisk_nb as dr


@pytest.mark.parametrize("method", ["gauss", "simpson"])
@pytest.mark.parametrize(("f", "exact"), [(np.cos, np.sin(2)), (np.sqrt, 2**2.5 / 3), (lambda x: x > 0.777, 1.223)])
def test_one_dimension(method, f, exact):
    found = dr.integrate(f, (0, 2), method=method)
    assert found.value == close(exact, 1e-7)
    assert found.converged


def test_many_dimensions_carry_a_standard_error():
    found = dr.integrate(lambda x: np.exp(x.sum(axis=0)), [(0, 1)] * 4, method="sobol", tolerance=1e-5)
    assert found.value == close((np.e - 1) ** 4, 4e-5)
    assert 0 < found.error <= 1e-5 * found.value


def test_bad_bounds_and_functions_are_refused():
    with pytest.raises(dr.InputError, match="a below b"):
        dr.integrate(np.cos, (0, np.inf))
    with pytest.raises(dr.InputError, match="not finite"):
        dr.integrate(lambda x: np.where(x > 0.5, np.nan, x), (0, 1))
