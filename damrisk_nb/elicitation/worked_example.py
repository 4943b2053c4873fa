"""A meeting on the example dam, part of the way through its day. Every estimate and comment is invented."""

from functools import cache
from typing import Any

from damrisk_nb.files.study import example as example_study

from .meeting import Meeting

NOTES = "Every estimate and comment here is invented, as is the dam."
_TEAM = ("Geotechnical", "Geology", "Hydraulics", "Operations")
_CONDUIT = "Erosion along the conduit"

# For each question, its rounds; in each, (low, likely, high, confidence, comment) in the team's order.
_ROUNDS: dict[tuple[str, str], list[list[tuple[Any, ...]]]] = {
    (_CONDUIT, "A flaw runs along the conduit"): [
        [(0.005, 0.02, 0.04, "moderate"), (0.005, 0.01, 0.03), (0.01, 0.03, 0.05), (0.01, 0.02, 0.04, "low")],
    ],
    (_CONDUIT, "Erosion starts"): [
        [(0.001, 0.003, 0.01), (0.01, 0.05, "unlikely"), (0.002, 0.005, 0.02), (1e-4, 5e-4, 0.002)],
        [
            (0.001, 0.003, 0.008, "high", "The gradient is under 0.2 at normal pool"),
            (0.005, 0.02, 0.06, "moderate", "This silt erodes at almost any gradient"),
            (0.002, 0.004, 0.01, "moderate"),
            (5e-4, 0.002, 0.005, "low", "Clear seepage may only mean slow erosion"),
        ],
    ],
    (_CONDUIT, "The exit is unfiltered"): [
        [(0.5, 0.8, "likely"), (0.6, 0.8, 0.95), ("neutral", 0.7, 0.9), (0.6, 0.75, 0.9)],
    ],
    (_CONDUIT, "A pipe forms and grows"): [
        [(0.1, 0.3, 0.5, "moderate"), (0.3, 0.5, 0.7, "low"), (0.1, 0.2, 0.4), ()],
    ],
    (_CONDUIT, "Intervention fails"): [
        [(0.1, 0.3, 0.6), (0.2, 0.4, 0.7), (0.2, 0.3, 0.5), (0.01, 0.05, 0.1, "high", "We would see a boil in days")],
    ],
    ("Spillway erosion", "A slab lifts (Peak reservoir level 1684 ft)"): [
        [(0.01, 0.04, 0.1), (0.005, 0.02, 0.05), (0.02, 0.1, 0.2, "high"), (1e-4, "virtually impossible", 0.01)],
    ],
    ("Erosion through the foundation", "The pipe reaches the reservoir"): [
        [(0.01, 0.03, 0.08), (0.01, 0.04, "unlikely"), (0.01, 0.02, 0.06), (0.02, 0.03, 0.07)],
    ],
    ("Liquefaction", "The crest drops below the pool"): [
        [(0.005, 0.01, 0.03, "high"), (0.005, 0.02, 0.05), (0.002, "very unlikely", 0.04), (0.005, 0.015, 0.04)],
    ],
}


@cache
def example() -> Meeting:
    """A meeting with invented estimates on the invented example dam.

    Returns
    -------
    Meeting

    Examples
    --------
    >>> dr.elicitation.example().current.event
    'Erosion starts'
    """
    meeting = Meeting(name="Alder Creek Dam: worked example", notes=NOTES, study=example_study()).name_estimators(_TEAM)
    asked = []
    for (mode, label), rounds in _ROUNDS.items():
        question = next(q for q in meeting.questions if q.mode == mode and q.label.startswith(label))
        asked.append(question)
        for number, answers in enumerate(rounds):
            meeting = meeting.next_round(question) if number else meeting
            for name, answer in zip(_TEAM, answers, strict=True):
                if answer:
                    words = dict(zip(("confidence", "comment"), answer[3:], strict=False))
                    meeting = meeting.estimate(question, name, *answer[:3], **words)
                else:
                    meeting = meeting.abstain(question, name, "Outside my field")
            meeting = meeting.reveal(question)
    meeting = meeting.accept(asked[0], "median", "The camera surveys count for more than the collars do.")
    meeting = meeting.accept(asked[-2], "geometric_odds", "A high pool is too brief for a pipe of this length.")
    meeting = meeting.accept(asked[-1], "median", "The crest would settle about 6 ft, against 25 ft of freeboard.")
    return meeting.ask(asked[1])
