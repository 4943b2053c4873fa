"""A seeded share of the random dams. ``run.py`` checks as many more as are asked for."""

import ast
from pathlib import Path

import pytest
from random_dams.checks import Trial, faults, in_turn
from random_dams.generator import quick_seeds, random_dam
from random_dams.reference import reference
from random_dams.reference_functions import everything_in
from scipy import integrate, stats

from damrisk_nb.model.functions import FUNCTIONS


@pytest.mark.parametrize("seed", quick_seeds(40))
def test_a_random_dam(seed):
    trial = Trial(seed)
    assert [fault for check in in_turn(seed) for fault in faults(trial, check)] == []


def test_the_generator_makes_every_kind_of_function():
    kinds = {part.get("kind") for seed in range(300) for part in everything_in(random_dam(seed).data)}
    assert set(FUNCTIONS) <= kinds


def test_the_reference_agrees_with_a_plain_integral():
    hazard = {"kind": "parametric", "distribution": {"kind": "gumbel", "location": 30, "scale": 4}}
    capacity = {"kind": "parametric", "distribution": {"kind": "normal", "mean": 90, "sd": 8}}
    modes = [{"response": capacity, "consequence": 7}]
    combination = {"method": "joint", "dependence": "independent", "consequences": "additive"}
    dam = {"hazard": hazard, "modes": modes, "states": [], "non_failure": 0, "combination": combination}
    found, _ = reference({"components": [dam], "hypotheses": [], "intervention": True})
    exact = integrate.quad(lambda x: stats.gumbel_r.sf(x, 30, 4) * stats.norm.pdf(x, 90, 8), 0, 200, epsabs=0)[0]
    assert found[:2] == pytest.approx([exact, 7 * exact], rel=1e-5)


def test_a_wrong_result_would_be_seen():
    trial = next(
        each for each in map(Trial, quick_seeds(40)) if not each.dam.uncertain and len(each.study.components) == 1
    )
    trial.totals = trial.totals * 1.01
    assert faults(trial, "against_reference")
    assert faults(trial, "simulation")


@pytest.mark.parametrize("path", sorted(Path(__file__).parent.glob("reference*.py")), ids=lambda path: path.name)
def test_the_reference_takes_nothing_from_the_package(path):
    imports = [
        node for node in ast.walk(ast.parse(path.read_text("utf-8"))) if isinstance(node, ast.Import | ast.ImportFrom)
    ]
    assert not [node for node in imports if "damrisk_nb" in ast.unparse(node) or "generator" in ast.unparse(node)]
