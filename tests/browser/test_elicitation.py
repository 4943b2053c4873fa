import io
import re

import pytest
from browser.harness import expect, paste
from openpyxl import load_workbook

import damrisk_nb as dr
from damrisk_nb import elicitation as el

PHONE = {"viewport": {"width": 375, "height": 740}, "has_touch": True, "is_mobile": True}
MARKED = "<img src=x>"  # a name that must stay text
TEAM = ("A", "B", MARKED)
# Digits that nothing else on a page has, so that a leak can be searched for.
FIRST = (("0.0011713", "0.0117131", "0.117131"), ("0.0229173", "0.229173", "0.429173"), ("0.0337191",) * 3)
SECOND = (
    ("0.0144717", "0.0447171", "0.144717"),
    ("0.0255319", "0.0553191", "0.255319"),
    ("0.0166937", "0.0669371", "0.166937"),
)


class Person:
    """A phone, with all that the server has sent it."""

    def __init__(self, page):
        self.page, self.heard = page, []
        page.on("websocket", lambda socket: socket.on("framereceived", lambda frame: self.heard.append(str(frame))))

    def has_heard(self, text):
        found = re.compile(rf"(?<!\d){re.escape(text)}").search  # not in the seconds of a message's time
        return any(map(found, [*self.heard, self.page.inner_html("#rendered_cells")]))

    def send(self, points, comment=""):
        send(self.page, points, "Send", comment)
        expect(self.page.get_by_text(f"Saved: {' / '.join(points)}.")).to_be_visible()


def push(page, name, **options):
    """By keyboard, since news from the kernel can move a button while it is being clicked."""
    page.get_by_role("button", name=name, **options).press("Enter")


def send(page, points, button, comment=""):
    form = page.get_by_role("form")
    for label, text in zip(("Low", "Likely", "High", "Comment"), (*points, comment), strict=True):
        form.get_by_role("textbox", name=label, exact=True).fill(text)
    push(form, button)


def enter(field, text):
    field.fill(text)
    field.press("Enter")


def download(page, label):
    with page.expect_download() as waiting:
        push(page, label)
    return waiting.value.path()


def upload(page, label, name, data):
    with page.expect_file_chooser() as waiting:
        push(page, label)
    waiting.value.set_files({"name": name, "mimeType": "application/octet-stream", "buffer": data})


def tab(page, name):
    page.get_by_role("tab", name=name).press("Enter")
    expect(page.get_by_role("tab", name=name)).to_have_attribute("aria-selected", "true")


