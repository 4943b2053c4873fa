"""Against the tables of FERC's "Qualitative Risk Analysis" slides."""

import math

import pytest

from damrisk_nb import InputError, screening
from damrisk_nb.screening.categories import CONSEQUENCES, LIKELIHOODS

MATRIX = {
    "Very High": "yellow red red red red red",
    "High": "yellow red red red red red",
    "Moderate": "yellow yellow yellow red red red",
    "Low": "green green yellow yellow red red",
    "Very Low": "green green green yellow yellow red",
    "Remote": "green green green green yellow yellow",
}


def test_the_matrix():
    assert {row: " ".join(screening.matrix_colour(row, c) for c in CONSEQUENCES) for row in LIKELIHOODS} == MATRIX
    assert screening.matrix_colour("low", 9) == "yellow"  # the slides' example


def test_likelihood_edges():
    probabilities = [0, 9.9e-7, 1e-6, 9.9e-6, 1e-5, 9.9e-5, 1e-4, 9.9e-4, 1e-3, 1e-2, 0.0101, 1]
    assert [screening.likelihood_category(p) for p in probabilities] == [name for name in MATRIX for _ in "12"][::-1]


def test_a_product_on_an_edge_is_not_moved_by_rounding():
    assert 0.1 * 0.1 > 1e-2 and screening.likelihood_category(0.1, 0.1) == "High"
    assert 1e-5 * 0.1 != 1e-6 and screening.likelihood_category(1e-5, 0.1) == "Very Low"


def test_consequence_edges():
    losses = [0, 0.99, 1, 9.9, 10, 99, 100, 999, 1000, 10_000, 10_001, 1e6]
    assert [screening.consequence_category(n) for n in losses] == [name for name in CONSEQUENCES for _ in "12"]


@pytest.mark.parametrize(
    ("minutes", "rates"),
    [((-5, 14.9), [0.01, 0.15, 0.75]), ((15, 60), [0.005, 0.03, 0.4]), ((60.1, 600), [0.0003, 0.02, 0.2])],
)
def test_the_nine_fatality_rates(minutes, rates):
    for time in minutes:
        assert [screening.fatality_rate(severity, time) for severity in ("low", "medium", "high")] == rates


@pytest.mark.parametrize(
    ("flood", "severity"),
    [
        ({"depth": 9.9, "dv": 49}, "low"),
        ({"depth": 10}, "medium"),
        ({"depth": 2, "dv": 50}, "medium"),
        ({"dv": 5000}, "medium"),
        ({"swept_clean": True}, "high"),
        ({"depth": 3.04, "dv": 4.64, "units": "SI"}, "low"),
        ({"depth": 3.048, "units": "SI"}, "medium"),
        ({"dv": 4.645152, "units": "SI"}, "medium"),
    ],
)
def test_severity(flood, severity):
    assert screening.flood_severity(**flood) == severity


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: screening.likelihood_category(1e-3, 40), "looks like percent"),
        (lambda: screening.consequence_category(-1), "0 or more"),
        (lambda: screening.consequence_category(math.nan), "finite"),
        (lambda: screening.matrix_colour("Moderat", 9), 'Did you mean "Moderate"'),
        (lambda: screening.flood_severity(), "Give a depth"),
        (lambda: screening.flood_severity(depth=1, units="metric"), "US, SI"),
    ],
)
def test_refusals(call, cause):
    with pytest.raises(InputError, match=cause):
        call()
