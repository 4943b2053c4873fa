"""The histogram of a simulation (Best Practices in Dam and Levee Safety Risk Analysis, figure A-8-3)."""

from typing import TYPE_CHECKING, Any

import numpy as np

from damrisk_nb.model.errors import InputError, shown, suggest
from damrisk_nb.model.numbers import format_number

from .axes import Axis
from .cases import is_simulation
from .guides import GuidelineOption, chosen, measure_of
from .style import ACCENT, COLORS, INK, LIMIT, Entry, check_size, figure, footer, layer, own, polyline, polylines

if TYPE_CHECKING:
    from altair import LayerChart

_BINS = 40


def histogram(
    runs: Any,
    *,
    quantity: str = "failure_probability",
    guideline: GuidelineOption = None,
    x_title: str = "",
    title: str = "",
    width: int = 440,
    height: int = 240,
) -> "LayerChart":
    """A Simulation's failure probability or one of its risks, or any array, on a log axis.

    The lognormal is fitted by the mean and standard deviation of the logarithms.

    Parameters
    ----------
    runs : Simulation or array
    quantity : str, optional
        Of a simulation: ``"failure_probability"`` or one of the five risks.
    guideline : str, Guideline or False, optional
        The default is the study's own.
    x_title : str, optional
    title : str, optional
    width, height : int, optional
        Of the plot, in pixels.

    Returns
    -------
    altair.LayerChart

    Examples
    --------
    >>> chart = dr.charts.histogram(dr.simulate(dr.example(), 200))
    """
    check_size(width, height)
    values, words, limit = _read(runs, quantity, guideline)
    positive = values[values > 0]
    mean = float(values.mean())
    near = bool(limit and len(positive) and positive.min() / 100 <= limit <= positive.max() * 100)
    x = Axis.close_around(x_title or words, [*positive, mean, *([limit] if limit and near else [])], margin=0.04)
    seen = positive[positive >= x.low]
    ends = np.log([seen.min(), seen.max()]) if len(seen) else np.log([x.low, x.high])
    varies = len(seen) > 1 and ends[1] - ends[0] > 1e-9
    edges = (
        np.linspace(ends[0], ends[1], _BINS + 1) if varies else ends + np.array([-1, 1]) * np.log(x.high / x.low) / 100
    )
    shares = np.histogram(np.log(seen), edges)[0] / len(values)
    sides = np.exp(edges).tolist()
    bars = [{"x": a, "x2": b, "y": share} for a, b, share in zip(sides, sides[1:], shares.tolist(), strict=False)]
    entries, fit = [], []
    if varies:
        centre, sd = np.log(positive).mean(), np.log(positive).std(ddof=1)
        logs = np.linspace(edges[0], edges[-1], 161)
        density = np.exp(-0.5 * ((logs - centre) / sd) ** 2) / (sd * np.sqrt(2 * np.pi))
        heights = density * (edges[1] - edges[0]) * len(positive) / len(values)
        fit = list(zip(np.exp(logs).tolist(), heights.tolist(), strict=True))
        entries.append(Entry(f"Fitted lognormal, median {format_number(np.exp(centre))}", COLORS[1]))
    y = Axis.around("Share of realizations", [0, *shares, *(share for _, share in fit)], percent=True)
    lines = [(f"Mean {format_number(mean)}", mean, INK, [2, 3])]
    lines += [(f"Guideline {format_number(limit)}", limit, LIMIT, [7, 4])] if limit else []
    entries += [Entry(text, color, dash=dash) for text, at, color, dash in lines if x.holds(at)]
    notes = [
        f"{len(values):,} realizations"
        + (f"; {np.mean(values > limit):.1%} are above the guideline." if limit else "."),
        f"{len(values) - len(positive):,} are at zero, and are left out of the bars and the fit."
        * (len(positive) < len(values)),
        f"{len(positive) - len(seen):,} are off the chart to the left." * (len(seen) < len(positive)),
        *(f"Off the chart: {text.lower().replace('e-', 'E-')}." for text, at, _, _ in lines if not x.holds(at)),
    ]
    box = {"x": x.encode("x"), "x2": {"field": "x2"}, "y": y.encode("y"), "y2": {"datum": 0}}
    layers = [
        layer("bars", "rect", box, fill=ACCENT, fillOpacity=0.5, stroke="white", strokeWidth=0.5),
        polylines("fit", x, y, color=COLORS[1], strokeWidth=2.2),
        layer("lines", "rule", {"x": x.encode("x")}, color=own("color"), strokeDash=own("dash"), strokeWidth=2),
    ]
    rules = [{"x": at, "color": color, "dash": dash} for _, at, color, dash in lines if x.holds(at)]
    data = {"bars": bars, "fit": polyline("fit", fit), "lines": rules, **footer(entries, notes, width)}
    return figure(layers, data, x, y, title=title, width=width, height=height)


def _read(runs: Any, quantity: str, guideline: GuidelineOption) -> tuple[np.ndarray, str, float | None]:
    """The values, their name, and the guideline's limit on them."""
    simulated = is_simulation(runs)
    limits = chosen(guideline, runs) if simulated or guideline else None
    limit = {"failure_probability": "failure_probability", "incremental": "annualized_life_loss"}.get(quantity, "")
    words = ""
    if simulated:
        arrays = {"failure_probability": runs.failure_probability, **runs.risk._asdict()}
        if quantity not in arrays:
            raise InputError(f"{shown(quantity)} is not a result of a simulation. {suggest(quantity, arrays)}")
        risk = f"{quantity.replace('_', '-').capitalize()} risk ({measure_of(runs).unit or 'loss'} a year)"
        runs, words = arrays[quantity], "Annual failure probability" if quantity == "failure_probability" else risk
    try:
        values = np.asarray(runs, dtype=float).ravel()
    except (TypeError, ValueError):
        raise InputError(f"Expected a simulation, but found {shown(runs)}. Chart what simulate returns.") from None
    if not len(values) or not np.all(np.isfinite(values) & (values >= 0)):
        raise InputError("A histogram on a log axis needs finite values of 0 or more. Check what was simulated.")
    return values, words, getattr(limits, limit, None)
