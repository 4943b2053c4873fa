"""What a page can do with a file that was made for another page."""

from collections.abc import Callable
from functools import partial

from damrisk_nb.editing import study_edits
from damrisk_nb.files.documents import OtherDocument, read_document
from damrisk_nb.model import Component, EventTree, InputError, Study

from .page import say

Uses = dict[str, Callable[[], None]]
_COMPONENTS_OFFERED = 5


def uses_of(
    found: OtherDocument, study: Study | None, change: Callable[[Study], None], start: Callable[[Study], None]
) -> Uses:
    """The ways to make a study of a file, by their labels. Each calls ``change`` or ``start`` with its outcome.

    ``study`` is the one in hand, if the page can change it.
    """
    if found.kind == "meeting":
        return {"Open its study, with the accepted values": lambda: start(_revised_study(found))}
    if found.kind == "register":
        return {"Start a study from its modes": lambda: start(_promoted(found))}
    uses: Uses = {}
    if found.kind == "tree":
        tree = read_document(EventTree, found.data, found.name)

        def add_mode(study: Study, component: str | None, take: Callable[[Study], None]) -> None:
            take(study_edits.with_tree_as_mode(study, tree, component))
            say(f"{tree.name or 'The tree'} is now a failure mode. Give it a consequence.", "warning")

        if study is not None:
            for component in study.components[:_COMPONENTS_OFFERED]:
                uses[f"Add it as a mode of {component.name}"] = partial(add_mode, study, component.name, change)
            uses["Add it as a mode of a new component"] = partial(add_mode, study, None, change)
        empty = Study(name=tree.name or "New study", components=())
        uses["Start a study with it as a mode"] = partial(add_mode, empty, None, start)
    elif found.kind == "worksheet":
        sheet = read_document(Component, found.data, found.name)
        if study is not None:
            named = sheet.replace(name=study_edits.free_name(sheet.name, study.components))
            uses["Add it as a component"] = lambda: change(study_edits.add(study, ("components",), named))
        uses["Start a study with it"] = lambda: start(Study(name=sheet.name, components=[sheet]))
    return uses


def _revised_study(found: OtherDocument) -> Study:
    from damrisk_nb.elicitation.meeting import Meeting  # slow to import, and seldom needed

    return read_document(Meeting, found.data, found.name).revised_study


def _promoted(found: OtherDocument) -> Study:
    from damrisk_nb.screening import Register, promote  # slow to import, and seldom needed

    register = read_document(Register, found.data, found.name)
    study, refusals = Study(name=register.name, components=()), []
    for mode in register.modes:
        try:
            study = promote(register, mode.name, study)
        except InputError as error:
            refusals.append(str(error))
    if refusals:
        say(" ".join(refusals), "warning")
    return study
