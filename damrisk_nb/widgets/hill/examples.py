"""The worked examples that the worksheet offers, and what is left of one after the user's edits."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache, wraps

from damrisk_nb.methods.hill_sheet import Sheet, read_sheet
from damrisk_nb.model.components import Combination, Component

OWN_NAME = "My worksheet"
_SOURCE = "Best Practices"


def _example(make: Callable[[], Component]) -> Callable[[], Component]:
    """Notes in each mode where it came from, so that its numbers are still known after it is renamed."""

    @cache
    @wraps(make)
    def noted() -> Component:
        example = make()
        modes = [mode.replace(notes=f"From the example “{example.name}”: {mode.name}.") for mode in example.modes]
        return example.replace(modes=modes)

    return noted


@_example
def three_modes() -> Component:
    modes = ["Monolith sliding", "Gate arm buckling", "Liquefaction"]
    return Sheet(modes, ["Earthquake"], [0.001], [[0.3], [0.1], [0.2]], [[40], [5], [25]]).component(
        name="Three seismic modes",
        notes=f"Started from {_SOURCE}, A-8.8, with invented life loss.",
    )


@_example
def rare_earthquake() -> Component:
    modes = ["Liquefaction", "Gravity section sliding"]
    return Sheet(modes, ["Earthquake"], [2e-5], [[0.5], [0.9]], [[10], [20]]).component(
        name="The 50,000-year earthquake",
        loading="seismic",
        combination=Combination(intersection_loss=50),
        notes=f"Started from {_SOURCE}, A-8.9.",
    )


@_example
def small_probabilities() -> Component:
    return Sheet(["Slope failure", "Internal erosion"], ["Flood"], [0.001], [[0.02], [0.08]], [[20], [20]]).component(
        name="Small probabilities",
        loading="hydrologic",
        notes=f"Started from {_SOURCE}, A-8.8, with an invented load and life loss.",
    )


@_example
def rising_flood() -> Component:
    return Sheet(
        ["Spillway erosion", "Overtopping", "Wall overturning"],
        ["1,680 ft", "1,684 ft", "1,688 ft", "1,692 ft", "1,696 ft"],
        [2e-3, 4e-4, 8e-5, 3e-5, 1e-5],
        [[0.01, 0.3, 1, 1, 1], [0, 0.02, 0.2, 0.7, 1], [0, 0, 0.05, 0.4, 0.9]],
        [[8] * 5, [60] * 5, [30] * 5],
    ).component(
        name="A rising flood",
        loading="hydrologic",
        combination=Combination(freeze=True),
        notes="Invented. Each load is a range of peak reservoir level.",
    )


EXAMPLES = {
    "Three seismic modes": three_modes,
    "The 50,000-year earthquake": rare_earthquake,
    "Small probabilities": small_probabilities,
    "A rising flood": rising_flood,
}


def empty() -> Component:
    return Sheet(["Mode 1", "Mode 2"], ["Load 1"], [0], [[0], [0]], [[0], [0]]).component(name=OWN_NAME)


@dataclass(frozen=True)
class ExampleNumbers:
    """The loads and modes that still have an example's numbers. It is false when there are none."""

    loads: Sequence[str] = ()
    responses: Sequence[str] = ()
    life_losses: Sequence[str] = ()
    intersection: bool = False
    every_mode: bool = False  # every mode still has an example's name
    untouched: bool = False

    def __bool__(self) -> bool:
        return bool(self.loads or self.responses or self.life_losses or self.intersection)


def example_numbers(component: Component) -> ExampleNumbers:
    """What a worksheet still has of the example that it was started from."""
    example = _source(component)
    if example is None or not (sheet := read_sheet(component)) or not (given := read_sheet(example)):
        return ExampleNumbers()

    def kept(own: Sequence[Sequence[float]], theirs: Sequence[Sequence[float]]) -> list[str]:
        sources = dict(zip(given.modes, theirs, strict=True)) | dict(zip(given.notes, theirs, strict=True))
        rows = zip(sheet.modes, sheet.notes, own, strict=True)
        return [name for name, note, row in rows if any(x and x in sources.get(note or name, ()) for x in row)]

    stated = example.combination.intersection_loss
    return ExampleNumbers(
        loads=[
            load for load, p in zip(sheet.loads, sheet.load_probability, strict=True) if p in given.load_probability
        ],
        responses=kept(sheet.response, given.response),
        life_losses=kept(sheet.life_loss, given.life_loss),
        intersection=stated is not None and stated == component.combination.intersection_loss,
        every_mode=set(sheet.modes) <= set(given.modes),
        untouched=sheet._replace(notes=()) == given._replace(notes=()),
    )


def as_own(component: Component) -> Component:
    """The worksheet without an example's title and notes."""
    example = _source(component)
    if example is None:
        return component
    marks = {mode.notes for mode in example.modes}
    return component.replace(
        name=OWN_NAME if component.name == example.name else component.name,
        notes=component.notes.replace(example.notes, "").strip(),
        modes=[mode.replace(notes="") if mode.notes in marks else mode for mode in component.modes],
    )


def _source(component: Component) -> Component | None:
    notes = {mode.notes for mode in component.modes}
    examples = (make() for make in EXAMPLES.values())
    return next((e for e in examples if e.notes in component.notes or notes & {m.notes for m in e.modes}), None)
