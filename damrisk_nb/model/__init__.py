"""What a study is: frozen, validated, serialisable values."""

from .components import Cascade, Combination, Component, LoadRanges, Mode, Transform
from .errors import InputError, RiskWarning
from .functions import (
    Additive,
    Average,
    ByMeasure,
    Linear,
    Loads,
    Mixture,
    Nonparametric,
    Parallel,
    Parametric,
    Power,
    Reference,
    Series,
    Table,
)  # fmt: skip
from .guidelines import Guideline, Line
from .study import Alternative, Measure, Study, System
from .trees import Branch, EventTree
from .values import (
    Exponential,
    Gamma,
    GeneralizedBeta,
    GeneralizedLogistic,
    GeneralizedNormal,
    GeneralizedPareto,
    Gev,
    Gumbel,
    Kappa4,
    LnNormal,
    Logistic,
    LogNormal,
    LogPearson3,
    Normal,
    Pearson3,
    Percentiles,
    Pert,
    ProbitNormal,
    Triangular,
    TruncatedNormal,
    Uniform,
    Weibull,
)  # fmt: skip

__all__ = [
    "Additive", "Alternative", "Average", "Branch", "ByMeasure", "Cascade", "Combination", "Component", "EventTree",
    "Exponential", "Gamma", "GeneralizedBeta", "GeneralizedLogistic", "GeneralizedNormal", "GeneralizedPareto", "Gev",
    "Guideline", "Gumbel", "InputError", "Kappa4", "Line", "Linear", "LnNormal", "LoadRanges", "Loads", "LogNormal",
    "LogPearson3", "Logistic", "Measure", "Mixture", "Mode", "Nonparametric", "Normal", "Parallel", "Parametric",
    "Pearson3", "Percentiles", "Pert", "Power", "ProbitNormal", "Reference", "RiskWarning", "Series", "Study", "System",
    "Table", "Transform", "Triangular", "TruncatedNormal", "Uniform", "Weibull",
]  # fmt: skip