def test_a_meeting_of_two_rounds_survives_a_killed_server(new_page, start_server, tmp_path):
    env = {"DAMRISK_MEETINGS": tmp_path / "meetings.sqlite", "DAMRISK_TOKEN": "shared"}
    server, chair = start_server("app", env=env), new_page()
    chair.goto(server.url("apps/elicitation.ipynb?token=shared"))
    expect(chair.get_by_text("Invented estimates")).to_be_visible()
    push(chair, "Start a meeting")
    upload(chair, "Start on a study file", "dam.json", dr.example().to_json().encode())
    paste(chair.get_by_label("Estimators: Name or role, row 1"), "\n".join(TEAM))
    expect(chair.get_by_label("Form for")).to_contain_text(MARKED)
    code = chair.get_by_role("group", name="Join code").inner_text()
    link = chair.get_by_role("link", name="participant.ipynb").get_attribute("href")

    people = [Person(new_page(**PHONE)) for _ in TEAM]
    for person, address in zip(people, (link, link, server.url("apps/participant.ipynb?token=shared")), strict=True):
        person.page.goto(address)
    enter(people[2].page.get_by_label("Join code"), code.lower())
    for person, name in zip(people, TEAM, strict=True):
        push(person.page, name, exact=True)
        expect(person.page.get_by_role("group", name="The question")).to_contain_text("A flaw runs along")
    expect(chair.get_by_text("3 of 3 have joined")).to_be_visible()
    tab(chair, "Question")
    push(chair, "Next")
    for person in people:
        expect(person.page.get_by_role("list", name="Given")).to_contain_text("A flaw runs along the conduit")

    # Low above high is refused at the field, and the text stays.
    phone = people[0].page
    send(phone, ("0.5", "0.3", "0.1"), "Send")
    low = phone.get_by_role("textbox", name="Low", exact=True)
    expect(low).to_have_attribute("aria-invalid", "true")
    expect(low).to_have_accessible_description(re.compile("The low value, 0.5, is above the high value, 0.1"))
    expect(low).to_have_value("0.5")
    assert phone.evaluate("document.documentElement.scrollWidth <= innerWidth")

    def nothing_leaked(given, comment):
        for row, person in enumerate(people):
            assert person.has_heard(given[row][1])  # so the search can find what is there
            for points in given[:row] + given[row + 1 :]:
                assert not any(person.has_heard(text[:6]) or person.has_heard(f"{float(text):.3g}") for text in points)
            assert person.has_heard(comment) == (row == 0)
        assert not any(text[:6] in chair.inner_text("body") for p in given for text in p)

    for row, person in enumerate(people):
        person.send(FIRST[row], "Seen at the toe" * (row == 0))
    expect(chair.get_by_text("Round 1 is blind: 3 of 3")).to_be_visible()
    push(chair, "Edit factors")
    chair.get_by_label("More likely, one factor").fill("Every page has caught up")
    push(chair, "Close factors")
    for person in people:
        expect(person.page.get_by_text("Every page has caught up")).to_be_visible()
    nothing_leaked(FIRST, "Seen at the toe")
    push(chair, "Reveal")
    expect(chair.get_by_text("Likely values span 1.3 orders")).to_be_visible()
    expect(chair.get_by_role("button", name="Another round")).to_be_visible()
    expect(chair.locator(".dr-stack:focus")).to_contain_text("Another round")  # Reveal is gone, but not the focus
    chair.keyboard.press("Tab")
    expect(chair.locator("button:focus")).to_have_text(re.compile("Another round"))
    expect(phone.get_by_role("table", name="Ranges")).to_contain_text("0.229")
    expect(people[1].page.get_by_role("table", name="Ranges")).to_contain_text("0.229")
    assert people[1].has_heard("Seen at the toe")

    # The server dies in the middle of round 2.
    push(chair, "Another round")
    for person in people:
        expect(person.page.get_by_role("heading", name="round 2")).to_be_visible()
    people[0].send(SECOND[0], "On reflection")
    people[1].send(SECOND[1])
    people[2].page.get_by_role("textbox", name="Comment").fill("Half typed")
    server.kill()
    start_server("app", "--port", server.port, env=env)
    for page in (chair, *(person.page for person in people)):
        page.reload()
    expect(chair.get_by_text("Round 2 is blind: 2 of 3")).to_be_visible()
    for row in (0, 1):
        expect(people[row].page.get_by_text(f"Saved: {' / '.join(SECOND[row])}.")).to_be_visible()
    expect(people[2].page.get_by_role("textbox", name="Comment")).to_have_value("Half typed")
    people[2].send(SECOND[2])
    expect(chair.get_by_text("Round 2 is blind: 3 of 3")).to_be_visible()
    nothing_leaked(SECOND, "On reflection")

    push(chair, "Reveal")
    chair.get_by_label("Names", exact=True).press("Space")
    ranges = chair.get_by_role("table", name="Ranges")
    expect(ranges.get_by_role("rowheader", name=MARKED)).to_be_visible()
    expect(ranges).to_contain_text("Down 0.6 orders from 0.229")
    expect(chair.get_by_role("figure", name="f-N chart")).to_contain_text(MARKED)
    chair.get_by_label("Rationale").fill("The gradient is low")
    chair.get_by_label("Dissent").fill("B wants a boring")
    push(chair, "Accept the median")
    expect(phone.get_by_text("The team accepted 0.0553")).to_be_visible()
    tab(chair, "Record")
    study, question = dr.load(download(chair, "Revised study")), el.example().questions[1]
    assert study.get(question.address) == dr.Triangular(min=0.0166937, mode=0.0553191, max=0.166937)
    assert study.get(question.owner).notes.endswith("The gradient is low\nDissent: B wants a boring")
    assert dr.analyze(study).failure_probability > 1.5 * dr.analyze(dr.example()).failure_probability
    kept = [e.numbers for e in el.load(download(chair, "Meeting file")).entries if isinstance(e, el.Estimate)]
    assert kept == [tuple(map(float, points)) for points in FIRST + SECOND]
    assert not any(page.locator("img[src=x]").count() for page in (chair, *(person.page for person in people)))

    # A participant's browser, link and code open only the example on the facilitator's page. The key opens the meeting.
    tab(chair, "Meetings")
    push(chair, "Show the facilitator's key")
    key = chair.get_by_role("group", name="The key").inner_text()
    assert not any(person.has_heard(key) for person in people)
    phone.goto(link.replace("participant", "elicitation"))
    tab(phone, "Meetings")
    enter(phone.get_by_label("Facilitator's key"), code)
    expect(phone.get_by_text("That is not a facilitator's key")).to_be_visible()
    expect(phone.get_by_role("heading", name="worked example")).to_be_visible()
    enter(phone.get_by_label("Facilitator's key"), key)
    expect(phone.get_by_role("group", name="Accepted")).to_contain_text("The gradient is low")


