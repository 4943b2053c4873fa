"""The stored converged values are those that the script apart from the engine works out."""

import pytest
from verification.converge import converge

from damrisk_nb.verification import converged


@pytest.mark.parametrize("number", [1, 4, 6, 21, 25, 29, 34, 37, 39, 47])
def test_the_script_gives_the_stored_values(number):
    assert converge(number)[0] == pytest.approx(converged(number), rel=1e-6)
