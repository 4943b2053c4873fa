import threading
from pathlib import Path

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
    assert "The risk is above" in page._reports[0].make().decode()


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
    assert add("b.json", b"") == (["A (a.json)", "A (bad.json)", "B"], ["b.json"])
    assert "earlier file of that name is still ranked" in text(page)


def test_two_dams_whose_files_share_a_name_are_both_ranked_and_outlast_a_reload():
    page = widgets.Portfolio()
    (upload,) = parts(page, Upload)
    for study in (dam(name="A"), dam(0.5, name="B"), dam(1e-6, name="B")):
        upload.receive("study.json", study.to_json().encode())
    assert page.value == (dam(name="A"), dam(1e-6, name="B"))
    reloaded = widgets.Portfolio()
    reloaded._kept._on_restore(page._kept.text)
    assert reloaded.value == page.value and "invented" not in text(reloaded)
    reloaded._clear()
    assert reloaded._kept.text == ""


def test_uploads_that_a_browser_kept_in_format_1_come_back():
    page = widgets.Portfolio()
    page._kept._on_restore((Path(__file__).parents[1] / "fixtures/portfolio_uploads_1.json").read_text("utf-8"))
    text(page)
    assert page.ranking.dams[["dam", "guideline"]].to_numpy().tolist() == [["Test Dam", "USACE"]]
    assert page._budget.amount.value == 5000


def test_a_portfolio_shows_what_a_budget_buys():
    def priced(name, cost):
        return dam(name=name, alternatives=[{"name": "Filter", "changes": {"Pool/Piping/response": 0}, "cost": cost}])

    page = widgets.Portfolio([priced("A", 900), priced("B", 400)])
    text(page)
    page._budget.amount.enter("1,000")
    page._budget.stages.wait()
    assert "A budget of 1,000 a year buys 1 step at 1 dam" in text(page) and "from 0.008 to 0.004 lives" in text(page)
    assert "“Filter” at A is left out because it does not fit the budget" in text(page)


def test_a_briefing_shares_its_study_with_a_host():
    page = widgets.Briefing(dam(), upload=True, realizations=20)
    host = widgets.CurrentStudy(page)
    parts(page, Choice)[0].enter("FERC")
    assert host.value.guideline == "ferc" and "above the FERC guideline" in text(page)
    page.show_study(dr.Study(name="Empty", components=[]))
    assert "no failure mode yet" in text(page)


def test_a_portfolio_takes_files_and_one_guideline_for_all(tmp_path):
    dr.save(dam(0.01, 0.5), tmp_path / "a.json")
    page = widgets.Portfolio([tmp_path, dam(guideline="ferc", name="B"), tmp_path / "missing.json"])
    assert "2 of 2 dams are above" in text(page) and "guidelines differ" in text(page) and "missing.json" in text(page)
    page._guideline.enter("USACE")
    assert "1 of 2 dams is above" in text(page)
    page.value = []
    assert "No dam is ranked" in text(page)
