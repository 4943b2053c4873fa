import math
from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import damrisk_nb as dr
from damrisk_nb import Branch, EventTree, InputError, Reference, Triangular
from damrisk_nb.editing import tree_edits as edits
from damrisk_nb.editing.names import references_in
from damrisk_nb.editing.tree_site import Site, trees_of
from damrisk_nb.editing.tree_templates import PLACEHOLDER, TEMPLATES, templates_for
from damrisk_nb.model.addresses import at
from damrisk_nb.model.references import References
from damrisk_nb.model.trees import descend

CONDUIT = "Normal operation/Erosion along the conduit/response"


def chain(*events, **tree):
    branches = []
    for name, p in reversed(events):
        branches = [Branch(name=name, p=p, branches=branches, breach=not branches)]
    return EventTree(branches=branches, **tree)


def names(tree):
    return [branch.name for _, branch in descend(tree)]


def breach(node):
    """The probability of breach, by hand, for a tree of plain numbers."""
    left = 1 - sum(b.p for b in node.branches if b.p != "remainder")
    return sum((left if b.p == "remainder" else b.p) * (1 if b.breach else breach(b)) for b in node.branches)


def study_of(**responses):
    modes = [dr.Mode(name=name, response=response, consequence=1) for name, response in responses.items()]
    return dr.Study(name="Dam", components=[dr.Component(name="Flood", hazard=dr.Loads(x=[1], p=[0.1]), modes=modes)])


ABC = chain(("A", 0.5), ("B", 0.2), ("C", 0.1))


def test_a_sequence_grows_from_nothing_and_its_last_event_is_the_breach():
    edit = edits.insert(EventTree(branches=[]), ())
    edit = edits.insert(edit.tree, edit.selected)
    assert edit.tree == chain(("New event", 1), ("New event 2", 1))
    assert edit.selected == (0, 0)


@pytest.mark.parametrize("rows", [(), (0,), (0, 0), (0, 0, 0)])
def test_inserting_an_event_and_taking_it_out_change_no_answer(rows):
    edit = edits.insert(ABC, rows)
    assert breach(edit.tree) == pytest.approx(0.01, rel=1e-12, abs=0)
    assert names(edit.tree).index("New event") == len(rows)
    assert edits.take_out(edit.tree, edit.selected).tree == ABC


def test_a_new_outcome_takes_the_remainder_and_the_next_takes_nothing():
    tree = edits.add_outcome(edits.add_outcome(ABC, (0,)).tree, (1,)).tree
    assert [(b.name, b.p) for b in tree.branches] == [("A", 0.5), ("New outcome", "remainder"), ("New outcome 2", 0)]
    assert [b.name for b in edits.reorder(tree, (2,), -1).tree.branches] == ["A", "New outcome 2", "New outcome"]
    with pytest.raises(InputError, match="one of several outcomes"):
        edits.take_out(tree, (0,))


def test_deleting_the_rest_of_a_sequence_leaves_the_breach_at_its_end():
    assert edits.delete(ABC, (0, 0)).tree == chain(("A", 0.5))
    assert edits.delete(ABC, (0,)).tree.branches == ()


def test_events_change_places_and_the_breach_stays_last():
    edit = edits.resequence(ABC, (0, 0, 0), -1)
    assert edit.tree == chain(("A", 0.5), ("C", 0.1), ("B", 0.2))
    assert edits.resequence(edit.tree, edit.selected, 1).tree == ABC


def test_outcomes_that_sum_past_one_are_refused():
    tree = edits.add_outcome(ABC, (0,)).tree
    with pytest.raises(InputError, match=r"^The branches sum to 1\.1"):
        edits.update(tree, (1,), p=0.6)


