"""Studies on which a verdict could be stated firmly and wrongly, in every place that shows one."""

import json
import math
import re

import pytest
from building import chain, close, table, tri
from reports.dams import LOSS, RESPONSE, dam, uniform
from scipy.stats import norm

import damrisk_nb as dr
from damrisk_nb.cli import main
from damrisk_nb.methods.verdict import wording
from damrisk_nb.model.trees import PLACEHOLDER
from damrisk_nb.reports import choices, sections
from damrisk_nb.reports.brief import Brief
from damrisk_nb.reports.html import blocks_html, part
from damrisk_nb.reports.portfolio import overview


def judged(study, **options):
    return dr.verdict(dr.analyze(study, warn=False), **options)


def levee(last_aep=0.004, piping=1e-4, **fields):
    """The hazard ends at 52, and overtopping starts at 52.5."""
    modes = [
        {"name": "Piping", "response": table([48, 52], [0, uniform(0, 2 * piping)]), "consequence": 4},
        {"name": "Overtopping", "response": table([52.5, 53], [0, 1]), "consequence": 80},
    ]
    hazard = table([48, 50, 52], [0.5, 0.05, last_aep])
    return dr.Study(name="Levee", components=[{"name": "Reach", "hazard": hazard, "modes": modes}], **fields)


def words_of(brief):
    html = (
        part("answer", brief) + part("sureness", *brief.sureness) + part("drivers", brief) + part("assumptions", brief)
    )
    for blocks in sections.in_report(brief).values():
        html += blocks_html([block for block in blocks if not hasattr(block, "draw")])
    return re.sub(r"\s+", " ", re.sub("<[^>]*>", " ", str(html)))


def test_a_verdict_still_unpacks_into_three():
    guideline, checks, in_box = found = judged(dam())
    assert (guideline.name, len(checks), in_box, found.settled, found.doubts) == ("Reclamation", 2, False, True, ())


@pytest.mark.parametrize("guideline", ["reclamation", "ancold_existing"])
def test_loads_beyond_the_hazard_unsettle_only_a_verdict_that_they_could_turn(guideline):
    short = judged(levee(guideline=guideline))
    assert not short.exceeds and not short.settled and "Overtopping" in short.doubts[0] and "52" in short.doubts[0]
    assert judged(levee(1e-8, guideline=guideline)).settled
    above = judged(levee(piping=0.1, guideline=guideline))
    assert above.exceeds and above.settled


def test_an_unsettled_verdict_is_never_called_below(tmp_path, capsys):
    study = levee(alternatives=[{"name": "Berm", "changes": {"Reach/Piping/response": 0}, "cost": 10}])
    brief = Brief(study, 200)
    said = words_of(brief)
    assert "Not settled" in brief.standing.lead and "Overtopping" in said and brief.sureness[1] is None
    assert not re.search(r"Below|is below|not above|Very sure|of trials", said)
    ranking = dr.rank([study, dam()], warn=False)
    assert ranking.dams["verdict"].tolist() == ["Above", "Not settled"] and "1 is not settled" in overview(ranking).lead
    dr.save(study, path := str(tmp_path / "levee.json"))
    main(["run", path])
    assert "Not settled against the guideline" in capsys.readouterr().out
    main(["run", path, "--json"])
    assert json.loads(capsys.readouterr().out)["verdict"]["doubts"] == list(brief.verdict.doubts)


def test_assurance_is_not_settled_where_the_top_lies_beyond_the_hazard(tmp_path, capsys):
    dr.save(levee(0.02).with_changes({"Reach/top": 52.5}), path := str(tmp_path / "levee.json"))
    main(["run", path, "--realizations", "50"])
    assert "Assurance is not settled" in capsys.readouterr().out


def test_what_could_lower_the_risk_unsettles_a_verdict_of_above():
    invented = dam(chain({"p": 0.1, "notes": PLACEHOLDER}))
    elsewhere = dam(chain([0.01, 0.2], x=[50, 80])).with_changes({"Pool/hazard": table([1650, 1690], [0.5, 1e-5])})
    for study in (invented, elsewhere):
        assert judged(study).exceeds and wording(judged(study)).label == "Not settled"


def test_rough_load_ranges_that_reach_across_the_limit_unsettle_it():
    smooth = dam(table([0, 10], [1e-8, 1e-2], y_scale="log")).with_changes({"Pool/hazard": table([0, 10], [0.5, 1e-5])})
    rough = smooth.with_changes({"method": "ranges", "Pool/load_ranges": {"edges": [0, 5, 10]}})
    risks = [dr.analyze(study, warn=False).risk.incremental for study in (smooth, rough)]
    between = dr.Guideline(name="Own", annualized_life_loss=math.sqrt(math.prod(risks)))
    assert judged(smooth, guideline=between).settled and "good to about" in judged(rough, guideline=between).doubts[0]


