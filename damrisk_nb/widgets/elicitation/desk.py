"""What the facilitator's views share: the meeting, its place in the store, and how it is shown."""

from collections.abc import Callable
from typing import Any

from damrisk_nb.elicitation.access import Room
from damrisk_nb.elicitation.entries import Asked
from damrisk_nb.elicitation.form import meeting_mark
from damrisk_nb.elicitation.labels import labels
from damrisk_nb.elicitation.meeting import Meeting, topic_of
from damrisk_nb.elicitation.questions import Question
from damrisk_nb.elicitation.state import Topic
from damrisk_nb.elicitation.store import Store
from damrisk_nb.model.errors import InputError
from damrisk_nb.widgets.base import Button

from .link import Link


def once(button: Button) -> Button:
    """A button that takes a double click as one click."""
    return button.add_class("dr-once")


class Desk:
    """A meeting goes into the store at its first change, so that looking at the example leaves nothing behind."""

    def __init__(self, meeting: Meeting, store: Store, link: Link, on_change: Callable[[], None]) -> None:
        self.meeting, self.store, self.link, self._changed = meeting, store, link, on_change
        self.room: Room | None = None
        self.seated: tuple[str, ...] = ()
        self.names = self.odds = False
        self.turns = 0  # how often the page has turned to another meeting

    @property
    def called(self) -> dict[str, str]:
        return labels(self.meeting, self.names)

    @property
    def mark(self) -> str:
        """Tells this meeting's drafts from another's, before and after it is stored."""
        return f"{meeting_mark(self.meeting)} {self.meeting.notes}"

    @property
    def topic(self) -> Topic:
        return topic_of(self.meeting, self.meeting.current)

    @property
    def in_odds(self) -> bool:
        """Whether the present question is shown on the log-odds axis, which a loss does not have."""
        return self.odds and self.meeting.current.quantity == "probability"

    def draft(self, name: str, default: str = "") -> str:
        """Text that this tab keeps for the meeting, through a reload."""
        return self.link.drafts.get(f"{self.mark}\n{name}", default)

    def keep_draft(self, name: str, text: str) -> None:
        self.link.drafts = {**self.link.drafts, f"{self.mark}\n{name}": text}

    def in_order(self) -> list[Question]:
        """The questions as Previous and Next go through them: any that were put first, and then the tree's order."""
        rank = {key: number for number, key in enumerate(self.draft("order").split("\0"))}
        return [
            t.question for t in sorted(self.meeting.state.topics.values(), key=lambda t: rank.get(t.key, len(rank)))
        ]

    def put_first(self, keys: list[str]) -> None:
        self.keep_draft("order", "\0".join(keys))
        self._changed()

    def set(self, name: str, value: Any) -> None:
        setattr(self, name, value)
        self._changed()

    def turn_to(self, meeting: Meeting, room: Room | None = None) -> None:
        self.meeting, self.room, self.names = meeting, room, False
        self.turns += 1
        self.seated, self.link.secret, self.link.trouble = room.seated() if room else (), room.key if room else "", ""
        self._changed()

    def keep(self) -> Room:
        """Put the meeting in the store, if it is not there yet."""
        if self.room is None:
            self.room = Room.create(self.store, self.meeting)
            self.link.secret = self.room.key
            self._changed()
        return self.room

    def change(self, change: Callable[[Meeting], Meeting]) -> None:
        """Store a change to the latest meeting, and only then show it."""
        if self.room:
            self.meeting = self.room.update(change)
        else:
            after = change(self.meeting)
            if not all(isinstance(entry, Asked) for entry in after.entries[len(self.meeting.entries) :]):
                self.room = Room.create(self.store, after)
                self.link.secret = self.room.key
            self.meeting = after
        self._changed()

    def change_current(self, change: Callable[..., Meeting], *arguments: Any) -> None:
        """Apply one of the meeting's verbs to the question and round on the screen, and to no other."""
        self.for_current(change, *arguments)()

    def for_current(self, change: Callable[..., Meeting], *arguments: Any) -> Callable[[], None]:
        """What ``change_current`` would do now, to be done once the user has agreed."""
        question, turns = self.meeting.current, self.turns

        def place(meeting: Meeting) -> tuple[Any, ...] | None:
            topic = meeting.state.topics.get(question.address)
            return (topic.key, topic.question, len(topic.rounds), topic.revealed_rounds) if topic else None

        seen = place(self.meeting)

        def checked(meeting: Meeting) -> Meeting:
            if place(meeting) != seen or self.turns != turns:
                raise InputError("Another page has moved this question on. Look at it again.")
            return change(meeting, question, *arguments)

        return lambda: self.change(checked)

    def poll(self) -> None:
        if self.room:
            meeting, seated = self.room.read(), self.room.seated()
            if meeting is not self.meeting or seated != self.seated:
                self.meeting, self.seated = meeting, seated
                self._changed()
