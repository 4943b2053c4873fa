"""What stands beside the load slider: the totals, the curve, the pathways, the variance and the checks."""

import time
from collections.abc import Callable
from typing import Any

from damrisk_nb.charts.trees.mode_tree import ModeTree
from damrisk_nb.editing.notation import counted
from damrisk_nb.model.numbers import format_number

from ..base import (
    ChartView,
    Columns,
    Html,
    Live,
    Results,
    Slider,
    Stack,
    Tabs,
    Task,
    Tile,
    join,
    markup,
    notice,
    set_visible,
    table_html,
    tiles,
    warning_notices,
)
from ..base.page import when_seen
from ..base.slider import STEPS
from ..inputs import Slot

CURVE, PATHWAYS, VARIANCE, CHECKS = "Response curve", "Pathways", "Variance", "Checks"
_QUICK_BRANCHES = 150  # a larger tree is sampled in the background
_PAUSE = 0.4  # seconds before such work starts, so that a drag starts it once
_LISTED = 40  # findings


class LoadSlider(Slider):
    def stops(self) -> list[float]:
        """Every load that the handle can be moved to."""
        return [self._value_at(step) for step in range(STEPS + 1)]


class TreeResults(Results):
    def __init__(self, on_load: Callable[[float], Any]) -> None:
        self.slider = LoadSlider("Load", 0.0, on_load, low=0, high=1)
        self.totals, self._tabs = Html(), Slot()
        super().__init__(Columns(Stack(self.slider, self.totals), self._tabs, weights=(1, 1.7), min_width=290))

    @property
    def tabs(self) -> Tabs:
        return self._tabs.view

    def show(self, view: ModeTree, load: float, axis_title: str) -> None:
        self.view, self.load, self.axis_title = view, load, axis_title
        set_visible(self.slider, view.loads)
        with self.slider.hold_sync():
            self.slider.label, self.slider.value = axis_title, load
            self.slider.hint = view.tree.notes if view.tree.notes.startswith("The load is") else ""
            self.slider.set_range(min(view.loads, default=0), max(view.loads, default=1))
        figures = [
            Tile(
                view.quantity, format_number(view.total(load), 4), "Mean" if view.is_response else "Over all exposures"
            )
        ]
        if view.has_intervention:
            figures.append(Tile("Without intervention", format_number(view.total(load, intervention=False), 4), "Mean"))
        figures.append(Tile("Best estimate", format_number(view.total(load, best=True), 4), "Most likely values"))
        flagged = sum(finding.kind == "warning" for finding in view.findings)
        flags = [f"{counted(flagged, 'check is', 'checks are')} flagged ! on the drawing. See Checks."] * bool(flagged)
        self.totals.show(tiles(*figures) + warning_notices(flags))
        views: dict[str, Callable[[], Any]] = {
            CURVE if view.is_response else "Loss curve": lambda: _Curve(self),
            PATHWAYS: lambda: Live(self._pathways),
            VARIANCE: lambda: _Variance(self),
            CHECKS: lambda: Live(self._checks),
        }
        names = tuple(views)[0 if view.loads else 1 :]
        if names == self._tabs.key:
            self.tabs.refresh()
        else:
            self._tabs.fill(names, lambda: Tabs({name: views[name] for name in names}, label="Results"))

    def _pathways(self) -> str:
        view = self.view
        ends = sorted(view.ends(self.load), key=lambda end: (not end.breach, -end.probability * end.breach))
        names = ["Pathway", "Probability", *["Outcome"] * view.is_response, *["Loss"] * view.has_losses]
        rows = [
            [
                end.pathway,
                end.probability,
                *[end.outcome.replace(" ", "\xa0")] * view.is_response,
                *[end.loss] * view.has_losses,
            ]
            for end in ends
        ]
        return table_html(names, rows, label="Pathways", max_rows=200)

    def _checks(self) -> str:
        view = self.view
        found = [finding for finding in view.findings if finding.kind != "info"]
        names = {(): view.title} | {rows: branch.name for rows, branch in view.branches.items()}
        notices = [notice(f"{names[rows]}: {text}", kind) for rows, kind, text in found[:_LISTED]]
        if len(found) > _LISTED:
            notices.append(notice(f"{len(found) - _LISTED:,} more are marked on the drawing.", "warning"))
        if not found:
            rising = ", and no probability falls as the load rises" if view.loads and view.is_response else ""
            notices.append(notice(f"The outcomes of every node sum to 1{rising}.", "good"))
        if placeholders := len(view.findings) - len(found):
            text = f"Invented placeholders still to be replaced: {placeholders:,}. Each is marked ? on the drawing."
            notices.append(notice(text))
        return join(notices)


