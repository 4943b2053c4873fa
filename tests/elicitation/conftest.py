import pytest

import damrisk_nb as dr
from damrisk_nb import elicitation as el


@pytest.fixture
def study():
    """One load of annual probability 0.01 and ten lives, so the life loss is 0.1 times the product of the nodes."""
    tree = {"name": "Breach", "p": 0.5, "breach": True}
    for name, p in (("Pipe", 0.5), ("Erosion", 0.1), ("Flaw", 0.1)):
        tree = {"name": name, "p": p, "branches": [tree], "notes": f"About {name.lower()}."}
    mode = dr.Mode(name="Piping", response=dr.EventTree(branches=[tree]), consequence=10)
    dam = dr.Component(name="Dam", hazard=dr.Loads(x=[100], p=[0.01]), modes=[mode], load_name="Pool", load_unit="ft")
    return dr.Study(name="Invented dam", components=[dam])


@pytest.fixture
def meeting(study):
    return el.Meeting(name="Trial", study=study).name_estimators(["A", "B", "C"])


@pytest.fixture
def store(tmp_path):
    return el.Store(tmp_path / "meetings.sqlite")


@pytest.fixture
def curves(study):
    """A meeting on two nodes that are given at three loads."""
    breach = dr.Branch(name="Breach", p=[0.5, 0.6, 0.7], breach=True)
    tree = dr.EventTree(x=[90, 110, 120], branches=[dr.Branch(name="Scour", p=[0.01, 0.1, 0.9], branches=[breach])])
    return el.Meeting(name="Curves", study=study.with_changes({"Dam/Piping/response": tree})).name_estimators(
        ["A", "B"]
    )
