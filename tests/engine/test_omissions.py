"""What a result says that it leaves out."""

import pytest
from building import chain, close, dam, normal, system, table

import damrisk_nb as dr
from damrisk_nb.engine.functions.consequences import loss, loss_place
from damrisk_nb.engine.functions.responses import response
from damrisk_nb.engine.functions.scope import Place, Scope
from damrisk_nb.engine.probability.sampling import Draws
from damrisk_nb.model.functions import LoadFunction

SHORT = table([100, 104, 106], [0.5, 0.02, 0.002])


@pytest.mark.parametrize("on_depth", [False, True])
def test_a_mode_beyond_the_hazard_is_bounded_by_its_last_aep(on_depth):
    depth = dr.Transform(name="Depth", function=dr.Linear(intercept=-106.2))
    overtopping = table([0, 0.5], [0, 1], axis="Depth") if on_depth else table([106.2, 106.7], [0, 1])
    with pytest.warns(dr.RiskWarning, match=r'ends at 106, .* "M1" only starts to fail beyond it \(from 106\.2\)'):
        result = dr.analyze(dam(SHORT, [overtopping], 100, transforms=[depth]))
    assert result.omissions[0][1:4] == (close(0.002), close(0.2), False)
    assert not dr.verdict(result).settled


def test_a_mode_beyond_a_hazard_that_goes_far_enough_raises_no_doubt():
    result = dr.analyze(dam(table([100, 106], [0.5, 1e-9]), [table([106.2, 106.7], [0, 1]), 1e-6], 100))
    assert dr.verdict(result).settled


def test_assurance_says_when_the_top_is_beyond_the_hazard():
    runs = dr.simulate(dam(table([100, 106], [0.5, 0.02]), [], top=107), 10, warn=False)
    with pytest.warns(dr.RiskWarning, match="assurance is not settled.* the top, 107, is not reached"):
        assert runs.assurance() == 1


ELSEWHERE = table([50, 80], [1, 9])


@pytest.mark.parametrize(
    ("response", "consequence"),
    [
        (chain([0.01, 0.1], x=[50, 80]), 1),
        (chain(table([50, 80], [0.01, 0.1])), 1),
        (normal(65, 2), 1),
        (table([5000, 6000], [0, 1]), 1),
        (1e-6, dr.Mixture(weights=[0.5, 0.5], functions=[2, ELSEWHERE])),
        (1e-6, dr.EventTree(branches=[dr.Branch(name="Day", p=1, consequence=ELSEWHERE)])),
    ],
)
def test_a_function_that_shares_no_load_with_its_hazard(response, consequence):
    with pytest.warns(dr.RiskWarning) as caught:
        result = dr.analyze(dam(table([1650, 1690], [0.5, 1e-12]), [response], consequence))
    assert any("only has 1650 to 1690" in str(each.message) for each in caught)
    assert not dr.verdict(result).settled


def test_a_regulated_river_has_flat_stretches():
    river = dr.Nonparametric(x=[4000, 6000, 6000, 6500, 14000], y=[0.5, 0.2, 0.02, 0.01, 0.004], record_length=40)
    study = dam(river, [table([5000, 9000], [0, 1])])
    assert dr.evaluate(river, "hazard", [5999.99, 6000.01], estimate="best") == close([0.2, 0.02], 1e-3)
    mean = dr.simulate(study, 4000, warn=False).failure_probability.mean()
    assert dr.analyze(study, warn=False).failure_probability == close(mean, 5e-3)


def test_a_kind_that_has_no_compiler_is_refused():
    class Unknown(LoadFunction):
        roles = ("response", "consequence")

    for compile, place in [(response, Place("", "")), (loss, loss_place("", ""))]:
        with pytest.raises(TypeError, match="no compiler for Unknown"):
            compile(Unknown(), place, Scope(Draws()))


def test_a_subclass_does_not_take_over_its_kind():
    class Wide(dr.Triangular):
        pass

    study = system([dam(SHORT, [Wide(min=0, mode=0.1, max=0.5)])])
    assert type(dr.Study.from_json(study.to_json()).components[0].modes[0].response) is dr.Triangular
    assert "dr.Triangular(" in study.to_python()
    assert dr.analyze(study, warn=False).failure_probability == close(0.2)


def test_a_convention_is_measured_where_the_risk_is_and_not_only_where_the_probability_is():
    rows = [5e-8, dr.Pert(3e-5, 1.2e-4, 4.6e-4), dr.Pert(0.07, 0.275, 1)]
    response = dr.Table(x=[42, 76, 99], y=rows, y_scale="normal")
    lives = dr.Table(x=[53, 67, 90], y=[2, 7, 275])
    mode = dr.Mode(name="Erosion", response=response, consequence=lives)
    levee = dr.Component(name="Levee", hazard=dr.Parametric(distribution=dr.LnNormal(mean=32, sd=6.3)), modes=[mode])
    result = dr.analyze(levee, warn=False)
    gap = dr.simulate(levee, 4000, warn=False).risk.incremental.mean() - result.risk.incremental
    (omission,) = result.omissions
    assert gap > 0.05 * result.risk.incremental
    assert omission.notable
    assert omission.incremental == pytest.approx(gap, rel=0.3)
