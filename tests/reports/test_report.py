import hashlib
import math
import re
from html.parser import HTMLParser
from importlib.metadata import version
from pathlib import Path

import docx
import openpyxl
import pytest
from building import chain, close, tri
from reports.dams import HOSTILE, dam, hostile_dam, uniform

import damrisk_nb as dr
from damrisk_nb.cli import main
from damrisk_nb.model.addresses import walk
from damrisk_nb.model.values import Distribution
from damrisk_nb.verification import risk_test

TWO_PARTS = dam(system={"dependence": "positive", "consequences": "maximum"}).with_changes(
    {"components/Dike": dam().components[0].replace(name="Dike")}
)


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.attributes, self.text = [], [], ""
        self.feed(Path(path).read_text("utf-8"))

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.attributes += attributes

    def handle_data(self, data):
        self.text += data


@pytest.fixture
def report(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def write(study, name, *options):
        dr.save(study, "dam.json")
        assert main(["report", "dam.json", "-o", name, "--realizations", "200", *options]) == 0
        return {"html": Page, "docx": docx.Document, "xlsx": openpyxl.load_workbook}[name[-4:]](name)

    return write


def record():
    digest = hashlib.sha256(Path("dam.json").read_bytes()).hexdigest()
    return [f"damrisk-nb {version('damrisk-nb')}", "Gauss-Lobatto", "common cause", "4321", digest]


def test_the_html_holds_every_part_and_needs_nothing_else(report):
    page = report(dr.example(), "dam.html", "--seed", "4321")
    parts = [
        "The risk is above",
        "How sure",
        "Filter the conduit",
        "What would have to be",
        "Without it",
        "cutoff collars",
    ]
    assert [text for text in parts + record() if text not in page.text] == []
    assert page.tags.count("svg") > 10 and not {"script", "img", "iframe"} & set(page.tags)
    assert [value for name, value in page.attributes if name in ("src", "href")] == ["data:,"]
    ids = [value for name, value in page.attributes if name == "id"]
    assert len(ids) == len(set(ids)) and Path("dam.html").stat().st_size < 1_000_000
    assert not re.search(r"\bsafe\b", page.text, re.IGNORECASE)


def test_the_workbook_holds_the_numbers_in_full_and_the_record(report):
    options = [{"name": "Sirens", "changes": {"Pool/Piping/consequence": 13}, "cost": 1000}]
    book = report(dam(uniform(0, 0.004), alternatives=options), "dam.xlsx", "--seed", "4321")
    summary = " ".join(value for _, value in book["Summary"].values)
    assert [text for text in record() if text not in summary] == []
    risks = {row[0]: row[1:] for row in book["Risk"].values}
    assert risks["Annual failure probability"] == pytest.approx((2e-4, 1e-4), rel=1e-9, abs=0)
    heading, _, sirens = book["Alternatives"].values
    assert sirens[heading.index("Cost per statistical life saved")] == pytest.approx(1000 / 0.0014, rel=1e-9, abs=0)
    assert [name for sheet in book for name in next(sheet.values) if "_" in name] == []


def audited_dam():
    flaw = {
        "p": [tri(0.01, 0.02, 0.09), tri(0.1, 0.2, 0.6)],
        "notes": "Estimated by: Ann, Bo.",
        "more_likely": ["Sand"],
    }
    tree = chain(flaw, "unlikely", dr.LnNormal(mean=0.05, sd=0.02), x=[100, 110], factor=2)
    study = dam(tree, tri(10, 20, 60), author="R. Lee", revision="B")
    return study.with_changes({"Pool/hazard": dr.Loads(x=[100, 110], p=[0.1, 0.01])})


def test_the_printed_nodes_of_a_word_report_multiply_into_its_result(report):
    document = report(audited_dam(), "dam.docx")
    tables = [[[cell.text for cell in row.cells] for row in table.rows] for table in document.tables]
    by_heading = {tuple(rows[0]): rows[1:] for rows in tables}
    nodes = by_heading["Branch", "Load", "Given as", "Low", "Likely", "High", "Mean"]
    assert nodes[0] == ["1 A", "100", "Triangular", "0.01", "0.02", "0.09", "0.04"]
    loss = float(by_heading["Given as", "Low", "Likely", "High", "Mean"][0][-1])
    risk = sum(
        float(p) * 2 * math.prod(float(row[-1]) for row in nodes if row[1] in (load, "")) * loss
        for load, p in by_heading["Load", "Value"]
    )
    total = next(paragraph.text for paragraph in document.paragraphs if paragraph.text.startswith("Total."))
    assert float(re.search(r"risk is (\S+) lives", total)[1]) == close(risk, rel=1e-3)
    assert risk == close((0.1 * 0.04 + 0.01 * 0.3) * 0.1 * 0.05 * 2 * 30)
    assert ["1 A", "", "Estimated by: Ann, Bo.", "Sand"] in [row for rows in tables for row in rows]


def test_a_word_report_has_real_headings_and_captions_and_its_summary_first(tmp_path):
    document = docx.Document(dr.report(audited_dam(), tmp_path / "dam.docx", realizations=200))
    styled = [(paragraph.style.name, paragraph.text) for paragraph in document.paragraphs]
    assert next(text for style, text in styled if style == "Heading 1") == "Summary"
    assert ("Heading 3", "Piping") in styled and "Revision B, R. Lee" in styled[1][1]
    xml = document.element.xml
    assert xml.count("SEQ Table") == len(document.tables) - 1  # all but the summary's figures
    assert xml.count("SEQ Figure") == len(document.inline_shapes) == 3
    assert document.core_properties.author == "R. Lee"


def test_the_workbook_holds_every_uncertain_input_of_the_study(report):
    study = dr.example()
    heading, *rows = report(study, "dam.xlsx")["Inputs"].values
    listed = {row[-1]: dict(zip(heading, row, strict=True)) for row in rows}
    uncertain = {address: value for address, value in walk(study) if isinstance(value, Distribution)}
    assert len(uncertain) > 50 and uncertain.keys() <= listed.keys()
    for address, value in uncertain.items():
        if isinstance(value, dr.Triangular):
            points = [value.min, value.mode, value.max]
            assert [listed[address][key] for key in ("Low", "Likely", "High", "Mean")] == close(
                [*points, sum(points) / 3]
            )


def test_a_terminal_is_shown_progress(report, monkeypatch, capsys):
    monkeypatch.setattr("damrisk_nb.commands.progress.QUIET_SECONDS", 0)
    monkeypatch.setattr("sys.stderr.isatty", lambda: True)
    report(dam(), "dam.xlsx")
    assert "Writing the report [" in capsys.readouterr().err


def test_hostile_text_stays_text(report):
    page = report(hostile_dam(), "dam.html")
    assert page.text.count(HOSTILE) > 10 and not {"script", "img"} & set(page.tags)
    assert "onerror" not in dict(page.attributes)
    assert any(HOSTILE in paragraph.text for paragraph in report(hostile_dam(), "dam.docx").paragraphs)
    cells = [cell for sheet in report(hostile_dam(), "dam.xlsx") for row in sheet.rows for cell in row]
    assert HOSTILE in [cell.value for cell in cells] and "f" not in {cell.data_type for cell in cells}


@pytest.mark.parametrize(
    "study",
    [
        dam(0),
        dam(lives=0),
        dam().with_changes({"Pool/modes": []}),
        dam(lives=uniform(10, 30), guideline="ferc"),
        risk_test(9),
        TWO_PARTS,
    ],
    ids=["no chance", "no loss", "no modes", "lines only", "joint", "system"],
)
def test_odd_studies_are_reported_without_a_stray_value(report, study):
    words = report(study, "dam.html").text.split()
    assert not {"nan", "inf", "None.", "NaN"} & set(words) and "Assumptions" in words
    assert report(study, "dam.xlsx").sheetnames[0] == "Summary"


@pytest.mark.parametrize(("name", "reason"), [("dam.pdf", "print the HTML"), ("no/dam.xlsx", "folder does not exist")])
def test_a_bad_output_is_refused(name, reason, tmp_path, capsys):
    dr.save(dam(), tmp_path / "dam.json")
    assert main(["report", str(tmp_path / "dam.json"), "-o", str(tmp_path / name)]) == 2
    assert reason in capsys.readouterr().err
