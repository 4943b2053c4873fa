"""The worked examples that the worksheet offers."""

from damrisk_nb.methods.hill_sheet import Sheet
from damrisk_nb.model.components import Combination, Component

_SOURCE = "Best Practices"


def three_modes() -> Component:
    modes = ["Monolith sliding", "Gate arm buckling", "Liquefaction"]
    return Sheet(modes, ["Earthquake"], [0.001], [[0.3], [0.1], [0.2]], [[40], [5], [25]]).component(
        name="Three seismic modes",
        notes=f"Started from {_SOURCE}, A-8.8, with invented life loss.",
    )


def rare_earthquake() -> Component:
    modes = ["Liquefaction", "Gravity section sliding"]
    return Sheet(modes, ["Earthquake"], [2e-5], [[0.5], [0.9]], [[10], [20]]).component(
        name="The 50,000-year earthquake",
        loading="seismic",
        combination=Combination(intersection_loss=50),
        notes=f"Started from {_SOURCE}, A-8.9.",
    )


def small_probabilities() -> Component:
    return Sheet(["Slope failure", "Internal erosion"], ["Flood"], [0.001], [[0.02], [0.08]], [[20], [20]]).component(
        name="Small probabilities",
        loading="hydrologic",
        notes=f"Started from {_SOURCE}, A-8.8, with an invented load and life loss.",
    )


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
