"""Invented studies that mix every option, with failures common enough for brute force to measure."""

import numpy as np

import damrisk_nb as dr

RULES = ["additive", "average", "maximum", "minimum"]


class Inventor:
    def __init__(self, seed):
        self.rng = np.random.default_rng(seed)

    def one_of(self, *options):
        return options[self.rng.integers(len(options))]

    def number(self, low, high):
        return round(self.rng.uniform(low, high), 2)

    def rising(self, low, high, count):
        return np.round(np.sort(self.rng.uniform(low, high, count)), 2).tolist()

    def dependence(self, count):
        factors = self.rng.normal(size=(count, count + 1))
        matrix = np.corrcoef(factors).reshape(count, count) if count > 1 else "independent"
        return self.one_of("independent", "independent", "positive", "negative", self.number(0.1, 0.9), matrix)

    def hazard(self, depth=0):
        fitted = dr.Parametric(distribution=dr.Gumbel(location=self.number(35, 55), scale=self.number(5, 15)))
        table = dr.Table(x=[10, 40, 60, 90], y=[0.9, 0.5, dr.Triangular(min=0.1, mode=0.15, max=0.3), 0.03])
        separate = dr.Loads(x=[30, 60, 90], p=[0.4, 0.2, self.number(0.02, 0.2)])
        mixed = dr.Mixture(functions=[fitted, table], weights=[0.3, 0.7], shift=self.one_of(0, 5))
        if depth or self.rng.random() < 0.9:
            return self.one_of(fitted, fitted, table, separate, mixed)
        upstream = self.component("Upstream", depth=1)
        return dr.Cascade(upstream=upstream, breach=dr.Linear(intercept=20), no_breach=dr.Linear(slope=0.8))

    def loss(self, top, depth=0):
        def part():
            return self.loss(top, depth + 1)

        kind = self.one_of("table", "table", "constant", *["mixture", "exposure", "sum", "average"] * (depth < 2))
        if kind == "table":
            return dr.Table(x=[20, 55, 100], y=self.rising(0, top, 3), axis=self.one_of("", "", "Stage"))
        if kind == "mixture":
            weights = self.one_of([0.4, 0.6], [0.75, 0.25])
            return dr.Mixture(functions=[part(), part()], weights=weights, factor=self.one_of(1, 1.5))
        if kind == "exposure":
            warned = dr.Branch(name="Warned", p=[0.9, self.number(0, 1)], consequence=part())
            return dr.EventTree(x=[30, 80], branches=[warned, dr.Branch(name="Not", p="remainder", consequence=part())])
        if kind == "sum":
            return dr.Additive(functions=[part(), part()], shift=self.one_of(0, 10))
        return dr.Average(functions=[part(), part()], weights=[0.3, 0.7]) if kind == "average" else self.number(0, top)

    def tree(self):
        ends = [
            dr.Branch(name="Fast", p=self.number(0.1, 0.6), breach=True, consequence=self.loss(200, 1)),
            dr.Branch(name="Slow", p=0.3, breach=True),
        ]
        unstopped = dr.Branch(name="Not stopped", p=dr.Uniform(min=0.4, max=0.9), intervention=True, branches=ends)
        return dr.EventTree(
            x=[30, 60, 90], branches=[dr.Branch(name="Starts", p=self.rising(0, 1, 3), branches=[unstopped])]
        )

    def response(self):
        capacity = dr.Parametric(distribution=dr.Normal(mean=self.number(50, 90), sd=self.number(2, 25)))
        ramp = dr.Table(x=self.rising(25, 90, 3), y=[0, self.number(0, 1), 1], axis=self.one_of("", "Stage"))
        step = dr.Table(x=[65, 65], y=[0, self.one_of(0.5, 1)])
        mixed = dr.Mixture(functions=[self.tree(), capacity], weights=[0.6, 0.4])
        series = dr.Series(functions=[ramp], count=2)
        return self.one_of(capacity, capacity, ramp, ramp, step, self.number(0.01, 0.1), self.tree(), mixed, series)

    def component(self, name, depth=0):
        count, method = self.one_of(1, 2, 2, 3, 4), self.one_of("common_cause", "competing", "joint", "exclusive")
        freeze = method == "common_cause" and self.one_of(True, False)
        return dr.Component(
            name=name,
            hazard=self.hazard(depth),
            transforms=[dr.Transform(name="Stage", function=dr.Power(coefficient=7.3, exponent=0.5))],
            modes=[
                dr.Mode(name=f"Mode {n}", response=self.response(), consequence=self.loss(100)) for n in range(count)
            ],
            non_failure=self.one_of(0, self.loss(30), self.loss(30)),
            combination=dr.Combination(
                method=method,
                dependence=self.dependence(count),
                consequences=self.one_of(*RULES),
                freeze=freeze,
                freeze_consequences=freeze and self.one_of(True, False),
            ),
            top=self.one_of(None, 55),
            top_axis=self.one_of("", "Stage"),
        )

    def study(self):
        count = self.one_of(1, 1, 2, 3)
        return dr.Study(
            name="Invented",
            components=[self.component(f"Dam {n}") for n in range(count)],
            system=dr.System(dependence=self.dependence(count), consequences=self.one_of(*RULES)),
            intervention=self.one_of(True, True, False),
        )


def random_study(seed):
    return Inventor(seed).study()
