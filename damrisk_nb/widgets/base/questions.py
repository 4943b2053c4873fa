"""A question to the user, with choices, in a dialog."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple
from uuid import uuid4

from .callbacks import caught_warnings, guarded
from .page import page, say

CANCEL = "Cancel"


class Question(NamedTuple):
    id: str
    text: str
    detail: str
    choices: dict[str, Callable[[], Any] | None]


_unanswered: list[Question] = []


def ask(text: str, choices: Mapping[str, Callable[[], Any] | None], *, detail: str = "", cancel: str = CANCEL) -> None:
    """Ask a question, and return at once. The function of the choice that is made is called later.

    The first choice is the default. One more, named ``cancel``, is added: it does nothing, as Escape does. A choice
    that is itself named so takes its place, and then Escape makes that choice.
    """
    asked = Question(uuid4().hex, text, detail, {**choices, cancel: choices.get(cancel)})
    _unanswered.append(asked)
    page().on_msg(_hear)
    page().send({**asked._asdict(), "type": "question", "choices": list(asked.choices), "cancel": cancel})


def question() -> Question | None:
    """The latest question, if it has not been answered."""
    return _unanswered[-1] if _unanswered else None


def answer(choice: str) -> None:
    """Answer the latest question as the user would."""
    _settle(_unanswered[-1], choice)


def _settle(asked: Question, choice: str) -> None:
    action = asked.choices[choice]
    _unanswered.remove(asked)
    page().send({"type": "settled", "id": asked.id})
    if action:
        with caught_warnings() as texts:
            action()
        for text in texts:
            say(text, "warning")


@guarded
def _hear(_page: Any, content: dict[str, Any], _buffers: Any) -> None:
    for asked in list(_unanswered):
        if content.get("type") == "answer" and content["id"] == asked.id:
            _settle(asked, content["choice"])
