"""A tree that changes in mid-meeting, and questions on losses and states."""

import json
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import damrisk_nb as dr
from damrisk_nb import elicitation as el
from damrisk_nb.model.trees import PLACEHOLDER

FIXTURES = Path(__file__).parents[1] / "fixtures"


def named(meeting, label):
    return next(question for question in meeting.agenda if question.label == label or question.event == label)


def settled(meeting, label, p):
    question = named(meeting, label)
    return meeting.estimate(question, "A", likely=p).reveal(question).accept(question, "median", f"Why {p}")


def life_loss(meeting):
    return pytest.approx(dr.analyze(meeting.revised_study, warn=False).annualized_life_loss, rel=1e-9, abs=0)


def to_review(meeting):
    return [question.label for question in meeting.agenda if meeting.needs_review(question)]


@pytest.fixture
def heard(meeting):
    """Every node accepted, for a life loss of 0.1 x 0.2 x 0.3 x 0.4 x 0.6."""
    for event, p in (("Flaw", 0.2), ("Erosion", 0.3), ("Pipe", 0.4), ("Breach", 0.6)):
        meeting = settled(meeting, event, p)
    return meeting


def test_a_new_node_keeps_the_risk_and_marks_what_follows_it(heard):
    meeting = heard.add_node(named(heard, "Erosion"), "Roof")
    assert [question.event for question in meeting.questions] == ["Flaw", "Erosion", "Roof", "Pipe", "Breach"]
    assert life_loss(meeting) == 0.1 * 0.2 * 0.3 * 0.4 * 0.6
    assert to_review(meeting) == ["Pipe (Pool 100 ft)", "Breach (Pool 100 ft)"]
    assert meeting.entries[: len(heard.entries)] == heard.entries
    pipe, roof = named(meeting, "Pipe"), named(meeting, "Roof")
    assert meeting.estimates(pipe)[0].likely == 0.4 and meeting.estimates(roof) == ()
    notes = meeting.revised_study.get(pipe.owner).notes
    assert notes.count("Elicited as 0.4") == 1 and notes.endswith("needs another look.")
    assert meeting.revised_study.get(roof.owner).notes == PLACEHOLDER
    meeting = settled(meeting, "Roof", 0.5).confirm(pipe).withdraw(named(meeting, "Flaw"))
    assert life_loss(meeting) == 0.1 * 0.1 * 0.3 * 0.5 * 0.4 * 0.6
    assert to_review(meeting) == ["Breach (Pool 100 ft)"]
    assert PLACEHOLDER not in meeting.revised_study.to_json()
    assert meeting.revised_study.get(named(meeting, "Flaw").owner).notes == "About flaw."


def test_a_rename_marks_estimates_unless_only_the_words_change(heard):
    pipe = named(heard, "Pipe")
    assert to_review(heard.rename_node(pipe, "Roof")) == ["Roof (Pool 100 ft)", "Breach (Pool 100 ft)"]
    reworded = heard.rename_node(pipe, "A pipe forms", same_meaning=True)
    assert to_review(reworded) == [] and life_loss(reworded) == 0.1 * 0.2 * 0.3 * 0.4 * 0.6


def test_an_old_estimate_stays_marked_until_its_author_answers_again(meeting):
    pipe = named(meeting, "Pipe")
    meeting = meeting.estimate(pipe, "A", likely=0.1).estimate(pipe, "B", likely=0.2).reveal(pipe)
    meeting = meeting.remove_node(named(meeting, "Erosion"))
    pipe = named(meeting, "Pipe")
    meeting = meeting.next_round(pipe).estimate(pipe, "A", likely=0.3)
    assert meeting.needs_review(pipe) and not meeting.estimate(pipe, "B", likely=0.3).needs_review(pipe)


def test_a_removed_node_stays_in_the_record_and_can_come_back(heard):
    meeting = heard.remove_node(named(heard, "Erosion"))
    assert life_loss(meeting) == 0.1 * 0.2 * 0.4 * 0.6
    assert "Why 0.3" in el.record_html(meeting).partition("have left the study")[2]
    assert meeting.change_study(heard.revised_study).decision(named(heard, "Erosion")).value == 0.3
    twice = meeting.rename_node(named(meeting, "Pipe"), "Roof").undo_change().undo_change()
    assert twice.revised_study == heard.revised_study and to_review(twice) == []
    with pytest.raises(dr.InputError, match="nothing to undo"):
        twice.undo_change()


