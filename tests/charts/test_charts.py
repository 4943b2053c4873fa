import math
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.stats import norm

import damrisk_nb as dr
from damrisk_nb import charts
from damrisk_nb.charts.points import FnPlot
from damrisk_nb.model.errors import InputError


def close(x, rel=1e-9):
    return pytest.approx(x, rel=rel, abs=0)


@pytest.fixture(scope="module")
def result():
    return dr.analyze(dr.example(), warn=False)


@pytest.fixture(scope="module")
def runs():
    return dr.simulate(dr.example(), 200, warn=False)


@pytest.fixture(scope="module")
def sensitivity():
    return dr.Sensitivity(dr.example())


def words(chart):
    return " ".join(
        row["text"].replace("\n", " ")
        for name in ("key", "notes", "labels", "captions")
        for row in chart.datasets.get(name, ())
    )


def domain(chart, side):
    return chart.to_dict(validate=False)["layer"][0]["encoding"][side]["scale"]["domain"]


def two_modes(**fields):
    """Chapter A-8's 50,000-year earthquake."""
    modes = [dr.Mode(name="A", response=0.5, consequence=10), dr.Mode(name="B", response=0.9, consequence=20)]
    component = dr.Component(name="Earthquake", hazard=dr.Loads(x=[1], p=[2e-5]), modes=modes)
    return dr.analyze(dr.Study(name="Invented", components=[component], **fields))


def test_every_chart_is_valid_and_draws_offline(result, runs, sensitivity):
    flood = dr.example().components[1]
    made = {
        "Liquefaction": charts.fn({"Now": runs, "Best": dr.analyze(dr.example(), estimate="best", warn=False)}),
        "5th to 95th percentile": charts.fn_curve(runs, guideline="usace"),
        "Overtopping": charts.contributions(result),
        "Hydrologic": charts.contributions(result, "loading", quantity="failure_probability"),
        "Earthquake": charts.contributions(result, "range"),
        "Annual exceedance probability": charts.hazard(dr.hazard_curve(flood.hazard, realizations=50)),
        "Mean": charts.curves(dr.curve(flood.modes[1].response, "response", realizations=50), y_scale="log"),
        "Fitted lognormal": charts.histogram(runs),
        "Input low": charts.tornado(sensitivity.swings(sensitivity.model.what_if)),
        "Tipping point 1E-5": charts.sweep(
            dr.Sensitivity(two_modes().study, output="failure_probability", guideline=9.5e-6).sweep(
                "Earthquake/hazard/p/1"
            )
        ),
        "Contribution to variance": charts.importance(dr.importance(runs)),
    }
    for text, chart in made.items():
        chart.to_dict(validate=True)
        picture = chart._repr_mimebundle_()["image/svg+xml"]
        assert text in " ".join(ElementTree.fromstring(picture).itertext())
        assert "NaN" not in picture


def test_modes_are_unadjusted_and_the_total_adjusted():
    def points(**options):
        return {row["label"]: (row["n"], row["f"]) for row in charts.fn(two_modes(), **options).datasets["points"]}

    total = close((23 / 1.4, 1.9e-5))
    assert points() == {"A": close((10, 1e-5)), "B": close((20, 1.8e-5)), "Total": total}
    assert points(adjusted=True)["A"] == close((10, 1e-5 * 0.95 / 1.4))
    assert points(adjusted=True)["Total"] == total


def test_axes_are_whole_decades_with_diagonals_of_equal_risk(result):
    chart = charts.fn(result)
    assert all(math.log10(end) == round(math.log10(end)) for side in "xy" for end in domain(chart, side))
    assert len(chart.datasets["diagonals"]) >= 10
    for row in chart.datasets["diagonals"]:
        assert row["x"] * row["y"] == close(10.0 ** int(row["series"]))
    corners = [(row["x"], row["y"]) for row in chart.datasets["limits"]]
    assert all(f == close(min(1e-4, 1e-3 / n)) for n, f in corners) and close((10, 1e-4)) in corners


