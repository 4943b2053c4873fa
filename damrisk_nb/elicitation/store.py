"""Meetings in one SQLite file, which every page's kernel shares. Rows are only ever added."""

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

from .entries import Entry, NameCorrection, as_entry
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


def new_secret(length: int) -> str:
    return "".join(secrets.choice(_LETTERS) for _ in range(length))


def _plain(secret: str) -> str:
    """A code or key as it is kept, however it was spaced or cased."""
    return re.sub("[^A-Z0-9]", "", secret.upper())


def hashed(secret: str) -> str:
    return hashlib.sha256(_plain(secret).encode()).hexdigest()


def _text(entry: Entry) -> str:
    return json.dumps(entry.to_data(), ensure_ascii=False)


class Store:
    """The meetings on this machine, in one SQLite file.

    Parameters
    ----------
    path : str or path, optional
        A file on a local disk. By default it is ``DAMRISK_MEETINGS``, or else one in Jupyter's data folder.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     dr.elicitation.Store(pathlib.Path(folder, "meetings.sqlite")).meetings()
    {}
    """

    def __init__(self, path: str | os.PathLike[str] | None = None) -> None:
        default = os.environ.get("DAMRISK_MEETINGS") or Path(jupyter_data_dir(), "damrisk_nb", "meetings.sqlite")
        self.path = Path(path or default).expanduser().absolute()

    def meetings(self) -> dict[str, str]:
        """Each meeting's name and opening time (UTC) by its join code, oldest first."""
        with transaction(self) as db:
            rows = db.execute("SELECT code, name, opened FROM meetings ORDER BY rowid")
            return {code: f"{name}, {opened}" for code, name, opened in rows}

    def read(self, code: str) -> Meeting:
        """A meeting with its whole history. No page offers this: it is for whoever can read the file anyway.

        Parameters
        ----------
        code : str
            The meeting's join code.

        Returns
        -------
        Meeting
        """
        return MeetingLog(self, code).read()

    def new_key(self, code: str) -> str:
        """A new facilitator's key for a meeting whose key is lost or has been seen. The old one stops working.

        Parameters
        ----------
        code : str
            The meeting's join code.

        Returns
        -------
        str
        """
        log = MeetingLog(self, code)
        with transaction(self, write=True) as db:
            return add_key(db, log.code)


@contextmanager
def transaction(store: Store, write: bool = False) -> Iterator[sqlite3.Connection]:
    """One transaction. When a write's block ends, it is on the disk."""
    try:
        store.path.parent.mkdir(parents=True, exist_ok=True)
        with suppress(FileExistsError):
            store.path.touch(mode=0o600, exist_ok=False)
        with closing(sqlite3.connect(store.path, timeout=_WAIT_SECONDS, isolation_level=None)) as db:
            db.execute("PRAGMA synchronous = EXTRA")
            db.execute("PRAGMA fullfsync = ON")  # macOS otherwise leaves a commit in the drive's cache
            _prepare(db)
            db.execute("BEGIN IMMEDIATE" if write else "BEGIN")
            yield db
            db.execute("COMMIT")
    except (sqlite3.Error, OSError) as error:
        raise InputError(
            f"The meeting store cannot be used ({getattr(error, 'strerror', None) or error}), so nothing was "
            "saved. Try again; if it lasts, whoever started the server can set DAMRISK_MEETINGS to another file."
        ) from error


def _prepare(db: sqlite3.Connection) -> None:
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


def add_key(db: sqlite3.Connection, code: str) -> str:
    key = "-".join(new_secret(4) for _ in range(4))
    db.execute("INSERT INTO keys (code, hash) VALUES (?, ?)", (code, hashed(key)))
    return key


class MeetingLog:
    """One meeting's entries. It reads only those that it has not yet seen."""

    def __init__(self, store: Store, code: str) -> None:
        self.store, self.code = store, _plain(code)
        with transaction(store) as db:
            row = db.execute("SELECT head FROM meetings WHERE code = ?", (self.code,)).fetchone()
        if not row:
            raise InputError(f"No meeting has the join code {shown(code)}. Check it with the facilitator.")
        self._meeting = Meeting.from_json(row[0])
        self.name = self._meeting.name

    def read(self, admit: Callable[[sqlite3.Connection], str | None] | None = None) -> Meeting:
        with transaction(self.store) as db:
            if admit:
                admit(db)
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
        with transaction(self.store, write=True) as db:
            seat = admit(db)
            before = self._take(self._news(db))
            after = change(before)
            if not extends(after, before):
                raise InputError("A meeting's history is only added to. Open this one as a new meeting.")
            insert(db, self.code, after, len(before.entries), seat)
            for entry in after.entries[len(before.entries) :]:
                if isinstance(entry, NameCorrection):  # the phone keeps its seat
                    token = self.seats(db).get(entry.estimator)
                    self.add_seat(db, entry.estimator, None)
                    self.add_seat(db, entry.corrected, token)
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


def insert(db: sqlite3.Connection, code: str, meeting: Meeting, start: int = 0, seat: str | None = None) -> None:
    rows = [(code, number, _text(entry), seat) for number, entry in enumerate(meeting.entries[start:], start + 1)]
    db.executemany("INSERT INTO entries VALUES (?, ?, ?, ?)", rows)
