"""The report's appendix: every input with its reasons, and the arithmetic that leads from them to the result."""

import math
from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any, NamedTuple

from damrisk_nb.engine.analysis.evaluation import curve, evaluate
from damrisk_nb.engine.analysis.pathways import Pathways
from damrisk_nb.engine.numerics.cancellation import checkpoint
from damrisk_nb.methods.describing import describe, number, spoken
from damrisk_nb.methods.inventory import Listed, listed, listed_state, outcomes_of
from damrisk_nb.model.addresses import item_address, join
from damrisk_nb.model.base import Model
from damrisk_nb.model.components import Cascade, Component, Mode
from damrisk_nb.model.errors import InputError
from damrisk_nb.model.formulas import Arithmetic
from damrisk_nb.model.functions import LoadFunction, Loads, Role
from damrisk_nb.model.guidelines import guideline_of
from damrisk_nb.model.numbers import format_number
from damrisk_nb.model.study import Alternative, Study
from damrisk_nb.model.trees import Branch, EventTree, descend

from .assumptions import METHODS
from .blocks import Block, Bullets, Heading, Paragraph, Picture, ReportTable, aside
from .brief import Brief
from .words import capital

_CURVES_DRAWN = 6  # on one chart; more cannot be told apart
_CURVE_REALIZATIONS = 200
_BRANCHES_DRAWN = 150
_PATHWAYS_MULTIPLIED = 12


class InputGroup(NamedTuple):
    """The inputs of the study, of a component or of one of its modes."""

    title: str
    component: Component | None
    mode: Mode | None
    settings: list[tuple[str, str]]
    notes: str
    functions: list[Listed]


def groups(study: Study) -> Iterator[InputGroup]:
    """Every input, in the study's order. A dam upstream comes after the component that it loads."""
    settings = [
        ("measures of loss", "; ".join(f"{m.name} ({m.unit})" if m.unit else m.name for m in study.measures)),
        ("guideline", _guideline(study.guideline)),
        ("intervention counted", describe(study.intervention)),
        ("integration", METHODS[study.method]),
    ]
    if len(study.components) > 1:
        settings += [("dependence between hazards", describe(study.system.dependence, 10, None))]
        settings += [("loss when several components fail", study.system.consequences)]
    settings += [(f"economics, {name}", x) for name, x in _fields(study.economics)] if study.economics else []
    settings += [("what-if input", address) for address in study.what_if]
    rows = [(each, item_address("", study, "hypotheses", row)) for row, each in enumerate(study.hypotheses)]
    found = [part for each, at in rows for part in listed_state(each, at, outcomes_of(study))]
    yield InputGroup("The study", None, None, settings, "", found)
    for row, component in enumerate(study.components):
        yield from _component_groups(study, component, item_address("", study, "components", row), component.name)


def _component_groups(study: Study, component: Component, address: str, title: str) -> Iterator[InputGroup]:
    outcomes = outcomes_of(study, component)
    each = partial(listed, outcomes=outcomes)
    found = list(each(component.hazard, "hazard", join(address, "hazard"), "Hazard"))
    for row, state in enumerate(component.states):
        found += listed_state(state, item_address(address, component, "states", row), outcomes)
    named: list[tuple[str, Role, str]] = [
        ("transforms", "transform", "Transform"),
        ("shared_losses", "consequence", "Shared loss"),
    ]
    for field, role, words in named:
        for row, item in enumerate(getattr(component, field)):
            unit = f" ({item.unit})" if getattr(item, "unit", "") else ""
            at = join(item_address(address, component, field, row), "function")
            found += each(item.function, role, at, f"{words} “{item.name}”{unit}")
    if component.non_failure != 0:
        found += each(component.non_failure, "consequence", join(address, "non_failure"), "Loss without failure")
    combination = {"method": component.combination.method, "dependence": component.combination.dependence}
    settings = _fields(component, "loading", "segment", "load_name", "load_unit", "top", "top_axis", "load_ranges")
    if len(component.modes) > 1:
        combination |= component.combination.stated_fields()
        settings += [(f"combining modes, {spoken(key)}", describe(x, 10, None)) for key, x in combination.items()]
    yield InputGroup(title, component, None, settings, component.notes, found)
    for row, mode in enumerate(component.modes):
        at = item_address(address, component, "modes", row)
        found = [*each(mode.response, "response", join(at, "response"), "Response")]
        found += each(mode.consequence, "consequence", join(at, "consequence"), "Loss")
        yield InputGroup(mode.name, component, mode, _fields(mode, "fatality_rate"), mode.notes, found)
    if isinstance(component.hazard, Cascade):
        upstream = component.hazard.upstream
        at = join(address, "hazard", "upstream")
        yield from _component_groups(study, upstream, at, f"{upstream.name}, upstream of {component.name}")