def test_individual_risk_decides_only_where_there_are_fatality_rates():
    own = {"name": "Own", "annualized_life_loss": 1, "individual_risk": 1e-4}
    assert [check.name for check in judged(dam(guideline=own)).checks] == ["Annualized life loss"]
    rated = dam(uniform(0, 0.004), guideline=own).with_changes({"Pool/Piping/fatality_rate": 0.8})
    brief = Brief(rated, 1000)
    assert brief.verdict.ratio == close(1.6) and brief.sureness[1] == close(1 - 0.00125 / 0.004, rel=0.002)
    assert "most exposed person is 1.6 times" in brief.standing.detail and brief.figures[3].value == "1 in 6,200"
    unrated = {
        "Pool/modes/Slide": {"name": "Slide", "response": 0.01, "consequence": 1},
        "Pool/Piping/fatality_rate": 0.1,
    }
    assert "No fatality rate is given for “Slide”" in judged(rated.with_changes(unrated)).doubts[0]


def test_a_risk_exactly_on_the_guideline_is_at_it():
    study = dam(5e-4)
    assert judged(study).status == "at" and dr.rank([study]).dams["verdict"][0] == "At"
    said = words_of(Brief(study))
    assert "is at the Reclamation guideline" in said and "Any rise puts it above" in said and "1 times" not in said


def test_money_is_called_money_and_gets_no_verdict_on_life_loss():
    study = dam(uniform(0, 0.004), 3e6, measures=[{"name": "Damage", "unit": "dollars"}])
    study = study.replace(alternatives=[{"name": "Filter", "changes": {RESPONSE: 1e-4}, "cost": 10}])
    brief = Brief(study, 200)
    assert [check.name for check in brief.verdict.checks] == [
        "Annual failure probability"
    ] and not brief.verdict.settled
    said = words_of(brief).replace(brief.verdict.doubts[0].replace("'", "&#39;"), "")
    assert "Damage if it fails (dollars) 3 million" in said and not re.search(r"(?i)\b(life|lives)\b", said)
    assert judged(study, guideline="ferc").checks == () and math.isnan(dr.compare(study)["cost_per_life_saved"][1])
    assert dr.rank([study, dam(name="Town")], warn=False).dams["dam"].tolist() == ["Town", "Test Dam"]


def test_everything_follows_the_chance_of_failure_where_that_decides():
    options = [
        {"name": "Wells", "changes": {"Pool/Leak/response": 0.002}, "cost": 9e4},
        {"name": "Sirens", "changes": {LOSS: 10}, "cost": 100},
    ]
    leak = {"name": "Leak", "response": uniform(0.004, 0.006), "consequence": 0.1}
    study = dam(uniform(0, 2e-4), 60, alternatives=options).with_changes({"Pool/modes/Leak": leak})
    brief = Brief(study, 200)
    found = choices.best_alternatives(brief.cases, brief.comparison)
    assert "“Wells” lowers the chance of failure by 59%" in found.detail and "Sirens" not in str(found)
    assert dr.rank([study]).dams["main_mode"][0] == "Leak" and "Pool/Leak/response" in brief.sliders[:2]


@pytest.mark.parametrize(
    "others", [{}, {"Pool/modes/Leak": {"name": "Leak", "response": uniform(0, 1e-5), "consequence": 1}}]
)
def test_no_range_on_what_decides_is_not_told_as_sure(others):
    brief = Brief(dam(0.00105, tri(1, 2, 4)).with_changes(others), 200)
    assert brief.sureness[0].lead == "This study cannot say." and "chance of failure" in brief.sureness[0].detail
    assert re.search(r"is 1\.0[56] times", brief.standing.detail)


def test_an_alternative_that_raises_total_risk_is_never_recommended():
    options = [{"name": "Spill", "changes": {"Pool/non_failure": 19.9}, "cost": 1}]
    brief = Brief(dam(9e-4, alternatives=options), 10)
    assert brief.comparison["verdict"][1] == "Below" and brief.comparison["raises_total"][1]
    found = choices.best_alternatives(brief.cases, brief.comparison)
    assert "Spill" not in str(found) and "without raising the total risk" in found.lead


def test_a_most_likely_value_is_never_passed_off_as_the_mean():
    assert "Mean 0.2; most likely 0.1 (range 0.05 to 0.45)" in words_of(Brief(dam(tri(0.05, 0.1, 0.45)), 10))


@pytest.mark.parametrize("seed", [0, 1])
def test_the_chance_of_a_rare_large_loss_does_not_hang_on_the_seed(seed):
    p, lives = dr.LogNormal(mean_log=-3, sd_log=0.6), dr.LogNormal(mean_log=1.9, sd_log=0.4)
    mean_p = 1e-3 * math.exp((0.6 * math.log(10)) ** 2 / 2)
    assert dict(Brief(dam(p, lives), seed=seed).loss_chances)[1000] == close(0.1 * mean_p * norm.sf(1.1 / 0.4), rel=0.1)
