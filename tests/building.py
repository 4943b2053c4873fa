"""Short ways to build the small studies that the engine's tests use."""

from functools import cache
from itertools import pairwise, product

import numpy as np
import pytest
from scipy import integrate, stats

import damrisk_nb as dr


def close(expected, rel=1e-9):
    return pytest.approx(expected, rel=rel, abs=0)


def normal(mean, sd, **more):
    return dr.Parametric(distribution=dr.Normal(mean=mean, sd=sd), **more)


def table(x, y, **more):
    return dr.Table(x=x, y=y, **more)


def tri(low, likely, high):
    return dr.Triangular(min=low, mode=likely, max=high)


def one_load(p=1.0):
    return dr.Loads(x=[1], p=[p])


def chain(*p, **tree):
    """A tree of one pathway to breach, with nodes A, B, ... Each is a probability, or a branch's fields."""
    branches = []
    for name, node in reversed(list(zip("ABCDEFGH", p, strict=False))):
        fields = node if isinstance(node, dict) else {"p": node}
        branches = [dr.Branch(name=name, branches=branches, breach=not branches, **fields)]
    return dr.EventTree(branches=branches, **tree)


def dam(
    hazard, responses, losses=1.0, name="Dam", method="common_cause", dependence="independent", rule="additive", **more
):
    losses = losses if isinstance(losses, list) else [losses] * len(responses)
    modes = [
        dr.Mode(name=f"M{n}", response=p, consequence=c)
        for n, (p, c) in enumerate(zip(responses, losses, strict=True), 1)
    ]
    more.setdefault("combination", dr.Combination(method=method, dependence=dependence, consequences=rule))
    return dr.Component(name=name, hazard=hazard, modes=modes, **more)


def system(components, dependence="independent", rule="additive", **more):
    return dr.Study(
        name="System", components=components, system=dr.System(dependence=dependence, consequences=rule), **more
    )


def over_normal(f, points=(), reach=12):
    """The mean of f(Z), by QUADPACK."""
    edges = np.unique(np.r_[np.arange(-reach, reach + 1), points])
    return sum(
        integrate.quad(lambda z: f(z) * stats.norm.pdf(z), a, b, epsabs=0, epsrel=1e-11)[0] for a, b in pairwise(edges)
    )


def correlations(dependence, count):
    return np.array(dependence) if isinstance(dependence, tuple) else np.where(np.eye(count), 1, dependence)


@cache
def subsets(p, dependence):
    """Each set of failures with its probability, from SciPy's multivariate normal."""
    cases = []
    for failed in map(np.array, list(product([False, True], repeat=len(p)))[1:]):
        sign = np.where(failed, 1, -1)
        cov = correlations(dependence, len(p)) * np.outer(sign, sign)
        z = sign * stats.norm.ppf(p)
        cases.append(
            (failed, stats.multivariate_normal.cdf(z, cov=cov, allow_singular=True, abseps=2e-7, releps=0, rng=0))
        )
    return cases


RULES = {"additive": sum, "average": np.mean, "maximum": max, "minimum": min}
