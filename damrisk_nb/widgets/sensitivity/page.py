"""The page of sensitivity sliders."""

import json
import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from typing import Any, NamedTuple

from damrisk_nb.engine.analysis.result import Result
from damrisk_nb.engine.numerics.cancellation import watched_by
from damrisk_nb.files.study import example
from damrisk_nb.methods.drivers import deciding_output
from damrisk_nb.methods.sensitivity import Input, Sensitivity
from damrisk_nb.methods.verdict import verdict
from damrisk_nb.model import Alternative, Component, Study
from damrisk_nb.model.errors import InputError, shown
from damrisk_nb.model.functions import LoadFunction

from ..base import (
    Button,
    Columns,
    Computation,
    Editor,
    Html,
    Results,
    Row,
    Stack,
    Tabs,
    TextField,
    ask,
    close_tree,
    markup,
    notice,
    say,
    warning_notices,
)
from ..base.computation import deadline
from ..base.history import HISTORY
from ..base.task import Cancelled
from .bank import Settings, SliderBank
from .opening import STAND_IN, SliderDraft, read_model, study_of
from .outcome import MoveOutcome, MovingPoint, risk_of, with_verdict
from .views import Job, Sweep, TippingPoints, Tornado

_PAGE = 5  # sliders shown at first, and added by "Show more"
_RANKING_SECONDS = 0.7  # of ranking before the page is shown and the rest is done behind it
_RANKING_SECONDS_IN_WORKBENCH = 0.15  # where a change of step must be quick


class _Base(NamedTuple):
    study: Study  # the sensitivity's own, with any alternatives that were kept since
    sensitivity: Sensitivity


class _Position(NamedTuple):
    study: Study
    base: _Base
    settings: Settings


