"""The estimators, and the two ways in which they answer for themselves: a browser, or a form."""

import os
from typing import Any
from urllib.parse import parse_qsl, urlencode, urljoin, urlsplit

from damrisk_nb.elicitation.meeting import Meeting
from damrisk_nb.model.errors import FieldError, InputError, shown
from damrisk_nb.serving.addresses import is_loopback
from damrisk_nb.widgets.base import (
    Button,
    CellError,
    Choice,
    Column,
    Columns,
    Html,
    Markup,
    Row,
    Section,
    Stack,
    Table,
    markup,
    notice,
    say,
    set_visible,
)

from .desk import Desk
from .forms import Forms


def join_link(code: str) -> str:
    """The participant's page beside this one, with the server's token. Empty where no server shows this page."""
    page = urlsplit(os.environ.get("VOILA_REQUEST_URL", ""))
    if not page.path.endswith(".ipynb"):
        return ""
    server = urlsplit(os.environ.get("DAMRISK_LINK", "")) if os.environ.get("DAMRISK_LINK") else page._replace(query="")
    # The address that the facilitator came by is known to work from other machines, unless it is this machine's own.
    host = server if is_loopback(page.hostname or "") else page
    query = urlencode([*parse_qsl(server.query), ("code", code)])
    return f"{host.scheme}://{host.netloc}{urljoin(page.path, 'participant.ipynb')}?{query}"


def _invitation(code: str) -> Markup:
    import segno

    link = join_link(code)
    big = markup(
        '<div class="dr-label">Join code</div><div class="dr-code-big" role="group" aria-label="Join code">{}</div>',
        code,
    )
    if not link:
        return big + markup(
            "<p>Run <code>damrisk app</code> on this machine, and have people open its participant page.</p>"
        )
    picture = segno.make_qr(link).svg_data_uri(scale=5, light="white")
    invitation = markup(
        '<div class="dr-invite"><img alt="QR code of the link" src="{0}">'
        '<div>{1}<a href="{2}" target="_blank" rel="noopener">{2}</a></div></div>',
        picture,
        big,
        link,
    )
    if is_loopback(urlsplit(link).hostname or ""):
        words = "This link works on this machine only. For phones, serve with <code>damrisk app --host 0.0.0.0</code>."
        invitation += notice(Markup(words))
    return invitation


class TeamView(Stack):
    def __init__(self, desk: Desk) -> None:
        self._desk, self._code = desk, "?"
        columns = [Column("Name or role", "text"), Column("Weight", minimum=0, optional=True, width="7em")]
        self._table = Table("Estimators", columns, self._rows(), self._name, row_word="estimator")
        self._invite, self._seats = Html(), Html()
        self._open = Button("Get a join code", desk.keep, primary=True)
        self._seated = Choice("Joined", [], width="200px")
        self._free = Row(self._seated, Button("Free this name", self._release, tooltip="For someone who changes phone"))
        self._forms = Forms(desk)
        note = "A weight counts in the linear pool only. Empty means 1. Type over a name to correct it."
        team = Section("Estimators", self._table, note=note)
        note = "People see the question that you are on, and nobody else's numbers until the reveal."
        phones = Section("By phone or laptop", self._open, self._invite, self._seats, self._free, note=note)
        super().__init__(Columns(Stack(team, self._forms), phones, min_width=420))
        self.refresh()

    def _rows(self) -> list[list[Any]]:
        return [list(pair) for pair in self._desk.meeting.estimators.items()]

    def _name(self, rows: list[list[Any]]) -> None:
        names = [name for name, _ in rows]
        for row, name in enumerate(names):
            if name in names[:row]:
                raise CellError(f"Two are named {shown(name)}. Give each their own name.", row, 0)
        team = {name: 1.0 if weight is None else weight for name, weight in rows}
        before = list(self._desk.meeting.estimators)
        retyped = [(old, new) for old, new in zip(before, names, strict=False) if old != new]
        corrected = retyped[0] if len(retyped) == 1 and len(before) == len(names) else None

        def change(meeting: Meeting) -> Meeting:
            if corrected:
                meeting = meeting.correct_name(*corrected)
            return meeting if list(meeting.estimators.items()) == list(team.items()) else meeting.name_estimators(team)

        try:
            self._desk.change(change)
        except FieldError as error:
            if len(error.path) == 2:
                raise CellError(error.reason, int(error.path[1]), int(error.path[0] == "weights")) from None
            raise InputError(error.reason) from None
        if corrected:
            person = self._desk.meeting.state.people[corrected[1]]
            if any(happening.person is person for happening in self._desk.meeting.state.history):
                say(f"The estimates that {corrected[0]} gave are now under the name {corrected[1]}.")

    def _release(self) -> None:
        self._desk.keep().free(self._seated.value)
        self._desk.poll()

    def refresh(self) -> None:
        desk = self._desk
        team, code = desk.meeting.estimators, desk.room.code if desk.room else ""
        self._table.show(self._rows())
        self._forms.refresh()
        if code != self._code:
            self._invite.show(_invitation(code) if code else "")
            self._code = code
        seated = [name for name in team if name in desk.seated]
        self._seats.show(
            markup("<p><b>{} of {} have joined.</b> {}</p>", len(seated), len(team), ", ".join(seated)) if code else ""
        )
        self._seated.set_options(seated)
        set_visible(self._open, not code)
        set_visible(self._free, seated)
