import itertools
import math
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.stats import norm, pearsonr, spearmanr, triang

import damrisk_nb as dr
from damrisk_nb.engine.analysis.mean_risk import reanalyze
from damrisk_nb.model.errors import InputError

TABLE_40 = {
    "Initiation": (0.5, 0.8, 1.0),
    "Continuation": (0.6, 0.7, 0.9),
    "Progression": (0.2, 0.3, 0.7),
    "Unsuccessful intervention": (0.8, 0.9, 1.0),
    "Breach": (0.4, 0.5, 0.8),
}
FLAW = "Dam/Piping/response/Flaw/p"
LOSS = "Dam/Piping/consequence"


def close(x, rel=1e-7):
    return pytest.approx(x, rel=rel, abs=0)


def three(low, likely, high):
    return dr.Triangular(min=low, mode=likely, max=high)


def chain(nodes, **fields):
    branches = []
    for name, p in reversed(nodes.items()):
        branches = [dr.Branch(name=name, p=p, branches=branches, breach=not branches)]
    return dr.EventTree(branches=branches, **fields)


def study_of(response, consequence=50, hazard=None, **fields):
    mode = dr.Mode(name="Piping", response=response, consequence=consequence)
    component = dr.Component(name="Dam", hazard=hazard or dr.Loads(x=[10], p=[0.01]), modes=[mode])
    return dr.Study(name="Invented", components=[component], **fields)


@pytest.fixture
def simple():
    """AFP = 0.01 x 0.04 x 0.2 = 8E-5, and ALL = 4E-3."""
    return dr.Sensitivity(study_of(chain({"Flaw": three(0.01, 0.02, 0.09), "Breach": 0.2})))


@pytest.fixture(scope="module")
def example():
    return dr.Sensitivity(dr.example())


def test_an_uncertain_input_swings_between_its_percentiles(simple):
    low, high = triang(1 / 8, 0.01, 0.08).ppf([0.05, 0.95])
    row = simple.swings().set_index("address").loc[FLAW]
    assert row[["base", "low", "high"]].tolist() == close([0.04, low, high])
    assert row[["at_base", "at_low", "at_high", "swing"]].tolist() == close(
        [4e-3, low / 10, high / 10, (high - low) / 10]
    )
    assert (row["label"], row["place"], row["stated"]) == ("Flaw", "Dam, Piping", True)
    assert simple.swings()["swing"].is_monotonic_decreasing


def test_a_fixed_input_gets_an_assumed_range(simple):
    breach, loss = simple.input("Dam/Piping/response/Flaw/Breach/p"), simple.input(LOSS)
    assert (breach.low, breach.high, loss.low, loss.high) == close((1 / 9, 1 / 3, 25, 100))
    assert not breach.stated and not loss.stated


def test_every_factor_of_a_product_has_an_elasticity_of_one(simple):
    table = simple.derivatives().set_index("address")
    assert table["elasticity"].tolist() == close([1] * 5)
    assert table.loc[[FLAW, LOSS], "derivative"].tolist() == close([0.1, 8e-5])


def test_a_shift_has_the_slope_and_tipping_point_of_the_closed_form():
    hazard = dr.Parametric(distribution=dr.Normal(mean=100, sd=4))
    response = dr.Parametric(distribution=dr.Normal(mean=120, sd=3))
    found = dr.Sensitivity(study_of(response, 1, hazard), output="failure_probability")
    shifts = ["Dam/hazard/shift", "Dam/Piping/response/shift"]
    slopes = found.derivatives(shifts).set_index("address")["derivative"]
    assert slopes[shifts].tolist() == close([norm.pdf(4) / 5, -norm.pdf(4) / 5], rel=1e-4)
    needed = 20 - 5 * norm.isf(1e-4)
    assert [found.tipping_point(address) for address in shifts] == close([needed, -needed], rel=1e-5)


def test_tipping_points_follow_whichever_limit_governs(simple):
    assert simple.exceeds
    assert simple.tipping_point(FLAW) == close(0.01)
    assert simple.tipping_point(LOSS) == close(12.5)
    few_lives = dr.Sensitivity(simple.apply({LOSS: 2}))
    assert not few_lives.exceeds
    assert few_lives.tipping_point(FLAW) == close(0.05)  # AFP reaches 1E-4 first
    table = few_lives.tipping_points().set_index("address")
    assert table.loc[FLAW, "plausible"] and not table.loc[LOSS, "plausible"]


def test_no_life_loss_can_mend_a_failure_probability_above_its_limit(simple):
    likely = dr.Sensitivity(simple.apply({FLAW: 0.5}))
    assert likely.tipping_point(LOSS) is None
    assert math.isnan(likely.tipping_points([LOSS])["tipping_point"][0])


