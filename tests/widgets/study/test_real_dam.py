"""States, gates, formulas, shared losses and economics, made through the builder's controls."""

import re

import pytest
from scipy import stats
from widgets.study.driving import enter, find, go, open_tab, text, visible

import damrisk_nb as dr
from damrisk_nb.charts.trees import diagram_of
from damrisk_nb.charts.trees.branches import key_of
from damrisk_nb.widgets import StudyBuilder
from damrisk_nb.widgets.base import Picker, Table, answer, messages

RESPONSE = "Dam/Spillway/response"
POOL = dr.State(name="Pool", unit="ft", exceedance=dr.Table(x=[600, 640], y=[0.99, 0.01]))
POWER = dr.State(name="Power", outcomes=["Lost", "On"], p=[0.01, "remainder"])


def builder_of(response=0.05, consequence=10, modes=("Spillway",), **component):
    modes = [dr.Mode(name=name, response=response, consequence=consequence) for name in modes]
    dam = dr.Component(**{"name": "Dam", "hazard": dr.Loads(x=[5], p=[1]), "modes": modes, **component})
    return StudyBuilder(dr.Study(name="Study", components=[dam]), toolbar=False)


def result(builder):
    return builder.session.calculation.current


def drawn_figures(builder):
    drawing = next(part for part in visible(builder) if isinstance(part, Picker))
    return re.findall(r'class="figure"[^>]*>([^<]*)<', drawing.html)


def test_three_gates_with_one_power_supply_are_built_as_a_fault_tree():
    builder = builder_of()
    go(builder, "Dam", "States")
    find(builder, "Add state").click()
    enter(builder, "Name of the state", "Power")
    assert "invented" in text(builder)
    find(builder, "Outcomes").paste(0, 0, "Lost\t1%\nOn\tRemainder")
    assert builder.value.components[0].states == (POWER,)

    go(builder, "Spillway")
    enter(builder, "Response: kind", "series")
    enter(builder, "Gate or event to edit", "1: 0.05")
    enter(builder, "Name of the gate or event", "Hoist fails")
    find(builder, "Add event").click()
    enter(builder, "Event 2: kind", "by_state")
    find(builder, "Event 2: by outcome").enter(0, 1, "1")
    assert drawn_figures(builder) == ["0.0595", "0.05", "0.01"]

    enter(builder, "Gate or event to edit", "Top: Failure")
    before = builder.value
    for kind in ("Every part does (AND)", "At least some do", "Any part does (OR)"):
        enter(builder, "Fails when", kind)
    assert builder.value == before
    find(builder, "Put under a new gate").click()
    enter(builder, "Fails when", "At least some do")
    enter(builder, "Repeats", "3")
    enter(builder, "How many", "3")
    assert result(builder).failure_probability == pytest.approx(0.01 + 0.99 * 0.05**3, rel=1e-9, abs=0)
    assert drawn_figures(builder) == ["0.0101", "0.0595", "0.05", "0.01"]

    states = {node.name for node in diagram_of(builder.value).diagram().root.walk()}
    assert {"Power: Lost", "Power: On"} <= states


def test_the_trap_is_pointed_out_and_mended_by_one_click():
    builder = builder_of(*(dr.Mixture(weights=[0.9, 0.1], functions=pair) for pair in ([0, 0.8], [1, 100])))
    assert text(builder._summary).count("make it a state") == 1
    find(builder, "Make it a state").click()
    assert result(builder).annualized_life_loss == pytest.approx(8, rel=1e-9, abs=0)
    assert "make it a state" not in text(builder._summary)


def test_a_two_way_table_is_pasted_and_drawn_as_a_family_of_curves():
    builder = builder_of(states=[POOL], hazard=dr.Table(x=[0.1, 0.5], y=[0.01, 1e-4]), load_name="PGA")
    go(builder, "Spillway")
    enter(builder, "Response: kind", "two_way")
    table = find(builder, "Response", Table)
    table.paste(1, 1, "Pool\tPGA\tProbability\n600\t0.1\t0\n600\t0.5\t0.2\n640\t0.1\t0.1\n640\t0.5\t0.8\n")
    expected = dr.TwoWay(x=[0.1, 0.5], state="Pool", levels=[600, 640], y=[[0, 0.1], [0.2, 0.8]])
    assert builder.value.get(RESPONSE) == expected
    drawn = str(find(builder, "Response curve").spec)
    assert "Pool 600 ft" in drawn and "Pool 640 ft" in drawn
    table.enter(-1, 1, "650")
    assert builder.value.get(RESPONSE) == expected.replace(levels=[640, 650], y=[[0.1, 0], [0.8, 0.2]])
    table.paste(0, 0, "\t1\t2\n3\t0\t0.1\n4\t0.2\t0.8")
    answer("Pool (ft)")
    assert builder.value.get(RESPONSE) == expected.replace(x=[1, 2], levels=[3, 4], y=[[0, 0.2], [0.1, 0.8]])


