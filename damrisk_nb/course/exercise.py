"""Questions that mark their own answers."""

import hashlib
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

import traitlets

from damrisk_nb.model.errors import InputError
from damrisk_nb.model.trees import EventTree
from damrisk_nb.widgets import base
from damrisk_nb.widgets.base import Markup, markup
from damrisk_nb.widgets.base.layout import Widget

from .marking import Mark, check_mistakes, mark
from .tree_marking import check_tree_mistakes, mark_tree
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


class _Marked(base.Panel):
    """A question, its form and its worked solution. ``right`` and ``feedback`` are about the last check."""

    _classes = ("dr-panel", "dr-course", "dr-exercise")
    right = traitlets.Bool()

    def __init__(self, title: str, question: str, solution: Sequence[Any], form: _AnswerForm, *above: Widget) -> None:
        self.title, self._solution, self._form, self._parts = title, solution, form, (*above, form)
        self._worked: base.Stack | None = None
        super().__init__(*self._parts)
        self._heading.show(heading("Exercise", title) + paragraphs([question]))

    @property
    def feedback(self) -> str:
        return self._form.reply.get("message", "")

    def reveal(self, shown: bool = True) -> None:
        """Show the worked solution, or hide it again."""
        self._worked = self._worked or base.Stack(*laid_out(self._solution)).add_class("dr-solution")
        self.set_body(*self._parts, *([self._worked] if shown else []))
        self._form.revealed = shown

    def _reply(self, entry: str, marking: Callable[[], Mark]) -> bool:
        try:
            right, message = marking()
            kind = "good" if right else "warning"
        except InputError as error:
            right, message, kind = False, str(error), "error"
        self._form.reply, self.right = {"entry": entry, "message": message, "kind": kind}, right
        return right


class Exercise(_Marked):
    """Asks for a number, which is right within 1%, or for one of ``options``.

    ``mistakes`` pairs each usual wrong answer with a hint. ``solution`` is a list of parts, as in an ``Example``.
    ``value`` is the last entry, ``right`` says whether it was right, and ``feedback`` is what the student was told.
    """

    value = traitlets.Unicode()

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
        self.answer, self.unit = one(answer), unit
        self.mistakes: Mapping[Any, str] = {one(wrong): hint for wrong, hint in mistakes}
        if (options or isinstance(self.answer, str)) and not {self.answer, *self.mistakes} <= set(options):
            raise InputError(f'The answer and the mistakes of "{title}" must be among its options. List them there.')
        check_mistakes(self.answer, self.mistakes)
        key = hashlib.sha256(f"{title}\n{question}".encode()).hexdigest()[:16]
        kind = "chosen" if options else "typed"
        form = _AnswerForm(self.check, self.reveal, kind=kind, title=title, unit=unit, options=list(options), key=key)
        super().__init__(title, question, solution, form)

    def check(self, entry: str) -> bool:
        """Mark an entry as if the student had made it, and say whether it is right."""
        self.value = str(entry)
        return self._mark()

    @traitlets.observe("value")
    def _mark(self, _change: Any = None) -> bool:
        return self._reply(self.value, lambda: mark(self.value, self.answer, self.mistakes, self.unit))


class TreeExercise(_Marked):
    """Has the student draw an event tree from ``start``, and marks it against the tree ``answer``.

    A tree is right if the same probabilities lead to breach, in the same order. Names play no part. ``mistakes`` pairs
    each usual wrong tree with a hint. ``value`` is the tree as it is drawn now; the rest is as in an ``Exercise``.
    """

    value = traitlets.Any()

    def __init__(
        self,
        title: str,
        question: str,
        *,
        start: EventTree,
        answer: EventTree,
        solution: Sequence[Any],
        mistakes: Sequence[tuple[EventTree, str]] = (),
    ) -> None:
        from damrisk_nb.widgets.tree import EventTreeBuilder  # which most lessons do without

        check_tree_mistakes(answer, mistakes)
        self.answer, self.mistakes = answer, tuple(mistakes)
        builder = EventTreeBuilder(start)
        builder.set_title("")
        form = _AnswerForm(lambda entry: self.check(), self.reveal, kind="drawn", title=title, options=[])
        super().__init__(title, question, solution, form, builder)
        traitlets.link((builder, "value"), (self, "value"))

    def check(self) -> bool:
        """Mark the tree as it is drawn now, and say whether it is right."""
        return self._reply("", lambda: mark_tree(self.value, self.answer, self.mistakes))

    @traitlets.observe("value")
    def _unmark(self, _change: Any) -> None:
        self._form.reply, self.right = {}, False
