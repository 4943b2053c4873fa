"""In the study of these tests the life loss is 0.1 times the product of four nodes, against a limit of 1E-3."""

import itertools

import pytest

import damrisk_nb as dr
from damrisk_nb import elicitation as el


def revealed(meeting, *rows):
    for question, row in zip(meeting.questions, rows, strict=False):
        for name, p in zip("ABC", row, strict=True):
            meeting = meeting.abstain(question, name) if p is None else meeting.estimate(question, name, likely=p)
        meeting = meeting.reveal(question)
    return meeting


def close(values):
    return pytest.approx(values, rel=1e-9, abs=0)


def test_one_question_varies_while_the_others_stand_at_their_medians(meeting):
    meeting = revealed(meeting, (0.01, 0.1, 0.4), (0.2, 0.2, 0.9))
    found = el.effects(meeting, meeting.questions[0], "mean")
    assert list(found.label) == ["A", "B", "C", "Mean", "Study now"]
    assert list(found.incremental) == close([0.1 * p * 0.2 * 0.25 for p in (0.01, 0.1, 0.4, 0.17)] + [2.5e-4])
    assert list(found.conditional_mean) == close([10] * 5)
    assert list(found.exceeds) == [False, False, True, False, False]


def test_a_persons_whole_set_takes_the_pool_where_they_abstained(meeting):
    meeting = revealed(meeting, (0.01, 0.1, 0.4), (0.2, None, 0.6))
    meeting = meeting.accept(meeting.questions[1], (0.3, 0.3, 0.3), "Agreed")
    products = [0.01 * 0.2, 0.1 * 0.3, 0.4 * 0.6, 0.1 * 0.3, 0.1 * 0.3]
    assert list(el.effects(meeting).failure_probability) == close([0.01 * 0.25 * p for p in products])


def test_blind_estimates_have_no_effect(meeting):
    meeting = revealed(meeting, (0.01, 0.1, 0.4))
    later = meeting.next_round(meeting.current).estimate(meeting.current, "A", likely=1)
    assert el.effects(later).equals(el.effects(meeting))


def test_the_widest_disagreement_need_not_be_the_one_that_matters(meeting):
    rows = [(1e-5, 0.1, 0.11), (0.09, 0.1, 0.5), (0.5, 0.5, 1), (0.1, 0.5, 0.95)]
    found = el.disagreements(revealed(meeting, *rows)).set_index("question")
    assert list(found.changes_decision.items()) == [
        ("Erosion (Pool 100 ft)", "alone"),
        ("Pipe (Pool 100 ft)", "with others"),
        ("Flaw (Pool 100 ft)", "no"),
        ("Breach (Pool 100 ft)", "no"),
    ]
    assert found.spread.idxmax() == "Flaw (Pool 100 ft)"
    assert list(found.iloc[0][["lowest_ratio", "highest_ratio"]]) == close([0.225, 1.25])
    # By brute force, no choice among those marked "no" reaches the limit.
    assert max(100 * a * 0.1 * 0.5 * d for a, d in itertools.product(rows[0], rows[3])) < 1


def test_from_above_the_guideline_it_is_the_low_estimates_that_matter(meeting):
    found = el.disagreements(revealed(meeting, (0.4, 0.5, 1), (0.01, 0.2, 0.2)))
    assert list(zip(found.lowest, found.changes_decision, strict=True)) == [("A", "alone"), ("A", "no")]


def test_a_mode_can_cross_the_guideline_while_the_total_stays_above(meeting):
    worse = dr.Mode(name="Slide", response=0.5, consequence=10)
    meeting = meeting.replace(study=meeting.study.with_changes({"Dam/modes/Slide": worse}))
    [row] = el.disagreements(revealed(meeting, (0.01, 0.1, 0.9))).itertuples()
    assert (row.changes_decision, row.changes_mode) == ("no", True)


def test_an_estimate_that_overfills_its_node_is_reported_and_cannot_be_accepted(meeting):
    sibling = dr.Branch(name="Other", p=0.8)
    meeting = meeting.replace(study=meeting.study.with_changes({"Dam/Piping/response/branches/Other": sibling}))
    meeting = revealed(meeting, (0.1, 0.3, 0.4))
    found = el.effects(meeting, meeting.current)
    assert found.incremental[0] == close(2.5e-4) and "sum to 1.1" in found.problem[1]
    assert list(el.disagreements(meeting).changes_decision) == ["unknown"]
    with pytest.raises(dr.InputError, match=r"sum to 1\.1"):
        meeting.accept(meeting.current, "median", "Why")


def test_the_worked_example_opens_on_a_disagreement_that_matters():
    meeting = el.example()
    found = el.disagreements(meeting)
    assert (found.address[0], found.changes_decision[0]) == (meeting.current.address, "alone")
    assert "no" in set(found.changes_decision)
