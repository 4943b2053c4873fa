import re
import threading
from pathlib import Path

import pytest
from elicitation.pages import find, joined, sent

import damrisk_nb as dr
from damrisk_nb import elicitation as el
from damrisk_nb import widgets
from damrisk_nb.elicitation.access import Lobby, Room
from damrisk_nb.reports.meeting_ranges import STYLE, Axis, ratio_words
from damrisk_nb.widgets.base import Button, Choice, Table, Task, TextField, Upload, answer, question
from damrisk_nb.widgets.base.task import Cancelled
from damrisk_nb.widgets.elicitation import revealed
from damrisk_nb.widgets.elicitation.slip import Slip
from damrisk_nb.widgets.elicitation.team import join_link


def test_looking_at_the_example_stores_nothing(store):
    page = widgets.Elicitation(store=store)
    find(page, Button, "Next").click()
    assert page.value.current.event == "The exit is unfiltered"
    assert not store.path.exists()


def test_a_served_study_opens_in_place_of_the_example(store, study, tmp_path, monkeypatch):
    dr.save(study, tmp_path / "dam.json")
    monkeypatch.setenv("DAMRISK_STUDY", str(tmp_path / "dam.json"))
    assert widgets.Elicitation(store=store).study == study


def test_a_served_study_with_nothing_to_ask_gives_the_example_and_the_reason(store, study, tmp_path, monkeypatch):
    curve = dr.Parametric(distribution=dr.Normal(mean=100, sd=5))
    mode = dr.Mode(name="Sliding", response=curve, consequence=dr.Linear(slope=0.1))
    dr.save(study.replace(components=[study.components[0].replace(modes=[mode])]), tmp_path / "dam.json")
    monkeypatch.setenv("DAMRISK_STUDY", str(tmp_path / "dam.json"))
    page = widgets.Elicitation(store=store)
    assert page.value == el.example() and "Invented dam cannot be used. It states no probability" in sent(page)


def test_code_and_clicks_mix_and_both_are_stored(store, meeting):
    page, heard = widgets.Elicitation(meeting, store), []
    page.observe(lambda change: heard.append(change.new), "value")
    find(page, Slip).enter("0.1", "0.2", "0.637")
    stale = page.value
    page.value = page.value.estimate(meeting.current, "B", likely=0.4)
    assert "0.637" not in sent(page)
    assert (find(page, Choice, "Estimator").value, page.value.answered(meeting.current)) == (None, ("A", "B"))
    find(page, Button, "Reveal").click()
    find(page, TextField, "Rationale").enter("Why")
    find(page, Button, "Accept").click()
    assert page.study.get(meeting.current.address) == dr.Triangular(min=0.25, mode=0.3, max=0.5185)
    [code] = store.meetings()
    assert store.read(code) == page.value == heard[-1] and len(heard) == 4
    with pytest.raises(dr.InputError, match="moved on"):
        page.value = stale.abstain(meeting.current, "C")


def test_hidden_names_are_nowhere_beside_the_numbers(store):
    page = widgets.Elicitation(el.example(), store)
    assert "Estimator 1" in sent(page) and "Hydraulics" not in sent(page)


def test_a_late_form_gives_what_it_can_and_says_what_it_cannot(store, meeting):
    first, second = meeting.questions[:2]
    form = f"Estimator,Low,Likely,High,Round,Reference\nB,,0.1,,1,{first.reference}\nB,,0.2,,1,{second.reference}\n"
    page = widgets.Elicitation(meeting.reveal(first), store)
    page._go("Team")
    find(page, Upload, "Read filled").receive("late.csv", form.encode())
    assert page.value.answered(second) == ("B",)
    assert "Left out 1 whose round was already revealed: Flaw" in sent(page)
    find(page, Table).remove_row(1)
    assert '"B" has given estimates' in find(page, Table).error


def test_a_consensus_does_not_follow_to_another_meeting(store, meeting):
    page = widgets.Elicitation(meeting.reveal(meeting.current), store)
    find(page, Slip).enter("0.1", "0.2", "0.637")
    assert "0.637" in sent(page)
    page.value = meeting.name_estimators(["D"]).replace(notes="Another").reveal(meeting.current)
    assert find(page, Choice, "Pool").value == "consensus" and "0.637" not in sent(page)


