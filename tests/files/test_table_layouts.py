"""Tables in the shapes that the field's programs write. All numbers are invented."""

import io
import math

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from openpyxl import Workbook
from scipy.stats import norm

import damrisk_nb as dr
from damrisk_nb.cli import main


def read(text, as_="hazard", **answers):
    return dr.read_table(text, as_, **answers).function


def asked(text, as_="hazard", **answers):
    with pytest.raises(dr.TableQuestion) as raised:
        dr.read_table(text, as_, **answers)
    return raised.value


def mean_of(value):
    """Of percentiles that run from 0 to 100, between which the study file's rule is a straight line."""
    return value if isinstance(value, float) else np.trapezoid(value.values, value.percentiles) / 100


@pytest.mark.parametrize(
    "heading",
    [
        "Stage (ft),AEP,,\n,5th Percentile,Mean,95th Percentile",
        "Stage (ft),AEP,AEP,AEP\n,5%,Mean,95%",
        ",AEP,,\nStage (ft),5%,Mean,95%",
        "Example Dam, 2024\nStage,Annual exceedance,,\n,probability,,\n(ft),5%,Mean,95%",
        "Stage,AEP,,\n,Lower 90%,Mean,Upper 90%\n(ft),(1/yr),(1/yr),(1/yr)",
        "stage_ft,aep_p05,aep_mean,aep_p95",
        "stage_ft,aep_quantile_0.05,aep_mean,aep_quantile_0.95",
        "stage_ft,ci_5,mean_aep,ci_95",
    ],
)
def test_merged_and_underscored_headings_keep_the_mean_and_the_spread(heading):
    body = "\n100,0.05,0.1,0.2\n110,0.001,0.01,0.03\n"
    function = read(heading + body)
    assert [value.mean for value in function.y] == [0.1, 0.01]
    assert function.y[0].sd_z == pytest.approx((norm.ppf(0.2) - norm.ppf(0.05)) / 2 / norm.ppf(0.95), rel=1e-9)


@pytest.mark.parametrize("row", [",5%,50%,95%", "(ft),5%,50%,95%", ",P5,P50,P95"])
def test_a_second_heading_row_may_hold_only_numbers(row):
    function = read(f"Stage,Life Loss,,\n{row}\n100,3,9,45\n110,8,30,90\n", "consequence")
    assert (function.x, function.y[0].percentiles, function.y[0].values) == ((100, 110), (5, 50, 95), (3, 9, 45))


@pytest.mark.parametrize(
    "heading", ["Stage,Loss,,,Night loss,\n,Min,Mode,Max,Min,Max", "Stage,Loss,,,,\n,5%,25%,50%,75%,95%"]
)
def test_a_first_row_with_an_empty_cell_is_not_taken_for_a_heading(heading):
    with pytest.raises(dr.InputError, match=r'Row 3, "Loss .*" is empty'):
        read(f"{heading}\n100,,2,3,4,5\n110,2,3,4,5,6\n120,3,4,5,6,7", "consequence", value="Loss")
    with pytest.raises(dr.InputError, match='Row 3, "Stage" is empty'):
        read(f"{heading}\n,1,2,3,4,5\n110,2,3,4,5,6\n120,3,4,5,6,7", "consequence", value="Loss")


DAY_AND_NIGHT = [
    ["Stage (ft)", "Night Life Loss", None, None, "Day Life Loss", None, None],
    [None, *["Minimum", "Most Likely", "Maximum"] * 2],
    [500, 4, 15, 55, 2, 10, 40],
    [510, 12, 45, 120, 8, 30, 90],
]


def test_merged_cells_over_day_and_night_offer_each_and_both():
    book = Workbook()
    for row in DAY_AND_NIGHT:
        book.active.append(row)
    for cells in ("A1:A2", "B1:D1", "E1:G1"):
        book.active.merge_cells(cells)
    book.save(out := io.BytesIO())
    data = out.getvalue()
    assert list(asked(data, "consequence").choices) == ["Night Life Loss", "Day Life Loss", "Both day and night"]
    assert asked(data, "consequence", value="day and night").option == "day_share"
    both = read(data, "consequence", value="day and night", day_share=0.45)
    assert [part.name for part in both.functions] == ["Day", "Night"] and both.weights == (0.45, 0.55)
    assert both.functions[0].y == (dr.Triangular(min=2, mode=10, max=40), dr.Triangular(min=8, mode=30, max=90))
    assert read(data, "consequence", value="Night Life Loss").y == both.functions[1].y


