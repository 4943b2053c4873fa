"""What a page knows about the server that shows it."""

import os
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from damrisk_nb import Study


def served_study() -> "Study":
    """The study that was given to ``damrisk app``, or else the example dam."""
    import damrisk_nb

    path = os.environ.get("DAMRISK_STUDY")
    return damrisk_nb.load(path) if path else damrisk_nb.example()


def under_voila() -> bool:
    """Whether this kernel feeds a Voila page, which is never saved and so needs no static form."""
    return "VOILA_BASE_URL" in os.environ