def test_an_estimate_goes_to_the_question_that_it_was_typed_for(store, meeting):
    room = Room.create(store, meeting)
    page = joined(store, room.code, "A")
    room.update(lambda m: m.ask(m.questions[2]))
    find(page, Slip).enter(likely="unlikely")
    assert [room.read().answered(question) for question in meeting.questions[:3]] == [("A",), (), ()]
    assert page.value is None and find(page, Slip).view["current"] == meeting.questions[2].address


def test_nothing_is_acknowledged_unless_it_is_stored(store, meeting):
    room = Room.create(store, meeting)
    page = joined(store, room.code, "A")
    store.path.write_text("A failed disk")
    find(page, Slip).enter(likely="0.1")
    assert "nothing was saved" in find(page, Slip).errors["form"]
    assert page.value is None and "Saved:" not in sent(page)


def test_a_freed_name_sends_its_browser_back_to_the_door(store, meeting):
    room = Room.create(store, meeting)
    page = joined(store, room.code, "A")
    room.free("A")
    Lobby(store, room.code).take("A")
    page._poll()
    assert find(page, Button, "A (has joined)").disabled and room.seated() == ("A",)


@pytest.mark.parametrize(
    ("came_by", "served_at", "expected"),
    [
        ("http://127.0.0.1:1", "http://laptop.invalid:1/?token=T", "http://laptop.invalid:1{}token=T&code=K7"),
        ("http://192.0.2.7:1", "http://laptop.invalid:1/?token=T", "http://192.0.2.7:1{}token=T&code=K7"),
        ("http://127.0.0.1:1", "", "http://127.0.0.1:1{}code=K7"),
    ],
)
def test_the_join_link_carries_the_servers_token(monkeypatch, came_by, served_at, expected):
    monkeypatch.setenv("VOILA_REQUEST_URL", f"{came_by}/voila/render/apps/elicitation.ipynb?other=1")
    monkeypatch.setenv("DAMRISK_LINK", served_at)
    assert join_link("K7") == expected.format("/voila/render/apps/participant.ipynb?")


def test_the_axis_is_logarithmic_with_stops_for_zero_and_one():
    assert [Axis([1e-3, 0.1], odds=False).place(p) for p in (1e-3, 1e-2, 0.1)] == [0, 50, 100]
    axis = Axis([0, 1 / 11, 10 / 11, 1], odds=True)
    assert [text for _, text in sorted(axis.ticks.items())] == ["p = 0", "1:10", "1:1", "10:1", "p = 1"]
    assert [axis.place(p) for p in (0, 0.5, 1)] == [0, 50, 100]


def test_an_accepted_question_opens_on_what_was_accepted(store, meeting):
    flaw = meeting.current
    meeting = meeting.estimate(flaw, "A", likely=0.1).reveal(flaw).accept(flaw, (0.1, 0.2, 0.637), "Why")
    page = widgets.Elicitation(meeting, store)
    assert (find(page, Choice, "Pool").value, find(page, Slip).view["rows"][0]["start"]["high"]) == (
        "consensus",
        "0.637",
    )
    find(page, TextField, "Dissent").enter("A differs")
    find(page, Button, "Accept").click()
    assert page.value.decision(flaw).replace(time="") == meeting.decision(flaw).replace(time="", dissent="A differs")


@pytest.mark.parametrize("guideline", ["reclamation", "ferc"])
@pytest.mark.parametrize("given", [(0, 0), (0, 1), (1e-300, 1), (None, None)])
def test_every_view_and_record_copes_with_extreme_answers(store, meeting, given, guideline):
    meeting, flaw = meeting.replace(study=meeting.study.replace(guideline=guideline)), meeting.current
    for name, p in zip("AB", given, strict=True):
        meeting = meeting.abstain(flaw, name) if p is None else meeting.estimate(flaw, name, likely=p)
    page = widgets.Elicitation(meeting.reveal(flaw), store)
    page._desk.set("odds", True)
    for tab in ("What matters", "Team", "Record", "Meetings"):
        page._go(tab)
    task = find(page, Task, "Trying")
    task.wait()
    assert not task.error and not re.search(
        r"\b(nan|inf|None)\b(?! listed| of)", sent(page) + el.record_html(page.value)
    )


