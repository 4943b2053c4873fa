"""What the facilitator's views share: the meeting, its place in the store, and how it is shown."""

from collections.abc import Callable
from typing import Any

from damrisk_nb.elicitation.access import Room
from damrisk_nb.elicitation.entries import Asked
from damrisk_nb.elicitation.meeting import Meeting
from damrisk_nb.elicitation.ranges import labels
from damrisk_nb.elicitation.store import Store
from damrisk_nb.model.errors import InputError

from .link import Link


class Desk:
    """A meeting goes into the store at its first change, so that looking at the example leaves nothing behind."""

    def __init__(self, meeting: Meeting, store: Store, link: Link, on_change: Callable[[], None]) -> None:
        self.meeting, self.store, self.link, self._changed = meeting, store, link, on_change
        self.room: Room | None = None
        self.seated: tuple[str, ...] = ()
        self.names = self.odds = False

    @property
    def called(self) -> dict[str, str]:
        return labels(self.meeting, self.names)

    @property
    def mark(self) -> str:
        """Tells this meeting's drafts from another's, before and after it is stored."""
        meeting = self.meeting
        return "\n".join([meeting.name, meeting.notes, *(entry.time for entry in meeting.entries[:1])])

    def set(self, name: str, value: Any) -> None:
        setattr(self, name, value)
        self._changed()

    def turn_to(self, meeting: Meeting, room: Room | None = None) -> None:
        self.meeting, self.room, self.names = meeting, room, False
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
        question = self.meeting.current
        seen = self.meeting.round(question), self.meeting.is_blind(question)

        def checked(meeting: Meeting) -> Meeting:
            if (meeting.round(question), meeting.is_blind(question)) != seen:
                raise InputError("Another page has moved this question on. Look at it again.")
            return change(meeting, question, *arguments)

        self.change(checked)

    def poll(self) -> None:
        if self.room:
            meeting, seated = self.room.read(), self.room.seated()
            if meeting is not self.meeting or seated != self.seated:
                self.meeting, self.seated = meeting, seated
                self._changed()
