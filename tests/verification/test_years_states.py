"""The simulation of years with states, hypotheses, phases and the kinds of function that go with them."""

import pytest
from random_dams.generator import as_study, quick_seeds, random_dam
from random_dams.reference_functions import everything_in

import damrisk_nb as dr

YEARS = 60_000
CHANCE = 4.5  # standard errors
POOL = dr.State(name="Pool", outcomes=["Low", "High"], p=[0.7, 0.3])


def dam(*modes, **options):
    modes = [dr.Mode(name=f"Mode {n}", response=response, consequence=loss) for n, (response, loss) in enumerate(modes)]
    return dr.Component(**{"name": "Dam", "hazard": dr.Loads(x=[10], p=[0.5]), "modes": modes, **options})


def by(state, *functions):
    return dr.ByState(state=state, functions=functions)


def assert_near(years, **expected):
    for name, row in years.summary().loc[list(expected)].iterrows():
        assert row["mean"] == pytest.approx(expected[name], rel=1e-9, abs=CHANCE * row["standard_error"]), name


def test_modes_and_losses_share_a_state():
    mode = by("Pool", 0, 0.8), by("Pool", 1, 100)
    failing = 0.5 * 0.3 * (1 - 0.2**3)
    years = dr.simulate_years(dam(mode, mode, mode, states=[POOL]), YEARS)
    assert_near(years, failure_probability=failing, incremental=100 * failing)


def test_components_share_a_hypothesis():
    dams = [dam((by("Fault", 0.8, 0), 1), name=name) for name in "AB"]
    fault = dr.Hypothesis(name="Fault", outcomes=["Active", "Dead"], p=["unlikely", "remainder"])
    years = dr.simulate_years(dr.Study(name="Two", components=dams, hypotheses=[fault]), YEARS)
    assert_near(years, failure_probability=0.1 * (1 - 0.6**2), incremental=0.1 * 0.8)


def test_a_shared_loss_keeps_its_day_and_night():
    valley = {"name": "Valley", "function": dr.Mixture(functions=[1, 50], weights=[0.6, 0.4])}
    years = dr.simulate_years(dam((1, dr.SharedLoss(loss="Valley", factor=2)), shared_losses=[valley]), YEARS)
    assert list(years.fn_curve().n) == [2, 100]
    assert list(years.fn_curve().f) == pytest.approx([0.5, 0.2], rel=0.04)


@pytest.mark.parametrize(("credited", "p"), [(True, 0.1), ("first_phase", 0.5), ("second_phase", 0.2), (False, 1)])
def test_each_phase_of_intervention(credited, p):
    second = dr.Branch(name="Emergency", p=0.2, intervention=True, phase=2, breach=True)
    held = dr.Branch(name="Held", p="remainder", release=True, consequence=7)
    tree = dr.EventTree(branches=[dr.Branch(name="Routine", p=0.5, intervention=True, branches=[second, held])])
    years = dr.simulate_years(dam((tree, 1)), YEARS, intervention=credited)
    assert_near(years, failure_probability=0.5 * p, total=0.5 * p)


def test_a_continuous_state_is_refused():
    pool = dr.State(name="Pool", exceedance=dr.Table(x=[0, 1], y=[0.9, 0.1]))
    with pytest.raises(dr.InputError, match=r'"Pool" of "Dam", because it is continuous'):
        dr.simulate_years(dam((dr.Table(x=[0, 1], y=[0, 1], axis="Pool"), 1), states=[pool]))


def with_common_failures(seed):
    """A random dam whose loads are so much higher that brute force can measure it."""
    data = random_dam(seed).data
    for component in data["components"]:
        for part in everything_in(component["hazard"]):
            if part.get("kind") in ("table", "parametric"):
                part["shift"] = 55
            elif part.get("kind") == "loads":
                part["p"] = [0.3, 0.3, 0.3]
    return as_study(data)


@pytest.mark.parametrize("seed", quick_seeds(6))
def test_it_agrees_with_the_mean_inputs_or_refuses(seed):
    study = with_common_failures(seed)
    try:
        years = dr.simulate_years(study, 20_000, warn=False)
    except dr.InputError as error:
        assert "cannot draw the state" in str(error)
        assert len(study.components) > 1 or study.components[0].states[-1].continuous
        return
    result = dr.analyze(study, estimate="mean_inputs", warn=False)
    # A risk so rare that no year met it has no standard error, and is held to a ten-thousandth of the total.
    risks = result.risk._asdict()
    seen = {name: risk for name, risk in risks.items() if getattr(years.risk, name) or risk > 1e-4 * risks["total"]}
    assert_near(years, failure_probability=result.failure_probability, **seen)
