"""An invented portfolio: the example dam, with its failure modes made more or less likely and its town resized."""

from damrisk_nb.files.study import example
from damrisk_nb.model.addresses import join, split
from damrisk_nb.model.study import Alternative, Study

# Factors on each mode's probability, in the example's order (0 removes the mode), and then on the life loss.
_DAMS = {
    "Birch Hollow": ((0.02, 1, 0.5, 0.2, 0.1), 12),
    "Cedar Gap": ((0.1, 0.6, 0.1, 0, 0.2), 0.4),
    "Dogwood Lake": ((0, 1, 1, 1, 0), 0.1),
    "Elm Fork": ((0.005, 0.02, 0, 0.01, 0.3), 6),
    "Fir Ridge": ((0.01, 0.05, 0.05, 0, 0.02), 1.2),
    "Gum Spring": ((8, 1, 0, 1, 0), 0.08),
}


def invented_portfolio() -> tuple[Study, ...]:
    base = example()
    return (base, *(_variant(base, name, *factors) for name, factors in _DAMS.items()))


def _variant(base: Study, name: str, likelihoods: tuple[float, ...], town: float) -> Study:
    modes = [join("", component.name, mode.name) for component in base.components for mode in component.modes]
    changes: dict[str, float | None] = {"Flood/non_failure/factor": town}
    for mode, likelihood in zip(modes, likelihoods, strict=True):
        scaled = {f"{mode}/response/factor": likelihood, f"{mode}/consequence/factor": town}
        changes |= scaled if likelihood else {mode: None}
    likelihood, mode = max(zip(likelihoods, modes, strict=True))
    repair = Alternative(
        name=f"Repair for {split(mode)[1].lower()}", changes={f"{mode}/response/factor": likelihood / 10}, cost=80_000
    )
    return base.with_changes(changes).replace(name=f"{name} (invented)", notes="", alternatives=[repair], what_if=())