def test_a_node_with_a_remainder_goes_and_its_namesakes_keep_their_own_estimates(study):
    slide = dr.Branch(name="Slide", p=0.1, breach=True)
    jam = dr.Branch(name="Jam", p=0.2, branches=[slide])
    gates = [jam, dr.Branch(name="Open", p="remainder", branches=[slide])]
    tree = dr.EventTree(branches=[dr.Branch(name="Flaw", p=0.5, branches=gates), dr.Branch(name="No", p="remainder")])
    meeting = el.Meeting(name="M", study=study.with_changes({"Dam/Piping/response": tree})).name_estimators(["A"])
    for question, p in zip(meeting.questions[2:], (0.3, 0.4), strict=True):
        meeting = meeting.estimate(question, "A", likely=p).reveal(question).accept(question, "mean", "Why")
    assert life_loss(meeting.remove_node(meeting.questions[0])) == 0.1 * (0.2 * 0.3 + 0.8 * 0.4)
    assert life_loss(meeting.remove_node(meeting.questions[1])) == 0.1 * 0.5 * 0.4


def test_a_new_load_is_interpolated_between_the_accepted_values(curves):
    meeting = settled(settled(curves, "Scour (Pool 90 ft)", 0.4), "Scour (Pool 110 ft)", 0.8)
    meeting = meeting.add_load(meeting.current, 95)
    assert meeting.revised_study.get("Dam/Piping/response/Scour/p")[:3] == (0.4, 0.5, 0.8)
    assert [bool(meeting.decision(question)) for question in meeting.questions[:4]] == [True, False, True, False]
    assert to_review(meeting) == []
    moved = meeting.change_load(named(meeting, "Scour (Pool 110 ft)"), 112)
    assert to_review(moved) == ["Scour (Pool 112 ft)"]
    fewer = meeting.remove_load(meeting.questions[0])
    assert fewer.decision(named(fewer, "Scour (Pool 110 ft)")).value == 0.8
    assert "Why 0.4" not in fewer.revised_study.to_json()
    for load, words in ((110, "one of the loads already"), (130, "beyond the next load")):
        with pytest.raises(dr.InputError, match=words):
            meeting.change_load(meeting.questions[0], load)


def test_a_loss_table_takes_a_load_on_the_axis_that_the_team_is_told(study):
    table = dr.Table(x=[80, 100], y=[10, 50], shift=10)
    meeting = el.Meeting(name="M", study=study.with_changes({"Dam/Piping/consequence": table}))
    meeting = meeting.add_load(meeting.agenda[-1], 95)
    assert meeting.agenda[-2].load == "Pool 95 ft"
    assert meeting.revised_study.get("Dam/Piping/consequence") == table.replace(x=[80, 85, 100], y=[10, 20, 50])


def test_an_edit_made_elsewhere_is_followed(heard):
    heard = heard.list_factors(named(heard, "Breach"), ["Erodible"])
    edits = {
        "Dam/Piping/response/Flaw/p": 0.25,
        "Dam/Piping/response/Flaw/Erosion/Pipe/name": "Roof",
        "Dam/Piping/response/Flaw/Erosion/Pipe/Breach/more_likely": ["Sandy"],
    }
    meeting = heard.change_study(heard.revised_study.with_changes(edits))
    assert life_loss(meeting) == 0.1 * 0.25 * 0.3 * 0.4 * 0.6
    assert meeting.decision(named(meeting, "Flaw")) is None and "Why 0.2" not in meeting.revised_study.to_json()
    assert to_review(meeting) == ["Roof (Pool 100 ft)", "Breach (Pool 100 ft)"]
    assert meeting.factors(named(meeting, "Breach")) == (("Sandy",), ())
    assert heard.change_study(heard.revised_study) == heard


STEPS = st.sampled_from(["add", "before", "rename", "remove", "load", "unload", "undo"])


@settings(max_examples=25)
@given(st.lists(st.tuples(STEPS, st.integers(0, 20)), max_size=5))
def test_an_accepted_value_stays_with_its_question_through_any_changes(steps):
    scour = dr.Branch(name="N1", p=[0.1, 0.2], branches=[dr.Branch(name="N2", p=[0.3, 0.4], breach=True)])
    mode = dr.Mode(name="Piping", response=dr.EventTree(x=[10, 20], branches=[scour]), consequence=1)
    study = dr.Study(name="S", components=[dr.Component(name="Dam", hazard=dr.Loads(x=[15], p=[0.1]), modes=[mode])])
    meeting = el.Meeting(name="M", study=study).name_estimators(["A"])
    expected = {(q.event, q.load): 0.5 + number / 10 for number, q in enumerate(meeting.questions)}
    for question in meeting.questions:
        meeting = settled(meeting, question.label, expected[question.event, question.load])
    for count, (step, pick) in enumerate(steps):
        question = meeting.questions[pick % len(meeting.questions)]
        try:
            meeting = {
                "add": lambda m, q, n: m.add_node(q, f"New {n}", by_load=True),
                "before": lambda m, q, n: m.add_node(q, f"New {n}", before=True),
                "rename": lambda m, q, n: m.rename_node(q, f"{q.event}'"),
                "remove": lambda m, q, n: m.remove_node(q),
                "load": lambda m, q, n: m.add_load(q, 8 + 3 * n),
                "unload": lambda m, q, n: m.remove_load(q),
                "undo": lambda m, q, n: m.undo_change(),
            }[step](meeting, question, count)
        except dr.InputError as error:
            assert any(words in str(error) for words in ("only", "no list of loads", "nothing to undo", "already"))
    for question in meeting.questions:
        p, decision = expected.get((question.event.rstrip("'"), question.load)), meeting.decision(question)
        if decision or question.load != "Load 20":  # that load may have been removed, and added as a new one
            assert (decision and decision.value) == p
        assert not decision or meeting.revised_study.get(question.address) == p
    assert el.Meeting.from_json(meeting.to_json()).revised_study == meeting.revised_study


