"""A worked example, and an explorer that works one again whenever an input moves."""

from collections.abc import Callable, Iterable, Mapping
from functools import cache, partial
from itertools import groupby
from pathlib import Path
from typing import Any

import traitlets

from damrisk_nb.model.errors import InputError
from damrisk_nb.widgets import base
from damrisk_nb.widgets.base import ChartView, Html, Markup, join, markup
from damrisk_nb.widgets.base.layout import Widget

from .controls import Input


@cache
def _style() -> Markup:
    return markup("<style>{}</style>", Markup(Path(__file__).with_name("course.css").read_text(encoding="utf-8")))


def heading(kind: str, title: str) -> Markup:
    return _style() + markup('<h3><span class="dr-kind">{}</span> {}</h3>', kind, title)


def paragraphs(parts: Iterable[str]) -> Markup:
    """Plain text becomes a paragraph, and what is HTML already stays as it is."""
    return join(part if isinstance(part, Markup) else markup("<p>{}</p>", part) for part in parts)


def laid_out(parts: Iterable[Any]) -> list[Widget]:
    """Parts one above another, but neighbouring charts side by side, and a lone chart beside what comes before it."""
    widgets: list[Widget] = []
    for kind, group in groupby(parts, lambda part: next((k for k in (str, Widget) if isinstance(part, k)), None)):
        alike = list(group)
        if kind is str:
            widgets.append(Html(paragraphs(alike)))
        elif kind is Widget:
            widgets += alike
        else:
            before = [widgets.pop()] if widgets and len(alike) == 1 else []
            widgets.append(base.Columns(*before, *map(_chart_view, alike), min_width=420 if before else 370))
    return widgets


def _chart_view(chart: Any) -> ChartView:
    title = getattr(chart, "title", "")
    return ChartView(chart, name=title if isinstance(title, str) and title else "Chart", exports=False)


class Example(base.Panel):
    """A worked example.

    Parameters
    ----------
    title : str
    *parts
        Texts, formulas, tables, charts and widgets, in the order in which to show them.

    Examples
    --------
    >>> from damrisk_nb import course
    >>> course.Example("And", course.formula("{} × {} = {}", 0.5, 0.2, 0.1)).title
    'And'
    """

    _classes = ("dr-panel", "dr-course")

    def __init__(self, title: str, *parts: Any) -> None:
        super().__init__(*laid_out(parts))
        self.title = title
        self._heading.show(heading("Worked example", title))


class Explorer(base.Panel):
    """Inputs to move, and a result that is worked again whenever one does.

    Parameters
    ----------
    title : str
    work : callable
        Takes the inputs as keywords, and returns a list of texts, formulas and tables, and perhaps charts.
    discover : dict of str to str, optional
        Things to try, and what each shows.
    **inputs
        A `slider`, `probability` or `choice` for each of the keywords of `work`.

    Attributes
    ----------
    value : dict
        The inputs. Assigning some of them moves those and keeps the rest.

    Examples
    --------
    >>> from damrisk_nb import course
    >>> explorer = course.Explorer("Load", lambda p: [course.text("{} a year", p)], p=course.probability("P", 0.01))
    >>> explorer.value = {"p": 0.5}
    >>> explorer.reset()
    >>> explorer.value
    {'p': 0.01}
    """

    _classes = ("dr-panel", "dr-course")
    value = traitlets.Dict()

    def __init__(
        self,
        title: str,
        work: Callable[..., Iterable[Any]],
        /,
        *,
        discover: Mapping[str, str] | None = None,
        **inputs: Input,
    ) -> None:
        super().__init__()
        self.title, self._work = title, work
        self._fields = {name: make(partial(self._move, name)) for name, make in inputs.items()}
        self._start = {name: field.value for name, field in self._fields.items()}
        self._text = Html().add_class("dr-working")
        self._charts = base.Stack()
        self._heading.show(heading("Explore", title))
        self._set_top(base.Button("Reset", self.reset))
        self._draw(self._start)
        self.set_trait("value", self._start)
        shown = base.Columns(self._text, self._charts) if self._charts.children else self._text
        controls = base.Row(*self._fields.values()).add_class("dr-inputs")
        self.set_body(controls, base.Results(shown), *([Html(_discoveries(discover))] if discover else []))

    def reset(self) -> None:
        """Put every input back where it started."""
        self.value = self._start
        for field in self._fields.values():
            field.revert()

    def _move(self, name: str, value: Any) -> None:
        self.value = {name: value}

    @traitlets.validate("value")
    def _rework(self, proposal: Any) -> dict[str, Any]:
        """Inputs that are left out keep their values. If ``work`` refuses the new ones, nothing changes."""
        if unknown := proposal.value.keys() - self._fields.keys():
            raise InputError(f'There is no input "{min(unknown)}". Use one of: {", ".join(self._fields)}.')
        values = {**self._drawn, **proposal.value}
        if values != self._drawn:
            self._draw(values)
            for name, field in self._fields.items():
                field.value = values[name]
        return values

    def _draw(self, values: dict[str, Any]) -> None:
        with base.caught_warnings() as warnings:
            parts = list(self._work(**values))
        charts = [part for part in parts if not isinstance(part, str)]
        if len(charts) == len(self._charts.children):
            for view, chart in zip(self._charts.children, charts, strict=True):
                view.show(chart)
        else:
            self._charts.children = tuple(map(_chart_view, charts))
        self._text.show(paragraphs(part for part in parts if isinstance(part, str)) + base.warning_notices(warnings))
        self._drawn = values


def _discoveries(discover: Mapping[str, str]) -> Markup:
    item = "<li>{}<details><summary>What it shows</summary>{}</details></li>"
    items = join(markup(item, prompt, paragraphs([finding])) for prompt, finding in discover.items())
    return markup('<div class="dr-discover"><h4>Try this</h4><ol>{}</ol></div>', items)
