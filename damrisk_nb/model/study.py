"""A study: components, how they combine, what they are judged against, and alternatives."""

import math
from collections.abc import Mapping
from typing import Annotated, Any, Literal

from pydantic import PlainValidator

from . import addresses, limits
from .addresses import at
from .base import (
    Many,
    Model,
    Name,
    NonNegative,
    OrArray,
    Positive,
    Text,
    as_number,
    check_names,
    inside,
    plain,
    whole_number,
)
from .components import Component, LossRule, all_functions
from .dependence import Correlation, Dependence, check_size
from .errors import FieldError, InputError, shown, suggest
from .functions import ByMeasure
from .guidelines import GuidelineChoice
from .shared_draws import moved_inputs
from .short_addresses import advice_on
from .states import ByState, Hypothesis, check_outcomes

Intervention = bool | Literal["first_phase", "second_phase"]
Method = Literal["gauss", "ranges", "trapezoid", "simpson"]


class System(Model):
    """The dependence between the components' hazards, and the rule for the losses of those that fail in one year.

    Parameters
    ----------
    dependence : str, float or matrix
        The dependence between the components' hazards: ``"independent"``, ``"positive"``, ``"negative"``, one
        correlation for all pairs, or a correlation matrix.
    consequences : {"additive", "average", "maximum", "minimum"}
        The loss when several components fail in one year.

    References
    ----------
    Best Practices in Dam and Levee Safety Risk Analysis, chapter A-8, Combining and Portraying Risks.

    Examples
    --------
    >>> study = dr.example().replace(system=dr.System(dependence="positive", consequences="maximum"))
    >>> study.system.dependence
    'positive'
    """

    dependence: OrArray[Dependence] = "independent"  # type: ignore[assignment]
    consequences: LossRule = "additive"


class Measure(Model):
    """A kind of loss. The first of a study's measures is life loss, to which guidelines apply.

    Parameters
    ----------
    name : str
        The name that `ByMeasure` and `analyze` give.
    unit : str, optional
        Such as lives or dollars.

    Examples
    --------
    >>> measures = [dr.Measure(name="Life loss", unit="lives"), dr.Measure(name="Damage", unit="dollars")]
    >>> dr.example().replace(measures=measures).measures[1].unit
    'dollars'
    """

    name: Name
    unit: Text = ""


def as_intervention(value: Any) -> Any:
    if not isinstance(value, bool) and value not in ("first_phase", "second_phase"):
        raise FieldError(f'{shown(value)} is not known. Give true, false, "first_phase" or "second_phase".')
    return value


def _as_rate(value: Any) -> float:
    rate = as_number(value)
    if not 0 <= rate < 1:
        remedy = f"For {shown(rate)}%, write {shown(rate / 100)}." if rate >= 1 else "Give one such as 0.035."
        raise FieldError(f"{shown(rate)} is not a yearly rate between 0 and 1. {remedy}")
    return rate


class Economics(Model):
    """How costs and benefits are compared.

    Parameters
    ----------
    discount_rate : float
        The yearly rate, as a fraction: 0.035 for 3.5%.
    years : int
        The period over which a capital cost is spread.
    measure : str, optional
        The name of the study's loss in money.
    value_of_life : float, optional
        The value of a statistical life, in the same money.

    Examples
    --------
    >>> study = dr.example().replace(economics=dr.Economics(discount_rate=0.035, years=50))
    >>> study.economics.years
    50
    """

    discount_rate: Annotated[float, PlainValidator(_as_rate)]
    years: Annotated[int, PlainValidator(lambda value: whole_number(value, 1, 1_000))]
    measure: Text = ""
    value_of_life: Positive | None = None


def _as_changes(value: Any) -> dict[str, Any]:
    if not isinstance(value, Mapping):
        raise FieldError(f"Expected addresses with their new values, but found {shown(value)}.")
    return plain(value)


class Alternative(Model):
    """A named set of changes to the study, such as a repair.

    Parameters
    ----------
    name : str
        It differs from those of the other alternatives.
    changes : dict
        The new value at each address. The addresses are in full, as ``study.full_address`` gives them.
    cost : float, optional
        The money that is spent every year.
    capital_cost : float, optional
        The money that is spent once, in year 0.
    notes : str, optional
        Its source, or the reasons for it.

    Examples
    --------
    >>> siren = dr.Alternative(name="Siren", changes={"Flood/Overtopping/consequence/factor": 0.5}, cost=20_000)
    >>> dr.compare(dr.example().replace(alternatives=[siren]))["alternative"].tolist()
    ['As it stands', 'Siren']
    """

    name: Name
    changes: Annotated[Mapping[str, Any], PlainValidator(_as_changes)]
    cost: NonNegative | None = None
    capital_cost: NonNegative | None = None
    notes: Text = ""

    def __hash__(self) -> int:
        return hash(self.name)


