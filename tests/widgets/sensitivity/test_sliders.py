import math
import threading
from pathlib import Path

import pytest
from markupsafe import escape
from widgets.study.driving import text

import damrisk_nb as dr
from damrisk_nb import widgets
from damrisk_nb.engine.numerics.cancellation import checkpoint
from damrisk_nb.methods.sensitivity import one_way
from damrisk_nb.model.errors import InputError
from damrisk_nb.widgets.base import computation
from damrisk_nb.widgets.sensitivity import outcome
from damrisk_nb.widgets.sensitivity import page as page_module
from damrisk_nb.widgets.sensitivity.what_if import WhatIf

FLAW, LOSS = "Dam/Piping/response/Flaw/p", "Dam/Piping/consequence"
DEPENDENCE = "Dam/combination/dependence"
DRAFT = Path(__file__).parents[2] / "fixtures" / "slider_draft_1.json"


def close(x):
    return pytest.approx(x, rel=1e-7, abs=0)


def tree():
    breach = dr.Branch(name="Breach", p=0.2, breach=True)
    return dr.EventTree(
        branches=[dr.Branch(name="Flaw", p=dr.Triangular(min=0.01, mode=0.02, max=0.09), branches=[breach])]
    )


def study(**fields):
    """AFP = 0.01 x 0.04 x 0.2 = 8E-5, and ALL = 4E-3."""
    mode = dr.Mode(name="Piping", response=tree(), consequence=50)
    component = dr.Component(name="Dam", hazard=dr.Loads(x=[10], p=[0.01]), modes=[mode])
    return dr.Study(name="Invented", components=[component], **fields)


@pytest.fixture(autouse=True)
def patient(monkeypatch):
    """However slow the machine, the inputs are ranked before the page is shown."""
    monkeypatch.setattr(page_module, "_RANKING_SECONDS", math.inf)


@pytest.fixture
def page():
    made = widgets.SensitivitySliders(study())
    made.bank.task.wait()
    return made


def points(chart):
    return {row["label"]: (row["n"], row["f"]) for row in chart.spec["datasets"]["points"]}


@pytest.mark.usefixtures("either_path")
def test_the_point_the_totals_and_the_verdict_follow_a_slider(page):
    embedded, heard = page.chart._embedded, []
    page.observe(heard.append, "value")
    assert "Above" in page.totals.value and "Meets the guideline below 0.01." in page.bank.sliders[FLAW].hint
    page.bank.sliders[FLAW].enter("1 in 200")
    assert points(page.chart)["Total"] == close((50, 1e-5)) and points(page.chart)["Base case"] == close((50, 8e-5))
    assert "5E-4" in page.totals.value and ">Below<" in page.totals.value
    assert page.chart._embedded is embedded
    assert [change.new.get(FLAW) for change in heard] == [0.005] and page.base == study()


def test_a_bad_entry_is_refused_and_reset_clears_it(page):
    page.bank.sliders[LOSS].enter("10")
    page.bank.sliders[FLAW].enter("1.3")
    assert page.bank.sliders[FLAW].error and page.settings == {LOSS: 10}
    page.reset()
    assert page.value == study() and not page.bank.sliders[FLAW].error
    assert page.bank.sliders[LOSS].value == 50 and "Base case" not in points(page.chart)


def test_a_drag_is_undone_as_one_and_can_reach_exactly_zero(page):
    for step in (90, 40, 0):
        page.bank.sliders[FLAW].slide(step)
    assert page.result.failure_probability == 0
    assert "At zero" in page.chart.spec["datasets"]["notes"][-1]["text"]
    page.undo()
    assert page.settings == {} and page.bank.sliders[FLAW].value == 0.04
    page.redo()
    assert page.settings == {FLAW: 0} and page.base == study()


def test_keeping_makes_an_alternative_with_the_same_risk(page):
    with pytest.raises(InputError, match="No slider has moved"):
        page.keep()
    page.move({FLAW: 0.005, LOSS: 20})
    page.keep("Filter")
    assert page.settings == {} and page.value.replace(alternatives=()) == study()
    assert dr.analyze(page.value.alternative("Filter")).risk.incremental == close(2e-4)
    page.move({LOSS: 5})
    with pytest.raises(InputError, match="already"):
        page.keep("Filter")
    page.keep()
    assert [each.name for each in page.value.alternatives] == ["Filter", "What if 1"]
    page.undo()
    assert page.settings == {LOSS: 5} and len(page.value.alternatives) == 1


