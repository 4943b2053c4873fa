"""Meetings in one SQLite file, which every page's kernel shares. Rows are only ever added.

Three secrets open three doors. The join code shows the free names. A seat's token shows what one participant may see.
The facilitator's key shows everything. Tokens and keys are kept only as hashes.
"""

import hashlib
import json
import os
import re
import secrets
import sqlite3
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path

from jupyter_core.paths import jupyter_data_dir

from damrisk_nb.model.errors import InputError, shown

from .entries import Entry, Estimate, as_entry
from .meeting import Meeting

SCHEMA = 1
_APPLICATION_ID = 0x44524D47
_WAIT_SECONDS = 60
_LETTERS = "ABCDEFGHJKMNPQRSTUVWXYZ23456789"  # none that a projector confuses
_TABLES = {
    "meetings": "code TEXT PRIMARY KEY, opened TEXT DEFAULT CURRENT_TIMESTAMP, name TEXT NOT NULL, head TEXT NOT NULL",
    "entries": "code TEXT, number INTEGER, entry TEXT NOT NULL, seat TEXT, PRIMARY KEY (code, number)",
    "keys": "number INTEGER PRIMARY KEY, code TEXT NOT NULL, hash TEXT NOT NULL",
    "seats": "number INTEGER PRIMARY KEY, code TEXT NOT NULL, estimator TEXT NOT NULL, hash TEXT",  # no hash: freed
}


def _secret(length: int) -> str:
    return "".join(secrets.choice(_LETTERS) for _ in range(length))


def _plain(secret: str) -> str:
    """A code or key as it is kept, however it was spaced or cased."""
    return re.sub("[^A-Z0-9]", "", secret.upper())


def _hash(secret: str) -> str:
    return hashlib.sha256(_plain(secret).encode()).hexdigest()


def _text(entry: Entry) -> str:
    return json.dumps(entry.to_data(), ensure_ascii=False)


class Store:
    """The meetings on this machine: at ``path``, else at ``DAMRISK_MEETINGS``, else in Jupyter's data folder."""

    def __init__(self, path: str | os.PathLike[str] | None = None) -> None:
        default = os.environ.get("DAMRISK_MEETINGS") or Path(jupyter_data_dir(), "damrisk_nb", "meetings.sqlite")
        self.path = Path(path or default).expanduser().absolute()

    def meetings(self) -> dict[str, str]:
        """Each meeting's name and opening time (UTC) by its join code, oldest first."""
        with self._open() as db:
            rows = db.execute("SELECT code, name, opened FROM meetings ORDER BY rowid")
            return {code: f"{name}, {opened}" for code, name, opened in rows}

    def read(self, code: str) -> Meeting:
        """A meeting with its whole history. No page offers this: it is for whoever can read the file anyway."""
        return _Log(self, code).read()

    def new_key(self, code: str) -> str:
        """A new facilitator's key for a meeting whose key is lost or has been seen. The old one stops working."""
        log = _Log(self, code)
        with self._open(write=True) as db:
            return _add_key(db, log.code)

    @contextmanager
    def _open(self, write: bool = False) -> Iterator[sqlite3.Connection]:
        """One transaction. When a write's block ends, it is on the disk."""
        try:
            self.path.parent.mkdir(parents=True, exist_ok=True)
            with suppress(FileExistsError):
                self.path.touch(mode=0o600, exist_ok=False)
            with closing(sqlite3.connect(self.path, timeout=_WAIT_SECONDS, isolation_level=None)) as db:
                db.execute("PRAGMA synchronous = EXTRA")  # a rollback journal, which works on network drives too
                self._prepare(db)
                db.execute("BEGIN IMMEDIATE" if write else "BEGIN")
                yield db
                db.execute("COMMIT")
        except (sqlite3.Error, OSError) as error:
            raise InputError(
                f"The meeting store cannot be used ({getattr(error, 'strerror', None) or error}), so nothing was "
                "saved. Try again; if it lasts, whoever started the server can set DAMRISK_MEETINGS to another file."
            ) from error

    def _prepare(self, db: sqlite3.Connection) -> None:
        marks = "SELECT * FROM pragma_application_id, pragma_user_version, (SELECT count(*) FROM sqlite_master)"
        if db.execute(marks).fetchone() == (0, 0, 0):
            db.execute("BEGIN IMMEDIATE")
            if db.execute(marks).fetchone() == (0, 0, 0):  # another page may have been first
                for table, columns in _TABLES.items():
                    db.execute(f"CREATE TABLE {table} ({columns})")
                    for verb in ("UPDATE", "DELETE"):
                        refusal = "SELECT RAISE(ABORT, 'history is only added to')"
                        db.execute(f"CREATE TRIGGER no_{verb}_{table} BEFORE {verb} ON {table} BEGIN {refusal}; END")
                db.execute(f"PRAGMA application_id = {_APPLICATION_ID}")
                db.execute(f"PRAGMA user_version = {SCHEMA}")
            db.execute("COMMIT")
        application, version, _ = db.execute(marks).fetchone()
        if application != _APPLICATION_ID:
            raise InputError("The meeting store is another program's database. Set DAMRISK_MEETINGS to another file.")
        if version > SCHEMA:
            raise InputError(
                f"The meeting store has schema {version}, from a newer damrisk-nb; this one reads schema {SCHEMA}. "
                "Upgrade damrisk-nb to open it."
            )


