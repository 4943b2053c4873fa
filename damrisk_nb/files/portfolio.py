"""Ranking study files, one after another or on an executor."""

import glob
import os
import warnings
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Executor
from functools import partial

from damrisk_nb.methods.portfolio import Problem, Ranking, Standing, assess
from damrisk_nb.model.errors import InputError, RiskWarning, shown
from damrisk_nb.model.guidelines import Guideline, guideline_of
from damrisk_nb.model.study import Study

from .study import EXAMPLES, example, read_study
from .text import describe_os_error, read_bytes

Source = Study | str | os.PathLike[str]
Job = tuple[str, Study | bytes] | Problem

_LARGEST_BATCH = 10  # studies in one task: a study takes about as long as a cluster needs to hand out a task
_TASKS_WANTED = 64


def rank(
    studies: Source | Iterable[Source],
    *,
    guideline: str | Guideline | None = None,
    realizations: int = 0,
    seed: int = 0,
    executor: Executor | None = None,
    progress: Callable[[int, int], object] | None = None,
    warn: bool = True,
) -> Ranking:
    """Rank studies, study files, folders of them, or patterns such as ``"dams/*.json"``.

    A study that cannot be read or analysed goes into ``problems``, and the rest go on.

    Parameters
    ----------
    studies : Study, path, or an iterable of them
        Files are read here, so an executor's workers need no shared disk.
    guideline : str or Guideline, optional
        What every dam is judged by. The default is each study's own.
    realizations, seed : int, optional
        With realizations, each dam gains the 5th and 95th percentiles of its risk.
    executor : concurrent.futures.Executor, optional
        Shares out the studies.
    progress : callable, optional
        Called with the studies done and their number. It may raise to cancel.
    warn : bool, optional
        Whether the problems, doubts and warnings are also raised as ``RiskWarning``.

    Returns
    -------
    Ranking
        With the tables ``dams`` and ``modes``, in falling order of annualized life loss.

    Examples
    --------
    >>> dr.rank([dr.example()]).dams.loc[0, ["verdict", "main_mode"]].tolist()
    ['Above', 'Erosion along the conduit']
    """
    guideline = None if guideline is None else guideline_of(guideline)
    ranking = Ranking(assess_jobs(list(jobs_of(studies)), guideline, realizations, seed, executor, progress))
    if warn:
        for text in (*(f"Left out: {problem.message}" for problem in ranking.problems), *ranking.warnings):
            warnings.warn(text, RiskWarning, stacklevel=2)
    return ranking


def assess_jobs(
    jobs: list[Job],
    guideline: Guideline | None = None,
    realizations: int = 0,
    seed: int = 0,
    executor: Executor | None = None,
    progress: Callable[[int, int], object] | None = None,
) -> list[Standing | Problem]:
    """One outcome a job, in the jobs' order."""
    size = 1 if executor is None or realizations else min(len(jobs) // _TASKS_WANTED + 1, _LARGEST_BATCH)
    batches = [jobs[start : start + size] for start in range(0, len(jobs), size)]
    work = partial(_assess_all, guideline=guideline, realizations=realizations, seed=seed)
    futures = [executor.submit(work, batch) for batch in batches] if executor else []
    outcomes: list[Standing | Problem] = []
    try:
        for done in (future.result() for future in futures) if executor else map(work, batches):
            outcomes += done
            if progress:
                progress(len(outcomes), len(jobs))
    finally:
        for future in futures:
            future.cancel()
    return outcomes


def names_many(path: str) -> bool:
    """Whether a path is a folder, or a pattern that no shell has expanded (Windows' shells never do)."""
    if path in EXAMPLES:
        return False
    return os.path.isdir(path) or (not os.path.exists(path) and any(sign in path for sign in "*?"))


def jobs_of(sources: Source | Iterable[Source]) -> Iterator[Job]:
    """Each study or file's content with its source, or the problem that kept it from being read."""
    if isinstance(sources, Study | str | os.PathLike):
        sources = [sources]
    seen = set()  # a file that is named twice counts once
    for number, source in enumerate(sources, 1):
        if isinstance(source, Study):
            yield "", source
        elif not isinstance(source, str | os.PathLike):
            yield Problem(f"Entry {number}", f"Entry {number} is {shown(source)}. Give a Study or a file's path.")
        elif isinstance(source, str) and source in EXAMPLES:
            yield source, example(EXAMPLES[source])
        elif fault := _unreadable_folder(os.fspath(source)):
            yield Problem(os.fspath(source), fault)
        elif not (paths := _expand(os.fspath(source))):
            yield Problem(os.fspath(source), f"{source} holds no study file. Their names end in .json.")
        else:
            for path in paths:
                if (real := os.path.abspath(path)) not in seen:
                    seen.add(real)
                    yield _read(path)


def _unreadable_folder(path: str) -> str:
    """Why a folder cannot be listed, which ``glob`` would hide."""
    try:
        if os.path.isdir(path):
            os.listdir(path)
    except OSError as error:
        return describe_os_error(error)
    return ""


def _expand(path: str) -> list[str]:
    if not names_many(path):
        return [path]
    return sorted(glob.glob(os.path.join(glob.escape(path), "*.[jJ][sS][oO][nN]") if os.path.isdir(path) else path))


def _read(path: str) -> Job:
    try:
        return path, read_bytes(path)
    except InputError as error:
        return Problem(path, str(error))


def _assess_all(jobs: list[Job], guideline: Guideline | None, realizations: int, seed: int) -> list[Standing | Problem]:
    return [job if isinstance(job, Problem) else _assess(*job, guideline, realizations, seed) for job in jobs]


def _assess(
    source: str, content: Study | bytes, guideline: Guideline | None, realizations: int, seed: int
) -> Standing | Problem:
    place = source or getattr(content, "name", "")
    try:
        study = content if isinstance(content, Study) else read_study(content)
        return assess(study, source, guideline, realizations, seed)
    except InputError as error:
        return Problem(place, f"{place}: {error}")
    except Exception as error:  # one study must not cost an agency the other thousand
        return Problem(place, f"{place}: a fault in this program stopped it ({type(error).__name__}: {error}).")
