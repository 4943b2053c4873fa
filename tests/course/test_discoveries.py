"""What each "Try this" promises is what a student finds, and the rules that the prose quotes are the engine's."""

import re

import numpy as np
import pytest
from course.lessons import formulas, shown, words
from scipy.stats import norm

import damrisk_nb as dr
from damrisk_nb import course, screening


def tried(number, position, **inputs):
    """The text of a lesson's explorer with some inputs moved, and the results of its formulas."""
    explorer = shown(number, course.Explorer)[position]
    explorer.value = inputs
    seen = words(explorer._text), [result for _, _, result in formulas(explorer)]
    explorer.reset()
    return seen


def results(*where, **inputs):
    return tried(*where, **inputs)[1]


def gap(*where, **inputs):
    """The first "12% above" or "12% below", with its sign."""
    size, side = re.search(r"([\d.]+)% (above|below)", tried(*where, **inputs)[0]).groups()
    return float(size) * (1 if side == "above" else -1)


def row(name, *where, **inputs):
    line = re.search(rf"^{name} \|(.*)\|", tried(*where, **inputs)[0], re.M)[1]
    return [float(cell.strip(" %")) for cell in line.split("|")]


def test_risk():
    assert results(1, 0, load=1e-4, lives=200)[1] == results(1, 0)[1]
    assert [results(1, 1, correlation=r)[0] for r in (-1, 0, 1)] == [0.1, 0.0975, 0.05]
    assert results(1, 2, p_lose=1e-6, lose=1e6) == [4]


def test_event_trees():
    assert results(2, 0, flaw=0.02) == results(2, 0, unfiltered=0.05) == [1.8e-5]


def test_load_ranges():
    errors = {count: gap(3, 0, count=count) for count in (6, 8, 12, 20, 50)}
    assert errors[8] > 5 > errors[12] > errors[20] > errors[50] > 0
    assert errors[12] / errors[6] == pytest.approx(0.25, rel=0.1)
    stepped = " ".join(tried(3, 0, count=count, spread=0.2)[0] for count in (3, 4, 6, 8, 12, 20))
    assert re.search(r"\d\d% below", stepped) and re.search(r"\d\d% above", stepped)
    chances = (np.arange(1_000_000) + 0.5) / 1_000_000  # brute force over the years
    pools = np.interp(norm.ppf(chances), norm.isf([0.5, 0.1, 0.01, 1e-3, 1e-4]), [1671.5, 1675.5, 1683, 1688, 1695])
    response = norm.cdf(pools, 1690, 4)
    lost = [response[response < least].sum() / response.sum() for least in (0.01, 0.1)]
    assert f"is {lost[0]:.1%} below the whole, and then {lost[1]:.0%} below" in words(shown(3, course.Explorer)[1])
    shares = [int(re.search(r"carries (\d+)%", tried(3, 1, spread=spread)[0])[1]) for spread in (4, 0.2)]
    assert shares[1] > 3 * shares[0]


def test_bounds():
    assert "1.05: they are narrow" in tried(4, 0, b=0.01, c=0.01)[0]
    assert "2.97: they are wide" in tried(4, 0, a=0.01, b=0.01, c=0.01)[0]
    assert (gap(4, 1), gap(4, 1, p=0.01)) == (5, 58)
    assert [dr.combination_rule("modes", [0.001, p, p]).probability for p in (0.00049, 0.00051)] == ["add", "bounds"]


def test_common_cause():
    assert row("A", 5, 0, b=0.9)[1] < row("A", 5, 0)[1] < row("A", 5, 0)[2]
    assert row("A", 5, 0, b=0.3, c=0.3)[1:] == [0.219, 0.219]


def test_dependent_modes():
    first = norm.cdf(-4 / (1.5 * np.sqrt(2)))  # the chance that the strong mode's capacity is the lower
    assert row("Hill", 6, 0, peak=20) == [1, 52.5]
    assert row("Competing", 6, 0, peak=20)[1] == pytest.approx(5 + 95 * first, rel=1e-3)
    assert row("Competing", 6, 0, peak=20, slow=100, sudden=5)[1] == pytest.approx(100 - 95 * first, rel=1e-3)
    methods = ("Hill", "Competing", "Joint, the larger loss", "Joint, losses added")
    assert [row(name, 6, 0, peak=20, sudden=5)[1] for name in methods] == [5, 5, 5, 10]
    assert re.search(r"Competing: .* \+ 0 × 100", tried(6, 0, peak=12, correlation=1)[0])
    assert row("Hill", 6, 0, peak=12, correlation=-1)[0] > row("Hill", 6, 0, peak=12)[0]


