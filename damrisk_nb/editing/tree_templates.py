"""Trees to start from. The sequences are the usual ones for each mode; every number is an invented placeholder."""

from typing import Any

from damrisk_nb.model.roles import Role
from damrisk_nb.model.trees import PLACEHOLDER, REMAINDER, Branch, EventTree
from damrisk_nb.model.values import Triangular

from .tree_edits import leads_to_breach, starter

_DEPTH = "the reservoir's depth, in percent of the dam's height"


def _range(low: float, likely: float, high: float) -> Triangular:
    return Triangular(min=low, mode=likely, max=high)


def _rising(*likely: float) -> list[float | Triangular]:
    """A value for each load, from half to twice the odds of the most likely one."""
    return [_range(float(f"{p / (2 - p):.2g}"), p, float(f"{2 * p / (1 + p):.2g}")) if 0 < p < 1 else p for p in likely]


def _event(name: str, p: Any, prompt: str, **fields: Any) -> Branch:
    return Branch(name=name, p=p, notes=f"{PLACEHOLDER} {prompt}", **fields)


def _sequence(*events: Branch) -> Branch:
    """Events that must all happen, in order, for the dam to breach."""
    chain = events[-1].replace(breach=True)
    for event in reversed(events[:-1]):
        chain = event.replace(branches=[chain])
    return chain


def _tree(name: str, loads: str, x: list[float], *branches: Branch) -> EventTree:
    return EventTree(name=name, notes=f"The load is {loads}.", x=x, branches=branches)


def _intervention(p: Any, prompt: str) -> Branch:
    return _event("Intervention fails", p, prompt, intervention=True)


def _internal_erosion() -> EventTree:
    return _tree("Internal erosion", _DEPTH, [50, 70, 85, 100], _sequence(
        _event("A flaw exists", _range(0.02, 0.1, 0.3), "Look for cracks, loose lifts and poor contacts."),
        _event("Erosion starts", _rising(0.001, 0.01, 0.05, 0.2), "Weigh the gradient against the soil's resistance."),
        _event("No filter stops it", _range(0.2, 0.5, 0.9), "Compare the gradings along the path to the exit."),
        _event("A pipe holds open and grows", _rising(0.1, 0.2, 0.3, 0.5), "Can a roof hold? Is the flow limited?"),
        _intervention(_range(0.2, 0.5, 0.8), "Would it be seen in time, and could it be stopped?"),
        _event("The dam breaches", _range(0.5, 0.9, 0.99), "Consider enlargement, sloughing and sinkholes."),
    ))  # fmt: skip


def _overtopping() -> EventTree:
    return _tree("Overtopping", "the depth of flow over the crest, in feet", [0, 0.5, 1, 2, 4], _sequence(
        _event("The slope's cover is stripped", _rising(0, 0.1, 0.4, 0.8, 1), "Where would the flow concentrate?"),
        _event("A headcut forms", _rising(0, 0.3, 0.6, 0.9, 1), "Judge how erodible the fill is."),
        _event("It cuts through the crest", _rising(0, 0.2, 0.5, 0.8, 1), "Does the flood last long enough?"),
        _intervention(_range(0.7, 0.9, 1), "Could crews reach the crest during the flood?"),
        _event("The dam breaches", _range(0.8, 0.95, 1), "Would the cut deepen to release the reservoir?"),
    ))  # fmt: skip


def _spillway_erosion() -> EventTree:
    return _tree("Spillway erosion", "the flow, in percent of the design flow", [0, 25, 50, 100, 150], _sequence(
        _event("The lining is lost", _rising(0, 0.005, 0.03, 0.2, 0.5), "Check joints, drains, uplift and cavitation."),
        _event("The foundation scours", _rising(0, 0.1, 0.3, 0.6, 0.8), "Weigh stream power against the rock mass."),
        _event("A headcut reaches the crest", _rising(0, 0.02, 0.1, 0.3, 0.5), "How long does the spill last?"),
        _intervention(_range(0.5, 0.8, 0.95), "Could the flow be cut off, or sent another way?"),
        _event("The control section fails", _range(0.3, 0.6, 0.9), "Would a cutoff or hard rock hold it?"),
    ))  # fmt: skip


