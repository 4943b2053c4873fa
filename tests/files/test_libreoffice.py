"""A workbook and a form with formulas: refused as a library writes them, and read as LibreOffice saves them."""

import io
import os
import shutil
import subprocess

import pytest
from openpyxl import Workbook, load_workbook

import damrisk_nb as dr
from damrisk_nb import elicitation as el


def saved_by_libreoffice(folder, *names):
    program = shutil.which("soffice")
    if not program:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("This test needs LibreOffice.")
    profile = f"-env:UserInstallation={(folder / 'profile').as_uri()}"
    command = [program, profile, "--headless", "--convert-to", "xlsx", "--outdir", "saved", *names]
    subprocess.run(command, cwd=folder, check=True, capture_output=True)
    return [(folder / "saved" / name).read_bytes() for name in names]


def test_formulas_are_refused_until_libreoffice_has_calculated_them(tmp_path):
    hazard = Workbook()
    for row in [["Stage", "AEP"], [100, 0.1], [110, 0.01], ["=A3+10", "=B3/10"], ['=IF(A4>0,"",1)', '=IF(A4>0,"",1)']]:
        hazard.active.append(row)
    hazard.save(tmp_path / "hazard.xlsx")

    flaw = {"name": "Flaw", "p": 0.1, "branches": [{"name": "Breach", "p": 0.5, "breach": True}]}
    mode = dr.Mode(name="Piping", response=dr.EventTree(branches=[flaw]), consequence=10)
    study = dr.Study(name="Dam", components=[dr.Component(name="Dam", hazard=dr.Loads(x=[1], p=[0.01]), modes=[mode])])
    meeting = el.Meeting(name="Trial", study=study).name_estimators(["A"])
    form = load_workbook(io.BytesIO(el.write_form(meeting, "A")))
    headings = {cell.value: cell.column for cell in form.active[1]}
    for heading, entry in {"Low": "=1/1000", "Likely": 0.01, "High": "=1/10"}.items():
        form.active.cell(2, headings[heading], entry)
    form.save(tmp_path / "form.xlsx")

    with pytest.raises(dr.InputError, match="A4 holds a formula with no saved value"):
        dr.read_table(tmp_path / "hazard.xlsx")
    with pytest.raises(dr.InputError, match="formula with no saved value"):
        el.read_form(meeting, (tmp_path / "form.xlsx").read_bytes())

    saved_hazard, saved_form = saved_by_libreoffice(tmp_path, "hazard.xlsx", "form.xlsx")
    assert dr.read_table(saved_hazard).function == dr.Table(x=[100, 110, 120], y=[0.1, 0.01, 0.001])
    assert [estimate.numbers for estimate in el.read_form(meeting, saved_form)] == [(0.001, 0.01, 0.1)]
