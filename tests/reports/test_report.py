import hashlib
import re
from html.parser import HTMLParser
from importlib.metadata import version
from pathlib import Path

import openpyxl
import pytest
from reports.dams import HOSTILE, dam, hostile_dam, uniform

import damrisk_nb as dr
from damrisk_nb.cli import main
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
        return Page(name) if name.endswith(".html") else openpyxl.load_workbook(name)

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


def test_a_terminal_is_shown_progress(report, monkeypatch, capsys):
    monkeypatch.setattr("damrisk_nb.commands.progress.QUIET_SECONDS", 0)
    monkeypatch.setattr("sys.stderr.isatty", lambda: True)
    report(dam(), "dam.xlsx")
    assert "Writing the report [" in capsys.readouterr().err


def test_hostile_text_stays_text(report):
    page = report(hostile_dam(), "dam.html")
    assert page.text.count(HOSTILE) > 10 and not {"script", "img"} & set(page.tags)
    assert "onerror" not in dict(page.attributes)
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
