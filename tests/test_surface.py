"""Every released name, argument, flag and route still works. ``fixtures/surface.txt`` lists them."""

import inspect
import pkgutil
import re
from functools import reduce
from pathlib import Path

import pytest

from damrisk_nb.cli import main
from damrisk_nb.serving.notebooks import notebooks_dir

LINES = (Path(__file__).parent / "fixtures" / "surface.txt").read_text(encoding="utf-8").splitlines()
ROUTES, FLAGS, NAMES = ([line for line in LINES if line.startswith(start)] for start in ("/", "damrisk ", "dr."))


def test_every_line_is_of_a_kind_that_is_checked():
    assert sorted(ROUTES + FLAGS + NAMES) == sorted(LINES)


def test_the_routes():
    assert [route for route in ROUTES if not (notebooks_dir() / route.removeprefix("/voila/render/")).is_file()] == []


@pytest.mark.parametrize("command", sorted({line.split()[1] for line in FLAGS}))
def test_the_flags(command, capsys):
    with pytest.raises(SystemExit):
        main([command, "--help"])
    offered = set(re.findall(r"(?<![\w-])--?[a-z][\w-]*", capsys.readouterr().out))
    assert {line.split()[2] for line in FLAGS if line.split()[1] == command} <= offered


def member(owner, name):
    """A field of a model or a dataclass has no value on its class."""
    if name in getattr(owner, "model_fields", ()) or name in getattr(owner, "__dataclass_fields__", ()):
        return None
    if inspect.ismodule(owner) and not hasattr(owner, name):
        return pkgutil.resolve_name(f"{owner.__name__}.{name}")
    return getattr(owner, name)


def holds(line):
    """A line is a name, a name with a keyword as in ``f(x=)``, or one with a position as in ``f(#0=x)``."""
    name, position, argument = re.fullmatch(r"dr\.([\w.]+)(?:\((?:#(\d+)=)?(\w+)=?\))?", line).groups()
    try:
        found = reduce(member, name.split("."), pkgutil.resolve_name("damrisk_nb"))
    except (AttributeError, ImportError):
        return False
    if argument is None:
        return True
    parameters = [each for each in inspect.signature(found).parameters.values() if each.name != "self"]
    if position is None:
        return argument in [each.name for each in parameters if each.kind != each.POSITIONAL_ONLY]
    by_position = [each.name for each in parameters if each.kind <= each.POSITIONAL_OR_KEYWORD]
    return by_position[int(position) :][:1] == [argument]


def test_the_names_and_their_arguments():
    assert [line for line in NAMES if not holds(line)] == []


@pytest.mark.parametrize("line", ["dr.analyse", "dr.Result.risks", "dr.analyze(seed=)", "dr.cdf(#0=x)"])
def test_a_broken_promise_would_be_seen(line):
    assert not holds(line)
