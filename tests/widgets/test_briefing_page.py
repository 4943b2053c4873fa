import threading

import pytest
from reports.dams import dam, uniform

import damrisk_nb as dr
from damrisk_nb import widgets
from damrisk_nb.widgets.base import Choice, Slider, Stage, Stages, Upload
from damrisk_nb.widgets.base.control import walk
from damrisk_nb.widgets.base.layout import Html


def parts(page, kind):
    return [widget for widget in walk(page) if isinstance(widget, kind)]


def text(page):
    page._stages.wait()
    return " ".join(widget.value for widget in parts(page, Html))


def test_a_viewer_can_move_sliders_but_not_the_study():
    study = dam(uniform(0, 0.004), what_if=["Pool/Piping/consequence"])
    page = widgets.Briefing(study, realizations=200)
    assert "Fairly sure" in text(page) and not parts(page, Upload) and not parts(page, Choice)
    answer = page._answer.value
    (slider,) = parts(page, Slider)
    slider.enter("1")
    assert (page.value, page._answer.value, slider.error) == (study, answer, "")
    assert "<b>0.0002</b>" in text(page) and "In the study: 0.004" in text(page)
    assert "The risk is above" in page._report.make()


def test_an_upload_replaces_everything_and_a_bad_one_nothing():
    page = widgets.Briefing(dam(mode="First"), upload=True, realizations=20)
    (upload,) = parts(page, Upload)
    upload.receive("low.json", dam(1e-5, mode="Second").to_json().encode())
    assert "The risk is below" in text(page) and "First" not in text(page)
    upload.receive("bad.json", b"{")
    assert upload.error.startswith("bad.json: ") and "Second" in text(page)
    with pytest.raises(dr.InputError, match="takes a Study"):
        page.value = "low.json"


def test_the_analyst_can_try_another_guideline_and_come_back():
    study = dam(guideline={"name": "Owner", "annualized_life_loss": 1})
    page = widgets.Briefing(study, upload=True, realizations=20)
    choice = parts(page, Choice)[0]
    choice.enter("FERC")
    assert "above the FERC guideline" in text(page)
    choice.enter("Owner (the study's own)")
    assert page.value == study and "below the Owner guideline" in text(page)


def test_a_broken_slider_address_spoils_only_its_own_part():
    page = text(widgets.Briefing(dam(what_if=["Pol/hazard"]), realizations=20))
    assert "leads nowhere" in page and "Study hash" in page


def test_cancelled_stages_can_be_taken_up_again():
    release, shown = threading.Event(), []
    stages = Stages()
    stages.run(Stage("Work", lambda _, n=n: release.wait() and n, shown.append, shown.append) for n in (1, 2))
    stages._on_cancel()
    assert (stages.paused, shown) == (True, [])
    release.set()
    stages.resume()
    stages.wait()
    assert (stages.paused, stages.running, shown) == (False, False, [1, 2])


def test_a_portfolio_gains_replaces_and_reports_files():
    page = widgets.Portfolio()
    assert "invented" in text(page) and len(page.ranking.dams) == 7 and not page.ranking.problems
    (upload,) = parts(page, Upload)

    def add(name, data):
        upload.receive(name, data if isinstance(data, bytes) else data.to_json().encode())
        text(page)
        return page.ranking.dams["dam"].tolist(), [problem.source for problem in page.ranking.problems]

    assert add("a.json", dam(name="A")) == (["A"], [])
    assert add("bad.json", b"[") == (["A"], ["bad.json"])
    assert add("b.json", dam(0.5, name="B")) == (["B", "A"], ["bad.json"])
    assert add("b.json", dam(1e-6, name="B")) == (["A", "B"], ["bad.json"])
    assert add("bad.json", dam(name="A")) == (["A (a.json)", "A (bad.json)", "B"], [])
    assert add("b.json", b"") == (["A (a.json)", "A (bad.json)"], ["b.json"])


def test_a_portfolio_takes_files_and_one_guideline_for_all(tmp_path):
    dr.save(dam(0.01, 0.5), tmp_path / "a.json")
    page = widgets.Portfolio([tmp_path, dam(guideline="ferc", name="B"), tmp_path / "missing.json"])
    assert "2 of 2 dams are above" in text(page) and "guidelines differ" in text(page) and "missing.json" in text(page)
    page._guideline.enter("USACE")
    assert "1 of 2 dams is above" in text(page)
    page.value = []
    assert "No dam is ranked" in text(page)