def test_typed_estimates_a_form_a_consensus_and_the_record(page, voila):
    page.goto(voila.url("apps/elicitation.ipynb"))
    expect(page.get_by_text("This disagreement could change the decision")).to_be_visible()
    tab(page, "What matters")
    expect(page.get_by_role("table", name="Disagreements").get_by_role("row").nth(1)).to_contain_text("Yes, alone")
    push(page, "The exit is unfiltered")
    push(page, "Another round")

    for words in ("Very unlikely", "Unlikely 0.1", "Neutral"):
        push(page, re.compile(f"^{words}"))
    push(page, "Save estimate")
    expect(page.get_by_text("1 of 4 have answered")).to_be_visible()
    expect(page.get_by_text("Saved for Geotechnical")).to_be_visible()
    expect(page.get_by_label("Estimator", exact=True)).to_have_value("Geology")
    expect(page.get_by_role("textbox", name="Likely", exact=True)).to_have_value("")
    page.get_by_role("textbox", name="Low", exact=True).focus()
    page.keyboard.type("0.3\n0.4\n0.5\n")
    expect(page.get_by_role("textbox", name="High", exact=True)).to_have_value("")
    expect(page.get_by_label("Estimator", exact=True)).to_have_value("Hydraulics")
    page.get_by_label("Estimator", exact=True).select_option("Geology")
    push(page, "Abstain")
    push(page, "Replace it")
    expect(page.get_by_text("Saved for Geology")).to_be_visible()
    expect(page.get_by_label("Estimator", exact=True)).to_have_value("Hydraulics")

    tab(page, "Team")
    page.get_by_label("Form for").select_option("Hydraulics")
    book, out = load_workbook(io.BytesIO(download(page, "Download form").read_bytes())), io.BytesIO()
    book.active["E2"] = "1 in 4"
    book.save(out)
    upload(page, "Read filled forms", "form.xlsx", out.getvalue())
    expect(page.get_by_text("saved 1 answer from Hydraulics")).to_be_visible()

    tab(page, "Question")
    push(page, "Reveal", exact=True)
    expect(page.get_by_role("table", name="Ranges")).to_contain_text("Stands from round 1")
    expect(page.get_by_role("table", name="Ranges")).to_contain_text("Abstained")
    page.get_by_role("radio", name="Consensus").press("Space")
    for label, text in (("Low", "0.1"), ("Likely", "20%"), ("High", "0.6")):
        page.get_by_role("textbox", name=label, exact=True).fill(text)
    push(page, "Accept the consensus")
    expect(page.get_by_label("Rationale")).to_have_attribute("aria-invalid", "true")
    page.get_by_label("Rationale").fill("The shell filters in places")
    push(page, "Accept the consensus")
    expect(page.get_by_role("group", name="Accepted")).to_contain_text("0.2 (0.1 to 0.6)")

    tab(page, "Record")
    assert "The shell filters" in download(page, "Record as HTML").read_text(encoding="utf-8")
    accepted = load_workbook(io.BytesIO(download(page, "Record as Excel").read_bytes()))["Accepted"]
    assert [cell.value for cell in accepted[3][4:7]] == pytest.approx([0.1, 0.2, 0.6], rel=1e-12, abs=0)
    day = download(page, "Meeting file").read_bytes()
    tab(page, "Meetings")
    push(page, "Start on Alder")
    expect(page.get_by_label("Estimators: Name or role, row 1")).to_have_value("A")
    tab(page, "Meetings")
    upload(page, "Open a meeting file", "day one.json", day)
    expect(page.get_by_role("group", name="Accepted")).to_contain_text("The shell filters in places")


OVERPRINTED = """table => {
    const boxes = [...table.querySelectorAll("th[scope=row], .dr-figure, .dr-axis span")].flatMap((cell) => {
        const range = document.createRange();
        range.selectNodeContents(cell);
        return [...range.getClientRects()].map((box) => ({ box, text: cell.textContent }));
    });
    const meet = (a, b) => a.left < b.right && b.left < a.right && a.top + 2 < b.bottom && b.top + 2 < a.bottom;
    const outside = (box) => box.left < 0 || box.right > innerWidth;
    const bad = (one) => outside(one.box) || boxes.some((o) => o !== one && meet(o.box, one.box));
    return boxes.filter(bad).map((one) => one.text);
}"""


