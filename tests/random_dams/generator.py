"""Invented dam-scale studies that mix every kind of function, link, combination, dependence and system.

A study is made as the plain data of a study file. Each uncertain value also carries a "_key", which names the
percentile that the documented rules give it, for the reference to read.
"""

from dataclasses import dataclass
from itertools import filterfalse, islice

import numpy as np

import damrisk_nb as dr

from .reference_functions import everything_in

RULES = ("additive", "average", "maximum", "minimum")
LINK = "Foundation"


@dataclass
class Dam:
    data: dict
    uncertain: bool
    conventions: bool  # whether a convention of the mean risk may apply
    has_reference: bool

    @property
    def study(self):
        return as_study(self.data)


def as_study(data):
    return dr.Study(**_without_keys(data))


def _without_keys(part):
    if isinstance(part, dict):
        return {name: _without_keys(each) for name, each in part.items() if not name.startswith("_")}
    return [_without_keys(each) for each in part] if isinstance(part, list) else part


def random_dam(seed):
    return Generator(seed).dam()


def quick_seeds(count):
    """The first seeds without what is slow: a limit state of two distributions, or a continuous state with company."""

    def slow(seed):
        components = random_dam(seed).data["components"]
        parts = list(everything_in(components))
        continuous, modes = (sum(key in part for part in parts) for key in ("exceedance", "response"))
        return any(isinstance(part.get("bias"), dict) for part in parts) or (continuous and modes > 1)

    return list(islice(filterfalse(slow, range(10**6)), count))


def kind(name, /, **fields):
    return {"kind": name, **fields}