def test_systems():
    assert -25 < gap(7, 0, correlation=0.5) < 0
    assert re.search(r"Parallel gives .* \d\d times", tried(7, 0, correlation=0.5)[0])
    assert results(7, 1, main=1, dike=1)[:2] == [0.001, 0.002]
    assert results(7, 2, stretches=69) == [0.5]
    assert results(7, 3, upper=0.01)[0] < results(7, 3, otherwise=0.001)[0]


def test_consequences():
    assert results(8, 0, response=0) == [0, 0, 0.01, 0.01]
    before, after = results(8, 0), results(8, 0, without=20)
    assert after[1] < before[1] and after[3] > before[3]
    assert results(8, 1, unstopped=1 / 6)[2] == 0.001
    for peak in (15, 20):
        text, (at_peak,) = tried(8, 2, peak=peak)
        assert at_peak == 4 * peak and "expected loss is 46," in text  # 4 lives a foot, at a mean capacity of 11.5


def test_monte_carlo():
    best, _, mean = results(9, 0, highest=0.005)
    assert best == results(9, 0)[0] and mean > 5 * best
    assert "impossible" in tried(9, 1, lower=0.05, upper=0.95)[0]
    for draw in (0.001, 0.999):
        assert "impossible" not in tried(9, 1, lower=draw, upper=0.95, method="Consistent")[0]
    variances = np.log1p(np.square([2.01e-5 / 1.43e-5, 6.13e-6 / 1.14e-6]))  # of the logarithms, from Table I-5-3
    medians = np.log([1.43e-5, 1.14e-6]) - variances / 2
    crossing = norm.cdf((medians[1] - medians[0]) / np.sqrt(variances.sum()))
    assert f"{crossing:.0%} of independent" in words(shown(9, course.Explorer)[1])
    assert row("Consistent", 9, 2, count=30) == row("Consistent", 9, 2, count=1)
    assert row("Independent", 9, 2, count=30)[-1] < row("Consistent", 9, 2, count=30)[-1] / 2


def test_portraying_risk():
    assert "would not change" in tried(10, 1)[0]
    assert "below the guidelines with slow slip, and above" in tried(10, 1, erosion=1e-5)[0]
    usual, whole = row("Slow slip", 10, 1), row("Slow slip", 10, 1, bounds=(0, 100))
    assert whole[0] == usual[0] and whole[2] / whole[1] > 3 * usual[2] / usual[1]


def test_screening():
    assert [results(11, 0, warning=minutes)[1] for minutes in (14, 15, 60, 61)] == [300, 60, 60, 40]
    rates = [screening.fatality_rate(severity, minutes) for minutes in (10, 30, 90) for severity in ("low", "medium")]
    assert rates == [0.01, 0.15, 0.005, 0.03, 0.0003, 0.02]
    assert [screening.flood_severity(depth=feet) for feet in (9.9, 10)] == ["low", "medium"]


def test_shared_states():
    assert results(12, 0) == [8.72e-4, 8e-3]
    assert len(set(results(12, 0, lives=1))) == len(set(results(12, 0, at_low=0.8))) == 1
    wrong, right = results(12, 0, high=0.01)
    assert right / wrong > 8e-3 / 8.72e-4

    assert results(12, 1) == [2.21e-4, 9.92e-5]
    apart, shared = results(12, 1, count=10)
    assert shared <= 1e-4 < apart / 5
    assert gap(12, 1, response=0.01) < 1

    assert results(12, 2)[1:] == [2.11e-4, 0.0101]
    assert results(12, 2, jam=0.005)[-1] == 0.01 and results(12, 2, power=0.001)[-1] < 0.0012
    assert results(12, 2, power=0, correlation=1)[-1] == 0.05
    assert results(12, 2, power=0, correlation=0.5)[-1] > 30 * 0.05**3

    assert (row("An average", 12, 3), row("A hypothesis", 12, 3)) == ([3.9e-4, 0], [3.9e-4, 10])
    assert (row("An average", 12, 3, active=0.4)[1], row("A hypothesis", 12, 3, active=0.4)[1]) == (100, 40)
