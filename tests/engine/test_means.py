"""Means that are not linear in their inputs, and means that do not exist."""

import numpy as np
import pytest
from building import chain, close, dam, normal, one_load, over_normal, table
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
def test_siblings_that_are_rescaled_only_in_some_draws_are_named(given):
    pairs = ("A", given), ("B", EVEN), ("Rest", "remainder")
    tree = dr.EventTree(branches=[dr.Branch(name=name, p=p, breach=name == "A") for name, p in pairs])
    with pytest.warns(dr.RiskWarning, match=r'is 0\.5 .* about 0\.41[5-9] .* branches of "Dam/M1/response"'):  # 5/12
        dr.analyze(dam(one_load(), [tree]))


def test_an_upstream_failure_that_a_factor_can_make_certain_is_named():
    routed = dr.Cascade(upstream=dam(one_load(), [EVEN]), no_breach=0, breach=1, factor=2)
    with pytest.warns(dr.RiskWarning, match=r"is 1 .* about 0\.7[45].* the upstream failure"):
        dr.analyze(dam(routed, [table([0, 1], [0, 1])]))


def test_a_loss_that_is_raised_only_in_some_draws_is_named():
    with pytest.warns(dr.RiskWarning, match=r"incremental risk .* is 0 .* about 0\.12[45] .* the non-failure loss"):
        dr.analyze(dam(one_load(), [1.0], EVEN, non_failure=0.5))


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
def test_an_uncertain_transform_is_named_where_it_matters(response, spread):
    assert not dr.analyze(staged(0.2, response)).warnings
    assert not dr.analyze(staged(6, response), estimate="best").warnings
    with pytest.warns(dr.RiskWarning, match='averaged over the uncertain transform "Stage"') as caught:
        assert dr.analyze(staged(6, response)).failure_probability == close(norm.sf(40 / np.hypot(10, spread)), 1e-7)
    quoted = float(str(caught[0].message).split("about ")[1].split()[0])
    assert quoted == close(norm.sf(40 / np.sqrt(136 + spread**2)), 1e-2)


def test_a_transform_is_named_when_only_its_uncertainty_brings_failure():
    routed = dr.Cascade(upstream=dam(one_load(0.1), [0.5]), no_breach=0, breach=dr.Normal(mean=0, sd=1))
    with pytest.warns(dr.RiskWarning, match=r'is 0 with .* about (4\.9|5).*E-3 .* transform "breach"'):
        dr.analyze(dam(routed, [table([0, 4], [0, 1])]))


def test_a_link_between_a_hazard_and_a_response_is_named():
    with pytest.warns(dr.RiskWarning, match=r'is 0\.25 with .* about 0\.333 .* the link "Wet"'):
        dr.analyze(dam(dr.Loads(x=[1], p=[EVEN], link="Wet"), [table([1], [EVEN], link="Wet")]))


def test_a_simulation_says_when_its_mean_is_not_that_of_the_analysis():
    study = dam(one_load(), [table([0, 2], [1e-4, dr.LnNormal(mean=0.01, sd=0.02)], y_scale="log")])
    with pytest.warns(dr.RiskWarning, match=r"realizations is 8\.1\dE-4, against 1E-3 with"):
        assert dr.simulate(study, 1000).failure_probability.mean() == close(1e-3 * 5**-0.125, 2e-3)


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