@pytest.mark.parametrize("preset", ["reclamation", "usace", "ferc", "ancold_existing", "ancold_new"])
def test_unchecked_lines_and_boxes_are_called_indicative(preset):
    for chart in (charts.fn(two_modes(), guideline=preset), charts.fn_curve(two_modes(guideline=preset))):
        assert "(indicative)" in words(chart)
    key = charts.fn(two_modes(), guideline=preset, width=160).datasets["key"]
    assert key[-1]["text"].endswith("(indicative)")


def test_a_users_own_line_is_drawn_as_given():
    own = dr.Guideline(name="Owner", lines=[dr.Line(name="Broadly acceptable", n=[1, 100], f=[1e-5, 1e-7])])
    chart = charts.fn_curve(two_modes(), guideline=own)
    assert [(row["x"], row["y"]) for row in chart.datasets["limits"]] == [(1, 1e-5), (100, 1e-7)]
    assert "Owner: Broadly acceptable" in words(chart) and "indicative" not in words(chart)


def test_a_guideline_on_life_loss_is_not_drawn_for_another_measure():
    study = two_modes(measures=[dr.Measure(name="Life loss"), dr.Measure(name="Damage", unit="$")]).study
    assert not charts.fn(dr.analyze(study, measure="Damage", warn=False)).datasets["limits"]


def test_points_off_the_chart_or_at_zero_are_listed():
    rows = [{"label": label, "n": n, "f": f} for label, n, f in [("In", 5, 1e-5), ("Rare", 5, 1e-12), ("Dry", 0, 1e-5)]]
    chart = charts.fn(pd.DataFrame(rows), domain=((1, 100), (1e-7, 1e-3)))
    assert [row["label"] for row in chart.datasets["points"]] == ["In"]
    assert "Off the chart: Rare (f 1E-12, N 5)" in words(chart) and "At zero: Dry (f 1E-5, N 0)" in words(chart)


def test_error_bars_are_the_percentiles_they_claim(runs):
    chart = charts.fn(runs, modes=False, bounds=(1, 99))
    across, upright = chart.datasets["bars"]
    assert [upright["f"], upright["f2"]] == close(np.percentile(runs.failure_probability, [1, 99]).tolist())
    assert [across["n"], across["n2"]] == close(np.percentile(runs.conditional_mean, [1, 99]).tolist())
    assert "1st to 99th percentile" in words(chart) and len(chart.datasets["cloud"]) == 200


def test_fixed_axes_leave_only_the_datasets_to_change(result):
    other = dr.analyze(dr.example().alternative("Filter the conduit"), warn=False)
    ends = ((1, 1e4), (1e-8, 1e-3))
    first, second = (charts.fn(each, domain=ends).to_dict(validate=False) for each in (result, other))
    assert first["datasets"].keys() == second["datasets"].keys() and first["datasets"] != second["datasets"]
    assert {**first, "datasets": None} == {**second, "datasets": None}


@settings(max_examples=30)
@given(st.lists(st.tuples(st.floats(0, 1e6), st.floats(0, 1)), max_size=10))
def test_every_point_is_named_somewhere(points):
    data = FnPlot([{"label": f"Dam{row}x", "n": n, "f": f} for row, (n, f) in enumerate(points)]).datasets()
    text = " ".join(row["text"] for row in data["labels"] + data["notes"])
    assert all(f"Dam{row}x" in text for row in range(len(points)))


def test_the_fn_curve_steps_down_after_each_loss():
    steps = [(row["x"], row["y"]) for row in charts.fn_curve(two_modes()).datasets["lines"]]
    second = 1.9e-5 * 0.9 / 1.4
    assert steps[1:4] == [close((10, 1.9e-5)), close((10, second)), close((20, second))]
    assert steps[0][1] == close(1.9e-5) and steps[-1][0] == close(20)


@pytest.mark.parametrize("by", ["mode", "component", "loading", "segment", "range"])
def test_contributions_sum_to_the_whole(result, by):
    assert sum(row["x"] for row in charts.contributions(result, by).datasets["bars"]) == close(1)


def test_contributions_are_shares_of_the_adjusted_risk():
    assert [row["x"] for row in charts.contributions(two_modes()).datasets["bars"]] == close([18 / 23, 5 / 23])