@pytest.mark.parametrize("heading", ["Stage,Life loss,\n,Day,Night", ",Day,Night\nStage,Life loss,Life loss"])
def test_either_heading_row_may_tell_day_from_night(heading):
    both = read(f"{heading}\n1,2,3\n2,4,9\n", "consequence", value="day and night", day_share=0.5)
    assert [part.y for part in both.functions] == [(2, 4), (3, 9)]


def test_aligned_headings_of_several_lines_stay_over_their_columns():
    text = (
        "  AN INVENTED FREQUENCY CURVE -- DISCHARGES\n\n"
        "   ANNUAL   WEIGHTED  STATION     <------ FOR THE ESTIMATES ------>\n"
        "EXCEEDANCE    SKEW      SKEW      VARIANCE  90% CONFIDENCE INTERVALS\n"
        "PROBABILITY ESTIMATE  ESTIMATE     OF EST.       LOWER       UPPER\n\n"
        "   0.5000     900.      910.       0.0010       800.0       1050.0\n"
        "   0.0100    4000.     4100.       0.0070      3100.0       7000.0\n"
    )
    assert list(asked(text).choices) == ["WEIGHTED SKEW ESTIMATE", "STATION SKEW ESTIMATE"]
    function = read(text, load="weighted skew estimate")
    assert [value.values for value in function.x] == [(800, 900, 1050), (3100, 4000, 7000)]
    assert (function.x[0].percentiles, function.y) == ((5, 50, 95), (0.5, 0.01))


def test_a_usgs_rating_a_reliability_index_and_tables_across_the_page():
    rating = read(
        "# A gauge\nINDEP\tSHIFT\tDEP\tSTOR\n16N\t16N\t16N\t1S\n2.0\t0.00\t10\t*\n2.5\t0.00\t70\t\n", "transform"
    )
    assert (rating.x, rating.y) == ((2, 2.5), (10, 70))
    assert read("Level (m),Reliability index\n4,4.2\n6,-0.5\n", "response").y == pytest.approx(norm.sf([4.2, -0.5]))
    with pytest.raises(dr.InputError, match="No column holds the probability of failure"):
        read("Level (m),Factor of safety\n4,1.8\n6,1.1\n", "response")
    for text in (
        "Stage\t1\t2\nLRV\t0.1\t0.2\nMLV\t0.2\t0.5\nHRV\t0.4\t0.8",
        "Stage,LRV,MLV,HRV\n1,.1,.2,.4\n2,.2,.5,.8",
    ):
        assert read(text, "response").y[1] == dr.Triangular(min=0.2, mode=0.5, max=0.8)
    across = "Depth\t0\t1\t3\nS\t0\t15\t50\nSN\t0\t2\t3\n"
    assert list(asked(across, "consequence").choices) == ["S", "SN"]
    assert read(across, "consequence", value="S") == dr.Table(x=[0, 1, 3], y=[0, 15, 50])


PGA = "PGA (g),Probability\n0.1,0.3\n0.5,0.02\n"
SITE = "lon,lat,depth,poe-0.1,poe-0.5,poe-0.9\n9,44,0,0.3,0.02,0\n"


@pytest.mark.parametrize(
    "text",
    [
        "Probability of exceedance in 50 years\n" + PGA,
        "50-year exposure\n" + PGA,
        PGA + "Note: probabilities are over fifty years.\n",
        PGA + "# exposure time: 50 yr\n",
        PGA.replace("Probability", "poe_50_years"),
        "# kind='mean', investigation_time=50.0, imt='PGA'\n" + SITE,
        "#,,,,,\"start_date='2024-01-02', investigation_time=50.0\"\n" + SITE.replace("poe-", ""),
    ],
)
def test_a_stated_period_is_applied(text):
    assert read(text).y[:2] == pytest.approx([1 - 0.7 ** (1 / 50), 1 - 0.98 ** (1 / 50)], rel=1e-12)


@pytest.mark.parametrize(
    "text",
    [
        SITE,
        "Design life 50 years\n" + PGA,
        "Probability of exceedance in 50 years\n" + PGA.replace("Probability", "AEP"),
    ],
)
def test_a_period_in_doubt_is_asked_about(text):
    question = asked(text)
    assert (question.option, list(question.choices.values())) == ("years", [50, 1])
    assert read(text, years=1).y[0] == 0.3
    assert read(text, years=50).y[0] == pytest.approx(1 - 0.7 ** (1 / 50), rel=1e-12)


