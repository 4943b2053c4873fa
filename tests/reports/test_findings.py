import re

import pytest
from hypothesis import given
from hypothesis import strategies as st
from reports.dams import dam, uniform

import damrisk_nb as dr
from damrisk_nb.model.guidelines import PRESETS
from damrisk_nb.reports import choices, sections, words
from damrisk_nb.reports.brief import Brief
from damrisk_nb.reports.portfolio import overview

RESPONSE, LOSS = "Pool/Piping/response", "Pool/Piping/consequence"
REASSURING = re.compile(r"\b(safe(ly)?|unsafe|acceptable|tolerable|adequate)\b", re.IGNORECASE)


@pytest.mark.parametrize(
    ("written", "expected"),
    [
        (words.about(0.003649), "0.0036"),
        (words.about(9_549), "9,500"),
        (words.about(996_000), "1 million"),
        (words.about(41.4e6), "41 million"),
        (words.about(1.2e-9), "1.2E-9"),
        (words.beside(0.001004, 0.001), "0.001004"),
        (words.odds(1.0526e-4), "1 in 9,500"),
        (words.odds(1.001e-4, 1e-4), "1 in 9,990"),
        (words.odds(0.45), "45%"),
        (words.times(1.004), "1.004 times"),
        (words.times(0.9996), "99.96% of"),
        (words.percent(0.9999), "over 99%"),
        (words.percent(1e-4), "under 1%"),
        (words.lives(0.3), "under 1"),
    ],
)
def test_numbers_are_rounded_but_never_across_a_limit(written, expected):
    assert written == expected


def test_the_answer_above_the_guideline():
    brief = Brief(dam())
    assert str(brief.standing) == (
        "The risk is above the Reclamation guideline. "
        "The expected loss of life is 4 times the guideline, and the chance of failure is 2 times the guideline."
    )
    assert [figure.value for figure in brief.figures] == ["1 in 5,000", "20", "0.004"]


@pytest.mark.parametrize(
    ("study", "lead", "detail"),
    [
        (dam(1e-5), "is below the Reclamation guideline.", "2% of the guideline"),
        (dam(4e-4), "is below the Reclamation guideline, but close to it.", "Some risk remains"),
        (dam(0.005, 0.1), "is above the Reclamation guideline.", "The chance of failure is 5 times"),
        (dam(1e-6, 2000), "is below", "would cost very many lives"),
        (dam(0), "finds no chance of failure", "does not mean that failure is impossible"),
        (dam(guideline="ferc"), "is above the FERC guideline.", "4 times the guideline's line (indicative)"),
        (dam(1e-5, guideline="ancold_new"), "below the guideline (ANCOLD 2003, new dams).", "20% of"),
    ],
)
def test_each_standing_has_its_words(study, lead, detail):
    found = Brief(study).standing
    assert lead in found.lead and detail in found.detail


def test_a_line_that_is_crossed_is_told_though_the_limits_hold():
    line = {"name": "Ours", "n": [1, 1000], "f": [1e-5, 1e-5]}
    found = Brief(dam(guideline={"name": "Owner", "annualized_life_loss": 1, "lines": [line]})).standing
    assert found.tone == "above" and "20 times the guideline's line" in found.detail
    assert "leaves that line out" in found.detail  # as the trials, alternatives and tipping points do


@pytest.mark.parametrize("guideline", ["reclamation", "ferc"])
def test_a_study_with_no_life_loss_says_so(guideline):
    brief = Brief(dam(uniform(0.001, 0.005), 0, guideline=guideline), realizations=1000)
    assert "finds no life" in brief.standing.detail and "under 1%" not in brief.standing.detail
    assert "from 1 in 8,300 to 1 in 2,100" in brief.sureness[0].detail  # 0.1 times 0.0012 and 0.0048
    assert "has no point on it" in sections.chart_guide(brief, True)


def test_the_spread_is_of_the_figure_that_decides():
    spreads = [Brief(dam(uniform(0.001, 0.003), n), realizations=1000).sureness[0].detail for n in (2, 20)]
    assert "chance of failure from 1 in 9,100" in spreads[0] and "0.0022 to 0.0058 lives" in spreads[1]


def test_a_risk_of_zero_is_not_said_to_be_too_high():
    assert Brief(dam(0), realizations=10).sureness[0].detail.endswith("could be higher.")


