import multiprocessing
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

import damrisk_nb as dr
from damrisk_nb import elicitation as el
from damrisk_nb.elicitation.access import Lobby, Room, Seat, SeatLost
from damrisk_nb.elicitation.store import transaction

FIXTURES = Path(__file__).parents[1] / "fixtures"


def estimate(meeting, p, **more):
    fields = {"question": meeting.current.address, "estimator": "?", "low": p, "likely": p, "high": p, **more}
    return lambda _latest: [el.Estimate(**fields)]


def test_only_the_key_opens_the_facilitators_side(store, meeting):
    room = Room.create(store, meeting)
    seat = Lobby(store, f" {room.code.lower()} ").take("A")
    assert Room(el.Store(store.path), room.key.lower().replace("-", " ")).read() == meeting
    for wrong in (room.code, seat.token, "", "' OR 1=1 --"):
        with pytest.raises(dr.InputError, match="not a facilitator's key"):
            Room(store, wrong)
    for secret in (room.key, room.key.replace("-", ""), seat.token):
        assert secret.encode() not in store.path.read_bytes()


def test_a_new_key_shuts_out_the_old(store, meeting):
    room = Room.create(store, meeting)
    assert list(store.meetings()) == [room.code]
    assert Room(store, store.new_key(room.code)).read() == store.read(room.code) == meeting
    for action in (room.read, lambda: room.update(lambda m: m.reveal(m.current)), lambda: Room(store, room.key)):
        with pytest.raises(dr.InputError, match="not a facilitator's key"):
            action()


def test_whoever_takes_a_name_cannot_see_what_was_given_under_it(store, meeting):
    room = Room.create(store, meeting.estimate(meeting.current, "A", likely=0.7))
    lobby = Lobby(store, room.code)
    first = lobby.take("A")
    assert first.sent() == set()
    first.submit(estimate(meeting, 0.2, estimator="B"))
    assert Seat(store, first.token).sent() == {3} and room.read().entries[2].estimator == "A"
    with pytest.raises(dr.InputError, match="another browser"):
        lobby.take("A")
    room.free("A")
    assert lobby.take("A").sent() == set()
    with pytest.raises(SeatLost):
        first.submit(estimate(meeting, 0.3))


def test_an_estimate_that_comes_after_the_reveal_is_refused(store, meeting):
    room = Room.create(store, meeting)
    seat = Lobby(store, room.code).take("A")
    room.update(lambda m: m.reveal(m.current).next_round(m.current))
    with pytest.raises(dr.InputError, match="Round 1 has been revealed"):
        seat.submit(estimate(meeting, 0.2))
    assert len(room.read().entries) == 3


def test_history_is_only_added_to(store, meeting):
    room = Room.create(store, meeting)
    with pytest.raises(dr.InputError, match="only added to"):
        room.update(lambda m: m.replace(entries=()))
    with closing(sqlite3.connect(store.path)) as db:
        for statement in ("DELETE FROM entries", "UPDATE entries SET entry = ''", "DELETE FROM meetings"):
            with pytest.raises(sqlite3.IntegrityError, match="only added to"):
                db.execute(statement)


def test_a_newer_foreign_or_damaged_store_is_named_and_left_alone(store, meeting):
    Room.create(store, meeting)
    for pragma, words in (("user_version = 2", "newer damrisk-nb"), ("application_id = 7", "another program")):
        with closing(sqlite3.connect(store.path)) as db:
            db.execute(f"PRAGMA {pragma}")
        with pytest.raises(dr.InputError, match=words):
            store.meetings()
    store.path.write_text("not a database, but someone's notes")
    with pytest.raises(dr.InputError, match="nothing was saved"):
        Room.create(store, meeting)
    assert store.path.read_text() == "not a database, but someone's notes"


def test_a_commit_is_flushed_past_the_drives_cache(store):
    with transaction(store, write=True) as db:
        assert [db.execute(f"PRAGMA {name}").fetchone()[0] for name in ("fullfsync", "synchronous")] == [1, 3]


def test_a_phone_keeps_its_seat_when_its_name_is_corrected(store, meeting):
    room = Room.create(store, meeting)
    seat = Lobby(store, room.code).take("A")
    room.update(lambda m: m.correct_name("A", "Geology").name_estimators(["Geology", "A", "B"]))
    seat.submit(estimate(meeting, 0.2))
    assert room.read().answered(meeting.current) == ("Geology",)
    assert Lobby(store, room.code).names() == {"Geology": False, "A": True, "B": True}


def test_a_store_of_schema_1_opens(store):
    with closing(sqlite3.connect(store.path)) as db:
        db.executescript((FIXTURES / "meetings_schema_1.sql").read_text(encoding="utf-8"))
    [code] = store.meetings()
    assert Room(store, "AAAA-BBBB-CCCC-DDDD").read() == el.load(FIXTURES / "meeting_format_1.json")
    assert Lobby(store, code).names() == {"A": False, "B": True, "C": True}


def test_twenty_processes_at_once_lose_nothing(store, meeting):
    if "fork" not in multiprocessing.get_all_start_methods():
        pytest.skip("Needs fork.")
    names, context = [f"E{number}" for number in range(20)], multiprocessing.get_context("fork")
    room, start = Room.create(store, meeting.name_estimators(names)), context.Barrier(20)

    def work(number):
        start.wait(120)
        seat = Lobby(el.Store(store.path), room.code).take(names[number])
        for turn in range(5):
            seat.submit(estimate(meeting, (5 * number + turn) / 100))

    processes = [context.Process(target=work, args=(number,)) for number in range(20)]
    for process in processes:
        process.start()
    for process in processes:
        process.join(240)
    assert [process.exitcode for process in processes] == [0] * 20
    final = room.update(lambda m: m.reveal(m.current))
    assert sorted(e.likely for e in final.entries if isinstance(e, el.Estimate)) == [n / 100 for n in range(100)]
    assert [e.likely for e in final.estimates(final.current)] == [(5 * number + 4) / 100 for number in range(20)]