@pytest.mark.parametrize(
    "line", ["From 75 years of record", "The 100-year flood is 4 ft", "5% damping, NAVD88", "Annual probabilities"]
)
def test_a_harmless_line_is_only_noted(line):
    assert read(f"{line}\n{PGA}").y == (0.3, 0.02)


@pytest.mark.parametrize(
    ("text", "as_", "named", "option"),
    [
        ("All values in percent\n" + PGA, "hazard", "Row 1", "probability"),
        ("Annual rates of exceedance\n" + PGA, "hazard", "Row 1", "probability"),
        (PGA + "Multiply by 1E-3", "hazard", "row 4", "unused"),
        ("Monthly exceedance probability\n" + PGA, "hazard", "row 1", "unused"),
        ("Damages in thousands\nStage,Damage\n1,2\n2,5", "consequence", "row 1", "unused"),
        ("Stage,Life loss,Exposure\n1,2,0.4\n2,5,0.6", "consequence", '"Exposure"', "unused"),
        ("Stage,Damage,Units\n1,900,dollars\n2,5,$M", "consequence", '"Units"', "unused"),
        ("Stage,Min,Likely,Max,Mean\n1,0,1,9,2\n2,0,2,9,3", "consequence", '"Mean"', "unused"),
        ("Stage,AEP,Return period\n1,1,100\n2,0.2,500", "hazard", '"Return period"', "unused"),
        ("Stage,AEP,Variance\n1,0.5,0.01\n2,0.2,0.02", "hazard", '"Variance"', "unused"),
    ],
)
def test_what_could_change_the_meaning_is_asked_about_and_not_only_noted(text, as_, named, option):
    question = asked(text, as_)
    assert named in question.question and question.option == option
    assert len(read(text, as_, **{option: next(iter(question.choices.values()))}).x) == 2


@pytest.mark.parametrize(
    ("rows", "label"),
    [
        ("A,100,0\nA,120,0.8\nB,101,0\nB,121,0.03", "B"),
        ("A,100,0\nB,101,0\nA,120,0.8\nb,121,0.03", "B"),
        ("A,100,0\n,120,0.8\nB,101,0\n,121,0.03", "B"),
        ("A,10,0\nA,12,0.8\nB,101,0\nB,121,0.03", "B"),
        ("1,100,0\n1,120,0.8\n2,101,0\n2,121,0.03", "Reach 2"),
    ],
)
def test_stacked_curves_are_asked_about_by_their_column(rows, label):
    text = f"Reach,Stage,Probability of failure\n{rows}"
    question = asked(text, "response")
    assert '"Reach"' in question.question and label in question.choices and len(question.choices) == 3
    assert read(text, "response", curve=label) == dr.Table(x=[101, 121], y=[0, 0.03])


def test_stacked_curves_without_a_label_are_asked_about_and_steps_are_not():
    text = "Stage,Loss\n100,0\n110,300\n120,700\n101,0\n111,40\n121,90"
    assert read(text, "consequence", curve=list(asked(text, "consequence").choices)[1]).y == (0, 40, 90)
    assert asked("Stage,Loss\n1,2\n1,9\n2,5\n2,30", "consequence").option == "repeats"
    assert read("Stage,Loss,Note\n1,0,dry\n1,5,wet\n2,5,wet\n2,30,deep", "consequence").y == (0, 5, 5, 30)


def test_losses_are_summed_and_mixed_but_never_across_breach_and_no_breach():
    rows = [
        f"{stage},{zone},{time},{case},{stage * z * t * c}"
        for zone, z in (("Town", 1), ("Farms", 2))
        for time, t in (("Night", 3), ("Day", 1))
        for case, c in (("Breach", 10), ("Non-breach", 1))
        for stage in (1, 2)
    ]
    text = "\n".join(["Stage,Zone,Time of day,Case,Life loss", *rows])
    assert not any("sum over Case" in choice for choice in asked(text, "consequence").choices)
    function = read(text, "consequence", curve="Breach, day and night, sum over Zone", day_share=0.45)
    expected = 2 * (1 + 2) * (0.45 * 1 + 0.55 * 3) * 10
    assert dr.evaluate(function, "consequence", 2) == pytest.approx(expected, rel=1e-12)


