"""Dam and levee safety risk. Charts are in ``damrisk_nb.charts``, and widgets in ``damrisk_nb.widgets``."""

from typing import TYPE_CHECKING

from . import model
from .files.study import example, load, save
from .lazy import lazy_names
from .model import *  # noqa: F403

if TYPE_CHECKING:
    from .engine.analysis import analyze as analyze
    from .engine.result import Result as Result
    from .engine.simulation import Simulation as Simulation
    from .engine.simulation import simulate as simulate

_HOMES = {
    "Result": "engine.result",
    "Sensitivity": "engine.sensitivity",
    "Simulation": "engine.simulation",
    "TableQuestion": "files.tables",
    "analyze": "engine.analysis",
    "cdf": "engine.distributions",
    "combination_rule": "engine.rules",
    "compare": "engine.alternatives",
    "curve": "engine.views",
    "derivative": "engine.calculus",
    "evaluate": "engine.views",
    "hazard_curve": "engine.views",
    "hill_adjustment": "engine.hill",
    "importance": "engine.sensitivity",
    "integrate": "engine.integrators",
    "pathways": "engine.pathways",
    "quantile": "engine.distributions",
    "read_table": "files.tables",
    "regress": "engine.calculus",
    "rank": "files.portfolio",
    "sample": "engine.views",
    "simulate": "engine.simulation",
    "simulate_years": "verification.years",
    "verdict": "engine.verdict",
}

__all__ = ["example", "load", "save"]
__all__ += model.__all__
__all__ += _HOMES
__getattr__ = lazy_names(__name__, _HOMES)


def __dir__() -> list[str]:
    return __all__
