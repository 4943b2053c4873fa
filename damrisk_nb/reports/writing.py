"""A study's report as a file: HTML, Word or Excel."""

import os
import warnings
from collections.abc import Callable
from pathlib import Path

from damrisk_nb.files.text import write_atomic
from damrisk_nb.model.errors import InputError, RiskWarning
from damrisk_nb.model.study import Study

from .brief import REALIZATIONS, Brief

ENDINGS = (".html", ".htm", ".docx", ".xlsx")


def report(
    study: Study,
    path: str | os.PathLike[str],
    *,
    realizations: int = REALIZATIONS,
    seed: int = 0,
    progress: Callable[[int, int], object] | None = None,
    warn: bool = True,
) -> Path:
    """Write a study's report: a one-page summary, the briefing, and every input with its reasons.

    Parameters
    ----------
    study : Study
        What to report on.
    path : str or path
        Its ending picks the format: ``.html``, ``.docx`` for Word, or ``.xlsx`` for Excel. A file that is there is
        replaced.
    realizations, seed : int, optional
        For the trials that say how sure the answer is.
    progress : callable, optional
        Called with the work done and the total, for each slow part in turn. It may raise to cancel.
    warn : bool, optional
        Whether the warnings and doubts, which the report always holds, are also raised as ``RiskWarning``.

    Returns
    -------
    pathlib.Path
        The file that was written.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     dr.report(dr.example(), pathlib.Path(folder, "dam.xlsx"), realizations=200).name
    'dam.xlsx'
    """
    ending = Path(path).suffix.lower()
    if ending not in ENDINGS:
        raise InputError(f"{path} does not end in .html, .docx or .xlsx. For a PDF, print the HTML or the Word report.")
    brief = Brief(study, realizations, seed)
    with brief.following(progress or (lambda done, total: None)):
        write_atomic(path, written(brief, ending))
    for text in [*brief.verdict.doubts, *brief.cautions(), *brief.faults] if warn else ():
        warnings.warn(text, RiskWarning, stacklevel=2)
    return Path(path)


def report_bytes(study: Study, ending: str, realizations: int = REALIZATIONS, seed: int = 0) -> bytes:
    """The report's content, for a page to offer as a download."""
    return written(Brief(study, realizations, seed), ending)


def written(brief: Brief, ending: str) -> bytes:
    """Each format's libraries are loaded only when it is asked for."""
    if ending == ".docx":
        from .word import word_report

        return word_report(brief)
    if ending == ".xlsx":
        from .workbook import workbook

        return workbook(brief)
    from .html import html_report

    return html_report(brief).encode()
