"""Team elicitation: blind rounds on a study's probabilities, pooled, and tied to the risk."""

from .effect import disagreements, effects
from .entries import Asked, Decision, Estimate, Factors, NewRound, Reveal, Team, Withdrawal
from .form import read_form, write_form
from .meeting import Meeting
from .page import record_html
from .pooling import pool, spread
from .record import load, record_excel, save
from .store import Store
from .worked_example import example

__all__ = [
    "Asked", "Decision", "Estimate", "Factors", "Meeting", "NewRound", "Reveal", "Store", "Team",
    "Withdrawal", "disagreements", "effects", "example", "load", "pool", "read_form", "record_excel",
    "record_html", "save", "spread", "write_form",
]  # fmt: skip
