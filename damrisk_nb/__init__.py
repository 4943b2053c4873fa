"""Dam and levee safety risk: describe a `Study`, then `analyze` or `simulate` it.

The subpackages ``charts``, ``widgets``, ``screening``, ``elicitation``, ``course`` and ``verification`` need no import
of their own. Like the engine, each is loaded when it is first named.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from . import model
from .files.study import example, load, save
from .lazy import lazy_names
from .model import *  # noqa: F403

if TYPE_CHECKING:
    from . import charts as charts
    from . import course as course
    from . import elicitation as elicitation
    from . import screening as screening
    from . import verification as verification
    from . import widgets as widgets
    from .engine.analysis.evaluation import curve as curve
    from .engine.analysis.evaluation import evaluate as evaluate
    from .engine.analysis.evaluation import hazard_curve as hazard_curve
    from .engine.analysis.evaluation import mean as mean
    from .engine.analysis.evaluation import sample as sample
    from .engine.analysis.mean_risk import analyze as analyze
    from .engine.analysis.pathways import pathways as pathways
    from .engine.analysis.result import Result as Result
    from .engine.analysis.simulation import Simulation as Simulation
    from .engine.analysis.simulation import simulate as simulate
    from .engine.numerics.calculus import derivative as derivative
    from .engine.numerics.calculus import regress as regress
    from .engine.numerics.integrators import integrate as integrate
    from .engine.probability.distributions import cdf as cdf
    from .engine.probability.distributions import quantile as quantile
    from .files.portfolio import rank as rank
    from .files.tables import TableQuestion as TableQuestion
    from .files.tables import read_table as read_table
    from .methods.alternatives import compare as compare
    from .methods.changes import diff as diff
    from .methods.combination_rules import combination_rule as combination_rule
    from .methods.hill import hill_adjustment as hill_adjustment
    from .methods.information import value_of_information as value_of_information
    from .methods.sensitivity import Sensitivity as Sensitivity
    from .methods.sensitivity import importance as importance
    from .methods.staging import sequence as sequence
    from .methods.verdict import verdict as verdict
    from .reports.writing import report as report
    from .verification.years import simulate_years as simulate_years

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
    "diff": "methods.changes",
    "evaluate": "engine.analysis.evaluation",
    "hazard_curve": "engine.analysis.evaluation",
    "hill_adjustment": "methods.hill",
    "importance": "methods.sensitivity",
    "integrate": "engine.numerics.integrators",
    "mean": "engine.analysis.evaluation",
    "pathways": "engine.analysis.pathways",
    "quantile": "engine.probability.distributions",
    "read_table": "files.tables",
    "regress": "engine.numerics.calculus",
    "rank": "files.portfolio",
    "report": "reports.writing",
    "sample": "engine.analysis.evaluation",
    "sequence": "methods.staging",
    "simulate": "engine.analysis.simulation",
    "simulate_years": "verification.years",
    "value_of_information": "methods.information",
    "verdict": "methods.verdict",
}

_SUBPACKAGES = ("charts", "course", "elicitation", "screening", "verification", "widgets")

__all__ = ["example", "load", "save"]
__all__ += model.__all__
__all__ += _HOMES
_find = lazy_names(__name__, _HOMES)


def __getattr__(name: str) -> Any:
    return import_module(f"{__name__}.{name}") if name in _SUBPACKAGES else _find(name)


def __dir__() -> list[str]:
    return [*__all__, *_SUBPACKAGES]
