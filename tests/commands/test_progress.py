import sys

import pytest

from damrisk_nb.commands import progress as module


@pytest.fixture(autouse=True)
def at_once(monkeypatch):
    monkeypatch.setattr(module, "QUIET_SECONDS", 0)


def test_a_terminal_sees_a_bar_that_is_cleared_even_after_an_error(capsys, monkeypatch):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    with pytest.raises(KeyboardInterrupt), module.progress("Sampling") as update:
        update(250, 1000)
        raise KeyboardInterrupt
    _, bar, blank, end = capsys.readouterr().err.split("\r")
    assert bar.startswith("Sampling [#####...............] 25%")
    assert (blank, end) == (" " * len(bar), "")


def test_a_pipe_sees_nothing(capsys):
    with module.progress("Sampling") as update:
        update(1, 2)
    assert capsys.readouterr() == ("", "")
