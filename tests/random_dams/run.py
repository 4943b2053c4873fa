"""Check many generated studies: python tests/random_dams/run.py FIRST COUNT.

It prints each failing seed with its faults, and then counts the studies and the checks.
"""

import argparse
import os
import signal
import sys
import time
from collections import Counter
from pathlib import Path

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # before NumPy loads
sys.path[0] = str(Path(__file__).parents[1])

from random_dams.checks import CHECKS, Trial, faults, in_turn  # noqa: E402


class OutOfTime(BaseException):
    """A check has used its share of processor time."""


def within(seconds, trial, check):
    """A check's faults, or None if it took too long."""
    if not seconds:
        return faults(trial, check)

    def stop(*_):
        raise OutOfTime

    signal.signal(signal.SIGPROF, stop)
    try:
        signal.setitimer(signal.ITIMER_PROF, seconds)
        found = faults(trial, check)
        signal.setitimer(signal.ITIMER_PROF, 0)
    except OutOfTime:
        return None
    return found


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("first", type=int)
    parser.add_argument("count", type=int)
    parser.add_argument("--in-turn", action="store_true", help="run the reference, and one other check for each study")
    parser.add_argument("--checks", nargs="+", choices=CHECKS, default=CHECKS)
    parser.add_argument("--seconds", type=float, help="give up a check after this much processor time (not on Windows)")
    parser.add_argument("--save", type=Path, help="a folder for the studies that fail")
    options, failing, finished, given_up = parser.parse_args(), 0, Counter(), Counter()
    for seed in range(options.first, options.first + options.count):
        trial, found = Trial(seed), []
        for check in in_turn(seed) if options.in_turn else options.checks:
            if check == "against_reference" and not trial.dam.has_reference:
                continue
            some = within(options.seconds, trial, check)
            (given_up if some is None else finished)[check] += 1
            found += some or []
            if check == "finite" and some != []:
                break
        failing += bool(found)
        for fault in found:
            print(f"{seed} {fault}", flush=True)
        if found and options.save:
            (options.save / f"{seed}.json").write_text(trial.study.to_json(), encoding="utf-8")
    print(f"Checks finished: {dict(finished)}. Given up: {dict(given_up)}.")
    print(f"{failing} of {options.count} studies failed, in {time.process_time():.0f} s of processor time.")
    return int(failing > 0)


if __name__ == "__main__":
    sys.exit(main())