def test_an_added_load_is_interpolated_in_the_other_branches():
    spread = Triangular(min=0.2, mode=0.4, max=0.8)
    tree = chain(("A", [0.1, 0.3]), ("B", [0, spread]), ("C", ["unlikely", "likely"]), x=[10, 20])
    edit = edits.set_by_load(tree, (0,), [10, 12.5, 20, 30], [0.1, 0.2, 0.3, 0.4])
    assert edit.tree.get("A/B/p") == (0, Triangular(min=0.05, mode=0.1, max=0.2), spread, spread)
    assert edit.tree.get("A/B/C/p") == ("unlikely", 0.3, "likely", "likely")
    assert "interpolated" in edit.notes[0]
    logged = chain(("A", [0.1, 0.3]), ("B", [1e-4, 1e-2]), x=[1, 100], x_scale="log", y_scale="log")
    assert edits.set_by_load(logged, (0,), [1, 10, 100], [0.1] * 3).tree.get("A/B/p/2") == 1e-3


def test_a_rename_is_followed_by_references_in_every_mode():
    own = chain(("A", 0.5), ("B", Reference(branch="A")))
    site = Site(study_of(One=own, Two=chain(("X", Reference(mode="One", branch="A")))), "Flood/One/response")
    study, _ = site.apply(edits.update(own, (0,), name="Flaw / crack"))
    assert study.get("Flood/One/response/Flaw \\/ crack/B/p").branch == "Flaw / crack"
    assert study.get("Flood/Two/response/X/p") == Reference(mode="One", branch="Flaw / crack")


def test_a_name_that_another_branch_takes_does_not_capture_its_reference():
    tree = chain(("A", 0.5), ("B", 0.2), ("C", Reference(branch="B")))
    renamed, _ = Site(tree).apply(edits.update(tree, (0,), name="B"))
    assert renamed.get("B/B/C/p").branch == "B/B"


def test_a_branch_that_is_referred_to_cannot_be_deleted():
    tree = chain(("A", 0.5), ("B", 0.2), ("C", Reference(branch="B")))
    with pytest.raises(InputError, match='"C" takes its probability from "B"'):
        Site(tree).apply(edits.take_out(tree, (0, 0)))


def test_a_circle_of_references_is_refused():
    tree = chain(("A", 0.5), ("B", Reference(branch="A")))
    with pytest.raises(InputError, match="circle"):
        Site(tree).apply(edits.update(tree, (0,), p=Reference(branch="B")))


def test_a_copy_refers_to_its_own_branches_and_to_the_same_ones_outside_it():
    tree = chain(("A", 0.5), ("B", 0.2), ("C", Reference(branch="B")), ("D", Reference(branch="A")))
    site = Site(edits.add_outcome(tree, (0,)).tree)
    pasted, _ = site.apply(site.paste((1,), site.copy((0, 0))))
    assert [reference.branch for _, reference in references_in(pasted)] == ["A/B", "A", "New outcome/B", "A"]


def test_a_copy_in_another_mode_keeps_its_loads_and_its_references():
    one = chain(("A", 0.5), ("B", [0.1, "neutral"]), ("C", Reference(branch="A")), x=[1, 2])
    study = study_of(One=one, Two=chain(("A", [0.1, 0.2, 0.3]), x=[1, 5, 9]))
    site = Site(study, "Flood/Two/response")
    pasted, notes = site.apply(site.paste((0,), Site(study, "Flood/One/response").copy((0, 0))))
    assert pasted.get("Flood/Two/response/A/B/p") == dr.Table(x=[1, 2], y=[0.1, 0.5], y_scale="linear")
    assert pasted.get("Flood/Two/response/A/B/C/p") == Reference(mode="One", branch="A")
    assert "other loads" in notes[0]


def test_a_pasted_branch_that_does_not_fit_takes_what_is_left():
    site = Site(chain(("A", 0.7), ("B", 0.2)))
    edit = site.paste((), site.copy((0,)))
    assert [(b.name, b.p) for b in edit.tree.branches] == [("A", 0.7), ("A 2", "remainder")]
    assert "took what was left" in edit.notes[0]


def test_alternatives_and_what_if_follow_a_renamed_and_a_moved_branch():
    study = dr.example()
    for make in (lambda t: edits.update(t, (0,), name="Flaw"), lambda t: edits.insert(t, ())):
        site = Site(study, CONDUIT)
        study, notes = site.apply(make(site.tree))
        assert notes == ()
    assert study.what_if[0] == f"{CONDUIT}/New event/Flaw/p"
    changed = study.alternative("Filter the conduit")
    assert changed.get(f"{CONDUIT}/New event/Flaw/Erosion starts/The exit is unfiltered/p").mode == 0.02


