"""The page of sensitivity sliders."""

import json
import re
import time
from typing import Any, NamedTuple

from damrisk_nb.engine.analysis import analyze
from damrisk_nb.engine.result import Result
from damrisk_nb.engine.sensitivity import Input, Sensitivity
from damrisk_nb.files.study import example
from damrisk_nb.files.text import decode
from damrisk_nb.model import Alternative, Component, Study
from damrisk_nb.model.errors import InputError, shown
from damrisk_nb.model.functions import LoadFunction

from ..base import (
    Button,
    Columns,
    Editor,
    Html,
    Results,
    Row,
    Section,
    Stack,
    Tabs,
    Task,
    TextField,
    close_tree,
    markup,
    notice,
    say,
    warning_notices,
)
from ..base.control import walk
from ..base.editor import HISTORY
from .bank import Settings, SliderBank, each
from .opening import STAND_IN, SliderDraft, read_model, study_of
from .outcome import MovingPoint, totals
from .views import Sweep, TippingPoints, Tornado

_PAGE = 5  # sliders shown at first, and added by "Show more"
_PATIENCE = 1.0  # seconds of ranking before the page is shown and the rest is done behind it
_RANKED = ", the most influential first"


class _Base(NamedTuple):
    study: Study
    sensitivity: Sensitivity
    result: Result


class _Position(NamedTuple):
    study: Study
    base: _Base
    settings: Settings


