"""A generated study's mean risk by plain enumeration on fixed grids. Nothing here comes from damrisk_nb.

Loads and levels are cut into cells, each taken at its middle. Two grids, one twice as fine as the other, give an
extrapolated value and its error.
"""

from dataclasses import replace
from functools import reduce
from itertools import combinations, pairwise, product
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr, ndtri

from .reference_functions import Reader, ask, everything_in, losses_of, percentiles
from .reference_systems import System, correlations

QUANTITIES = ("failure_probability", "incremental", "failure", "background", "non_failure")
SCENARIOS = ((0.1, 0.25), (0.3, 0.15), (0.7, 0.6))  # the generator's days take 25% or 40% of the time
RULES = {
    "additive": sum,
    "average": lambda losses: sum(losses) / len(losses),
    "maximum": lambda losses: reduce(np.maximum, losses),
    "minimum": lambda losses: reduce(np.minimum, losses),
}


class Event(NamedTuple):
    """Something that can happen in a year, with its probability in each cell."""

    failed: bool
    p: np.ndarray
    loss: np.ndarray
    non_failure: np.ndarray


def reference(data, fineness=1):
    """Each of the quantities, and its error."""
    coarse, fine = (totals(data, each * fineness) for each in (1, 2))
    return fine + (fine - coarse) / 3, np.abs(fine - coarse) / 2


def totals(data, fineness):
    found = 0
    for weight, components in _by_hypothesis(data, fineness):
        if len(components) > 1:
            found += weight * System(components, data["system"], fineness).totals()
            continue
        for failed, p, loss, spared in components[0]:
            values = (1, loss - spared, loss, spared, 0) if failed else (0, 0, 0, spared, spared)
            found += weight * np.array([np.sum(p * value) for value in values])
    return found


def loss_exceedance(data, n, fineness):
    """The annual probability of an incremental loss of each n or more."""
    found = 0
    for weight, components in _by_hypothesis(data, fineness):
        if len(components) > 1:
            found += weight * System(components, data["system"], fineness).exceedance(n)
            continue
        for _, p, loss, spared in (event for event in components[0] if event.failed):
            found += weight * np.array([np.sum(p * (loss - spared >= each)) for each in n])
    return found


def _by_hypothesis(data, fineness):
    keys = sorted({part["_key"] for part in everything_in(data) if "_key" in part})
    u, weights = percentiles((4 if len(keys) > 1 else 6) + 3 * min(fineness, 6))
    rows = np.array(list(product(range(len(u)), repeat=len(keys))), dtype=int)
    draws = {key: u[rows[:, column], None, None] for column, key in enumerate(keys)}
    weights = (weights / weights.sum())[rows].prod(axis=1)[:, None, None]
    cases = [(1, {})]
    for hypothesis in data["hypotheses"]:
        p = hypothesis["p"][0]
        p = ask(p, "ppf", 0.5) if isinstance(p, dict) else p  # it is uniform
        cases = [(p, {hypothesis["name"]: 0}), (1 - p, {hypothesis["name"]: 1})]
    for weight, outcomes in cases:
        readers = [Reader(component, data["intervention"], draws, outcomes, {}) for component in data["components"]]
        yield weight, [list(_events(reader, weights, fineness)) for reader in readers]


def _edges(component, step, fineness):
    """Cells about a step wide, with a thin one at each table's loads, where a jump or a lump may lie."""
    knots = {x + part.get("shift", 0) for part in everything_in(component) for x in part.get("x", [])}
    for mode in component.get("modes", []):  # a tree's shift moves its branches too
        shifts = {part.get("shift", 0) for part in everything_in(mode) if part.get("kind") == "event_tree"}
        knots |= {x + s * n for s in shifts for n in (1, 2) for part in everything_in(mode) for x in part.get("x", [])}
    knots = sorted({round(knot, 7) for knot in knots} | {-20, 10, 130, 160, 220, 400, 1000})
    cells = [
        np.linspace(
            low + 1e-9, high - 1e-9, fineness * int(np.ceil(min(high, 130) / step - min(low, 130) / step) or 4) + 1
        )
        for low, high in pairwise(knots)
    ]
    return np.concatenate(cells)


def _cells(reader, curve, edges):
    above = reader.exceedance(curve, edges[None, None]) + np.zeros((1, 1, 1))
    above[..., -1] = 0
    return (edges[1:] + edges[:-1])[None, None] / 2, -np.diff(above)


