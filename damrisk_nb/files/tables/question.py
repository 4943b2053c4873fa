"""What the table reader asks when a table can be read in more than one way."""

from collections.abc import Callable, Mapping

from ...model.errors import InputError

_CHOICES_SHOWN = 12


class TableQuestion(InputError):
    """The table is ambiguous. Ask `question`, then read again with the keyword `option` set to a value of `choices`."""

    def __init__(self, question: str, option: str, choices: Mapping[str, str | int]) -> None:
        self.question, self.option, self.choices = question, option, dict(choices)
        super().__init__(self.describe(lambda answer: f"{option}={answer!r}"))

    def describe(self, write: Callable[[str | int], str]) -> str:
        """The question and its choices in one message, each answer written by `write`."""
        listed = [
            write(value) + ("" if label == value else f" for {label}")
            for label, value in list(self.choices.items())[:_CHOICES_SHOWN]
        ]
        more = len(self.choices) - len(listed)
        return f"{self.question} Answer with {'; or '.join(listed)}{f'; or one of {more:,} more' if more else ''}."

    def __reduce__(self) -> tuple[type, tuple[object, ...]]:
        return type(self), (self.question, self.option, self.choices)
