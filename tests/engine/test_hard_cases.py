"""Closed forms, where integration is hard."""

import numpy as np
import pytest
from building import close, dam, normal, over_normal, system, table
from scipy.stats import norm

import damrisk_nb as dr

LOAD = normal(100, 10)


@pytest.mark.parametrize("afp", [1e-3, 1e-10, 1e-20])
@pytest.mark.parametrize("sd", [30, 5, 1e-3, 1e-8])
def test_a_normal_capacity_of_any_width(afp, sd):
    result = dr.analyze(dam(LOAD, [normal(100 + norm.isf(afp) * np.hypot(10, sd), sd)]))
    assert result.failure_probability == close(afp, 1e-7)
    assert result.error < 1e-6


@pytest.mark.parametrize(
    "step",
    [table([163.7, 163.7], [0, 1]), normal(163.7, 0), dr.Parametric(distribution=dr.Uniform(min=163.7, max=163.7))],
)
def test_a_step_response(step):
    assert dr.analyze(dam(LOAD, [step])).failure_probability == close(norm.sf(6.37))


def test_a_step_behind_a_transform_without_an_inverse():
    stage = dr.Transform(name="Stage", function=dr.Additive(functions=[dr.Linear(slope=2), dr.Linear(intercept=5)]))
    step = table([400, 400], [0, 1], axis="Stage")
    assert dr.analyze(dam(LOAD, [step], transforms=[stage])).failure_probability == close(
        norm.sf((395 / 3 - 100) / 10), 1e-7
    )


def test_a_narrow_window_of_failure():
    window = table([120, 120, 120.001, 120.001], [0, 1, 1, 0])
    assert dr.analyze(dam(LOAD, [window])).failure_probability == close(norm.sf(2) - norm.sf(2.0001), 1e-7)


def test_a_heavy_tailed_hazard():
    flood = dr.Parametric(distribution=dr.LogNormal(mean_log=3, sd_log=0.8))
    capacity = dr.Parametric(distribution=dr.LogNormal(mean_log=8, sd_log=0.3))
    assert dr.analyze(dam(flood, [capacity])).failure_probability == close(norm.sf(5 / np.hypot(0.8, 0.3)), 1e-7)


@pytest.mark.parametrize("rule", ["additive", "average", "maximum", "minimum"])
def test_forty_joint_modes(rule):
    """Alike but for their losses 1 to 40, so each rule has a closed form at each load."""
    losses = np.arange(1.0, 41)

    def given(z):
        p = norm.cdf(100 + 10 * z, 160, 12)
        first = p * (1 - p) ** np.arange(40)
        means = {
            "additive": p * losses.sum(),
            "average": first.sum() * 20.5,
            "maximum": first @ losses[::-1],
            "minimum": first @ losses,
        }
        return means[rule]

    result = dr.analyze(dam(LOAD, [normal(160, 12)] * 40, list(losses), method="joint", rule=rule))
    assert result.risk.failure == close(over_normal(given), 1e-8)


def test_three_hundred_modes_share_equally():
    result = dr.analyze(dam(dr.Loads(x=[1], p=[1]), [0.9] * 300, 7.0, method="joint", rule="average"))
    assert result.risk.failure == close(7)
    assert result.modes[0].failure_probability == close(1 / 300)


def test_thousands_of_steps_behind_a_transform_are_found():
    stage = dr.Transform(name="Stage", function=dr.Additive(functions=[dr.Power(coefficient=0.01, exponent=2), 0]))
    teeth = table(np.repeat(np.linspace(70, 130, 8000), 2), np.tile([0, 1, 1, 0], 4000), axis="Stage")
    loads = 10 * np.sqrt(np.linspace(70, 130, 8000))
    exact = np.diff(norm.cdf(loads, 100, 10))[::2].sum()
    assert dr.analyze(dam(LOAD, [teeth], transforms=[stage])).failure_probability == close(exact, 1e-7)


def test_an_integral_that_did_not_converge_says_so():
    with pytest.warns(dr.RiskWarning, match="did not converge"):
        assert not dr.analyze(dam(LOAD, [dr.Formula(expression="sin(1e5 * load) ** 2")])).converged