def test_a_phone_keeps_to_its_question_while_the_meeting_moves_and_changes_its_tree(new_page, start_server, tmp_path):
    breach = dr.Branch(name="The scour reaches the crest", p=[0.5, 0.6, 0.7], breach=True)
    scour = dr.Branch(name="Scour starts", p=[0.01, 0.1, 0.9], branches=[breach])
    mode = dr.Mode(name="Toe scour", response=dr.EventTree(x=[90, 110, 120], branches=[scour]), consequence=12)
    hazard = dr.Table(x=[80, 100, 130], y=[0.5, 1e-2, 1e-6])
    levee = dr.Component(name="East bank", hazard=hazard, modes=[mode], load_name="Stage", load_unit="ft")
    dr.save(dr.Study(name="Invented levee", components=[levee]), tmp_path / "levee.json")
    server = start_server("app", tmp_path / "levee.json", env={"DAMRISK_MEETINGS": tmp_path / "meetings.sqlite"})
    chair, phone = new_page(), new_page(**PHONE | {"viewport": {"width": 320, "height": 640}})
    chair.goto(server.url("apps/elicitation.ipynb"))
    tab(chair, "Team")
    push(chair, "Get a join code")
    phone.goto(chair.get_by_role("link", name="participant.ipynb").get_attribute("href"))
    push(phone, "A", exact=True)
    tab(chair, "Question")
    given, likely = phone.get_by_role("list", name="Given"), phone.get_by_role("textbox", name="Likely", exact=True)

    # Next is pressed in the middle of a number, and then the phone reloads.
    likely.press_sequentially("1 in ")
    push(chair, "Next")
    expect(phone.get_by_text("The facilitator has turned to “Scour starts (Stage 110 ft)”")).to_be_visible()
    phone.keyboard.type("300")
    phone.reload()
    expect(given).to_contain_text("Stage 90 ft")
    expect(likely).to_have_value("1 in 300")
    push(phone, "Send", exact=True)
    expect(given).to_contain_text("Stage 110 ft")
    expect(likely).to_have_value("")

    # An abstention does not take along the comment of the estimate that it replaces.
    send(phone, ("", "0.2", ""), "Send", "Thin riprap")
    expect(phone.get_by_text("Saved: 0.2")).to_be_visible()
    push(phone, "Abstain")
    expect(phone.get_by_text("Saved: you abstain")).to_be_visible()
    expect(phone.get_by_role("textbox", name="Comment")).to_have_value("")

    phone.get_by_role("radio", name="All 3 loads").press("Space")
    expect(likely.first).to_have_value("1 in 300")
    phone.get_by_role("group", name="Stage 110 ft").get_by_label("Low").focus()
    phone.keyboard.type("0.000123\n0.000456\n0.000789\n0.2\n0.3\n0.4\n")
    expect(phone.get_by_text("The likely value falls as the load rises: from 1 in 300 at Stage 90 ft")).to_be_visible()
    expect(phone.get_by_text("✓ Saved")).to_have_count(3)

    chair.get_by_label("Estimator", exact=True).select_option("B")
    send(chair, ("1.11E-7", "0.000222", "0.999"), "Save estimate")
    expect(chair.get_by_text("2 of 3 have answered")).to_be_visible()
    chair.get_by_role("button", name="Reveal", exact=True).dblclick()
    ranges = phone.get_by_role("table", name="Ranges")
    expect(ranges).to_contain_text("0.000456")
    for width in (320, 360, 390):
        phone.set_viewport_size({"width": width, "height": 640})
        assert ranges.evaluate(OVERPRINTED) == []
    chair.get_by_label("Rationale").press_sequentially("The riprap is")
    chair.reload()
    expect(chair.get_by_label("Rationale")).to_have_value("The riprap is")
    chair.get_by_role("button", name="Accept the median").dblclick()
    expect(phone.get_by_text("The team accepted")).to_be_visible()

    push(chair, "Change tree")
    enter(chair.get_by_label("Event", exact=True), "The riprap is lost")
    push(chair, "Add before this")
    expect(phone.get_by_role("heading", name="The riprap is lost")).to_be_visible()
    chair.get_by_role("combobox", name="Question").select_option("5. Scour starts (Stage 110 ft) — needs another look")
    expect(phone.get_by_text("Its conditions have changed")).to_be_visible()
    push(chair, "The estimates still hold")
    expect(phone.get_by_text("Its conditions have changed")).to_be_hidden()
    store = el.Store(tmp_path / "meetings.sqlite")
    meeting = store.read(*store.meetings())
    kinds = [entry.kind for entry in meeting.entries]
    assert (kinds.count("reveal"), kinds.count("decision"), kinds.count("new_round")) == (1, 1, 0)
    own = [(e.question[-1], e.likely, e.comment) for e in meeting.entries if getattr(e, "source", "") == "browser"]
    assert own == [("1", 1 / 300, ""), ("2", 0.2, "Thin riprap"), ("2", None, ""), ("2", 0.000456, ""), ("3", 0.3, "")]
