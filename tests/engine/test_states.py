"""States, hypotheses, two-way tables, and what else a real dam needs."""

from itertools import pairwise, product

import numpy as np
import pytest
from building import chain, close, dam, normal, one_load, over_normal, system, table, tri
from scipy import integrate
from scipy.stats import norm

import damrisk_nb as dr
from damrisk_nb.model.conditioning import given

POOL = dr.State(name="Pool", outcomes=["Low", "High"], p=[0.9, 0.1])
METHODS = ["common_cause", "competing", "joint", "exclusive"]


def by(state, *functions, **more):
    return dr.ByState(state=state, functions=functions, **more)


def both(study, realizations=2):
    """The failure probability and the risk, from analyze and then from simulate."""
    result, runs = dr.analyze(study, warn=False), dr.simulate(study, realizations, warn=False)
    return (result.failure_probability, result.risk.incremental), (
        runs.failure_probability.mean(),
        runs.risk.incremental.mean(),
    )


def test_a_response_and_its_loss_share_the_pool():
    study = dam(one_load(1e-3), [by("Pool", 0, 0.8)], by("Pool", 1, 100), states=[POOL])
    assert both(study) == (close((8e-5, 8e-3)),) * 2
    assert dr.analyze(study).fn_curve().to_numpy() == close(np.array([[100, 8e-5]]))


@pytest.mark.parametrize("method", METHODS)
def test_three_modes_that_need_one_pool(method):
    study = dam(one_load(1e-3), [by("Pool", 0, 0.8)] * 3, states=[POOL], method=method, rule="maximum")
    assert both(study) == (close([1e-4 if method == "exclusive" else 9.92e-5] * 2),) * 2


def test_gates_that_share_their_power():
    power = dr.State(name="Power", outcomes=["Lost", "On"], p=[0.01, "remainder"])
    gates = dr.Parallel(functions=[by("Power", 1, 0.05)] * 3)
    assert both(dam(one_load(), [gates], states=[power]))[0][0] == close(0.01 + 0.99 * 0.05**3)


def test_a_hypothesis_is_knowledge_and_a_state_is_chance():
    fault = {"name": "Fault", "outcomes": ["Active", "Dead"], "p": [0.1, "remainder"]}
    response = by("Fault", 0.5, 1e-3)
    unknown = system([dam(one_load(1e-2), [response], 10)], hypotheses=[fault])
    runs = dr.simulate(unknown, 1000)
    assert dr.analyze(unknown).failure_probability == close(5.09e-4)
    assert dr.analyze(unknown, estimate="best").failure_probability == close(1e-5)
    assert runs.confidence()["any"] == 0.1
    assert np.array_equal(runs.inputs["hypotheses/Fault"] == 1, runs.failure_probability > 1e-4)
    assert dr.simulate(dam(one_load(1e-2), [response], 10, states=[fault]), 100).confidence()["any"] == 1


def test_a_hypothesis_holds_for_every_component():
    soil = dr.Hypothesis(name="Soil", outcomes=["Sand", "Clay"], p=[0.2, 0.8])
    study = system([dam(one_load(), [by("Soil", 0.5, 0)], name=name) for name in "AB"], hypotheses=[soil])
    assert both(study, 100) == (close((0.15, 0.2)),) * 2
    assert dr.analyze(study).fn_curve().to_numpy() == close(np.array([[1, 0.15], [2, 0.05]]))
    assert dr.analyze(study).subtotals("Soil")["incremental"].tolist() == close([0.2, 0])


