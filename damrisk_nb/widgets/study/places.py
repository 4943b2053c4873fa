"""The places that the study builder can show, and what it calls them."""

from typing import NamedTuple

from damrisk_nb.editing.notation import parameter_name
from damrisk_nb.model.addresses import Path, split

MOVES = {"move up": -1, "move down": 1}
_STEPS = {
    "p": "probability",
    "x": "loads",
    "y": "values",
    "non_failure": "loss without failure",
    "x_scale": "load scale",
    "y_scale": "value scale",
}


class Place(NamedTuple):
    """A page of the builder, and the path of the part that it edits."""

    page: str
    path: Path = ()

    @property
    def key(self) -> str:
        return "/".join(map(str, (self.page, *self.path)))

    @property
    def in_list(self) -> bool:
        return bool(self.path) and isinstance(self.path[-1], int)

    @property
    def parent(self) -> "Place":
        """Where to go when this place's part is gone."""
        return Place("component", self.path[:-2]) if self.path[2:] else HOME


HOME = Place("study")


def readable(address: str) -> str:
    """An address in the page's own words."""
    fields = ("min", "mode", "max", "sd", "sd_z", "mean_log", "sd_log", "skew_log", "record_length", "load_ranges")
    words = {**{field: parameter_name(field).lower() for field in fields}, **_STEPS}
    return " › ".join(words.get(step, step) for step in split(address))
