"""A study: components, how they combine, what they are judged against, and alternatives."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal

from pydantic import PlainValidator

from . import limits
from .base import Flag, Many, Model, Name, NonNegative, Text, check_names, inside, plain
from .components import Component, Rule
from .dependence import Dependence, check_size, correlation
from .errors import FieldError, InputError, shown, suggest
from .functions import ByMeasure
from .guidelines import GuidelineChoice

Method = Literal["gauss", "ranges", "trapezoid", "simpson"]


class System(Model):
    """The dependence between the components' hazards, and the rule for the losses of those that fail in one year."""

    dependence: Dependence = "independent"
    consequences: Rule = "additive"


class Measure(Model):
    """A kind of loss. The first of a study's measures is life loss, to which guidelines apply."""

    name: Name
    unit: Text = ""


def _as_changes(value: Any) -> dict[str, Any]:
    if not isinstance(value, Mapping):
        raise FieldError(f"Expected addresses with their new values, but found {shown(value)}.")
    return plain(value)


class Alternative(Model):
    """A named set of changes to the study, as ``{address: value}``. ``cost`` is the annualized cost."""

    name: Name
    changes: Annotated[Mapping[str, Any], PlainValidator(_as_changes)]
    cost: NonNegative | None = None
    notes: Text = ""

    def __hash__(self) -> int:
        return hash(self.name)


class Study(Model):
    """Everything that a risk estimate rests on.

    ``method`` chooses how loads are integrated, and ``what_if`` lists the addresses that a briefing offers as sliders.
    """

    children = "components"
    name: Name
    notes: Text = ""
    components: Many[Component]
    system: System = System()
    measures: Many[Measure] = (Measure(name="Life loss", unit="lives"),)
    guideline: GuidelineChoice = "reclamation"
    intervention: Flag = True
    method: Method = "gauss"
    alternatives: Many[Alternative] = ()
    what_if: Many[Text] = ()

    def alternative(self, name: str) -> "Study":
        """The study with an alternative's changes made."""
        names = [alternative.name for alternative in self.alternatives]
        if name not in names:
            raise InputError(f"There is no alternative {shown(name)}. {suggest(name, names)}")
        try:
            return self.with_changes(self.alternatives[names.index(name)].changes).replace(alternatives=())
        except InputError as error:
            raise InputError(f"Alternative {shown(name)}: {error}") from None

    def _check(self) -> None:
        for field in ("components", "measures", "alternatives"):
            check_names(self, field)
        if not self.measures:
            raise FieldError("The list is empty. Name at least one measure of loss.", ("measures",))
        count = len(self.components)
        with inside(self, "system", "dependence"):
            check_size(self.system.dependence, count, "components")
        rho = correlation(self.system.dependence, count)
        limit = limits.COMPONENTS if isinstance(rho, float) and rho == 0 else limits.COMPONENTS_CORRELATED
        if count > limit:
            reason = f"{count:,} components are more than the limit of {limit:,} at this dependence. Split the study."
            raise FieldError(reason, ("components",))
        known = [measure.name for measure in self.measures]
        for row, component in enumerate(self.components):
            for path, function, _ in component.functions():
                for name in function.measures if isinstance(function, ByMeasure) else ():
                    if name not in known:
                        with inside(self, "components", row, *path, "measures"):
                            raise FieldError(
                                f"{shown(name)} is not one of the study's measures. {suggest(name, known)}"
                            )