class Study(Model):
    """Everything that a risk estimate rests on.

    Parameters
    ----------
    name : str
        The name of the dam or levee.
    components : sequence of Component
        Each structure or segment under each loading.
    notes, author, date, revision : str, optional
        Text for the report.
    hypotheses : sequence of Hypothesis, optional
        Facts that are not known yet, which any component can read.
    system : System
        How the components combine. By default they are independent, and their losses add.
    measures : sequence of Measure
        The kinds of loss. The first is life loss, to which guidelines apply.
    guideline : str or Guideline
        One of ``"reclamation"``, ``"usace"``, ``"ferc"``, ``"ancold_existing"`` and ``"ancold_new"``, or your own.
    intervention : bool, "first_phase" or "second_phase"
        Which intervention is credited.
    method : {"gauss", "simpson", "ranges", "trapezoid"}
        How loads are integrated.
    alternatives : sequence of Alternative, optional
        The repairs and other changes to compare.
    what_if : sequence of str, optional
        The full addresses that a briefing offers as sliders.
    economics : Economics, optional
        How the alternatives' costs and benefits are compared.
    draws_from : sequence of pairs, optional
        Set by `alternative`. It pairs each moved input's address with the one whose draws it keeps.

    References
    ----------
    Best Practices in Dam and Levee Safety Risk Analysis, chapter A-8, Combining and Portraying Risks.

    Examples
    --------
    >>> mode = dr.Mode(name="Piping", response=0.001, consequence=12)
    >>> pool = dr.Component(name="Pool", hazard=dr.Loads(x=[100], p=[1]), modes=[mode])
    >>> study = dr.Study(name="An invented dam", components=[pool])
    >>> dr.verdict(dr.analyze(study)).exceeds
    True
    """

    children = "components"
    later_fields = ("author", "date", "revision", "hypotheses", "economics", "draws_from")
    name: Name
    notes: Text = ""
    author: Text = ""
    date: Text = ""
    revision: Text = ""
    hypotheses: Many[Hypothesis] = ()
    components: Many[Component]
    system: System = System()
    measures: Many[Measure] = (Measure(name="Life loss", unit="lives"),)
    guideline: GuidelineChoice = "reclamation"
    intervention: Annotated[Intervention, PlainValidator(as_intervention)] = True
    method: Method = "gauss"
    alternatives: Many[Alternative] = ()
    what_if: Many[Text] = ()
    economics: Economics | None = None
    draws_from: Many[Many[Text]] = ()

    def alternative(self, name: str) -> "Study":
        """The study with an alternative's changes made.

        Parameters
        ----------
        name : str
            The name of one of the study's alternatives.

        Returns
        -------
        Study
            It has no alternatives of its own. Its inputs draw what they draw in this study.

        Examples
        --------
        >>> raised = dr.example().alternative("Raise the crest 3 ft")
        >>> raised.get("Overtopping depth/function/intercept")
        -1693.0
        """
        names = [alternative.name for alternative in self.alternatives]
        if name not in names:
            raise InputError(f"There is no alternative {shown(name)}. {suggest(name, names)}")
        changes = self.alternatives[names.index(name)].changes
        try:
            case = addresses.with_changes(self, changes).replace(alternatives=())
        except InputError as error:
            raise InputError(f"Alternative {shown(name)}: {error}{advice_on(self, changes)}") from None
        return with_draws_of(self, case)

    def _check(self) -> None:
        for field in ("components", "measures", "alternatives", "hypotheses"):
            check_names(self, field)
        if not self.measures:
            raise FieldError("The list is empty. Name at least one measure of loss.", ("measures",))
        count = len(self.components)
        with inside(self, "system", "dependence"):
            check_size(self.system.dependence, count, "components")
        independent = Correlation.of(self.system.dependence, count).common == 0
        limit = limits.COMPONENTS if independent else limits.COMPONENTS_CORRELATED
        if count > limit:
            reason = f"{count:,} components are more than the limit of {limit:,} at this dependence. Split the study."
            raise FieldError(reason, ("components",))
        known = [measure.name for measure in self.measures]
        if self.economics and self.economics.measure not in ("", *known):
            name = self.economics.measure
            reason = f"{shown(name)} is not one of the study's measures. {suggest(name, known)}"
            raise FieldError(reason, ("economics", "measure"))
        if any(len(pair) != 2 for pair in self.draws_from):
            raise FieldError("Give pairs of addresses, or remove the list.", ("draws_from",))
        if (joint := math.prod(len(each.outcomes) for each in self.hypotheses)) > limits.HYPOTHESIS_OUTCOMES:
            reason = f"They have {joint:,} joint outcomes, more than the limit of {limits.HYPOTHESIS_OUTCOMES:,}."
            raise FieldError(f"{reason} Merge or remove some.", ("hypotheses",))
        for row, component in enumerate(self.components):
            with inside(self, "components", row):
                self._check_component(component, known)

    def _check_component(self, component: Component, measures: list[str]) -> None:
        hypotheses = {hypothesis.name: hypothesis for hypothesis in self.hypotheses}
        for row, state in enumerate(component.states):
            if state.name in hypotheses:
                with inside(component, "states", row):
                    raise FieldError("A hypothesis has this name too. Give each its own name.")
        for path, function, _ in all_functions(component):
            if isinstance(function, ByMeasure) and "upstream" not in path:
                with inside(component, *path, "measures"):
                    for name in (name for name in function.measures if name not in measures):
                        raise FieldError(f"{shown(name)} is not one of the study's measures. {suggest(name, measures)}")
            elif isinstance(function, ByState):
                depth = max((count + 1 for count, step in enumerate(path) if step == "upstream"), default=0)
                states = [state.name for state in at(component, path[:depth]).states]
                with inside(component, *path):
                    if function.state not in (known := [*states, *hypotheses]):
                        reason = f"There is no state or hypothesis {shown(function.state)}."
                        raise FieldError(f"{reason} {suggest(function.state, known)}", ("state",))
                    if function.state not in states:
                        check_outcomes(function, hypotheses[function.state])


def with_draws_of(base: Study, case: Study) -> Study:
    """A changed study whose inputs draw what they drew in the base, wherever they have moved."""
    moved = moved_inputs(base, case, {pair[0]: pair[1] for pair in base.draws_from})
    return case if moved == case.draws_from else case.replace(draws_from=moved)
