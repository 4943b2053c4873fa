"""The generator's functions, read from their plain data with SciPy alone. Arrays are [draws, levels, loads]."""

from dataclasses import dataclass, replace
from functools import reduce

import numpy as np
from scipy import stats
from scipy.special import ndtr, ndtri

WORDS = {"unlikely": 0.1, "neutral": 0.5, "likely": 0.9}
SCALES = {
    "linear": (lambda v: v, lambda v: v),
    "log": (lambda v: np.log(np.maximum(v, 1e-16)), np.exp),
    "normal": (lambda v: ndtri(np.clip(v, 1e-16, 1 - 1e-16)), ndtr),
}
ARITHMETIC = {"sqrt": np.sqrt, "abs": np.abs, "exp": np.exp, "min": np.minimum, "max": np.maximum}


def family(d):
    """A SciPy family with its arguments."""
    match d["kind"]:
        case "normal":
            return stats.norm, (d["mean"], d["sd"])
        case "ln_normal":
            spread = 1 + (d["sd"] / d["mean"]) ** 2
            return stats.lognorm, (np.log(spread) ** 0.5, 0, d["mean"] / spread**0.5)
        case "gumbel":
            return stats.gumbel_r, (d["location"], d["scale"])
        case "gev":
            return stats.genextreme, (d["shape"], d["location"], d["scale"])
        case "weibull":
            return stats.weibull_min, (d["shape"], 0, d["scale"])
    low, width = d["min"], d["max"] - d["min"]
    if d["kind"] == "uniform":
        return stats.uniform, (low, width)
    peak = (d["mode"] - low) / width
    return (
        (stats.triang, (peak, low, width))
        if d["kind"] == "triangular"
        else (stats.beta, (1 + 4 * peak, 5 - 4 * peak, low, width))
    )


def ask(distribution, method, at):
    if distribution["kind"] == "log_pearson3":
        moments = distribution["skew_log"], distribution["mean_log"], distribution["sd_log"]
        return getattr(stats.pearson3, method)(np.log10(np.maximum(at, 1e-9)), *moments)
    scipy_family, arguments = family(distribution)
    return getattr(scipy_family, method)(at, *arguments)


def percentiles(count):
    """Gauss-Legendre nodes on (0, 1), crowded toward both ends, and their weights."""
    t, weights = np.polynomial.legendre.leggauss(count)
    t = (t + 1) / 2
    return t**3 * (10 - 15 * t + 6 * t * t), weights * 15 * (t * (1 - t)) ** 2


def between(points, scale, x):
    """The row below each x, and how far x is toward the next."""
    points, x = SCALES[scale][0](np.array(points, dtype=float)), SCALES[scale][0](x)
    row = np.clip(np.searchsorted(points, x, side="right") - 1, 0, len(points) - 2)
    width = points[row + 1] - points[row]
    return row, np.where(width > 0, np.clip((x - points[row]) / np.where(width > 0, width, 1), 0, 1), x >= points[row])


def chosen(values, row):
    return sum(value * (row == each) for each, value in enumerate(values))


def interpolate(points, values, x, x_scale="linear", y_scale="linear"):
    (row, share), (forward, back) = between(points, x_scale, x), SCALES[y_scale]
    values = [forward(value) for value in values]
    return back(chosen(values, row) * (1 - share) + chosen(values, row + 1) * share)


