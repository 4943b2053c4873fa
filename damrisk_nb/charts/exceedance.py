"""The F-N chart (Best Practices in Dam and Levee Safety Risk Analysis, A-8.16)."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from damrisk_nb.engine.analysis.result import Result

from .axes import Axis, Domain
from .cases import Bounds, is_simulation, named_results, percentiles
from .guides import USUAL, GuidelineOption, Guides, chosen, corners, loss_title
from .labels import Labels, text_layers
from .lines import PlottedCurve, draw, keep_off
from .room import Point
from .style import check_size, figure, footer, listed

if TYPE_CHECKING:
    from altair import LayerChart

_STEPS = 600  # a curve with more is thinned to this many, evenly along its length


def fn_curve(
    cases: Any,
    *,
    risk: str | Sequence[str] = "incremental",
    guideline: GuidelineOption = None,
    bounds: Bounds = (5, 95),
    domain: Domain | None = None,
    title: str = "",
    width: int = 440,
    height: int = 380,
) -> "LayerChart":
    """The annual probability of a loss of N or more, for one ``risk`` or several.

    Parameters
    ----------
    cases : Result, Simulation, or dict of them by name
    risk : str or list of str, optional
        Any of the five risks.
    guideline : str, Guideline or False, optional
        The default is the study's own.
    bounds : pair of float or None, optional
        The percentiles of a simulation's band.
    domain : pair of pairs, optional
        Fixes the axes, as ((lowest x, highest x), (lowest y, highest y)).
    title : str, optional
    width, height : int, optional
        Of the plot, in pixels.

    Returns
    -------
    altair.LayerChart

    References
    ----------
    Best Practices in Dam and Levee Safety Risk Analysis, chapter A-8, section 16.

    Examples
    --------
    >>> chart = dr.charts.fn_curve(dr.analyze(dr.example()), guideline="usace")
    """
    check_size(width, height)
    named = named_results(cases)
    risks = [risk] if isinstance(risk, str) else list(risk)
    band = percentiles(bounds) if bounds else ""
    tables, errors = {}, {}
    for name, source in named.items():
        for kind in risks:
            words = f"{kind.replace('_', '-').capitalize()} risk"
            label = f"{name}, {words.lower()}" if name and len(risks) > 1 else name or words
            tables[label + ", mean" * is_simulation(source)], errors[label] = _table(source, kind, bounds)
    first = next(iter(named.values()))
    limits = chosen(guideline, first)
    x, y = _axes(list(tables.values()), corners(limits), loss_title(first), domain)
    series = [PlottedCurve(name, *(_steps(n, f, x, y) for f in fs)) for name, (n, *fs) in tables.items()]
    layers, data, entries, _ = draw(series, x, y, band)
    guides, labels = Guides(limits, x, y, exceedance=True), Labels(x, y, width, height)
    keep_off(labels, series)
    guides.label_limits(labels)
    lost = {name: _lost(n, f, x, y) for name, (n, f, *_) in tables.items()}
    notes = [listed(why, [name for name in lost if lost[name] == why]) for why in dict.fromkeys(lost.values()) if why]
    notes += rough_notes(errors)
    data |= guides.datasets | labels.datasets | footer(entries + guides.entries, notes + guides.notes, width)
    return figure([*guides.layers(), *layers, *text_layers()], data, x, y, title=title, width=width, height=height)


def rough_notes(errors: dict[str, float]) -> list[str]:
    """A sentence for the curves, by name, that have a stated error."""
    rough = [f"{name} by {min(error, 9.99):.0%}" for name, error in errors.items() if error]
    return [f"Where F is above 1E-9, a curve may be out in places: {'; '.join(rough)}."] * bool(rough)


def _table(source: Any, risk: Any, bounds: Bounds) -> tuple[list[np.ndarray], float]:
    """Rising losses above zero, their probabilities, and those of any band's edges; and their stated error."""
    if is_simulation(source):
        frame = source.fn_band(risk, *(bounds or ()))
        columns = ["n", "mean", "low", "high"] if bounds else ["n", "mean"]
    else:
        frame = source.fn_curve(risk, warn=False) if isinstance(source, Result) else source.fn_curve(risk)
        columns = ["n", "f"]
    error = frame.attrs.get("error", 0.0)
    frame = frame[frame["n"] > 0].sort_values("n", kind="stable")
    return [frame[column].to_numpy(float) for column in columns], error


def _axes(tables: list[list[np.ndarray]], reach: list[Point], title: str, domain: Domain | None) -> tuple[Axis, Axis]:
    """Ends that show each curve from its shoulder to four decades down: its tails have no end worth showing."""
    for n, f, *band in tables:
        if f.max(initial=0) > 0:
            seen = f >= f.max() * 1e-4
            shoulder = max(n[f >= f.max() * 0.95].max(), min(n[seen].max() / 100, 1))
            top = max(edge.max() for edge in (f, *band))
            reach += [
                (min(shoulder / 1.5, max(n[seen].max() / 100, 1)), min(top * 1.2, 1)),
                (n[seen].max() * 1.1, f.max() / 1e3),
            ]
    reach = reach or USUAL
    n_ends, f_ends = domain or (None, None)
    return (
        Axis.around(title, (n for n, _ in reach), "log", n_ends),
        Axis.around("Annual probability of N or more, F", (f for _, f in reach), "log", f_ends),
    )


def _steps(n: np.ndarray, f: np.ndarray, x: Axis, y: Axis) -> list[Point]:
    """The staircase: each probability holds up to and including its loss, and the last falls off the chart."""
    if not len(n):
        return []
    floor = y.low / 10
    f = np.maximum(f, floor)
    if len(n) > _STEPS:
        length = np.log(np.clip(n, x.low, x.high)) - np.log(f)
        moved = np.flatnonzero(np.diff(np.floor((length - length[0]) / (np.ptp(length) or 1) * _STEPS)))
        kept = np.unique([0, *moved, *(moved + 1), len(n) - 1])
        n, f = n[kept], f[kept]
    lefts = [min(x.low, n[0]), *n[:-1]]
    corners = [(float(at), float(p)) for left, right, p in zip(lefts, n, f, strict=True) for at in (left, right)]
    return [*corners, (float(n[-1]), floor)]


def _lost(n: np.ndarray, f: np.ndarray, x: Axis, y: Axis) -> str:
    if not f.max(initial=0) > 0:
        return "At zero"
    sides = {
        "above": np.any((f > y.high * (1 + 1e-9)) & (n >= x.low)),
        "below": np.any((f > 0) & (f < y.low)),
        "to the left of": np.any(f[n >= x.low].max(initial=0) < 0.9 * f.max()),
        "to the right of": np.any((n > x.high) & (f >= y.low)),
    }
    where = " and ".join(side for side, beyond in sides.items() if beyond)
    return f"Going on {where} the chart" if where else ""