def _loads(reader, fineness, step):
    hazard = reader.component["hazard"]
    edges = _edges(reader.component, step, fineness)
    if hazard["kind"] != "cascade":
        return _cells(reader, hazard, edges)
    routes = [(hazard[route].get("intercept", 0), hazard[route].get("slope", 1)) for route in ("breach", "no_breach")]
    upstream, weight = replace(reader, component=hazard["upstream"]), 0
    edges = np.unique(
        np.concatenate(
            [
                edges,
                *(
                    start + slope * np.add.outer(hazard["upstream"]["hazard"].get("x", []), [-1e-9, 1e-9]).ravel()
                    for start, slope in routes
                ),
            ]
        )
    )
    for breached, (start, slope) in zip((True, False), routes, strict=True):
        there, chance = _cells(upstream, hazard["upstream"]["hazard"], (edges - start) / slope)
        fails = upstream.at(there).probability(hazard["upstream"]["modes"][0]["response"])
        weight = weight + chance * (fails if breached else 1 - fails)
    return (edges[1:] + edges[:-1])[None, None] / 2, weight


def _events(reader, weights, fineness):
    """Shared states are enumerated here. One that a single mode reads is taken inside that mode."""
    component = reader.component
    own = _own_states(reader)
    shared = [state for state in component["states"] if not any(state in states for states in own)]
    pool, levels, step = {}, 1.0, 0.8 if not reader.draws else 1.6
    for state in (state for state in component["states"] if "exceedance" in state):
        middles, chances = _cells(reader, state["exceedance"], _edges(_on_pool(component), 5, fineness))
        kept, step = chances[0, 0] > 1e-18, 3
        pool, levels = {"Pool": middles[0, 0, kept][None, :, None]}, chances[0, 0, kept][None, :, None]
    parts = list(everything_in(component))
    varies = any(part.get("name") == "Day" or part.get("weights", [0])[0] in (0.25, 0.4) for part in parts)
    first = {state["name"]: 0 for state in component["states"]}
    for outcomes in _joint_outcomes(shared):
        given = replace(reader, outcomes=reader.outcomes | first | outcomes)
        loads, chance = _loads(given, fineness, step)
        given = given.at(loads, **pool)
        chance = chance * weights * _chance(given, shared, levels)
        yield from _in_one_case(given, chance, own, levels, SCENARIOS if varies else [(0.5, 1)])
    if component["hazard"]["kind"] == "loads":  # the other years bring no load and no loss
        spare = 1 - sum(reader.value(p) for p in component["hazard"]["p"])
        yield Event(False, spare * weights * (loads == loads.min()), 0.0, 0.0)


def _own_states(reader):
    """For each mode, the states that nothing else reads."""
    component = reader.component

    def read(function):
        parts = list(everything_in(function))
        unread = [each for part in parts if reader.withholds(part) for each in everything_in(part["p"])]
        names = {
            part.get(key)
            for part in parts
            if not any(part is each for each in unread)
            for key in ("state", "axis", "kind")
        }
        for name, field in (("Stage", "transforms"), ("shared_loss", "shared_losses")):
            names |= read(component[field]) if name in names else set()
        return names | (read(component["modes"][0]["response"]) if "reference" in names else set())

    readers = [read([mode["response"], *losses_of(mode)]) for mode in component["modes"]]
    readers.append(read([component["hazard"], component["non_failure"]]))
    alone = [state for state in component["states"] if sum(state["name"] in names for names in readers) == 1]
    return [[state for state in alone if state["name"] in names] for names in readers[:-1]]


def _joint_outcomes(states):
    discrete = {state["name"]: range(len(state["outcomes"])) for state in states if "outcomes" in state}
    return [dict(zip(discrete, rows, strict=True)) for rows in product(*discrete.values())]


def _chance(reader, states, levels):
    chance = 1.0
    for state in states:
        p = [reader.probability(each) for each in state.get("p", [])[:-1]]
        chance = chance * ([*p, 1 - sum(p)][reader.outcomes[state["name"]]] if p else levels)
    return chance


def _on_pool(component):
    """The tables whose knots are levels."""
    parts = list(everything_in(component))
    tables = [component["states"][-1], *(part for part in parts if part.get("axis") == "Pool")]
    return {"tables": tables + [{"x": part["levels"]} for part in parts if "levels" in part]}


def _inside_modes(reader, own, levels):
    """Each mode's probability, and for each mode its own cases, each with its part of that probability."""
    totals, cases = [], []
    for mode, states in zip(reader.component["modes"], own, strict=True):
        readers = [reader.given(outcomes) for outcomes in _joint_outcomes(states)]
        parts = [_chance(each, states, levels) * each.probability(mode["response"]) + 1e-300 for each in readers]
        total = sum(parts) + 0 * reader.axes[""]
        totals.append(total.sum(axis=1, keepdims=True) if any("exceedance" in state for state in states) else total)
        cases.append([(each.outcomes, part / totals[-1]) for each, part in zip(readers, parts, strict=True)])
    return np.minimum(np.broadcast_arrays(*totals), 1), cases


