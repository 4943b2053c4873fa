"""All the tests, in the report's order."""

from collections import Counter
from collections.abc import Iterable

from ..model.errors import InputError, shown, suggest
from . import comparisons, functions, hazards, integrals, levee, risk, sampled, slopes
from .check import FAILED, NOT_RUN, PASSED, UNPUBLISHED, Check, Outcome

_MODULES = (functions, integrals, slopes, hazards, sampled, risk, levee, comparisons)
CHECKS: dict[str, Check] = {check.name: check for module in _MODULES for check in module.CHECKS}


def named(name: str) -> Check:
    if name not in CHECKS:
        raise InputError(f"There is no verification test {shown(name)}. {suggest(name, CHECKS)}")
    return CHECKS[name]


def tally(outcomes: Iterable[Outcome]) -> dict[str, int]:
    """How many tests have each status."""
    counts = Counter(outcome.status for outcome in outcomes)
    return {status: counts[status] for status in (PASSED, FAILED, NOT_RUN, UNPUBLISHED)}
