"""The engine's speed against a yardstick timed in the same run, how it scales, and its memory.

python tests/benchmarks/engine.py
"""

import os
import subprocess
import sys
import time
import tracemalloc

for variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"):
    os.environ.setdefault(variable, "1")

import numpy as np  # noqa: E402

import damrisk_nb as dr  # noqa: E402
from damrisk_nb.verification import risk_test  # noqa: E402

STAGES = [60, 100, 140, 200, 250]


def yardstick():
    """Ten million simulated years of risk test 17, in plain NumPy: how the verification report gets its answers."""
    dam, random, found = risk_test(17).components[0], np.random.default_rng(0), []
    spread = np.log1p((dam.hazard.distribution.sd / dam.hazard.distribution.mean) ** 2)
    for _ in range(100):
        peaks = random.lognormal(np.log(dam.hazard.distribution.mean) - spread / 2, spread**0.5, 100_000)
        largest = np.zeros_like(peaks)
        for mode in dam.modes:
            capacity = random.normal(mode.response.distribution.mean, mode.response.distribution.sd, len(peaks))
            largest = np.maximum(largest, (capacity < peaks) * np.interp(peaks, mode.consequence.x, mode.consequence.y))
        found.append(largest.mean())
    return np.mean(found)


def seconds(work, fresh=lambda: None, repeats=5):
    """The median processor time of the work, each time on a study that has just been built."""
    times = []
    for _ in range(repeats):
        study = fresh()
        start = time.process_time()
        work(study)
        times.append(time.process_time() - start)
    return float(np.median(times))


def spread(kind, value, top=np.inf):
    return kind(min=0.5 * value, mode=value, max=min(1.6 * value, top)) if value else 0


def uncertain_dam(modes=5, kind=dr.Triangular):
    def loss(scale):
        return dr.Table(x=STAGES, y=[spread(kind, scale * each) for each in (0, 1, 10, 100, 150)])

    def response(n):
        return dr.Table(x=STAGES, y=[spread(kind, p / (1 + n % 7), 1) for p in (0, 1e-3, 0.05, 0.5, 0.9)])

    return dr.Component(
        name="Dam",
        hazard=dr.Parametric(distribution=dr.LnNormal(mean=85, sd=20), record_length=100),
        non_failure=loss(1),
        modes=[dr.Mode(name=f"Mode {n}", response=response(n), consequence=loss(2 + n % 9)) for n in range(modes)],
    )


def with_response(response):
    return risk_test(3).with_changes({"Dam 1/PFM-1/response": response})


def wide_tree(nodes):
    def pathway(n):
        ends = [dr.Branch(name=f"End {k}", p=[0.01, spread(dr.Triangular, 0.05)], breach=True) for k in range(9)]
        return dr.Branch(name=f"Reach {n}", p=5 / nodes, branches=ends)

    return with_response(dr.EventTree(x=[100, 200], branches=[pathway(n) for n in range(nodes // 10)]))


def long_table(rows):
    return with_response(dr.Table(x=np.linspace(60, 250, rows), y=np.linspace(0, 1, rows) ** 3))


def main():
    subprocess.run([sys.executable, __file__, "memory"], check=True)  # first, since a child inherits its parent's peak
    unit = seconds(lambda _: yardstick(), repeats=3)
    print(f"Yardstick: {unit:.2f} s")
    tests = range(1, 50)
    for name, work, fresh, repeats in [
        ("analyze, five independent modes", dr.analyze, lambda: risk_test(3).replace(), 51),
        ("analyze, five joint modes", dr.analyze, lambda: risk_test(17).replace(), 51),
        ("analyze, the example dam", dr.analyze, dr.example, 51),
        ("all 49 risk tests", lambda all_49: [*map(dr.analyze, all_49)], lambda: [*map(risk_test, tests)], 3),
        ("simulate, 10,000 realizations, triangular", dr.simulate, uncertain_dam, 3),
        ("simulate, 10,000 realizations, PERT", dr.simulate, lambda: uncertain_dam(kind=dr.Pert), 3),
    ]:
        taken = seconds(work, fresh, repeats)
        print(f"{name:45}{taken * 1e3:9.1f} ms   1/{unit / taken:,.1f} of the yardstick")
    for name, build, sizes in [
        ("modes", uncertain_dam, (10, 100, 1000)),
        ("tree nodes", wide_tree, (50, 500, 5000)),
        ("table rows", long_table, (200, 2000, 20_000)),
    ]:
        for size in sizes:
            taken, study = seconds(dr.analyze, lambda build=build, size=size: build(size), 3), build(size)
            tracemalloc.start()
            dr.analyze(study)
            print(
                f"analyze, {size:6,} {name:29}{taken * 1e3:9.1f} ms   {tracemalloc.get_traced_memory()[1] / 1e6:.0f} MB"
            )
            tracemalloc.stop()


def memory():
    import resource  # not on Windows

    taken = seconds(lambda study: dr.simulate(study, 100_000), uncertain_dam, 1)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)
    print(f"simulate, 100,000 realizations: {taken:.1f} s, {peak:.0f} MB for the whole process")


if __name__ == "__main__":
    memory() if sys.argv[1:] else main()
