"""One chart for each family of verification tests."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

import damrisk_nb as dr
from damrisk_nb.charts.axes import Axis
from damrisk_nb.charts.exceedance import rough_notes
from damrisk_nb.charts.lines import PlottedCurve, draw
from damrisk_nb.charts.style import COLORS, INK, Entry, described, figure, footer, layer, own
from damrisk_nb.model.numbers import format_number
from damrisk_nb.verification import comparisons, functions, hazards, integrals, levee, risk, sampled, slopes
from damrisk_nb.verification.check import Check, call, published
from damrisk_nb.verification.years import Risks

Points = Iterable[tuple[float, float]]


class Case(NamedTuple):
    """What a page has worked out: ``values`` are its controls', and ``years`` a brute-force run of the same model."""

    check: Check
    model: Any
    figures: Any
    values: Mapping[str, Any]
    years: Any = None
    progress: Callable[[float], None] = lambda share: None


class Marks(NamedTuple):
    name: str
    points: Points
    color: str = INK
    shape: str = "circle"
    size: int = 55
    filled: bool = False


def plot(case: Case) -> Any:
    return _BY_FAMILY[case.check.family](case)


def _chart(x: Axis, y: Axis, series: Sequence[PlottedCurve], *marks: Marks, band: str = "", note: str = "") -> Any:
    layers, data, entries, _ = draw(series, x, y, band)
    data["marks"] = []
    for name, points, color, shape, size, filled in marks:
        paint = {"color": color, "fill": color if filled else "transparent", "shape": shape, "size": size}
        shown = [(a, b) for a, b in points if x.holds(a) and y.holds(b)]
        for a, b in shown:
            about = f"{name}: {format_number(b, 5)} at {format_number(a, 5)}"
            data["marks"].append({"x": x.place(a), "y": y.place(b), "about": about, **paint})
        entries += [Entry(name, color, shape, fill=color if filled else "white")] * bool(name)
    paints = {"stroke": own("color"), "fill": own("fill"), "shape": own("shape"), "size": own("size")}
    where = {"x": x.encode("x"), "y": y.encode("y"), **described()}
    layers.append(layer("marks", "point", where, **paints, strokeWidth=1.4, opacity=1))
    return figure(layers, data | footer(entries, [note], 420), x, y, title="", width=420, height=250)


def _pairs(x: Any, y: Any) -> list[tuple[float, float]]:
    return list(zip(np.asarray(x, float).tolist(), np.asarray(y, float).tolist(), strict=True))


def _number_in(label: str) -> float:
    return float(next(word for word in label.replace(",", "").split() if word[0].isdigit()).removesuffix("th"))


def _reference(*tables: int) -> Marks:
    """The report's reference column, against the number in each row's label."""
    rows = published(*tables)
    return Marks(f"{rows[0].source}, as published", [(_number_in(row.figure), float(row.reference)) for row in rows])


def _interpolation(case: Case) -> Any:
    table, loads = case.model, np.linspace(50, 300, 126)
    scale = table.y_scale or "linear"
    line = PlottedCurve("Interpolated", _pairs(loads, dr.evaluate(table, "response", loads)))
    knots = Marks("The table's points", _pairs(table.x, table.y), COLORS[1], "square", filled=True)
    y = Axis.around("Probability of failure", [0.001, 0.999], scale)
    return _chart(Axis("Load", 40, 310), y, [line], knots, _reference(*case.check.tables))


def _distribution(case: Case) -> Any:
    marks = _reference(case.check.tables[0])
    x = Axis.around("Value", [*dr.quantile(case.model, [0.001, 0.995]), *(value for value, _ in marks.points)])
    values = np.linspace(x.low, x.high, 201)
    line = PlottedCurve("CDF", _pairs(values, dr.cdf(case.model, values)))
    return _chart(x, Axis("Probability of that value or less", 0, 1), [line], marks)


def _one_dimension(case: Case) -> Any:
    (integrand, bounds), marks = case.model, []
    x = np.linspace(bounds[0], bounds[1], 201)
    line = _pairs(x, integrand(x))
    y = Axis.around("Integrand", [0, *(height for _, height in line)])
    rules: list[tuple[Any, ...]] = [
        ("simpson", "Adaptive Simpson", COLORS[1], 0.08),
        ("gauss", "Gauss-Lobatto", COLORS[2], 0.03),
    ]
    for method, name, color, height in rules:
        asked: list[float] = []

        def watched(at: Any, asked: list[float] = asked) -> Any:
            asked.extend(at)
            return integrand(at)

        found = dr.integrate(watched, bounds, method=method, tolerance=case.values.get("tolerance", 1e-8))
        places = np.unique(np.round((np.array(asked) - x[0]) / (x[-1] - x[0]) * 400)) / 400 * (x[-1] - x[0]) + x[0]
        rug = [(at, y.low + height * (y.high - y.low)) for at in places]
        shape = "triangle-down" if method == "simpson" else "triangle-up"
        marks.append(Marks(f"{name}, {found.evaluations:,} evaluations", rug, color, shape, 12, True))
    area = PlottedCurve("Integrand", line, [(at, 0) for at in x[[0, -1]]], line)
    return _chart(Axis.around("x", bounds), y, [area], *marks, note="The rows of marks show where each rule looked.")