def _in_one_case(reader, chance, own, levels, scenarios):
    component = reader.component
    modes, combination, held = component["modes"], component["combination"], reader
    if combination.get("freeze"):
        frozen = _freezing_load(reader, lambda x: _inside_modes(reader.at(x), own, levels)[0].max(axis=0) >= 1 - 1e-12)
        held = reader.at(np.minimum(reader.axes[""], frozen))
    p, cases = _inside_modes(held, own, levels)
    failures, of_loss = _failures(p, combination), held if combination.get("freeze_consequences") else reader
    endings = [
        [
            (share * part, of_loss.given(outcomes), loss)
            for outcomes, share in its
            for part, loss in held.given(outcomes).endings(mode)
        ]
        for mode, its in zip(modes, cases, strict=True)
    ]
    for scenario, share in scenarios:
        spared = replace(reader, scenario=scenario).value(component["non_failure"])
        losses = [
            [(part, np.maximum(replace(where, scenario=scenario).value(loss), spared)) for part, where, loss in ends]
            for ends in endings
        ]
        yield Event(False, share * chance * np.maximum(1 - sum(failures.values()), 0), 0.0, spared)
        for members, p in failures.items():
            for ends in product(*(losses[row] for row in members)):
                loss = RULES[combination["consequences"]]([loss for _, loss in ends])
                yield Event(True, reduce(np.multiply, [part for part, _ in ends], share * chance * p), loss, spared)


def _freezing_load(reader, certain):
    loads, hazard = reader.axes[""], reader.component["hazard"]
    if hazard["kind"] == "loads":  # only loads that occur count
        loads = np.array(hazard["x"])[None, None]
        return np.where(certain(loads), loads, np.inf).min(axis=-1, keepdims=True)
    found = certain(loads)
    first = found.argmax(axis=-1)[..., None]
    low, high = loads[0, 0, np.maximum(first - 1, 0)], loads[0, 0, first]
    for _ in range(16 * found.any()):
        middle = (low + high) / 2
        there = certain(middle)
        low, high = np.where(there, low, middle), np.where(there, middle, high)
    return np.where(found.any(axis=-1, keepdims=True), high, np.inf)


def _failures(p, combination):
    """The probability of each set of modes that can be the year's failure."""
    method, matrix = combination["method"], correlations(combination["dependence"], len(p))
    if len(p) == 1:
        return {(0,): p[0]}
    if method == "joint":
        all_of = _intersections(p, matrix)
        return {
            members: sum(
                (-1) ** (len(more) - len(members)) * q for more, q in all_of.items() if set(more) >= set(members)
            )
            for members in all_of
        }
    if method == "exclusive":
        parts = p / np.maximum(p.sum(axis=0), 1)
    elif method == "common_cause":
        parts = p * _union(p, matrix) / np.maximum(p.sum(axis=0), 1e-300)
    else:
        parts = _incidence(p, matrix)
    return {(row,): each for row, each in enumerate(parts)}


def _incidence(p, matrix):
    """Each rise of the union goes to the modes in proportion to what each would add alone."""
    before = np.concatenate([0 * p[..., :1], p[..., :-1]], axis=-1)
    middle, own = (before + p) / 2, np.eye(len(p), dtype=bool)[..., None, None, None]
    gains = np.array(
        [_union(np.where(row, p, middle), matrix) - _union(np.where(row, before, middle), matrix) for row in own]
    )
    gains = np.maximum(gains, 0) + 1e-9 * np.abs(p - before) + 1e-300
    return np.cumsum(np.diff(_union(p, matrix), prepend=0) * gains / gains.sum(axis=0), axis=-1)


def _union(p, matrix):
    return sum(-((-1) ** len(members)) * q for members, q in _intersections(p, matrix).items())


def _intersections(p, matrix):
    """The probability that all of each set fail, for up to three modes, by Plackett's identity."""
    sets = [members for size in (1, 2, 3) for members in combinations(range(len(p)), size)]
    if (matrix == 1).all():
        return {members: p[list(members)].min(axis=0) for members in sets}
    if matrix[0, 1] == -1:
        return {(0,): p[0], (1,): p[1], (0, 1): np.maximum(p[0] + p[1] - 1, 0)}
    found = {members: p[list(members)].prod(axis=0) for members in sets}
    z, (nodes, weights) = np.clip(ndtri(p), -30, 30), np.polynomial.legendre.leggauss(14)
    for i, j in (pair for pair in sets if len(pair) == 2 and matrix[pair]):
        for s, weight in zip((1 - nodes) / 2, weights, strict=True):
            r = matrix * (1 - s * s)
            exponent = (z[i] ** 2 - 2 * r[i, j] * z[i] * z[j] + z[j] ** 2) / (2 - 2 * r[i, j] ** 2)
            term = weight * s * matrix[i, j] * np.exp(-exponent) / (2 * np.pi * (1 - r[i, j] ** 2) ** 0.5)
            found[i, j] = found[i, j] + term
            if len(p) == 3:
                k = 3 - i - j
                a, b = np.linalg.solve([[1, r[i, j]], [r[i, j], 1]], [r[i, k], r[j, k]])
                third = ndtr((z[k] - a * z[i] - b * z[j]) / (1 - a * r[i, k] - b * r[j, k]) ** 0.5)
                found[0, 1, 2] = found[0, 1, 2] + term * third
    return found
