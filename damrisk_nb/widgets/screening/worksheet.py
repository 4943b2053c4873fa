"""The screening worksheet: the matrix on the left, and the selected mode on the right."""

from functools import partial
from typing import Any

from damrisk_nb.files.documents import kind_of, read_document
from damrisk_nb.files.text import decode
from damrisk_nb.model import InputError, Study
from damrisk_nb.model.errors import shown
from damrisk_nb.reports.register import amounts, matrix_html
from damrisk_nb.screening import FailureMode, Register, assess, example, from_study
from damrisk_nb.screening.assessment import Assessment
from damrisk_nb.screening.example import invented_notice

from ..base import (
    Button,
    Editor,
    Html,
    Markup,
    Results,
    Row,
    Stack,
    Tabs,
    Tile,
    markup,
    notice,
    served_study,
    set_visible,
    tiles,
    waiting_in,
    warning_notices,
)
from ..base.served import served_file
from .board import Board
from .forms import ConsequenceForm, DescriptionForm, LikelihoodForm, ModeForm
from .reaches import unused_name
from .register_form import RegisterForm, empty_register
from .study_form import StudyForm, UpdateOffer, can_place

_TONES = {"green": "good", "yellow": "warning", "red": "error", None: ""}
_MODE_FORMS = {"Description": DescriptionForm, "Likelihood": LikelihoodForm, "Consequence": ConsequenceForm}


