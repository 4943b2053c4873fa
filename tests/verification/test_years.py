"""The simulation of years: against closed forms, the report, and the engine."""

import ast
from pathlib import Path

import numpy as np
import pytest
from scipy import integrate, stats
from verification.random_studies import random_study

import damrisk_nb as dr
from damrisk_nb import verification
from damrisk_nb.verification import converged, risk_test

YEARS = 100_000
CHANCE = 4.5  # standard errors, which one comparison in 150,000 passes by chance


def dam(*modes, **options):
    modes = [dr.Mode(name=f"Mode {n}", response=response, consequence=loss) for n, (response, loss) in enumerate(modes)]
    return dr.Component(**{"name": "Dam", "hazard": dr.Loads(x=[10], p=[1]), "modes": modes, **options})


def assert_near(years, **expected):
    for name, row in years.summary().loc[list(expected)].iterrows():
        assert row["mean"] == pytest.approx(expected[name], rel=1e-9, abs=CHANCE * row["standard_error"]), name


@pytest.mark.parametrize("number", [1, 4, 6, 12, 15, 21, 26, 33, 36, 39, 45, 48])
def test_it_finds_the_converged_risks_of_the_report(number):
    assert_near(dr.simulate_years(risk_test(number), YEARS), **converged(number))


@pytest.mark.parametrize("seed", range(24))
def test_the_engine_agrees_on_a_random_study(seed):
    study = random_study(seed)
    result, years = dr.analyze(study, estimate="mean_inputs", warn=False), dr.simulate_years(study, YEARS, seed)
    # A risk so rare that no year met it has no standard error, and is held to a ten-thousandth of the total.
    unseen = {name for name, value in years.risk._asdict().items() if value == 0}
    assert all(getattr(result.risk, name) < 1e-4 * result.risk.total for name in unseen)
    assert {name for name, z in years.standard_errors_from(result).items() if abs(z) > CHANCE} <= unseen
    p = np.array([mode.failure_probability for mode in result.modes])
    assert np.all(np.abs(years.by_mode.failure_probability - p) <= CHANCE * np.sqrt((p + 1 / YEARS) / YEARS))


@pytest.mark.parametrize("rho", [-0.3, 0.5])
def test_a_correlated_system_with_a_few_loads_listed_first(rho):
    hazards = [([10, 50], [0.5, 0.2]), ([20, 60], [0.4, 0.3]), ([30, 41], [0.3, 0.3])]
    dams = [dam(name=f"Dam {x[0]}", hazard=dr.Loads(x=x, p=p), non_failure=dr.Linear()) for x, p in hazards]
    study = dr.Study(name="Three", components=dams, system={"dependence": rho, "consequences": "maximum"})
    assert_near(dr.simulate_years(study, 4 * YEARS), background=dr.analyze(study).risk.background)


@pytest.mark.parametrize("number", [7, 23, 33])
def test_the_f_n_curves_agree_as_in_figures_30_and_31(number):
    result, years = dr.analyze(risk_test(number)), dr.simulate_years(risk_test(number), 4 * YEARS)
    for risk in result.risk._fields:
        exact, counted = result.fn_curve(risk), years.fn_curve(risk)
        exact = exact[(exact.f > 1e-3) & (exact.n > 0.5)]
        # The count is kept by a loss's first three figures, so it brackets the engine's within 1% of the loss.
        low, high = (np.append(counted.f, 0)[np.searchsorted(counted.n, exact.n * by)] for by in (1.01, 0.99))
        slack = CHANCE * np.sqrt(exact.f * np.abs(1 - exact.f) / years.years) + 1e-9
        assert len(exact) > 10 and exact[(exact.f < low - slack) | (exact.f > high + slack)].empty, risk


def test_standard_errors_match_the_scatter_between_seeds():
    runs = [dr.simulate_years(dam((0.3, 10), (0.2, 40)), 2000, seed) for seed in range(60)]
    scatter = np.std([run.risk.incremental for run in runs], ddof=1)
    assert scatter == pytest.approx(runs[0].standard_error["incremental"], rel=0.3, abs=0)


@pytest.mark.parametrize(
    ("combination", "probability", "failure"),
    [
        ({"method": "common_cause"}, 0.37, 0.37 * (0.75 * 10 + 0.25 * 50)),
        ({"method": "common_cause", "dependence": "positive"}, 0.3, 0.3 * 20),
        ({"method": "common_cause", "dependence": "negative"}, 0.4, 0.4 * 20),
        ({"method": "exclusive"}, 0.4, 3 + 5),
        ({"method": "competing"}, 0.37, 0.285 * 10 + 0.085 * 50),
        ({"method": "joint"}, 0.37, 3 + 5),
        ({"method": "joint", "consequences": "maximum"}, 0.37, 0.27 * 10 + 0.1 * 50),
        ({"method": "joint", "consequences": "minimum"}, 0.37, 0.3 * 10 + 0.07 * 50),
        ({"method": "joint", "consequences": "average"}, 0.37, 0.27 * 10 + 0.07 * 50 + 0.03 * 30),
    ],
)
def test_two_modes_under_one_load(combination, probability, failure):
    years = dr.simulate_years(dam((0.3, 10), (0.1, 50), combination=combination), YEARS)
    assert_near(years, failure_probability=probability, failure=failure)


