"""From a screened mode to a quantitative study, and keeping the study's copy up to date."""

import math
import re
from typing import Literal, NamedTuple

from ..editing.study_edits import rename
from ..model import Branch, Component, EventTree, InputError, Loads, Mode, Study
from ..model.errors import shown
from ..model.numbers import format_number
from ..model.trees import PLACEHOLDER
from .assessment import Assessment, assess
from .categories import CONSEQUENCES, LIKELIHOODS, consequence_category, likelihood_category
from .example import example, invented_parts
from .register import Register

Part = Literal["probability", "life loss", "description"]

# The middle of each category on a log scale. The open ones at either end count as one decade.
_TYPICAL_PROBABILITY = dict(zip(LIKELIHOODS, (3e-7, 3e-6, 3e-5, 3e-4, 3e-3, 3e-2), strict=True))
_TYPICAL_LIFE_LOSS = dict(zip(CONSEQUENCES, (0.3, 3.0, 30.0, 300.0, 3e3, 3e4), strict=True))
_PROMOTED = "Promoted from a qualitative screening."
_INVENTED = f"{PLACEHOLDER} From the example register."


class StudyDifference(NamedTuple):
    """A part of a promoted mode that the study has otherwise than the register, and a sentence that gives both."""

    part: Part
    sentence: str


def promote(register: Register, name: str, study: Study | None = None) -> Study:
    """Carry a screened mode into a quantitative study, in the same cell of the matrix.

    The mode becomes a component of its own, with one load and an event tree of one branch. Where only a category is
    known, the middle of its decade is used, and the component's notes say so.

    Parameters
    ----------
    register : Register
    name : str
        The mode's name. It must have a likelihood and a consequence.
    study : Study, optional
        The study to add it to. A mode that the study already has is refused, since its risk would count twice.

    Returns
    -------
    Study
        A new study of that one mode, or `study` with the mode added.

    Examples
    --------
    >>> from damrisk_nb import screening
    >>> study = screening.promote(screening.example(), "Spillway gate fails to open")
    >>> round(dr.analyze(study).failure_probability, 6)
    0.0015
    """
    if study is None:
        component = _component(register, name, mark_invented=register.name != example().name)
        return Study(name=register.name, components=[component])
    component = _component(register, name)
    if any(other.name == name for other in study.components):
        raise InputError(f"The study already has a component {shown(name)}. Rename the mode, or start a new study.")
    if holder := component_with(study, name):
        raise InputError(
            f"The study already has a mode {shown(name)}, under {shown(holder.name)}, so its risk would count "
            "twice. If this is another mode, rename it."
        )
    return study.replace(components=[*study.components, component])


def component_with(study: Study, name: str) -> Component | None:
    """The component that has a register's mode, under its own name or as "Component: mode"."""
    for component in study.components:
        if any(name in (mode.name, f"{component.name}: {mode.name}") for mode in component.modes):
            return component
    return None


def study_differences(register: Register, name: str, study: Study) -> list[StudyDifference]:
    """What `update_promoted` could bring up to date. A part that the study has since refined is never among them."""
    held, screened = component_with(study, name), assess(register)[name]
    if held is None or not _is_promoted(held) or screened.colour is None:
        return []
    fresh, differences = _component(register, name), []
    if (old := _factors(held)) and (new := _factors(fresh)):
        known_split = screened.mode.probability is None
        if not math.isclose(math.prod(old), math.prod(new)) or (known_split and not math.isclose(old[0], new[0])):
            sentence = f"The study has a probability of {_product(old)} a year, and this register has {_product(new)}."
            differences.append(StudyDifference("probability", sentence))
    lives, new_lives = held.modes[0].consequence, fresh.modes[0].consequence
    # With a non-failure loss, the study's figure is no longer the incremental loss that the register holds.
    comparable = isinstance(lives, float) and isinstance(new_lives, float) and held.non_failure == 0
    if comparable and not math.isclose(lives, new_lives):  # type: ignore[arg-type]
        sentence = f"The study has a life loss of {_number(lives)}, and this register has {_number(new_lives)}."  # type: ignore[arg-type]
        differences.append(StudyDifference("life loss", sentence))
    if _with_description(held, fresh) != held:
        differences.append(StudyDifference("description", "The study has another description, loading or factors."))
    return differences


def update_promoted(register: Register, name: str, study: Study, part: Part) -> Study:
    """The study with one part of a promoted mode as the register now has it. Nothing else changes."""
    held = component_with(study, name)
    if held is None or part not in [difference.part for difference in study_differences(register, name, study)]:
        return study
    update = {"probability": _with_probability, "life loss": _with_life_loss, "description": _with_description}[part]
    fresh = _component(register, name)
    updated = update(held, fresh)
    branch = _only_branch(updated)
    if branch and branch.notes == _INVENTED and not invented_parts(register.mode(name)):
        still_old = {d.part for d in study_differences(register, name, study)} - {part, "description"}
        updated = updated if still_old else _with_branch(updated, notes="")
    return study.replace(components=[updated if each is held else each for each in study.components])


def unmatched_promotions(register: Register, study: Study) -> list[str]:
    """The components that were promoted from modes which the register no longer names, as after a renaming."""
    matched = [component_with(study, mode.name) for mode in register.modes]
    return [each.name for each in study.components if _is_promoted(each) and each not in matched]


