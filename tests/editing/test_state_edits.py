"""One event that was entered in several places becomes a state, and the risk becomes the right one."""

import pytest

import damrisk_nb as dr
from damrisk_nb.editing.state_edits import as_one_state
from damrisk_nb.model.lookalikes import lookalikes

DAM = ("components", 0)


def study_of(*modes, load=1e-3, **study):
    modes = [dr.Mode(name=f"Mode {n}", response=r, consequence=c) for n, (r, c) in enumerate(modes, 1)]
    return dr.Study(
        name="Dam", components=[dr.Component(name="Dam", hazard=dr.Loads(x=[1], p=[load]), modes=modes)], **study
    )


def mended(study):
    [found] = lookalikes(study.components[0])
    new, notes = as_one_state(study, DAM, found)
    assert (lookalikes(new.components[0]), notes) == ([], ())
    return new


def afp(study):
    return dr.analyze(study, warn=False).failure_probability


def high_pool(*others):
    fails = dr.Branch(name="Slides", p=0.8, breach=True)
    return dr.EventTree(branches=[dr.Branch(name="High pool", p=0.1, branches=[fails]), *others])


def test_two_mixtures_become_one_pool_in_the_study_and_its_alternative():
    response, loss = (dr.Mixture(weights=[0.9, 0.1], functions=pair) for pair in ([0, 0.8], [1, 100]))
    changes = {"Dam/Mode 1/response/functions/2": 0.4}
    study = mended(study_of((response, loss), alternatives=[{"name": "Anchors", "changes": changes}]))
    assert dr.analyze(study, warn=False).annualized_life_loss == pytest.approx(8e-3, rel=1e-12, abs=0)
    assert study.alternatives[0].changes == changes


def test_first_branches_become_one_pool():
    study = mended(study_of(*[(high_pool(), 1)] * 3))
    assert study.components[0].states[0].outcomes == ("High pool", "Otherwise")
    assert afp(study) == pytest.approx(9.92e-5, rel=1e-12, abs=0)


def test_a_branch_that_only_one_copy_has_keeps_its_probability():
    low = dr.Branch(name="Low pool", p=0.45, breach=True)
    study = mended(study_of((high_pool(), 1), (high_pool(low), 1)))
    assert afp(study) == pytest.approx(1e-3 * (0.1 * (1 - 0.2**2) + 0.45), rel=1e-12, abs=0)


def test_named_scenarios_are_paired_by_name_in_any_order():
    def pool(*pairs):
        parts = [dr.Table(name=name, x=[1], y=[value]) for name, _, value in pairs]
        return dr.Mixture(functions=parts, weights=[weight for _, weight, _ in pairs])

    study = mended(study_of((pool(("Low", 0.9, 0), ("High", 0.1, 0.8)), pool(("High", 0.1, 100), ("Low", 0.9, 1)))))
    assert dr.analyze(study, warn=False).annualized_life_loss == pytest.approx(8e-3, rel=1e-12, abs=0)


@pytest.mark.parametrize("way", ["link", "reference"])
def test_a_loss_of_power_under_three_gates_becomes_one_event(way):
    power = dr.Table(x=[1], y=[0.01], link="Power")
    first = dr.EventTree(branches=[dr.Branch(name="Power", p=0.01, breach=True)])
    events = [power] * 3 if way == "link" else [first, *[dr.Reference(branch="Power")] * 2]
    gates = dr.Parallel(functions=[dr.Series(functions=[0.05, event]) for event in events])
    study = study_of((gates, 1), load=1)
    assert afp(study) == pytest.approx((1 - 0.95 * 0.99) ** 3, rel=1e-9, abs=0)
    assert afp(mended(study)) == pytest.approx(0.01 + 0.99 * 0.05**3, rel=1e-12, abs=0)


def test_linked_parts_with_different_probabilities_are_not_one_event():
    study = study_of((dr.Parallel(functions=[dr.Table(x=[1], y=[p], link="Age") for p in (0.1, 0.2)]), 1))
    with pytest.raises(dr.InputError, match="not one event"):
        as_one_state(study, DAM, lookalikes(study.components[0])[0])