def _add_key(db: sqlite3.Connection, code: str) -> str:
    key = "-".join(_secret(4) for _ in range(4))
    db.execute("INSERT INTO keys (code, hash) VALUES (?, ?)", (code, _hash(key)))
    return key


class _Log:
    """One meeting's entries. It reads only those that it has not yet seen."""

    def __init__(self, store: Store, code: str) -> None:
        self.store, self.code = store, _plain(code)
        with store._open() as db:
            row = db.execute("SELECT head FROM meetings WHERE code = ?", (self.code,)).fetchone()
        if not row:
            raise InputError(f"No meeting has the join code {shown(code)}. Check it with the facilitator.")
        self._meeting = Meeting.from_json(row[0])
        self.name = self._meeting.name

    def read(self) -> Meeting:
        with self.store._open() as db:
            rows = self._news(db)
        return self._take(rows)

    def _news(self, db: sqlite3.Connection) -> list[tuple[str]]:
        query = "SELECT entry FROM entries WHERE code = ? AND number > ? ORDER BY number"
        return db.execute(query, (self.code, len(self._meeting.entries))).fetchall()

    def _take(self, rows: list[tuple[str]]) -> Meeting:
        if rows:
            news = [as_entry(json.loads(text)) for (text,) in rows]
            self._meeting = self._meeting.replace(entries=(*self._meeting.entries, *news))
        return self._meeting

    def update(
        self, change: Callable[[Meeting], Meeting], admit: Callable[[sqlite3.Connection], str | None]
    ) -> Meeting:
        """Apply a change to the latest meeting under the write lock. `admit` refuses, or gives the writer's seat."""
        self.read()  # most of the catching up, while others can still write
        with self.store._open(write=True) as db:
            seat = admit(db)
            before = self._take(self._news(db))
            after = change(before)
            if not extends(after, before):
                raise InputError("A meeting's history is only added to. Open this one as a new meeting.")
            _insert(db, self.code, after, len(before.entries), seat)
        self._meeting = after
        return after

    def seats(self, db: sqlite3.Connection) -> dict[str, str]:
        """The hash of each taken seat's token, by estimator."""
        latest = dict(db.execute("SELECT estimator, hash FROM seats WHERE code = ? ORDER BY number", (self.code,)))
        return {name: token for name, token in latest.items() if token}

    def add_seat(self, db: sqlite3.Connection, estimator: str, token: str | None) -> None:
        db.execute("INSERT INTO seats (code, estimator, hash) VALUES (?, ?, ?)", (self.code, estimator, token))


def extends(after: Meeting, before: Meeting) -> bool:
    """Whether one meeting is the other, with or without later entries."""
    same_head = (after.name, after.notes, after.study) == (before.name, before.notes, before.study)
    return same_head and after.entries[: len(before.entries)] == before.entries


def _insert(db: sqlite3.Connection, code: str, meeting: Meeting, start: int = 0, seat: str | None = None) -> None:
    rows = [(code, number, _text(entry), seat) for number, entry in enumerate(meeting.entries[start:], start + 1)]
    db.executemany("INSERT INTO entries VALUES (?, ?, ?, ?)", rows)


class Room:
    """The facilitator's hold on a meeting."""

    def __init__(self, store: Store, key: str) -> None:
        self.key = key.strip().upper()
        with store._open() as db:
            row = db.execute("SELECT code FROM keys WHERE hash = ?", (_hash(key),)).fetchone()
            self.code: str = row[0] if row else ""
            self._admit(db)
        self._log = _Log(store, self.code)
        self.name = self._log.name

    @classmethod
    def create(cls, store: Store, meeting: Meeting) -> "Room":
        head = meeting.replace(entries=()).to_json()
        with store._open(write=True) as db:
            code = _secret(6)
            while db.execute("SELECT 1 FROM meetings WHERE code = ?", (code,)).fetchone():
                code = _secret(6)
            db.execute("INSERT INTO meetings (code, name, head) VALUES (?, ?, ?)", (code, meeting.name, head))
            _insert(db, code, meeting)
            key = _add_key(db, code)
        return cls(store, key)

    def _admit(self, db: sqlite3.Connection) -> None:
        latest = db.execute("SELECT hash FROM keys WHERE code = ? ORDER BY number DESC", (self.code,)).fetchone()
        if latest != (_hash(self.key),):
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
        self._log = _Log(store, code)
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
        token = _secret(26)
        with self._log.store._open(write=True) as db:
            if estimator in self._log.seats(db):
                raise InputError(
                    f"{shown(estimator)} has joined from another browser. The facilitator can free the name."
                )
            self._log.add_seat(db, estimator, _hash(token))
        return Seat(self._log.store, token)


class SeatLost(InputError):
    """The token is unknown, or its name was freed or removed."""

    def __init__(self) -> None:
        super().__init__("This browser no longer holds a name in the meeting. Choose yours again.")


class Seat:
    """One participant's hold on a meeting."""

    def __init__(self, store: Store, token: str) -> None:
        self.token, self._hash = token, _hash(token)
        with store._open() as db:
            row = db.execute("SELECT code, estimator FROM seats WHERE hash = ?", (self._hash,)).fetchone()
        if not row:
            raise SeatLost
        self.code: str = row[0]
        self.estimator: str = row[1]
        self._log = _Log(store, self.code)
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
