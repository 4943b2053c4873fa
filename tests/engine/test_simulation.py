from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from building import chain, close, dam, normal, one_load, system, table, tri
from scipy.stats import norm

import damrisk_nb as dr
from damrisk_nb.engine.analysis import realizations
from damrisk_nb.verification import risk_test

CHAPTER_I_5 = dam(one_load(0.1), [tri(1e-5, 2e-4, 5e-4)], tri(60, 80, 120))


def test_the_monte_carlo_example_of_chapter_i_5():
    runs = dr.simulate(CHAPTER_I_5, 100_000)
    assert runs.confidence()["Annualized life loss"] == close(0.872, 3e-3)
    assert runs.summary().loc["incremental", "mean"] == close(0.1 * 7.1e-4 / 3 * 260 / 3, 1e-3)


def test_a_latin_hypercube_fills_every_stratum_and_monte_carlo_does_not():
    study = dam(one_load(), [dr.Uniform(min=0, max=1)])
    filled = [
        len(set((dr.simulate(study, 500, sampling=how).failure_probability * 500).astype(int)))
        for how in ("latin_hypercube", "monte_carlo")
    ]
    assert filled[0] == 500
    assert filled[1] == close(500 * (1 - np.exp(-1)), 0.1)


def test_the_seed_alone_decides_the_numbers(monkeypatch):
    study = dr.example()
    first = dr.simulate(study, 2600, seed=0).risk.total
    with ThreadPoolExecutor(2) as pool:
        assert np.array_equal(dr.simulate(study, 2600, seed=0, executor=pool).risk.total, first)
    monkeypatch.setattr(realizations, "_CELLS", 3_000)
    assert dr.simulate(study, 2600, seed=0).risk.total == close(first, 1e-9)
    assert not np.array_equal(dr.simulate(study, 2600, seed=1).risk.total, first)


def test_alternatives_share_their_draws():
    study = dr.example()
    base, filtered = (dr.simulate(each, 200) for each in (study, study.alternative("Filter the conduit")))
    assert np.array_equal(base.modes[-1].incremental, filtered.modes[-1].incremental)
    assert (filtered.risk.incremental < base.risk.incremental).all()


def test_one_percentile_drives_every_ordinate():
    drawn = dr.sample(table([0, 1], [tri(0, 0.1, 0.2), tri(0.4, 0.6, 0.8)]), "response", [0, 1], 100).values
    assert drawn[1] == close(0.4 + 2 * drawn[0])
    by_load = dr.sample(chain([tri(0, 0.1, 0.2), tri(0.4, 0.6, 0.8)], x=[0, 1]), "response", [0, 1], 100).values
    assert by_load[1] == close(0.4 + 2 * by_load[0])


@pytest.mark.parametrize(
    ("number", "rel"), [(3, 1e-4), (6, 1e-4), (12, 1e-4), (17, 1e-4), (25, 1e-3), (29, 1e-2), (33, 1e-3), (47, 1e-2)]
)
def test_without_uncertainty_each_realization_is_the_mean(number, rel):
    runs, result = dr.simulate(risk_test(number), 3), dr.analyze(risk_test(number))
    assert np.array([runs.failure_probability, *runs.risk])[:, -1] == close(
        [result.failure_probability, *result.risk], rel
    )


@pytest.mark.parametrize(
    "combination", [{"method": "competing"}, {"freeze": True}, {"method": "joint", "dependence": 0.5}]
)
def test_each_realization_is_the_analysis_of_its_inputs(combination):
    def study(shift, p):
        stage = dr.Transform(name="Stage", function=dr.Linear(intercept=shift))
        responses = [table([110, 130], [0, 1], axis="Stage"), table([100, 150], [0, p])]
        return dam(normal(100, 10), responses, [10, 50], transforms=[stage], combination=dr.Combination(**combination))

    runs = dr.simulate(study(dr.Normal(mean=0, sd=3), tri(0.2, 0.5, 1)), 6)
    assert runs.risk.failure == close([dr.analyze(study(*row)).risk.failure for row in runs.inputs.to_numpy()], 1e-3)


def test_assurance():
    levee = dam(table([0, 10], [0.5, dr.LnNormal(mean=0.008, sd=0.004)]), [], top=10)
    sigma = np.sqrt(np.log(1.25))
    assert dr.simulate(levee, 2000).assurance() == close(norm.cdf(np.log(0.01 / 0.008) / sigma + sigma / 2), 1e-3)