@given(st.floats(0, 1), st.floats(0, 1e5), st.sampled_from(PRESETS))
def test_the_words_agree_with_the_verdict_and_never_reassure(p, lives, guideline):
    brief = Brief(dam(round(p**8, 12), round(lives, 3), guideline=guideline))
    assert ("is above" in brief.standing.lead) == brief.verdict.exceeds
    said = " ".join([str(brief.standing), str(brief.drivers), *brief.basis])
    assert not REASSURING.search(said) and not re.search(r"\b(nan|inf|n/a)\b", said)


@pytest.mark.parametrize(
    ("p", "lead", "count"),
    [
        (uniform(0.001, 0.003), "Very sure.", "All of"),
        (uniform(0, 0.004), "Fairly sure.", "88% of"),  # above where p > 0.0005
        (uniform(0, 0.00066), "Not very sure.", "24% of"),
        (uniform(0, 0.0011), "It could go either way.", "55% of"),
        (uniform(0, 0.0001), "Very sure.", "None of"),
    ],
)
def test_sureness_is_the_share_of_trials_on_the_means_side(p, lead, count):
    found, _ = Brief(dam(p), realizations=1001).sureness
    assert found.lead == lead and found.detail.startswith(f"{count} 1,001 trials")


def test_a_mean_that_a_long_tail_lifts_is_explained():
    found, above = Brief(dam({"kind": "ln_normal", "mean": 1e-3, "sd": 5e-3}), realizations=2000).sureness
    assert above < 0.5 and "lift the average" in found.detail


def test_no_ranges_is_not_told_as_certainty():
    found, above = Brief(dam(), realizations=10).sureness
    assert (found.lead, above) == ("This study cannot say.", None)


def test_trials_are_not_repeated_where_no_case_has_a_range():
    assert Brief(dam()).record["Realizations"].startswith("10, ")
    brief = Brief(dam(alternatives=[{"name": "Filter", "changes": {RESPONSE: uniform(0, 0.002)}}]), realizations=1000)
    assert brief.record["Realizations"].startswith("1,000, ")
    assert brief.comparison["chance_exceeds"][1] == pytest.approx(0.75, rel=1e-9, abs=0)  # where p > 0.0005


def test_the_driver_is_named_with_its_loads():
    # Floods of 10 to 20 ft come once in 1 / (0.1 - 0.01) years and bring 9 parts of the risk; higher ones bring 1.
    flood = {
        "name": "Flood",
        "loading": "hydrologic",
        "load_name": "Stage",
        "load_unit": "ft",
        "hazard": {"kind": "table", "x": [0, 10, 20, 30], "y": [0.9, 0.1, 0.01, 1e-4]},
        "load_ranges": {"edges": [10, 20]},
        "modes": [{"name": "Scour", "response": {"kind": "table", "x": [10, 10], "y": [0, 0.01]}, "consequence": 12}],
    }
    brief = Brief(dam().with_changes({"components/Flood": flood}))
    assert str(brief.drivers) == (
        "Scour: 75% of the risk to life. "
        "Of that, 90% arises in floods with a stage of 10 to 20 ft, as happens about once in 11 years."
    )
    assert [(part.label, round(part.share, 6)) for part in brief.shares] == [("Scour", 0.75), ("Piping", 0.25)]


def test_the_largest_of_many_like_modes_is_not_passed_off_as_the_cause():
    others = {f"Pool/modes/{name}": {"name": name, "response": 0.002, "consequence": 19} for name in "ABC"}
    assert "No one mode dominates." in Brief(dam().with_changes(others)).drivers.detail


def test_the_chart_keeps_the_largest_modes_and_says_so():
    others = {f"Pool/modes/Leak {n}": {"name": f"Leak {n}", "response": n * 1e-4, "consequence": 20} for n in range(10)}
    brief = Brief(dam().with_changes(others))
    drawn = str(brief.points_chart(False).to_dict(validate=False))
    assert set(re.findall(r"Leak (\d)", drawn)) == set("3456789") and "Piping" in drawn and "Total" in drawn
    assert "leaves out the smallest 3." in sections.chart_guide(brief, False)


def test_the_driver_follows_the_limit_that_is_passed():
    common = {"name": "Gate", "response": 0.01, "consequence": 0}
    found = Brief(dam(1e-4).with_changes({"Pool/modes/Gate": common})).drivers
    assert (
        found.lead == "Gate: 99% of the chance of failure." and "“Piping” adds most to the risk to life" in found.detail
    )


