"""What is said beside a study's name."""

from collections.abc import Iterator
from functools import cache

from damrisk_nb.files.study import EXAMPLES, example, example_names
from damrisk_nb.model import Study
from damrisk_nb.model.base import Model

from ..base import Markup, markup
from .my_studies import MyStudies

_BADGE = ' <span class="dr-badge {}" title="{}">{}</span>'


def badges(studies: MyStudies) -> Markup:
    """Whether the study holds the invented example's numbers, and how it stands to the launcher's file."""
    study, file, words = studies.work.study, studies.study_file, Markup()
    if left := [place for place, function in _functions(study) if function in _invented()]:
        label = "Invented example" if study.name in example_names() else "Holds the example's invented numbers"
        words += markup(_BADGE, "dr-warning", f"Still as in the example: {', '.join(left)}", label)
    if file.savable and studies.origin and study != file.study:
        words += markup(_BADGE, "", "", f"Not yet saved to {file.name}")
    return words


@cache
def _invented() -> list[object]:
    return [function for dam in EXAMPLES.values() for _, function in _functions(example(dam))]


def _functions(study: Study) -> Iterator[tuple[str, object]]:
    """The hazards, responses and consequences, but for bare numbers, which may be the example's by chance."""
    for component in study.components:
        yield f"the hazard of {component.name}", component.hazard
        for mode in component.modes:
            for role in ("response", "consequence"):
                if isinstance(function := getattr(mode, role), Model):
                    yield f"the {role} of {mode.name}", function