def test_a_tipping_point_is_found_from_a_base_of_zero_and_at_dam_scale():
    found = dr.Sensitivity(study_of(chain({"Flaw": 0.0}), 1e6), guideline=1e-9)
    assert found.tipping_point(FLAW) == close(1e-13)


def test_a_narrow_window_between_two_limits_is_found():
    # AFP = 2E-4 w + 2E-5 (1 - w) meets 1E-4 below w = 4/9; ALL = 2E-4 w + 1.56E-3 (1 - w) meets 1E-3 above 7/17.
    parts = [
        dr.EventTree(branches=[dr.Branch(name="Breach", p=p, breach=True, consequence=n)])
        for p, n in [(0.02, 1), (0.002, 78)]
    ]
    found = dr.Sensitivity(study_of(dr.Mixture(weights=[0.95, 0.05], functions=parts)))
    assert found.tipping_point("Dam/Piping/response/weights/1") == close(4 / 9)


def test_a_guideline_of_lines_has_a_tipping_point(simple):
    assert dr.Sensitivity(simple.model, guideline="ancold_new").tipping_point(FLAW) == close(0.001)


def test_weights_stay_summing_to_one():
    found = dr.Sensitivity(study_of(0.1, dr.Average(weights=[0.5, 0.3, 0.2], functions=[10, 20, 40])))
    first, second, third = (f"{LOSS}/weights/{row}" for row in (1, 2, 3))
    assert found.apply({first: 0.75}).get(f"{LOSS}/weights") == close((0.75, 0.15, 0.1))
    assert found.apply({first: 0.1, second: 0.2}).get(f"{LOSS}/weights") == close((0.1, 0.2, 0.7))
    with pytest.raises(InputError, match=r"sum to 1\.3"):
        found.apply({first: 0.6, second: 0.7})
    with pytest.raises(InputError, match=r"sum to 0\.6"):
        found.apply({first: 0.1, second: 0.2, third: 0.3})


def test_the_remainder_gives_way_before_the_other_branches():
    branches = [
        dr.Branch(name="A", p=0.1, breach=True),
        dr.Branch(name="B", p=[0.2, 0.6], breach=True),
        dr.Branch(name="C", p="remainder"),
    ]
    found = dr.Sensitivity(dr.EventTree(x=[1, 2], branches=branches), load=1)
    assert found.changes({"A/p": 0.3}) == {"A/p": 0.3}
    assert found.changes({"A/p": 0.5}) == {"A/p": 0.5, "B/p": close([0.2, 0.5])}
    assert found.changes({"B/p": 2}) == {"B/p": close([0.4, 1]), "A/p": [close(0.1), 0]}
    assert found.evaluate({"B/p": 2}) == close(0.5)


probabilities = st.floats(0, 1).map(lambda p: round(p, 6))


@given(st.lists(st.tuples(probabilities, probabilities), min_size=1, max_size=4), st.booleans(), probabilities)
def test_any_branch_takes_any_probability(pairs, remainder, value):
    total = max(sum(mode for mode, _ in pairs), 1)
    branches = [
        dr.Branch(name=f"B{row}", p=three(0, mode / total, max(mode / total, top)), breach=row == 0)
        for row, (mode, top) in enumerate(pairs)
    ]
    tree = dr.EventTree(branches=branches + [dr.Branch(name="Rest", p="remainder")] * remainder)
    changed = tree.with_changes(dr.Sensitivity(tree).changes({"B0/p": value}))
    assert dr.evaluate(changed, "response", 0, estimate="best") == close(value, rel=1e-8)


def test_setting_any_input_of_the_example_to_its_base_changes_nothing(example):
    assert {found.kind for found in example.inputs} == {
        "probability",
        "factor",
        "shift",
        "loss",
        "weight",
        "correlation",
    }
    assert len({found.name for found in example.inputs}) == len(example.inputs)
    for found in example.inputs:
        assert example.evaluate({found.address: found.base}) == close(example.base), found.name
        assert found.span[0] <= found.low <= found.base <= found.high <= found.span[1], found.name


def test_branches_of_one_name_are_told_apart():
    slides = dr.Branch(name="Slides", p=0.1, branches=[dr.Branch(name="Breach", p=three(0, 0.5, 1), breach=True)])
    tree = dr.EventTree(branches=[dr.Branch(name=name, p=0.5, branches=[slides]) for name in ("Wet", "Dry")])
    labels = {"Breach (after Wet)", "Breach (after Dry)"}
    assert labels < {found.label for found in dr.Sensitivity(tree).inputs}
    assert labels == set(dr.importance(dr.sample(tree, "response", [0], 50))["label"])


