import pytest
from hypothesis import given
from hypothesis import strategies as st

from damrisk_nb.model.errors import InputError
from damrisk_nb.widgets.base import Check, Choice, NumberField, Slider, TextField
from damrisk_nb.widgets.base.entries import entry_text, read_number
from damrisk_nb.widgets.base.slider import STEPS


def refuse(_value):
    raise InputError("Not today.")


@pytest.mark.parametrize("text", ["1E-4", "0.01%", "1/10,000", "1 in 10,000", "0,0001"])
def test_a_number_field_takes_what_engineers_write(text):
    heard = []
    field = NumberField("Chance", 0.5, heard.append, probability=True)
    field.enter(text)
    assert heard == [field.value] == [1e-4]


@pytest.mark.parametrize(
    ("text", "limits", "reason"),
    [
        ("1.3", {"probability": True}, "between 0 and 1"),
        ("40", {"probability": True}, "write 40%"),
        ("-1", {"minimum": 0}, "0 or more"),
        ("11", {"maximum": 10}, "10 or less"),
        ("2.5", {"integer": True}, "whole number"),
        ("lots", {}, "not a number"),
        (" ", {}, "Enter a number"),
    ],
)
def test_a_refused_entry_keeps_its_text_and_the_last_good_value(text, limits, reason):
    field = NumberField("Entry", 1, pytest.fail, **limits)
    field.enter(text)
    assert reason in field.error
    assert (field.value, field._entry) == (1, text)
    field.enter("1")
    assert field.error == ""


def test_a_callback_refuses_by_raising_and_code_does_not_call_it():
    field = TextField("Name", "Old", refuse)
    field.enter("New")
    assert (field.value, field.error) == ("Old", "Not today.")
    field.value = "From code"
    assert (field._entry, field.error) == ("From code", "")


def test_a_fault_in_a_callback_is_shown_and_logged(caplog):
    field = NumberField("Entry", 1, lambda value: 1 / 0)
    field.enter("2")
    assert "fault in this program (ZeroDivisionError" in field.error
    assert caplog.records[-1].exc_info[0] is ZeroDivisionError


def test_a_refused_switch_springs_back():
    check = Check("Freeze", False, refuse)
    check.enter(True)
    assert (check.value, check._entry, check.error) == (False, False, "Not today.")


def test_a_choice_keeps_its_value_when_the_options_change():
    choice = Choice("Rule", {"Add": 1, "Largest": 2})
    choice.enter("Largest")
    choice.set_options({"Smallest": 3, "Greatest": 2})
    assert (choice.value, choice._entry) == (2, "Greatest")
    choice.set_options(["Other"])
    assert choice.value == "Other"


@given(st.floats(1e-300, 1e300))
def test_a_shown_number_reads_back_closely(value):
    assert read_number(entry_text(value)) == pytest.approx(value, rel=1e-5, abs=0)


def test_close_stages_are_shown_apart_and_noise_is_not():
    assert [entry_text(x) for x in (200, 200.001, 0.1 + 0.2, 1 / 3)] == ["200", "200.001", "0.3", "0.333333"]


def test_a_log_slider_leaves_zero_as_zero_and_can_return_to_it():
    slider = Slider("Chance", 0.0, low=1e-6, high=1, log=True)
    assert (slider.value, slider._step) == (0, 0)
    slider.slide(STEPS)
    assert slider.value == 1
    slider.slide(0)
    assert slider.value == 0


@pytest.mark.parametrize(
    ("low", "high", "log"), [(1e-6, 1, True), (0.1, 10, True), (-5, 5, False), (3800, 3801, False)]
)
def test_each_step_of_a_slider_is_a_higher_value(low, high, log):
    slider, values = Slider("Input", high, low=low, high=high, log=log), []
    for step in range(STEPS + 1):
        slider.slide(step)
        values.append(slider.value)
    assert values == sorted(set(values))
    assert (values[0], values[-1]) == (low, high)


def test_a_slider_does_not_round_a_value_that_it_only_shows():
    slider = Slider("Chance", 1 / 3, pytest.fail, low=1e-3, high=1, log=True)
    slider.enter(slider._entry)
    assert slider.value == 1 / 3