def test_life_loss_is_asked_pooled_and_accepted(study):
    day, night = dr.Branch(name="Day", p=0.5, consequence=4), dr.Branch(name="Night", p="remainder", consequence=16)
    study = study.with_changes({"Dam/Piping/consequence": dr.EventTree(branches=[day, night])})
    meeting = el.Meeting(name="M", study=study).name_estimators(["A", "B"])
    assert len(meeting.agenda) == len(meeting.questions) + 2
    loss = meeting.agenda[-1]
    assert loss.text == 'What is "Life loss, Night", in lives, given: Pool 100 ft; Breach by Piping; Night?'
    for bad, words in (("likely", "not a loss"), ("5%", "not a loss"), (-1, "negative loss")):
        with pytest.raises(dr.InputError, match=words):
            meeting.estimate(loss, "A", likely=bad)
    meeting = meeting.estimate(loss, "A", 1, 10, 100).estimate(loss, "B", 4, "1,000", 2500).reveal(loss)
    assert meeting.pool(loss, "geometric_odds")[1:4] == pytest.approx((2, 100, 500), rel=1e-12)
    assert meeting.pool(loss, "linear").mean == pytest.approx((111 + 3504) / 6, rel=1e-12)
    meeting = meeting.accept(loss, "geometric_odds", "No warning at night")
    assert life_loss(meeting) == 0.01 * 0.0025 * (4 + 602 / 3) / 2
    assert "by geometric mean after" in el.record_html(meeting) and "2,500" in el.record_html(meeting)


def test_states_and_hypotheses_are_asked_and_the_last_outcome_takes_what_is_left(study):
    power = dr.State(name="Power", outcomes=["Lost", "On"], p=[0.1, 0.9], notes=PLACEHOLDER)
    fault = dr.Hypothesis(name="Fault", outcomes=["Dead", "Active"], p=["remainder", 0.3])
    changes = {"Dam/states": [power], "Dam/Piping/response": dr.ByState(state="Power", functions=[0.5, 0.01])}
    meeting = el.Meeting(name="M", study=study.with_changes(changes | {"hypotheses": [fault]})).name_estimators(["A"])
    assert [q.given[0] if q.given else q.event for q in meeting.questions] == [
        "Power: Lost",
        "Power: On",
        "Power: Lost",
        "Fault: Active",
    ]
    meeting = settled(settled(meeting, "Power: Lost", 0.25), "Fault: Active", 0.6)
    [state], [hypothesis] = meeting.revised_study.components[0].states, meeting.revised_study.hypotheses
    assert (state.p, hypothesis.p) == ((0.25, "remainder"), ("remainder", 0.6))
    assert state.notes.startswith("Elicited as 0.25") and "Estimated by: A." in state.notes


def test_an_accepted_value_names_those_whose_estimates_are_in_it(meeting):
    flaw = meeting.current
    meeting = meeting.estimate(flaw, "A", likely=0.1).estimate(flaw, "C", likely=0.2).abstain(flaw, "B").reveal(flaw)
    meeting = meeting.accept(flaw, "median", "Why").correct_name("C", "Geology")
    assert "Estimated by: A, Geology. Rationale: Why" in meeting.revised_study.get(flaw.owner).notes
    assert [estimate.estimator for estimate in meeting.estimates(flaw)] == ["A", "B", "Geology"]
    with pytest.raises(dr.InputError, match='Two would be named "a"'):
        meeting.correct_name("B", "a")


def test_a_file_of_format_2_opens_whole():
    path = FIXTURES / "meeting_format_2.json"
    meeting = el.load(path)
    assert json.loads(meeting.to_json()) == json.loads(path.read_text(encoding="utf-8"))
    assert {"study_change", "name_correction", "confirmation"} <= {entry.kind for entry in meeting.entries}
    assert to_review(meeting) == ["Breach (Pool 100 ft)"]
    assert life_loss(meeting) == 0.01 * 0.1 * 0.1 * 0.4 * 0.6 * 25
    scope = {}
    exec(meeting.to_python(), scope)
    assert scope["meeting"] == meeting