class SensitivitySliders(Editor):
    """Sliders for the inputs of a study, a component or an event tree, the most influential first.

    ``value`` is the study as the sliders set it, ``base`` the study they start from, and ``settings`` the values of
    those that have moved, by address. Assigning to ``value`` starts a new base case. A tree is put in a study of one
    ``load``, by default the middle one of its own.
    """

    def __init__(self, model: Study | Component | LoadFunction | None = None, *, load: float | None = None) -> None:
        self._load = load
        self._positions: dict[int, _Position] = {}  # by the identity of each value that undo can bring back
        self._shown: _Base | None = None
        self._written: tuple[Study | None, dict[str, Any]] = None, {}
        self._last_moved = ""
        super().__init__(self.check(example() if model is None else model), title="Sensitivity")
        self.search = TextField(
            "Search the inputs", "", self._search, placeholder="Search all inputs", live=True, hide_label=True
        )
        self.ranking = Task("Ranking the inputs")
        self._count, self._warnings, self.totals = Html(), Html(), Html()
        self._more = Button("Show more", self._show_more)
        self.alternative_name = TextField(
            "Name of the alternative", placeholder="Name of the alternative", hide_label=True
        )
        self._reset = Button("Reset", self.reset)
        self._keep = Button("Keep as an alternative", lambda: self.keep(self.alternative_name.value), primary=True)
        self._sliders, self._views = Stack(), Stack()
        for stretching in (self.search, self._count, self.alternative_name):
            stretching.layout.flex = "1 1 180px"
        inputs = Section(
            "",
            Row(self.search, self._reset),
            self.ranking,
            self._sliders,
            Row(self._more, self._count),
            Row(self.alternative_name, self._keep),
        )
        columns = Columns(inputs, Results(self.totals, self._views, self._warnings), min_width=380)
        columns.children[1].add_class("dr-follows")
        self.set_body(Html(markup("<style>{}</style>", _STYLE)).add_class("dr-unseen"), columns)
        self.render()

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
        notes = "; ".join(
            f"{base.sensitivity.input(address).name} set to {value:g}" for address, value in settings.items()
        )
        kept = Alternative(name=name, changes=base.sensitivity.changes(settings), notes=f"{notes}.")
        study = base.study.replace(alternatives=[*base.study.alternatives, kept])
        self._go(self._place(base._replace(study=study), {}))
        self.alternative_name.value = ""
        say(f'Kept as the alternative "{name}". Download the study to take it with you.', "good")

    def check(self, value: Any) -> Study:
        return study_of(value, self._load)

    def read(self, name: str, data: bytes) -> Any:
        return read_model(decode(data))

    def draft(self, value: Study) -> str:
        _, base, settings = self._position
        if self._written[0] is not base.study:  # writing it out at each move would cost as much as the analysis
            self._written = base.study, base.study.to_data()
        sliders = {"addresses": list(settings), "values": list(settings.values())}
        return json.dumps({"format": SliderDraft.file_format, "base": self._written[1], **sliders})

    def parse(self, text: str) -> Study:
        draft = SliderDraft.from_json(text)
        base = self._shown if self._shown and self._shown.study == draft.base else _base_of(draft.base)
        return self._place(base, dict(zip(draft.addresses, draft.values, strict=True))).study

    def render(self) -> None:
        study, base, settings = self._position
        result = analyze(study, warn=False) if settings else base.result
        if self._shown is None or base.sensitivity is not self._shown.sensitivity:
            self._rebuild(base)
        self._shown, self.result = base, result
        self._last_moved = self._last_moved or next(iter(settings), "")
        self.tabs.refresh()
        self.totals.show(totals(result, base.result))
        self.bank.show(settings)
        if settings.keys() - self.bank.sliders.keys():
            self._offer()
        self._keep.disabled = not settings
        stand_in = any(component.notes == STAND_IN for component in study.components)
        self._warnings.show(notice(STAND_IN) * stand_in + warning_notices(result.warnings))

    @property
    def _position(self) -> _Position:
        return self._positions.get(id(self.value)) or self._place(_base_of(self.value), {})

    def _place(self, base: _Base, settings: Settings) -> _Position:
        if len(self._positions) > 4 * HISTORY:
            kept = {id(study) for study in (self.value, *self._past, *self._future)}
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
        """Make the sliders and views of a new base case."""
        sensitivity, deadline = base.sensitivity, time.monotonic() + _PATIENCE
        self._shown, self.result, self._limit = base, base.result, _PAGE
        self._last_moved = ""
        self.set_title(f"Sensitivity: {base.study.name}")
        swung = [
            found.address
            for found in sensitivity.inputs
            if time.monotonic() < deadline and sensitivity.ranked(found.address)
        ]
        self._ranked: list[Input] = [*sensitivity.ranked(swung), *sensitivity.inputs[len(swung) :]]
        self._order = _RANKED if len(swung) == len(sensitivity.inputs) else ", not yet all ranked"
        old = (*self._sliders.children, *self._views.children)
        self.bank = SliderBank(sensitivity, self._slide)
        self.chart = _Follower(base.result, lambda: self.result)
        views = {
            "f-N chart": lambda: self.chart,
            "Tornado": lambda: Tornado(sensitivity),
            "One-way sweep": lambda: Sweep(
                sensitivity, self._ranked, lambda: (self._position.settings, self._last_moved)
            ),
            "Tipping points": lambda: TippingPoints(sensitivity),
        }
        self.tabs = Tabs(views if sensitivity.inputs else {"f-N chart": views["f-N chart"]})
        self._sliders.children, self._views.children = (self.bank,), (self.tabs,)
        for widget in old:
            for part in walk(widget):
                if isinstance(part, Task):
                    part.cancel()
            close_tree(widget)
        self._offer()
        self.ranking.cancel()
        if len(swung) < len(sensitivity.inputs):
            self.ranking.start(lambda progress: each(sensitivity.inputs, sensitivity.ranked, progress), self._reorder)

    def _reorder(self, _: None) -> None:
        self._ranked, self._order = self.bank.sensitivity.ranked(), _RANKED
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
        count = f"{len(first)} of {len(matching):,} {'matching ' * bool(words)}inputs{self._order}."
        text = f"{count} A tipping point holds all other inputs at the base case." if first else "No input matches."
        self._count.show(markup('<p class="dr-muted">{}</p>', text))


class _Follower(MovingPoint):
    def __init__(self, base: Result, now: Any) -> None:
        super().__init__(base)
        self._now = now

    def refresh(self) -> None:
        self.follow(self._now())


def _base_of(study: Study) -> _Base:
    return _Base(study, Sensitivity(study), analyze(study, warn=False))


_STYLE = "@media (min-width: 920px) { .dr-follows { position: sticky; top: 8px; } }"