def test_an_alternative_keeps_its_load_and_its_reference_and_says_what_it_loses():
    tree = chain(("A", [0.1, 0.3]), ("B", 0.5), ("C", 0.5), x=[10, 20])
    changes = {"Flood/One/response/A/p/2": 0.2, "Flood/One/response/A/B/C/p": Reference(branch="B")}
    study = study_of(One=tree).replace(alternatives=[dr.Alternative(name="Fix", changes=changes)])
    site = Site(study, "Flood/One/response")
    site = Site(site.apply(edits.set_by_load(tree, (0,), [5, 10, 20], [0, 0.1, 0.3]))[0], site.path)
    site = Site(site.apply(edits.update(site.tree, (0, 0), name="Z"))[0], site.path)
    fixed = site.model.alternative("Fix").get("Flood/One/response")
    assert (fixed.get("A/p"), fixed.get("A/Z/C/p")) == ((0, 0.1, 0.2), Reference(branch="Z"))
    study, notes = site.apply(edits.delete(site.tree, (0, 0, 0)))
    assert list(study.alternatives[0].changes) == ["Flood/One/response/A/p/3"]
    assert "lost its change" in notes[0]


def test_every_tree_of_a_study_is_found_with_its_role():
    study = dr.example()
    roles = [Site(study, address).role for _, address in trees_of(study)]
    assert roles == ["response", "consequence"] * 5


def test_templates_are_valid_and_say_that_their_numbers_are_invented():
    assert len(TEMPLATES) == 7
    for name, tree in TEMPLATES.items():
        assert name in templates_for(Site(tree).role)
        assert all(b.notes.startswith(PLACEHOLDER) for _, b in descend(tree) if b.p != "remainder")


STEPS = st.lists(st.tuples(st.integers(0, 8), st.integers(0, 99), st.integers(0, 99)), max_size=12)


def step(site, kind, first, second):
    places = [edits.rows_of(path) for path, _ in descend(site.tree)]
    if not places:
        return edits.insert(site.tree, (), site.role)
    rows, other, tree, role = places[first % len(places)], places[second % len(places)], site.tree, site.role
    return [
        lambda: edits.insert(tree, rows, role),
        lambda: edits.add_outcome(tree, rows, role),
        lambda: edits.delete(tree, rows, role),
        lambda: edits.take_out(tree, rows, role),
        lambda: edits.reorder(tree, rows, 1),
        lambda: edits.resequence(tree, rows, -1),
        lambda: edits.update(tree, rows, name="ABC"[second % 3]),
        lambda: site.paste(other, site.copy(rows)),
        lambda: site.paste(other, site.copy(rows, following=True)),
    ][kind]()


@settings(max_examples=150, deadline=None, derandomize=True)
@given(STEPS)
def test_no_run_of_edits_turns_a_reference_to_another_branch(steps):
    """Each branch carries a mark, and each reference carries its target's."""
    tree = EventTree(branches=[Branch(name="A", p=0.5, notes="a", branches=[
        Branch(name="B", p=0.2, notes="b", branches=[Branch(name="C", p=Reference(branch="B", notes="b"))]),
        Branch(name="C", p=Reference(branch="A", notes="a"), breach=True),
    ])])  # fmt: skip
    for arguments in steps:
        with suppress(InputError):
            site = Site(tree)
            tree, _ = site.apply(step(site, *arguments))
        for _, reference in references_in(tree):
            assert at(tree, References({"": tree}).find(reference, "")[1]).notes == reference.notes


@settings(max_examples=100, deadline=None, derandomize=True)
@given(STEPS)
def test_adding_to_and_deleting_from_an_exposure_tree_keeps_it_whole(steps):
    tree = edits.starter("consequence")
    for kind, *picks in steps:
        site = Site(tree)
        if kind % 3 < 2 or len(tree.branches) > 1:
            tree, _ = site.apply(step(site, kind % 3, *picks))
        for node in [tree, *(branch for _, branch in descend(tree))]:
            given_ = [branch.p for branch in node.branches]
            assert not given_ or "remainder" in given_ or math.fsum(given_) == 1