def test_a_limit_state_is_checked_as_it_is_typed_and_follows_its_variables():
    builder = builder_of()
    go(builder, "Spillway")
    enter(builder, "Response: kind", "limit_state")
    expression = find(builder, "Expression")
    for typed, reason in [
        ("capacity -", "cannot be read"),
        ("capacity.real", "not arithmetic"),
        ("capacity - k*load", "yet: k"),
    ]:
        expression.enter(typed)
        assert reason in expression.error
    find(builder, "Add the variables").click()
    variables = find(builder, "Variables")
    variables.enter(0, 1, "Normal(16, 2)")
    assert "invented" in text(builder)
    variables.enter(1, 1, "2")
    variables.enter(0, 0, "strength")
    assert (expression.value, expression.error, "invented" in text(builder)) == ("strength - k*load", "", False)
    assert result(builder).failure_probability == pytest.approx(stats.norm.cdf(-3), rel=1e-4, abs=0)
    variables.remove_row(1)
    assert 'still uses "k"' in variables.error


def test_modes_share_one_loss_which_is_split_by_centre():
    builder = builder_of(modes=("Spillway", "Sliding"))
    go(builder, "Spillway", "Consequence")
    find(builder, "Share this loss with other modes").click()
    enter(builder, "Name of the shared loss", "Valley")
    assert "holds for: Spillway, Sliding" in text(builder)
    enter(builder, "Loss for several modes: kind", "additive")
    find(builder, "Add part").click()
    enter(builder, "Life loss (lives)", "30")
    find(builder, "Loss for several modes: centres").paste(0, 1, "Town\nFarms")
    assert builder.value.get("Dam/Sliding/consequence") == dr.SharedLoss(loss="Valley")
    assert result(builder).annualized_life_loss == pytest.approx(40 * (1 - 0.95**2), rel=1e-9, abs=0)
    go(builder, "Results")
    enter(builder, "Sum by", "Consequence centre")
    assert "Farms" in text(builder._page)


def test_a_branch_depends_on_a_hypothesis_and_follows_its_outcomes():
    builder = builder_of(dr.EventTree(branches=[dr.Branch(name="Rupture", p=0.2, breach=True)]))
    go(builder, "Hypotheses")
    find(builder, "Add hypothesis").click()
    find(builder, "Outcomes").paste(0, 0, "Active\t0.1\nDormant\tremainder")
    go(builder, "Spillway")
    find(builder, "Open in the tree builder").click()
    enter(builder, "Probability given as", "By the outcome of a state")
    find(builder, "Function: by outcome").enter(1, 1, "0")
    assert result(builder).failure_probability == pytest.approx(0.02, rel=1e-9, abs=0)
    find(builder, "← Back to the study").click()
    go(builder, "Hypotheses")
    enter(builder, "Name of the hypothesis", "Fault")
    find(builder, "Outcomes").add_row()
    assert "copy of its last part" in messages()[-1]
    assert builder.value.get(f"{RESPONSE}/Rupture/p") == dr.ByState(state="Fault", functions=[0.2, 0, 0])


def test_a_release_and_a_second_phase_of_intervention_are_marked_on_their_branches():
    fails = dr.Branch(name="Repair fails", p=0.5, breach=True)
    builder = builder_of(dr.EventTree(branches=[fails, dr.Branch(name="Gate opens", p=0.1)]))
    go(builder, "Spillway")
    find(builder, "Open in the tree builder").click()
    enter(builder, "Unsuccessful intervention", True)
    enter(builder, "Phase of the intervention", "Second: emergency action")
    builder._wide.view.tree._canvas._on_select(key_of((1,)))
    enter(builder, "Releases water without a breach", True)
    enter(builder, "Life loss (lives)", "3")
    for release in (False, True):
        enter(builder, "Releases water without a breach", release)
    assert builder.value.get(RESPONSE).branches == (
        fails.replace(intervention=True, phase=2),
        dr.Branch(name="Gate opens", p=0.1, release=True, consequence=3),
    )
    assert "Release" in builder._wide.view.tree._canvas.file("SVG")[1].decode()


def test_a_state_changes_its_form_and_back_unless_it_is_in_use():
    builder = builder_of(states=[POWER])
    before = builder.value
    go(builder, "Dam", "States")
    enter(builder, "The state is", "A level on a continuous scale")
    assert "invented" in text(builder)
    enter(builder, "The state is", "One of a few outcomes")
    assert builder.value == before
    builder.value = before.with_changes({RESPONSE: dr.ByState(state="Power", functions=[1, 0])})
    find(builder, "The state is").enter(True)
    assert '"Power" is in use' in find(builder, "The state is").error


def test_economics_wait_for_both_terms_and_refuse_a_rate_in_percent():
    builder = builder_of()
    go(builder, "Alternatives")
    rate = find(builder, "Discount rate")
    rate.enter("3.5")
    assert "write 0.035" in rate.error
    rate.enter("3.5%")
    assert ("period too" in rate.error, builder.value.economics) == (True, None)
    enter(builder, "Period", "50")
    assert (builder.value.economics, rate.error) == (dr.Economics(discount_rate=0.035, years=50), "")
    enter(builder, "Value of a life", "1E7")
    for years in ("", "30"):
        enter(builder, "Period", years)
    assert builder.value.economics == dr.Economics(discount_rate=0.035, years=30, value_of_life=1e7)
    go(builder, "Spillway")
    open_tab(builder, "Consequence")
    enter(builder, "Fatality rate", "0.4")
    assert "Individual risk" in text(builder._summary)
