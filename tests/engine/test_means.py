"""Means that are not linear in their inputs, and means that do not exist."""

import numpy as np
import pytest
from building import chain, close, dam, normal, one_load, over_normal, system, table
from scipy.stats import norm

import damrisk_nb as dr

pytestmark = pytest.mark.filterwarnings("error::damrisk_nb.RiskWarning")

EVEN = dr.Uniform(min=0, max=1)


def capped_mean(factor):
    """The mean of min(factor U, 1)."""
    return factor / 2 if factor <= 1 else 1 - 1 / (2 * factor)


@pytest.mark.parametrize("factor", [0.5, 1.2, 2, 10])
@pytest.mark.parametrize(
    "build",
    [
        lambda factor: dam(one_load(), [table([0, 2], [EVEN, EVEN], factor=factor)]),
        lambda factor: dam(normal(0, 1), [chain(EVEN, factor=factor)]),
        lambda factor: dam(one_load(), [chain(dr.Series(functions=[EVEN], factor=factor))]),
        lambda factor: dam(dr.Loads(x=[1], p=[EVEN], factor=factor), [1.0]),
        lambda factor: dam(table([0, 1, 2], [1, EVEN, 0], factor=factor), [table([1, 1], [0, 1])]),
    ],
)
def test_a_factor_stops_each_draw_at_one(build, factor):
    assert dr.analyze(build(factor), warn=False).failure_probability == close(capped_mean(factor), 3e-4)
    assert dr.simulate(build(factor), 400, warn=False).failure_probability.mean() == close(capped_mean(factor), 1e-3)


def test_a_factor_on_a_rising_response():
    result = dr.analyze(dam(normal(0, 1), [table([0, 2], [0, EVEN], factor=6)]))
    assert result.failure_probability == close(over_normal(lambda z: capped_mean(np.clip(3 * z, 0, 6)), [1 / 3]), 1e-4)


def test_a_factor_on_a_product_carries_its_error():
    result = dr.analyze(dam(one_load(), [chain(EVEN, EVEN, factor=4)]))
    assert result.failure_probability == close(1 - (3 + 2 * np.log(4)) / 16, 1e-3)
    assert 0 < result.error < 2e-3


def test_a_factor_keeps_the_shares_of_ends_with_their_own_losses():
    ends = [
        dr.Branch(name="Fast", p=dr.Uniform(min=0, max=0.75), breach=True, consequence=100),
        dr.Branch(name="Slow", p=0.25, breach=True),
    ]
    result = dr.analyze(dam(one_load(), [dr.EventTree(branches=ends, factor=4)], 0))
    assert result.risk.failure == close(100 * (1 - np.log(4) / 3), 1e-6)


@pytest.mark.parametrize("given", [EVEN, table([0, 2], [EVEN, EVEN])])
def test_siblings_that_are_rescaled_only_in_some_draws_are_averaged(given):
    pairs = ("A", given), ("B", EVEN), ("Rest", "remainder")
    tree = dr.EventTree(branches=[dr.Branch(name=name, p=p, breach=name == "A") for name, p in pairs])
    result = dr.analyze(dam(one_load(), [tree]))
    assert result.failure_probability == close(5 / 12, 2e-3)
    assert result.failure_probability == close(5 / 12, 3 * result.error)


def test_an_upstream_failure_that_a_factor_can_make_certain_is_averaged():
    routed = dr.Cascade(upstream=dam(one_load(), [EVEN]), no_breach=0, breach=1, factor=2)
    assert dr.analyze(dam(routed, [table([0, 1], [0, 1])])).failure_probability == close(0.75, 1e-6)


def test_a_loss_that_is_raised_only_in_some_draws_is_averaged():
    study = dam(one_load(), [1.0], EVEN, non_failure=0.5)
    assert dr.analyze(study).risk.incremental == close(0.125, 1e-4)
    assert dr.analyze(study, estimate="mean_inputs").risk.incremental == 0


def test_a_link_that_is_already_averaged_raises_no_warning():
    squared = chain({"p": EVEN, "link": "Same"}, {"p": EVEN, "link": "Same"})
    result = dr.analyze(dam(one_load(), [squared], table([1], [dr.Uniform(min=1, max=1.01)], link="Same")))
    assert result.failure_probability == close(1 / 3)


def test_a_simulation_carries_the_warnings_about_the_study():
    with pytest.warns(dr.RiskWarning, match="75% of the risk .* beyond the end"):
        dr.simulate(dam(table([90, 100], [0.5, 0.3]), [table([90, 100], [0, 0.7])]), 2)
    rough = dam(normal(100, 10), [normal(130, 1)], load_ranges=dr.LoadRanges(edges=[100, 150]))
    with pytest.warns(dr.RiskWarning, match="load ranges are 100% away"):
        dr.simulate(dr.Study(name="Rough", components=[rough], method="ranges"), 2)


