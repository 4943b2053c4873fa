"""Work out verification/data/converged.csv again, from the report's Tables 52 to 54, with NumPy and SciPy alone.

    python tests/verification/converge.py            # compare all 49 tests with the file
    python tests/verification/converge.py 1 20 46    # compare some
    python tests/verification/converge.py --write    # write the file

Stages are integrated by the midpoint rule on two grids, with Richardson's extrapolation. Normal deviates with the
least possible correlation are independent ones held to a sum of zero, which is one Fourier integral.
"""

import csv
import sys
from itertools import combinations, product
from pathlib import Path

import numpy as np
from scipy import special, stats

FILE = Path(__file__).parents[2] / "damrisk_nb" / "verification" / "data" / "converged.csv"
QUANTITIES = ("incremental", "background", "total", "failure", "non_failure", "failure_probability")
HAZARD = stats.lognorm(np.log(1 + (20 / 85) ** 2) ** 0.5, scale=85 / (1 + (20 / 85) ** 2) ** 0.5)
STAGES, NON_FAILURE = [60, 100, 140, 200, 250], [0, 1, 10, 100, 150]
MEANS, SDS = np.array([[140, 160, 150, 130, 160], [30, 10, 20, 35, 15]])[..., None]
TIMES = np.array([5, 3, 10, 2, 8])  # each mode's loss is this many times the non-failure loss
RULES = {"additive": np.sum, "average": np.mean, "maximum": np.max, "minimum": np.min}
DEPENDENCES = ("independent", "positive", "negative")


def subsets(count):
    return [list(each) for size in range(1, count + 1) for each in combinations(range(count), size)]


def cells(fineness):
    """The edges of stages, and each cell's middle, probability and non-failure loss."""
    edges = np.r_[np.linspace(0, 260, 52 * fineness + 1), np.linspace(260, 700, 11 * fineness + 1)[1:]]
    x = (edges[1:] + edges[:-1]) / 2
    return edges, x, -np.diff(HAZARD.sf(edges)), np.interp(x, STAGES, NON_FAILURE)


def below(z, t):
    """The integral of exp(i t y) over the normal density up to z."""
    tail = 0.5 * np.exp(-z * z / 2 + 1j * t * z) * special.wofz((np.where(z < 0, -t, t) + 1j * np.abs(z)) / 2**0.5)
    return np.where(z < 0, tail, np.exp(-t * t / 2) - tail)


def frequencies(count, fineness):
    """Nodes and weights that condition independent deviates on a sum of zero, and the scale of those deviates."""
    t = (np.arange(40 * fineness + 200) + 0.5) * 0.25
    return t[:, None], np.full(len(t), 0.25 * (2 * count / np.pi) ** 0.5), ((count - 1) / count) ** 0.5


def exactly(members, fails, holds):
    return np.prod([fails[row] if row in members else holds[row] for row in range(len(fails))], axis=0)


def one_dam(count, method, dependence, rule, fineness):
    edges, x, weight, spared = cells(fineness)
    z = (x - MEANS[:count]) / SDS[:count]
    p, sets = special.ndtr(z), subsets(count)
    if dependence == "independent":
        chances = [exactly(members, p, 1 - p) for members in sets]
    elif count == 2:
        both = np.maximum(p.sum(axis=0) - 1, 0)
        chances = [p[0] - both, p[1] - both, both]
    else:
        t, weights, scale = frequencies(count, 4)
        fails = below(scale * z[:, None], t)
        holds = np.exp(-t * t / 2) - fails
        chances = [weights @ exactly(members, fails, holds).real for members in sets]
    union = sum(chances)
    if method == "joint":
        times = sum(chance * RULES[rule](TIMES[members]) for members, chance in zip(sets, chances, strict=True))
    elif method == "common_cause":
        times = union * (TIMES[:count] @ p) / p.sum(axis=0)
    else:  # each capacity's density, times the chance that the others are higher
        above = special.ndtr(-z)
        others = np.array([np.delete(above, row, axis=0).prod(axis=0) for row in range(count)])
        rises = np.diff(special.ndtr((edges - MEANS[:count]) / SDS[:count]), axis=1) * others
        start = special.ndtr(-MEANS[:count] / SDS[:count])
        times = TIMES[:count] @ (start + np.cumsum(rises, axis=1) - rises / 2)
    failure, survivors = weight @ (times * spared), weight @ ((1 - union) * spared)
    return failure - weight @ (union * spared), weight @ spared, failure + survivors, failure, survivors, weight @ union