@pytest.mark.parametrize("dependence", ["independent", 0.6])
@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("integration", ["gauss", "ranges", "simpson"])
def test_a_state_is_the_average_of_the_studies_in_its_outcomes(method, dependence, integration):
    gates = dr.State(name="Gates", outcomes=["Open", "One stuck", "Two stuck"], p=[0.9, 0.08, 0.02])

    def study(pick, states=()):
        responses = [pick("Pool", normal(135, 5), normal(125, 4)), pick("Pool", 0.001, table([110, 130], [0.001, 0.6]))]
        losses = [pick("Gates", 10, 20, 40), pick("Pool", 5, table([100, 140], [6, 50]))]
        hazard = pick("Gates", normal(100, 8), normal(104, 9), normal(110, 10))
        more = {"non_failure": pick("Pool", 0, 1), "load_ranges": dr.LoadRanges(edges=[100, 115, 130, 150])}
        component = dam(hazard, responses, losses, "Dam", method, dependence, "maximum", states=states, **more)
        return system([component], method=integration)

    def totals(each):
        result = dr.analyze(each, warn=False)
        return np.array([result.failure_probability, *result.risk, *(mode.incremental for mode in result.modes)])

    expected = sum(
        POOL.p[i] * gates.p[j] * totals(study(lambda name, *each, i=i, j=j: each[i if name == "Pool" else j]))
        for i, j in product(range(2), range(3))
    )
    whole = study(by, [POOL, gates])
    assert totals(whole) == close(expected, 1e-6)
    runs, result = dr.simulate(whole, 2, warn=False), dr.analyze(whole, warn=False)
    assert runs.risk.incremental[0] == close(expected[1], 5e-3)
    assert result.by_range["incremental"].sum() == close(expected[1], 1e-5)
    assert result.subtotals("state").groupby("state")["incremental"].sum().tolist() == close([expected[1]] * 2, 1e-5)
    assert result.ends["incremental"].sum() == close(dr.analyze(whole, method="ranges", warn=False).risk.incremental)


def test_an_outcome_may_depend_on_the_load():
    debris = dr.State(name="Debris", outcomes=["Blocked", "Clear"], p=[normal(120, 10), "remainder"])
    study = dam(normal(100, 10), [by("Debris", normal(125, 5), 0)], states=[debris])
    exact = over_normal(lambda z: norm.cdf(z - 2) * norm.cdf(2 * z - 5))
    analyzed, simulated = both(study)
    assert (analyzed[0], simulated[0]) == (close(exact, 1e-7), close(exact, 5e-3))


def test_freezing_starts_inside_each_outcome():
    responses = [by("Pool", 0, table([1, 2], [1, 1])), by("Pool", *[table([1, 2], [0.2, 0.6])] * 2)]
    frozen = dr.Combination(freeze=True)
    study = dam(dr.Loads(x=[1, 2], p=[0, 1]), responses, [0, 1], states=[POOL], combination=frozen)
    assert both(study) == (close((0.64, 0.9 * 0.6 + 0.1 * 0.2 / 1.2)),) * 2


def test_states_that_one_mode_alone_reads_are_not_enumerated_together():
    states = [dr.State(name=f"S{n}", outcomes=["A", "B", "C"], p=[0.5, 0.3, 0.2]) for n in range(20)]
    modes = [by(state.name, 0, 0, 0.05) for state in states]
    assert dr.analyze(dam(one_load(), modes, states=states)).failure_probability == close(1 - 0.99**20)
    with pytest.raises(dr.InputError, match=r"3,486,784,401 joint outcomes, more than the limit of 4,096"):
        dr.analyze(dam(one_load(), modes * 2, states=states))


GROUND = table([0.05, 1.0], [1e-2, 1e-5], x_scale="log", y_scale="log")
LEVEL = dr.State(name="Pool", unit="ft", exceedance=table([600, 620, 640], [0.99, 0.4, 0.001], y_scale="linear"))
FRAGILITY = dr.TwoWay(x=[0.1, 0.8], state="Pool", levels=[610, 635], y=[[0, 0.01], [0.2, 0.9]])


def over_ground_and_pool(f, kinks=lambda ground: ()):
    """By nested QUADPACK, with the mass beyond each table's ends at those ends."""

    def at_ground(ground):
        edges = np.unique(np.clip([600, 610, 620, 635, 640, *kinks(ground)], 600, 640))
        pieces = pairwise(edges)
        inner = sum(
            integrate.fixed_quad(lambda pool: f(ground, pool), a, b, n=12)[0] * (0.59 if b <= 620 else 0.399) / 20
            for a, b in pieces
        )
        return inner + 0.01 * f(ground, 600.0) + 0.001 * f(ground, 640.0)

    power = np.log(1e3) / np.log(20)
    density = lambda ground: 1e-5 * power * ground ** (-power - 1)  # noqa: E731
    inner = integrate.quad(
        lambda g: at_ground(g) * density(g), 0.05, 1, points=[0.1, 0.8], epsrel=1e-8, epsabs=0, limit=200
    )
    return inner[0] + 0.99 * at_ground(0.05) + 1e-5 * at_ground(1.0)


def fragility(ground, pool):
    low, high = (np.interp(pool, [610, 635], row) for row in ([0, 0.01], [0.2, 0.9]))
    return (low + (high - low) * np.clip((ground - 0.1) / 0.7, 0, 1)) * (ground >= 0.1)


