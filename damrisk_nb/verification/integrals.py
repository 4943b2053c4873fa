"""Integration in one dimension and in many (the report's Tables 21 to 31)."""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import special

import damrisk_nb as dr

from .check import Check, Input, numerical_method

ONE_DIMENSION = numerical_method("Integration in one dimension")
MANY_DIMENSIONS = numerical_method("Integration in many dimensions")

Problem = tuple[Callable[[Any], Any], Any]  # an integrand and its bounds


def _cube(upper: float = 1.0) -> Problem:
    return lambda x: x**3, (0, upper)


def _cosine(upper: float = 1.0) -> Problem:
    return np.cos, (-1, upper)


def _quadratic(upper: float = 2.0) -> Problem:
    return lambda x: 0.5 + 24 * x + 3 * x**2, (0, upper)


def _cubic(upper: float = 2.0) -> Problem:
    return lambda x: 0.5 + 24 * x + 3 * x**2 + 8 * x**3, (0, upper)


def _gamma_mean(shape: float = 5.0, scale: float = 10.0) -> Problem:
    def integrand(x: Any) -> Any:  # x times the density
        return (x / scale) ** shape * np.exp(-x / scale) / special.gamma(shape)

    return integrand, (0, dr.quantile(dr.Gamma(shape=shape, scale=scale), 1 - 1e-15))


def _tail_mean(aep: float = 0.01) -> Problem:
    distribution = dr.LnNormal(mean=10, sd=2)
    sigma = np.sqrt(np.log(1 + (2 / 10) ** 2))
    mu = np.log(10) - sigma**2 / 2

    def integrand(x: Any) -> Any:  # x times the density, over the probability of the tail
        return np.exp(-(((np.log(x) - mu) / sigma) ** 2) / 2) / (sigma * np.sqrt(2 * np.pi)) / aep

    return integrand, (dr.quantile(distribution, 1 - aep), dr.quantile(distribution, 1 - 1e-15))


def _by_both_rules(problem: Problem, tolerance: float = 1e-8) -> dict[str, float]:
    integrand, bounds = problem
    return {
        "Adaptive Simpson": dr.integrate(integrand, bounds, method="simpson", tolerance=tolerance).value,
        "Gauss-Lobatto": dr.integrate(integrand, bounds, method="gauss", tolerance=tolerance).value,
    }


def _cut_digits() -> dict[str, Any]:
    """Table 22 cuts its exact solution off at seven decimals. Rounded, it is 1.6829420, so a right answer differs."""
    return {"Figure": ["As printed", "2 sin 1"], "Value": ["1.6829419", f"{2 * np.sin(1):.10f}"]}


def _one(table: int, model: Callable[..., Problem], title: str, about: str, changed: Input) -> Check:
    return Check(
        name=f"integral{model.__name__}",
        title=title,
        family=ONE_DIMENSION,
        tables=(table,),
        about=f"{about} Risk is an integral over the load, and both of the engine's rules are checked: Gauss-Lobatto "
        "panels, which it uses by default, and the adaptive Simpson's rule of RMC-TotalRisk.",
        model=model,
        figures=_by_both_rules,
        inputs=(changed, Input("tolerance", "Relative tolerance", 1e-10, 1e-2, log=True)),
        evidence=_cut_digits if model is _cosine else None,
    )


def _circle(radius: float = 1.0) -> Problem:
    return lambda x: 1.0 * (x[0] ** 2 + x[1] ** 2 < radius**2), [(-1, 1), (-1, 1)]


def _random_walk(coupling: float = 1.0) -> Problem:
    def integrand(u: Any) -> Any:
        # Equation 23 is infinite at four corners. Putting x = u - sin(2u) / 2 slows the approach to them.
        x, stretch = u - np.sin(2 * u) / 2, np.prod(2 * np.sin(u) ** 2, axis=0)
        return stretch / (np.pi**3 * np.maximum(1 - coupling * np.prod(np.cos(x), axis=0), 1e-16))

    return integrand, [(0, np.pi)] * 3