def test_a_typed_estimate_replaces_a_persons_own_only_by_choice(store, meeting):
    page = widgets.Elicitation(meeting, store)
    find(page, Button, "Next").click()
    find(page, Choice, "Estimator").enter("B")
    page.value = page.value.estimate(page.value.current, "B", likely=0.4)
    slip, who = find(page, Slip), find(page, Choice, "Estimator")
    slip.enter(likely="0.9")
    assert "Choose whose" in slip.errors["form"] and page.value.answered(page.value.current) == ("B",)
    who.enter("B")
    assert "replaces" in who.hint
    slip.enter(likely="0.9")
    assert "B has answered already" in question().text and page.value.entries[-1].likely == 0.4
    answer("Replace it")
    assert page.value.reveal(page.value.current).estimates(page.value.current)[0].likely == 0.9
    assert (who.value, who.hint) == ("A", "")


def test_a_phone_at_the_door_sees_names_change_and_be_taken(store, meeting):
    room = Room.create(store, meeting)
    page = widgets.Participant(room.code, store)
    room.update(lambda latest: latest.name_estimators(["Geology", "B"]))
    page._link._on_poll()
    under_the_thumb = find(page, Button, "Geology")
    Lobby(store, room.code).take("B")
    page._link._on_poll()
    assert page._link.waiting and find(page, Button, "B (has joined)").disabled
    assert find(page, Button, "Geology") is under_the_thumb
    under_the_thumb.click()
    under_the_thumb.click()
    assert page._seat.estimator == "Geology"

    again = widgets.Participant(store=store)
    again._recall("", [page._seat.token], "")
    find(again, Button, "Go on as Geology").click()
    assert again._seat.token == page._seat.token


def test_the_projector_rounds_the_pools_and_the_record_does_not(store, meeting):
    flaw = meeting.current
    meeting = meeting.estimate(flaw, "A", 0.111, 0.222, 0.998).estimate(flaw, "B", 0.135, 0.246, 0.996).reveal(flaw)

    def figures(text, row):
        cells = re.search(f">{row}</th>.*?</tr>", text.replace("\\", ""))[0]
        return re.findall(r'"dr-figure">([\d.]+)<', cells)

    assert figures(sent(widgets.Elicitation(meeting, store)), "Median") == ["0.12", "0.23", "0.997"]
    assert figures(el.record_html(meeting), "Median") == ["0.123", "0.234", "0.997", "0.451"]
    assert [ratio_words(x) for x in (0.5731, 1.004, 0.9996, 1, 26.4)] == ["0.57", "1.004", "0.9996", "1", "26"]


def test_the_ranges_show_while_a_slow_study_is_worked_out(store, meeting, monkeypatch):
    flaw, go_on, effects = meeting.current, threading.Event(), revealed.question_effects

    def slow(*arguments):
        if threading.current_thread() is threading.main_thread():
            raise Cancelled  # as a computation's deadline does
        go_on.wait()
        return effects(*arguments)

    monkeypatch.setattr(revealed, "question_effects", slow)
    page = widgets.Elicitation(meeting.estimate(flaw, "A", likely=0.637).reveal(flaw), store)
    before = sent(page)
    go_on.set()
    find(page, Task, "Working out the risk").wait()
    assert "0.637" in before and "Everyone puts total risk" not in before
    assert "Everyone puts total risk" in sent(page)


def test_an_estimate_of_zero_is_explained_wherever_it_rules(store, meeting):
    flaw = meeting.current
    meeting = meeting.name_estimators({"A": 3, "B": 1}).estimate(flaw, "A", likely=0)
    meeting = meeting.estimate(flaw, "B", 0.1, 0.2, 0.3).reveal(flaw).accept(flaw, "linear", "Why")
    for text in (sent(widgets.Elicitation(meeting, store)), el.record_html(meeting)):
        assert "A likely value is exactly 0" in text and "whatever the others say" in text
        assert re.search(r"Accepted: a mean of 0\.0(5|499|501) \(median 0; 0 to 0\.3\)", text)


def test_the_style_of_the_ranges_reaches_no_other_widget_in_a_notebook():
    sheets = [path for path in Path(widgets.__file__).parent.rglob("*.css") if path.parent.name != "elicitation"]
    theirs = set(re.findall(r"\.dr-[\w-]+", "".join(path.read_text(encoding="utf-8") for path in sheets)))
    assert theirs and not theirs & set(re.findall(r"\.dr-[\w-]+", STYLE))
