"""The speed of studies of real size, against the yardstick of engine.py timed in the same run.

    python tests/benchmarks/real_size.py [PART OF A STUDY'S NAME ...]
    python tests/benchmarks/real_size.py --save STUDY.json

The second form writes the base study, for slider_latency.py. Times are of the processor, so a busy machine moves them
little. Every first call is on a study that has just been built, since the engine keeps what it worked out.
"""

import resource
import subprocess
import sys
import tempfile
import time
import warnings
from pathlib import Path
from statistics import median

from engine import yardstick  # isort: skip  # first, as it holds NumPy to one thread
from real_dams import STUDIES, cascade, one_dam

import damrisk_nb as dr

CHANGES = {"PFM 2/response/factor": 0.8, "PFM 1/response/factor": 1.5, "hazard/factor": 0.9}


def seconds(work, *arguments):
    start = time.process_time()
    work(*arguments)
    return time.process_time() - start


def rank_and_tip(study):
    sensitivity = dr.Sensitivity(study)
    return sensitivity.ranked(), sensitivity.tipping_points()


def child(*arguments):
    """The seconds of a whole process, and the peak megabytes of any so far."""
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    subprocess.run([sys.executable, *map(str, arguments)], check=True, capture_output=True)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    taken = after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime
    return taken, after.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)


def main(names):
    warnings.simplefilter("ignore", dr.RiskWarning)
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "base.json")
        dr.save(one_dam(), file)
        if not names:  # before this process grows, since a child inherits its peak
            simulate = f"import damrisk_nb as dr; dr.simulate(dr.load({str(file)!r}), 100_000)"
            print("100,000 realizations of the base: {:.1f} s, {:.0f} MB".format(*child("-c", simulate)))
            report = child("-m", "damrisk_nb", "report", file, "--output", file.with_suffix(".html"))[0]
    unit = median(seconds(yardstick) for _ in range(3))
    print(f"Yardstick: {unit:.2f} s")

    def shown(taken):
        return f"{taken:7.3f} s {f'1/{unit / taken:.1f}' if taken < unit / 2 else f'{taken / unit:.2f}':>8}"

    dr.simulate(dr.example(), 100)  # so that no import is timed
    print(f"{'':28}{'analyze':>18}{'after a change':>18}{'simulate':>18}")
    for name, build in STUDIES.items():
        if names and not any(part in name for part in names):
            continue
        study = build()
        first, where = seconds(dr.analyze, study), study.components[0].name
        changed = [study.with_changes({f"{where}/{address}": value}) for address, value in CHANGES.items()]
        again = median(seconds(dr.analyze, each) for each in changed)
        fitting = first if name == "Fitted percentiles" else 0  # the fits are kept by value
        print(f"{name:28}{shown(first)}{shown(again)}{shown(fitting + seconds(dr.simulate, build()))}", flush=True)
    if not names:
        print(f"{'Every tipping point':28}{shown(seconds(rank_and_tip, one_dam()))}")
        print(f"{'damrisk report':28}{shown(report)}")
        for dams in (2, 4, 13, 40):
            print(f"{f'A cascade of {dams} dams':28}{shown(seconds(dr.analyze, cascade(dams)))}", flush=True)


if __name__ == "__main__":
    dr.save(one_dam(), sys.argv[2]) if sys.argv[1:2] == ["--save"] else main(sys.argv[1:])
