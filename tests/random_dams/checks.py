"""What must hold for every generated study. Each check yields a sentence for each fault that it finds."""

import traceback
import warnings
from copy import deepcopy
from functools import cached_property
from pathlib import Path

import numpy as np

import damrisk_nb as dr

from .generator import as_study, random_dam
from .reference import QUANTITIES, loss_exceedance, reference
from .reference_functions import WORDS, everything_in

REALIZATIONS = 200
NEGLIGIBLE = 1e-13  # a year; on a log scale, 0 counts as 1E-16


def quantities(result):
    return np.array([result.failure_probability, *(getattr(result.risk, name) for name in QUANTITIES[1:])])


def apart(found, expected, allowed):
    """A sentence about the first quantity that is out by more than is allowed."""
    allowed = allowed + NEGLIGIBLE + np.zeros(len(found))
    for name, ours, theirs, most in zip(QUANTITIES, found, expected, allowed, strict=False):
        if not abs(ours - theirs) <= most:
            scale = theirs or 1
            return [
                f"{name} {ours:.7g} against {theirs:.7g} ({(ours - theirs) / scale:+.1e}, allowed {most / scale:.1e})"
            ]
    return []


class Trial:
    def __init__(self, seed):
        self.dam, self.rng = random_dam(seed), np.random.default_rng([seed, 1])
        self.study = self.dam.study

    @cached_property
    def result(self):
        return dr.analyze(self.study, warn=False)

    @cached_property
    def totals(self):
        return quantities(self.result)

    @cached_property
    def conventions(self):
        """The share by which the conventions may move a total: what is stated, and 2% that need not be."""
        named = [each for each in self.result.omissions if "many realizations" in each.text]
        shares = [
            max(each.failure_probability / self.totals[0], each.incremental / (self.totals[1] or 1)) for each in named
        ]
        return (0.02 + 1.5 * sum(shares)) * self.dam.conventions

    def moved(self, expected):
        """The same, without the cost of the omissions where they are not needed."""
        return (
            self.conventions if apart(self.totals[:3], expected, 0.02 * expected[:3]) else 0.02 * self.dam.conventions
        )

    def finite(self):
        if not (np.isfinite(self.totals).all() and (self.totals >= 0).all() and np.isfinite(self.result.error)):
            yield f"the totals are {self.totals}, with an error of {self.result.error}"
        if not self.result.converged and not self.result.warnings:
            yield "it did not converge, and gives no warning"

    def against_reference(self):
        if not self.dam.has_reference:
            return
        rows = 3 if self.dam.conventions else 5  # omissions speak of failure only
        for fineness in (1, 3, 7):  # a finer grid settles whether the reference is at fault
            with np.errstate(all="ignore"):
                expected, error = reference(self.dam.data, fineness)
            share = 3 * self.result.error + self.moved(expected) + (1e-3 if self.dam.uncertain else 2e-5)
            faults = apart(self.totals[:rows], expected, (error + share * expected)[:rows])
            if not faults:
                return
        yield f"{faults[0]}; stated error {self.result.error:.1e}"

    def simulation(self):
        varies = self.dam.uncertain or self.study.hypotheses
        for count in (REALIZATIONS, 10 * REALIZATIONS) if varies else (2,):  # more settle whether it was noise
            runs = dr.simulate(self.study, count, warn=False)
            drawn = quantities(runs)
            if not (np.isfinite(drawn).all() and (drawn >= 0).all()):
                yield "a realization is negative or not finite"
            if any("did not converge" in warning for warning in runs.warnings):
                return
            noise = 4 * drawn.std(axis=1) / count**0.5
            allowed = noise + (0.005 + 3 * self.result.error + self.moved(drawn.mean(axis=1))) * self.totals
            faults = apart(
                drawn.mean(axis=1)[: 3 if self.dam.conventions else 5],
                self.totals,
                allowed[: 3 if self.dam.conventions else 5],
            )
            if not faults:
                return
        yield from faults

    def frames(self):
        result = self.result
        own = np.sum([(mode.failure_probability, mode.incremental) for mode in result.modes], axis=0)
        columns, share = ["failure_probability", "incremental"], 1e-4 + 3 * result.error
        by_state, alone = result.subtotals("state"), len(self.study.components) == 1
        tables = {"by_mode": result.by_mode, "by_range": result.by_range}
        tables |= {f"state {name}": rows for name, rows in by_state.groupby("state") if alone or name == "Fault"}
        for name, table in tables.items():
            yield from (f"{name}: {each}" for each in apart(table[columns].sum().to_numpy(), own, share * own))
        centres = np.array([own[0], result.subtotals("centre")["incremental"].sum()])
        yield from (f"centres: {each}" for each in apart(centres, own, share * own))
        if alone:
            yield from (f"modes: {each}" for each in apart(own, self.totals, share * own))
        if any("nan" in text.lower().split() for text in (*result.warnings, *(each.text for each in result.omissions))):
            yield "a warning holds NaN"
        tables |= {"fn_points": result.fn_points(), "bounds": result.bounds()}
        for name, table in tables.items():
            if table.select_dtypes("number").isna().any(axis=None):
                yield f"{name} holds NaN"

        yield from self._inundation()

    def _inundation(self):
        """With a non-failure loss of 1 above the top, the non-failure risk is the chance of a flood without breach."""
        data = deepcopy(self.dam.data)
        component, *others = data["components"]
        if others or not component["top"] or not self.dam.has_reference or self.dam.conventions:
            return
        step = {"kind": "table", "x": [component["top"]] * 2, "y": [0, 1]}
        unchanged = {"kind": "additive", "functions": [component["non_failure"]], "factor": 0}  # it reads its states
        component["non_failure"] = {"kind": "additive", "functions": [step, unchanged]}
        with np.errstate(all="ignore"):
            expected, error = (each[0] + each[4] for each in reference(data, 2))
        if abs(self.result.inundation_probability - expected) > error + (1e-3 + 3 * self.result.error) * expected:
            yield f"the inundation probability is {self.result.inundation_probability:.7g} against {expected:.7g}"

    def fn_curve(self):
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", dr.RiskWarning)
            curve = self.result.fn_curve()
        n, f = curve["n"].to_numpy(), curve["f"].to_numpy()
        if not np.isfinite([n, f]).all() or (np.diff(f) > 0).any() or (f > 1.02 * self.totals[0] + NEGLIGIBLE).any():
            yield "the curve is not finite, or rises, or starts above the failure probability"
        if caught or self.dam.uncertain or not self.dam.has_reference or not (f > 1e-9).any():
            return
        n = n[f > 1e-9].max() * np.geomspace(0.1, 0.99, 8)
        found = self.result.loss_exceedance(n)
        for fineness in (2, 8):  # close losses are merged, so N has 2% of room too
            with np.errstate(all="ignore"):
                low, high = loss_exceedance(self.dam.data, np.r_[n * 1.02, n / 1.02], fineness).reshape(2, -1)
            wrong = ((found < 0.98 * low) | (found > 1.02 * high)) & (low > 1e-9)
            if not wrong.any():
                return
        row = wrong.argmax()
        yield f"F({n[row]:.4g}) is {found[row]:.4g}, against {low[row]:.4g} to {high[row]:.4g}"

    def edits(self):
        """Two of the edits that apply to this study."""
        done = 0
        for row in self.rng.permutation(len(EDITS)):
            data = deepcopy(self.dam.data)
            if done == 2 or not (edit := EDITS[row](data, lambda options: options[self.rng.integers(len(options))])):
                continue
            done, (low, high) = done + 1, (np.multiply(each, self.totals) for each in edit)
            after = dr.analyze(as_study(data), warn=False)
            found, share = quantities(after), 1e-4 + 3 * (after.error + self.result.error)
            nearest = np.clip(found, low, np.nan_to_num(high, nan=np.inf))
            yield from (f"{EDITS[row].__name__}: {each}" for each in apart(found, nearest, share * nearest))


