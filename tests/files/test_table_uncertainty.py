"""Columns of statistics become uncertainty. The tables are made from known distributions."""

from itertools import permutations

import numpy as np
import pandas as pd
import pytest
from scipy.stats import norm

import damrisk_nb as dr
from damrisk_nb.files.tables import TableQuestion, read_table
from damrisk_nb.model.errors import InputError

AEP = np.array([0.9, 0.5, 0.1, 1e-2, 1e-3, 1e-4, 1e-5, 1e-6])
# The load at an AEP is 100 + 10 z + e, where e is Normal(0, 3). So the AEP's own deviate has a spread of 0.3,
# and the mean curve is that of Normal(100, sqrt(109)).
MEDIAN, MEAN, HALF_WIDTH = 100 + 10 * norm.isf(AEP), 100 + 109**0.5 * norm.isf(AEP), 3 * norm.ppf(0.95)
LOW, HIGH = MEDIAN - HALF_WIDTH, MEDIAN + HALF_WIDTH
LAYOUTS = {
    "RMC-RFA": {"AEP": AEP, "Upper": HIGH, "Lower": LOW, "Expected": MEAN, "Median": MEDIAN},
    "RMC-BestFit": {
        "Probability": AEP,
        "95.0% CI": HIGH,
        "5.0% CI": LOW,
        "Posterior Predictive": MEAN,
        "Posterior Mode": MEDIAN,
    },
    "posterior mean": {
        "AEP": AEP,
        "95% CI": HIGH,
        "5% CI": LOW,
        "Posterior Predictive": MEAN,
        "Posterior Mean": MEDIAN,
    },
    "flood frequency report": {
        "AEP": AEP,
        "Computed Curve Flow (cfs)": MEDIAN,
        "Expected Probability Flow (cfs)": MEAN,
        "Confidence Limit 0.05": HIGH,
        "Confidence Limit 0.95": LOW,
    },
    "interval": {"AEP": AEP, "Lower 90%": LOW, "Upper 90%": HIGH, "Mean": MEAN},
    "chances of exceeding": {"AEP": AEP, "5%": HIGH, "95%": LOW, "Expected": MEAN},
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_the_stated_mean_curve_is_the_mean(layout):
    frame = pd.DataFrame(LAYOUTS[layout])
    reading = read_table(frame.to_csv(index=False))
    assert list(reading.function.x) == MEAN.tolist()
    assert [value.mean for value in reading.function.y] == AEP.tolist()
    assert [value.sd_z for value in reading.function.y] == pytest.approx([0.3] * 8, rel=1e-9, abs=0)
    assert all(f'"{heading}"' in " ".join(reading.notes) for heading in frame.columns)
    assert read_table(frame.iloc[::-1, ::-1]).function == reading.function


@pytest.mark.parametrize("columns", [{"50%": MEDIAN}, {"Stage": MEDIAN}, {}])
def test_without_a_mean_curve_the_loads_are_uncertain(columns):
    function = read_table(pd.DataFrame({"AEP": AEP, "5%": LOW, "95%": HIGH} | columns)).function
    assert list(function.y) == AEP.tolist()
    assert function.x[2].percentiles == ((5, 50, 95) if columns else (5, 95))
    assert function.x[2].values == ((LOW[2], MEDIAN[2], HIGH[2]) if columns else (LOW[2], HIGH[2]))


def test_limits_of_unknown_width_are_asked_about():
    frame = pd.DataFrame({"AEP": AEP, "Lower": LOW, "Upper": HIGH, "Mean": MEAN})
    with pytest.raises(TableQuestion, match="confidence=90"):
        read_table(frame)
    narrow = read_table(frame, confidence=95).function.y[3].sd_z
    assert narrow == pytest.approx(HALF_WIDTH / norm.ppf(0.975) / 10, rel=1e-9, abs=0)
    assert list(read_table(frame, load="Upper").function.x) == HIGH.tolist()


def test_sampled_curves_fall_where_the_limits_jump_and_the_loads_repeat():
    top = 135
    columns = {"Upper": np.where(AEP < 0.05, HIGH + 12, HIGH), "Lower": LOW, "Expected": MEAN, "Median": MEDIAN}
    function = read_table(pd.DataFrame({"AEP": AEP} | {k: np.minimum(v, top) for k, v in columns.items()})).function
    assert list(function.x)[-3:] == [top] * 3 and [value.mean for value in function.y] == AEP.tolist()
    sd_z = np.array([value.sd_z for value in function.y])
    for u in (-3, 0, 3):
        assert (np.diff(norm.ppf(AEP) * np.hypot(1, sd_z) + u * sd_z) <= 1e-12).all()


def test_percentiles_of_a_probability():
    text = "Stage,5%,50%,95%\n1,0,0,0\n2,0.01,0.1,0.3\n"
    certain, uncertain = read_table(text, "response").function.y
    assert certain == 0 and (list(uncertain.percentiles), list(uncertain.values)) == ([5, 50, 95], [0.01, 0.1, 0.3])
    low, high = norm.cdf(-2 + 0.5 * norm.ppf([0.16, 0.84]))
    text = f"PGA,Mean AEP,16th,84th\n0.1,0.03,{low},{high}\n0.5,0,0,0\n"
    first, last = read_table(text).function.y
    assert (first.mean, first.sd_z, last) == (0.03, pytest.approx(0.5, rel=1e-9, abs=0), 0)


def test_statistics_of_a_loss():
    def last(headings, row):
        zeros = ",0" * len(row)
        return read_table(f"Stage,{headings}\n1{zeros}\n2,{','.join(map(str, row))}\n", "consequence").function.y[1]

    value = last("Low,Best,High", [1, 3, 8])
    assert (value.kind, value.min, value.mode, value.max) == ("triangular", 1, 3, 8)
    value = last("Min,Mean,Max", [0, 4, 12])
    assert (value.kind, value.mode) == ("pert", 3)
    value = last("Life loss,Std. dev.", [10, 2])
    assert (value.kind, value.mean, value.sd) == ("normal", 10, 2)
    mean = np.exp(1 + 0.5**2 / 2)
    value = last("P10,P90,Mean", [*np.exp(1 + 0.5 * norm.ppf([0.1, 0.9])), mean])
    assert (value.kind, value.mean) == ("ln_normal", mean)
    assert value.sd == pytest.approx(mean * np.expm1(0.25) ** 0.5, rel=1e-9, abs=0)
    with pytest.raises(InputError, match=r'Row 3, "5%" gives 4, which is above the 3 of "50%"'):
        last("5%,50%,95%", [4, 3, 8])


def test_mean_risk_rests_on_the_stated_mean_curve():
    hazard = read_table(pd.DataFrame(LAYOUTS["RMC-RFA"])).function
    mode = dr.Mode(name="Overtopping", response=dr.Table(x=[135, 135], y=[0, 1]), consequence=1)
    result = dr.analyze(dr.Component(name="Flood", hazard=hazard, modes=[mode]), warn=False)
    assert result.failure_probability == pytest.approx(norm.sf(135, 100, 109**0.5), rel=1e-6, abs=0)


def in_every_order(columns):
    return [pd.DataFrame(dict(order)) for order in permutations(columns.items())]


@pytest.mark.parametrize(
    ("as_", "mean", "sd", "reason"),
    [
        ("hazard", {"Return period": [10, 100]}, {"Return period SD": [2, 30]}, "only for an AEP"),
        ("hazard", {"Mean non-exceedance": [0.9, 0.99]}, {"SD non-exceedance": [0.02, 0.003]}, "only for an AEP"),
        (
            "hazard",
            {"Exceedance in 50 years": [0.9, 0.5]},
            {"SD exceedance in 50 years": [0.05] * 2},
            "only for an AEP",
        ),
        ("hazard", {"Mean AEP": [0.1, 0.01]}, {"SD AEP (%)": [0.9, 0.3]}, "unit of the mean"),
        ("consequence", {"Life loss": [10, 100]}, {"Life loss SD (%)": [20, 30]}, "unit of the mean"),
        ("consequence", {"Life loss": [10, 100]}, {"Life loss SD": ["20%", "30%"]}, "unit of the mean"),
        ("consequence", {"Life loss": [10, 100]}, {"Life loss SD (log)": [0.2, 0.3]}, "unit of the mean"),
    ],
)
def test_a_standard_deviation_that_would_be_misread_is_refused_in_any_column_order(as_, mean, sd, reason):
    for table in in_every_order({"Stage": [100, 110], **mean, **sd}):
        with pytest.raises(InputError, match=reason):
            read_table(table, as_)
        number = 1 + list(table).index(*mean)
        assert read_table(table, as_, value=number).function == read_table(table.drop(columns=[*sd]), as_).function


@pytest.mark.parametrize("spread", [{"SD AEP": [0.1, 0.02]}, {"AEP 5%": [0.3, 0.05], "AEP 95%": [0.8, 0.2]}])
def test_a_percent_sign_in_one_heading_holds_in_any_column_order(spread):
    for table in in_every_order({"Stage": [100, 110], "Mean AEP (%)": [0.5, 0.1], **spread}):
        assert [value.mean for value in read_table(table).function.y] == [0.005, 0.001]


def test_a_mean_in_another_unit_than_its_percentiles_is_refused():
    columns = {"Stage": [100, 110], "Mean AEP": [0.005, 0.001], "AEP 5% (%)": [0.3, 0.05], "AEP 95% (%)": [0.8, 0.2]}
    for table in in_every_order(columns):
        with pytest.raises(InputError, match=r'"Mean AEP" gives .* too far below .* "AEP 5% \(%\)"'):
            read_table(table)
