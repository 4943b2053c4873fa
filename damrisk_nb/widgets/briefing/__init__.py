"""The decision maker's page."""

from .page import Briefing

__all__ = ["Briefing"]