def rename_promoted(study: Study, component: str, name: str) -> Study:
    """Give a promoted component and its mode the register's name for them. Alternatives and sliders follow."""
    row = [each.name for each in study.components].index(component)
    return rename(rename(study, ("components", row, "modes", 0), name), ("components", row), name)


def _component(register: Register, name: str, mark_invented: bool = True) -> Component:
    mode = register.mode(name)
    screened = assess(register.replace(modes=[mode]))[name]
    if screened.colour is None:
        raise InputError(f"{shown(name)} cannot be promoted. {screened.advice}")
    (load, response, probability_note), (life_loss, loss_note) = _probability(screened), _life_loss(screened)
    breach = Branch(
        name="Breach",
        p=response,
        breach=True,
        more_likely=mode.adverse,
        less_likely=mode.favourable,
        notes=_INVENTED if mark_invented and invented_parts(mode) else "",
    )
    return Component(
        name=name,
        loading=mode.loading,
        hazard=Loads(x=[1], p=[load], names=["Any year" if load == 1 else "Screening load"]),
        modes=[Mode(name=name, response=EventTree(branches=[breach]), consequence=life_loss, notes=mode.description)],
        notes=f"{_PROMOTED} Give it a hazard curve, an event tree and consequences.{probability_note}{loss_note}",
    )


def _probability(screened: Assessment) -> tuple[float, float, str]:
    """The load's probability, the response, and a note if they only stand for a category."""
    mode, probability, category = screened.mode, screened.probability, screened.likelihood
    assert category
    if probability is None or likelihood_category(probability) != category:
        return 1.0, _TYPICAL_PROBABILITY[category], f" Its probability is only the middle of the {category} category."
    if mode.probability is None and mode.load_probability is not None:
        return mode.load_probability, mode.response_probability or 0.0, ""
    return 1.0, probability, ""


def _life_loss(screened: Assessment) -> tuple[float, str]:
    life_loss, category = screened.life_loss, screened.consequence
    assert category
    if life_loss is None or consequence_category(life_loss) != category:
        return _TYPICAL_LIFE_LOSS[category], f" Its life loss is only the middle of category {category}."
    return life_loss, ""


def _is_promoted(component: Component) -> bool:
    """Whether a component came from `promote`, by its notes or else by its load's name, and still has one mode."""
    named = isinstance(component.hazard, Loads) and component.hazard.names in (("Any year",), ("Screening load",))
    return len(component.modes) == 1 and (named or _PROMOTED in component.notes)


def _only_branch(component: Component) -> Branch | None:
    tree = component.modes[0].response
    alone = isinstance(tree, EventTree) and len(tree.branches) == 1 and not tree.branches[0].branches
    return tree.branches[0] if alone else None  # type: ignore[union-attr]


def _factors(component: Component) -> tuple[float, float] | None:
    """The load's probability and the response, while the study has refined neither."""
    hazard, branch = component.hazard, _only_branch(component)
    if not (branch and isinstance(hazard, Loads) and len(hazard.p) == 1):
        return None
    load, response = hazard.p[0], branch.p
    unscaled = hazard.factor == 1 and getattr(component.modes[0].response, "factor", 1) == 1
    return (load, response) if isinstance(load, float) and isinstance(response, float) and unscaled else None


def _with_branch(component: Component, **fields: object) -> Component:
    mode, branch = component.modes[0], _only_branch(component)
    if branch is None or not isinstance(mode.response, EventTree):
        return component
    return component.replace(modes=[mode.replace(response=mode.response.replace(branches=[branch.replace(**fields)]))])


def _with_probability(held: Component, fresh: Component) -> Component:
    factors = _factors(fresh)
    assert factors and isinstance(held.hazard, Loads) and isinstance(fresh.hazard, Loads)
    hazard = held.hazard.replace(p=[factors[0]], names=fresh.hazard.names)
    return _with_branch(held, p=factors[1]).replace(hazard=hazard, notes=_renoted(held, fresh, "probability"))


def _with_life_loss(held: Component, fresh: Component) -> Component:
    mode = held.modes[0].replace(consequence=fresh.modes[0].consequence)
    return held.replace(modes=[mode], notes=_renoted(held, fresh, "life loss"))


def _with_description(held: Component, fresh: Component) -> Component:
    breach = _only_branch(fresh)
    assert breach
    held = _with_branch(held, more_likely=breach.more_likely, less_likely=breach.less_likely)
    return held.replace(loading=fresh.loading, modes=[held.modes[0].replace(notes=fresh.modes[0].notes)])


def _renoted(held: Component, fresh: Component, part: Part) -> str:
    """The study's notes, with the sentence about a part's category as it now should be."""
    sentence = re.compile(rf" ?Its {part} is only the middle of [^.]*\.")
    return (sentence.sub("", held.notes) + "".join(sentence.findall(fresh.notes))).strip()


def _number(value: float) -> str:
    return format_number(value, 6)


def _product(factors: tuple[float, float]) -> str:
    load, response = factors
    return _number(response) if load == 1 else f"{_number(load)} × {_number(response)} = {_number(load * response)}"