def test_alternatives_are_summed_up_and_a_broken_one_leaves_the_rest():
    options = [
        {"name": "Filter", "changes": {RESPONSE: 2e-4}, "cost": 90_000},
        {"name": "Typo", "changes": {"Pol": 1}},
        {"name": "Sirens", "changes": {LOSS: 15}, "cost": 2000},
    ]
    brief = Brief(dam(alternatives=options), realizations=10)
    assert str(choices.best_alternatives(brief.cases, brief.comparison)) == (
        "“Filter” would bring the risk below the guideline. "
        "“Filter” does most, and lowers the expected loss of life by 90%. "
        "Of those that lower it, “Sirens” costs least: 2 million for each statistical life saved."
    )
    assert len(brief.faults) == 1 and '"Typo"' in brief.faults[0]
    assert choices.side_effects(brief.comparison, brief.words) == []


def test_moving_loss_out_of_the_increment_is_not_passed_off_as_lives_saved():
    study = dam(alternatives=[{"name": "Spill early", "changes": {"Pool/non_failure": 10}}])
    (note,) = choices.side_effects(dr.compare(study), words.LossWords())
    assert "the total rises by 1 lives a year" in note  # 0.1 * 10 in years without failure


def test_tipping_points_are_the_hand_values():
    brief = Brief(dam(uniform(0, 0.004), uniform(15, 25)))
    found, (turn, load) = brief.turning  # no life loss brings a failure probability of 2E-4 under 1E-4
    assert (load.needed, load.judgement) == ("0.025 (4 times lower)", "No range was given")
    assert (turn.now, turn.needed, turn.plausible) == ("0.002", "0.0005 (4 times lower)", True)
    assert found.lead.startswith("One input could put the risk below") and "fall to 25% of" in found.detail


def test_where_no_one_input_is_enough_the_reason_is_given():
    second = dam(0.001).components[0].replace(name="Flood")
    found, turns = Brief(dam().with_changes({"components/Flood": second})).turning
    assert turns == [] and found.lead.startswith("None of the 7 inputs")
    assert found.detail.endswith("“Piping (Pool)” were ruled out, the other modes would be 2 times the guideline.")


def test_in_a_large_study_the_inputs_tried_are_those_of_the_largest_modes(monkeypatch):
    monkeypatch.setattr("damrisk_nb.reports.brief.INPUTS_TRIED", 6)
    small = [dam(1e-7).components[0].replace(name=f"Reach {n}") for n in range(4)]
    brief = Brief(dam().replace(components=[*small, *dam().components]))
    assert len(brief.tipping_points) == 6 and {turn.place for turn in brief.turning[1]} == {"Pool", "Pool, Piping"}


def test_a_slow_study_has_fewer_inputs_tried_and_says_so(monkeypatch):
    assert "were tried" not in Brief(dam()).turning[0].detail
    monkeypatch.setattr("damrisk_nb.reports.brief.SECONDS_FOR_INPUTS", 0)
    brief = Brief(dam())
    assert brief.turning[0].detail.endswith("Only 1 of the study's 3 inputs were tried.") and len(brief.sliders) == 1


def test_a_portfolio_says_whose_guideline_and_whose_total():
    found = overview(dr.rank([dam(name="A"), dam(0.001, name="B", guideline="ferc"), dam(1e-4, name="C")]))
    assert str(found) == (
        "2 of 3 dams are above their own guideline. "
        "The 3 together are expected to cost 0.0062 lives a year, and “A” carries 65% of that."
    )


def test_the_chances_of_large_losses():
    times = [{"name": "Day", "p": 0.75, "consequence": 5}, {"name": "Night", "p": 0.25, "consequence": 100}]
    day_and_night = {"kind": "event_tree", "branches": times}
    chances = dict(Brief(dam(lives=day_and_night)).loss_chances)
    assert chances == pytest.approx({1: 2e-4, 10: 5e-5, 100: 5e-5, 1000: 0}, rel=1e-9, abs=0)


def test_a_large_loss_that_only_the_range_reaches_is_counted():
    chances = dict(Brief(dam(lives=uniform(40, 140)), realizations=200).loss_chances)  # the mean loss is 90
    assert chances == pytest.approx({1: 2e-4, 10: 2e-4, 100: 0.4 * 2e-4, 1000: 0}, rel=0.02, abs=0)
