"""What is said beside a study's name."""

from functools import cache

from damrisk_nb.files.study import example

from ..base import Markup, markup
from .my_studies import MyStudies

_BADGE = ' <span class="dr-badge {}">{}</span>'


def badges(studies: MyStudies) -> Markup:
    """Whether the study is the invented example, and how it stands to the launcher's file."""
    study, file, words = studies.work.study, studies.study_file, Markup()
    if study.name == _example_name():
        words += markup(_BADGE, "dr-warning", "Invented example")
    if file.savable and studies.origin and study != file.study:
        words += markup(_BADGE, "", f"Not yet saved to {file.name}")
    return words


@cache
def _example_name() -> str:
    return example().name