def test_a_hazard_is_on_a_probability_scale_whichever_table_it_comes_from():
    by_aep, by_load = {"aep": [0.5, 1e-4], "mean": [10, 20]}, {"load": [10, 20], "mean": [0.5, 1e-4]}
    for table in (by_aep, by_load):
        line = charts.hazard(pd.DataFrame(table)).datasets["lines"]
        assert [(row["x"], row["y"]) for row in line] == [(0, 10), close((norm.ppf(1e-4), 20))]


def test_zeros_on_a_log_axis_are_listed():
    chart = charts.curves({"Piping": pd.DataFrame({"load": [1, 2, 3, 4], "mean": [0, 0, 0.1, 1]})}, y_scale="log")
    assert "Piping is at zero at 2 of 4 points (1 to 2)" in words(chart)


def test_the_fitted_lognormal_matches_a_lognormal_sample():
    values = np.exp(-9 + 0.5 * norm.ppf((np.arange(9000) + 0.5) / 9000))
    chart = charts.histogram([*values, *[0] * 1000])
    bars, fit = chart.datasets["bars"], chart.datasets["fit"]
    assert sum(row["y"] for row in bars) == close(0.9)
    assert max(row["y"] for row in fit) == close(max(row["y"] for row in bars), rel=0.02)
    assert "median 1.23E-4" in words(chart) and "1,000 are at zero" in words(chart)


def test_a_study_that_cannot_fail_still_charts():
    study = two_modes().study.with_changes({"Earthquake/A/response": 0, "Earthquake/B/response": 0})
    result, runs = dr.analyze(study), dr.simulate(study, 10)
    made = [charts.fn(runs), charts.fn_curve(result), charts.contributions(result), charts.histogram(runs)]
    for chart in [*made, charts.sweep(dr.Sensitivity(study).sweep("Earthquake/A/consequence"))]:
        assert "at zero" in words(chart).lower()
        assert "NaN" not in chart._repr_mimebundle_()["image/svg+xml"]


def test_a_base_case_of_zero_is_listed_under_a_logarithmic_sweep():
    study = two_modes().study.with_changes({"Earthquake/A/response": 0})
    assert "at zero: Base case 0" in words(charts.sweep(dr.Sensitivity(study).sweep("Earthquake/A/response")))


def test_names_stay_text_and_a_chart_saves(tmp_path):
    name = "<b>'A' & \"B\"</b>"
    charts.fn([{"label": name, "n": 5, "f": 1e-5}]).save(tmp_path / "chart.svg")
    assert name in list(ElementTree.parse(tmp_path / "chart.svg").getroot().itertext())


@pytest.mark.parametrize(
    ("call", "text"),
    [
        (lambda r: charts.fn(r.study), "Expected a result"),
        (lambda r: charts.fn([{"f": 1}]), "Row 1"),
        (lambda r: charts.fn([{"label": "A", "f": "rare", "n": 1}]), '"f" in row 1'),
        (lambda r: charts.fn([{"label": "A", "f": 1e-5, "n": -1}]), "0 or more"),
        (lambda r: charts.histogram([1, 2], width="container"), "pixels"),
        (lambda r: charts.sweep(r), "Sensitivity.sweep"),
        (lambda r: charts.fn(r, guideline="usase"), "usace"),
        (lambda r: charts.fn(r, domain=((0, 10), None)), "not a range"),
        (lambda r: charts.fn(r, marks={"A": 3}), "pair"),
        (lambda r: charts.fn(r, width="container"), "pixels"),
        (lambda r: charts.contributions(r, "modes"), 'Did you mean "mode"'),
        (lambda r: charts.curves(r.by_mode), '"load"'),
        (lambda r: charts.tornado(r), "swings"),
        (lambda r: charts.histogram(r), "simulate"),
    ],
)
def test_bad_input_is_named(result, call, text):
    with pytest.raises(InputError, match=text):
        call(result)


def test_a_hazard_is_drawn_from_its_own_function():
    hazard = dr.Table(x=[10, 20], y=[0.5, 1e-4])
    assert charts.hazard(hazard).to_dict() == charts.hazard(dr.hazard_curve(hazard)).to_dict()
    with pytest.raises(dr.InputError, match="needs its role"):
        charts.curves(hazard)
