"""Time and memory to read a hazard with confidence limits: at the usual size, ten times it, and the limit on rows.

python tests/benchmarks/tables.py
"""

import timeit
import tracemalloc
from functools import partial

import numpy as np
import pandas as pd
from scipy.special import ndtr

from damrisk_nb import read_table
from damrisk_nb.files.exports import to_csv, to_excel


def main():
    print(f"{'Rows':>8} {'File':>6} {'Seconds':>9} {'Peak MB':>9}")
    for rows in (100, 1_000, 19_999):
        z = np.linspace(-2, 5, rows)
        stage = 1000 + 10 * z
        frame = pd.DataFrame({"AEP": ndtr(-z), "5%": stage - 5, "95%": stage + 5, "Expected": stage + 1})
        for name, data in (("CSV", to_csv(frame)), ("Excel", to_excel({"Curve": frame}))):
            seconds = min(timeit.repeat(partial(read_table, data), number=1, repeat=3))
            tracemalloc.start()
            read_table(data)
            peak = tracemalloc.get_traced_memory()[1]
            tracemalloc.stop()
            print(f"{rows:>8,} {name:>6} {seconds:>9.3f} {peak / 1e6:>9.1f}")


if __name__ == "__main__":
    main()
