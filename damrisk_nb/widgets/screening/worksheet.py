"""The screening worksheet: the matrix on the left, and the selected mode on the right."""

from typing import Any

from damrisk_nb.files.study import is_study
from damrisk_nb.files.text import decode
from damrisk_nb.model import InputError, Study
from damrisk_nb.reports.register import amounts, matrix_html
from damrisk_nb.screening import FailureMode, Register, assess, example, from_study
from damrisk_nb.screening.assessment import Assessment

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
    tiles,
    warning_notices,
)
from .board import Board
from .exchange import RegisterForm, StudyForm
from .forms import ConsequenceForm, DescriptionForm, LikelihoodForm, unused_name

_TONES = {"green": "good", "yellow": "warning", "red": "error", None: ""}
_MODE_FORMS = {"Description": DescriptionForm, "Likelihood": LikelihoodForm, "Consequence": ConsequenceForm}


class Screening(Editor):
    """A register of potential failure modes on FERC's qualitative risk matrix.

    `value` is a `screening.Register`; given a `Study`, it is the register of that study's modes. `selected` is the name
    of the mode that is open.
    """

    def __init__(self, register: Register | Study | None = None, *, toolbar: bool = True) -> None:
        super().__init__(example() if register is None else register, toolbar=toolbar)
        self.study: Any = register if isinstance(register, Study) else None
        self._row = 0
        self._modes = list(assess(self.value).values())
        self._board, self._verdict = Board(self._pick).add_class("sc-board"), Html().add_class("sc-verdict")
        self._copy, self._remove = Button("Duplicate", self._duplicate), Button("Remove", self._remove_mode)
        self._tabs = Tabs(
            {name: lambda form=form: form(self) for name, form in _MODE_FORMS.items()}
            | {"Study": lambda: StudyForm(self), "Dam, units and export": lambda: RegisterForm(self)}
        )
        left = Stack(Results(self._board), Row(Button("Add a mode", self._add), self._copy, self._remove))
        parts = Stack(left, Results(self._verdict), self._tabs).add_class("sc-parts")
        self.set_body(Stack(parts).add_class("sc-sheet"))
        self.render()

    @property
    def selected(self) -> Any:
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
        if not is_study(text := decode(data)):
            return super().read(name, data)
        study = Study.from_json(text)
        register, self.study = from_study(study), study
        return register

    def file_name(self) -> str:
        return f"{self.value.name} screening.json"

    def render(self) -> None:
        before, known = self.selected, {each.mode for each in self._modes}
        self._modes = list(assess(self.value).values())
        names = [each.mode.name for each in self._modes]
        touched = [row for row, each in enumerate(self._modes) if each.mode not in known]
        if len(touched) == 1:  # so that an added mode, or one that undo changes, is in view
            self._row = touched[0]
        else:
            self._row = names.index(before) if before in names else max(min(self._row, len(names) - 1), 0)
        if self.selected != before:
            self._revert_entries()
        self.set_title(f"Screening: {self.value.name}")
        self._show_mode()

    def change_mode(self, **fields: Any) -> None:
        """Replace fields of the open mode."""
        modes = list(self.value.modes)
        modes[self._row : self._row + 1] = [self.assessment.mode.replace(**fields)]
        self.edit(self.value.replace(modes=modes))

    def _pick(self, row: int) -> None:
        if row != self._row and 0 <= row < len(self._modes):
            self._revert_entries()  # a refused entry belongs to the mode that was open
            self._row = row
            self._show_mode()

    def _show_mode(self) -> None:
        row = self._row if self._modes else None
        self._board.show(matrix_html(self._modes, row))
        empty = notice("The register is empty. Describe its first potential failure mode below.")
        self._verdict.show(_verdict(self._row, self.assessment) if self._modes else empty)
        self._copy.disabled = self._remove.disabled = not self._modes
        self._tabs.refresh()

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


def _verdict(row: int, screened: Assessment) -> Markup:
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
        + warning_notices(screened.conflicts)
    )
