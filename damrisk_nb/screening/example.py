"""An invented register, to start from."""

from .register import FailureMode, Reach, Register


def example() -> Register:
    """Six potential failure modes of an invented embankment dam."""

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
