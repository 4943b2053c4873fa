"""Time to rank 100 and 1,000 study files: serially, on a pool of processes, and on a local Dask cluster.

python tests/benchmarks/portfolio.py [--workers N]
"""

import argparse
import multiprocessing
import os
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

for variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"):
    os.environ.setdefault(variable, "1")

import numpy as np  # noqa: E402

import damrisk_nb as dr  # noqa: E402

SIZES = (100, 1000)


def write_dams(folder, count):
    """The example dam, each time with other hazards, so that no result can be reused."""
    base, random = dr.example(), np.random.default_rng(0)
    paths = [Path(folder, f"{number}.json") for number in range(count)]
    for path in paths:
        changes = {f"{name}/hazard/factor": 10 ** random.uniform(-2, 0) for name in ("Flood", "Earthquake")}
        dr.save(base.with_changes({"name": f"Dam {path.stem}", **changes}), path)
    return paths


def measure(label, paths, executor, expected):
    dr.rank(paths[-40:], executor=executor, warn=False)  # workers start and import here
    start = 0
    for size in SIZES:
        began = time.perf_counter()
        ranking = dr.rank(paths[start : start + size], executor=executor, warn=False)
        seconds, start = time.perf_counter() - began, start + size
        assert len(ranking.dams) == size and expected.setdefault(size, ranking.to_dict()) == ranking.to_dict()
        print(f"{label:<24}{size:>6,} dams{seconds:>8.2f} s{1000 * seconds / size:>8.1f} ms a dam", flush=True)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--workers", type=int, default=os.cpu_count())
    workers, expected = parser.parse_args().workers, {}
    with tempfile.TemporaryDirectory() as folder:
        paths = write_dams(folder, sum(SIZES) + 40)
        measure("Serial", paths, None, expected)
        with ProcessPoolExecutor(workers, multiprocessing.get_context("spawn")) as pool:
            measure(f"{workers} processes", paths, pool, expected)
        try:
            from distributed import Client, LocalCluster
        except ImportError:
            return print("Dask is not installed.")
        loopback = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "scheduler_kwargs": {"dashboard": False}}
        with LocalCluster(n_workers=workers, threads_per_worker=1, **loopback) as cluster, Client(cluster) as client:
            measure(f"Dask, {workers} workers", paths, client.get_executor(), expected)


if __name__ == "__main__":
    main()
