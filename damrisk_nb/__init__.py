"""Dam and levee safety risk. Charts are in ``damrisk_nb.charts``, and widgets in ``damrisk_nb.widgets``."""

from typing import TYPE_CHECKING

from . import model
from .files.study import example, load, save
from .lazy import lazy_names
from .model import *  # noqa: F403

if TYPE_CHECKING:
    from .engine.analysis.mean_risk import analyze as analyze
    from .engine.analysis.result import Result as Result
    from .engine.analysis.simulation import Simulation as Simulation
    from .engine.analysis.simulation import simulate as simulate

_HOMES = {
    "Result": "engine.analysis.result",
    "Sensitivity": "methods.sensitivity",
    "Simulation": "engine.analysis.simulation",
    "TableQuestion": "files.tables",
    "analyze": "engine.analysis.mean_risk",
    "cdf": "engine.probability.distributions",
    "combination_rule": "methods.combination_rules",
    "compare": "methods.alternatives",
    "curve": "engine.analysis.evaluation",
    "derivative": "engine.numerics.calculus",
    "evaluate": "engine.analysis.evaluation",
    "hazard_curve": "engine.analysis.evaluation",
    "hill_adjustment": "methods.hill",
    "importance": "methods.sensitivity",
    "integrate": "engine.numerics.integrators",
    "pathways": "engine.analysis.pathways",
    "quantile": "engine.probability.distributions",
    "read_table": "files.tables",
    "regress": "engine.numerics.calculus",
    "rank": "files.portfolio",
    "sample": "engine.analysis.evaluation",
    "simulate": "engine.analysis.simulation",
    "simulate_years": "verification.years",
    "verdict": "methods.verdict",
}

__all__ = ["example", "load", "save"]
__all__ += model.__all__
__all__ += _HOMES
__getattr__ = lazy_names(__name__, _HOMES)


def __dir__() -> list[str]:
    return __all__
