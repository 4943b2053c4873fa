"""A damaged study file gives a study or our own error."""

import contextlib
import copy
import json

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import damrisk_nb as dr
from damrisk_nb.files.study import read_study
from damrisk_nb.model.functions import FUNCTIONS
from damrisk_nb.model.values import DISTRIBUTIONS

TEXT = dr.example().to_json()
KINDS = st.sampled_from(sorted(FUNCTIONS | DISTRIBUTIONS))
JUNK = st.sampled_from([None, True, 0, -1, 1e308, 10**400, float("nan"), "", "\ud800", [], [[]], {}, {"kind": []}])
KEYS = st.sampled_from([None, None, None, "self", "axis", "factor", "link", "dependence", "format", "kind"])


def places(holder):
    for key in holder if isinstance(holder, dict) else range(len(holder)):
        yield holder, key
        if isinstance(holder[key], dict | list):
            yield from places(holder[key])


def opens_or_is_refused(data):
    with contextlib.suppress(dr.InputError):
        study = read_study(data, "dam.json")
        assert study.to_json().encode()
        return study


@settings(max_examples=400)
@given(st.randoms(use_true_random=True), JUNK | KINDS | st.floats(-2, 2), KEYS)
def test_a_changed_value(random, value, other_key):
    data = json.loads(TEXT)
    (holder, key), (source, source_key) = random.sample(list(places(data)), 2)
    if random.random() < 0.2:
        value = source[source_key]
    holder[other_key if other_key and isinstance(holder, dict) else key] = copy.deepcopy(value)
    if study := opens_or_is_refused(json.dumps(data).encode()):
        assert dr.Study.from_json(study.to_json()) == study


@pytest.mark.filterwarnings("ignore:The file is not UTF-8")
@settings(max_examples=100)
@given(st.integers(0, len(TEXT)), st.integers(0, 30), st.binary(max_size=4), st.sampled_from(["utf-8", "utf-16"]))
def test_changed_bytes(at, cut, junk, encoding):
    data = TEXT.encode(encoding)
    opens_or_is_refused(data[:at] + junk + data[at + cut :])
