import csv
import io
import json
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st
from openpyxl import load_workbook

import damrisk_nb as dr
from damrisk_nb import elicitation as el

FIXTURES = Path(__file__).parents[1] / "fixtures"
HOSTILE = '=1+1 <img src=x onerror="alert(1)"> {0}'
ANSWERS = [
    ("1E-3", "1 in 100", "Unlikely", "High", 'Tight joints; café, "dry"'),
    (None, 0.25, None, None, None),
    (None, "Abstain", None, None, "Not my field"),
]


def filled(meeting, answers=ANSWERS, name="B"):
    book = load_workbook(io.BytesIO(el.write_form(meeting, name)))
    for row, answer in enumerate(answers, 2):
        for column, value in enumerate(answer, 4):
            book.active.cell(row, column).value = value
    return book


def saved(book):
    out = io.BytesIO()
    book.save(out)
    return out.getvalue()


def as_csv(book, delimiter=",", encoding="utf-8"):
    out = io.StringIO()
    csv.writer(out, delimiter=delimiter).writerows(book.active.values)
    return out.getvalue().encode(encoding)


def cells(data):
    return [cell for sheet in load_workbook(io.BytesIO(data)) for row in sheet.iter_rows() for cell in row]


def test_a_form_comes_back_as_estimates(meeting):
    found = el.read_form(meeting, saved(filled(meeting)))
    assert [estimate.numbers for estimate in found] == [(0.001, 0.01, 0.1), (0.25,) * 3, ()]
    assert [estimate.question for estimate in found] == [question.address for question in meeting.questions[:3]]
    assert (found[0].estimator, found[0].confidence, found[0].comment) == ("B", "high", ANSWERS[0][4])
    assert meeting.add(*found).answered(meeting.current) == ("B",)


@pytest.mark.parametrize("how", [(",", "utf-8-sig"), (";", "cp1252"), ("\t", "utf-16")])
def test_a_form_saved_as_text_reads_the_same(meeting, how):
    book = filled(meeting)
    assert el.read_form(meeting, as_csv(book, *how)) == el.read_form(meeting, saved(book))


def test_sorted_rows_a_title_and_a_name_written_once_are_understood(meeting):
    book = filled(meeting, name="")
    book.active["A2"] = " c"
    book.active.move_range("A2:M2", rows=6)
    book.active.insert_rows(1, 2)
    book.active["A1"] = "My estimates"
    last = el.read_form(meeting, saved(book))[-1]
    assert (last.estimator, last.question, last.low) == ("C", meeting.questions[0].address, 0.001)


@pytest.mark.parametrize(
    ("cell", "value", "words"),
    [
        ("D2", 0.5, "Row 2, Low: The low value, 0.5, is above the high"),
        ("E3", 25, "Row 3, Likely: 25 is not a probability"),
        ("D4", 0.1, "Row 4, Likely"),
        ("G2", "hihg", 'Row 2, Confidence: .*Did you mean "high"'),
        ("A3", "Z", 'Row 3, Estimator: No estimator is named "Z"'),
        ("K2", None, "Row 2, Round"),
        ("L2", "Q-123", "not a question of this study"),
        ("L1", "Reference (form 2)", "newer damrisk-nb"),
        ("G1", "Low", 'Two columns are headed "Low"'),
        ("E1", "Best", "not an estimate form"),
    ],
)
def test_a_bad_form_is_refused_by_row_and_column(meeting, cell, value, words):
    book = filled(meeting)
    book.active[cell] = value
    with pytest.raises(dr.InputError, match=words):
        el.read_form(meeting, saved(book))


def test_a_form_for_other_loads_is_refused(meeting):
    moved = meeting.replace(study=meeting.study.with_changes({"Dam/hazard/x": [120]}))
    with pytest.raises(dr.InputError, match="not a question of this study"):
        el.read_form(moved, saved(filled(meeting)))


def test_files_of_format_1_open_whole():
    meeting = el.load(FIXTURES / "meeting_format_1.json")
    assert json.loads(meeting.to_json()) == json.loads((FIXTURES / "meeting_format_1.json").read_text(encoding="utf-8"))
    assert len({entry.kind for entry in meeting.entries}) == 8
    assert meeting.revised_study.get(meeting.questions[0].address) == dr.Triangular(min=0.01, mode=0.05, max=0.2)
    found = el.read_form(meeting, (FIXTURES / "elicitation_form_1.csv").read_bytes())
    assert [(e.question, e.numbers) for e in found] == [(meeting.questions[2].address, (0.001, 0.01, 0.1))]


def test_a_time_with_an_offset_is_kept_in_utc():
    assert el.Asked(question="q", time="2026-01-15 09:00+05:30").time == "2026-01-15T03:30:00Z"


def test_a_saved_meeting_goes_on_in_the_middle_of_a_round(meeting, tmp_path):
    meeting = meeting.estimate(meeting.current, "A", likely=0.123)
    el.save(meeting, tmp_path / "day.json")
    assert el.load(tmp_path / "day.json").reveal(meeting.current).pool(meeting.current).value == 0.123
    (tmp_path / "day.json").write_text(meeting.to_json().replace('"format": 1', '"format": 3', 1))
    with pytest.raises(dr.InputError, match=r"day\.json: .*newer"):
        el.load(tmp_path / "day.json")


