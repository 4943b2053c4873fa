"""The one error and the one warning that the package raises about a user's input."""


class InputError(ValueError):
    """Bad input. The message names the place, the value and the remedy, and is fit to show as it is."""


class RiskWarning(UserWarning):
    """A result stands, but rests on something that the analyst should know about."""
