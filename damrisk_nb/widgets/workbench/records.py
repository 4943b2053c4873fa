"""What the browser stores of a study, and what its list says of one. docs/workbench.md gives the format."""

import hashlib
import json
from collections.abc import Mapping
from typing import Any, NamedTuple

from damrisk_nb.engine.analysis.mean_risk import analyze
from damrisk_nb.methods.verdict import verdict, wording
from damrisk_nb.model import InputError, Study
from damrisk_nb.model.numbers import format_number

RECORD_FORMAT = 1
Record = Mapping[str, Any]


class Work(NamedTuple):
    """A study, and by each step's name the text of what that step holds beside it, such as the screening register."""

    study: Study
    sheets: Mapping[str, str] = {}


def work_in(record: Record) -> Work:
    if record["format"] > RECORD_FORMAT:
        raise InputError(f"{record['name']} was saved by a newer version of damrisk-nb. Upgrade to open it.")
    return Work(Study.from_json(record["text"]), record["sheets"])


def study_text(study: Study) -> str:
    """The study's file without its layout, which is slow to make for a large study."""
    return json.dumps({"format": study.file_format, **study.to_data()})


def digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()[:24]


def listed_risk(text: str) -> dict[str, str]:
    """The figures that stand beside a study in the list."""
    try:
        study = Study.from_json(text)
        if not any(component.modes for component in study.components):
            return no_risk("No modes yet")
        result = analyze(study, warn=False)
    except InputError:
        return no_risk("No result")
    return {
        "probability": format_number(result.failure_probability),
        "loss": format_number(result.annualized_life_loss),
        "verdict": wording(verdict(result)).label,
    }


def no_risk(reason: str) -> dict[str, str]:
    return {"probability": "–", "loss": "–", "verdict": reason}