def test_the_download_and_the_python_are_the_study_on_the_screen(page):
    page.move({FLAW: 0.005})
    names = {}
    exec(page.python(), names)
    assert dr.Study.from_json(page.dump(page.value)) == page.value == names["study"]


@pytest.mark.usefixtures("either_path")
def test_a_stored_draft_brings_back_the_base_case_and_the_sliders(page):
    page.move({FLAW: 0.005})
    for draft in (page._keeper.draft, DRAFT.read_text(encoding="utf-8")):
        other = widgets.SensitivitySliders(tree())
        other.edit(other.parse(draft))
        assert other.base == study() and other.settings == {FLAW: 0.005}
        assert other.bank.sliders[FLAW].value == 0.005


@pytest.mark.usefixtures("either_path")
def test_a_new_value_is_a_new_base_case(page):
    page.move({LOSS: 5})
    page.value = study().with_changes({LOSS: 7})
    assert page.settings == {} and page.bank.sliders[LOSS].value == 7
    page.undo()
    assert page.settings == {LOSS: 5} and page.base == study()
    page.value = page.value.replace()  # an equal study changes nothing
    assert page.settings == {LOSS: 5} and page.base == study()


def test_a_tree_gets_stand_ins_for_its_load_and_loss():
    page = widgets.SensitivitySliders(study())
    page.open_file("tree.json", tree().to_json().encode())
    assert page.result.failure_probability == close(8e-5) and "stand-ins" in page._warnings.value
    with pytest.raises(InputError, match="Sliders are made for"):
        widgets.SensitivitySliders(3)


def test_the_most_influential_come_first_and_the_rest_are_searched(monkeypatch):
    monkeypatch.setattr(page_module, "_RANKING_SECONDS", 0)
    page = widgets.SensitivitySliders()
    page.ranking.wait()
    assert list(page.bank.sliders) == page.bank.sensitivity.swings()["address"][:5].tolist()
    page.search.enter("HAZARD flood")
    assert set(page.bank.sliders) == {"Flood/hazard/factor", "Flood/hazard/shift"}
    page.bank.sliders["Flood/hazard/factor"].enter("3")
    page.search.enter("no such words")
    assert list(page.bank.sliders) == ["Flood/hazard/factor"]
    page.bank.task.wait()


def test_the_tornado_the_sweep_and_the_tipping_points(page):
    def view(name):
        page.tabs.selected = name
        page.tabs.views[name].task.wait()
        assert not page.tabs.views[name].task.error
        return page.tabs.views[name]

    assert len(view("Tornado").chart.spec["datasets"]["bars"]) == 10
    assert "None of its 5 inputs turns that alone within its range, though 5 can" in view("Tipping points").table.value
    view("One-way sweep")
    page.bank.sliders[LOSS].enter("20")
    sweep = view("One-way sweep")
    assert sweep.choice.value == LOSS and sweep.chart.spec["datasets"]["at"] == [{"x": 20}]
    page.tabs.selected = "f-N chart"
    assert points(page.chart)["Total"] == close((20, 8e-5))


def test_what_if_offers_the_sliders_that_it_is_given():
    part = WhatIf(dr.analyze(study()), [LOSS, "Dam/Gone/p"], lambda result: f"{result.risk.incremental:.3g}")
    assert list(part.bank.sliders) == [LOSS]
    part.bank.sliders[LOSS].enter("5")
    assert part.totals.value == "0.0004" and points(part.chart)["Total"] == close((5, 8e-5))
    part.reset()
    assert part.totals.value == "0.004"
    part.bank.task.wait()


def correlated(dependence, count=3):
    """The page of some modes of even chances, with the sliders of their correlation."""
    modes = [dr.Mode(name=name, response=0.5, consequence=1) for name in "ABCDEFG"[:count]]
    hazard, combination = dr.Loads(x=[1], p=[1]), dr.Combination(dependence=dependence)
    made = widgets.SensitivitySliders(dr.Component(name="Dam", hazard=hazard, modes=modes, combination=combination))
    made.ranking.wait()
    made.search.enter("correlation")
    made.bank.task.wait()
    return made, [made.bank.sliders[address] for address in sorted(made.bank.sliders)]