def blocks(brief: Brief) -> Iterator[Block]:
    study = brief.study
    yield Heading("Appendix: every input")
    yield Paragraph(
        "Low, likely and high are the lowest reasonable, most likely and highest reasonable values where the input is "
        "triangular or PERT, the ends and the middle where it is uniform, and otherwise its 5th, 50th and 95th "
        "percentiles. The risk is worked out from the means. A table holds its end values. Unless a scale is named, "
        "it is straight between its rows, and a hazard's is straight on a normal probability scale."
    )
    for group in groups(study):
        checkpoint()
        yield Heading(group.title, 4 if group.mode else 3)
        if group.notes:
            yield Paragraph(group.notes)
        if group.settings:
            yield Bullets([f"{capital(name)}: {value}" for name, value in group.settings])
        for found in group.functions:
            yield from _function(found, group, study)
        if group.component and not group.mode:
            yield from _charts(group.component, study)
    yield from _arithmetic(brief)
    if study.alternatives:
        yield Heading("The alternatives", 3)
        for alternative in study.alternatives:
            yield from _alternative(alternative, study)


def _function(found: Listed, group: InputGroup, study: Study) -> Iterator[Block]:
    function, load = found.function, load_title(group.component, found.axis)
    kind = f"{function.label}. " if isinstance(function, LoadFunction) else ""
    settings = "".join(f"{capital(name)}: {value}. " for name, value in found.settings)
    if (text := f"{kind}{settings}{getattr(function, 'notes', '')}".strip()) and text != "Table.":
        yield Paragraph(text, f"{found.title}.")
    caption = f"{group.title}. {found.title}"
    if found.estimates:
        rows = [
            [
                each.name,
                _given(each.load),
                each.given_as,
                *map(partial(_figure, exact=len(each.given_as.split()) < 2), each[4:7]),
                _figure(each.mean),
            ]
            for each in found.estimates
        ]
        headings = ["Branch" if found.branches else "Part", load, "Given as", "Low", "Likely", "High", "Mean"]
        if not any(row[3] for row in rows):  # nothing is uncertain, and the mean would repeat the value
            rows, headings[4] = [[*row[:6], ""] for row in rows], "Value"
        words = ": ".join(filter(None, [caption, _quantity(found, group)]))
        yield ReportTable(words, headings, rows, (1, 3, 4, 5, 6)).without_empty_columns()
    if isinstance(function, EventTree):
        rows = [[f"{place} {branch.name}", *reasons(branch)] for place, _, branch in found.branches]
        if any(any(row[2:]) or row[1] not in ("", "Breach") for row in rows):
            headings = ["Branch", "Marked", "Reasons, and who gave them", "More likely", "Less likely"]
            yield ReportTable(f"{caption}: reasons", headings, rows).without_empty_columns()
        yield from _tree(found, function, study, caption)


def _quantity(found: Listed, group: InputGroup) -> str:
    """What the numbers of a function's table are, unless its title says so."""
    if isinstance(found.function, Arithmetic):
        return "variables"
    if found.role != "hazard":
        return "probability" if found.role == "response" else ""
    if group.component and found.axis in [state.name for state in group.component.states]:
        return "chance when the load comes"  # a state's curve is not annual
    return "annual probability" if isinstance(found.function, Loads) else "annual exceedance probability"


def reasons(branch: Branch) -> list[str]:
    """What a branch is marked as, its rationale, and what makes it more and less likely."""
    marks = ["Breach"] * branch.breach + ["Release without a breach"] * branch.release
    marks += [f"Intervention fails{f' (phase {branch.phase})' * bool(branch.phase)}"] * branch.intervention
    marks += [f"Link “{branch.link}”"] * bool(branch.link)
    return ["; ".join(marks), branch.notes, "\n".join(branch.more_likely), "\n".join(branch.less_likely)]


