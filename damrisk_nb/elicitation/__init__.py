"""Team elicitation: blind rounds on a study's probabilities and losses, pooled, and tied to the risk."""

from typing import TYPE_CHECKING

from damrisk_nb.lazy import lazy_names

from .effect import disagreements, effects
from .entries import (
    Asked,
    Confirmation,
    Decision,
    Estimate,
    Factors,
    NameCorrection,
    NewRound,
    Reveal,
    StudyChange,
    Team,
    Withdrawal,
)
from .filled_form import read_form
from .form import write_form
from .meeting import Meeting
from .meeting_file import load, save
from .pooling import pool, spread
from .store import Store
from .worked_example import example

if TYPE_CHECKING:
    from damrisk_nb.reports.meeting import record_excel, record_html
else:
    __getattr__ = lazy_names("damrisk_nb", {"record_excel": "reports.meeting", "record_html": "reports.meeting"})

__all__ = [
    "Asked", "Confirmation", "Decision", "Estimate", "Factors", "Meeting", "NameCorrection", "NewRound", "Reveal",
    "Store", "StudyChange", "Team", "Withdrawal", "disagreements", "effects", "example", "load", "pool", "read_form",
    "record_excel", "record_html", "save", "spread", "write_form",
]  # fmt: skip


def __dir__() -> list[str]:
    return __all__
