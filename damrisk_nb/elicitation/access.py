"""Who may read and add to a stored meeting.

Three secrets open three doors. The join code shows the free names. A seat's token shows what one participant may see.
The facilitator's key shows everything. Tokens and keys are kept only as hashes.
"""

import json
import sqlite3
from collections.abc import Callable

from damrisk_nb.model.errors import InputError, shown

from .entries import Estimate
from .meeting import Meeting
from .store import Log, Store, add_key, hashed, insert, new_secret


class Room:
    """The facilitator's hold on a meeting."""

    def __init__(self, store: Store, key: str) -> None:
        self.key = key.strip().upper()
        with store._open() as db:
            row = db.execute("SELECT code FROM keys WHERE hash = ?", (hashed(key),)).fetchone()
            self.code: str = row[0] if row else ""
            self._admit(db)
        self._log = Log(store, self.code)
        self.name = self._log.name

    @classmethod
    def create(cls, store: Store, meeting: Meeting) -> "Room":
        head = meeting.replace(entries=()).to_json()
        with store._open(write=True) as db:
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
        with self._log.store._open() as db:
            self._admit(db)
        return self._log.read()

    def update(self, change: Callable[[Meeting], Meeting]) -> Meeting:
        return self._log.update(change, self._admit)

    def seated(self) -> tuple[str, ...]:
        """Who has joined from a browser."""
        with self._log.store._open() as db:
            return tuple(self._log.seats(db))

    def free(self, estimator: str) -> None:
        """Let another browser take a name. The one that had it is shut out."""
        with self._log.store._open(write=True) as db:
            self._admit(db)
            self._log.add_seat(db, estimator, None)


class Lobby:
    """What the join code opens."""

    def __init__(self, store: Store, code: str) -> None:
        self._log = Log(store, code)
        self.code, self.title = self._log.code, self._log.name

    def names(self) -> dict[str, bool]:
        """Whether each estimator's name is free."""
        names = self._log.read().estimators
        with self._log.store._open() as db:
            taken = self._log.seats(db)
        return {name: name not in taken for name in names}

    def take(self, estimator: str) -> "Seat":
        if estimator not in self._log.read().estimators:
            raise InputError(f"No estimator is named {shown(estimator)}. Ask the facilitator to add the name.")
        token = new_secret(26)
        with self._log.store._open(write=True) as db:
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
    """One participant's hold on a meeting."""

    def __init__(self, store: Store, token: str) -> None:
        self.token, self._hash = token, hashed(token)
        with store._open() as db:
            row = db.execute("SELECT code, estimator FROM seats WHERE hash = ?", (self._hash,)).fetchone()
        if not row:
            raise SeatLost
        self.code: str = row[0]
        self.estimator: str = row[1]
        self._log = Log(store, self.code)
        self.read()

    def _admit(self, db: sqlite3.Connection) -> str:
        if self._log.seats(db).get(self.estimator) != self._hash:
            raise SeatLost
        return self._hash

    def read(self) -> Meeting:
        """The meeting, for the participant's kernel alone. Its methods give nothing that is blind."""
        with self._log.store._open() as db:
            self._admit(db)
        meeting = self._log.read()
        if self.estimator not in meeting.estimators:
            raise SeatLost
        return meeting

    def own(self, address: str, round: int) -> Estimate | None:
        """What this seat last sent. Whoever takes a name does not see what others gave under it."""
        with self._log.store._open() as db:
            query = "SELECT entry FROM entries WHERE code = ? AND seat = ? ORDER BY number DESC"
            rows = db.execute(query, (self.code, self._hash)).fetchall()
        sent = (Estimate.from_data(json.loads(text)) for (text,) in rows)
        return next((e for e in sent if (e.question, e.round) == (address, round)), None)

    def submit(self, estimate: Estimate) -> None:
        """Returns once the estimate is on the disk, under this seat's name."""
        signed = estimate.replace(estimator=self.estimator, source="browser", time="")
        self._log.update(lambda meeting: meeting.add(signed), self._admit)

    def leave(self) -> None:
        with self._log.store._open(write=True) as db:
            self._admit(db)
            self._log.add_seat(db, self.estimator, None)
