"""What happens in the room, between the facilitator's page, phones, forms and the workbench."""

import pytest
from elicitation.pages import find, joined, sent

import damrisk_nb as dr
from damrisk_nb import elicitation as el
from damrisk_nb import widgets
from damrisk_nb.widgets.base import Button, Disclosure, NumberField, Table, Task, TextField, Upload, answer, question
from damrisk_nb.widgets.base.control import walk
from damrisk_nb.widgets.elicitation.slip import Slip


@pytest.fixture
def room(store, meeting):
    chair = widgets.Elicitation(meeting, store)
    return chair, joined(store, chair._desk.keep().code, "A")


def form(meeting, *cells):
    return f"Estimator,Low,Likely,High,Round,Reference\n{','.join(cells)},1,{meeting.current.reference}\n".encode()


def kinds(page):
    return [entry.kind for entry in page.value.entries]


def test_a_form_replaces_a_phones_estimate_only_when_asked_to_and_the_phone_is_told(room):
    chair, phone = room
    find(phone, Slip).enter(likely="1 in 300")
    assert "Saved: 1 in 300 / 1 in 300 / 1 in 300." in sent(phone) and "33333" not in sent(phone)
    chair._go("Team")
    for choice, kept in (("Keep the earlier answers", True), ("Replace them", False)):
        find(chair, Upload, "Read filled").receive("form.csv", form(chair.value, "A", "", "0.637", ""))
        assert "from their own browser" in question().text
        answer(choice)
        phone._poll()
        assert ("Saved:" in sent(phone)) == kept == ("replaced by one from a form" not in sent(phone))
    assert phone.value is None and "0.637" not in sent(phone)
    find(phone, Slip).enter(likely="1 in 300")
    assert phone.value.likely == 1 / 300 and "was replaced" not in sent(phone)


def test_a_refused_form_shows_no_number_or_name_until_asked(store, meeting):
    chair = widgets.Elicitation(meeting.name_estimators(["Geology"]), store)
    chair._go("Team")
    find(chair, Upload, "Read filled").receive("form Geology.csv", form(meeting, "Geology", "0.637", "0.2", "0.3"))
    assert "Look at Row 2, Low." in sent(chair) and "0.637" not in sent(chair) and "form Geology" not in sent(chair)
    next(part for part in walk(chair) if isinstance(part, Disclosure)).is_open = True
    assert "form Geology.csv was not read. Row 2, Low: The low value, 0.637" in sent(chair)


def test_a_form_from_another_meeting_is_asked_about(store, meeting):
    chair = widgets.Elicitation(meeting, store)
    chair._go("Team")
    data = form(meeting, "B", "", "0.1", "").replace(b"Reference", b"Reference,Meeting").strip() + b",M-0000-0000"
    find(chair, Upload, "Read filled").receive("form.csv", data)
    assert "another meeting" in question().text and chair.value == meeting
    answer("Take it into this meeting")
    assert chair.value.answered(meeting.current) == ("B",)


def test_a_second_click_does_nothing(room):
    chair, phone = room
    find(phone, Slip).enter(likely="0.1")
    chair._desk.poll()
    errors = len(widgets.base.messages())
    reveal = find(chair, Button, "Reveal")
    reveal.click(), reveal.click()
    assert len(widgets.base.messages()) == errors
    find(chair, TextField, "Rationale").enter("Why")
    for label in ("Accept the", "Withdraw", "Another round"):
        button = find(chair, Button, label)
        button.click(), button.click()
    assert kinds(chair) == ["team", "estimate", "reveal", "decision", "withdrawal", "new_round"]


def test_leaving_is_confirmed_and_a_name_is_corrected_in_place(room):
    chair, phone = room
    find(phone, Slip).enter(likely="0.1")
    chair._go("Team")
    find(chair, Table).enter(0, 0, "Geology")
    phone._poll()
    assert "Geology \\u00b7 round 1" in sent(phone) and "Saved: 0.1" in sent(phone)
    for choice, seated in (("Stay", ("Geology",)), ("Leave the meeting", ())):
        find(phone, Button, "Leave").click()
        answer(choice)
        assert chair._desk.room.seated() == seated


def test_a_whole_curve_is_sent_at_once_and_a_fall_is_pointed_out(store, curves):
    chair = widgets.Elicitation(curves, store)
    slip = find(joined(store, chair._desk.keep().code, "A"), Slip)
    slip.enter_curve(("", "0.1", ""), ("0.5", "0.3", "0.4"), ("", "0.2", ""))
    assert list(slip.errors) == ["1.low"] and chair._desk.room.read() == curves
    for last, fall in (("0.2", "from 0.3 at Pool 110 ft to 0.2 at Pool 120 ft."), ("0.5", "")):
        slip.enter_curve(("", "0.1", ""), ("0.2", "0.3", "0.4"), ("", last, ""))
        assert slip.fall.partition("rises: ")[2] == fall
    chair._desk.poll()
    assert kinds(chair).count("estimate") == 4  # only the changed load went again
    find(chair, Button, "Reveal 3").click()
    find(chair, TextField, "Rationale").enter("Why")
    find(chair, Button, "Accept it at 3").click()
    assert chair.study.get("Dam/Piping/response/Scour/p") == (0.1, dr.Triangular(min=0.2, mode=0.3, max=0.4), 0.5)


