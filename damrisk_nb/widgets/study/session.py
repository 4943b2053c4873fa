"""What the builder's pages work on: the study or one of its alternatives, the place in it, and its risk."""

from collections.abc import Callable, Hashable
from dataclasses import replace
from typing import Any

from damrisk_nb.editing import starters, study_edits
from damrisk_nb.editing.differences import differences
from damrisk_nb.editing.following import Followed, WayBack
from damrisk_nb.editing.names import by_outcome
from damrisk_nb.editing.paths import address_of, exists, free_name
from damrisk_nb.editing.placement import Placement
from damrisk_nb.editing.state_edits import as_one_state
from damrisk_nb.model.addresses import Path, at
from damrisk_nb.model.components import Component, Mode
from damrisk_nb.model.errors import InputError, shown
from damrisk_nb.model.lookalikes import Lookalike
from damrisk_nb.model.study import Study
from damrisk_nb.model.trees import EventTree

from ..base import say
from ..inputs.form import within
from .calculation import Calculation
from .places import HOME, MOVES, Place, readable

_PARTS = {"component": Component, "mode": Mode, "tree": EventTree, "worksheet": Component}


class Session:
    """Pages read ``shown`` and edit through the methods here. They know nothing of the widget that holds them.

    ``on_edit(study, merge)`` is offered each new study, and hands it back to ``show``. ``on_move()`` hears of a new
    place, and ``on_results()`` of a late answer.
    """

    def __init__(
        self,
        study: Study,
        on_edit: Callable[[Study, Hashable], Any],
        on_move: Callable[[], Any],
        on_results: Callable[[], Any],
    ) -> None:
        self._on_edit, self._on_move, self._way_back = on_edit, on_move, WayBack()
        self.study = self.shown = study
        self.alternative = ""  # the name of the one that is being edited
        self.alternative_row = 0
        self.place = self.wide_place = HOME  # the second takes the whole width, unless it is HOME
        self.calculation = Calculation(on_results)

    def show(self, study: Study) -> None:
        """Take the present study, leave any place that is no longer in it, and start on its risk."""
        self.study = study
        self.shown = self._case()
        while not self._exists(self.place):
            self.place = self.place.parent
        if not self._exists(self.wide_place):
            self.wide_place = HOME
        self.calculation.start(self.shown, self._base() if self.alternative else None, self.alternative)

    def subject(self, path: Path, page: str = "") -> str:
        """What an entry on a page is typed for, in words that tell it from all else."""
        words = (self.alternative, readable(address_of(self.shown, path)), page)
        return " › ".join(filter(None, words)) or "Study"

    def placement(self, path: Path) -> Placement:
        return replace(Placement.of(self.shown, path), subject=self.subject(path))

    def is_read(self, path: Path) -> bool:
        """Whether any function is given by the outcomes of the state or hypothesis at a path."""
        return any(outcomes[:-1] == path for outcomes, _ in by_outcome(self.shown))

    # Moving about

    def go(self, place: Place) -> None:
        """Show a page, or add or move the part that it asks for."""
        if place.page == "add component":
            self.add(("components",), starters.new_component())
        elif place.page == "add mode":
            self.add((*place.path, "modes"), starters.new_mode(at(self.shown, place.path)))
        elif place.page in MOVES:
            self._move(MOVES[place.page])
        else:
            self._move_to(place, HOME, "" if place.page in ("alternatives", "what if") else self.alternative)

    def go_home(self) -> None:
        self._move_to(HOME, HOME, "")

    def open_part(self, path: Path) -> None:
        """Open a tree or an upstream dam that lies within a function."""
        if isinstance(at(self.shown, path), Component):
            self.go(Place("component", path))
        else:
            self.open_wide(Place("tree", path))

    def open_wide(self, place: Place = HOME) -> None:
        """Give the whole width to the tree builder or the worksheet, or without a place go back."""
        self._move_to(self.place, place, self.alternative)

    def edit_alternative(self, name: str) -> None:
        """From now on, record each edit as a change of this alternative."""
        self._move_to(Place("component", ("components", 0)), HOME, name)

    def _move_to(self, place: Place, wide_place: Place, alternative: str) -> None:
        """A page that cannot be shown never becomes the present one."""
        before = self.place, self.wide_place, self.alternative
        self.place, self.wide_place, self.alternative = place, wide_place, alternative
        try:
            self._on_move()
        except Exception:
            self.place, self.wide_place, self.alternative = before
            self._on_move()
            raise

    def _exists(self, place: Place) -> bool:
        return exists(self.shown, place.path) and isinstance(at(self.shown, place.path), _PARTS.get(place.page, Study))

    # Editing

    def apply(self, edit: Followed, merge: Hashable = None, news: str = "") -> None:
        """Take a new state of what the pages show, and say what else it changed."""
        study, notes = self._way_back.settle(self.shown, edit)
        if self.alternative:
            path = ("alternatives", self.alternative_row, "changes")
            study = study_edits.put(self.study, path, self._changes(study)).model
        self._on_edit(study, merge)
        if news or notes:
            say(" ".join([news, *notes, "Undo takes it back."]).strip(), "warning" if notes else "info")

    def put(self, path: Path, value: Any, merge: Hashable = None) -> None:
        with within(*path):
            self.apply(study_edits.put(self.shown, path, value), merge)

    def append(self, path: Path, part: Any) -> int:
        """Add a part to the list at a path, under a name of its own, and give its row."""
        siblings = at(self.shown, path)
        self.apply(Followed(study_edits.add(self.shown, path, part.replace(name=free_name(part.name, siblings)))))
        return len(siblings)

    def add(self, path: Path, part: Component | Mode) -> None:
        """Add a component or a mode, and go to its page."""
        self.go(Place("mode" if isinstance(part, Mode) else "component", (*path, self.append(path, part))))

    def remove(self, path: Path) -> None:
        name, edit = at(self.shown, path).name, study_edits.remove(self.shown, path)
        if self.place.path == path:
            self.place = self.place.parent
        self.apply(edit, news=f"Removed {shown(name)}.")
        self._on_move()

    def make_state(self, path: Path, found: Lookalike) -> None:
        """Turn a look-alike in the component at a path into a state."""
        edit = as_one_state(self.shown, path, found)
        name, component = at(edit.model, path).states[-1].name, at(edit.model, path).name
        self.apply(edit, news=f"{shown(name)} is now a state, under the States of {shown(component)}.")

    def _move(self, step: int) -> None:
        page, path = self.place
        row = int(path[-1])
        if self.alternative:
            raise InputError("An alternative keeps the study's order. Press Done, and then move it.")
        if 0 <= row + step < len(at(self.shown, path[:-1])):
            self.apply(study_edits.swap(self.shown, path[:-1], row, row + step))
            self.go(Place(page, (*path[:-1], row + step)))

    # Alternatives

    def _base(self) -> Study:
        return self.study.replace(alternatives=(), what_if=())

    def _case(self) -> Study:
        """The alternative being edited, for as long as the study has it, with those of its changes that fit."""
        names = [alternative.name for alternative in self.study.alternatives]
        if self.alternative not in names:
            self.alternative = ""
            return self.study
        self.alternative_row = names.index(self.alternative)
        changes = self.study.alternatives[self.alternative_row].changes
        return self._base().with_changes(study_edits.fitting_changes(self._base(), changes))

    def misfits(self) -> dict[str, Any]:
        """The changes of the alternative being edited that cannot be made, and so are not in ``shown``."""
        changes = self.study.alternatives[self.alternative_row].changes if self.alternative else {}
        fitting = study_edits.fitting_changes(self._base(), changes) if changes else {}
        return {address: value for address, value in changes.items() if address not in fitting}

    def _changes(self, case: Study) -> dict[str, Any]:
        """A change that does not fit is kept until the user gives that input anew, or removes it."""
        if case == self.shown:
            return dict(self.study.alternatives[self.alternative_row].changes)
        changes = differences(self._base(), case)
        return changes | {
            address: value
            for address, value in self.misfits().items()
            if not any(f"{address}/".startswith(f"{new}/") or new.startswith(f"{address}/") for new in changes)
        }
