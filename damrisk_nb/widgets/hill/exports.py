"""The worksheet as CSV and as an Excel workbook."""

from typing import Any

import pandas as pd

from damrisk_nb.files.exports import to_csv, to_excel
from damrisk_nb.methods.hill import PERMUTED_MODES, Working

from .examples import example_numbers
from .overlap import event_names, outcome_name
from .placing import LOAD_ROW


def as_csv(hill: Working) -> bytes:
    return to_csv(_worksheet(hill))


def as_excel(hill: Working) -> bytes:
    events = [
        [name, event.failure_probability, event.life_loss, event.annualized_life_loss]
        for name, event in zip(event_names(hill.modes), hill.events(), strict=True)
    ]
    sheets = {
        "Worksheet": _worksheet(hill),
        "Intersection": pd.DataFrame(events, columns=["Event", "AFP", "Life loss", "ALL"]),
    }
    if len(hill.modes) <= PERMUTED_MODES:
        by_load = [hill.permutations(load) for load in range(len(hill.loads))]
        rows = [
            [outcome_name(hill.modes, same[0]), *(o.probability for o in same)] for same in zip(*by_load, strict=True)
        ]
        sheets["Permutations"] = pd.DataFrame(rows, columns=["What breaches", *hill.loads])
    return to_excel(sheets)


def _worksheet(hill: Working) -> pd.DataFrame:
    """Inputs, working and totals, with a column for each load."""

    def each_mode(title: str, values: Any, totals: Any = None) -> list[list[Any]]:
        return [[title, name, *values[i], *(totals[i] if totals else ())] for i, name in enumerate(hill.modes)]

    frozen = hill.frozen_from
    rows = [
        [LOAD_ROW, None, *hill.load_probability],
        *each_mode("Life loss", hill.life_loss),
        *each_mode("Probability as given", hill.unadjusted, hill.mode_totals(hill.unadjusted)),
        ["Plain sum", None, *hill.plain_sum, *hill.before],
        ["Lower bound", None, *hill.lower_bound, hill.bounds().lower],
        ["Upper bound (union)", None, *hill.union, hill.bounds().upper],
        ["Adjustment factor", None, *hill.factor],
        ["Error of summing", None, *hill.error, *hill.total_error],
        *each_mode("Hill's share", hill.adjusted, hill.adjusted_by_mode),
        ["Adjusted total", None, *hill.adjusted_sum, *hill.after],
        *each_mode("Equal share", hill.equal_shares, hill.mode_totals(hill.equal_shares)),
        ["Not frozen" if frozen is None else f"Hill's shares are frozen from {hill.loads[frozen]}"],
    ]
    if frozen is not None and hill.component.combination.freeze_consequences:
        rows.append(["Life loss is frozen with them"])
    if example_numbers(hill.component):
        rows.append(["Some or all of these inputs are a worked example's, and belong to no real dam"])
    names = ["Quantity", "Failure mode", *hill.loads, "AFP", "ALL"]
    return pd.DataFrame([row + [None] * (len(names) - len(row)) for row in rows], columns=names, dtype=object)