def test_an_estimate_finds_its_load_after_one_is_added_before_it(store, curves):
    chair = widgets.Elicitation(curves.ask(curves.questions[1]), store)
    phone = joined(store, chair._desk.keep().code, "A")
    find(chair, Button, "Change tree").click()
    find(chair, NumberField, "Load").enter("100")
    find(chair, Button, "Add this load").click()
    find(phone, Slip).enter(likely="0.3")
    chair._desk.poll()
    assert chair.value.current.load == "Pool 100 ft"
    assert [q.load for q in chair.value.questions if chair.value.answered(q)] == ["Pool 110 ft"]


def test_a_new_meeting_starts_from_the_study_that_is_chosen_by_name(store, meeting, study):
    meeting = meeting.reveal(meeting.current).accept(meeting.current, (0.2, 0.2, 0.2), "Why")
    chair = widgets.Elicitation(meeting, store)
    chair._go("Meetings")
    find(chair, Button, "Start on Invented").click()
    opened, revised, _ = question().choices
    assert "with this meeting's 1 accepted value" in revised and chair.value == meeting
    answer(opened)
    assert chair.value.study == study and kinds(chair) == ["team"]


class Workbench:
    keeps_history = True

    def __init__(self, page, study):
        self.page, self.value = page, study
        page.join(self)
        page.show_study(study)

    def change_study(self, study, merge=None):
        self.value = study
        self.page.show_study(study)


def test_the_workbench_and_the_meeting_keep_one_study(store, study):
    chair, heard = widgets.Elicitation(store=store), []
    host = Workbench(chair, study)
    chair.observe(lambda change: heard.append(change.new), "study")
    flaw = chair.value.current
    chair.value = chair.value.estimate(flaw, "A", likely=0.2).reveal(flaw).accept(flaw, "median", "Why")
    find(chair, Button, "Change tree").click()
    find(chair, TextField, "Event").enter("Crack")
    find(chair, Button, "Add before").click()
    assert host.value.get("Dam/Piping/response/Crack/Flaw/p") == 0.2 and len(heard) == 2 and heard[-1] == host.value
    host.change_study(edited := host.value.with_changes({"Dam/Piping/consequence": 99}))
    assert host.value is edited and chair.study == edited and chair.value.decision(chair.value.questions[1])

    reloaded = widgets.Elicitation(store=store)
    again = Workbench(reloaded, edited)
    reloaded._recall(chair._desk.room.key, [chair._desk.room.key], "")
    reloaded.value = reloaded.value.withdraw(reloaded.value.questions[1])
    assert again.value.get("Dam/Piping/response/Crack/Flaw/p") == 0.1

    reloaded.value = el.example()
    reloaded.value = reloaded.value.accept(reloaded.value.current, "median", "Invented")
    assert again.value.name == study.name


def test_the_value_of_information_orders_the_questions(store, study):
    """The risk is 100 x Flaw x Erosion x Pipe x Breach times the limit. Pipe decides the side, and Erosion is known."""
    flaw, pipe = "Dam/Piping/response/Flaw", "Dam/Piping/response/Flaw/Erosion/Pipe"
    ranges = {f"{flaw}/p": dr.Uniform(min=0.35, max=0.45), f"{pipe}/p": dr.Uniform(min=0, max=1), f"{pipe}/link": "L"}
    chair = widgets.Elicitation(study.with_changes(ranges), store)
    chair._go("What matters")
    find(chair, Button, "Rank the questions").click()
    find(chair, Task, "Sampling").wait()
    chair._go("Question")
    assert [each.event for each in chair._desk.in_order()] == ["Pipe", "Flaw", "Erosion", "Breach", "Life loss"]
    find(chair, Button, "‹ Previous").click()
    assert chair.value.current.event == "Pipe"
    find(chair, Button, "Back to the tree").click()
    assert tuple(chair._desk.in_order()) == chair.value.agenda


def test_a_value_accepted_on_another_page_does_not_undo_edits_made_while_the_step_was_hidden(store, study):
    chair = widgets.Elicitation(store=store)
    host, flaw = Workbench(chair, study), chair.value.current
    room = chair._desk.keep()
    host.value = edited = study.with_changes({"Dam/Piping/consequence": 99})
    room.update(lambda meeting: meeting.reveal(flaw).accept(flaw, (0.2, 0.2, 0.2), "Why"))
    chair._desk.poll()
    chair.show_study(edited)
    assert host.value == edited and chair.value.decision(flaw) and chair._apart.layout.display is None


def test_a_verdict_that_is_not_settled_says_why_on_the_projector(store, meeting):
    changes = {"measures": [dr.Measure(name="Damage", unit="$")], "Dam/hazard/p": [1e-6]}
    meeting, flaw = meeting.replace(study=meeting.study.with_changes(changes)), meeting.current
    chair = widgets.Elicitation(meeting.estimate(flaw, "A", likely=0.1).reveal(flaw), store)
    chair._go("What matters")
    for label in ("Working out the risk", "Trying"):
        find(chair, Task, label).wait()
    assert sent(chair).count("<b>Not settled.</b>") == 2 and "not lives" in sent(chair)
    assert "Everyone puts" not in sent(chair) and 'dr-risk-below\\"' not in sent(chair)