@pytest.mark.parametrize(
    ("loss", "mean", "rel"),
    [
        (dr.Linear(intercept=dr.Normal(mean=10, sd=50), slope=0), 10 * norm.cdf(0.2) + 50 * norm.pdf(0.2), 1e-4),
        (dr.Power(coefficient=1, exponent=dr.Uniform(min=1, max=3)), 990 / 2 / np.log(10), 1e-6),
        (dr.Power(coefficient=1, exponent=1, threshold=dr.Uniform(min=5, max=15)), 1.25, 1e-4),
        (dr.Linear(intercept=dr.Uniform(min=1, max=3), slope=dr.LnNormal(mean=2, sd=1)), 22, 1e-12),
    ],
)
def test_a_formula_s_mean_loss_is_not_its_loss_at_the_means(loss, mean, rel):
    assert dr.analyze(dam(dr.Loads(x=[10], p=[1]), [1], loss)).risk.incremental == close(mean, rel)


@pytest.mark.parametrize("branch", ["", "A"])
def test_a_reference_shifts_along_the_axis_of_what_it_names(branch):
    tree = dr.EventTree(x=[0, 20], axis="Stage", branches=[dr.Branch(name="A", p=[0, 1], breach=True)])
    stage = dr.Transform(name="Stage", function=dr.Linear(slope=1e-3))
    responses = [tree, dr.Reference(mode="M1", branch=branch, shift=5)]
    result = dr.analyze(dam(dr.Loads(x=[10_000], p=[1]), responses, transforms=[stage]))
    assert [mode.unadjusted_probability for mode in result.modes] == close([0.5, 0.25])


def test_a_load_found_by_search_lands_on_its_lump():
    hazard = dr.Table(x=[200, 210, 210, 220], y=[0.5, 0.1, 0.01, 1e-3], shift=-100)
    component = dam(hazard, [dr.Table(x=[110, 110], y=[0, 1])])
    assert dr.analyze(component, method="simpson").failure_probability == close(0.1, 1e-6)


def test_many_modes_at_many_different_loads_are_refused():
    responses = [dr.Table(x=np.arange(100, 150, 5) + n / 1000, y=np.linspace(0, 1e-3, 10)) for n in range(400)]
    with pytest.raises(dr.InputError, match="too many for 400 modes"):
        dr.analyze(dam(normal(100, 10), responses))


def test_a_level_that_stays_at_the_top_floods():
    stage = dr.Transform(name="Stage", function=table([0, 120], [0, 12]))
    levee = dam(normal(100, 10), [], transforms=[stage], top=12, top_axis="Stage")
    assert dr.analyze(levee).inundation_probability == close(norm.sf(2))


def test_a_factor_below_one_leaves_the_other_years_at_one_load_in_every_realization():
    hazard = table([dr.Normal(mean=50, sd=3), dr.Normal(mean=90, sd=5)], [0.9, 0.01], factor=0.5)
    study = dam(hazard, [], non_failure=dr.Linear())
    assert dr.simulate(study, 400, warn=False).risk.background.mean() == close(dr.analyze(study).risk.background, 2e-3)


def test_the_load_ranges_of_a_cascade():
    routed = dr.Cascade(upstream=dam(normal(100, 10), [0.1]), no_breach=dr.Linear(), breach=dr.Linear(intercept=20))
    study = system(
        [dam(routed, [table([125, 125], [0, 1])], load_ranges=dr.LoadRanges(edges=[124, 125]))], method="ranges"
    )
    exact = 0.9 * norm.sf(2.5) + 0.1 * norm.sf(0.5)
    assert dr.analyze(study).failure_probability == close(exact, 1e-4)
    assert dr.simulate(study, 2).failure_probability[0] == close(exact, 2e-3)


@pytest.mark.parametrize("depth", [0.1, 0.2, 0.3, 0.6])
def test_a_load_on_a_step_reaches_it_through_a_transform(depth):
    over = [dr.Transform(name="Depth", function=dr.Linear(intercept=-100))]
    for step in (table([depth, depth], [0, 1], axis="Depth"), normal(depth, 0, axis="Depth")):
        for hazard in (dr.Loads(x=[100 + depth], p=[0.01]), table([90, 100 + depth], [0.5, 0.01])):
            assert dr.analyze(dam(hazard, [step], transforms=over), warn=False).failure_probability == close(0.01)


@pytest.mark.parametrize(
    ("function", "loads"),
    [
        (table([0, 200], [200, 0]), [123.85]),
        (dr.Additive(functions=[dr.Linear(slope=-1), 200]), [123.85]),
        (table([0, 100, 200], [0, 100, 0]), [76.15, 123.85]),
    ],
)
def test_a_narrow_response_is_found_on_a_transform_with_no_inverse(function, loads):
    spike = table([76.1, 76.15, 76.2], [0, 1, 0], axis="Freeboard")
    study = dam(LOAD, [spike], transforms=[dr.Transform(name="Freeboard", function=function)])
    assert dr.analyze(study).failure_probability == close(0.05 * norm.pdf(loads, 100, 10).sum(), 2e-5)
