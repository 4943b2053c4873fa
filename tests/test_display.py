"""Every part of a study shows itself in a notebook."""

from xml.etree import ElementTree

import pytest

import damrisk_nb as dr
from damrisk_nb.model.addresses import walk
from damrisk_nb.model.base import Model


def shown(model):
    return model._repr_mimebundle_(include=None, exclude=None)


def one_of_each_class():
    parts = [part for name in ("embankment", "gated") for _, part in walk(dr.example(name)) if isinstance(part, Model)]
    return list({type(part): part for part in parts}.values())


@pytest.mark.parametrize("part", one_of_each_class(), ids=lambda part: type(part).__name__)
def test_it_is_static_and_well_formed(part):
    bundle = shown(part)
    assert bundle and not any("<script" in text for text in bundle.values())
    if "image/svg+xml" in bundle:
        assert ElementTree.fromstring(bundle["image/svg+xml"]).tag.endswith("svg")


def test_a_study_is_outlined_and_its_names_are_escaped():
    html = shown(dr.example().replace(name="<b>Dam"))["text/html"]
    assert "&lt;b&gt;Dam" in html and "Liquefaction" in html


def test_a_distribution_gives_its_mean():
    assert "Triangular: mean 3" in shown(dr.Triangular(1, 2, 6))["image/svg+xml"]
    assert "no mean" in shown(dr.Gev(location=0, scale=1, shape=-1.5))["image/svg+xml"]
    assert "no spread" in shown(dr.Triangular(1, 1, 1))["text/html"]


def test_a_table_shows_its_rows_and_says_when_it_is_read_as_a_hazard():
    hazard, response = shown(dr.Table(x=[100, 123], y=[0.5, 0.01])), shown(dr.Table(x=[100, 123], y=[0, 1]))
    assert ">123</td>" in hazard["text/html"] and "Read as a hazard" in hazard["image/svg+xml"]
    assert "hazard" not in response["image/svg+xml"]


def test_a_two_way_table_has_a_curve_for_each_level():
    table = dr.TwoWay(x=[0.2, 0.6], state="Pool", levels=[600, 640], y=[[0, 0], [0.1, 0.5]])
    assert "Pool 640" in shown(table)["image/svg+xml"]


def test_what_needs_its_component_says_so():
    assert "only its component has" in shown(dr.ByState(state="Power", functions=[0.1, 0.2]))["text/html"]
