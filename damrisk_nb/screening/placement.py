"""From a study's modes to the matrix."""

from typing import TYPE_CHECKING

import damrisk_nb as dr

from ..model import Component, EventTree, Mode, Study
from ..model.trees import descend
from .register import FailureMode, Register

if TYPE_CHECKING:
    from .. import Result


def from_study(study: Study, register: Register | None = None) -> Register:
    """Place a study's modes on the matrix.

    Each mode is placed as on an f-N chart: by its mean annual failure probability before the common cause adjustment,
    and its mean incremental life loss given failure.

    Parameters
    ----------
    study : Study
    register : Register, optional
        The register to add them to. A mode that it already has keeps its words and confidences, and takes the study's
        numbers.

    Returns
    -------
    Register

    Examples
    --------
    >>> from damrisk_nb import screening
    >>> screening.from_study(dr.example()).modes[0].name
    'Erosion along the conduit'
    """
    return placed(dr.analyze(study), register or Register(name=study.name))


def placed(result: "Result", register: Register) -> Register:
    """As `from_study`, for a study that is analysed already."""
    modes = {mode.name: mode for mode in register.modes}
    risks = {(risk.component, risk.mode): risk for risk in result.modes}
    for name, (component, mode) in register_names(result.study).items():
        risk = risks[component.name, mode.name]
        probability = min(float(risk.unadjusted_probability), 1.0)
        life_loss = max(float(risk.unadjusted_incremental), 0.0) / probability if probability else None
        screened = modes.get(name) or _screened(name, mode, component)
        modes[name] = screened.replace(probability=probability, life_loss=life_loss)
    return register.replace(modes=list(modes.values()))


def register_names(study: Study) -> dict[str, tuple[Component, Mode]]:
    """A study's modes by the names that they take in a register. A repeated name gains its component's."""
    pairs = [(component, mode) for component in study.components for mode in component.modes]
    names = [mode.name for _, mode in pairs]
    return {
        mode.name if names.count(mode.name) == 1 else f"{component.name}: {mode.name}": (component, mode)
        for component, mode in pairs
    }


def _screened(name: str, mode: Mode, component: Component) -> FailureMode:
    branches = [branch for _, branch in descend(mode.response)] if isinstance(mode.response, EventTree) else []
    to_breach = [branch for branch in branches if branch.breach or any(end.breach for _, end in descend(branch))]
    return FailureMode(
        name=name,
        description=mode.notes,
        loading=component.loading,
        adverse=[factor for branch in to_breach for factor in branch.more_likely],
        favourable=[factor for branch in to_breach for factor in branch.less_likely],
    )
