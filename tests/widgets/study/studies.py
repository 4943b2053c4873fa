"""Invented studies for the builder's tests: one full of cross-references, and random ones."""

from hypothesis import strategies as st

import damrisk_nb as dr
from damrisk_nb.model.values import DISTRIBUTIONS

HOSTILE = '<img src=x onerror="alert(1)"> =1+1 "q" {0} a/b\\c'
NAMES = st.sampled_from([HOSTILE, " padded ", "hazard", "2", "Überström", "two\nlines", "A", "B", "C"])
NOTES = st.sampled_from(["", HOSTILE, " two\r\nlines "])
PROBABILITIES = st.sampled_from([0.0, 1.0, 1 / 3, 1e-9, 0.1 + 0.2]) | st.floats(1e-6, 1)
PARAMETERS = {"min": 0.1, "mode": 0.2, "max": 0.7, "mean": 1 / 3, "location": 0.3, "mean_log": -1.0}


def tangled():
    """References, axes, measures, an upstream dam, and alternatives whose values use all of them."""
    flaw = dr.Branch(name="Flaw", p=0.1, branches=[dr.Branch(name="Breach", p=0.5, breach=True)])
    shared = dr.Branch(name="Same flaw", p=dr.Reference(mode="Piping", branch="Flaw"), breach=True)
    by_depth = dr.Table(x=[0, 10], y=[1, 20], axis="Depth")
    losses = dr.ByMeasure(measures=["Lives", "Damage"], functions=[by_depth, 1e6])
    hazard = dr.Table(x=[100, 105, 112], y=[0.5, 0.01, 1e-4])
    depth = dr.Transform(name="Depth", function=dr.Linear(intercept=-100))
    dam = dr.Component(
        name="Dam",
        hazard=hazard,
        transforms=[depth, dr.Transform(name="Twice", function=dr.Linear(slope=2, axis="Depth"))],
        top=8,
        top_axis="Depth",
        modes=[
            dr.Mode(name="Piping", response=dr.EventTree(branches=[flaw]), consequence=losses),
            dr.Mode(name="Sliding", response=dr.EventTree(branches=[shared]), consequence=3),
        ],
    )
    overtopping = dr.Mode(name="Overtopping", response=0.1, consequence=losses)
    upstream = dr.Component(name="Upper", hazard=hazard, transforms=[depth], modes=[overtopping])
    cascade = dr.Cascade(
        upstream=upstream, breach=dr.Linear(intercept=5, axis="Depth"), no_breach=dr.Linear(axis="Depth")
    )
    parts = [dr.Table(name="Gates open", x=[0, 20], y=[0, 0.1]), dr.Table(name="Gates shut", x=[0, 20], y=[0, 0.5])]
    breach = dr.Mode(name="Breach", response=dr.Mixture(weights=[0.9, 0.1], functions=parts), consequence=2)
    gate = dr.Mode(name="Gate", response=dr.Reference(mode="Piping"), consequence=losses)
    changes = {
        "Filter": {"Dam/Piping/response/Flaw/p": 0.01},
        "Add a mode": {"Dam/modes/Gate": gate},
        "Replace a mode": {"Dam/Sliding": gate.replace(name="Sliding")},
        "Remove a mode": {"Dam/Sliding": None, "Levee/Breach/response/functions/Gates shut/factor": 0.5},
    }
    return dr.Study(
        name="Tangled",
        components=[dam, dr.Component(name="Levee", hazard=cascade, modes=[breach])],
        measures=[dr.Measure(name="Lives"), dr.Measure(name="Damage", unit="$")],
        alternatives=[dr.Alternative(name=name, changes=change) for name, change in changes.items()],
        what_if=["Dam/Piping/response/Flaw/Breach/p", "Levee/hazard/upstream/Overtopping/response"],
    )


def any_distribution(kind):
    """One of that kind which is fit to be a probability."""
    if kind == "percentiles":
        return dr.Percentiles(percentiles=[2.5, 50, 97.5], values=[0.1, 0.2, 1 / 3], scale="log")
    return DISTRIBUTIONS[kind](**{field: PARAMETERS.get(field, 0.25) for field in DISTRIBUTIONS[kind].model_fields})