def test_the_sliders_of_a_matrix_keep_it_valid_and_are_kept_as_an_alternative():
    page, (ab, ac, bc) = correlated([[1, 0, 0], [0, 1, 0], [0, 0, 1]])
    ab.enter("0.8")
    assert ac._track["ends"] == bc._track["ends"] == ["-0.6", "0.6"] and ab._track["ends"] == ["-1", "1"]
    ac.enter("0.7")
    assert "Give a number from -0.6 to 0.6" in ac.error and len(page.settings) == 1
    ac.slide(200)
    union = 7 / 8 - (math.asin(0.8) + math.asin(0.6)) / (4 * math.pi)
    assert points(page.chart)["Total"][1] == pytest.approx(union, rel=1e-3, abs=0) and not ac.error
    page.keep("Linked")
    assert page.value.alternative("Linked").get(DEPENDENCE) == ((1, 0.8, 0.6), (0.8, 1, 0), (0.6, 0, 1))
    assert ac._track["ends"] == ["-1", "1"]


def test_a_named_dependence_is_typed_as_its_word_and_reached_at_the_ends():
    page, (slider,) = correlated("independent", 7)
    assert "-0.167 is negative, 0 is independent, 1 is positive" in slider.hint
    slider.slide(0)
    assert page.value.get(DEPENDENCE) == "negative" and not slider.error
    slider.enter("Positive")
    assert page.value.get(DEPENDENCE) == "positive" and page.result.failure_probability == close(0.5)


def test_a_slow_move_leaves_the_last_totals_marked_as_out_of_date(page, monkeypatch):
    go, analysis = threading.Event(), outcome.reanalyze

    def held(*arguments):
        checkpoint()
        go.wait()
        return analysis(*arguments)

    monkeypatch.setattr(computation, "FOREGROUND_SECONDS", 0)
    monkeypatch.setattr(outcome, "reanalyze", held)
    for entry in ("5", "10"):
        page.bank.sliders[LOSS].enter(entry)
    assert page._results.stale and page.computation.running and ">4E-3<" in page.totals.value
    go.set()
    page.computation.wait()
    assert not page._results.stale and ">8E-4<" in page.totals.value and points(page.chart)["Total"][0] == close(10)


def test_a_slow_study_opens_at_once_with_nothing_of_the_last(page, monkeypatch):
    go, analysis = threading.Event(), one_way.analyze
    monkeypatch.setattr(computation, "FOREGROUND_SECONDS", 0)
    monkeypatch.setattr(one_way, "analyze", lambda *a, **k: (checkpoint(), go.wait(), analysis(*a, **k))[-1])
    page.value = study().with_changes({LOSS: 10})
    assert len(page.bank.sliders) == 5 and not page.totals.value and not page.chart.spec["datasets"]
    go.set()
    for task in (page.computation, page.ranking, page.bank.task):
        task.wait()
    assert ">8E-4<" in page.totals.value and "the most influential first" in page._count.value


def test_a_chart_is_laid_out_again_for_a_narrow_column(page):
    page.move({LOSS: 5})
    page.chart._on_room(400)
    assert page.chart.spec["width"] == 300 and points(page.chart)["Total"] == close((5, 8e-5))


def test_a_verdict_that_is_not_settled_is_never_shown_as_below():
    """A guideline on lives cannot be met by a small loss in dollars."""
    mode = dr.Mode(name="Piping", response=1e-4, consequence=1)
    dam = dr.Component(name="Dam", hazard=dr.Loads(x=[1], p=[0.01]), modes=[mode])
    page = widgets.SensitivitySliders(
        dr.Study(name="Invented", components=[dam], measures=[dr.Measure(name="Damage", unit="$")])
    )
    assert "Not settled" in page.totals.value and "Below" not in page.totals.value
    assert all(str(escape(doubt)) in text(page) for doubt in dr.verdict(page.result).doubts)


def test_the_sliders_are_ranked_by_the_limit_that_decides():
    """A frequent failure that kills few is over the limit on failure probability, which no loss can change."""
    loss = dr.Triangular(min=0, mode=0.001, max=0.1)
    mode = dr.Mode(name="Piping", response=dr.Triangular(min=0.09, mode=0.1, max=0.11), consequence=loss)
    page = widgets.SensitivitySliders(dr.Component(name="Dam", hazard=dr.Loads(x=[1], p=[0.01]), modes=[mode]))
    order = list(page.bank.sliders)
    assert order.index("Dam/Piping/response") < order.index("Dam/Piping/consequence")


def test_an_empty_study_is_not_called_below_the_guideline():
    assert "Not settled" in widgets.SensitivitySliders(dr.Study(name="New study", components=())).totals.value
