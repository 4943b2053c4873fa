"""Where each mode falls on the matrix, and whether more information could move it to another colour."""

import itertools
import math
from dataclasses import dataclass
from typing import NamedTuple

from .categories import (
    CONSEQUENCES,
    LIKELIHOODS,
    Colour,
    Consequence,
    Likelihood,
    Severity,
    Units,
    consequence_category,
    fatality_rate,
    flood_severity,
    likelihood_category,
    matrix_colour,
)
from .register import FailureMode, Reach, Register


class ReachLoss(NamedTuple):
    reach: Reach
    severity: Severity
    fatality_rate: float
    life_loss: float


class Cell(NamedTuple):
    likelihood: Likelihood
    consequence: Consequence
    colour: Colour


@dataclass(frozen=True)
class Assessment:
    """A screened mode. What its entries do not yet settle is None.

    `moves` are the neighbouring cells of another colour that a low confidence leaves open.
    """

    mode: FailureMode
    probability: float | None
    likelihood: Likelihood | None
    reaches: tuple[ReachLoss, ...]
    life_loss: float | None
    consequence: Consequence | None
    colour: Colour | None
    moves: tuple[Cell, ...]

    @property
    def reach_life_loss(self) -> float:
        """The total of the reaches, whether or not a known life loss is used in its place."""
        return math.fsum(reach.life_loss for reach in self.reaches)

    @property
    def ruled_out(self) -> bool:
        """Whether the mode is of PFMA category IV."""
        return self.mode.pfma_category == "IV"

    @property
    def investigate(self) -> bool:
        """Whether a move of one category, where confidence is low, would change the colour."""
        return bool(self.moves)

    @property
    def advice(self) -> str:
        """Whether to investigate, and why."""
        mode = self.mode
        if self.colour is None:
            missing = [name for name in ("likelihood", "consequence") if getattr(self, name) is None]
            return f"Not on the matrix yet: it needs a {' and a '.join(missing)}."
        doubts = [name for name in ("likelihood", "consequence") if getattr(mode, f"{name}_confidence") == "low"]
        if not doubts:
            return "Neither confidence is low, so no other colour is in question."
        doubt = f"confidence in the {' and the '.join(doubts)} is low"
        if not self.moves:
            return f"No need to investigate: {doubt}, but it stays {self.colour} one category either way."
        return f"Investigate: {doubt}, and it would be {', or '.join(map(self._describe, self.moves))}."

    @property
    def conflicts(self) -> tuple[str, ...]:
        """Where a chosen category is not the one that the numbers give."""
        pairs = (
            (
                "likelihood",
                self.likelihood,
                None if self.probability is None else likelihood_category(self.probability),
            ),
            ("consequence", self.consequence, None if self.life_loss is None else consequence_category(self.life_loss)),
        )
        return tuple(
            f"The chosen {name} category, {chosen}, is used, but the numbers give {derived}."
            for name, chosen, derived in pairs
            if derived not in (None, chosen)
        )

    def _describe(self, cell: Cell) -> str:
        changes = [f"{cell.likelihood} likelihood"] * (cell.likelihood != self.likelihood)
        changes += [f"category {cell.consequence}"] * (cell.consequence != self.consequence)
        return f"{cell.colour} at {' and '.join(changes)}"


def assess(register: Register) -> dict[str, Assessment]:
    """Place every mode of a register on the matrix.

    Parameters
    ----------
    register : Register

    Returns
    -------
    dict of str to Assessment
        By the mode's name, in the register's order. Each has its annual `probability`, `likelihood`, `life_loss`,
        `consequence`, `colour` and `advice`.

    Examples
    --------
    >>> from damrisk_nb import screening
    >>> screening.assess(screening.example())["Spillway gate fails to open"].colour
    'red'
    """
    return {mode.name: _assess(mode, register.units) for mode in register.modes}


def _assess(mode: FailureMode, units: Units) -> Assessment:
    probability = mode.probability
    if probability is None and mode.load_probability is not None and mode.response_probability is not None:
        probability = mode.load_probability * mode.response_probability
    reaches = tuple(_loss(reach, units) for reach in mode.reaches)
    life_loss = mode.life_loss
    if life_loss is None and reaches:
        life_loss = math.fsum(reach.life_loss for reach in reaches)
    likelihood = mode.likelihood or (None if probability is None else likelihood_category(probability))
    consequence = mode.consequence or (None if life_loss is None else consequence_category(life_loss))
    colour: Colour | None = None
    moves: tuple[Cell, ...] = ()
    if likelihood and consequence:
        colour = matrix_colour(likelihood, consequence)
        moves = _moves(mode, Cell(likelihood, consequence, colour))
    return Assessment(mode, probability, likelihood, reaches, life_loss, consequence, colour, moves)


def _loss(reach: Reach, units: Units) -> ReachLoss:
    severity = reach.severity or flood_severity(depth=reach.depth, dv=reach.depth_velocity, units=units)
    rate = fatality_rate(severity, reach.warning_minutes)
    return ReachLoss(reach, severity, rate, rate * reach.population_at_risk)


def _moves(mode: FailureMode, here: Cell) -> tuple[Cell, ...]:
    """The worse first. Both categories move together only to a colour that neither reaches alone."""
    row, column = LIKELIHOODS.index(here.likelihood), CONSEQUENCES.index(here.consequence)
    steps = itertools.product(
        *((1, 0, -1) if each == "low" else (0,) for each in (mode.likelihood_confidence, mode.consequence_confidence))
    )
    moves: list[Cell] = []
    for up, across in sorted(steps, key=lambda step: (all(step), -sum(step))):
        if 0 <= row + up < len(LIKELIHOODS) and 0 <= column + across < len(CONSEQUENCES):
            likelihood, consequence = LIKELIHOODS[row + up], CONSEQUENCES[column + across]
            colour = matrix_colour(likelihood, consequence)
            if colour != here.colour and not (up and across and any(move.colour == colour for move in moves)):
                moves.append(Cell(likelihood, consequence, colour))
    return tuple(moves)