def test_an_upstream_dam_passes_on_its_warnings_and_its_error():
    def below(upstream):
        return dr.analyze(dam(dr.Cascade(upstream=upstream, no_breach=0, breach=1), [table([0, 1], [0, 1])]))

    with pytest.warns(dr.RiskWarning, match='exclusive modes of "Upper" summed past 1'):
        below(dam(one_load(), [0.7, 0.7], name="Upper", method="exclusive"))
    sampled = dam(one_load(), [chain(EVEN, EVEN, factor=4)])
    assert below(sampled).error == dr.analyze(sampled).error > 0


def staged(sd, response):
    stage = dr.Transform(name="Stage", function=dr.Linear(intercept=dr.Normal(mean=0, sd=sd)))
    return dam(normal(100, 10), [response], transforms=[stage])


@pytest.mark.parametrize(
    ("response", "spread"), [(normal(140, 5, axis="Stage"), 5), (table([140, 140], [0, 1], axis="Stage"), 0)]
)
@pytest.mark.parametrize("sd", [0.2, 6])
def test_an_uncertain_transform_is_averaged(response, spread, sd):
    study = staged(sd, response)
    assert dr.analyze(study).failure_probability == close(norm.sf(40 / np.sqrt(100 + sd**2 + spread**2)), 1e-6)
    at_means = dr.analyze(study, estimate="mean_inputs")
    assert at_means.failure_probability == close(norm.sf(40 / np.hypot(10, spread)), 1e-7)


@pytest.mark.parametrize("beta", [2, 4.5])
def test_a_rare_failure_that_only_two_uncertain_terms_bring(beta):
    terms = {"intercept": dr.Normal(mean=1 + beta * 0.5, sd=0.3), "slope": dr.Normal(mean=0, sd=0.4)}
    safety = [dr.Transform(name="Safety", function=dr.Linear(**terms))]
    result = dr.analyze(dam(one_load(), [table([1, 1], [1, 0], axis="Safety")], transforms=safety))
    assert result.failure_probability == close(norm.sf(beta), min(3 * result.error, 1e-2))


def test_a_route_whose_uncertainty_alone_brings_failure():
    routed = dr.Cascade(upstream=dam(one_load(0.1), [0.5]), no_breach=0, breach=dr.Normal(mean=0, sd=1))
    exact = 0.05 * over_normal(lambda z: np.clip(z / 4, 0, 1))
    assert dr.analyze(dam(routed, [table([0, 4], [0, 1])])).failure_probability == close(exact, 1e-6)


def test_a_link_between_a_hazard_and_a_response_is_averaged():
    result = dr.analyze(dam(dr.Loads(x=[1], p=[EVEN], link="Wet"), [table([1], [EVEN], link="Wet")]))
    assert result.failure_probability == close(1 / 3)


def test_a_link_within_an_exposure_tree_is_averaged():
    def node(name, **more):
        return [
            dr.Branch(name=name, p=EVEN, link="Warning", **more),
            dr.Branch(name="No", p="remainder", consequence=0),
        ]

    study = dam(one_load(), [1.0], dr.EventTree(branches=node("Late", branches=node("Stay", consequence=90))))
    assert dr.analyze(study).risk.incremental == close(30)
    assert dr.analyze(study, estimate="mean_inputs").risk.incremental == close(22.5)


def test_a_length_effect_on_a_long_skewed_chain_keeps_its_mean():
    node = dr.Percentiles(percentiles=[0, 50, 90, 100], values=[0, 0.01, 0.1, 0.6])
    mean = 0.5 * 0.005 + 0.4 * 0.055 + 0.1 * 0.35
    result = dr.analyze(dam(one_load(), [dr.Series(functions=[chain(*[node] * 8)], count=10)]))
    assert result.failure_probability == close(10 * mean**8, 1e-4)


def test_freezing_is_averaged_over_the_draws_that_start_it():
    """The first mode is certain at the lower load in half the draws, and the second's rise is then never seen."""
    responses = [table([1, 2], [EVEN, EVEN], factor=2), table([1, 2], [0, 1])]
    study = dam(dr.Loads(x=[1, 2], p=[0, 0.1]), responses, [0, 1], combination=dr.Combination(freeze=True))
    assert dr.analyze(study).risk.incremental == close(0.1 * np.log(2) / 2, 1e-5)


def test_a_link_between_the_transforms_of_two_components_is_averaged_over_both():
    level = [dr.Transform(name="Level", function=dr.Linear(intercept=dr.Normal(mean=-1, sd=1), link="Datum"))]
    step = table([2, 2], [0, 0.5], axis="Level")
    study = system([dam(one_load(), [step], name=name, transforms=level) for name in "AB"])
    assert dr.analyze(study).failure_probability == close(0.75 * norm.sf(2), 1e-4)


