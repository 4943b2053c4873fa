"""One study for every page: the workbench, the bar over a single page, and My studies."""

from .current import CurrentStudy
from .page import Workbench

__all__ = ["CurrentStudy", "Workbench"]
