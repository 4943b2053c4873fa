import subprocess
import sys
import threading
import warnings

import altair as alt
import numpy as np
import pandas as pd
import pytest

from damrisk_nb import RiskWarning, widgets
from damrisk_nb.widgets.base import (  # fmt: skip
    Button,
    ChartView,
    Download,
    Html,
    Live,
    Tabs,
    Task,
    Tile,
    Upload,
    frame_html,
    markup,
    messages,
    notice,
    tiles,
)

HOSTILE = '<b onclick="x">'


def bars(values, title="Bars"):
    return alt.Chart(pd.DataFrame({"v": values}), title=title).mark_bar().encode(x="v:Q")


def test_naming_the_widgets_package_loads_no_widget():
    code = "import sys, damrisk_nb.widgets; print([m for m in ('ipywidgets', 'altair') if m in sys.modules])"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "[]"


def test_the_pages_with_an_f_n_chart_open_without_loading_altair():
    pages = "w.SensitivitySliders(), w.StudyBuilder(), w.Elicitation()"
    code = f"import sys, damrisk_nb.widgets as w; {pages}; print('altair' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "False"


@pytest.mark.parametrize("name", widgets.__all__)
def test_every_public_name_exists(name):
    assert callable(getattr(widgets, name))


def test_a_users_text_stays_text():
    frame = pd.DataFrame({HOSTILE: [HOSTILE]})
    pieces = [Html(HOSTILE).value, markup("<p>{}</p>", HOSTILE), notice(HOSTILE), frame_html(frame, label=HOSTILE)]
    for html in [*pieces, tiles(Tile(HOSTILE, HOSTILE, HOSTILE))]:
        assert "&lt;b onclick=&#34;x&#34;&gt;" in html
        assert "<b " not in html


def test_a_long_frame_is_cut_aloud_and_keeps_its_total():
    html = frame_html(pd.DataFrame({"Risk": [*[1 / 3e4] * 9, 7.0]}), max_rows=3, total_row=True)
    assert html.count("3.33E-5") == 2
    assert ">7<" in html
    assert "3 of 10 rows" in html


def test_a_chart_is_embedded_once_and_then_only_its_data_is_sent():
    view = ChartView(bars([1, 2]))
    embedded = view._embedded
    view.show(bars([3, np.nan]))
    assert view._embedded is embedded
    assert list(view._streamed.values()) == [[{"v": 3}, {"v": None}]]
    view.show(bars([1, 2], title="Other"))
    assert view._streamed == {}
    assert "Other" in view._repr_mimebundle_()[0]["image/svg+xml"]


def test_tabs_do_no_work_for_a_view_that_is_not_seen():
    made = []
    tabs = Tabs({name: lambda name=name: Live(lambda: made.append(name) or name) for name in "AB"})
    tabs.refresh()
    tabs.selected = "B"
    tabs.refresh()
    tabs.selected = "A"
    assert made == ["A", "A", "B", "B", "A"]


def test_a_buttons_fault_is_shown():
    Button("Go", lambda: {}["missing"]).click()
    assert "KeyError" in messages()[-1]


def test_a_large_upload_is_refused_aloud():
    upload = Upload("Open", pytest.fail, limit=1_000_000)
    upload.receive("big.json", bytes(2_000_000))
    assert upload.error == "big.json is 2.0 MB, and the limit is 1 MB."


def test_a_doubt_about_an_upload_is_shown():
    Upload("Open", lambda name, data: warnings.warn("Not UTF-8.", RiskWarning, stacklevel=1)).receive("a.json", b"")
    assert messages()[-1] == "Not UTF-8."


def test_a_download_has_a_name_that_any_system_takes():
    assert Download("Save", str, '../Dam: "A"?.json').file_name == "Dam- -A-.json"


def test_a_task_reports_its_result_or_its_fault():
    task, heard = Task(), []
    task.start(lambda progress: 7, heard.append)
    task.wait()
    task.start(lambda progress: 1 / 0, heard.append)
    task.wait()
    assert (heard, task.running) == ([7], False)
    assert "ZeroDivisionError" in task.error


def test_cancelled_work_stops_at_its_next_progress_report():
    task, reached, go, ended = Task(), [], threading.Event(), threading.Event()

    def work(progress):
        try:
            go.wait()
            progress(0.5)
            reached.append("work")
        finally:
            ended.set()

    task.start(work, reached.append)
    task.cancel()
    go.set()
    assert ended.wait(30)
    assert (reached, task.running) == ([], False)