def _tree(found: Listed, function: EventTree, study: Study, caption: str) -> Iterator[Block]:
    """The tree drawn, and for a response its means multiplied along each pathway to breach."""
    from damrisk_nb.charts.trees.mode_tree import ModeTree
    from damrisk_nb.charts.trees.svg import draw
    from damrisk_nb.editing.tree_site import Site

    try:
        tree = ModeTree(Site(study, found.address))
        loads, typical = tree.loads, tree.typical_load
    except InputError as error:
        yield aside(f"This tree cannot be drawn by itself. {error}")
        return
    if len(found.branches) <= _BRANCHES_DRAWN:
        counted = ", with intervention" * (study.intervention is not True and tree.has_intervention)
        yield Picture(f"{caption}: the tree at its means{counted}", lambda: draw(tree.diagram(typical)).svg())
    else:
        yield aside(f"With {len(found.branches):,} branches, this tree is too large to draw on a page.")
    if found.role != "response":
        return
    own = [x + function.shift for x in function.x]
    loads = [x for x in loads if x in own] or loads
    where: Any = {**tree.placement.surroundings(tree.axis), "intervention": study.intervention}
    function, at = function.replace(axis=tree.site.axis), loads or [0.0]
    means, totals = Pathways(function, "response", where).at(at).p.T, evaluate(function, "response", at, **where)
    factor = f"\nall × {number(function.factor)}" * (function.factor != 1)
    rows = [
        [number(x) if loads else "", _products(function, p) + factor, _figure(total)]
        for x, p, total in zip(at, means, totals, strict=True)
    ]
    headings = [load_title(tree.site.component, tree.axis), "Means along each pathway", "Probability of breach"]
    table = ReportTable(f"{caption}: from the means to the probability of breach", headings, rows, (0, 2))
    yield table.without_empty_columns()