@pytest.mark.parametrize("count", [1, 2])
def test_a_seismic_mode_over_ground_motion_and_a_continuous_pool(count):
    response = dr.Parallel(functions=[FRAGILITY, table([0.1, 0.1], [0, 1])])
    study = dam(GROUND, [response] * count, table([600, 640], [1, 101], axis="Pool"), states=[LEVEL])
    union = lambda ground, pool: 1 - (1 - fragility(ground, pool)) ** count  # noqa: E731
    exact = over_ground_and_pool(union), over_ground_and_pool(lambda g, pool: union(g, pool) * (2.5 * pool - 1499))
    assert both(study) == (close(exact, 1e-6), close(exact, 5e-3))
    bands = dr.analyze(study).subtotals("Pool")
    assert bands["outcome"].tolist() == ["Below 620 ft", "Above 620 ft"]
    below = over_ground_and_pool(lambda ground, pool: union(ground, pool) * (pool < 620))
    assert bands["failure_probability"].tolist() == close([below, exact[0] - below], 1e-5)


@pytest.mark.parametrize("hazard", [GROUND, dr.Loads(x=[0.5], p=[1e-4])])
def test_a_step_that_runs_across_ground_motion_and_pool(hazard):
    freeboard = dr.Formula(expression="645 - 30 * load - pool", variables={"pool": dr.Linear(axis="Pool")})
    transforms = [dr.Transform(name="Freeboard", function=freeboard)]
    study = dam(hazard, [table([0, 0], [1, 0], axis="Freeboard")], states=[LEVEL], transforms=transforms)
    exact = 1e-4 * 0.2005
    if hazard is GROUND:
        exact = over_ground_and_pool(lambda g, pool: 1.0 * (645 - 30 * g < pool), lambda g: [645 - 30 * g])
    analyzed, simulated = both(study)
    assert (analyzed[0], simulated[0]) == (close(exact, 1e-5), close(exact, 5e-3))


def test_a_two_way_table_is_bilinear_on_its_scales_and_held_at_its_edges():
    grid = dr.TwoWay(x=[1, 100], state="Pool", levels=[0, 10], y=[[1, 10], [100, 1e4]], x_scale="log", y_scale="log")
    for level, expected in [(5, [10**0.5, 10**1.75, 1e3]), (-1, [1, 10, 100]), (99, [10, 10**2.5, 1e4])]:
        assert dr.evaluate(grid, "consequence", [0.5, 10, 500], given={"Pool": level}) == close(expected)


def test_a_function_on_its_own_is_averaged_over_what_is_not_given():
    response, component = by("Pool", 0.1, 0.5), dam(one_load(), [], states=[POOL])
    assert dr.evaluate(response, "response", 1, component=component) == close(0.14)
    assert dr.evaluate(response, "response", 1, component=component, given={"Pool": "High"}) == 0.5
    assert dr.pathways(chain(response, 0.5), component=component)["probability"].tolist() == close([0.14, 0.07])
    band = dr.curve(response, "response", [1], hypotheses=[dr.Hypothesis(**POOL.stated_fields())]).iloc[0]
    assert band[["mean", "best", "low", "high"]].tolist() == close([0.14, 0.1, 0.1, 0.5])
    inside = given(dam(one_load(), [response], states=[POOL]), {"Pool": "High"})
    assert dr.analyze(inside).failure_probability == 0.5


def test_the_full_tree_shows_each_state():
    ends = dr.analyze(dam(one_load(1e-3), [by("Pool", 0.1, 0.8)], by("Pool", 1, 100), states=[POOL])).ends
    assert ends["state"].tolist() == ["Pool: Low", "Pool: High"]
    columns = ["state_probability", "response", "f", "n"]
    assert ends[columns].to_numpy() == close(np.array([[0.9, 0.1, 9e-5, 1], [0.1, 0.8, 8e-5, 100]]))


def test_risk_by_consequence_centre_through_a_shared_loss():
    breach = dr.NamedLoss(
        name="Breach", function=dr.Additive(functions=[tri(0, 30, 60), 10], centres=["Town", "Farms"])
    )
    losses = [dr.SharedLoss(loss="Breach"), dr.SharedLoss(loss="Breach", factor=0.5), 7]
    study = dam(one_load(), [0.1, 0.2, 0.1], losses, method="exclusive", shared_losses=[breach])
    centres = dr.analyze(study).subtotals("centre")
    assert dict(zip(centres["centre"], centres["incremental"], strict=True)) == close(
        {"Town": 6, "Farms": 2, "No centre named": 0.7}
    )
    first, second, _ = dr.simulate(study, 20).modes
    assert first.incremental == close(second.incremental)


