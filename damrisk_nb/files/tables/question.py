"""What the table reader asks when a table can be read in more than one way."""

from collections.abc import Callable, Mapping
from typing import Any

from ...model.errors import InputError

_CHOICES_SHOWN = 12


class TableQuestion(InputError):
    """Raised by `read_table` when a table can be read in more than one way.

    Parameters
    ----------
    question : str
        What to ask the user.
    option : str
        The keyword of `read_table` that takes the answer.
    choices : mapping
        The answers, each under the label to show for it.

    Examples
    --------
    >>> try:
    ...     dr.read_table("Stage,Response\\n100,0\\n110,40", as_="response")
    ... except dr.TableQuestion as asked:
    ...     print(asked.option, asked.choices)
    probability {'percent': 'percent'}
    """

    def __init__(self, question: str, option: str, choices: Mapping[str, Any]) -> None:
        self.question, self.option, self.choices = question, option, dict(choices)
        super().__init__(self.describe(lambda answer: f"{option}={answer!r}"))

    def describe(self, write: Callable[[Any], str]) -> str:
        """The question and its choices in one message, each answer written by `write`."""
        listed = [
            write(value) + ("" if label == value else f" for {label}")
            for label, value in list(self.choices.items())[:_CHOICES_SHOWN]
        ]
        more = len(self.choices) - len(listed)
        return f"{self.question} Answer with {'; or '.join(listed)}{f'; or one of {more:,} more' if more else ''}."

    def __reduce__(self) -> tuple[type, tuple[object, ...]]:
        return type(self), (self.question, self.option, self.choices)