def _many_dimensions(case: Case) -> Any:
    """The mean of the first so many of the engine's points, beside that of random ones."""
    from damrisk_nb.engine.numerics.integrators import sobol

    integrand, bounds = case.model
    box, counts, seed = np.array(bounds, dtype=float), 2 ** np.arange(4, 14), case.values.get("seed", 0)
    evenly = sobol(len(box), int(counts[-1]), seed)
    series = []
    for name, sets in [("Sobol points", evenly), ("Random points", np.random.default_rng(seed).random(evenly.shape))]:
        sums = np.cumsum([integrand(box[:, :1] + np.diff(box) * u) for u in sets], axis=1)[:, counts - 1]
        series.append(PlottedCurve(name, _pairs(counts, sums.std(axis=0, ddof=1) / np.abs(sums.mean(axis=0)))))
    y = Axis.around("Relative standard error", [error for one in series for _, error in one.line], "log")
    note = f"From the spread of {len(evenly)} independent sets of points."
    return _chart(Axis("Points", 10, 1e4, "log"), y, series, note=note)


def _derivative(case: Case) -> Any:
    function, (at, *others) = case.model
    slope, step = case.figures["Slope in x"], at * case.values.get("step", 6e-6)

    def on_curve(*values: float) -> list[tuple[float, float]]:
        return [(x, function([x, *others])) for x in values]

    curve = PlottedCurve("The function", on_curve(*np.linspace(0, 2 * at, 81)))
    ends = np.array([0.4, 1.8]) * at
    tangent = PlottedCurve(
        f"A slope of {format_number(slope, 8)}", _pairs(ends, on_curve(at)[0][1] + slope * (ends - at))
    )
    used = Marks("The two points used", on_curve(at - step, at + step))
    y = Axis.around("Value", [0, *(value for _, value in curve.line)])
    return _chart(Axis("x", 0, 2 * at), y, [curve, tangent], used, note="The other variables are held." * bool(others))


def _regression(case: Case) -> Any:
    x, y = case.model
    fit = dr.regress(x, y)
    fitted = fit.intercept + np.asarray(x) @ fit.coefficients
    across, up = Axis.around("Fitted growth in consumption, %", fitted), Axis.around("Observed growth, %", y)
    line = PlottedCurve("A perfect fit", [(across.low, across.low), (across.high, across.high)])
    quarters = Marks("Quarters", _pairs(fitted, y), COLORS[1], size=22)
    return _chart(across, up, [line], quarters, note=f"The fit explains {fit.r_squared:.0%} of the variance.")


def _hazard(case: Case) -> Any:
    def side(*endings: str) -> list[tuple[float, float]]:
        return [(_number_in(label), value) for label, value in case.figures.items() if label.endswith(endings)]

    low, high = side(" 5%", "-2 SD"), side("95%", "+2 SD")
    curve = [(_number_in(label), value) for label, value in case.figures.items() if "," not in label]
    series = [
        PlottedCurve("Lower limit", low, low, high),
        PlottedCurve("Upper limit", high),
        *[PlottedCurve("Curve", curve)] * bool(curve),
    ]
    marks = _reference(*case.check.tables)._replace(size=26)
    x = Axis.around("Annual exceedance probability", [aep for aep, _ in low], "normal", reverse=True)
    y = Axis.around("Load" if curve else "Base-10 logarithm of flow", [v for _, v in (*low, *high, *marks.points)])
    return _chart(x, y, series, marks)


def _sampled(case: Case) -> Any:
    tree = case.check.family == sampled.EVENT_TREE
    count = min(case.values.get("realizations", 10_000), 10_000)
    draws = dr.sample(case.model, "response" if tree else "consequence", [10], count).values[0]
    ranks = np.linspace(0.1, 99.9, 400)
    line = PlottedCurve(f"A sample of {count:,}, for drawing", _pairs(np.percentile(draws, ranks), ranks / 100))
    rows = [row for row in published(*case.check.tables) if row.figure.endswith("percentile")]
    points = [(float(row.reference), _number_in(row.figure) / 100) for row in rows]
    x = Axis.around("Probability of breach" if tree else "Life loss", [value for value, _ in (*line.line, *points)])
    y = Axis("Share of realizations below", 0, 1, percent=True)
    return _chart(x, y, [line], Marks(f"{rows[0].source} percentiles, as published", points))


