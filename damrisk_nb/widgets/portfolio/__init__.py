"""Many dams on one page."""

from .page import Portfolio

__all__ = ["Portfolio"]