class SensitivitySliders(Editor):
    """Sliders for the inputs of a study, a component or an event tree, the most influential first.

    Parameters
    ----------
    model : Study, Component or response function, optional
        The base case. By default, the example dam.
    load : float, optional
        For a lone tree or other response, the load at which it is taken, in its own unit. By default, the middle one
        of its loads.
    toolbar : bool
        Whether to show Undo, Open, Download and the rest.

    Attributes
    ----------
    value : Study
        The study as the sliders set it. Assigning to it starts a new base case.
    base : Study
        The study that the sliders start from, with the alternatives that were kept.
    settings : dict
        The values of the sliders that have moved, by address.

    Examples
    --------
    >>> from damrisk_nb import widgets
    >>> sliders = widgets.SensitivitySliders(dr.example())
    >>> sliders.move({"Flood/hazard/factor": 2})
    >>> sliders.keep("Wetter climate")
    >>> sliders.base.alternatives[-1].changes
    {'Flood/hazard/factor': 2}
    """

    def __init__(
        self, model: Study | Component | LoadFunction | None = None, *, load: float | None = None, toolbar: bool = True
    ) -> None:
        self._load = load
        self._positions: dict[int, _Position] = {}  # by the identity of each value that undo can bring back
        self._shown: _Base | None = None
        self._written: tuple[Study | None, str] = None, ""
        self._last_moved = ""
        super().__init__(self.check(example() if model is None else model), title="Sensitivity", toolbar=toolbar)
        self.search = TextField(
            "Search the inputs", "", self._search, placeholder="Search all inputs", live=True, hide_label=True
        )
        self.ranking = Job("Ranking the inputs")
        self._count, self._doubts, self._warnings, self.totals = Html(), Html(), Html(), Html()
        self._more = Button("Show more", self._show_more)
        self.alternative_name = TextField(
            "Name of the alternative", placeholder="Name of the alternative", hide_label=True
        )
        self._reset = Button("Reset", self.reset)
        self._keep = Button("Keep as an alternative", lambda: self.keep(self.alternative_name.value), primary=True)
        for stretching in (self.search, self._count, self.alternative_name):
            stretching.layout.flex = "1 1 180px"
        self._above = Row(self.search, self._reset), self.ranking
        self._below = Row(self._more, self._count), Row(self.alternative_name, self._keep)
        self._inputs, self._results = Stack().add_class("dr-section"), Results()
        self.computation = Computation("Working out the risk", self._results)
        columns = Columns(self._inputs, self.computation.over(self._results), min_width=380)
        columns.children[1].add_class("dr-follows")
        self.set_body(columns)
        self.render()

    @property
    def result(self) -> Result:
        """The risk of ``value``."""
        return self._work()().result

    @property
    def base(self) -> Study:
        return self._position.base.study

    @property
    def settings(self) -> dict[str, float]:
        return dict(self._position.settings)

    def move(self, settings: Settings) -> None:
        """Set the sliders, by address. Those not named go back to the base case."""
        sensitivity = self._position.base.sensitivity
        inputs = {sensitivity.input(address): value for address, value in settings.items()}
        named = {found.address: found.checked(value) for found, value in inputs.items()}
        self._go(self._place(self._position.base, named))

    def reset(self) -> None:
        """Put every slider back to the base case."""
        self.move({})
        self.bank.revert()

    def keep(self, name: str = "") -> None:
        """Add the sliders' changes to the base case as an alternative, and put the sliders back."""
        _, base, settings = self._position
        if not settings:
            raise InputError("No slider has moved. Move one, and then keep the change.")
        taken = [alternative.name for alternative in base.study.alternatives]
        name = name.strip() or next(text for n in range(1, len(taken) + 2) if (text := f"What if {n}") not in taken)
        if name in taken:
            raise InputError(f"There is already an alternative named {shown(name)}. Give this one another name.")
        notes = "; ".join(self._moves())
        kept = Alternative(name=name, changes=base.sensitivity.changes(settings), notes=f"{notes}.")
        study = base.study.replace(alternatives=[*base.study.alternatives, kept])
        self._go(self._place(base._replace(study=study), {}))
        self.alternative_name.value = ""
        advice = "" if self.host else " Download the study to take it with you."
        say(f'Kept as the alternative "{name}".{advice}', "good")

    def edited_study(self) -> Study:
        return self.base

    def download(self, save: Callable[[str], None]) -> None:
        """A slider is often moved only to look, so its move never goes into the file unasked."""

        def save_base() -> None:
            save(self.dump(self.base))
            self.mark_saved()

        def keep_and_save() -> None:
            self.keep(self.alternative_name.value)
            save_base()

        save_moved = partial(super().download, save)
        if not self._position.settings:
            return save_moved()
        choices: dict[str, Callable[[], None]] = {
            "The base study, with its alternatives": save_base,
            "The same, with this move kept as another alternative": keep_and_save,
            "The study with this move built in": save_moved,
        }
        ask("A slider has moved. Which study is to be downloaded?", choices, detail="\n".join(self._moves()))

    def _moves(self) -> list[str]:
        _, base, settings = self._position
        return [f"{base.sensitivity.input(address).name} set to {value:g}" for address, value in settings.items()]

    def check(self, value: Any) -> Study:
        study = study_of(value, self._load)
        # An equal study is no change, and nothing would be shown of a new base case.
        return self.value if id(study) not in self._positions and study == self.value else study

    def read(self, name: str, data: bytes) -> Study:
        return study_of(read_model(name, data), self._load)

    def draft(self, value: Study) -> str:
        _, base, settings = self._position
        sliders = json.dumps({"addresses": list(settings), "values": list(settings.values())})
        if self.host:
            return sliders
        if self._written[0] is not base.study:  # writing it out at each move would cost as much as the analysis
            self._written = base.study, json.dumps({"format": SliderDraft.file_format, "base": base.study.to_data()})
        return f"{self._written[1][:-1]}, {sliders[1:]}"

    def parse(self, text: str) -> Study:
        draft = SliderDraft.from_json(text)
        base = self._position.base if draft.base is None or draft.base == self.base else _base_of(draft.base)
        return self._place(base, dict(zip(draft.addresses, draft.values, strict=True))).study

    def render(self) -> None:
        _, base, settings = self._position
        new = self._shown is None or base.sensitivity is not self._shown.sensitivity
        self._last_moved = next(iter(settings), "") if new or not self._last_moved else self._last_moved
        if new:
            self._rebuild(base)
        self._shown = base
        self.computation.ask(self._work(), self._show)
        self.bank.show(settings)
        if new:
            self._rank()
        elif settings.keys() - self.bank.sliders.keys():
            self._offer()
        self._keep.disabled = not settings

    def _work(self) -> Callable[[], MoveOutcome]:
        study, base, settings = self._position
        return partial(risk_of, base.sensitivity, study if settings else None)

    def _show(self, outcome: MoveOutcome) -> None:
        self.chart.outcome = outcome
        self.tabs.refresh()
        self.computation.ask(partial(with_verdict, outcome), self._show_verdict)

    def _show_verdict(self, outcome: MoveOutcome) -> None:
        self.totals.show(outcome.totals)
        self._doubts.show(warning_notices(outcome.doubts))
        stand_in = any(component.notes == STAND_IN for component in outcome.result.study.components)
        self._warnings.show(notice(STAND_IN) * stand_in + warning_notices(outcome.warnings))

    @property
    def _position(self) -> _Position:
        return self._positions.get(id(self.value)) or self._place(_base_of(self.value), {})

    def _place(self, base: _Base, settings: Settings) -> _Position:
        if len(self._positions) > 4 * HISTORY:
            kept = {id(study) for study in (self.value, *self.history.past, *self.history.future)}
            self._positions = {key: position for key, position in self._positions.items() if key in kept}
        study = base.study.with_changes(base.sensitivity.changes(settings)) if settings else base.study
        position = self._positions[id(study)] = _Position(study, base, settings)
        return position

    def _go(self, position: _Position, merge: str | None = None) -> None:
        unchanged = position.study == self.value
        self.edit(position.study, merge=merge)
        if unchanged:  # no observer is called, yet a handle may have moved
            self.render()

    def _slide(self, settings: Settings, address: str) -> None:
        self._last_moved = address
        self._go(self._place(self._position.base, settings), merge=address)

    def _rebuild(self, base: _Base) -> None:
        """Make the views of a new base case, with nothing in them of the last."""
        sensitivity, old = base.sensitivity, (self.bank, self.tabs) if self._shown else ()
        self._shown, self._limit = base, _PAGE
        self._ranked: Sequence[Input] = sensitivity.inputs
        self.ranking.cancel()
        self.set_title(f"Sensitivity: {base.study.name}")
        self.bank: SliderBank = SliderBank(sensitivity, self._slide)
        self.chart = MovingPoint()
        views: dict[str, Callable[[], Any]] = {"f-N chart": lambda: self.chart}
        if sensitivity.inputs:
            views |= {
                "Tornado": lambda: Tornado(base.study, sensitivity, self._deciding()),
                "One-way sweep": lambda: Sweep(sensitivity, self._ranked, lambda: (self.settings, self._last_moved)),
                "Tipping points": lambda: TippingPoints(sensitivity),
            }
        self.tabs: Tabs = Tabs(views)
        for view in (self.totals, self._doubts, self._warnings):
            view.show("")
        self._inputs.children = (*self._above, self.bank, *self._below)
        self._results.children = (self.totals, self._doubts, self.tabs, self._warnings)
        for widget in old:
            close_tree(widget)

    def _deciding(self) -> str:
        outcome = self.chart.outcome
        return deciding_output(outcome.base, verdict(outcome.base)) if outcome else "incremental"

    def _rank(self) -> None:
        """Rank the inputs now if that is quick. Otherwise offer those reached first, and go on behind the page."""
        sensitivity, swung = self.bank.sensitivity, list[Input]()
        inputs = sensitivity.inputs
        seconds = _RANKING_SECONDS_IN_WORKBENCH if self.in_workbench else _RANKING_SECONDS
        with suppress(Cancelled), watched_by(deadline(seconds)):
            for found in () if self.computation.running else inputs:
                swung += sensitivity.ranked(found.address)
        done = len(swung) == len(inputs)
        first = sensitivity.ranked(found.address for found in swung) if swung else ()  # ranking needs the base case
        self._order([*first, *inputs[len(swung) :]], done)
        if not done:
            self.ranking.do(sensitivity.ranked, partial(self._order, done=True), inputs, sensitivity.ranked)

    def _order(self, inputs: Sequence[Input], done: bool) -> None:
        self._ranked, self._ordered = inputs, ", the most influential first" if done else ", not yet all ranked"
        self._offer()

    def _search(self, text: str) -> None:
        self.search.value, self._limit = text, _PAGE
        self._offer()

    def _show_more(self) -> None:
        self._limit += _PAGE
        self._offer()

    def _offer(self) -> None:
        """The first inputs that match the search, and then any others that have moved: no change is ever hidden."""
        words = [re.compile(rf"(?<!\w){re.escape(word)}") for word in self.search.value.casefold().split()]
        matching = [found for found in self._ranked if all(word.search(found.name.casefold()) for word in words)]
        first = matching[: self._limit]
        moved = [self.bank.sensitivity.input(address) for address in self._position.settings]
        self.bank.offer(first + [found for found in moved if found not in first])
        self._more.disabled = len(first) == len(matching)
        count = f"{len(first)} of {len(matching):,} {'matching ' * bool(words)}inputs{self._ordered}."
        text = f"{count} A tipping point holds all other inputs at the base case." if first else "No input matches."
        self._count.show(markup('<p class="dr-muted">{}</p>', text))


def _base_of(study: Study) -> _Base:
    return _Base(study, Sensitivity(study))