@pytest.mark.parametrize("counter", [{"Iteration": np.tile(np.arange(500), 8)}, {"ID": np.arange(4000)}, {}])
def test_iterations_become_one_uncertain_value_for_each_group_with_its_mean(counter):
    groups = pd.MultiIndex.from_product([[641, 650], ["Day", "Night"], [1, 0], range(500)]).to_frame(index=False)
    frame = groups.iloc[:, :3].set_axis(["Pool (ft)", "Time of day", "Breach"], axis=1).assign(**counter)
    frame["Life loss"] = np.floor(np.random.default_rng(1).lognormal(0.5, 1.8, 4000)) * (frame["Pool (ft)"] - 640)
    assert '"Time of day" and "Breach"' in asked(frame, "consequence").question
    function = read(frame, "consequence", curve="Night, Breach 1")
    chosen = frame[(frame["Time of day"] == "Night") & (frame["Breach"] == 1)].groupby("Pool (ft)")["Life loss"]
    assert [mean_of(value) for value in function.y] == pytest.approx(chosen.mean().tolist(), rel=1e-12)
    assert [value.values[-1] for value in function.y] == chosen.max().tolist()

    mode = dr.Mode(name="Piping", response=1, consequence=function)
    flood = dr.Component(name="Flood", hazard=dr.Table(x=[700, 710], y=[0.5, 0.1]), modes=[mode])
    assert dr.analyze(flood, warn=False).conditional_mean == pytest.approx(chosen.mean()[650], rel=1e-6)


@given(st.lists(st.integers(0, 3) | st.integers(0, 5000), min_size=2, max_size=30), st.integers(0, 1200))
def test_any_iterations_keep_their_mean(losses, zeros):
    losses = losses + [0] * zeros
    frame = pd.DataFrame({"Pool": [1] + [2] * len(losses), "Life loss": [0, *losses]})
    value = read(frame, "consequence", repeats="iterations").y[1]
    assert mean_of(value) == pytest.approx(np.mean(losses), rel=1e-9)


@pytest.mark.parametrize(("fit", "words"), [(None, ("triangular", "41.7 at 2")), ("pert", ("PERT", "23.3 at 2"))])
def test_low_likely_and_high_say_which_distribution_was_taken_and_its_mean(fit, words):
    reading = dr.read_table("Stage,Low,Likely,High\n1,0,0,0\n2,0,5,120", "consequence", fit=fit)
    assert reading.function.y[1].kind == (fit or "triangular")
    assert all(word in " ".join(reading.notes) for word in words)


def test_percentiles_take_any_fit_of_the_study_file():
    low, high = np.exp(norm.ppf([0.05, 0.95], -3, 0.5))
    text = f"Stage,5%,50%,95%\n1,0,0,0\n2,{low},{math.exp(-3)},{high}"
    for fit in ("interpolate", "normal", "ln_normal", "pert", "pert_z"):
        assert read(text, "response", fit=fit).y[1].fit == fit
    assert f"{math.exp(-3 + 0.125):.3g} at 2" in " ".join(dr.read_table(text, "response", fit="ln_normal").notes)
    with pytest.raises(dr.InputError, match="cannot be fitted as"):
        read(text, "response", fit="triangular")
    with pytest.raises(dr.InputError, match="Row 2 cannot be fitted"):
        read(text.replace("1,0,0,0", "1,0,0,0.01"), "response", fit="ln_normal")
    with pytest.raises(dr.InputError, match="without a mean"):
        read(text.replace("50%", "Mean"), "response", fit="pert")


def test_the_command_asks_with_its_own_flags(tmp_path, capsys):
    (path := tmp_path / "loss.csv").write_text("Pool,Time,Life loss\n1,Day,10\n1,Night,30\n2,Day,50\n2,Night,150\n")
    command = ["import", str(path), "--as", "consequence"]
    for flag, answer in [("--curve", "day and night"), ("--day-share", "0.45")]:
        assert main(command) == 2 and f"{flag} " in capsys.readouterr().err
        command += [flag, answer]
    assert main(command) == 0
    function = dr.Mixture.from_json(capsys.readouterr().out)
    assert dr.evaluate(function, "consequence", [1, 2]) == pytest.approx([21, 105], rel=1e-12)