class _Sampled(Stack):
    """A view that rests on a simulation, which for a large tree runs in the background."""

    def __init__(self, owner: TreeResults, *children: Any) -> None:
        self._owner, self.task, self._results = owner, Task("Sampling the tree"), Results(*children)
        super().__init__(self.task, self._results)

    def _compute(self, work: Callable[[Callable[[float], None]], Any], show: Callable[[Any], None]) -> None:
        def done(result: Any) -> None:
            show(result)
            self._results.stale = False

        def after_a_pause(progress: Callable[[float], None]) -> Any:
            time.sleep(_PAUSE)
            progress(0)  # ends the work here if a later edit or load has taken its place
            return work(progress)

        self.task.cancel()
        if len(self._owner.view.branches) <= _QUICK_BRANCHES:
            return done(work(lambda _: None))
        self._results.stale = True
        self.task.start(after_a_pause, done)


class _Curve(_Sampled):
    def __init__(self, owner: TreeResults) -> None:
        self.chart = ChartView(name="Response curve" if owner.view.is_response else "Loss curve")
        self._drawn: ModeTree | None = None
        super().__init__(owner, self.chart)
        when_seen(self.refresh)  # pandas and Altair take as long to load as the rest of the page

    def refresh(self) -> None:
        view = self._owner.view
        if view is not self._drawn or (self._results.stale and not self.task.running):
            self._drawn = view
            self._compute(view.curves, self._draw)
        elif self.chart.chart is not None:
            self.chart.stream(at=[{"x": self._owner.load}])

    def _draw(self, frames: dict[str, Any]) -> None:
        from damrisk_nb import charts

        owner, view = self._owner, self._owner.view
        chart = charts.curves(
            frames,
            x_title=owner.axis_title,
            y_title=view.quantity if view.is_response else "Loss",
            x_scale=view.tree.x_scale,
            y_scale="log" if view.is_response else "linear",
            at=owner.load,
            width=420,
            height=200,
        )
        self.chart.show(chart)


class _Variance(_Sampled):
    def __init__(self, owner: TreeResults) -> None:
        self.summary, self.chart = Html(), ChartView(name="Contribution to variance")
        super().__init__(owner, self.summary, self.chart)
        self.refresh()

    def refresh(self) -> None:
        view, load = self._owner.view, self._owner.load
        self._compute(lambda _: view.figures.uncertainty(load), self._draw)

    def _draw(self, spread: Any) -> None:
        from damrisk_nb import charts

        if spread.drivers is None:
            self.summary.show(notice("Nothing varies here. Give a branch a low and a high value to see what matters."))
            return self.chart.show(None)
        note = markup(
            '<p class="dr-muted">{}, from {:,} realizations. Each bar is one input\'s own share of the variance. '
            "What the bars leave of 100% comes mostly from inputs acting together.</p>",
            self._owner.view.quantity,
            spread.realizations,
        )
        table = table_html(list(spread.statistics), [list(spread.statistics.values())], label="Spread")
        self.summary.show(note + table + warning_notices(spread.warnings))
        self.chart.show(charts.importance(spread.drivers, width=260))