VALUES = PROBABILITIES | st.sampled_from(list(DISTRIBUTIONS)).map(any_distribution)


def functions(role):
    shared = {"factor": st.sampled_from([1, 1 / 3]), "notes": NOTES, "link": st.sampled_from(["", HOSTILE])}
    y = st.lists(VALUES, min_size=3, max_size=3)
    table = st.builds(
        dr.Table, x=st.just([200, 200.001, 210 + 1 / 3]), y=y, y_scale=st.sampled_from([None, "linear"]), **shared
    )
    parts = st.lists(table | VALUES, min_size=2, max_size=2)
    day = st.builds(dr.Branch, name=NAMES, p=st.just(1), consequence=table)
    own = {
        "response": [
            st.builds(dr.Parametric, distribution=st.just(dr.Normal(mean=208, sd=1 / 3))),
            st.builds(dr.Series, functions=parts, count=st.just(2.5)),
            st.builds(
                dr.EventTree, branches=st.tuples(st.builds(dr.Branch, name=NAMES, p=VALUES, breach=st.just(True)))
            ),
        ],
        "consequence": [
            st.builds(dr.Linear, intercept=VALUES, slope=VALUES),
            st.builds(dr.Power, coefficient=VALUES, exponent=st.just(1.5), threshold=st.just(200)),
            st.builds(dr.Additive, functions=parts),
            st.builds(dr.EventTree, branches=st.tuples(day)),
        ],
    }
    return st.one_of(VALUES, table, st.builds(dr.Mixture, weights=st.just([1 / 3, 2 / 3]), functions=parts), *own[role])


_AEPS = dr.Table(x=[200, 200, 200.001, 215], y=[1, 0.5, dr.ProbitNormal(mean=1 / 300, sd_z=0.1), 0], y_scale="normal")
_STAGES = dr.Table(x=[dr.Percentiles(percentiles=[5, 95], values=[x - 1, x + 1]) for x in (200, 210)], y=[0.5, 1e-4])
HAZARDS = st.sampled_from(
    [
        _AEPS,
        _STAGES,
        dr.Parametric(distribution=dr.Gumbel(location=200, scale=4 / 3)),
        dr.Nonparametric(x=[200, 204, 210], y=[0.9, 0.1, 1 / 300], record_length=50, extrapolate_to=1e-5),
        dr.Loads(x=[200, 200.001], p=[0, dr.Uniform(min=0.1, max=1 / 3)], names=["", " padded "]),
        dr.Mixture(weights=[0.25, 0.75], functions=[_AEPS, _STAGES]),
    ]
)


def _named(strategy, most):
    return st.lists(strategy, min_size=1, max_size=most, unique_by=lambda part: part.name)


def studies():
    modes = st.builds(
        dr.Mode, name=NAMES, response=functions("response"), consequence=functions("consequence"), notes=NOTES
    )
    components = st.builds(
        dr.Component,
        name=NAMES,
        hazard=HAZARDS,
        modes=_named(modes, 2),
        load_name=NOTES,
        transforms=st.lists(st.builds(dr.Transform, name=NAMES, function=st.just(dr.Linear(slope=1 / 3))), max_size=1),
        combination=st.sampled_from([dr.Combination(), dr.Combination(method="joint", dependence=1 / 3)]),
        load_ranges=st.sampled_from([None, dr.LoadRanges(edges=[200, 200.001]), dr.LoadRanges(bins=3, spacing="aep")]),
    )
    line = dr.Line(name=HOSTILE, n=[1, 1000 / 3], f=[1e-3, 1e-6])
    broken = dr.Alternative(name=HOSTILE, changes={"Nowhere/hazard": 1 / 3}, cost=0)
    return st.builds(
        dr.Study,
        name=NAMES,
        notes=NOTES,
        components=_named(components, 2),
        guideline=st.sampled_from(["reclamation", "ancold_new", dr.Guideline(name=HOSTILE, lines=[line, line])]),
        alternatives=st.sampled_from([(), (broken,)]),
        what_if=st.sampled_from([(), ("Nowhere",)]),
    )
