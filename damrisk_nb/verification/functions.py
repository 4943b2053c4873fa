"""Interpolation and distributions (the report's Tables 2 to 20)."""

from collections.abc import Callable
from typing import Any

import damrisk_nb as dr

from .check import Check, Input, numerical_method, published

INTERPOLATION = numerical_method("Interpolation")
DISTRIBUTIONS = numerical_method("Distributions")


def _response_table(y_scale: Any = "linear", p_at_150: float = 0.1) -> dr.Table:
    return dr.Table(x=[50, 100, 150, 200, 250, 300], y=[0.001, 0.01, p_at_150, 0.7, 0.95, 0.999], y_scale=y_scale)


def _interpolated(response: dr.Table) -> dict[str, float]:
    loads = [76, 80, 96, 162, 170, 216]
    probabilities = dr.evaluate(response, "response", loads)
    return {f"Probability at {load}": p for load, p in zip(loads, probabilities, strict=True)}


def _interpolation(table: int, scale: str, title: str, about: str) -> Check:
    return Check(
        name=f"interpolation_{scale}",
        title=title,
        family=INTERPOLATION,
        tables=(table,),
        about=f"A response curve of six points (the report's Table 2) is read at six loads between them. {about}",
        model=_response_table,
        figures=_interpolated,
        options={"y_scale": scale},
        inputs=(
            Input("y_scale", "Scale", choices={"Linear": "linear", "Logarithmic": "log", "Normal deviate": "normal"}),
            Input("p_at_150", "Probability at a load of 150", 0.01, 0.7, log=True),
        ),
    )


def _generalized_beta(alpha: float = 1.0, beta: float = 3.0) -> Any:
    return dr.GeneralizedBeta(alpha=alpha, beta=beta, min=0, max=1)


def _pert(mode: float = 0.25) -> Any:
    return dr.Pert(min=0, mode=mode, max=1)


def _triangular(mode: float = 0.25) -> Any:
    return dr.Triangular(min=0, mode=mode, max=1)


def _generalized_normal(shape: float = -0.1) -> Any:
    return dr.GeneralizedNormal(location=9.7, scale=3.5, shape=shape)


def _kappa4(shape: float = 0.14, shape2: float = -0.1) -> Any:
    return dr.Kappa4(location=8.7, scale=3.1, shape=shape, shape2=shape2)


def _truncated_normal(mean: float = 0.25, sd: float = 0.3) -> Any:
    return dr.TruncatedNormal(mean=mean, sd=sd, min=0, max=1)


def _uniform(highest: float = 1.0) -> Any:
    return dr.Uniform(min=0, max=highest)


def _cdf_and_inverse(distribution: Any, values: tuple[float, ...], probabilities: tuple[float, ...]) -> dict[str, Any]:
    cdf = {f"CDF at {x:g}": dr.cdf(distribution, x) for x in values}
    return cdf | {f"Inverse at {p:.8g}": dr.quantile(distribution, p) for p in probabilities}


def _distribution(table: int, model: Callable[..., Any], title: str, about: str, *inputs: Input) -> Check:
    return Check(
        name=f"distribution{model.__name__}",
        title=f"{title} distribution",
        family=DISTRIBUTIONS,
        tables=(table, table + 1),
        about=f"{about} Its cumulative distribution function (CDF) and the inverse are each checked at five points. "
        "Every Monte Carlo draw passes through the inverse.",
        model=model,
        figures=_cdf_and_inverse,
        options={
            "values": tuple(float(row.reference) for row in published(table + 1)),
            "probabilities": tuple(float(row.reference) for row in published(table)),
        },
        inputs=inputs,
    )


CHECKS = (
    _interpolation(
        3,
        "linear",
        "Linear interpolation",
        "Most inputs to a risk analysis are tables, so nearly every result depends on how they are read. Straight "
        "lines are the plainest choice, and give the highest probabilities at the low end of this curve.",
    ),
    _interpolation(
        4,
        "log",
        "Interpolation on a logarithmic scale",
        "Here the logarithm of the probability is interpolated, which suits a curve that climbs by orders of "
        "magnitude. At a load of 76 the answer is 42% below that of straight lines: the scale is a real assumption.",
    ),
    _interpolation(
        5,
        "normal",
        "Interpolation on a normal probability scale",
        "Here the probability's normal deviate is interpolated, which is exact for a normally distributed capacity "
        "and behaves well near both 0 and 1. Hazard tables are read this way unless another scale is given.",
    ),
    _distribution(
        7,
        _generalized_beta,
        "Generalized beta",
        "A beta distribution between two bounds can take almost any shape, and keeps a probability within 0 and 1.",
        Input("alpha", "First shape, alpha", 0.5, 6),
        Input("beta", "Second shape, beta", 0.5, 6),
    ),
    _distribution(
        9,
        _pert,
        "PERT",
        "The PERT distribution turns a lowest, most likely and highest value into a smooth curve, with less weight "
        "in its tails than a triangle.",
        Input("mode", "Most likely value"),
    ),
    _distribution(
        11,
        _triangular,
        "Triangular",
        "A team's lowest reasonable, most likely and highest reasonable estimates are read as a triangle, which makes "
        "it the commonest distribution in an event tree.",
        Input("mode", "Most likely value"),
    ),
    _distribution(
        13,
        _generalized_normal,
        "Generalized normal",
        "Hosking's generalized normal is a three-parameter lognormal for flood frequency. A negative shape gives a "
        "heavy upper tail. SciPy's `gennorm` is a different distribution.",
        Input("shape", "Shape", -0.6, 0.6),
    ),
    _distribution(
        15,
        _kappa4,
        "Kappa-4",
        "Hosking's four-parameter kappa holds the generalized logistic, extreme value and Pareto distributions as "
        "special cases, at a second shape of -1, 0 and 1. A wrong sign in either shape would change the rare floods.",
        Input("shape", "Shape, k", -0.4, 0.4),
        Input("shape2", "Second shape, h", -1, 1),
    ),
    _distribution(
        17,
        _truncated_normal,
        "Truncated normal",
        "A normal distribution cut off at 0 and 1 can describe an uncertain probability. Its mean and standard "
        "deviation are those before the cut.",
        Input("mean", "Mean before the cut"),
        Input("sd", "Standard deviation before the cut", 0.05, 1),
    ),
    _distribution(
        19,
        _uniform,
        "Uniform",
        "The uniform distribution says only that a value lies between two bounds.",
        Input("highest", "Upper bound", 0.5, 2),
    ),
)
