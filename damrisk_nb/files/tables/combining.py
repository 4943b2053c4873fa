"""One function from the chosen curves: a table, the sum of several, or a loss by day and by night."""

from collections.abc import Callable

from ...model.functions import Additive, Mixture, Table
from .question import TableQuestion
from .stacked import Combination, Curve

WEIGHTS_NOTE = "Day and night have the weights"
TableFunction = Table | Mixture | Additive


def assemble(
    chosen: Curve | Combination,
    make_table: Callable[[list[int], list[str]], Table],
    day_share: float | None,
    notes: list[str],
) -> TableFunction:
    """`make_table` takes the rows of one curve, and a list for its notes."""
    said: list[str] = []
    function: TableFunction
    if isinstance(chosen, Curve):
        function = make_table(chosen.rows, said)
    else:
        parts = [assemble(part, make_table, day_share, said) for part in chosen.parts]
        function = Additive(functions=parts) if chosen.kind == "sum" else mix_day_and_night(parts, day_share, said)
    of_this_curve = ("The means", "It has", "The load", "Left out")
    notes += [f"{chosen.name}: {note}" if chosen.name and note.startswith(of_this_curve) else note for note in said]
    return function.replace(name=chosen.name) if chosen.name else function


def mix_day_and_night(parts: list[TableFunction], day_share: float | None, notes: list[str]) -> Mixture:
    """Day comes first whatever the table's order, since a component's scenarios are paired by their order."""
    if day_share is None:
        choices = {"45% (about 11 hours a day)": 0.45, "50% (12 hours)": 0.5, "42% (10 hours)": 0.42}
        raise TableQuestion("For what share of the time does the day's loss hold?", "day_share", choices)
    night_share = round(1 - day_share, 12)
    notes.append(f"{WEIGHTS_NOTE} {day_share:g} and {night_share:g}.")
    return Mixture(functions=parts, weights=[day_share, night_share])