def _sum_of_normals(count: int, spread: float = 1.0) -> Problem:
    means = [10, 30, 17, 99, 68, 26, 35, 55, 13, 59, 12, 28, 49, 54, 20, 47, 12, 76, 70, 57]  # Table 29
    sds = [2, 15, 5, 14, 7, 24, 29, 22, 22, 1, 3, 28, 19, 18, 4, 24, 23, 26, 26, 19]
    normals = [dr.Normal(mean=means[k], sd=spread * sds[k]) for k in range(count)]

    def integrand(p: Any) -> Any:  # equation 25, with each variable's probability in place of the variable
        return sum(dr.quantile(normal, p[k]) for k, normal in enumerate(normals))

    return integrand, [(1e-16, 1 - 1e-16)] * count


def _by_sobol(problem: Problem, tolerance: float = 1e-4, seed: int = 0) -> dict[str, float]:
    integrand, bounds = problem
    return {"Integral": dr.integrate(integrand, bounds, method="sobol", tolerance=tolerance, seed=seed).value}


def _many(table: int, name: str, model: Any, title: str, about: str, changed: Input, **options: int) -> Check:
    return Check(
        name=f"integral_{name}",
        title=title,
        family=MANY_DIMENSIONS,
        tables=(table,),
        about=f"{about} The risk of a system has one dimension for each component. Where RMC-TotalRisk samples it "
        "with VEGAS, the engine uses scrambled Sobol points, so a small sampling error is expected of both.",
        model=model,
        figures=_by_sobol,
        options=options,
        inputs=(changed, Input("tolerance", "Relative tolerance", 1e-5, 1e-2, log=True), Input("seed", "Seed", 0, 100)),
    )


_UPPER = Input("upper", "Upper limit", 0.5, 6)
_SPREAD = Input("spread", "Factor on the standard deviations", 0.1, 10, log=True)

CHECKS = (
    _one(21, _cube, "Integral of a cube", "The integral of x³ from 0 to 1 is exactly 1/4.", _UPPER),
    _one(
        22,
        _cosine,
        "Integral of a cosine",
        "The integral of cos x from -1 to 1 is 2 sin 1. No polynomial rule is exact for it, so it tests refinement.",
        _UPPER,
    ),
    _one(23, _quadratic, "Integral of a quadratic", "The integral of 0.5 + 24x + 3x² from 0 to 2 is 57.", _UPPER),
    _one(
        24,
        _cubic,
        "Integral of a cubic",
        "The integral of 0.5 + 24x + 3x² + 8x³ from 0 to 2 is 89. Simpson's rule is exact for nothing above a cubic.",
        _UPPER,
    ),
    _one(
        25,
        _gamma_mean,
        "Mean of a gamma distribution",
        "The mean of a gamma distribution is its shape times its scale, here 5 times 10. Like a risk, its integrand is "
        "a hump with a long, thin tail.",
        Input("shape", "Shape", 1, 20),
    ),
    _one(
        26,
        _tail_mean,
        "Mean of a lognormal's tail",
        "This is the mean of a lognormal variable (mean 10, standard deviation 2) in the 1% of years when it is "
        "largest, which the report's equation 20 gives exactly. Conditional value at risk is such a mean.",
        Input("aep", "Probability of the tail", 1e-6, 0.5, log=True),
    ),
    _many(
        27,
        "circle",
        _circle,
        "Area of a circle",
        "The integrand is 1 inside the unit circle and 0 outside, so the integral is π. Its edge is a step, like the "
        "response of a levee that is overtopped.",
        Input("radius", "Radius", 0.3, 1),
    ),
    _many(
        28,
        "random_walk",
        _random_walk,
        "A random walk's integral",
        "This integral in three dimensions, from the theory of random walks, is Γ(1/4)⁴ / 4π³. Its integrand is "
        "infinite at four corners, which a change of variables tames without changing the integral.",
        Input("coupling", "Factor on the product of cosines"),
    ),
    *(
        _many(
            table,
            f"{count}_normals",
            _sum_of_normals,
            f"Mean of the sum of {count} normal variables",
            f"The mean of a sum of {count} independent normal variables is the sum of their means. As in the engine, "
            "the integral is taken over each variable's probability, so that no point falls where the density is nil.",
            _SPREAD,
            count=count,
        )
        for table, count in [(30, 5), (31, 20)]
    ),
)