class Screening(Editor):
    """A register of potential failure modes on FERC's qualitative risk matrix.

    Parameters
    ----------
    register : screening.Register or Study, optional
        Given a study, the register holds that study's modes. By default it is an invented example.
    toolbar : bool
        Whether to show Undo, Open, Download and the rest.

    Attributes
    ----------
    value : screening.Register
    selected : str or None
        The name of the mode that is open.
    study : Study or None
        The study that modes are promoted into and placed from.

    Examples
    --------
    >>> from damrisk_nb import widgets
    >>> sheet = widgets.Screening()
    >>> sheet.selected = "Landslide wave"
    >>> sheet.assessment.colour
    'green'
    """

    def __init__(self, register: Register | Study | None = None, *, toolbar: bool = True) -> None:
        super().__init__(example() if register is None else register, toolbar=toolbar)
        self.study = register if isinstance(register, Study) else served_study() if served_file() else None
        self._row = 0
        self._modes = list(assess(self.value).values())
        self._board, self._verdict = Board(self._pick).add_class("sc-board"), Html().add_class("sc-verdict")
        self._copy, self._remove = Button("Duplicate", self._duplicate), Button("Remove", self._remove_mode)
        self._offer = UpdateOffer(self, ["probability", "life loss"])
        self._waiting = Html()
        self._place = Button("Start from the study's modes", self._place_modes)
        self._empty = Button("Start my own register", lambda: self.edit(empty_register()))
        self._welcome = Html(layout={"flex": "1 1 260px"})
        self._opening = Row(self._welcome, self._place, self._empty).add_class("sc-offer")
        waiting = partial(waiting_in, self)
        self._tabs = Tabs(
            {name: partial(self._mode_form, form) for name, form in _MODE_FORMS.items()}
            | {"Study": lambda: StudyForm(self)}
            | {"Dam, units and export": partial(RegisterForm, lambda: self.value, self.edit, waiting, not toolbar)}
        )
        buttons = Row(Button("Add a mode", self._add), self._copy, self._remove)
        left = Stack(Results(self._board), buttons, self._waiting)
        parts = Stack(left, Stack(Results(self._verdict), self._offer), self._tabs).add_class("sc-parts")
        self.set_body(self._opening, Stack(parts).add_class("sc-sheet"))
        self.render()

    @property
    def selected(self) -> str | None:
        """The name of the open mode, or None in an empty register."""
        return self._modes[self._row].mode.name if self._modes else None

    @selected.setter
    def selected(self, name: str) -> None:
        self._pick(self.value.modes.index(self.value.mode(name)))

    @property
    def assessment(self) -> Assessment:
        """The open mode's place on the matrix. In an empty register, that of a mode which the first edit adds."""
        blank = Register(name="Empty", modes=[FailureMode(name="Mode 1")])
        return self._modes[self._row] if self._modes else assess(blank)["Mode 1"]

    def check(self, value: Any) -> Register:
        if not isinstance(value, Register | Study):
            raise InputError(f"Screening edits a Register or a Study, not a {type(value).__name__}.")
        return from_study(value) if isinstance(value, Study) else value

    def read(self, name: str, data: bytes) -> Register:
        """A saved register, or a study, whose modes then make one."""
        if kind_of(decode(data)) != "study":
            return read_document(Register, data, name)
        study = read_document(Study, data, name)
        register = from_study(study)
        self.change_study(study, new=True)
        return register

    def show_study(self, study: Study) -> None:
        """Take the study that modes are promoted into. The register stays as it is."""
        self.study = study
        self._show_mode()

    def change_study(self, study: Study, *, new: bool = False) -> None:
        """Give the host a changed study, or a ``new`` one. A page that stands alone holds it itself."""
        if not (self.share_new(study) if new else self.share(study)):
            self.show_study(study)

    def is_unfinished(self, name: str) -> bool:
        """Whether a refused entry waits with the mode of that name."""
        return any(entry.startswith(f"{name}: ") for entry in waiting_in(self))

    def file_name(self) -> str:
        return f"{self.value.name} screening.json"

    def render(self) -> None:
        before, known = self.selected, [each.mode for each in self._modes]
        self._modes = list(assess(self.value).values())
        names = [each.mode.name for each in self._modes]
        touched = [row for row, each in enumerate(self._modes) if each.mode not in known]
        if len(touched) == 1:  # so that an added mode, or one that undo changes, is in view
            self._row = touched[0]
        else:
            self._row = names.index(before) if before in names else max(min(self._row, len(names) - 1), 0)
        self.set_title(f"Screening: {self.value.name}")
        # The first mode of an empty register is already open in the forms, under a name that its first edit may change.
        same_count = len(names) == max(len(known), 1)
        self._show_mode(renamed=same_count and len(touched) == 1 and before not in names)

    def change_mode(self, **fields: Any) -> None:
        """Replace fields of the open mode."""
        modes = list(self.value.modes)
        modes[self._row : self._row + 1] = [self.assessment.mode.replace(**fields)]
        self.edit(self.value.replace(modes=modes))

    def _pick(self, row: int) -> None:
        if row != self._row and 0 <= row < len(self._modes):
            self._row = row
            self._show_mode()

    def _mode_form(self, kind: type[ModeForm]) -> ModeForm:
        form = kind(self.change_mode)
        form.show(self.assessment, self.value.units)
        return form

    def _show_mode(self, renamed: bool = False) -> None:
        row = self._row if self._modes else None
        self._board.show(matrix_html(self._modes, row))
        empty = notice("The register is empty. Describe its first potential failure mode below.")
        self._verdict.show(_verdict(self._row, self.assessment, self.value != example()) if self._modes else empty)
        self._copy.disabled = self._remove.disabled = not self._modes
        for form in self._tabs.views.values():  # hidden ones too, so that each knows whose entries it holds
            if isinstance(form, ModeForm):
                form.show(self.assessment, self.value.units, renamed)
        self._tabs.refresh()
        self._offer.refresh()
        self._show_opening()
        elsewhere = [name for name in waiting_in(self) if ": " in name and not name.startswith(f"{self.selected}: ")]
        words = f"Unfinished entries are not counted yet. See {'; '.join(elsewhere)}."
        self._waiting.show(notice(words, "warning") if elsewhere else "")

    def _show_opening(self) -> None:
        """The ways to begin, while the register is empty or is the example."""
        invented, placeable = self.value == example(), can_place(self.study, self.value)
        words = ["This register is an invented example."] * invented
        if self.study and placeable:
            words.append(f"The modes of {shown(self.study.name)} can be placed on the matrix.")
        self._welcome.show(notice(" ".join(words)))
        set_visible(self._place, placeable)
        set_visible(self._empty, invented)
        set_visible(self._opening, invented or (placeable and not self._modes))

    def _place_modes(self) -> None:
        self._tabs.selected = "Study"
        form = self._tabs.views["Study"]
        assert isinstance(form, StudyForm)
        form.place_modes()

    def _add(self) -> None:
        name = unused_name("Mode", [mode.name for mode in self.value.modes], len(self._modes) + 1)
        self._append(FailureMode(name=name))

    def _duplicate(self) -> None:
        mode = self.assessment.mode
        self._append(mode.replace(name=unused_name(mode.name, [mode.name for mode in self.value.modes], 2)))

    def _append(self, mode: FailureMode) -> None:
        self.edit(self.value.replace(modes=[*self.value.modes, mode]))
        self._tabs.selected = "Description"

    def _remove_mode(self) -> None:
        self.edit(self.value.replace(modes=[mode for mode in self.value.modes if mode.name != self.selected]))


def _verdict(row: int, screened: Assessment, mark_invented: bool) -> Markup:
    def basis(amount: str, chosen: str | None, confidence: str) -> str:
        return f"{'Chosen' if chosen else amount}; {confidence} confidence" if chosen or amount else "Not yet given"

    mode, (probability, life_loss) = screened.mode, amounts(screened)
    likelihood = basis(probability, mode.likelihood, mode.likelihood_confidence)
    consequence = basis(life_loss, mode.consequence, mode.consequence_confidence)
    pfma = f"PFMA category {mode.pfma_category}" if mode.pfma_category else ""
    return (
        markup("<h3>{}. {}</h3>", row + 1, mode.name)
        + tiles(
            Tile("Likelihood", screened.likelihood or "–", likelihood),
            Tile("Consequence", f"Category {screened.consequence}" if screened.consequence else "–", consequence),
            Tile("On the matrix", (screened.colour or "not yet").capitalize(), pfma, _TONES[screened.colour]),
        )
        + notice(screened.advice, "warning" if screened.investigate else "info")
        + warning_notices(filter(None, [*screened.conflicts, invented_notice(mode) if mark_invented else ""]))
    )
