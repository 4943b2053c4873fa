from pathlib import Path

import pytest

import damrisk_nb as dr
from damrisk_nb import widgets
from damrisk_nb.model.errors import InputError
from damrisk_nb.widgets.sensitivity import page as page_module
from damrisk_nb.widgets.sensitivity.what_if import WhatIf

FLAW, LOSS = "Dam/Piping/response/Flaw/p", "Dam/Piping/consequence"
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


@pytest.fixture
def page():
    made = widgets.SensitivitySliders(study())
    made.bank.task.wait()
    return made


def points(chart):
    return {row["label"]: (row["n"], row["f"]) for row in chart.spec["datasets"]["points"]}


def test_the_point_the_totals_and_the_verdict_follow_a_slider(page):
    embedded, heard = page.chart._embedded, []
    page.observe(heard.append, "value")
    assert "Exceeded" in page.totals.value and "Meets the guideline below 0.01." in page.bank.sliders[FLAW].hint
    page.bank.sliders[FLAW].enter("1 in 200")
    assert points(page.chart)["Total"] == close((50, 1e-5)) and points(page.chart)["Base case"] == close((50, 8e-5))
    assert "5E-4" in page.totals.value and ">Met<" in page.totals.value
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
    assert "At zero" in page.chart.spec["datasets"]["notes"][0]["text"]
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


def test_a_stored_draft_brings_back_the_base_case_and_the_sliders(page):
    page.move({FLAW: 0.005})
    for text in (page._keeper.draft, DRAFT.read_text(encoding="utf-8")):
        other = widgets.SensitivitySliders(tree())
        other.edit(other.parse(text))
        assert other.base == study() and other.settings == {FLAW: 0.005}
        assert other.bank.sliders[FLAW].value == 0.005


def test_a_new_value_is_a_new_base_case(page):
    page.move({LOSS: 5})
    page.value = study().with_changes({LOSS: 7})
    assert page.settings == {} and page.bank.sliders[LOSS].value == 7
    page.undo()
    assert page.settings == {LOSS: 5} and page.base == study()


def test_a_tree_gets_stand_ins_for_its_load_and_loss():
    page = widgets.SensitivitySliders(study())
    page.open_file("tree.json", tree().to_json().encode())
    assert page.result.failure_probability == close(8e-5) and "stand-ins" in page._warnings.value
    with pytest.raises(InputError, match="Sliders are made for"):
        widgets.SensitivitySliders(3)


def test_the_most_influential_come_first_and_the_rest_are_searched(monkeypatch):
    monkeypatch.setattr(page_module, "_PATIENCE", 0)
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


def test_what_if_offers_the_studys_own_sliders():
    heard = []
    part = WhatIf(study(what_if=[LOSS, "Dam/Gone/p"]), on_change=heard.append)
    assert list(part.bank.sliders) == [LOSS]
    part.bank.sliders[LOSS].enter("5")
    assert heard[0].risk.incremental == close(4e-4) and ">Met<" in part.totals.value
    part.reset()
    assert part.study.get(LOSS) == 50
    chosen = WhatIf(study()).bank
    chosen.task.wait()
    assert len(chosen.sliders) == 3
