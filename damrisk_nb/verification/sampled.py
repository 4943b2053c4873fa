"""An uncertain event tree, and composite consequences (the report's Tables 40 to 43 and 47 to 51)."""

from typing import Any

import numpy as np

import damrisk_nb as dr

from .check import Check, Family, Input

EVENT_TREE = Family("Event tree")
CONSEQUENCES = Family("Composite consequences")


def _piping_tree(highest_progression: float = 0.7) -> Any:
    nodes = {  # Table 40
        "Initiation": dr.Triangular(min=0.5, mode=0.8, max=1.0),
        "Continuation": dr.Triangular(min=0.6, mode=0.7, max=0.9),
        "Progression": dr.Triangular(min=0.2, mode=0.3, max=highest_progression),
        "Unsuccessful intervention": dr.Triangular(min=0.8, mode=0.9, max=1.0),
    }
    branch = dr.Branch(name="Breach", p=dr.Triangular(min=0.4, mode=0.5, max=0.8), breach=True)
    for name, p in reversed(nodes.items()):
        branch = dr.Branch(name=name, p=p, branches=[branch])
    return dr.EventTree(branches=[branch])


def _statistics(values: Any) -> dict[str, float]:
    percentiles = {f"{rank}th percentile": np.percentile(values, rank) for rank in (5, 50, 95)}
    return {"Mean": values.mean(), "Standard deviation": values.std(ddof=1), **percentiles}


def _tree_figures(tree: Any, realizations: int = 100_000) -> dict[str, float]:
    draws = dr.sample(tree, "response", [0], realizations)
    figures = _statistics(draws.values[0])
    for node in dr.importance(draws).itertuples():
        name = node.address.split("/")[-2]
        figures[f"{name}: correlation"], figures[f"{name}: % of variance"] = node.pearson, 100 * node.contribution
    return figures


def _exact_shares() -> dict[str, Any]:
    """Both columns of Table 43 come from 10,000 draws, and the report compares them by plain difference, as we do.

    For a product of independent nodes the shares are known exactly, from each node's variance over its squared mean.
    """
    low, mode, high = np.array([[0.5, 0.6, 0.2, 0.8, 0.4], [0.8, 0.7, 0.3, 0.9, 0.5], [1.0, 0.9, 0.7, 1.0, 0.8]])
    variance = (low**2 + mode**2 + high**2 - low * mode - low * high - mode * high) / 18
    relative = variance / ((low + mode + high) / 3) ** 2
    return {
        "Node": ["Initiation", "Continuation", "Progression", "Unsuccessful intervention", "Breach"],
        "@Risk, %": ["14.3", "5.7", "56.7", "1.5", "18.1"],
        "RMC-TotalRisk, %": ["13.7", "5.5", "56.9", "1.6", "17.3"],
        "Exact, %": np.round(100 * relative / (np.prod(1 + relative) - 1), 2),
    }


def _three_losses(third_mean: float) -> list[Any]:
    at_ten_feet = [dr.Normal(mean=10, sd=2), dr.Normal(mean=20, sd=1), dr.Normal(mean=third_mean, sd=5)]  # Table 47
    return [dr.Table(x=[0, 10], y=[0, loss]) for loss in at_ten_feet]


def _additive(third_mean: float = 100.0) -> Any:
    return dr.Additive(functions=_three_losses(third_mean))


def _average(third_mean: float = 100.0) -> Any:
    return dr.Average(functions=_three_losses(third_mean), weights=[0.3, 0.2, 0.5])


def _mixture(third_mean: float = 100.0) -> Any:
    return dr.Mixture(functions=_three_losses(third_mean), weights=[0.3, 0.2, 0.5])


def _loss_figures(consequence: Any, realizations: int = 100_000) -> dict[str, float]:
    return _statistics(dr.sample(consequence, "consequence", [10], realizations).values[0])


_REALIZATIONS = Input("realizations", "Realizations", choices={f"{n:,}": n for n in (100, 1_000, 10_000, 100_000)})


def _composite(tables: tuple[int, ...], model: Any, about: str) -> Check:
    return Check(
        name=f"consequence{model.__name__}",
        title=f"{model.__name__[1:].capitalize()} consequence",
        family=CONSEQUENCES,
        tables=tables,
        about=f"{about} The parts are three independent, normally distributed estimates of life loss at a 10 ft stage.",
        model=model,
        figures=_loss_figures,
        inputs=(Input("third_mean", "Mean of the third estimate", 20, 200), _REALIZATIONS),
    )


CHECKS = (
    Check(
        name="event_tree",
        title="Event tree for backward erosion piping",
        family=EVENT_TREE,
        tables=(41, 42, 43),
        about="Five events must all happen for a breach, and the probability of each is a triangular distribution. The "
        "test samples their product, and asks which node drives its spread. That tells a team where more investigation "
        "would help most. The reference is itself a sample of 10,000, so its last digits are noise.",
        model=_piping_tree,
        figures=_tree_figures,
        inputs=(Input("highest_progression", "Highest reasonable probability of progression", 0.3, 1), _REALIZATIONS),
        evidence=_exact_shares,
    ),
    _composite(
        (48,),
        _additive,
        "Losses that are estimated apart, such as those of three towns, add up. So do their variances, which makes the "
        "total less uncertain than the sum of the ranges suggests.",
    ),
    _composite(
        (49,),
        _average,
        "A weighted average makes one loss out of several estimates. It has the mean of the mixture, but far less "
        "spread, so it hides the worst scenario when it is used for day and night.",
    ),
    _composite(
        (50, 51),
        _mixture,
        "In a mixture exactly one scenario holds, as a breach comes either by day or by night. It has the mean of the "
        "weighted average, but 17 times its standard deviation.",
    ),
)