class Generator:
    """Loads run from about 10 to 120, and so do the transform "Stage" and the continuous state "Pool"."""

    def __init__(self, seed):
        self.rng = np.random.default_rng(seed)
        self.count = self.one_of(1, 1, 1, 1, 1, 1, 1, 2, 2, 3)  # of components
        self.budget = self.one_of(0, 1, 2) if self.count == 1 else self.one_of(0, 0, 0, 2)  # independent percentiles
        self.keys, self.conventions, self.has_reference, self.fitted = set(), False, True, False
        self.hypotheses = []
        if self.chance(0.25):
            p = self.one_of(0.1, 0.5, {"kind": "uniform", "min": 0.1, "max": 0.3})
            self.hypotheses = [{"name": "Fault", "outcomes": ["Active", "Dead"], "p": [p, "remainder"]}]

    def one_of(self, *options):
        return options[self.rng.integers(len(options))]

    def chance(self, p):
        return bool(self.rng.random() < p)

    def number(self, low, high):
        return float(f"{self.rng.uniform(low, high):.5g}")

    def decades(self, low, high):
        return float(f"{10 ** self.rng.uniform(low, high):.3g}")

    def loads(self, low, high, count):
        step = (high - low) / count
        return [self.number(low + row * step, low + (row + 0.8) * step) for row in range(count)]

    def rising(self, low, high, count):
        return sorted(self.decades(low, high) for _ in range(count))

    def key(self, name=None, chance=0.4):
        """The name of a percentile for something uncertain, or None if it is to be certain."""
        name = name or f"input {len(self.keys)}"
        if not self.chance(chance) or (name not in self.keys and len(self.keys) >= self.budget):
            return None
        self.keys.add(name)
        return name

    def linked_key(self):
        """A key, and the fields that its function needs for it."""
        if self.chance(0.3):
            key = self.key(LINK, 0.8)
            return key, {"link": LINK} if key else {}
        return self.key(), {}

    def spread(self, values, key, most=np.inf):
        """Values made uncertain, all in one family."""
        family, width = self.one_of("uniform", "triangular", "pert", "ln_normal"), self.number(1.3, 4)

        def around(value):
            low, high = value / width, min(value * width, most)
            if not key or not value or value == most:
                return value
            if family == "ln_normal" and max(values) < most / 100:
                return kind(family, mean=value, sd=value * width / 6, _key=key)
            if family in ("uniform", "ln_normal"):
                return kind("uniform", min=low, max=high, _key=key)
            return kind(family, min=low, mode=value, max=high, _key=key)

        return [around(value) for value in values]

    def dependence(self, count):
        loadings = np.round(self.rng.uniform(0.2, 0.9, count) * self.rng.choice([1, 1, -1], count), 2)
        matrix = np.where(np.eye(count), 1, np.outer(loadings, loadings)).tolist()
        return self.one_of("independent", "independent", "positive", "negative", self.number(0.1, 0.9), matrix)

    def by_state(self, make, states):
        state = self.one_of(*states)
        return kind("by_state", state=state["name"], functions=[make() for _ in state["outcomes"]])

    def two_way(self, low, high, key=None, most=np.inf, **fields):
        values = self.spread(self.rising(low, high, 6), key, most)
        x, levels = self.loads(40, 100, 3), self.loads(20, 100, 2)
        return kind("two_way", x=x, state="Pool", levels=levels, y=[values[0:2], values[2:4], values[4:6]], **fields)

    # Hazards

    def hazard_curve(self):
        choice = self.one_of("parametric", "parametric", "table", "table", "table")
        if choice == "parametric":
            distribution = self.one_of(
                kind("gumbel", location=self.number(25, 35), scale=self.number(3, 6)),
                kind("ln_normal", mean=self.number(30, 40), sd=self.number(6, 10)),
                kind("gev", location=30, scale=self.number(3, 5), shape=self.number(-0.08, 0.03)),
                kind("log_pearson3", mean_log=1.5, sd_log=self.number(0.07, 0.1), skew_log=self.number(0.1, 0.5)),
            )
            return kind("parametric", distribution=distribution, shift=self.one_of(0, 0, 4.5))
        key, link = self.linked_key()
        aeps = [self.decades(-2, -1.5), self.decades(-4, -3), self.decades(-6, -5), self.decades(-9, -7)]
        scales = {"x_scale": self.one_of("linear", "log"), "y_scale": self.one_of("normal", "normal", "log", "linear")}
        self.conventions |= bool(key) and scales["y_scale"] != "linear"
        y = [self.one_of(0.99, 0.5), *self.spread(aeps, key, 1)]
        return kind("table", x=self.loads(10, 125, 5), y=y, factor=self.one_of(1, 1, 0.7), **scales, **link)

    def hazard(self, alone):
        choice = self.one_of(*["curve"] * 6, "loads", "loads", "mixture", "by_state", "cascade", "record")
        fixed = [state for state in self.states if not state.get("_by_load")]
        if choice == "loads":
            p = self.spread(self.rising(-6, -2, 3)[::-1], self.key(), 1)
            return kind("loads", x=self.loads(50, 110, 3), p=p)
        if choice == "mixture":
            return kind("mixture", weights=[0.8, 0.2], functions=[self.hazard_curve(), self.hazard_curve()])
        if choice == "by_state" and fixed:
            return self.by_state(self.hazard_curve, fixed)
        if choice == "cascade" and alone:
            capacity = kind("parametric", distribution=kind("normal", mean=self.number(70, 95), sd=8))
            mode = {"name": "Breach", "response": capacity, "consequence": 0}
            upstream = {"name": "Upstream", "hazard": self.hazard_curve(), "modes": [mode]}
            breach = kind("linear", intercept=self.number(10, 30))
            return kind("cascade", upstream=upstream, breach=breach, no_breach=kind("linear", slope=0.9))
        if choice == "record" and self.budget and self.chance(0.6):
            self.has_reference, self.fitted = False, True
            return self.one_of(
                kind("parametric", distribution=kind("ln_normal", mean=35, sd=8), record_length=100),
                kind("nonparametric", x=[30, 42, 60, 85], y=[0.5, 0.1, 0.005, 1e-4], record_length=80),
            )
        return self.hazard_curve()

    # Transforms and states

    def transform(self, depth=0):
        choice = self.one_of("table", "linear", "power", "formula", "additive", "by_state", "two_way")
        key = self.key()
        error = kind("normal", mean=0, sd=self.number(1, 4), _key=key) if key else self.number(-3, 3)
        if choice == "table":
            y = [kind("uniform", min=each - 3, max=each + 4, _key=key) if key else each for each in (5, 66, 125)]
            return kind("table", x=[5, self.number(50, 80), 130], y=y)
        if choice == "power":
            return kind("power", coefficient=self.number(2.3, 2.7), exponent=0.8, threshold=2, intercept=error)
        if choice == "formula":
            return kind("formula", expression="0.9 * load + sqrt(abs(load)) + error", variables={"error": error})
        line = kind("linear", intercept=error, slope=self.number(0.9, 1.1), max=self.one_of(None, 115))
        if choice == "by_state" and self.states and not depth:
            state = self.one_of(*self.states)
            others = [self.transform(1) for _ in state["outcomes"][1:]]
            return kind("by_state", state=state["name"], functions=[line, *others])
        if choice == "two_way" and self.pool:
            rise = kind("two_way", x=[20, 100], state="Pool", levels=[20, 90], y=[[-5, 2], [-2, 9]])
            return kind("additive", functions=[line, rise])
        return kind("additive", functions=[line, 2.5]) if choice == "additive" else line

    def discrete_state(self, name):
        if self.chance(0.3):
            p = kind("table", x=self.loads(40, 100, 2), y=self.rising(-2, -0.2, 2))
            return {"name": name, "outcomes": ["Bad", "Good"], "p": [p, "remainder"], "_by_load": True}
        p = [*self.spread([self.decades(-2, -0.7)], self.key(chance=0.2), 0.6), *self.one_of([], [0.3])]
        return {"name": name, "outcomes": ["Bad", "Fair", "Good"][-len(p) - 1 :], "p": [*p, "remainder"]}

    def axis(self):
        return self.one_of("", "", *self.axes)

    # Responses

    def capacity(self):
        mean = self.number(80, 120)
        distribution = self.one_of(
            kind("normal", mean=mean, sd=self.number(2, 11)),
            kind("ln_normal", mean=mean, sd=self.number(4, 20)),
            kind("weibull", scale=mean, shape=self.number(8, 14)),
            kind("triangular", min=mean - 30, mode=mean, max=mean + 10),
        )
        return kind("parametric", distribution=distribution, shift=self.one_of(0, 0, -3.5))

    def response_table(self, from_zero=False):
        key, link = self.linked_key()
        scale = "linear" if from_zero else self.one_of("linear", "linear", "log", "normal")
        self.conventions |= bool(key) and scale != "linear"
        first = 0 if scale == "linear" else self.decades(-9, -7)
        y = [first, *self.spread([self.decades(-4, -2), self.decades(-1.3, -0.3)], key, 1), self.one_of(1, 1, 0.999)]
        y = y[:3] if scale == "normal" or self.chance(0.4) else y
        return kind("table", x=self.loads(40, 115, len(y)), y=y, y_scale=scale, **link)

    def branch(self, name, x, scale, functions=True, **fields):
        choice = self.one_of("number", "number", "words", "list", "list", "function", "by_state")
        if choice == "function" and functions and scale == "linear":
            p = self.response(2)
            self.conventions |= bool(x and self.keys)  # a tree interpolates its branches' means
            return {"name": name, "p": p, **fields}
        if choice == "by_state" and self.states:
            return {"name": name, "p": self.by_state(lambda: self.decades(-2, 0), self.states), **fields}
        if choice == "words":
            return {"name": name, "p": self.one_of("unlikely", "neutral", "likely"), **fields}
        key, link = self.linked_key()
        self.conventions |= bool(key and x) and scale != "linear"
        p = self.spread(self.rising(-2, -0.05, len(x) if choice == "list" and x else 1), key, 1)
        return {"name": name, "p": p if len(p) > 1 else p[0], **link, **fields}

    def tree(self, own_losses):
        x, scale = self.one_of([], *[self.loads(45, 110, 3)] * 3), self.one_of("linear", "linear", "log", "normal")
        scale = scale if x else "linear"
        ends = [self.branch("Fast", x, scale, breach=True)]
        if self.chance(0.5):
            ends.append({"name": "Slow", "p": "remainder", "branches": [self.branch("Erodes", x, scale, breach=True)]})
        elif own_losses and self.chance(0.4):
            ends.append({"name": "Held", "p": "remainder", "release": True, "consequence": self.number(0.1, 3)})
        if own_losses and self.chance(0.4):
            ends[0]["consequence"] = self.loss(2.5)
        unstopped = self.branch("Not stopped", x, scale, intervention=True, phase=self.one_of(None, 2), branches=ends)
        lowest = 0 if scale == "linear" else self.decades(-8, -6)
        start = [lowest, *self.rising(-3, 0, 2)] if x else self.one_of(self.capacity, self.response_table)()
        branches = [{"name": "Starts", "p": start, "branches": [unstopped]}]
        return kind("event_tree", x=x, x_scale=self.one_of("linear", "log"), y_scale=scale, branches=branches)

    def gate(self, depth):
        name = self.one_of("series", "parallel", "at_least")
        parts = [self.response(depth + 1) for _ in range(self.one_of(1, 2) + (name == "parallel"))]
        gate = kind(name, functions=parts, correlation=self.one_of(0, 0, self.number(0.1, 0.8), 1))
        if name == "series":
            gate["count"] = self.one_of(1, 3, 12.5)
        if name == "at_least":
            gate |= {"count": self.one_of(2, 3), "k": 2}
        return gate

    def limit_state(self):
        resistance = kind(self.one_of("normal", "ln_normal"), mean=self.number(95, 130), sd=self.number(5, 11))
        bias = self.one_of(1.05, kind("normal", mean=1, sd=0.05), kind("uniform", min=0.85, max=1.1))
        variables = {"resistance": resistance, "bias": bias, "head": kind("linear", axis=self.axis(), slope=0.2)}
        return kind("limit_state", expression="resistance - (0.8 * bias * load + head)", variables=variables)

    def response(self, depth=0):
        choices = ["capacity", "table", "table", "step", "formula", "limit_state"] + ["two_way"] * 3 * self.pool
        choices += ["tree"] * 3 * (depth < 2) + ["gate", "gate", "mixture"] * (depth < 2 - self.pool)
        choice = self.one_of(*choices, *["by_state"] * 3 * bool(self.states and depth < 2))
        factor = self.one_of(1, 1, 1, 0.4, 1.6)
        if choice in ("capacity", "table"):
            made = self.capacity() if choice == "capacity" else self.response_table()
            return made | {"axis": self.axis(), "factor": factor}
        if choice == "step":
            return kind("table", x=[self.number(65, 100)] * 2, y=[0, self.one_of(0.3, 1)])
        if choice == "formula":
            middle, key = self.number(90, 110), self.key()
            middle = kind("normal", mean=middle, sd=3, _key=key) if key else middle
            return kind(
                "formula", expression="1 / (1 + exp(min((middle - load) / 4, 200)))", variables={"middle": middle}
            )
        if choice == "limit_state":
            return self.limit_state()
        if choice == "two_way":
            key, scale = self.key(), self.one_of("linear", "log", "normal")
            self.conventions |= bool(key) and scale != "linear"
            table = self.two_way(-4, -0.3, key, 0.95, y_scale=scale)
            table["y"][0] = [0, 0] if scale == "linear" else [1e-9, 1e-7]
            return table
        if choice == "tree":
            return self.tree(not depth) | {"factor": factor, "shift": self.one_of(0, 0, 2.5)}
        if choice == "gate":
            return self.gate(depth)
        if choice == "mixture":
            return kind("mixture", weights=[0.9, 0.1], functions=[self.response(depth + 1) for _ in range(2)])
        return self.by_state(lambda: self.response(depth + 1), self.states)

    def rising_response(self):
        """One that rises from 0 with the load, as a competing mode's capacity must."""
        choice = self.one_of("capacity", "capacity", "table", "series", *["by_state"] * bool(self.states))
        fixed = [state for state in self.states if not state.get("_by_load")]
        if choice == "by_state" and fixed:
            return self.by_state(self.capacity, fixed)
        if choice == "series":
            return kind("series", functions=[self.capacity()], count=4)
        return self.response_table(from_zero=True) if choice == "table" else self.capacity()

    # Losses

    def loss(self, size, depth=0, scenarios=True, may_vary=True):
        """A loss of up to about 10 ** size."""
        choices = ["number", "table", "table", "linear", "power", "formula"] + ["two_way"] * 2 * self.pool
        if depth < 2:
            choices += [
                "additive",
                "average",
                *["mixture", "exposure"] * scenarios,
                *["by_state"] * 2 * bool(self.states),
            ]
        choice = self.one_of(*choices)

        def part(**changes):
            return self.loss(size, depth + 1, **{"scenarios": scenarios, "may_vary": may_vary} | changes)

        def key():
            return self.key(f"{self.name} losses") if may_vary else None

        if choice == "number":
            return self.spread([self.decades(size - 2, size)], key())[0]
        if choice == "table":
            y = self.spread(self.rising(size - 2, size, 3), key())
            return kind("table", x=self.loads(35, 115, 3), y=y, axis=self.axis(), factor=self.one_of(1, 1, 1.5))
        if choice == "linear":
            slope = self.spread([self.decades(size - 3, size - 2)], key())[0]
            return kind("linear", slope=slope, min=0, max=10**size, shift=self.number(30, 50))
        if choice == "power":
            return kind("power", coefficient=self.decades(size - 4, size - 3), exponent=1.5, threshold=45.5)
        if choice == "formula":
            people = kind("table", x=self.loads(40, 110, 2), y=self.rising(size, size + 1, 2), axis=self.axis())
            return kind("formula", expression="people * min(0.1, max(load, 1) / 900)", variables={"people": people})
        if choice == "two_way":
            return self.two_way(size - 2, size, key())
        if choice == "additive":
            return kind("additive", functions=[part(), part(may_vary=False)], centres=["Town", "Farms"])
        if choice == "average":
            return kind("average", functions=[part(), part(may_vary=False)], weights=[0.3, 0.7])
        if choice == "by_state":
            return self.by_state(part, self.states)
        day, night, share = part(scenarios=False), part(scenarios=False), self.one_of(0.25, 0.4)
        if choice == "mixture":
            return kind("mixture", functions=[day, night], weights=[share, 1 - share])
        ends = [
            {"name": "Day", "p": share, "consequence": day},
            {"name": "Night", "p": "remainder", "consequence": night},
        ]
        return kind("event_tree", branches=ends)

    # The whole

    def component(self, name, alone):
        self.name, self.pool = name, self.chance(0.2 if alone else 0.04) and self.budget < 2
        states = [self.discrete_state(each) for each in self.one_of([], [], ["Gates"], ["Gates"], ["Gates", "Power"])]
        self.states, self.axes = states + self.hypotheses, ["Pool"] * self.pool
        if self.pool:
            curve = self.one_of(
                kind("table", x=self.loads(15, 110, 3), y=[0.95, 0.3, self.decades(-4, -2)]),
                kind("parametric", distribution=kind("normal", mean=45, sd=self.number(6, 10))),
            )
            states = [*states, {"name": "Pool", "exceedance": curve}]
        made = {"name": name, "states": states}
        steps = [lambda: self._add_transform(made), lambda: made.update(hazard=self.hazard(alone))]
        steps.insert(self.one_of(1, 1, 2), lambda: self._add_modes(made))  # so that either may be the uncertain one
        for step in steps:
            step()
        return made

    def _add_transform(self, made):
        if self.chance(0.4):
            made["transforms"] = [{"name": "Stage", "function": self.transform()}]
            self.axes = [*self.axes, "Stage", "Stage"]

    def _add_modes(self, made):
        count, method = (
            self.one_of(1, 1, 2, 2, 3),
            self.one_of("common_cause", "common_cause", "competing", "joint", "exclusive"),
        )
        shared = self.chance(0.2)
        made["shared_losses"] = [{"name": "Valley", "function": self.loss(2.5)}] if shared else []
        made["modes"] = []
        for row in range(count):
            response = self.rising_response() if method == "competing" else self.response()
            if row and method != "competing" and self.chance(0.1):
                response = kind("reference", mode="Mode 1", factor=0.5)
            loss = kind("shared_loss", loss="Valley", factor=1 + row) if shared else self.loss(2.5)
            if self.chance(0.1):
                loss = kind("by_measure", measures=["Damage", "Life loss"], functions=[1e6, loss])
            made["modes"].append({"name": f"Mode {row + 1}", "response": response, "consequence": loss})
        made["non_failure"] = self.loss(0.7) if self.chance(0.5) else 0
        made["top"] = self.one_of(None, self.number(70, 100))
        made["combination"] = {
            "method": method,
            "dependence": self.dependence(count),
            "consequences": self.one_of(*RULES),
        }
        if method == "common_cause" and self.chance(0.2):
            made["combination"] |= {"freeze": True, "freeze_consequences": self.chance(0.5)}

    def dam(self):
        count = self.count
        components = [self.component(f"Dam {row + 1}", count == 1) for row in range(count)]
        dependence = self.dependence(count)
        data = {
            "name": "An invented dam",
            "hypotheses": self.hypotheses,
            "components": components,
            "system": {"dependence": dependence, "consequences": self.one_of("additive", *RULES)},
            "measures": [{"name": "Life loss", "unit": "lives"}, {"name": "Damage", "unit": "$"}],
            "intervention": self.one_of(True, True, True, False, "first_phase", "second_phase"),
        }
        overlap = count > 1 or len(components[0]["modes"]) > 1
        has_reference = self.has_reference and (count == 1 or not (self.keys or (count, dependence) == (3, "negative")))
        return Dam(data, bool(self.keys) or self.fitted, self.conventions or bool(self.keys and overlap), has_reference)