def _products(tree: EventTree, means: Sequence[float]) -> str:
    lines: list[str] = []
    along: list[str] = []
    for (path, branch), p in zip(descend(tree), means, strict=True):
        along[len(path) // 2 - 1 :] = [_figure(p)]
        if branch.breach:
            lines.append(" × ".join(along))
    return "\n+ ".join(lines) if len(lines) <= _PATHWAYS_MULTIPLIED else f"The sum of {len(lines):,} pathways"


def _charts(component: Component, study: Study) -> Iterator[Block]:
    """The hazard curve, and the modes' mean responses and losses over its loads."""
    from damrisk_nb import charts

    if isinstance(component.hazard, Loads):
        return
    load = load_title(component, "")
    where: Any = {"component": component} | ({"hypotheses": study.hypotheses} if study.hypotheses else {})
    try:
        hazard = curve(component.hazard, "hazard", realizations=_CURVE_REALIZATIONS, **where)
    except InputError as error:
        yield aside(f"This hazard cannot be drawn by itself. {error}")
        return
    yield Picture(f"{component.name}: the hazard curve", lambda: charts.hazard(hazard, load_title=load))
    loads, measure = hazard["load"].to_numpy(), study.measures[0]

    def means(role: Role, modes: Any) -> dict[str, Any]:
        options = {"measure": measure.name, "intervention": study.intervention, **where}
        return {
            mode.name: {"load": loads, "mean": evaluate(getattr(mode, role), role, loads, mode=mode.name, **options)}
            for mode in modes
        }

    def responses(modes: Any) -> Any:
        return charts.curves(means("response", modes), x_title=load, y_title="Probability of breach", y_scale="log")

    def losses(modes: Any) -> Any:
        return charts.curves(means("consequence", modes), x_title=load, y_title=measure.name)

    for start in range(0, len(component.modes), _CURVES_DRAWN):
        modes = component.modes[start : start + _CURVES_DRAWN]
        yield Picture(f"{component.name}: mean responses", partial(responses, modes))
        yield Picture(f"{component.name}: mean losses in a failure", partial(losses, modes))


def _arithmetic(brief: Brief) -> Iterator[Block]:
    result = brief.result
    yield Heading("From the inputs to the result", 3)
    yield Paragraph(
        "In each range of loads, the annual probability of the range times the adjusted response is the annual failure "
        "probability, and that times the incremental loss is the risk. The response and the loss are means over the "
        "range. The adjusted response is what is left once a failure by several modes counts once. Ranges in which a "
        "mode cannot fail are left out."
    )
    ranges = result.by_range
    for component in brief.study.components:
        rows = []
        for mode in (each for each in result.modes if each.component == component.name):
            own = ranges[(ranges["component"] == component.name) & (ranges["mode"] == mode.mode)]
            for row in own[own["failure_probability"] > 0].itertuples():
                figures = row.load_probability, row.response, row.adjusted, row.failure_probability
                loss = row.incremental / row.failure_probability
                rows.append([mode.mode, row.range, *map(_figure, (*figures, loss, row.incremental))])
            rows.append(
                [mode.mode, "All loads", "", "", "", _figure(mode.failure_probability), "", _figure(mode.incremental)]
            )
        headings = [
            "Mode",
            load_title(component, ""),
            "Annual probability of the range",
            "Response",
            "Adjusted response",
        ]
        headings += ["Annual failure probability", "Incremental loss", "Incremental risk"]
        if rows:
            yield ReportTable(f"{component.name}: risk by mode and load", headings, rows, range(2, 8))
    overlap = " The components' figures add up to these, less what overlaps when several fail in one year."
    yield Paragraph(
        f"The annual failure probability is {_figure(result.failure_probability)}, and the incremental risk is "
        f"{_figure(result.risk.incremental)} {f'{brief.words.unit} a year'.strip()}."
        + overlap
        * (len(brief.study.components) > 1),
        "Total.",
    )


def _alternative(alternative: Alternative, study: Study) -> Iterator[Block]:
    yield Heading(alternative.name, 4)
    costs = "".join(f"{capital(name)}: {value}. " for name, value in _fields(alternative, "capital_cost", "cost"))
    if text := f"{costs}{alternative.notes}".strip():
        yield Paragraph(text)
    if rows := list(changes_of(alternative, study)):
        yield ReportTable(
            f"{alternative.name}: what it changes", ["Input", "As it stands", "With the alternative"], rows
        )


def changes_of(alternative: Alternative, study: Study) -> Iterator[list[str]]:
    """Each change's address, what is there now, and the new value in full."""
    for address, value in alternative.changes.items():
        try:
            now = describe(study.get(address))
        except InputError:
            now = "Not there"
        yield [address, now, "Removed" if value is None else _data_words(value)]


def _data_words(value: Any) -> str:
    if isinstance(value, dict):
        fields = (f"{spoken(key)} {_data_words(item)}" for key, item in value.items() if key != "kind")
        return f"{spoken(str(value.get('kind', '')))} ({'; '.join(fields)})".strip()
    if isinstance(value, list):
        return f"[{', '.join(map(_data_words, value))}]"
    return f"“{value}”" if isinstance(value, str) else describe(value, 10)


def load_title(component: Component | None, axis: str) -> str:
    if component is None:
        return "Load"
    axes: list[Any] = [*component.transforms, *component.states]
    unit = next((each.unit for each in axes if each.name == axis), "") if axis else component.load_unit
    return (axis or component.load_name or "Load") + f" ({unit})" * bool(unit)


def _fields(model: Model, *names: str) -> list[tuple[str, str]]:
    """Those of a model's fields that are given; by default all of them."""
    given = {name: value for name, value in model.stated_fields().items() if name in names or not names}
    return [(spoken(name), x if isinstance(x, str) else describe(x, 10, None)) for name, x in given.items()]


def _guideline(choice: Any) -> str:
    guideline = guideline_of(choice)
    limits = _fields(guideline, "annualized_life_loss", "failure_probability", "individual_risk", "box")
    lines = [
        f"line “{line.name}” at N = {describe(line.n, 10, None)} and F = {describe(line.f, 10, None)}"
        for line in guideline.lines
    ]
    return "; ".join([guideline.name, *(" ".join(limit) for limit in limits), *lines])


def _given(x: float) -> str:
    return "" if math.isnan(x) else number(x, 10)


def _figure(x: float, exact: bool = False) -> str:
    """A number as it was given, or a result to four figures."""
    return "" if math.isnan(x) else number(x) if exact else format_number(x, 4)