def test_the_verdict_turns_at_the_examples_tipping_points(example):
    table = example.tipping_points([found.address for found in example.ranked()[:12]]).dropna()
    assert len(table) >= 5
    for address, point in zip(table["address"], table["tipping_point"], strict=True):
        results = [dr.analyze(example.apply({address: point * k}), warn=False) for k in (0.9999, 1.0001)]
        assert {dr.verdict(result).exceeds for result in results} == {True, False}


@settings(max_examples=15)
@given(st.floats(0.1, 0.9))
def test_correlation_moves_the_union_as_the_bivariate_normal_does(rho):
    modes = [dr.Mode(name=name, response=0.5, consequence=1) for name in "AB"]
    found = dr.Sensitivity(
        dr.Component(name="Dam", hazard=dr.Loads(x=[1], p=[1]), modes=modes), output="failure_probability"
    )
    assert found.evaluate({"combination/dependence": rho}) == close(0.75 - math.asin(rho) / (2 * math.pi), rel=1e-6)


def test_best_estimates_start_from_the_most_likely_values(simple):
    best = dr.Sensitivity(simple.model, estimate="best")
    assert (best.input(FLAW).base, best.base) == close((0.02, 2e-3))


def test_any_number_can_be_an_input(example):
    address = "Flood/transforms/Overtopping depth/function/intercept"
    assert example.input(address).base == -1690
    raised = dr.analyze(example.model.alternative("Raise the crest 3 ft"), warn=False)
    assert example.evaluate({address: -1693}) == close(raised.risk.incremental)
    assert example.input("components/Flood/hazard/factor") == example.input("Flood/hazard/factor")


def test_a_sweep_passes_through_the_base_case_and_the_tipping_point(simple):
    frame = simple.sweep(FLAW)
    assert frame["output"].tolist() == close((frame["value"] / 10).tolist())
    assert np.isclose(frame["ratio"], 1).any() and np.isclose(frame["value"], 0.04).any()
    assert simple.sweep(LOSS, [0, 10])["output"].tolist() == [0, close(8e-4)]


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda s: s.apply({FLAW: 1.3}), r"Flaw \(Dam, Piping\): 1.3 is out of range"),
        (lambda s: s.apply({LOSS: "many"}), "not a number"),
        (lambda s: s.input("Dam/Pipping/consequence"), 'Did you mean "Piping"'),
        (lambda s: s.input("Dam/Piping/response"), "one number cannot set"),
        (lambda s: dr.Sensitivity(s.model, output="incrimental"), "incremental"),
        (lambda s: dr.Sensitivity("dam.json"), "Expected a study"),
        (lambda s: dr.Sensitivity(chain({"A": [0, 1]}, x=[1, 2])), "Give the load"),
        (lambda s: dr.Sensitivity(chain({"A": 0.1})).tipping_point("A/p"), "no guideline"),
        (lambda s: dr.importance(s), "Expected a simulation"),
    ],
)
def test_bad_input_is_named(simple, call, words):
    with pytest.raises(InputError, match=words):
        call(simple)


def test_tables_42_and_43():
    tree = chain({name: three(*points) for name, points in TABLE_40.items()})
    sample = dr.sample(tree, "response", [0], realizations=100_000)
    table = dr.importance(sample).set_index("label").loc[list(TABLE_40)]
    # The report's two columns are both sampled, and differ by up to 0.008.
    assert table["contribution"].tolist() == pytest.approx([0.143, 0.057, 0.567, 0.015, 0.181], abs=0.01)
    assert table["pearson"].tolist() == pytest.approx([0.37, 0.24, 0.76, 0.13, 0.43], abs=0.02)
    column = sample.inputs[table["address"].iloc[0]]
    assert table["pearson"].iloc[0] == close(pearsonr(column, sample.values[0]).statistic)
    assert table["spearman"].iloc[0] == close(spearmanr(column, sample.values[0]).statistic)


def test_contributions_are_exact_on_a_full_grid():
    levels = [triang((b - a) / (c - a), a, c - a).ppf([0.1, 0.3, 0.6, 0.9]) for a, b, c in TABLE_40.values()]
    inputs = pd.DataFrame(itertools.product(*levels), columns=[f"{name}/p" for name in TABLE_40])
    table = dr.importance(SimpleNamespace(inputs=inputs, values=[inputs.prod(axis=1).to_numpy()])).set_index("label")
    spreads = np.array([each.var() / each.mean() ** 2 for each in levels])
    exact = spreads / (np.prod(1 + spreads) - 1)  # for a product of independent factors
    assert table.loc[list(TABLE_40), "contribution"].tolist() == close(exact.tolist())


def test_importance_in_a_simulation():
    runs = dr.simulate(study_of(chain({"Flaw": three(0.01, 0.02, 0.09)}), three(40, 50, 60)), 2000)
    risk, probability = dr.importance(runs), dr.importance(runs, "failure_probability")
    assert risk[["label", "place"]].to_numpy().tolist() == [["Flaw", "Dam, Piping"], ["Losses", "Dam"]]
    assert probability["contribution"].tolist() == pytest.approx([1, 0], abs=1e-12)
    assert dr.importance(dr.simulate(study_of(0.1), 10)).empty