@pytest.mark.parametrize(("credited", "p"), [(True, 0.1), (False, 1), ("first_phase", 0.2), ("second_phase", 0.5)])
def test_the_two_phases_of_intervention_switch_apart(credited, p):
    tree = chain({"p": 0.2, "intervention": True}, {"p": 0.5, "intervention": True, "phase": 2})
    assert dr.analyze(dam(one_load(), [tree]), intervention=credited).failure_probability == close(p)


def test_a_release_without_a_breach_is_no_failure():
    ends = [dr.Branch(name="Breach", p=0.1, breach=True), dr.Branch(name="Surge", p=0.4, release=True, consequence=2)]
    result = dr.analyze(dam(one_load(0.01), [dr.EventTree(branches=ends), 0.5], 10))
    assert (result.failure_probability, result.risk.total) == close((0.0055, 0.055))
    assert (result.release_probability, result.release_risk) == close((0.002, 0.004))


def test_individual_risk_and_bounds_of_one_standard_deviation():
    component = dam(one_load(1e-3), [dr.Uniform(min=0, max=1), 0.0])
    assert dr.analyze(component).individual_risk is None
    study = system([component.with_changes({"M1/fatality_rate": 0.5})], guideline="usace")
    assert dr.analyze(study).checks()[-1] == ("Individual risk", close(2.5e-4), 1e-4)
    runs = dr.simulate(study, 1000)
    assert runs.confidence()["Individual risk"] == close(0.8)
    spread = 1e-3 * np.array([0.5 - 12**-0.5, 0.5 + 12**-0.5])
    assert runs.bounds(deviations=1).iloc[-1][["f_low", "f_high"]].tolist() == close(spread, 2e-3)


def pools(low, high):
    return dr.Mixture(weights=[0.9, 0.1], functions=[low, high])


@pytest.mark.parametrize(
    ("responses", "loss"),
    [
        ([pools(0, 0.8)], pools(1, 100)),
        ([chain(0.1, 0.8)] * 3, 1),
        ([0.01, dr.Parallel(functions=[dr.Series(functions=[0.05, dr.Reference(mode="M1")])] * 3)], 1),
        ([dr.AtLeast(k=3, count=3, functions=[dr.Series(functions=[0.05, table([1], [0.01], link="Power")])])], 1),
    ],
)
def test_what_looks_like_a_state_is_pointed_out(responses, loss):
    with pytest.warns(dr.RiskWarning, match="make it a state"):
        dr.analyze(dam(one_load(), responses, loss))


def test_day_and_night_are_not_taken_for_a_state():
    assert not dr.analyze(dam(one_load(), [0.1, 0.2], pools(1, 100))).warnings


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (
            lambda: dr.analyze(dam(one_load(), [by("Pol", 0, 1)], states=[POOL])),
            'hypothesis "Pol". Did you mean "Pool"',
        ),
        (lambda: dam(one_load(), [by("Pool", 0, 1, 1)], states=[POOL]), '3 functions for the 2 outcomes of "Pool"'),
        (lambda: POOL.replace(p=[0.9, 0.2]), "sum to 1.1"),
        (lambda: POOL.replace(p=[0.9, tri(0, 0.1, 0.2)]), 'one the "remainder"'),
        (lambda: dam(one_load(), [FRAGILITY], states=[POOL]), 'no continuous state "Pool"'),
        (lambda: dam(one_load(), [by("Pool", 0, 1)], states=[LEVEL]), '"Pool" is continuous'),
        (lambda: FRAGILITY.replace(levels=[1, 2, 3]), "2 values for the 3 levels"),
        (
            lambda: dam(by("Pool", GROUND, GROUND), [], states=[POOL.replace(p=[normal(1, 1), "remainder"])]),
            "on the load",
        ),
        (lambda: dam(GROUND, [], states=[LEVEL, POOL.replace(name="Gate", p=[FRAGILITY, "remainder"])]), "independent"),
        (lambda: dam(one_load(), [1], dr.SharedLoss(loss="Town")), 'no shared loss "Town"'),
    ],
)
def test_a_fault_is_named(build, message):
    with pytest.raises(dr.InputError, match=message):
        build()
