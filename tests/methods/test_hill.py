import math
from fractions import Fraction
from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import damrisk_nb as dr
from damrisk_nb.methods.hill import Working, total
from damrisk_nb.methods.hill_sheet import Sheet, read_sheet, tabulate


def close(expected, rel=1e-12):
    return pytest.approx(expected, rel=rel, abs=0)


def sheet(response, load_probability, life_loss, **combination):
    modes, loads = [f"M{i}" for i in range(len(response))], [f"L{i}" for i in range(len(load_probability))]
    table = Sheet(modes, loads, load_probability, response, life_loss)
    return table.component(name="Dam", combination=dr.Combination(**combination))


def test_the_three_seismic_modes_of_chapters_a8_and_i5():
    hill = dr.hill_adjustment({"A": 0.3, "B": 0.1, "C": 0.2})
    assert hill.bounds(0) == close((0.3, 0.496))
    assert hill.adjusted.ravel().round(3).tolist() == [0.248, 0.083, 0.165]
    assert hill.equal_shares.ravel() == close([0.257, 0.077, 0.162])
    assert [o.probability for o in hill.permutations()] == close(
        [0.216, 0.056, 0.126, 0.024, 0.054, 0.014, 0.006, 0.504]
    )
    assert hill.by_mode["mode"].tolist() == ["A", "B", "C"]
    assert hill.by_load["factor"].tolist() == close([0.496 / 0.6])


def test_the_50000_year_earthquake():
    hill = Working(sheet([[0.5], [0.9]], [1 / 50_000], [[10], [20]], intersection_loss=50))
    assert (hill.before.failure_probability, hill.after.failure_probability) == close((1.4 / 50_000, 0.95 / 50_000))
    assert round(hill.error[0], 2) == round(hill.total_error[0], 2) == 0.32
    events = hill.events()
    assert np.ravel(events) == close([1e-6, 1e-5, 9e-6, 1.8e-4, 9e-6, 4.5e-4])
    assert events[-1].share_of(total(events)) == close((9 / 19, 45 / 64))


probabilities = st.sampled_from([0.0, 1.0]) | st.floats(0.01, 1) | st.floats(-12, 0).map(lambda power: 10**power)


@given(st.lists(probabilities, min_size=1, max_size=6))
def test_every_figure_agrees_with_exact_enumeration(p):
    exact = {
        breaches: math.prod(Fraction(x) if breach else 1 - Fraction(x) for x, breach in zip(p, breaches, strict=True))
        for breaches in product((0, 1), repeat=len(p))
    }
    union, plain = sum(chance for b, chance in exact.items() if any(b)), sum(map(Fraction, p))
    hill = Working(sheet([[x] for x in p], [0.01], [[i + 1] for i in range(len(p))]))
    assert hill.after.failure_probability == close(float(union) * 0.01, 1e-9)
    assert hill.error[0] == close(float(1 - union / plain) if plain else 0, 1e-9)
    assert hill.adjusted.ravel() == close([float(Fraction(x) * union / plain) if x else 0 for x in p], 1e-9)
    assert hill.equal_shares.ravel() == close(
        [float(sum(chance / sum(b) for b, chance in exact.items() if b[i])) for i in range(len(p))], 1e-9
    )
    several = sum(chance for b, chance in exact.items() if sum(b) > 1)
    assert hill.events()[-1].failure_probability == close(float(several) * 0.01, 1e-9)
    assert total(hill.events()).failure_probability == close(float(union) * 0.01, 1e-9)


@pytest.mark.parametrize(
    ("settings", "last_shares", "last_lives"),
    [
        ({}, [0.5, 0.5], 0.5 * 30 + 0.5 * 300),
        ({"freeze": True}, [0.8, 0.2], 0.8 * 30 + 0.2 * 300),
        ({"freeze": True, "freeze_consequences": True}, [0.8, 0.2], 0.8 * 20 + 0.2 * 200),
    ],
)
def test_freezing_holds_from_the_first_certain_load(settings, last_shares, last_lives):
    hill = Working(sheet([[0.1, 1, 1], [0, 0.25, 1]], [1e-2, 1e-3, 1e-4], [[10, 20, 30], [100, 200, 300]], **settings))
    assert hill.adjusted.T.ravel() == close([0.1, 0, 0.8, 0.2, *last_shares])
    assert hill.after == close((1e-3 + 1e-3 + 1e-4, 1e-3 * 10 + 1e-3 * (0.8 * 20 + 0.2 * 200) + 1e-4 * last_lives))
    assert hill.before == close((1e-3 + 1.25e-3 + 2e-4, 1e-2 + 1e-3 * 70 + 1e-4 * 330))


def test_bounds_are_narrow_when_one_mode_dominates():
    assert dr.hill_adjustment([0.1, 0.001, 0.002]).bounds().narrow
    assert not dr.hill_adjustment([0.1, 0.1, 0.1]).bounds().narrow


@pytest.mark.parametrize("component", dr.example().components, ids=lambda component: component.name)
def test_a_tabulated_component_keeps_the_risk_of_its_load_ranges(component):
    table, expected = tabulate(component), dr.analyze(component, method="ranges", warn=False)
    assert dr.hill_adjustment(table).after == close((expected.failure_probability, expected.annualized_life_loss), 1e-9)
    assert tabulate(table) is table
    assert read_sheet(table).component(table) == table


