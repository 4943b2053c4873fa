import os

# Before NumPy loads: the tests run side by side, and threads would only fight over the cores.
for variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"):
    os.environ.setdefault(variable, "1")

import pytest  # noqa: E402
from hypothesis import HealthCheck, settings  # noqa: E402

settings.register_profile(
    "quick",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=50,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("quick")


@pytest.fixture(scope="session", autouse=True)
def meetings_file(tmp_path_factory):
    """No test touches the meetings of whoever runs it."""
    os.environ["DAMRISK_MEETINGS"] = str(tmp_path_factory.mktemp("meetings") / "meetings.sqlite")


@pytest.fixture(scope="session", autouse=True)
def foreground_work():
    """However slow the machine, a widget answers before a test looks. Tests of slow work set this to 0."""
    from damrisk_nb.widgets.base import computation

    computation.FOREGROUND_SECONDS = float("inf")


@pytest.fixture(params=["foreground", "threaded"])
def either_path(request, monkeypatch):
    """Runs a widget's test twice: as on a quick study, and with the engine's work in a thread, as on a slow one.

    There the answer is shown as a late one is, but before the test looks.
    """
    from damrisk_nb.widgets.base import computation

    if request.param == "threaded":
        ask = computation.Computation.ask

        def ask_and_wait(self, *arguments, **options):
            ask(self, *arguments, **options)
            self.wait()

        monkeypatch.setattr(computation, "FOREGROUND_SECONDS", 0)
        monkeypatch.setattr(computation.Computation, "ask", ask_and_wait)
