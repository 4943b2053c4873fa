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


def answer_key(title: str, question: str) -> str:
    """The name under which a browser keeps an answer. A changed question gets a new one."""
    return hashlib.sha256(f"{title}\n{question}".encode()).hexdigest()[:16]


class _AnswerForm(base.Control):
    _esm = base.script(Path(__file__).with_name("answers.js"), Path(__file__).with_suffix(".js"))

    form = traitlets.Dict().tag(sync=True)
    reply = traitlets.Dict().tag(sync=True)
    revealed = traitlets.Bool().tag(sync=True)

    def __init__(
        self,
        check: Callable[[str], object],
        restore: Callable[[str, bool], None],
        reveal: Callable[[bool], None],
        **form: Any,
    ) -> None:
        super().__init__(form=form)
        self._on_check, self._on_restore, self._on_reveal = check, restore, reveal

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
    """A question that marks its own answer. The browser keeps the student's entry.

    Parameters
    ----------
    title, question : str
    answer : float or str
        A number, which is right within 1%, or one of `options`.
    solution : list
        The parts of the worked solution, as in an `Example`.
    mistakes : list of (float or str, str), optional
        Each usual wrong answer, with its hint. None may be within 2% of the answer.
    unit : str, optional
    options : list of str, optional
        Answers to choose among, in place of a typed number.

    Attributes
    ----------
    value : str
        The last entry that was checked.
    right : bool
    feedback : str
        What the student was told.

    Examples
    --------
    >>> from damrisk_nb import course
    >>> either = course.Exercise("Either", "0.5 or 0.2?", answer=0.6, solution=["1 - 0.5 x 0.8"])
    >>> either.check("60%"), either.feedback
    (True, 'Right: 0.6.')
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
        shape = {"kind": "chosen" if options else "typed", "unit": unit, "options": list(options)}
        form = _AnswerForm(
            self.check, self._restore, self.reveal, title=title, key=answer_key(title, question), **shape
        )
        super().__init__(title, question, solution, form)

    def check(self, entry: str) -> bool:
        """Mark an entry as if the student had made it, and say whether it is right."""
        self.value = str(entry)
        return self._mark()

    def _restore(self, entry: str, checked: bool) -> None:
        if checked:
            self.check(entry)

    @traitlets.observe("value")
    def _mark(self, _change: Any = None) -> bool:
        return self._reply(self.value, lambda: mark(self.value, self.answer, self.mistakes, self.unit))


class TreeExercise(_Marked):
    """Has the student draw an event tree, and marks it. The browser keeps the tree.

    A tree is right if the same probabilities lead to breach, in the same order. Names play no part.

    Parameters
    ----------
    title, question : str
    start, answer : EventTree
        The tree that the builder opens on, and the right one.
    solution : list
        The parts of the worked solution, as in an `Example`.
    mistakes : list of (EventTree, str), optional
        Each usual wrong tree, with its hint.

    Attributes
    ----------
    value : EventTree
        The tree as it is drawn now. `right` and `feedback` are as in an `Exercise`.

    Examples
    --------
    >>> from damrisk_nb import course
    >>> def tree(p):
    ...     return dr.EventTree(branches=[dr.Branch(name="Slides", p=p, breach=True)])
    >>> slide = course.TreeExercise("Slide", "It slides at 0.2.", start=tree(0.5), answer=tree(0.2), solution=[])
    >>> slide.check()
    False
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
        from .answer_tree import AnswerTreeBuilder  # which most lessons do without

        check_tree_mistakes(answer, mistakes)
        self.answer, self.mistakes = answer, tuple(mistakes)
        builder = AnswerTreeBuilder(start)
        builder.set_title("")
        shape = {"kind": "drawn", "options": [], "title": title, "key": answer_key(title, question)}
        form = _AnswerForm(lambda entry: self.check(), self._restore, self.reveal, **shape)
        super().__init__(title, question, solution, form, builder)
        traitlets.link((builder, "value"), (self, "value"))
        self._form.reply = {}  # the starting tree is no answer to keep

    def check(self) -> bool:
        """Mark the tree as it is drawn now, and say whether it is right."""
        return self._reply(self.value.to_json(), lambda: mark_tree(self.value, self.answer, self.mistakes))

    def _restore(self, entry: str, checked: bool) -> None:
        self.value = EventTree.from_json(entry)
        if checked:
            self.check()

    @traitlets.observe("value")
    def _unmark(self, _change: Any) -> None:
        self._form.reply, self.right = {"entry": self.value.to_json()}, False