def test_a_mode_keeps_its_life_loss_under_loads_that_cannot_breach_it():
    mode = dr.Mode(name="Overtopping", response=dr.Table(x=[1, 2], y=[0, 0.5]), consequence=30)
    component = dr.Component(name="Dam", hazard=dr.Loads(x=[1, 2], p=[0.1, 0.01]), modes=[mode], non_failure=4)
    assert dr.hill_adjustment(component).life_loss.ravel() == close([26, 26])


def test_a_component_that_combines_otherwise_is_said_to():
    flood = dr.example().get("Flood").replace(combination=dr.Combination(method="joint", dependence=0.5))
    assert "combines its modes differently" in tabulate(flood).notes


@pytest.mark.parametrize(
    ("call", "reason"),
    [
        (lambda: dr.hill_adjustment({"Piping": 1.3}), "1.3 is not a probability"),
        (lambda: dr.hill_adjustment([]), "no failure modes"),
        (lambda: dr.hill_adjustment(dr.example()), "one of the study's components"),
        (lambda: dr.hill_adjustment([0.1] * 11).permutations(), "up to 10 modes"),
        (lambda: tabulate(dr.example(), "Flod"), "Flood"),
    ],
)
def test_bad_input_is_refused(call, reason):
    with pytest.raises(dr.InputError, match=reason):
        call()


def test_a_tabulated_component_says_when_integration_gives_another_total():
    # A range's response is read at one load. The integral of x^2 over a uniform load is 1/3.
    rising = dr.Table(x=[0, 1], y=[0, 1])
    mode = dr.Mode(name="A", response=dr.Parallel(functions=[rising, rising]), consequence=1)
    hazard = dr.Parametric(distribution=dr.Uniform(min=0, max=1))
    dam = dr.Component(name="Dam", hazard=hazard, modes=[mode], load_ranges=dr.LoadRanges(edges=[0.5]))
    assert "its AFP is 0.333." in tabulate(dam).notes
    assert "Integrated" not in tabulate(dr.example(), "Normal operation").notes


def quake_with_pool(p=(0.9, 0.1), **fields):
    modes = [
        dr.Mode(
            name=name,
            response=dr.ByState(state="Pool", functions=[low, 0.8]),
            consequence=dr.ByState(state="Pool", functions=[1, 100]),
        )
        for name, low in (("A", 0), ("B", 0), ("C", 0.01))
    ]
    pool = dr.State(name="Pool", outcomes=["Low", "High"], p=p)
    hazard = dr.Loads(x=[0.2, 0.4], p=[1e-3, 1e-4])
    return dr.Component(**{"name": "Quake", "hazard": hazard, "modes": modes, "states": [pool]} | fields)


def test_the_outcomes_of_a_state_add_up_to_the_component():
    component = quake_with_pool(["remainder", dr.Table(x=[0.2, 0.4], y=[0.1, 0.3])])
    low, high = (dr.hill_adjustment(component, given={"Pool": outcome}) for outcome in ("Low", "High"))
    assert high.load_probability.tolist() == close([1e-4, 3e-5])
    assert high.after == close((1.3e-4 * (1 - 0.2**3), 1.3e-4 * (1 - 0.2**3) * 100))
    assert low.after == close((9.7e-4 * 0.01, 9.7e-4 * 0.01))
    result = dr.analyze(component, warn=False)
    assert total([low.after, high.after]) == close((result.failure_probability, result.annualized_life_loss))


def test_a_hazard_that_depends_on_the_state():
    hazard = dr.ByState(state="Pool", functions=[dr.Loads(x=[1], p=[1e-3]), dr.Loads(x=[1], p=[5e-3])])
    high = dr.hill_adjustment(quake_with_pool(hazard=hazard), given={"Pool": "High"})
    assert high.after.failure_probability == close(0.1 * 5e-3 * (1 - 0.2**3))


def test_a_level_and_a_hypothesis_are_taken_as_certain():
    pool = dr.State(name="Pool", unit="ft", exceedance=dr.Table(x=[600, 640], y=[0.99, 0.001]))
    rising = dr.Table(x=[600, 640], y=[0, 0.8], axis="Pool")
    modes = [
        dr.Mode(name="A", response=rising, consequence=10),
        dr.Mode(name="B", response=dr.ByState(state="Layer", functions=[0.5, 0]), consequence=10),
    ]
    layer = dr.Hypothesis(name="Layer", outcomes=["Loose", "Dense"], p=[0.2, 0.8])
    study = dr.Study(name="Dam", components=[quake_with_pool(modes=modes, states=[pool])], hypotheses=[layer])
    table = tabulate(study, given={"Pool": 630, "Layer": "Loose"})
    assert table.name == "Quake (Pool: 630; Layer: Loose)" and "Pool and Layer are taken as certain" in table.notes
    assert Working(table).after.failure_probability == close(1.1e-3 * (1 - 0.4 * 0.5), rel=1e-9)


@pytest.mark.parametrize(
    ("given", "reason"),
    [(None, "choose one of Low, High"), ({"Pool": "Hihg"}, "no outcome"), ({"Pool": "Low", "Gate": "A"}, "no state")],
)
def test_a_state_needs_one_of_its_outcomes(given, reason):
    with pytest.raises(dr.InputError, match=reason):
        dr.hill_adjustment(quake_with_pool(), given=given)
