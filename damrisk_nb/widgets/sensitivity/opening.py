"""What the sliders open: a study, a component, a lone response, or their own draft."""

from typing import Any

from damrisk_nb.engine.probability.distributions import quantile
from damrisk_nb.engine.risk.study_risk import as_study
from damrisk_nb.files.documents import kind_of, read_document
from damrisk_nb.files.text import decode
from damrisk_nb.model import Component, EventTree, Loads, Mode, Study
from damrisk_nb.model.base import Many, Model, Number, Text
from damrisk_nb.model.errors import InputError, shown
from damrisk_nb.model.functions import LoadFunction, Parametric
from damrisk_nb.model.roles import nested
from damrisk_nb.model.values import check_same_length

STAND_IN = (
    "A tree has no hazard or consequence of its own. The annual probability of its load and its life loss are "
    "stand-ins: set them with their sliders."
)


class SliderDraft(Model):
    """What the browser keeps: the base case, and where the sliders stand.

    The base case is left out where My studies keeps it.
    """

    base: Study | None = None
    addresses: Many[Text] = ()
    values: Many[Number] = ()

    def _check(self) -> None:
        check_same_length(self, "addresses", "values", least=0)


def study_of(model: Any, load: float | None = None) -> Study:
    """A lone response is put under one load, by default the middle one of its own."""
    if isinstance(model, LoadFunction):
        mode = Mode(name=model.name or "Failure mode", response=model.replace(axis=""), consequence=10)
        hazard = Loads(x=[_middle_load(model) if load is None else load], p=[0.01])
        model = Component(name=model.name or "Event tree", hazard=hazard, modes=[mode], notes=STAND_IN)
    if not isinstance(model, Study | Component):
        raise InputError(f"Sliders are made for a study, a component or an event tree, not {shown(model)}.")
    return as_study(model)


def read_model(name: str, data: bytes) -> Study | EventTree:
    """The study or the event tree in a file."""
    if kind_of(decode(data)) == "tree":
        return read_document(EventTree, data, name)
    return read_document(Study, data, name)


def _middle_load(response: LoadFunction) -> float:
    for _, part, role in nested(response, "response"):
        if isinstance(part, Parametric):
            return float(quantile(part.distribution, 0.5)) + part.shift
        if role == "response" and isinstance(part, LoadFunction) and (loads := getattr(part, "x", ())):
            return loads[len(loads) // 2] + part.shift
    return 0.0