def _liquefaction() -> EventTree:
    overtopped = _event("The crest drops below the pool", _rising(0.01, 0.05, 0.2, 0.4), "Compare with the freeboard.")
    cracked = _sequence(
        Branch(name="Freeboard remains", p=REMAINDER),
        _event("Cracks leak and erode to a breach", _rising(0.005, 0.02, 0.05, 0.1), "Would a filter survive?"),
    )
    slide = _event("The slope slides", _rising(0.05, 0.2, 0.4, 0.6), "Use residual strengths.")
    liquefies = _event("It liquefies", _rising(0.01, 0.2, 0.6, 0.9), "Set the cyclic demand against the resistance.")
    layer = _event("A loose, wet layer is continuous", _range(0.1, 0.3, 0.6), "What lies between the borings?")
    slide = slide.replace(branches=[_sequence(overtopped), cracked])
    layer = layer.replace(branches=[liquefies.replace(branches=[slide])])
    return _tree("Liquefaction", "the peak ground acceleration, in g", [0.1, 0.2, 0.4, 0.8], layer)


def _concrete_sliding() -> EventTree:
    def sliding(*likely: float) -> list[Branch]:
        starts = _event("Sliding starts", _rising(*likely), "Weigh the driving force against the plane's strength.")
        return [_sequence(starts, _event("Monoliths break free", _range(0.1, 0.3, 0.6), "Would side restraint hold?"))]

    drains = _event("Drains are overwhelmed", _rising(0.02, 0.05, 0.1, 0.3), "Look at uplift readings and upkeep.")
    drains = drains.replace(branches=sliding(0.001, 0.01, 0.1, 0.4))
    working = Branch(name="Drains work", p=REMAINDER, branches=sliding(0.0001, 0.001, 0.01, 0.05))
    plane = _event("A weak plane is continuous", _range(0.05, 0.2, 0.5), "Consider lift joints, the contact and seams.")
    return _tree("Concrete sliding", _DEPTH, [80, 90, 100, 110], plane.replace(branches=[drains, working]))


def _gate_failure() -> EventTree:
    return _tree("Gate failure", "the head on the gate, in percent of its height", [25, 50, 75, 100], _sequence(
        _event("The gate is operated", _rising(0.1, 0.3, 0.6, 0.9), "How often is it moved under this head?"),
        _event("Trunnion friction is high", _range(0.01, 0.05, 0.2), "Look at lubrication, corrosion and hoist loads."),
        _event("An arm buckles", _rising(0.001, 0.01, 0.05, 0.2), "Combine the axial load with the friction's moment."),
        _event("The gate collapses", _range(0.5, 0.8, 0.95), "Could the other members carry the load?"),
        _intervention(_range(0.6, 0.9, 0.99), "Can a bulkhead be set in flowing water?"),
    ))  # fmt: skip


def _exposure() -> EventTree:
    def day_and_night(day: float, night: float) -> list[Branch]:
        by_day, by_night = (_range(loss / 2, loss, 2 * loss) for loss in (day, night))
        return [
            _event("Day", 0.6, "The share of hours when people are awake.", consequence=by_day),
            _event("Night", REMAINDER, "Warnings spread more slowly.", consequence=by_night),
        ]

    def week(*losses: float) -> list[Branch]:
        return [
            _event("Weekday", 0.71, "Schools and workplaces are full.", branches=day_and_night(*losses[:2])),
            Branch(name="Weekend", p=REMAINDER, branches=day_and_night(*losses[2:])),
        ]

    summer = _event("Summer", 0.25, "The share of failures in the visitors' season.", branches=week(12, 24, 20, 36))
    rest = Branch(name="Rest of the year", p=REMAINDER, branches=week(6, 16, 8, 18))
    return EventTree(name="Exposure", notes="Season, day of the week and time of day.", branches=[summer, rest])


TEMPLATES: dict[str, EventTree] = {
    tree.name: tree
    for tree in (
        _internal_erosion(),
        _overtopping(),
        _spillway_erosion(),
        _liquefaction(),
        _concrete_sliding(),
        _gate_failure(),
        _exposure(),
    )
}


def templates_for(role: Role | None) -> dict[str, EventTree]:
    """What a new tree can start as, in one role or in either."""
    blank = {"Empty tree": EventTree(branches=[]), "Day and night": starter("consequence")}
    trees = blank | TEMPLATES
    responses = [name for name, tree in trees.items() if leads_to_breach(tree) or not tree.branches]
    in_order = responses + [name for name in trees if name not in responses]
    return {name: trees[name] for name in in_order if role is None or (name in responses) == (role == "response")}