def test_interpolating_between_the_means_of_rows_is_named():
    study = dam(one_load(), [table([0, 2], [1e-4, dr.LnNormal(mean=0.01, sd=0.02)], y_scale="log")])
    with pytest.warns(dr.RiskWarning, match=r"is 1E-3, but .* about 8\.18E-4, because .* rows' means"):
        dr.analyze(study)
    with pytest.warns(dr.RiskWarning, match=r"realizations is 8\.1\dE-4, against 1E-3 with"):
        assert dr.simulate(study, 1000).failure_probability.mean() == close(1e-3 * 5**-0.125, 2e-3)


def test_combining_overlapping_modes_at_their_means_is_named():
    linked = table([1], [EVEN], link="Soil")
    with pytest.warns(dr.RiskWarning, match=r"is 0\.75, but .* about 0\.66\d, because overlapping modes"):
        dr.analyze(dam(one_load(), [linked, linked]))
    study = system([dam(one_load(), [1.0], dr.Uniform(min=0, max=10), name) for name in "AB"], rule="maximum")
    with pytest.warns(dr.RiskWarning, match=r"incremental risk is 5, but .* about 6\.\d+, because components"):
        dr.analyze(study)


def pareto(shape):
    return dr.Parametric(distribution=dr.GeneralizedPareto(location=10, scale=2, shape=shape))


@pytest.mark.parametrize(
    "study",
    [
        dam(pareto(-1), [0.1], dr.Linear()),
        dam(pareto(-2.2), [0.1], dr.Power(coefficient=1, exponent=0.5)),
        dam(pareto(-0.4), [], non_failure=dr.Power(coefficient=1, exponent=3)),
        dam(
            pareto(-1.5), [0.1], dr.Linear(axis="Stage"), transforms=[dr.Transform(name="Stage", function=dr.Linear())]
        ),
        dam(dr.Loads(x=[100], p=[0.1]), [0.1], dr.Power(coefficient=1, exponent=dr.Gamma(scale=0.25, shape=4))),
    ],
)
@pytest.mark.parametrize("work", [dr.analyze, dr.simulate, lambda study: dr.analyze(study, method="ranges")])
def test_a_loss_with_no_mean_is_refused(study, work):
    with pytest.raises(dr.InputError, match=r'The loss "Dam/(M1/consequence|non_failure)" has no mean'):
        work(study)


@pytest.mark.parametrize(("shape", "sd"), [(-0.3, 2 / 0.7 / 0.4**0.5), (-0.45, 2 / 0.55 / 0.1**0.5), (-0.8, np.inf)])
def test_a_heavy_tail_with_a_mean_may_have_no_standard_deviation(shape, sd):
    result = dr.analyze(dam(pareto(shape), [1.0], dr.Linear()))
    assert result.risk.failure == close(10 + 2 / (1 + shape), 1e-6)
    assert result.statistics().loc["failure", "sd"] == close(sd, 2e-3)


def test_a_limit_gives_a_heavy_tail_its_mean():
    assert dr.analyze(dam(pareto(-1), [1.0], dr.Linear(max=100))).risk.failure == close(10 + 2 * np.log(46), 1e-7)


def test_an_uncertain_exponent_is_averaged_far_into_its_tail():
    loss = dr.Power(coefficient=dr.LnNormal(mean=1, sd=3), exponent=dr.Normal(mean=1.5, sd=0.6))
    result = dr.analyze(dam(dr.Loads(x=[100], p=[1]), [1.0], loss))
    assert result.risk.failure == close(1000 * np.exp((0.6 * np.log(100)) ** 2 / 2), 2e-2)


def test_a_mean_on_two_axes_keeps_a_kink_that_runs_across_both():
    """The lesser of two parts is one on the load, except in a sliver where the other, on a transform, takes over."""

    def dam(p):
        tree = dr.EventTree.chain({"Starts": [0, 0.004, 0.03], "Not stopped": p, "Fast": 0.04}, x=[50, 83, 95])
        table = dr.Table(x=[49, 66, 106], y=[3e-8, 1e-3, 0.4], y_scale="normal", axis="Stage")
        response = dr.Parallel(functions=[tree, table], correlation=1)
        return dr.Component(
            name="Dam",
            hazard=dr.Table(x=[23, 36, 62, 80, 114], y=[0.5, 0.015, 1e-4, 5e-6, 7e-8], y_scale="normal"),
            transforms=[dr.Transform(name="Stage", function=dr.Linear(intercept=1.4, slope=1.06))],
            modes=[dr.Mode(name="Erosion", response=response, consequence=10)],
        )

    points, weights = np.polynomial.legendre.leggauss(12)
    fixed = [dr.analyze(dam(0.07 + 0.05 * each), warn=False).failure_probability for each in points]
    result = dr.analyze(dam(dr.Uniform(min=0.02, max=0.12)), warn=False)
    assert result.failure_probability == pytest.approx(weights @ fixed / 2, rel=1e-3)