@dataclass(frozen=True)
class Reader:
    """Reads one component's functions in one outcome of the states and hypotheses."""

    component: dict
    intervention: bool | str
    draws: dict  # the percentiles of each key
    outcomes: dict
    axes: dict  # the values of the load (""), of the continuous state and of the transform
    scenario: float = 0.5  # the chance that picks day or night
    axis: str = ""
    shift: float = 0.0

    def at(self, load, **others):
        reader = replace(self, axes={**self.axes, "": load, **others})
        for transform in self.component.get("transforms", []):
            reader.axes[transform["name"]] = reader.value(transform["function"]) + 0 * load
        return reader

    def given(self, outcomes):
        return replace(self, outcomes=self.outcomes | outcomes).at(self.axes[""]) if outcomes else self

    def withholds(self, branch):
        """Whether a branch is an intervention that is not credited."""
        phase = "second_phase" if branch.get("phase") == 2 else "first_phase"
        return branch.get("intervention") and self.intervention not in (True, phase)

    @property
    def x(self):
        return self.axes[self.axis] - self.shift

    def inside(self, f):
        axis = f.get("axis") or self.axis
        return replace(self, axis=axis, shift=self.shift * (axis == self.axis) + f.get("shift", 0))

    def value(self, f):
        """A transform, a loss or an ordinate."""
        if not isinstance(f, dict):
            return WORDS.get(f, f)
        if "_key" in f:
            return ask(f, "ppf", self.draws[f["_key"]])
        return f.get("factor", 1) * self.inside(f)._value(f)

    def _value(self, f):
        match f["kind"]:
            case "table":
                y = [self.value(each) for each in f["y"]]
                return interpolate(f["x"], y, self.x, f.get("x_scale", "linear"), f.get("y_scale", "linear"))
            case "two_way":
                scale, level = f.get("y_scale", "linear"), self.axes[f["state"]]
                rows = [interpolate(f["levels"], list(map(self.value, row)), level, y_scale=scale) for row in f["y"]]
                return interpolate(f["x"], rows, self.x, y_scale=scale)
            case "linear":
                line = self.value(f.get("intercept", 0)) + self.value(f.get("slope", 1)) * self.x
                return np.clip(line, f.get("min", -np.inf), f.get("max") or np.inf)
            case "power":
                above = np.maximum(self.x - f["threshold"], 0)
                return self.value(f.get("intercept", 0)) + f["coefficient"] * above ** f["exponent"]
            case "formula":
                return self._arithmetic(
                    f["expression"], {name: self.value(each) for name, each in f["variables"].items()}
                )
            case "additive":
                return sum(map(self.value, f["functions"]))
            case "average":
                return sum(w * self.value(part) for w, part in zip(f["weights"], f["functions"], strict=True))
            case "mixture":
                return self.value(f["functions"][self.scenario > f["weights"][0]])
            case "event_tree":
                return self.value(f["branches"][self.scenario > f["branches"][0]["p"]]["consequence"])
            case "by_state":
                return self.value(f["functions"][self.outcomes[f["state"]]])
            case "by_measure":
                return self.value(f["functions"][f["measures"].index("Life loss")])
            case "shared_loss":
                return self.value(self.component["shared_losses"][0]["function"])
        raise NotImplementedError(f["kind"])

    def _arithmetic(self, expression, variables):
        return eval(expression, {**ARITHMETIC, **variables, "load": self.x})  # only the generator's own expressions

    def exceedance(self, f, x):
        """The probability of a load, or of a level, above x."""
        x = x - f.get("shift", 0)
        match f["kind"]:
            case "parametric":
                return ask(f["distribution"], "sf", x)
            case "table":
                y = [self.value(each) for each in f["y"]]
                aep = f.get("factor", 1) * interpolate(
                    f["x"], y, x, f.get("x_scale", "linear"), f.get("y_scale", "normal")
                )
                return np.where(x < f["x"][0], 1, aep * (x < f["x"][-1]))
            case "loads":
                return sum(self.value(p) * (x < load) for load, p in zip(f["x"], f["p"], strict=True))
            case "mixture":
                return sum(w * self.exceedance(part, x) for w, part in zip(f["weights"], f["functions"], strict=True))
        return self.exceedance(f["functions"][self.outcomes[f["state"]]], x)

    def probability(self, f):
        if not isinstance(f, dict) or "_key" in f:
            return self.value(f)
        return np.minimum(f.get("factor", 1) * self.inside(f)._probability(f), 1)

    def _probability(self, f):
        match f["kind"]:
            case "parametric":
                return ask(f["distribution"], "cdf", self.x)
            case "mixture":
                return sum(w * self.probability(part) for w, part in zip(f["weights"], f["functions"], strict=True))
            case "by_state":
                return self.probability(f["functions"][self.outcomes[f["state"]]])
            case "reference":
                return self.probability(self.component["modes"][0]["response"])
            case "series" | "parallel" | "at_least":
                return self._gate(f)
            case "limit_state":
                return self._limit_state(f)
            case "event_tree":
                return self.pathways(f, lambda end: end.get("breach"))
        return self._value(f)

    def _limit_state(self, f):
        """The resistance's own distribution function, averaged over the bias."""
        resistance, bias, head = f["variables"].values()
        biases, weights = [bias], [1]
        if isinstance(bias, dict) and bias["kind"] == "normal":
            z, weights = np.polynomial.hermite_e.hermegauss(20)
            biases = bias["mean"] + bias["sd"] * z
        elif isinstance(bias, dict):
            t, weights = np.polynomial.legendre.leggauss(10)
            biases = ask(bias, "ppf", (t + 1) / 2)
        demand = f["expression"].removeprefix("resistance - ")
        demands = np.array([self._arithmetic(demand, {"bias": each, "head": self.value(head)}) for each in biases])
        return np.average(ask(resistance, "cdf", demands), axis=0, weights=weights)

    def _gate(self, f):
        parts, rho, count = (
            [self.probability(part) for part in f["functions"]],
            f.get("correlation", 0),
            f.get("count", 1),
        )
        if rho == 1:
            ranked = np.sort(np.broadcast_arrays(*parts * int(np.ceil(count))), axis=0)
            return ranked[{"series": -1, "parallel": 0, "at_least": -2}[f["kind"]]]

        def independent(p):
            if f["kind"] == "parallel":
                return reduce(np.multiply, p)
            if f["kind"] == "series":
                return -np.expm1(count * sum(np.log1p(-each) for each in p))
            none, one, more = 1, 0, 0  # the generator's k is 2
            for each in p * count:
                none, one, more = none * (1 - each), one * (1 - each) + none * each, more + one * each
            return more

        if rho == 0:
            return independent(parts)
        deviates, factors = [ndtri(p) for p in parts], np.arange(-9, 6.1, 0.3)
        given = (independent([ndtr((z - rho**0.5 * w) / (1 - rho) ** 0.5) for z in deviates]) for w in factors)
        return sum(0.3 * weight * p for weight, p in zip(stats.norm.pdf(factors), given, strict=True))

    def pathways(self, tree, counts):
        """The probability of the ends that count. Between two loads of the tree, each branch is at its upper value
        for its own share of the time, and all are at their upper values first."""
        branches = [branch for branch in descend(tree) if branch["p"] != "remainder"]

        def total(node, p):
            found = float(bool(counts(node))) if "branches" not in node else 0.0
            for branch in node.get("branches", []):
                own = 1 - p[node["branches"][0]["name"]] if branch["p"] == "remainder" else p[branch["name"]]
                found = found + (1 if self.withholds(branch) else own) * total(branch, p)
            return found

        if not tree["x"]:
            return total(tree, {branch["name"]: self.probability(branch["p"]) for branch in branches})
        row, share = between(tree["x"], tree["x_scale"], self.x)
        ends = {branch["name"]: self._ends(branch["p"], tree["x"], row, share) for branch in branches}
        cuts = np.sort(
            np.broadcast_arrays(0.0, 1.0, *(own for _, _, own in ends.values()), np.zeros((1, 1, 1))), axis=0
        )
        middles, (forward, back) = (cuts[1:] + cuts[:-1]) / 2, SCALES[tree["y_scale"]]
        p = {name: np.where(middles < own, high, low) for name, (low, high, own) in ends.items()}
        return back((np.diff(cuts, axis=0) * forward(total(tree, p))).sum(axis=0))

    def _ends(self, p, loads, row, share):
        """A branch at the loads on either side, and the share of the upper one."""
        if isinstance(p, list):
            values = [self.value(each) for each in p]
            return chosen(values, row), chosen(values, row + 1), share
        here = self.probability(p)
        if not isinstance(p, dict) or "_key" in p:
            return here, here, share
        moved = ({**self.axes, "": np.array(loads)[each] + self.shift} for each in (row, row + 1))  # not the transform
        low, high = (replace(self, axes=axes).probability(p) for axes in moved)
        own = np.where(high == low, 1, (here - low) / np.where(high == low, 1, np.subtract(high, low)))
        return np.where(own < 0, here, low), np.where((own > 1) | (high == low), here, high), np.clip(own, 0, 1)

    def endings(self, mode):
        """The losses in which a mode's breach can end, each with its share."""
        tree = mode["response"]
        own = [end for end in descend(tree) if end.get("breach") and "consequence" in end]
        if not own:
            return [(1.0, mode["consequence"])]
        first = self.inside(tree).pathways(tree, lambda end: end is own[0])
        others = [end for end in descend(tree) if end.get("breach") and end is not own[0]]
        rest = self.inside(tree).pathways(tree, lambda end: end in others) if others else 0.0
        share = (first + 1e-300) / (first + rest + 1e-300)
        return [(share, own[0]["consequence"]), (1 - share, mode["consequence"])]


def descend(node):
    for branch in node.get("branches", []):
        yield branch
        yield from descend(branch)


def losses_of(mode):
    """A mode's own consequence, unless every breach has another."""
    breaches = [end for end in descend(mode["response"]) if end.get("breach")]
    return [] if breaches and all("consequence" in end for end in breaches) else [mode["consequence"]]


def everything_in(part):
    """Every dictionary in some data."""
    if isinstance(part, dict):
        yield part
    for each in part.values() if isinstance(part, dict) else part if isinstance(part, list) else ():
        yield from everything_in(each)
