"""Slow work leaves a page usable, is never shown as current once it is stale, and really stops."""

import threading
from contextlib import suppress
from types import SimpleNamespace

import pytest
from widgets.study.driving import enter, find, go, open_tab, text

import damrisk_nb as dr
from damrisk_nb import charts, widgets
from damrisk_nb.engine.numerics.cancellation import cached_property, checkpoint, watched_by
from damrisk_nb.model.numbers import format_number
from damrisk_nb.widgets.base import Computation, Results, Task, close_tree, computation, computations_in, task

LONG = 120  # seconds; only a failing test waits so long


class Gate:
    """Holds the engine's work in threads at its checkpoints, so that it is slow for just as long as a test wants."""

    def __init__(self):
        self.opened, self.threads, self.arrived = threading.Event(), set(), threading.Condition()

    def watched_by(self, check):
        def hold():
            with self.arrived:
                self.threads.add(threading.current_thread())
                self.arrived.notify_all()
            while check() or not self.opened.wait(0.002):
                pass

        return watched_by(hold)

    def held(self):
        """The threads that have come since the last look."""
        with self.arrived:
            assert self.arrived.wait_for(lambda: self.threads, LONG)
            threads, self.threads = self.threads, set()
        return threads

    def let_through(self, page):
        self.opened.set()
        while running := [each for each in computations_in(page) if each.running]:
            running[0].wait()
        self.opened.clear()
        self.threads = set()


def ended(threads):
    for thread in threads:
        thread.join(LONG)
    return not any(thread.is_alive() for thread in threads)


@pytest.fixture
def slow(monkeypatch):
    """Call it to make all later work slow. As in a kernel, no answer is shown until this thread waits for it."""
    gate, loop = Gate(), SimpleNamespace(is_closed=bool, call_soon_threadsafe=lambda *_, **__: None)
    monkeypatch.setattr(task, "asyncio", SimpleNamespace(get_running_loop=lambda: loop))

    def begin():
        monkeypatch.setattr(computation, "FOREGROUND_SECONDS", 0)
        monkeypatch.setattr(task, "watched_by", gate.watched_by)
        return gate

    yield begin
    gate.opened.set()


def three_modes(**combination):
    capacities = [{"kind": "parametric", "distribution": dr.Normal(mean=mean, sd=3)} for mean in (11, 12, 13)]
    modes = [dr.Mode(name=f"Mode {n}", response=each, consequence=n + 1) for n, each in enumerate(capacities)]
    return dr.Component(name="Dam", hazard=dr.Table(x=[0, 9], y=[0.5, 1e-4]), modes=modes, combination=combination)


MATRIX = [[1, 0.5, 0.2], [0.5, 1, 0.3], [0.2, 0.3, 1]]


@pytest.mark.parametrize(
    "component",
    [three_modes(method="joint", dependence=0.4), three_modes(method="competing"), three_modes(dependence=MATRIX)],
    ids=["joint", "competing", "matrix"],
)
def test_work_that_was_stopped_anywhere_gives_the_same_answer_afterwards(component):
    expected, result = dr.analyze(component, warn=False).fn_curve(), dr.analyze(component, warn=False)
    stops = 0
    for allowed in (0, 1, 3, 10, 30):
        with suppress(task.Cancelled), watched_by(stop_after(allowed)):
            result.fn_curve()
            break
        stops += 1
    assert stops and result.fn_curve().equals(expected)


def stop_after(count):
    passes = iter(range(count))

    def check():
        if next(passes, None) is None:
            raise task.Cancelled

    return check


def test_one_instance_does_not_wait_for_the_cached_property_of_another():
    entered, release = threading.Event(), threading.Event()

    class Solution:
        @cached_property
        def answer(self):
            entered.set()
            return threading.current_thread() is not thread or release.wait(LONG)

    thread = threading.Thread(target=lambda: Solution().answer)
    thread.start()
    assert entered.wait(LONG) and Solution().answer and thread.is_alive()
    release.set()


