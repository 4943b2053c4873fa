"""An invented register to start from, and what is left of it in another."""

from functools import cache

from .categories import Units
from .register import FailureMode, Reach, Register


@cache
def example() -> Register:
    """Six potential failure modes of an invented embankment dam.

    Returns
    -------
    Register

    Examples
    --------
    >>> from damrisk_nb import screening
    >>> len(screening.example().modes)
    6
    """

    def valley(flow: float, depth: float, minutes: float, visitors: float = 40) -> list[Reach]:
        return [
            Reach(name="Campground", population=visitors, depth=depth, warning_minutes=minutes),
            Reach(name="Village", residences=260, breach_flow=flow, top_width=1800, warning_minutes=minutes + 10),
            Reach(name="Town", population=9000, breach_flow=0.75 * flow, top_width=5000, warning_minutes=minutes + 90),
        ]

    modes = [
        FailureMode(
            name="Erosion along the conduit",
            description="At normal pool, seepage carries fill into a corroded joint of the outlet conduit. "
            "A pipe works back to the reservoir, is not seen in time, widens, and the crest collapses.",
            pfma_category="I",
            loading="static",
            adverse=["No filter around the conduit", "Silt found behind the toe weir"],
            favourable=["The core is plastic clay", "Piezometers have been steady for ten years"],
            likelihood="Low",
            likelihood_confidence="low",
            reaches=valley(160_000, 22, 0),
        ),
        FailureMode(
            name="Overtopping in an extreme flood",
            description="A flood beyond the spillway's capacity flows over the crest and cuts back to the reservoir.",
            pfma_category="II",
            loading="hydrologic",
            adverse=["The downstream slope is bare"],
            favourable=["Such a flood is forecast a day ahead"],
            load_probability=1e-5,
            response_probability=0.5,
            likelihood_confidence="high",
            reaches=valley(300_000, 35, 120, visitors=0),
        ),
        FailureMode(
            name="Spillway gate fails to open",
            description="The only gate stays shut in a 100-year flood, and the pool rises over the crest.",
            pfma_category="I",
            loading="hydrologic",
            adverse=["One hoist, and no standby power"],
            favourable=["The gate is exercised each spring"],
            load_probability=0.01,
            response_probability=0.15,
            reaches=valley(200_000, 26, 30, visitors=10),
        ),
        FailureMode(
            name="Foundation liquefies",
            description="Strong shaking liquefies loose sand under the dam, and the crest drops below the pool.",
            pfma_category="III",
            loading="seismic",
            adverse=["Low blow counts in two borings"],
            favourable=["Twelve feet of freeboard"],
            load_probability=4e-4,
            response_probability=0.01,
            consequence_confidence="low",
            reaches=valley(160_000, 22, 0),
        ),
        FailureMode(
            name="Saddle dike erodes",
            description="Waves erode the low saddle dike at high pool, which spills onto farmland.",
            pfma_category="II",
            loading="hydrologic",
            likelihood="Very Low",
            likelihood_confidence="low",
            consequence_confidence="high",
            reaches=[Reach(name="Farms", residences=12, depth=4, warning_minutes=45)],
        ),
        FailureMode(
            name="Landslide wave",
            description="A slide into the reservoir sends a wave over the dam. The rim shows no old slides.",
            pfma_category="IV",
            loading="static",
            likelihood="Remote",
            likelihood_confidence="high",
            consequence="8",
        ),
    ]
    return Register(name="Example Dam (invented)", notes="Every entry is invented, for teaching.", modes=modes)


def invented_parts(mode: FailureMode) -> list[str]:
    """Which of "likelihood" and "life loss" still rest on the example's numbers.

    A mode came from the example if it shares a description or a reach with one of the example's modes.
    """
    sources = [source for units in ("US", "SI") for source in _example_modes(units)]
    related = [source for source in sources if mode.description == source.description or _share_a_reach(mode, source)]
    parts = []
    if any(_likelihood_entries(mode) == _likelihood_entries(source) for source in related):
        parts.append("likelihood")
    if mode.consequence is not None:
        invented_loss = any(mode.consequence == source.consequence for source in related)
    else:
        invented_loss = mode.life_loss is None and any(_share_a_reach(mode, source) for source in related)
    return [*parts, "life loss"] if invented_loss else parts


def invented_notice(mode: FailureMode) -> str:
    """A sentence for a mode that still has the example's numbers, and otherwise nothing."""
    parts = invented_parts(mode)
    verb = "rest" if len(parts) > 1 else "rests"
    return f"Its {' and '.join(parts)} still {verb} on the example's invented numbers." if parts else ""


@cache
def _example_modes(units: Units) -> tuple[FailureMode, ...]:
    return tuple(example().in_units(units).modes)


def _share_a_reach(mode: FailureMode, other: FailureMode) -> bool:
    """Whether they have a reach with the same numbers, whatever it is now called."""
    theirs = {_reach_entries(reach) for reach in other.reaches}
    return any(_reach_entries(reach) in theirs for reach in mode.reaches)


def _reach_entries(reach: Reach) -> tuple[object, ...]:
    return reach.population, reach.residences, reach.depth, reach.depth_velocity, reach.severity, reach.warning_minutes


def _likelihood_entries(mode: FailureMode) -> tuple[object, ...]:
    return mode.likelihood, mode.probability, mode.load_probability, mode.response_probability
