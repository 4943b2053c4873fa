import pytest

import damrisk_nb as dr
from damrisk_nb import elicitation as el
from damrisk_nb.elicitation.questions import questions


def test_questions_spell_out_the_load_and_every_earlier_event(study):
    flaw, _, pipe, _ = questions(study)
    assert flaw.text == 'What is the probability of "Flaw", given: Pool 100 ft?'
    assert pipe.conditions == ("Pool 100 ft", "Flaw", "Erosion")
    assert study.get(pipe.address) == 0.5


def test_questions_walk_each_load_on_the_functions_own_axis():
    study = dr.example()
    found = questions(study)
    grass = [question.load for question in found if question.event == "The grass cover fails"]
    assert grass == [f"Overtopping depth {depth} ft" for depth in (0, 0.5, 1, 2, 4)]
    assert len({question.reference for question in found}) == len(found)
    assert not any(question.event in ("Day", "Night") for question in found)


def test_tables_and_scenarios_are_asked_and_derived_inputs_are_not(study):
    tree = dr.EventTree(
        x=[1, 2],
        branches=[
            dr.Branch(name="Gates/jam", p=["unlikely", 0.2], breach=True),
            dr.Branch(name="p", p="remainder", branches=[dr.Branch(name="Slide", p=0.1, breach=True)]),
        ],
    )
    table = dr.Table(name="Debris", x=[5, 5], y=[0, 1], shift=2, factor=0.5)
    parts = [tree, table, dr.Parametric(distribution=dr.Normal(mean=9, sd=1))]
    study = study.with_changes({"Dam/Piping/response": dr.Mixture(weights=[0.5, 0.3, 0.2], functions=parts)})
    found = questions(study)
    assert [study.get(question.address) for question in found] == ["unlikely", 0.2, 0.1, 0, 1]
    assert found[2].given == ("Scenario 1", "p")
    assert found[4].conditions == ("Pool 7 ft, just above", "Debris")
    assert "multiplies the result by 0.5" in found[4].text
    meeting = el.Meeting(name="M", study=study).list_factors(found[4], ["Logs"]).reveal(found[4])
    revised = meeting.accept(found[4], (0.5, 0.6, 0.7), "Seen in 1997").revised_study
    assert revised.get(found[4].address) == dr.Triangular(min=0.5, mode=0.6, max=0.7)
    assert "Seen in 1997" in revised.get("Dam/Piping/notes") and "More likely: Logs" in revised.get("Dam/Piping/notes")


def test_a_study_with_nothing_to_ask_is_refused(study):
    curve = dr.Parametric(distribution=dr.Normal(mean=9, sd=1))
    with pytest.raises(dr.InputError, match="no probability or loss to ask for"):
        el.Meeting(
            name="M", study=study.with_changes({"Dam/Piping/response": curve, "Dam/Piping/consequence": dr.Linear()})
        )


def test_a_round_is_blind_until_revealed_and_closed_after(meeting):
    flaw = meeting.current
    meeting = meeting.estimate(flaw, "A", likely=0.3).estimate(flaw, "A", "1 in 1,000", "Very  Unlikely", "10%")
    meeting = meeting.abstain(flaw, "C")
    assert meeting.answered(flaw) == ("A", "C") and meeting.estimates(flaw) == ()
    for peek in (lambda: meeting.estimates(flaw, 1), lambda: meeting.accept(flaw, "median", "Why")):
        with pytest.raises(dr.InputError, match=r"revealed|blind"):
            peek()
    meeting = meeting.reveal(flaw)
    assert [estimate.numbers for estimate in meeting.estimates(flaw)] == [(0.001, 0.01, 0.1), ()]
    assert meeting.estimates(flaw)[0].likely == "very unlikely"
    assert meeting.entries[1].numbers == (0.3, 0.3, 0.3)  # the replaced one stays in the history
    with pytest.raises(dr.InputError, match="needs a new round"):
        meeting.estimate(flaw, "B", likely=0.1)


def test_an_estimate_stands_until_its_author_replaces_it(meeting):
    flaw = meeting.current
    for name, p in zip("ABC", (0.1, 0.2, 0.9), strict=True):
        meeting = meeting.estimate(flaw, name, likely=p)
    meeting = meeting.reveal(flaw).next_round(flaw).estimate(flaw, "A", likely=0.4).abstain(flaw, "C")
    assert meeting.pool(flaw).value == 0.2
    meeting = meeting.reveal(flaw)
    assert meeting.pool(flaw).value == 0.3
    assert [estimate.likely for estimate in meeting.estimates(flaw, 1)] == [0.1, 0.2, 0.9]


@pytest.mark.parametrize(
    ("points", "words"),
    [
        ((0.5, 0.3, 0.1), "Low: The low value, 0.5, is above the high value, 0.1"),
        ((0.1, "likely", 0.5), r"High: The likely value, likely \(0.9\), is above"),
        ((0.1, 0.2, None), "High: A value is missing"),
        ((None, None, None), "Likely: A value is missing"),
        ((0.1, 20, 0.5), "Likely: 20 is not a probability"),
        (("unlikly", 0.2, 0.5), 'Did you mean "unlikely"'),
        ((0.1, float("nan"), 0.5), "Likely"),
    ],
)
def test_bad_estimates_name_the_field(meeting, points, words):
    with pytest.raises(dr.InputError, match=words):
        meeting.estimate(meeting.current, "A", *points)


def test_accepting_writes_the_value_and_its_reasons_and_withdrawing_undoes_it(meeting, study):
    flaw = meeting.current
    meeting = meeting.estimate(flaw, "A", 0.1, 0.2, 0.6).reveal(flaw)
    with pytest.raises(dr.InputError, match="why the team accepts"):
        meeting.accept(flaw, "median", " ")
    meeting = meeting.accept(flaw, "mean", "First thought").accept(flaw, "median", "Poor compaction", "B wants borings")
    branch = meeting.revised_study.get(flaw.owner)
    assert branch.p == dr.Triangular(min=0.1, mode=0.2, max=0.6)
    assert branch.notes.startswith("About flaw.\nElicited as 0.2 (0.1 to 0.6)")
    assert branch.notes.endswith("Rationale: Poor compaction\nDissent: B wants borings")
    assert "First thought" not in branch.notes
    assert dr.analyze(meeting.revised_study).annualized_life_loss == pytest.approx(0.1 * 0.3 * 0.025, rel=1e-6, abs=0)
    assert meeting.withdraw(flaw).revised_study == study


def test_factors_go_to_the_branch(meeting):
    meeting = meeting.list_factors(meeting.current, ["Steep abutment"], ["Wide core"])
    assert meeting.revised_study.get(meeting.current.owner).less_likely == ("Wide core",)
    assert meeting.factors(meeting.current) == (("Steep abutment",), ("Wide core",))


def test_the_team_can_grow_but_not_lose_someone_who_has_spoken(meeting):
    meeting = meeting.estimate(meeting.current, "A", likely=0.1)
    assert meeting.name_estimators({"A": 2, "D": 1}).estimators == {"A": 2, "D": 1}
    for names, words in ((["B"], '"A" has given estimates'), (["A", " a"], "Two are named"), ({"A": 0}, "above 0")):
        with pytest.raises(dr.InputError, match=words):
            meeting.name_estimators(names)
    with pytest.raises(dr.InputError, match='No estimator is named "Z"'):
        meeting.estimate(meeting.current, "Z", likely=0.1)


def test_show_python_rebuilds_the_meeting():
    scope = {}
    exec(el.example().to_python(), scope)
    assert scope["meeting"] == el.example()
