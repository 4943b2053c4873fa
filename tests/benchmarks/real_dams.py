"""Invented studies as large as a real assessment: twelve modes, each a tree of eight nodes at ten pool levels.

Every probability, every loss and the hazard are uncertain. Each of the other studies adds one ordinary option.
"""

import numpy as np
from scipy import stats

import damrisk_nb as dr

POOLS = np.round(np.linspace(102, 130, 10), 3)
KNOWN_AEPS = {100: 0.5, 105: 0.1, 110: 1e-2, 115: 1e-3, 120: 1e-4, 125: 1e-6, 130: 1e-8}


def pool_hazard(rows=7):
    pools = np.linspace(100, 130, rows)
    deviates = np.interp(pools, [*KNOWN_AEPS], stats.norm.ppf([*KNOWN_AEPS.values()]))
    widths = np.linspace(0.02, 0.25, rows)
    return dr.Table(
        x=pools, y=[dr.ProbitNormal(mean=stats.norm.cdf(z), sd_z=sd) for z, sd in zip(deviates, widths, strict=True)]
    )


def by_percentiles(low, middle, high):
    return dr.Percentiles(percentiles=[5, 50, 95], values=[low, middle, min(high, 0.99)], fit="pert_z")


def erosion_tree(random, judged, axis):
    """Initiation is rare, and seven likelier nodes follow it. The tree is built from its far end."""
    later = {"breach": True}
    for node in reversed(range(1, 9)):
        if node == 1:
            (first, last), above = 10 ** random.uniform([-5, -1.5], [-3, -0.7]), 3
        else:
            (first, last), above = random.uniform([0.05, 0.4], [0.3, 0.7]), 1.4
        by_pool = [judged(p / 3, p, above * p) for p in np.geomspace(first, last, len(POOLS))]
        later = {"branches": [dr.Branch(name=f"Node {node}", p=by_pool, **later)]}
    return dr.EventTree(x=POOLS, y_scale="log", axis=axis, **later)


def day_and_night(random, axis):
    worst = 10 ** random.uniform(1, 2.5)

    def lives(name, most):
        return dr.Table(name=name, x=[100, 115, 130], y=[dr.Pert(n / 3, n, 3 * n) for n in most / np.array([5, 2, 1])])

    return dr.Mixture(weights=[0.45, 0.55], functions=[lives("Day", 0.6 * worst), lives("Night", worst)], axis=axis)


def dam(name="Dam", modes=12, seed=0, judged=dr.Triangular, lengths=None, axis="", **fields):
    random, listed = np.random.default_rng(seed), []
    for number in range(1, modes + 1):
        response = erosion_tree(random, judged, axis)
        if lengths:
            response = dr.Series(functions=[response], count=lengths)
        listed.append(dr.Mode(name=f"PFM {number}", response=response, consequence=day_and_night(random, axis)))
    return dr.Component(name=name, modes=listed, **{"hazard": pool_hazard(), **fields})


def one_dam(**options):
    return dr.Study(name="Invented dam of real size", components=[dam(**options)])


def with_rating_curve():
    inflow = dr.Parametric(distribution=dr.LogPearson3(mean_log=4, sd_log=0.25, skew_log=0.1), record_length=60)
    pools = [100, *map(dr.Normal, [104, 112, 118, 126, 140], [0.3, 0.7, 1, 1.5, 2])]
    rating = dr.Table(x=[1e3, 1e4, 5e4, 1e5, 2e5, 5e5], y=pools, x_scale="log")
    return one_dam(hazard=inflow, transforms=[dr.Transform(name="Pool", function=rating)], axis="Pool")


def correlated_modes(**combination):
    return one_dam(combination=dr.Combination(dependence=0.5, **combination))


def system_of(count, **system):
    reaches = [dam(f"Reach {seed + 1}", modes=3, seed=seed) for seed in range(count)]
    return dr.Study(name="Invented system of real size", components=reaches, system=dr.System(**system))


def seismic():
    """Five modes over ground motion and a continuous pool, each with an uncertain two-way table."""
    shaking, pools = [0.05, 0.2, 0.4, 0.7, 1.2], [100, 110, 120, 130]
    pool = dr.State(name="Pool", exceedance=dr.Table(x=pools, y=[0.999, 0.6, 0.1, 0.001]))

    def mode(number):
        chances = np.outer([0, 1e-3, 0.02, 0.2, 0.6], [0.02, 0.2, 0.6, 1]) / number
        grid = [[dr.Triangular(p / 3, p, 1.5 * p) if p else 0 for p in row] for row in chances]
        lives = dr.Table(x=pools, y=[dr.Pert(n / 3, n, 3 * n) for n in (number, 10, 40, 90)], axis="Pool")
        response = dr.TwoWay(x=shaking, state="Pool", levels=pools, y=grid)
        return dr.Mode(name=f"PFM {number}", response=response, consequence=lives)

    hazard = dr.Table(x=shaking, y=[dr.ProbitNormal(mean=p, sd_z=0.15) for p in (1e-2, 1e-3, 2e-4, 2e-5, 1e-6)])
    quake = dr.Component(name="Dam", hazard=hazard, states=[pool], modes=[*map(mode, range(1, 6))])
    return dr.Study(name="Invented dam in an earthquake", components=[quake])


def cascade(dams):
    """Each dam passes its pool to the next, and 5 more if it breaches."""
    chain = [dam("Dam 1", modes=3)]
    for number in range(2, dams + 1):
        held, breached = dr.Linear(intercept=0, slope=1), dr.Linear(intercept=5, slope=1)
        hazard = dr.Cascade(upstream=chain[-1], no_breach=held, breach=breached)
        chain.append(dam(f"Dam {number}", modes=3, seed=number, hazard=hazard))
    return dr.Study(name="Invented cascade", components=chain[-1:])


STUDIES = {
    "Base": one_dam,
    "A hazard of 200 rows": lambda: one_dam(hazard=pool_hazard(200)),
    "A length effect": lambda: one_dam(lengths=10),
    "Fitted percentiles": lambda: one_dam(judged=by_percentiles),
    "An uncertain rating curve": with_rating_curve,
    "120 modes": lambda: one_dam(modes=120),
    "Correlated common cause": correlated_modes,
    "Correlated joint": lambda: correlated_modes(method="joint", consequences="maximum"),
    "Correlated competing": lambda: correlated_modes(method="competing"),
    "3 correlated dams": lambda: system_of(3, dependence=0.5),
    "20 reaches": lambda: system_of(20, dependence="positive", consequences="maximum"),
    "Ground motion and pool": seismic,
}