def system(count, dependence, rule, joint, fineness):
    """Given a factor (nothing, the one flood, or a frequency), the dams are independent."""
    edges, x, weight, spared = cells(fineness)
    if dependence == "positive" or (dependence, count) == ("negative", 2):
        deviates = np.linspace(-9, 9, 500 * fineness + 1)
        z, weights = (deviates[1:] + deviates[:-1]) / 2, np.diff(special.ndtr(deviates))
        signs = [1, -1] if dependence == "negative" else [1] * count
        return in_one_flood(np.array([HAZARD.isf(special.ndtr(-sign * z)) for sign in signs]), weights, rule, joint)
    if dependence == "independent":
        given, weights = weight[None], np.ones(1)
    else:
        t, weights, scale = frequencies(count, 1)
        given = np.diff(below(scale * np.clip(-special.ndtri(HAZARD.sf(edges)), -12, 12), t), axis=1)
    p, times = responses(np.tile(x, (count, 1)), joint)
    whole, ones = given.sum(axis=1), np.ones((count, 1))

    def mean(counted, losses):
        """The rule's mean over the dams that count: each has a probability and a loss in each cell."""
        chance, total = [given @ each for each in counted], 0
        if rule in ("additive", "average"):
            sums = [given @ (each * loss) for each, loss in zip(counted, losses, strict=True)]
            for members in subsets(count):
                for row in members:
                    parts = [sums[each] if each == row else chance[each] for each in range(count)]
                    share = len(members) if rule == "average" else 1
                    total += exactly(members, parts, whole - chance) / share
            return (weights @ total).real
        levels = np.r_[0, np.geomspace(1e-4, 1500, 400 * fineness)]
        middles, under = (levels[1:] + levels[:-1]) / 2, []
        for each, loss in zip(counted, losses, strict=True):  # each loss is a multiple of the non-failure loss
            stages = np.interp(middles * spared[-1] / loss[-1], NON_FAILURE, STAGES, right=edges[-1])
            row = np.minimum(np.searchsorted(edges, stages, side="right") - 1, len(x) - 1)
            mass = given * each
            under.append(
                np.cumsum(mass, axis=1)[:, row] - mass[:, row] * (edges[row + 1] - stages) / np.diff(edges)[row]
            )
        chance, under, everything = np.array(chance)[..., None], np.array(under), whole[:, None]
        if rule == "maximum":
            above = everything**count - np.prod(everything - chance + under, axis=0)
        else:
            above = np.prod(everything - under, axis=0) - np.prod(everything - chance, axis=0)
        return (weights @ above).real @ np.diff(levels)

    failure, survivors = mean(p, times * spared), mean(1 - p, ones * spared)
    failing = weights @ (whole**count - np.prod([whole - given @ each for each in p], axis=0))
    incremental, background = mean(p, (times - 1) * spared), mean(ones + 0 * p, ones * spared)
    return incremental, background, failure + survivors, failure, survivors, failing.real


def responses(x, joint):
    """Each dam's probability of failure at its stages, and its mean loss over the non-failure loss."""
    if not joint:
        return special.ndtr((x - MEANS[: len(x)]) / SDS[: len(x)]), TIMES[: len(x), None] + 0 * x
    first, second = (special.ndtr((x - MEANS[row]) / SDS[row]) for row in range(2))
    union = first + second - first * second
    return union, (TIMES[0] * first + TIMES[1] * second) / union


def in_one_flood(x, weights, rule, joint):
    (p, times), spared = responses(x, joint), np.interp(x, STAGES, NON_FAILURE)
    incremental = failure = survivors = failing = 0
    for members in subsets(len(x)):
        chance = weights * exactly(members, p, 1 - p)
        incremental += chance @ RULES[rule](((times - 1) * spared)[members], axis=0)
        failure += chance @ RULES[rule]((times * spared)[members], axis=0)
        survivors += weights * exactly(members, 1 - p, p) @ RULES[rule](spared[members], axis=0)
        failing += chance.sum()
    return incremental, weights @ RULES[rule](spared, axis=0), failure + survivors, failure, survivors, failing


_MODES = list(product((2, 5), ("independent", "negative")))
TESTS = [  # Table 54
    *((one_dam, count, "common_cause", dependence, "") for count, dependence in _MODES),
    *((one_dam, count, "competing", "independent", "") for count in (2, 5)),
    *((one_dam, count, "joint", dependence, rule) for count, dependence in _MODES for rule in RULES),
    *((system, 2, dependence, rule, False) for dependence in DEPENDENCES for rule in RULES),
    *((system, 2, dependence, "additive", True) for dependence in DEPENDENCES),
    *((system, 5, dependence, rule, False) for dependence in DEPENDENCES for rule in RULES),
]


def converge(number, fineness=8):
    """A test's figures, and their largest relative change from those of grids half as fine."""
    work, *options = TESTS[number - 1]
    grids = np.array([work(*options, fineness * each) for each in (1, 2, 4)])
    rough, figures = grids[1:] + np.diff(grids, axis=0) / 3
    return dict(zip(QUANTITIES, figures, strict=True)), np.abs(rough / figures - 1).max()


def main(arguments):
    numbers = [int(each) for each in arguments if each.isdigit()] or range(1, 50)
    if arguments == ["--write"]:
        lines = ["test,quantity,converged,relative_error"]
        for number in numbers:
            figures, error = converge(number, 32)
            lines += [f"{number},{name},{value:.8g},{max(error, 1e-7):.0e}" for name, value in figures.items()]
        FILE.write_text("\n".join(lines) + "\n", encoding="utf-8")
        return
    rows = list(csv.DictReader(FILE.read_text(encoding="utf-8").splitlines()))
    for number in numbers:
        figures, error = converge(number)
        stored = [row for row in rows if row["test"] == str(number)]
        gap = max(abs(figures[row["quantity"]] / float(row["converged"]) - 1) for row in stored)
        print(
            f"Test {number}: {gap:.0e} from the file, which states {stored[0]['relative_error']}; own error {error:.0e}"
        )


if __name__ == "__main__":
    main(sys.argv[1:])