# An edit changes the data, and gives the least and the most by which the totals may be multiplied.


def _modes(data):
    return [mode for component in data["components"] for mode in component["modes"]]


def _functions(part):
    roles = ("table", "parametric", "event_tree", "series", "parallel", "at_least", "mixture", "by_state", "two_way")
    return [each for each in everything_in(part) if each.get("kind") in (*roles, "formula", "limit_state", "reference")]


def _branches(data, wanted):
    trees = [tree for mode in _modes(data) for tree in _functions(mode["response"]) if "y_scale" in tree]
    found, waiting = [], [(tree, branch) for tree in trees for branch in tree.get("branches", [])]
    for tree, branch in waiting:
        waiting += [(tree, each) for each in branch.get("branches", [])]
        found += [(tree, branch)] * wanted(branch["p"])
    return found


def tiny_shift(data, pick):
    function = pick(_functions(data["components"]))
    function["shift"] = function.get("shift", 0) + 1e-6
    return 1, 1


def tiny_factor(data, pick):
    component = pick(data["components"])
    if component["combination"].get("freeze"):  # it starts where a mode is certain, which the least factor changes
        return None
    function = pick(_functions(component["modes"]))
    function["factor"] = function.get("factor", 1) * (1 + 1e-6)
    return 1, 1