def test_a_reanalysis_equals_a_fresh_one_and_keeps_no_old_warning(example):
    clipped = {"Flood/Overtopping/consequence": dr.Normal(mean=10, sd=50)}
    earlier = dr.analyze(example.model.with_changes(clipped), warn=False)
    for changes in ({"Flood/Overtopping/consequence": 30}, {"Earthquake/hazard/factor": 2}):
        study = earlier.study.with_changes(changes)
        again = reanalyze(study, earlier)
        assert again == dr.analyze(study, warn=False)
        assert sum(a is b for a, b in zip(again._risk.integrals, earlier._risk.integrals, strict=True)) == 2
    assert again.warnings == earlier.warnings and "Overtopping/consequence" in again.warnings[0]


def test_inputs_are_ranked_by_the_limit_that_decides():
    common = dr.Mode(name="Seepage", response=three(0.02, 0.04, 0.06), consequence=0.2)
    study = study_of(three(1e-4, 3e-4, 5e-4), 100).with_changes({"Dam/modes/Seepage": common})
    modes = ["Dam/Piping/response", "Dam/Seepage/response"]
    assert [found.address for found in dr.Sensitivity(study).ranked(modes)] == modes[::-1]
    assert [found.address for found in dr.Sensitivity(study, output="incremental").ranked(modes)] == modes


def test_a_band_that_widens_with_rarity_gives_the_range_of_the_loads_that_carry_the_risk():
    aeps = [dr.ProbitNormal(mean=p, sd_z=sd) for p, sd in [(0.5, 0.01), (0.1, 0.01), (1e-2, 0.02), (1e-5, 0.4)]]
    table = dr.Table(x=[0, 1, 2, 3], y=aeps)
    fitted = dr.Parametric(distribution=dr.Normal(mean=0, sd=1), record_length=40)
    for hazard in (table, fitted):
        study = study_of(dr.Table(x=[2.7, 3], y=[0, 1]), hazard=hazard)
        found, risks = dr.Sensitivity(study), dr.simulate(study, 4000, warn=False).risk.incremental
        factor = found.input("Dam/hazard/factor")
        assert factor.stated and [factor.low, factor.high] == close(
            np.percentile(risks, [5, 95]) / found.base, rel=0.15
        )


def test_a_nodes_range_is_that_of_the_loads_that_carry_the_risk():
    p = [three(0.009, 0.01, 0.011), three(0.009, 0.01, 0.011), three(0, 0.1, 0.8)]
    study = study_of(chain({"Flaw": p}, x=[1, 2, 3]), hazard=dr.Loads(x=[1, 2, 3], p=[1e-6, 1e-6, 0.01]))
    found = dr.Sensitivity(study).input(FLAW)
    assert [found.low, found.high] == close(triang(1 / 8, 0, 0.8).ppf([0.05, 0.95]) / 0.3, rel=0.02)


@pytest.mark.parametrize("hazard_factor", [0.002, 0.05, 1])
def test_shortcuts_agree_with_an_analysis_of_every_change(hazard_factor):
    def mode(name, first, lives):
        nodes = {
            "A": [three(p / 3, p, 3 * p) for p in (first, 10 * first)],
            "B": three(0.2, 0.4, 0.5),
            "C": [0.02, 0.6],
        }
        loss = dr.Mixture(weights=[0.4, 0.6], functions=[three(1, lives, 3 * lives), dr.Table(x=[0, 9], y=[1, lives])])
        return dr.Mode(name=name, response=chain(nodes, x=[2, 8], y_scale="log"), consequence=loss)

    hazard = dr.Table(x=[0, 10], y=[0.5, 1e-3], factor=hazard_factor)
    modes = [mode("Piping", 0.02, 40), mode("Slide", 3e-5, 90)]
    found = dr.Sensitivity(dr.Study(name="Invented", components=[dr.Component(name="Dam", hazard=hazard, modes=modes)]))
    plain = dr.Sensitivity(found.model)
    plain._shortcuts.scalings.clear()
    plain._shortcuts.straight.clear()
    assert len(found._shortcuts.scalings) == 6 and len(found._shortcuts.straight) == 10
    for row in found.swings().itertuples():
        assert [row.at_low, row.at_high] == close([found.evaluate({row.address: x}) for x in (row.low, row.high)], 1e-5)
    quick, slow = (each.tipping_points().set_index("address")["tipping_point"].dropna() for each in (found, plain))
    assert quick.to_dict() == close(slow.to_dict(), rel=1e-4) and len(quick) > 3