def test_day_pairs_with_day_and_a_loss_is_raised_scenario_by_scenario():
    def day_and_night(*losses):
        return dr.Mixture(functions=losses, weights=[0.4, 0.6])

    years = dr.simulate_years(dam((0.5, day_and_night(2, 100)), non_failure=day_and_night(5, 20)), YEARS)
    assert_near(years, incremental=0.5 * 0.6 * 80, failure=0.5 * (0.4 * 5 + 0.6 * 100), background=14)
    assert years.fn_curve("failure").n.tolist() == [5, 100]
    assert years.fn_curve("failure").f.tolist() == pytest.approx([0.5, 0.3], abs=CHANCE * 0.5 / YEARS**0.5)


@pytest.mark.parametrize(("top", "flooded"), [(7.7, 0.7), (7.700001, 0.3)])  # equation 64 sums from the top itself
def test_a_load_exactly_at_a_step_or_at_the_top_is_met_exactly(top, flooded):
    step = dr.Table(x=[12.3, 12.3], y=[0, 1])
    levee = dam((step, 1), hazard=dr.Loads(x=[7.7, 12.3, 20], p=[0.4, 0.2, 0.1]), top=top)
    assert_near(dr.simulate_years(levee, YEARS), failure_probability=0.3, inundation_probability=flooded)
    assert dr.analyze(levee).inundation_probability == pytest.approx(flooded, rel=1e-12)


@pytest.mark.parametrize("method", ["common_cause", "competing"])
def test_a_breach_before_the_peak_takes_the_loss_at_the_capacity(method):
    peak, capacity = stats.norm(100, 15), stats.norm(110, 10)
    mode = dr.Parametric(distribution=dr.Normal(mean=110, sd=10)), dr.Linear()
    hazard = dr.Parametric(distribution=dr.Normal(mean=100, sd=15))
    study = dam(mode, (0, 5), hazard=hazard, combination={"method": method})
    early, late = (dr.simulate_years(study, 4 * YEARS, breach_at=when) for when in ("capacity", "peak"))
    assert_near(early, failure=integrate.quad(lambda c: c * capacity.pdf(c) * peak.sf(c), 0, 250)[0])
    assert_near(late, failure=integrate.quad(lambda x: x * peak.pdf(x) * capacity.cdf(x), 0, 250)[0])
    assert early.failure_probability == late.failure_probability


def test_the_water_rises_through_the_levels_below_a_single_load():
    capacity = dr.Parametric(distribution=dr.Uniform(min=6, max=14))
    for response, failure in [(capacity, 0.75 * 4 * 9), (0.75, 0.75 * 4 * 12)]:  # a constant has no capacity
        levee = dam((response, dr.Linear(slope=4)), hazard=dr.Loads(x=[12], p=[1]))
        assert_near(dr.simulate_years(levee, YEARS, breach_at="capacity"), failure=failure)


def test_each_measure_has_its_own_losses():
    loss = dr.ByMeasure(measures=["Lives", "Damage"], functions=[3, 800])
    study = dr.Study(
        name="Two", components=[dam((1, loss), non_failure=1)], measures=[{"name": n} for n in loss.measures]
    )
    assert dr.simulate_years(study, 500).risk.incremental == 2
    assert dr.simulate_years(study, 500, measure="Damage").risk.incremental == 800


def test_the_stopping_rule_stops_when_the_interval_is_narrow_enough():
    # With p = 0.1, equation 67 needs 1.96^2 (0.9 / 0.1) / 0.02^2 = 86,436 years, and the rule looks every 10,000.
    assert dr.simulate_years(dam((0.1, 7)), 500_000, tolerance=0.02).years == 90_000
    with pytest.warns(dr.RiskWarning, match="not yet within"):
        assert dr.simulate_years(dam((0.1, 7)), 20_000, tolerance=0.02).years == 20_000


def test_too_few_failures_are_said_aloud():
    with pytest.warns(dr.RiskWarning, match="too few to trust"):
        years = dr.simulate_years(dr.example(), 1000)
    assert "1,000 simulated years" in years._repr_html_()


def test_a_seed_repeats_and_progress_is_reported():
    seen = []
    first = dr.simulate_years(risk_test(1), 60_000, 5, progress=lambda *done: seen.append(done))
    assert seen == [(50_000, 60_000), (60_000, 60_000)]
    assert first.risk == dr.simulate_years(risk_test(1), 6e4, 5).risk != dr.simulate_years(risk_test(1), 6e4, 6).risk


@pytest.mark.parametrize(
    "options",
    [{"years": 0}, {"years": 2.5}, {"seed": -1}, {"breach_at": "crest"}, {"tolerance": 5.0}, {"measure": "Cost"}],
)
def test_bad_options_are_refused(options):
    with pytest.raises(dr.InputError):
        dr.simulate_years(risk_test(1), **options)


def test_a_falling_response_has_no_capacity():
    with pytest.raises(dr.InputError, match=r'"Mode 0" falls'):
        dr.simulate_years(dam((dr.Table(x=[0, 5, 20], y=[0, 0.9, 0.2]), 1)), 1000, breach_at="capacity")


@pytest.mark.parametrize("module", ["years", "outcomes", "structure", "sampling"])
def test_it_takes_nothing_from_the_engine_but_evaluate(module):
    nodes = list(ast.walk(ast.parse(Path(verification.__file__).with_name(f"{module}.py").read_text("utf-8"))))
    assert not [
        node for node in nodes if isinstance(node, ast.Import | ast.ImportFrom) and "engine" in ast.unparse(node)
    ]
    used = {node.attr for node in nodes if isinstance(node, ast.Attribute) and ast.unparse(node.value) == "dr"}
    assert used <= {"evaluate", *dr.model.__all__}
