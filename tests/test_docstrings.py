"""Every public name says what it takes and shows an example, and the examples run as they stand."""

import doctest
import inspect

import pytest

import damrisk_nb as dr

PACKAGES = (dr, dr.charts, dr.course, dr.elicitation, dr.screening, dr.verification, dr.widgets)
PUBLIC = {f"{package.__name__}.{name}": getattr(package, name) for package in PACKAGES for name in package.__all__}


def members():
    """The public methods and properties that have examples. One that is inherited is given once."""
    found = {}
    for cls in filter(inspect.isclass, PUBLIC.values()):
        for base in (base for base in cls.__mro__ if base.__module__.startswith("damrisk_nb.")):
            for name in (name for name in vars(base) if not name.startswith("_")):
                member = vars(base)[name]
                if (inspect.isroutine(member) or isinstance(member, property)) and ">>>" in (member.__doc__ or ""):
                    found[f"{base.__module__}.{base.__name__}.{name}"] = member
    return found


DOCUMENTED = PUBLIC | members()


def takes_arguments(thing):
    return (inspect.isclass(thing) and issubclass(thing, Exception)) or bool(inspect.signature(thing).parameters)


@pytest.mark.parametrize("name", PUBLIC)
def test_it_has_parameters_and_an_example(name):
    text = inspect.cleandoc(PUBLIC[name].__doc__ or "")
    assert "\nExamples\n--------\n" in text and ">>>" in text
    assert "\nParameters\n----------\n" in text or not takes_arguments(PUBLIC[name])


@pytest.mark.parametrize("name", DOCUMENTED)
def test_its_examples_run(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    examples = doctest.DocTestParser().get_doctest(DOCUMENTED[name].__doc__ or "", {"dr": dr}, name, None, 0)
    report = []
    assert doctest.DocTestRunner(verbose=False).run(examples, out=report.append).failed == 0, "".join(report)