def test_bounds_and_bands():
    runs = dr.simulate(dam(one_load(1e-3), [dr.Uniform(min=0, max=1)], 20), 200)
    total = runs.bounds().iloc[-1]
    assert (total["f_high"], total["n_low"], total["incremental_high"]) == close((9.5e-4, 20, 0.019), 1e-2)
    band = runs.fn_band()
    assert band.iloc[0][["mean", "median", "high"]].tolist() == close([5e-4, 5e-4, 9.5e-4], 1e-2)
    assert band.iloc[-1]["high"] == 0
    assert runs.confidence("ferc")["any"] == close(0.95)


def test_progress_can_cancel():
    seen = []

    def progress(done, total):
        seen.append((done, total))
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        dr.simulate(CHAPTER_I_5, 5000, progress=progress)
    assert len(seen) == 1
    assert seen[0][0] < seen[0][1] == 5000


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"realizations": 0}, "from 1 to 1,000,000"),
        ({"realizations": 10**7}, "from 1 to"),
        ({"seed": -1}, "0 or more"),
        ({"sampling": "latin"}, "not known"),
    ],
)
def test_bad_arguments(arguments, message):
    with pytest.raises(dr.InputError, match=message):
        dr.simulate(system([CHAPTER_I_5]), **arguments)


def drawn(runs):
    (column,) = runs.inputs.to_numpy().T
    return column


@pytest.mark.parametrize(
    ("response", "spread", "rel"),
    [(table([135, 135], [0, 1], axis="Stage"), 0, 1e-3), (normal(135, 0.3, axis="Stage"), 0.3, 1e-3)],
)
def test_a_step_that_moves_with_a_transform_is_right_in_every_realization(response, spread, rel):
    stage = dr.Transform(name="Stage", function=dr.Linear(intercept=dr.Normal(mean=0, sd=4)))
    runs = dr.simulate(dam(normal(100, 10), [response], transforms=[stage]), 1000)
    assert runs.failure_probability == close(norm.sf(35 - drawn(runs), scale=np.hypot(10, spread)), rel)


def test_a_falling_response_cannot_compete_in_a_simulation():
    with pytest.raises(dr.InputError, match="falls from"):
        dr.simulate(dam(normal(100, 10), [table([100, 120], [0.5, 0.1]), 0.1], method="competing"), 10)


def test_a_simulation_says_why_a_tree_never_fails():
    tree = dr.EventTree(branches=[dr.Branch(name="A", p=0.1)])
    with pytest.warns(dr.RiskWarning, match="never fails"):
        dr.simulate(dam(one_load(), [tree]), 10)


def halves(*parts):
    return dr.Mixture(weights=[0.5, 0.5], functions=parts)


@pytest.mark.parametrize(
    ("loss", "non_failure"),
    [
        (dr.Additive(functions=[halves(9, 99), 1]), halves(9, 99)),
        (dr.Additive(functions=[1, halves(9, 99)]), halves(9, 99)),
        (dr.ByMeasure(measures=["Lives"], functions=[halves(10, 100)]), halves(9, 99)),
        (halves(halves(2, 3), 100), dr.Mixture(weights=[0.25, 0.25, 0.5], functions=[1, 2, 99])),
    ],
)
def test_mixtures_pair_off_however_they_are_nested(loss, non_failure):
    component = dam(one_load(), [1], loss, non_failure=non_failure)
    assert dr.analyze(component).risk.incremental == close(1)
    assert dr.simulate(component, 100).risk.incremental == close(np.ones(100))
    difference = dr.Additive(functions=[loss, non_failure])  # a sample takes one year's scenario, the same in both
    assert not (abs(dr.sample(difference, "consequence", [0], 100).values - 100) < 50).any()


def day_and_night(day, night):
    branches = [dr.Branch(name="Day", p=0.5, consequence=day), dr.Branch(name="Night", p=0.5, consequence=night)]
    return dr.EventTree(branches=branches)


@pytest.mark.parametrize("failing", [halves, day_and_night])
@pytest.mark.parametrize("holding", [halves, day_and_night])
def test_day_and_night_are_chance_and_not_uncertainty(failing, holding):
    p = dr.Uniform(min=0, max=1)
    runs = dr.simulate(dam(one_load(1e-4), [p], failing(12, 130), non_failure=holding(2, 30)), 20)
    assert runs.risk.incremental == close(1e-4 * drawn(runs) * 55)
    assert not runs.warnings
    band = runs.fn_band()
    assert band["median"].to_numpy() == close(1e-4 * np.median(drawn(runs)) * np.mean([band.n <= 10, band.n <= 100], 0))