@lru_cache(maxsize=1)
def _result(study: Any) -> Any:
    """The five curves share most of their work."""
    return dr.analyze(study, warn=False)


@lru_cache(maxsize=40)
def _fn_curve(study: Any, kind: Any) -> Any:
    """With as many of its rows as a drawing can show."""
    curve = _result(study).fn_curve(kind, warn=False)
    return curve.iloc[np.unique(np.linspace(0, len(curve) - 1, min(len(curve), 600)).round().astype(int))]


def _risk(case: Case) -> Any:
    """The F-N curves of the report's Figures 30 and 31."""
    series, marks, errors = [], [], {}
    for row, kind in enumerate(Risks._fields):
        case.progress(row / len(Risks._fields))
        curve = _fn_curve(case.model, kind)
        line = (
            [(min(0.1, curve.n.min()), curve.f.max()), *_pairs(curve.n, curve.f), (curve.n.max(), 1e-20)]
            if len(curve)
            else []
        )
        series.append(PlottedCurve(kind.replace("_", "-").capitalize(), line))
        errors[kind.replace("_", "-")] = curve.attrs["error"]
        if case.years:
            counted, at = case.years.fn_curve(kind), [float(f"{n:.3g}") for n in np.geomspace(0.1, 1e4, 26)]
            rings = _pairs(at, np.append(counted.f, 0)[np.searchsorted(counted.n, at)])
            marks.append(Marks("", rings, COLORS[row], size=30))
    marks += [Marks(f"{case.years.years:,} simulated years", [])] if case.years else []
    x, y = Axis("Loss, N", 0.1, 1e4, "log"), Axis("Annual probability of N or more, F", 1e-6, 1, "log")
    return _chart(x, y, series, *marks, note=" ".join(rough_notes(errors)))


def _inundation(case: Case) -> Any:
    line = [(_number_in(label), value) for label, value in case.figures.items()]
    marks = _reference(*case.check.tables)
    y = Axis.around("Annual probability of inundation", [p for _, p in (*line, *marks.points)], "log")
    note = "The 60 ft fragility is a reconstruction."
    return _chart(Axis("Height of the levee, ft", 48, 72), y, [PlottedCurve("Computed", line)], marks, note=note)


def _binned(case: Case) -> Any:
    def errors(bins: int) -> Any:
        table = call(case.check.figures, {}, case.model.replace(load_ranges=dr.LoadRanges(bins=bins)))
        return np.abs(np.divide(table["Trapezoid bins"], table["Converged"]) - 1)[:3]

    counts, here = [5, 7, 10, 14, 20, 35, 50, 70, 100, 200, 400], case.model.load_ranges.bins
    counts = sorted({*counts, here})
    rows = np.array([errors(bins) for bins in counts])
    series = [
        PlottedCurve(name, _pairs(counts, row)) for name, row in zip(case.figures["Figure"], rows.T, strict=False)
    ]
    marks = Marks(f"{here} bins", [(here, error) for error in rows[counts.index(here)]])
    y = Axis("Error against the converged answer", 1e-4, 10, "log", percent=True)
    return _chart(Axis("Trapezoid bins", 4, 500, "log"), y, series, marks, note="An invented model.")


def _stopped(case: Case) -> Any:
    table = case.figures
    rough, error = (np.array(table[name]) for name in ("Sampled", "Standard error"))
    years, marks, series = np.geomspace(1e4, 1e7, 31), [], []
    for row, plan in enumerate(table["Plan"]):
        width = 1.96 * error[row] / rough[row] * np.sqrt(table["Years sampled"][row] / years)
        series.append(PlottedCurve(plan, _pairs(years, width)))
        stop = table["Years sampled"][row], 1.96 * error[row] / rough[row]
        marks.append(Marks("", [stop], COLORS[row % len(COLORS)], filled=True))
    y = Axis("Half the 95% interval, over the mean", 1e-3, 1, "log", percent=True)
    return _chart(
        Axis("Years sampled", 1e4, 1e7, "log"),
        y,
        series,
        *marks,
        Marks("Where sampling stopped", [], filled=True),
        note="An invented model.",
    )


_BY_FAMILY: dict[Any, Callable[[Case], Any]] = {
    functions.INTERPOLATION: _interpolation,
    functions.DISTRIBUTIONS: _distribution,
    integrals.ONE_DIMENSION: _one_dimension,
    integrals.MANY_DIMENSIONS: _many_dimensions,
    slopes.DERIVATIVES: _derivative,
    slopes.REGRESSION: _regression,
    hazards.HAZARDS: _hazard,
    sampled.EVENT_TREE: _sampled,
    sampled.CONSEQUENCES: _sampled,
    risk.RISK: _risk,
    levee.INUNDATION: _inundation,
    comparisons.BINNED: _binned,
    comparisons.STOPPED: _stopped,
}
