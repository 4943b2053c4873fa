import pytest
from building import chain, dam, one_load, system

import damrisk_nb as dr

STUDY = system(
    [dam(one_load(), [chain([0.1, 0.2], 0.5, x=[0, 1]), dr.Mixture(weights=[0.5, 0.5], functions=[0.1, 0.3])])]
)


def test_names_and_rows_reach_every_input():
    assert STUDY.get("Dam/M1/response/A/B/p") == 0.5
    assert STUDY.get("components/1/modes/M1/response/A/p/2") == 0.2


def test_changes_are_checked_together_and_leave_the_original():
    changed = STUDY.with_changes({"Dam/M2/response/weights/1": 0.9, "Dam/M2/response/weights/2": 0.1})
    assert changed.get("Dam/M2/response/weights") == (0.9, 0.1)
    assert STUDY.get("Dam/M2/response/weights") == (0.5, 0.5)


def test_items_are_added_and_removed():
    new = dr.Mode(name="hazard", response=0.1, consequence=7)
    changed = STUDY.with_changes({"Dam/M1": None, "Dam/modes/hazard": new})
    assert [mode.name for mode in changed.components[0].modes] == ["M2", "hazard"]
    assert changed.get("Dam/modes/hazard/consequence") == 7
    assert changed.get("Dam/hazard") == one_load()


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"Dam/M1/respons": 0.1}, 'leads nowhere at "respons". Did you mean "response"'),
        ({"Dam/M1/response/A/p/3": 0.1}, 'nowhere at "3"'),
        ({"Dam/M1/response/A/p/1/factor": 2}, 'nowhere at "factor"'),
        ({"Dam/M1": None, "Dam/M1/consequence": 2}, "overlap"),
        ({"": 1}, "empty"),
    ],
)
def test_a_bad_address(changes, message):
    with pytest.raises(dr.InputError, match=message):
        STUDY.with_changes(changes)


def test_an_alternative_that_no_longer_fits_is_named():
    study = STUDY.replace(alternatives=[dr.Alternative(name="Fix", changes={"Dam/Gone/response": 0})])
    with pytest.raises(dr.InputError, match=r'Alternative "Fix": .*"Gone"'):
        study.alternative("Fix")
