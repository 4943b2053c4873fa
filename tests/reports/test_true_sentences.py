"""Each claim of a briefing on a random study, read back from its words and held against the engine's own numbers."""

import math
import re

import numpy as np
import pytest
from reports.dams import uniform

import damrisk_nb as dr
from damrisk_nb.reports import choices, sections
from damrisk_nb.reports.blocks import ReportTable
from damrisk_nb.reports.brief import Brief

NUMBER = r"(-?[\d,.]*\d(?:E-?\d+)?(?: [mbt]r?illion)?)"
SHARE = r"(under 1%|over 99%|\d+%)"
LIFE, CHANCE = "expected loss of life", "chance of failure"
TRIALS = 400


def number(text):
    digits, _, word = text.replace(",", "").partition(" ")
    return float(digits) * {"": 1, "million": 1e6, "billion": 1e9, "trillion": 1e12}[word]


def said(text, value):
    """Whether a number in words is the value to two figures."""
    return number(text) == pytest.approx(value, rel=0.051, abs=0)


def said_share(text, share):
    if text in ("under 1%", "over 99%"):
        return 0 < share < 0.005 if text == "under 1%" else 0.995 <= share < 1
    return abs(int(text[:-1]) / 100 - share) <= 0.00501


def said_ratio(text, ratio):
    if text.endswith(" times"):
        return ratio >= 1 and said(text[:-6], ratio)
    return ratio < 0.01 if text == "under 1% of" else ratio < 1 and said(text.removesuffix("% of"), 100 * ratio)


def random_study(seed):
    rng = np.random.default_rng(seed)

    def value(low, high):
        x = 10 ** rng.uniform(low, high)
        return uniform(x * rng.uniform(0, 0.9), x * rng.uniform(1.1, 3)) if rng.random() < 0.7 else x

    modes = [{"name": f"Mode {n}", "response": value(-4, -1.7), "consequence": value(-0.5, 2.3)} for n in range(3)]
    modes = modes[: rng.integers(1, 4)]
    options = []
    for n in range(rng.integers(1, 4)):
        mode = f"Dam/{rng.choice(modes)['name']}"
        edits = [(f"{mode}/response", value(-5, -2.5)), (f"{mode}/consequence", value(-1, 1.5)), ("Dam/non_failure", 9)]
        options.append(
            {"name": f"Plan {n}", "changes": dict([edits[rng.integers(3)]]), "cost": 10 ** rng.uniform(3, 5)}
        )
    component = {"name": "Dam", "hazard": {"kind": "loads", "x": [7], "p": [0.03]}, "modes": modes}
    guideline = str(rng.choice(["reclamation", "reclamation", "usace"]))
    return dr.Study(name="Invented", components=[component], guideline=guideline, alternatives=options)


def totals(study):
    result = dr.analyze(study, warn=False)
    return {LIFE: result.risk.incremental, CHANCE: result.failure_probability, "total": result.risk.total}


def ratios(study):
    limits = {LIFE: 1e-3} | ({CHANCE: 1e-4} if study.guideline == "reclamation" else {})
    return {name: totals(study)[name] / limit for name, limit in limits.items()}


@pytest.fixture(scope="module", params=range(30))
def case(request):
    study = random_study(request.param)
    return study, Brief(study, TRIALS), max(ratios(study), key=ratios(study).get)


def test_the_answer(case):
    study, brief, deciding = case
    lead, detail, _ = brief.standing
    assert ("is above the" in lead) == (ratios(study)[deciding] > 1)
    claims = re.findall(rf"he ({LIFE}|{CHANCE}) is (.+?) the guideline", detail)
    assert claims[0][0] == deciding and all(said_ratio(text, ratios(study)[name]) for name, text in claims)
    assert ("close to it" in lead) == (0.5 <= ratios(study)[deciding] <= 2) or "one part" in lead


def test_the_driver(case):
    study, brief, deciding = case
    field, words = ("incremental", "risk to life") if deciding == LIFE else ("failure_probability", CHANCE)
    parts = dr.analyze(study, warn=False).by_mode.set_index("mode")[field]
    name, share = re.fullmatch(rf"(.+): {SHARE} of the {words}\.", brief.drivers.lead).groups()
    assert name == parts.idxmax() and said_share(share, parts.max() / parts.sum())
    assert "once in 33 years" in brief.drivers.detail


