"""Who may read and add to a stored meeting.

There are three secrets. The join code shows the free names. A seat's token shows what one participant may see.
The facilitator's key shows everything. Tokens and keys are kept only as hashes.
"""

import sqlite3
from collections.abc import Callable, Iterable

from damrisk_nb.model.errors import InputError, shown

from .entries import Estimate
from .meeting import Meeting
from .store import MeetingLog, Store, add_key, hashed, insert, new_secret, transaction


class Room:
    """The facilitator's hold on a meeting."""

    def __init__(self, store: Store, key: str) -> None:
        self.key = key.strip().upper()
        with transaction(store) as db:
            row = db.execute("SELECT code FROM keys WHERE hash = ?", (hashed(key),)).fetchone()
            self.code: str = row[0] if row else ""
            self._admit(db)
        self._log = MeetingLog(store, self.code)
        self.name = self._log.name

    @classmethod
    def create(cls, store: Store, meeting: Meeting) -> "Room":
        head = meeting.replace(entries=()).to_json()
        with transaction(store, write=True) as db:
            code = new_secret(6)
            while db.execute("SELECT 1 FROM meetings WHERE code = ?", (code,)).fetchone():
                code = new_secret(6)
            db.execute("INSERT INTO meetings (code, name, head) VALUES (?, ?, ?)", (code, meeting.name, head))
            insert(db, code, meeting)
            key = add_key(db, code)
        return cls(store, key)

    def _admit(self, db: sqlite3.Connection) -> None:
        latest = db.execute("SELECT hash FROM keys WHERE code = ? ORDER BY number DESC", (self.code,)).fetchone()
        if latest != (hashed(self.key),):
            raise InputError(
                "That is not a facilitator's key. A key has 16 letters and digits, and is not the join code."
            )

    def read(self) -> Meeting:
        return self._log.read(self._admit)

    def update(self, change: Callable[[Meeting], Meeting]) -> Meeting:
        return self._log.update(change, self._admit)

    def seated(self) -> tuple[str, ...]:
        """Who has joined from a browser."""
        with transaction(self._log.store) as db:
            return tuple(self._log.seats(db))

    def free(self, estimator: str) -> None:
        """Let another browser take a name. The one that had it is shut out."""
        with transaction(self._log.store, write=True) as db:
            self._admit(db)
            self._log.add_seat(db, estimator, None)


class Lobby:
    """What the join code opens."""

    def __init__(self, store: Store, code: str) -> None:
        self._log = MeetingLog(store, code)
        self.code, self.title = self._log.code, self._log.name

    def names(self) -> dict[str, bool]:
        """Whether each estimator's name is free."""
        names = self._log.read().estimators
        with transaction(self._log.store) as db:
            taken = self._log.seats(db)
        return {name: name not in taken for name in names}

    def take(self, estimator: str) -> "Seat":
        if estimator not in self._log.read().estimators:
            raise InputError(f"No estimator is named {shown(estimator)}. Ask the facilitator to add the name.")
        token = new_secret(26)
        with transaction(self._log.store, write=True) as db:
            if estimator in self._log.seats(db):
                raise InputError(
                    f"{shown(estimator)} has joined from another browser. The facilitator can free the name."
                )
            self._log.add_seat(db, estimator, hashed(token))
        return Seat(self._log.store, token)


class SeatLost(InputError):
    """The token is unknown, or its name was freed or removed."""

    def __init__(self) -> None:
        super().__init__("This browser no longer holds a name in the meeting. Choose yours again.")


class Seat:
    """One participant's hold on a meeting. ``estimator`` follows a correction of their name."""

    def __init__(self, store: Store, token: str) -> None:
        self.token, self._hash = token, hashed(token)
        with transaction(store) as db:
            row = db.execute("SELECT code FROM seats WHERE hash = ?", (self._hash,)).fetchone()
        if not row:
            raise SeatLost
        self.code: str = row[0]
        self.estimator = ""
        self._log = MeetingLog(store, self.code)
        self.read()

    @property
    def mark(self) -> str:
        """Tells this seat's drafts from another's, and opens nothing."""
        return self._hash[:12]

    def _admit(self, db: sqlite3.Connection) -> str:
        name = next((name for name, held in self._log.seats(db).items() if held == self._hash), None)
        if name is None:
            raise SeatLost
        self.estimator = name
        return self._hash

    def read(self) -> Meeting:
        """The meeting, for the participant's kernel alone. Its methods give nothing that is blind."""
        meeting = self._log.read(self._admit)
        if self.estimator not in meeting.estimators:
            raise SeatLost
        return meeting

    def sent(self) -> set[int]:
        """The numbers of this seat's entries. Whoever takes a name does not see what others gave under it."""
        with transaction(self._log.store) as db:
            rows = db.execute("SELECT number FROM entries WHERE code = ? AND seat = ?", (self.code, self._hash))
            return {number for (number,) in rows}

    def submit(self, answers: Callable[[Meeting], Iterable[Estimate]]) -> None:
        """Returns once the estimates that ``answers`` makes for the latest meeting are on the disk, under this name."""

        def add(meeting: Meeting) -> Meeting:
            signed = (e.replace(estimator=self.estimator, source="browser", time="") for e in answers(meeting))
            return meeting.add(*signed)

        self._log.update(add, self._admit)

    def leave(self) -> None:
        with transaction(self._log.store, write=True) as db:
            self._admit(db)
            self._log.add_seat(db, self.estimator, None)
