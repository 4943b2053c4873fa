"""A seeded walk through the builders, held against a plain model of what should happen.

The model is a list of studies for undo, and for each step the one study that it may give.
"""

import logging
import random

import pytest
from widgets.study.driving import enter, find, go, visible

import damrisk_nb as dr
from damrisk_nb.charts.trees.branches import key_of
from damrisk_nb.editing.following import misfit
from damrisk_nb.editing.tree_templates import TEMPLATES
from damrisk_nb.model.components import is_placeholder
from damrisk_nb.widgets import StudyBuilder
from damrisk_nb.widgets.base import Table, answer, close_tree, question
from damrisk_nb.widgets.inputs.drawing import Drawing
from damrisk_nb.widgets.tree.results import TreeResults

TREE = "Flood/Piping/response"
BRANCHES = [(0,), (0, 0), (0, 0, 0), (0, 0, 0, 0)]


def start():
    table = dr.Table(x=[50, 75, 100], y=[0, 0.1, 0.5])
    losses = [dr.Table(name=name, x=[50, 100], y=[1, most]) for name, most in (("Day", 10), ("Night", 40))]
    modes = [
        dr.Mode(name="Piping", response=TEMPLATES["Internal erosion"], consequence=5),
        dr.Mode(name="Sliding", response=table, consequence=dr.Mixture(functions=losses, weights=[0.6, 0.4])),
    ]
    gates = dr.State(name="Gates", outcomes=["Jam", "Open"], p=[0.1, "remainder"])
    flood = dr.Component(name="Flood", hazard=dr.Table(x=[50, 100], y=[0.5, 1e-4]), modes=modes, states=[gates])
    changes = {
        "Flood/Sliding/response/y": [0, 0.01, 0.05],
        f"{TREE}/A flaw exists/Erosion starts/p": [0, 0, 0.01, 0.02],
    }
    return dr.Study(name="Dam", components=[flood], alternatives=[{"name": "Fix", "changes": changes}])


def bare(study):
    return study.replace(alternatives=())


def what_the_alternative_gives(study):
    """Its own curve and its own branch, at some loads."""
    piping, sliding = study.alternative("Fix").components[0].modes
    tree = piping.response.replace(branches=[piping.response.branches[0].branches[0].replace(branches=(), breach=True)])
    return [p for function in (sliding.response, tree) for p in dr.evaluate(function, "response", [55, 80, 90, 100])]