def test_how_sure(case):
    study, brief, deciding = case
    (lead, detail, _), runs = brief.sureness[0], dr.simulate(study, TRIALS, warn=False)
    fields = ["response"] + ["consequence"] * (deciding == LIFE)
    modes = {mode.name: mode for mode in study.components[0].modes}
    fixed = [name for name, mode in modes.items() if all(isinstance(getattr(mode, f), float) for f in fields)]
    parts = brief.result.by_mode.set_index("mode")["incremental" if deciding == LIFE else "failure_probability"]
    assert (lead == "This study cannot say.") == (parts[fixed].sum() >= parts.sum() / 2)
    if lead == "This study cannot say.":
        return
    above = np.mean((runs.risk.incremental > 1e-3) | ((runs.failure_probability > 1e-4) & (CHANCE in ratios(study))))
    count = detail.split(f" of {TRIALS} trials")[0]
    assert above == {"None": 0, "All": 1}[count] if count in ("None", "All") else said_share(count.lower(), above)
    assert (lead == "Very sure.") == ((above if ratios(study)[deciding] > 1 else 1 - above) >= 0.95)
    if deciding == LIFE:
        ends, values = re.search(rf"gave {NUMBER} to {NUMBER} lives", detail).groups(), runs.risk.incremental
        assert all(map(said, ends, np.percentile(values, [5, 95])))
    else:
        ends = re.search(rf"from 1 in {NUMBER} to 1 in {NUMBER}", detail).groups()
        assert all(map(said, ends, 1 / np.percentile(runs.failure_probability, [5, 95])))


def test_the_alternatives(case):
    study, brief, deciding = case
    found, base = choices.best_alternatives(brief.cases, brief.comparison), totals(study)
    after = {each.name: totals(study.alternative(each.name)) for each in study.alternatives}
    sound = [name for name in after if after[name]["total"] <= base["total"] * (1 + 1e-6)]
    assert set(re.findall("“(.+?)”", str(found))) <= set(sound)
    if ratios(study)[deciding] > 1:
        enough = {name for name in sound if max(ratios(study.alternative(name)).values()) < 1}
        assert set(re.findall("“(.+?)”", found.lead)) == enough
    relief = {name: 1 - after[name][deciding] / base[deciding] for name in sound}
    if max(relief.values(), default=0) < 1e-6:
        assert found.detail.startswith(f"None lowers the {deciding}")
    else:
        name, share = re.match(rf"“(.+?)” .*lowers the {deciding} by {SHARE}", found.detail).groups()
        assert relief[name] == max(relief.values()) and said_share(share, relief[name])
    if cheapest := re.search(rf"“([^”]+)” costs(?: least:)? {NUMBER} for each", found.detail):
        saved = {
            each: base[LIFE] - after[each.name][LIFE] for each in study.alternatives if relief.get(each.name, 0) > 1e-6
        }
        costs = {each.name: each.cost / lives for each, lives in saved.items() if lives > 0}
        assert cheapest[1] == min(costs, key=costs.get) and said(cheapest[2], costs[cheapest[1]])


def test_a_change_in_risk_has_its_own_sign_and_range(case):
    study, brief, _ = case
    table = next(block for block in sections.alternatives(brief) if isinstance(block, ReportTable))
    before = dr.simulate(study, TRIALS, warn=False).risk.incremental
    for name, *_, cell in (row[:5] for row in table.cells()[1:]):
        changed = study.alternative(name.text)
        side = -1 if cell.text.startswith("Risk rises") else 1
        change = side * (totals(study)[LIFE] - totals(changed)[LIFE])
        assert abs(change) < 1e-9 if cell.text == "None" else said(re.search(NUMBER, cell.text)[1], change)
        if cell.note == "But the total rises":
            assert totals(changed)["total"] > totals(study)["total"]
            continue
        ends = np.percentile(side * (before - dr.simulate(changed, TRIALS, warn=False).risk.incremental), [5, 95])
        assert all(map(said, re.findall(NUMBER, cell.note), np.abs(ends))) and "-" not in cell.note.replace("E-", "")
        assert not cell.note or cell.note.startswith("From a") == (ends[0] < 0)


def test_what_would_have_to_be_true(case):
    study, brief, deciding = case
    (found, turns), ratio, sensitivity = brief.turning, ratios(study)[deciding], dr.Sensitivity(study)
    move, size = re.match(rf"The {deciding} would have to (fall|rise) to (.+?) the estimate", found.detail).groups()
    assert (move == "fall") == (ratio > 1) and said_ratio(size, 1 / ratio)
    points = brief.tipping_points.dropna(subset="tipping_point")
    assert len(points) == len(turns)
    for row in points.itertuples():
        assert math.isclose(max(ratios(sensitivity.apply({row.address: row.tipping_point})).values()), 1, rel_tol=1e-5)
    inside = sum(row.stated and row.low <= row.tipping_point <= row.high for row in points.itertuples())
    assert ("without leaving the range" in found.lead) == bool(inside)
    assert inside < 2 or found.lead.startswith(f"Any one of {inside} inputs")