@pytest.mark.parametrize("stop", [Task.cancel, Task.pause, Task.close, lambda job: job.start(str, str)])
def test_an_analysis_stops_with_its_task(slow, stop):
    gate, job, heard = slow(), Task(), []
    job.start(lambda _: dr.analyze(dr.example()), heard.append)
    threads = gate.held()
    stop(job)
    assert ended(threads) and not heard


def test_a_quick_computation_answers_and_refuses_on_the_spot():
    job, heard = Computation("Working", Results()), []
    for _ in range(2):
        job.ask(threading.current_thread, heard.append, about="the same")
    assert heard == [threading.current_thread()] and not job.results[0].stale
    with pytest.raises(ZeroDivisionError):
        job.ask(lambda: 1 / 0, heard.append)


def test_a_late_failure_is_shown_and_leaves_the_results_out_of_date(slow):
    gate, job = slow(), Computation("Working", Results())
    job.ask(lambda: checkpoint() or 1 / 0, pytest.fail)
    gate.let_through(job)
    assert "ZeroDivisionError" in job.error and job.results[0].stale


def test_the_builder_shows_only_the_answer_to_its_last_edit(slow):
    builder = widgets.StudyBuilder(dr.example())
    gate, analysis = slow(), builder.session.calculation.analysis
    enter(builder, "Credit for intervention", False)
    first = gate.held()
    assert builder._summary._results.stale
    builder.value = builder.value.with_changes({"Flood/hazard/factor": 2})
    assert ended(first)
    analysis._on_cancel()
    go(builder, "Results")
    assert analysis.paused and builder._summary._results.stale and find(builder, "Download the tables").disabled
    analysis.resume()
    gate.let_through(builder)
    assert not builder._summary._results.stale and not find(builder, "Download the tables").disabled
    assert format_number(dr.analyze(builder.value).failure_probability) in text(builder._page)


def test_a_drawing_stops_when_its_page_is_left_or_its_hidden_tab_is_outdated(slow):
    builder = widgets.StudyBuilder(dr.example())
    gate = slow()
    go(builder, "Flood")
    preview = gate.held()
    go(builder, "Results")
    assert ended(preview)
    gate.let_through(builder)
    open_tab(builder, "F-N chart")
    curve, drawing = gate.held(), builder._page.view.tabs.views["F-N chart"].drawing
    assert drawing.results.stale
    open_tab(builder, "Uncertainty")
    builder.value = builder.value.replace(intervention=False)
    assert ended(curve)
    gate.let_through(builder)
    open_tab(builder, "F-N chart")
    gate.let_through(builder)
    assert not drawing.results.stale
    assert drawing.chart.chart.datasets == charts.fn_curve(dr.analyze(builder.value), width=480, height=380).datasets
    close_tree(builder)


def test_a_briefing_keeps_nothing_of_the_last_study_while_it_works_out_the_next(slow):
    page = widgets.Briefing(three_modes_study("First"), realizations=20)
    page._stages.wait()
    gate = slow()
    page.value = three_modes_study("Second")
    assert "Second" in text(page) and "Mode 0" not in text(page) and find(page, "Download report").disabled
    gate.opened.set()
    page._opening.wait()
    page._stages.wait()
    assert "Mode 0" in text(page) and "First" not in text(page) and not find(page, "Download report").disabled


def three_modes_study(name):
    return dr.Study(name=name, components=[three_modes()], what_if=["Dam/Mode 0/consequence"])


def test_a_portfolio_that_is_out_of_date_cannot_be_downloaded(slow):
    page = widgets.Portfolio([three_modes_study("First")])
    page._stages.wait()
    gate = slow()
    page.value = [three_modes_study("Second")]
    threads = gate.held()
    page._stages._on_cancel()
    assert ended(threads) and page._results.stale and find(page, "Excel").disabled
    gate.opened.set()
    page._stages.resume()
    page._stages.wait()
    assert page.ranking.dams["dam"].tolist() == ["Second"] and not find(page, "Excel").disabled
