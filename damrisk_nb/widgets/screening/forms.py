"""The forms in which the selected mode is described and judged."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any

from damrisk_nb.model.numbers import format_exact
from damrisk_nb.reports.register import amounts, reaches_html
from damrisk_nb.screening import descriptions as words
from damrisk_nb.screening import likelihood_category
from damrisk_nb.screening.assessment import Assessment
from damrisk_nb.screening.categories import CONSEQUENCES, FATALITY_RATES, LIKELIHOODS, Units

from ..base import (
    Choice,
    Columns,
    Disclosure,
    Html,
    Markup,
    NumberField,
    Results,
    Row,
    Stack,
    TextField,
    about,
    join,
    markup,
    notice,
)
from ..base.fields import Field
from .board import Board
from .reaches import ReachTable

_CONFIDENCES = {name.capitalize(): name for name in words.CONFIDENCE}
_FACTORS = ("adverse", "favourable")
Change = Callable[..., None]  # takes the fields of the mode that are to change


class ModeForm(Stack):
    """Fields, each of which edits one field of the selected mode."""

    _classes = ("sc-form",)

    def __init__(self, change: Change) -> None:
        super().__init__()
        self._change = change
        self.fields: dict[str, Field] = {}

    def field(self, name: str, kind: Callable[..., Field], *arguments: Any, **options: Any) -> Field:
        def change(value: Any) -> None:
            if name in _FACTORS:
                value = [line.strip() for line in value.splitlines() if line.strip()]
            self._change(**{name: value})

        self.fields[name] = kind(*arguments, on_change=change, **options)
        return self.fields[name]

    def confidence(self, name: str) -> Field:
        return self.field(f"{name}_confidence", Choice, f"Confidence in the {name}", _CONFIDENCES, buttons=True)

    def show(self, screened: Assessment, units: Units, renamed: bool = False) -> None:
        """Turn to a mode. A refused entry waits with the mode that it was typed for."""
        with about(self, screened.mode.name, renamed=renamed):
            self._show(screened, units)

    def _show(self, screened: Assessment, units: Units) -> None:
        mode = screened.mode
        for name, field in self.fields.items():
            value = getattr(mode, name)
            field.value = "\n".join(value) if name in _FACTORS else value
            if name.endswith("confidence"):
                field.hint = words.CONFIDENCE[value]


class DescriptionForm(ModeForm):
    def __init__(self, change: Change) -> None:
        super().__init__(change)
        categories = {"Not yet set": None} | {f"{key}: {text}": key for key, text in words.PFMA.items()}
        loadings = {"Not yet set": None} | {name.capitalize(): name for name in ("static", "hydrologic", "seismic")}
        self.children = (
            Row(
                self.field("name", TextField, "Name", required=True, width="21em"),
                self.field("pfma_category", Choice, "PFMA category", categories),
                self.field("loading", Choice, "Loading", loadings),
            ),
            self.field(
                "description", TextField, "Description", lines=4, hint="The initiator, each step, and the breach."
            ),
            Columns(
                *(
                    self.field(name, TextField, f"{name.capitalize()} factors", lines=5, hint="One a line.")
                    for name in _FACTORS
                ),
                min_width=220,
            ),
        )


class LikelihoodForm(ModeForm):
    def __init__(self, change: Change) -> None:
        super().__init__(change)
        categories = {"From the probabilities": None} | {name: name for name in reversed(LIKELIHOODS)}
        probability = {"probability": True, "optional": True, "width": "17em"}
        self._formula = Html()
        self.guide = Board(lambda row: self.fields["likelihood"].enter(LIKELIHOODS[row]))
        self.children = (
            Row(
                self.field("likelihood", Choice, "Likelihood category", categories, width="17em"),
                self.confidence("likelihood"),
            ),
            Row(
                self.field("load_probability", NumberField, "Load probability, a year", **probability),
                self.field("response_probability", NumberField, "× Response, given that load", **probability),
                self.field("probability", NumberField, "Or a known failure probability", **probability),
            ),
            self._formula,
            self.guide,
        )

    def _show(self, screened: Assessment, units: Units) -> None:
        super()._show(screened, units)
        mode, p = screened.mode, screened.probability
        if p is None:
            anchor = " Dams fail under static load at very roughly 1E-4 a year." * (mode.loading == "static")
            self._formula.show(markup('<p class="dr-muted">Give probabilities, or click a description.{}</p>', anchor))
        else:
            factors = [format_exact(factor or 0) for factor in (mode.load_probability, mode.response_probability)]
            working = f"{' × '.join(factors)} =" if mode.probability is None else "The known probability is"
            template = '<div class="dr-formula">{} {}, which is <b>{}</b></div>'
            self._formula.show(markup(template, working, amounts(screened)[0], likelihood_category(p)))
        row = (
            '<tr data-row="{0}" aria-current="{1}"><td><button type="button" data-row="{0}">{2}</button></td>'
            "<td>{3}</td><td>{4}</td><td>{5}</td></tr>"
        )
        rows = [
            markup(row, number, str(name == screened.likelihood).lower(), name, *words.LIKELIHOOD[name])
            for number, name in enumerate(LIKELIHOODS)
        ]
        self.guide.show(_guide(("Category", "Probability", "Evidence", "Or a load of (years)"), join(reversed(rows))))


class ConsequenceForm(ModeForm):
    def __init__(self, change: Change) -> None:
        super().__init__(change)
        categories = {"From the life loss": None} | {f"{c}: {words.CONSEQUENCE[c][0]} lives": c for c in CONSEQUENCES}
        self.reaches = ReachTable(lambda reaches: change(reaches=reaches))
        self._working = Html()
        self.children = (
            Row(
                self.field("consequence", Choice, "Consequence category", categories, width="14em"),
                self.field("life_loss", NumberField, "Life loss, if known", minimum=0, optional=True, width="10em"),
                self.confidence("consequence"),
            ),
            self.reaches,
            Results(self._working),
            Disclosure("Fatality rates, severity and the categories", lambda: Html(_consequence_guide())),
        )

    def _show(self, screened: Assessment, units: Units) -> None:
        super()._show(screened, units)
        self.reaches.show_reaches(screened.mode.reaches, units)
        working = reaches_html(screened, units)
        if screened.reaches and screened.mode.life_loss is not None:
            working += notice("The known life loss above is used, and not these reaches.")
        self._working.show(working)


def _guide(headings: Iterable[str], body: Markup) -> Markup:
    head = join(markup('<th scope="col">{}</th>', text) for text in headings)
    return markup('<table class="dr-frame sc-guide"><thead><tr>{}</tr></thead><tbody>{}</tbody></table>', head, body)


def _rows(rows: Iterable[Sequence[str]]) -> Markup:
    return join(markup("<tr>{}</tr>", join(markup("<td>{}</td>", text) for text in row)) for row in rows)


def _consequence_guide() -> Markup:
    times = ("under 15 minutes", "15 to 60 minutes", "over 60 minutes")
    rates = [
        (f"{name}: {time} to spare", *map("{:g}".format, row))
        for (name, row), time in zip(FATALITY_RATES.items(), times, strict=True)
    ]
    explanation = (
        "A home counts as 3 people; count larger buildings, workers and visitors as people. DV is the breach flow over "
        "the top width. Severity is medium from a depth of 10 ft (3.05 m) or a DV of 50 ft²/s (4.65 m²/s), where homes "
        "are destroyed. Type high where a sudden failure would sweep the reach clean."
    )
    return (
        _guide(("Fatality rate", "Low severity", "Medium severity", "High severity"), _rows(rates))
        + markup('<p style="margin: 8px 0">{}</p>', explanation)
        + _guide(("Category", "Life loss", "Typical of it"), _rows((c, *words.CONSEQUENCE[c]) for c in CONSEQUENCES))
    )