class Walk:
    def __init__(self, seed):
        self.random, self.builder = random.Random(seed), StudyBuilder(start())
        self.past = []
        self.builder.observe(self._record, "value")

    def _record(self, change):
        if not self.builder.travelling:
            self.past.append(change.old)

    @property
    def study(self):
        return self.builder.value

    def open_mode(self, row, tab="Response"):
        self.builder.session.open_wide()
        go(self.builder, self.study.components[0].modes[row].name, tab)

    def open_branch(self, choices=BRANCHES):
        if not self.builder._wide.view:
            self.open_mode(0)
            find(self.builder, "Open in the tree builder").click()
        rows = self.random.choice(choices)
        self.builder._wide.view.tree._canvas._on_select(key_of(rows))
        return TREE + "".join(f"/branches/{row + 1}" for row in rows)

    def step_through(self, label):
        """Look at a few other kinds, and come back."""
        before, choice = self.study, find(self.builder, label)
        first = choice.value
        for kind in [*self.random.sample(list(choice.options.values()), 2), first]:
            find(self.builder, label).enter(kind)
        assert self.study == before

    # The steps

    def edit_a_cell(self):
        self.open_mode(1)
        before, row, p = self.study, self.random.randrange(2), round(self.random.random(), 3)
        find(self.builder, "Response", Table).enter(row, 1, str(p))
        assert self.study == before.with_changes({f"Flood/modes/2/response/y/{row + 1}": p})

    def leave_a_bad_cell_and_come_back(self):
        self.open_mode(1)
        before, table = self.study, find(self.builder, "Response", Table)
        table.enter(0, 1, "oops")
        table.enter(1, 1, "0.123456")
        self.random.choice([self.open_branch, lambda: go(self.builder, "Flood")])()
        find(self.builder, "Download").click(lambda _: pytest.fail("It was saved without a question."))
        assert "waiting" in question().text
        answer("Go back")
        self.open_mode(1)
        assert self.study == before
        find(self.builder, "Response", Table).enter(0, 1, "0")
        assert self.study.get("Flood/modes/2/response/y")[:2] == (0, 0.123456)

    def switch_the_kind_of_a_function(self):
        row, tab = self.random.randrange(2), self.random.choice(["Response", "Consequence"])
        self.open_mode(row, tab)
        self.step_through(f"{tab}: kind")

    def switch_the_kind_of_a_branch(self):
        self.open_branch()
        self.step_through("Probability given as")

    def replace_the_loads_of_a_table(self):
        self.open_mode(1)
        loads = sorted(self.random.sample(range(50, 101), self.random.randint(2, 4)))
        rows = "".join(f"{load / 1000}\t{load}\n" for load in loads)
        find(self.builder, "Response", Table).paste(1, 1, f"Probability of failure\tStage\n{rows}")
        assert self.study.get("Flood/modes/2/response") == dr.Table(x=loads, y=[load / 1000 for load in loads])

    def paste_into_a_branch(self):
        address, order = self.open_branch(BRANCHES[1::2]), self.random.sample(range(4), 4)
        loads = sorted(self.random.sample(range(50, 101), self.random.randint(2, 5)))
        rows = [["Pool (ft)", "Low", "Likely", "High"], *([load, 0.011, load / 1000, 0.77] for load in loads)]
        find(self.builder, "By load").paste(0, 1, "\n".join("\t".join(str(row[c]) for c in order) for row in rows))
        assert self.study.get(f"{address}/p") == tuple(dr.Triangular(min=0.011, mode=x / 1000, max=0.77) for x in loads)
        assert not is_placeholder(self.study.get(address))

    def untick_and_retick_the_ranges(self):
        self.open_branch(BRANCHES[1::2])
        before = self.study
        for ticked in (False, True):
            enter(self.builder, "Low / likely / high at each load", ticked)
        assert self.study == before

    def write_a_rationale(self):
        address, words = self.open_branch(), f"Reason {self.random.random()}"
        before = self.study
        enter(self.builder, "Rationale", words)
        notes = f"Invented placeholder. {words}" if is_placeholder(before.get(address)) else words
        assert self.study == before.with_changes({f"{address}/notes": notes})

    def rename_a_mode(self):
        self.open_mode(1)
        before, name = self.study, self.random.choice(["Sliding", "a/b", "hazard", "<i>Uplift</i>"])
        enter(self.builder, "Name of the failure mode", name)
        assert bare(self.study) == bare(before).with_changes({"Flood/modes/2/name": name})

    def undo_and_redo(self):
        if self.past:
            present = self.study
            self.builder.undo()
            assert self.study == self.past[-1]
            self.builder.redo()
            assert self.study == present

    def download_and_reopen(self):
        self.open_mode(0)
        before, files = self.study, []
        find(self.builder, "Download").click(files.append)
        find(self.builder, "New").click()
        find(self.builder, "Open").receive("dam.json", files[0].encode())
        assert self.study == before


STEPS = [
    Walk.edit_a_cell,
    Walk.leave_a_bad_cell_and_come_back,
    Walk.switch_the_kind_of_a_function,
    Walk.switch_the_kind_of_a_branch,
    Walk.replace_the_loads_of_a_table,
    Walk.paste_into_a_branch,
    Walk.untick_and_retick_the_ranges,
    Walk.write_a_rationale,
    Walk.rename_a_mode,
    Walk.undo_and_redo,
    Walk.download_and_reopen,
]


@pytest.mark.parametrize("seed", range(4))
def test_random_edits_keep_every_rule(seed, monkeypatch, caplog):
    for slow, method in [(Drawing, "draw"), (TreeResults, "show")]:
        monkeypatch.setattr(slow, method, lambda *_, **__: None)  # what is only shown has its own tests
    walk = Walk(seed)
    expected = what_the_alternative_gives(walk.study)
    for step in walk.random.sample(STEPS * 2, 2 * len(STEPS)):
        step(walk)
        assert not misfit(walk.study, walk.study.alternatives[0].changes), step.__name__
        assert what_the_alternative_gives(walk.study) == pytest.approx(expected, rel=1e-9, abs=0), step.__name__
        assert not [part.error for part in visible(walk.builder) if getattr(part, "error", "")], step.__name__
    assert not [record for record in caplog.records if record.levelno >= logging.ERROR]
    close_tree(walk.builder)
