"""A question that marks its own answer."""

import hashlib
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

import traitlets

from damrisk_nb.model.errors import InputError
from damrisk_nb.widgets import base
from damrisk_nb.widgets.base import Markup, markup

from .marking import check_mistakes, mark
from .views import heading, laid_out, paragraphs
from .writing import one


class _AnswerForm(base.Control):
    _esm = base.script(Path(__file__).with_suffix(".js"))

    form = traitlets.Dict().tag(sync=True)
    reply = traitlets.Dict().tag(sync=True)
    revealed = traitlets.Bool().tag(sync=True)

    def __init__(self, check: Callable[[str], Any], reveal: Callable[[bool], Any], **form: Any) -> None:
        super().__init__(form=form)
        self._on_check, self._on_reveal = check, reveal

    def _static_html(self) -> Markup:
        return base.join(markup("<p>○ {}</p>", option) for option in self.form["options"])


class Exercise(base.Panel):
    """Asks for a number, which is right within 1%, or for one of ``options``.

    ``mistakes`` pairs each usual wrong answer with a hint. ``solution`` is a list of parts, as in an ``Example``.
    ``value`` is the last entry, ``right`` says whether it was right, and ``feedback`` is what the student was told.
    """

    _classes = ("dr-panel", "dr-course", "dr-exercise")
    value = traitlets.Unicode()
    right = traitlets.Bool()

    def __init__(
        self,
        title: str,
        question: str,
        *,
        answer: Any,
        solution: Sequence[Any],
        mistakes: Sequence[tuple[Any, str]] = (),
        unit: str = "",
        options: Sequence[str] = (),
    ) -> None:
        self.title, self.answer, self.unit, self._solution = title, one(answer), unit, solution
        self.mistakes: Mapping[Any, str] = {one(wrong): hint for wrong, hint in mistakes}
        if (options or isinstance(self.answer, str)) and not {self.answer, *self.mistakes} <= set(options):
            raise InputError(f'The answer and the mistakes of "{title}" must be among its options. List them there.')
        check_mistakes(self.answer, self.mistakes)
        key = hashlib.sha256(f"{title}\n{question}".encode()).hexdigest()[:16]
        self._form = _AnswerForm(self.check, self.reveal, title=title, unit=unit, options=list(options), key=key)
        self._worked: base.Stack | None = None
        super().__init__(self._form)
        self._heading.show(heading("Exercise", title) + paragraphs([question]))

    @property
    def feedback(self) -> str:
        return self._form.reply.get("message", "")

    def check(self, entry: str) -> bool:
        """Mark an entry as if the student had made it, and say whether it is right."""
        self.value = entry = str(entry)
        self._mark(entry)
        return self.right

    @traitlets.observe("value")
    def _entered(self, change: Any) -> None:
        self._mark(change.new)

    def _mark(self, entry: str) -> None:
        try:
            right, message = mark(entry, self.answer, self.mistakes, self.unit)
            kind = "good" if right else "warning"
        except InputError as error:
            right, message, kind = False, str(error), "error"
        self._form.reply, self.right = {"entry": entry, "message": message, "kind": kind}, right

    def reveal(self, shown: bool = True) -> None:
        """Show the worked solution, or hide it again."""
        self._worked = self._worked or base.Stack(*laid_out(self._solution)).add_class("dr-solution")
        self.set_body(self._form, *([self._worked] if shown else []))
        self._form.revealed = shown
