"""The pages of the verification notebooks."""

from .page import VerificationTest
from .scoreboard import Scoreboard

__all__ = ["Scoreboard", "VerificationTest"]
