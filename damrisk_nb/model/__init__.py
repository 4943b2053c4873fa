"""What a study is: frozen, validated, serialisable values."""

from .components import Cascade, Combination, Component, LoadRanges, Mode, NamedLoss, Transform
from .errors import InputError, RiskWarning
from .formulas import Formula, LimitState
from .functions import (
    Additive,
    Average,
    ByMeasure,
    Linear,
    Loads,
    Mixture,
    Nonparametric,
    Parametric,
    Power,
    Reference,
    SharedLoss,
    Table,
)  # fmt: skip
from .gates import AtLeast, Parallel, Series
from .guidelines import Guideline, Line
from .states import ByState, Hypothesis, State, TwoWay
from .study import Alternative, Economics, Measure, Study, System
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
    "Additive", "Alternative", "AtLeast", "Average", "Branch", "ByMeasure", "ByState", "Cascade", "Combination",
    "Component", "Economics", "EventTree", "Exponential", "Formula", "Gamma", "GeneralizedBeta",
    "GeneralizedLogistic", "GeneralizedNormal", "GeneralizedPareto", "Gev", "Guideline", "Gumbel", "Hypothesis",
    "InputError", "Kappa4", "LimitState", "Line", "Linear", "LnNormal", "LoadRanges", "Loads", "LogNormal",
    "LogPearson3", "Logistic", "Measure", "Mixture", "Mode", "NamedLoss", "Nonparametric", "Normal", "Parallel",
    "Parametric", "Pearson3", "Percentiles", "Pert", "Power", "ProbitNormal", "Reference", "RiskWarning", "Series",
    "SharedLoss", "State", "Study", "System", "Table", "Transform", "Triangular", "TruncatedNormal", "TwoWay",
    "Uniform", "Weibull",
]  # fmt: skip
