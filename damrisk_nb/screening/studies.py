"""From a screened mode to a quantitative study, and from a study's modes to the matrix."""

from typing import TYPE_CHECKING

from ..model import Branch, Component, EventTree, InputError, Loads, Mode, Study
from ..model.errors import shown
from ..model.trees import descend
from .assessment import Assessment, assess
from .categories import CONSEQUENCES, LIKELIHOODS, consequence_category, likelihood_category
from .register import FailureMode, Register

if TYPE_CHECKING:
    from .. import Result

# The middle of each category on a log scale. The open ones at either end count as one decade.
_TYPICAL_PROBABILITY = dict(zip(LIKELIHOODS, (3e-7, 3e-6, 3e-5, 3e-4, 3e-3, 3e-2), strict=True))
_TYPICAL_LIFE_LOSS = dict(zip(CONSEQUENCES, (0.3, 3.0, 30.0, 300.0, 3e3, 3e4), strict=True))


def promote(register: Register, name: str, study: Study | None = None) -> Study:
    """A new study of one screened mode, or `study` with that mode added as a component of its own.

    The mode starts as an event tree of one branch under one load, in the same cell of the matrix.
    """
    register.mode(name)
    component = _component(assess(register)[name])
    if study is None:
        return Study(name=register.name, components=[component])
    if any(other.name == name for other in study.components):
        raise InputError(f"The study already has a component {shown(name)}. Rename the mode, or start a new study.")
    for other in study.components:
        if any(mode.name == name for mode in other.modes):
            raise InputError(
                f"The study already has a mode {shown(name)}, under {shown(other.name)}, so its risk would count "
                "twice. If this is another mode, rename it."
            )
    return study.replace(components=[*study.components, component])


def _component(screened: Assessment) -> Component:
    mode, probability, life_loss = screened.mode, screened.probability, screened.life_loss
    if screened.likelihood is None or screened.consequence is None:
        raise InputError(f"{shown(mode.name)} cannot be promoted. {screened.advice}")
    notes = ["Promoted from a qualitative screening. Give it a hazard curve, an event tree and consequences."]
    load, response = 1.0, probability
    if probability is None or likelihood_category(probability) != screened.likelihood:
        response = _TYPICAL_PROBABILITY[screened.likelihood]
        notes.append(f"Its probability is only the middle of the {screened.likelihood} category.")
    elif mode.probability is None and mode.load_probability is not None:
        load, response = mode.load_probability, mode.response_probability
    if life_loss is None or consequence_category(life_loss) != screened.consequence:
        life_loss = _TYPICAL_LIFE_LOSS[screened.consequence]
        notes.append(f"Its life loss is only the middle of category {screened.consequence}.")
    breach = Branch(
        name="Breach", p=response or 0.0, breach=True, more_likely=mode.adverse, less_likely=mode.favourable
    )
    tree = EventTree(branches=[breach])
    return Component(
        name=mode.name,
        loading=mode.loading,
        hazard=Loads(x=[1], p=[load], names=["Any year" if load == 1 else "Screening load"]),
        modes=[Mode(name=mode.name, response=tree, consequence=life_loss, notes=mode.description)],
        notes=" ".join(notes),
    )


def from_study(study: Study, register: Register | None = None) -> Register:
    """A register of a study's modes, or `register` with them added.

    Each mode is placed as on an f-N chart: by its mean annual failure probability before the common cause adjustment,
    and its mean incremental life loss given failure. A mode that the register already has keeps its words and
    confidences, and takes these numbers.
    """
    from damrisk_nb.engine.analysis.mean_risk import analyze

    return placed(analyze(study), register or Register(name=study.name))


def placed(result: "Result", register: Register) -> Register:
    """As `from_study`, for a study that is analysed already."""
    modes = {mode.name: mode for mode in register.modes}
    risks = {(risk.component, risk.mode): risk for risk in result.modes}
    names = [mode for _, mode in risks]
    for component in result.study.components:
        for mode in component.modes:
            name = mode.name if names.count(mode.name) == 1 else f"{component.name}: {mode.name}"
            risk = risks[component.name, mode.name]
            probability = min(float(risk.unadjusted_probability), 1.0)
            life_loss = max(float(risk.unadjusted_incremental), 0.0) / probability if probability else None
            screened = modes.get(name) or _screened(name, mode, component)
            modes[name] = screened.replace(probability=probability, life_loss=life_loss)
    return register.replace(modes=list(modes.values()))


def _screened(name: str, mode: Mode, component: Component) -> FailureMode:
    branches = [branch for _, branch in descend(mode.response)] if isinstance(mode.response, EventTree) else []
    to_breach = [branch for branch in branches if branch.breach or any(end.breach for _, end in descend(branch))]
    return FailureMode(
        name=name,
        description=mode.notes,
        loading=component.loading,
        adverse=[factor for branch in to_breach for factor in branch.more_likely],
        favourable=[factor for branch in to_breach for factor in branch.less_likely],
    )
