"""Appendix P's advice on when a plain sum will do."""

from damrisk_nb.methods.hill import NARROW, Bounds, Working
from damrisk_nb.model.numbers import format_number
from damrisk_nb.widgets.base import Markup, markup, notice, table_html

from .summary import percent
from .working import split


def _row(name: str, bounds: Bounds, plain_sum: float, impossible: bool = False) -> list[object]:
    verdict = "Keep the bounds" if not bounds.narrow else "Use the union" if impossible else "Add"
    return [name, *bounds, bounds.width, plain_sum, verdict]


def add_or_bound(hill: Working) -> Markup:
    if not hill.load_probability.any():
        return notice("The advice is about the annual failure probability. Give each load its probability.", "warning")
    bounds, over_one = hill.bounds(), hill.plain_sum > 1
    lower, upper, width = map(format_number, (*bounds, bounds.width))
    if not bounds.narrow:
        verdict = notice(
            f"The bounds on the AFP are wide: a factor of {width}. Unless you know that the modes are independent, "
            f"report the range, {lower} to {upper}.",
            "warning",
        )
    elif over_one.any():
        verdict = notice(
            f"The bounds on the AFP are narrow: a factor of {width}. But under some load the plain sum is above 1, "
            f"which no probability can be. Use the adjusted total, {format_number(hill.after.failure_probability)}."
        )
    else:
        verdict = notice(
            f"The bounds on the AFP are narrow: a factor of {width}. Adding is often accurate enough; here the error "
            f"of summing is {percent(hill.total_error[0])}.",
            "good",
        )
    rows = [_row(name, hill.bounds(i), hill.plain_sum[i], over_one[i]) for i, name in enumerate(hill.loads)]
    rows.append(_row("AFP", bounds, hill.before.failure_probability, over_one.any()))
    table = table_html(["Load", "Lower", "Upper", "Ratio", "Plain sum", "Advice"], rows, label="Bounds", total_row=True)
    risk = hill.risk_bounds
    words = markup(
        "<p><b>Probability.</b> Modes under one load tend to be positively correlated, by an amount that is seldom "
        "known. Where the bounds are within a factor of about {}, which is finer than the estimates themselves, add "
        "the modes. Otherwise carry both bounds through to the result. They are narrow when the modes are few or one "
        "of them dominates (Appendix P, section 3.3).</p>"
        "<p><b>Life loss.</b> If the modes have similar consequences, the ALL lies between the riskiest mode under "
        "each load and the sum: <b>{} to {}</b>, a factor of {}. If they do not, no such bounds hold, and the advice "
        "is to add (Appendix P, equation 24 and Table 1).</p>"
        "<p><b>A quick check.</b> While the plain sum is under 0.1, it is within about 5% of the union. At a sum of 1 "
        "it can be about 60% too high (A-8.8).</p>",
        format_number(NARROW),
        *map(format_number, (*risk, risk.width)),
    )
    return split(verdict + table, words)
