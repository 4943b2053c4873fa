"""What the lessons are made of: live formulas, explorers, and exercises that check an answer."""

from .controls import choice, probability, slider
from .exercise import Exercise, TreeExercise
from .progress import Progress
from .views import Example, Explorer
from .writing import against_source, formula, relative, table, text

__all__ = [
    "Example", "Exercise", "Explorer", "Progress", "TreeExercise", "against_source", "choice", "formula",
    "probability", "relative", "slider", "table", "text",
]  # fmt: skip
