"""What a page knows about the server that shows it."""

import os
from pathlib import Path

from damrisk_nb.files.study import example, load
from damrisk_nb.model.study import Study


def served_study() -> Study:
    """The study that was given to ``damrisk app``, or else the example dam.

    Returns
    -------
    Study
        The study as its file now stands.

    Examples
    --------
    >>> from damrisk_nb import widgets
    >>> widgets.served_study() == dr.example()
    True
    """
    path = served_file()
    return load(path) if path else example()


def served_file() -> Path | None:
    """The study file that was given to ``damrisk app``, if any."""
    path = os.environ.get("DAMRISK_STUDY")
    return Path(path) if path else None


def savable_file() -> Path | None:
    """The served study file, if a page may write it: the launcher serves only this machine, and without a token."""
    path = served_file()
    return path if path and os.environ.get("DAMRISK_SAVE_TO") == str(path) else None


def under_voila() -> bool:
    """Whether this kernel feeds a Voila page, which is never saved and so needs no static form."""
    return "VOILA_BASE_URL" in os.environ