@given(st.data())
def test_a_damaged_meeting_file_opens_or_is_refused_plainly(data):
    content = json.loads((FIXTURES / "meeting_format_1.json").read_text(encoding="utf-8"))
    entry = data.draw(st.sampled_from(content["entries"]))
    junk = st.sampled_from([None, True, -1, 0, 2, 0.5, 1e99, "", "likely", "reveal", [], [[]], {}, {"kind": "normal"}])
    entry[data.draw(st.sampled_from(sorted(entry)))] = data.draw(junk)
    try:
        meeting = el.Meeting.from_data(content)
    except dr.InputError as error:
        assert "ntr" in str(error)  # it names the entry
    else:
        assert "</html>" in el.record_html(meeting)


def test_no_export_holds_a_blind_number(meeting):
    flaw = meeting.current
    meeting = meeting.estimate(flaw, "A", likely=0.271).reveal(flaw).next_round(flaw)
    meeting = meeting.estimate(flaw, "A", likely=0.737, comment="A secret")
    book, form = (
        " ".join(str(c.value) for c in cells(data)) for data in (el.record_excel(meeting), el.write_form(meeting))
    )
    for record in (el.record_html(meeting), book):
        assert "0.271" in record and "0.737" not in record and "A secret" not in record
    assert "0.271" not in form and "0.737" not in form


def test_the_record_holds_the_reasons_and_can_leave_out_the_names():
    meeting = el.example()
    for names in (True, False):
        book = " ".join(str(cell.value) for cell in cells(el.record_excel(meeting, names)))
        for record in (el.record_html(meeting, names), book):
            assert "camera surveys count" in record and "Clear seepage" in record and "invented" in record
            assert ("Hydraulics" in record) == names


def test_users_text_stays_text(study):
    study = study.with_changes({"name": HOSTILE, "Dam/Piping/name": HOSTILE, "Dam/Piping/response/Flaw/name": HOSTILE})
    meeting = el.Meeting(name=HOSTILE, notes=HOSTILE, study=study).name_estimators([HOSTILE])
    flaw = meeting.current
    meeting = meeting.list_factors(flaw, [HOSTILE], [HOSTILE])
    form = filled(meeting, name=HOSTILE)
    meeting = meeting.add(*el.read_form(meeting, saved(form))).estimate(flaw, HOSTILE, likely=0.1, comment=HOSTILE)
    meeting = meeting.reveal(flaw).accept(flaw, "median", HOSTILE, HOSTILE)
    page = el.record_html(meeting)
    assert "<img" not in page and page.count("&lt;img") > 10
    for data in (el.record_excel(meeting), saved(form)):
        assert {cell.data_type for cell in cells(data) if HOSTILE in str(cell.value)} == {"s"}
    assert el.Meeting.from_json(meeting.to_json()) == meeting


def test_a_form_from_another_meeting_is_taken_only_when_asked_for(meeting):
    book, other = filled(meeting), meeting.replace(name="Another day")
    unmarked = filled(meeting)
    unmarked.active.delete_cols(13)  # as the first release wrote it
    for data in (saved(book), as_csv(book), saved(unmarked)):
        with pytest.raises(dr.InputError, match="another meeting"):
            el.read_form(other, data)
        assert el.read_form(other, data, any_meeting=True) == el.read_form(meeting, data)
    later = meeting.replace(entries=[meeting.entries[0].replace(time="2031-01-01")])
    with pytest.raises(dr.InputError, match="another meeting"):
        el.read_form(later, saved(book))


def test_a_row_with_only_a_comment_is_kept_or_told_of(meeting):
    data = saved(filled(meeting, [(None, None, None, None, "Needs a boring"), (None, 0.2)]))
    with pytest.warns(dr.RiskWarning, match="Row 2 has only a comment, and counts as an abstention"):
        first, _ = el.read_form(meeting, data)
    assert first.abstains and first.comment == "Needs a boring"
    with pytest.warns(dr.RiskWarning, match="Row 2 .* left out so that an earlier estimate stands"):
        assert len(el.read_form(meeting.estimate(meeting.current, "B", likely=0.1), data)) == 1


def test_a_form_comes_back_after_the_tree_and_a_name_have_changed(meeting):
    data = saved(filled(meeting, [(None, 0.1), (None, 0.2), (None, 0.3)]))
    meeting = meeting.remove_node(meeting.questions[1]).correct_name("B", "Geology")
    with pytest.warns(dr.RiskWarning, match="Row 3 was left out"):
        meeting = meeting.add(*el.read_form(meeting, data))
    flaw, pipe, _ = meeting.questions
    assert [meeting.needs_review(question) for question in (flaw, pipe)] == [False, True]
    assert [(e.estimator, e.likely) for e in meeting.reveal(pipe).estimates(pipe)] == [("Geology", 0.3)]


def test_a_form_can_ask_for_life_loss(meeting):
    book = load_workbook(io.BytesIO(el.write_form(meeting, "B", losses=True)))
    book.active["E6"] = 120
    [estimate] = el.read_form(meeting, saved(book))
    assert meeting.add(estimate).reveal(meeting.agenda[-1]).pool(meeting.agenda[-1]).value == 120


def test_a_formula_is_refused_until_a_spreadsheet_has_calculated_it(meeting):
    with pytest.raises(dr.InputError, match="cell E2 holds a formula with no saved value"):
        el.read_form(meeting, saved(filled(meeting, [(None, "=0.5*0.04"), (None, 0.2)])))
    original = el.load(FIXTURES / "meeting_format_2.json")
    found = el.read_form(original, (FIXTURES / "elicitation_form_libreoffice.xlsx").read_bytes())
    assert [estimate.numbers for estimate in found] == [(0.001, 0.02, 0.1), (0.25,) * 3]