def number_as_flat_table(data, pick):
    if found := _branches(data, lambda p: isinstance(p, float) or (isinstance(p, str) and p in WORDS)):
        _, branch = pick(found)
        branch["p"] = {"kind": "table", "x": [52, 97], "y": [WORDS.get(branch["p"], branch["p"])] * 2}
        return 1, 1


def list_as_table(data, pick):
    if found := _branches(data, lambda p: isinstance(p, list)):
        tree, branch = pick(found)
        branch["p"] = {"kind": "table", "y": branch["p"], **{name: tree[name] for name in ("x", "x_scale", "y_scale")}}
        return 1, 1


def losses_doubled(data, pick):
    owners = [(each, "non_failure") for each in data["components"]] + [(mode, "consequence") for mode in _modes(data)]
    responses = [mode["response"] for mode in _modes(data)]
    owners += [(end, "consequence") for end in everything_in(responses) if end.get("breach") and "consequence" in end]
    for owner, field in owners:
        owner[field] = {"kind": "additive", "functions": [owner[field]], "factor": 2}
    return [1, 2, 2, 2, 2], [1, 2, 2, 2, 2]


def response_halved(data, pick):
    component = pick(data["components"])
    if component["combination"].get("freeze"):
        return None
    response = pick(component["modes"])["response"]
    exactly = len(_modes(data)) == 1 and response.get("factor", 1) <= 1
    response["factor"] = response.get("factor", 1) / 2
    return (
        ([0.5, 0.5, 0.5, 1, 0], [0.5, 0.5, 0.5, 1, np.nan])
        if exactly
        else ([0.25, 0, 0, 1, 0], [1, np.nan, np.nan, 1, np.nan])
    )


EDITS = (tiny_shift, tiny_factor, number_as_flat_table, list_as_table, losses_doubled, response_halved)
CHECKS = ("finite", "against_reference", "simulation", "frames", "fn_curve", "edits")


def in_turn(seed):
    """The reference, and one of the costlier checks."""
    return (*CHECKS[:2], CHECKS[2 + seed % 4])


def faults(trial, check):
    """What one check finds wrong with a study. A crash is a fault too."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", dr.RiskWarning)
            return [f"{check}: {fault}" for fault in getattr(trial, check)()]
    except Exception as error:
        place = traceback.extract_tb(error.__traceback__)[-1]
        return [f"{check}: {error!r} at {Path(place.filename).name}:{place.lineno}"]
