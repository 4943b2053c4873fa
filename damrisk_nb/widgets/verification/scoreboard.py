"""All the verification tests, run and listed with links to their notebooks."""

from collections.abc import Callable
from itertools import groupby

import ipywidgets

from damrisk_nb.verification.catalogue import CHECKS, tally
from damrisk_nb.verification.check import FAILED, PASSED, Check, Outcome, percent

from ..base import Button, Html, Panel, Task, Tile, join, markup, notice, tiles
from ..base.html import Markup
from ..base.page import when_seen
from .tables import TONES, badge

_HEADINGS = ("Test", "Report", "Our difference", "RMC-TotalRisk's", "Rating", "Verdict")
_WIDTHS = (35, 13, 12, 13, 11, 16)


class Scoreboard(Panel):
    """Runs every test of the RMC-TotalRisk verification report, and lists the outcomes.

    Attributes
    ----------
    outcomes : dict
        The tests that have run, by name.

    Examples
    --------
    >>> board = dr.widgets.Scoreboard()  # the tests start at once, in the background
    >>> board.task.cancel()
    """

    def __init__(self) -> None:
        self.outcomes: dict[str, Outcome] = {}
        self.totals, self.task = Html(), Task("Running the tests")
        self.board = ipywidgets.Output()  # JupyterLab follows a link to another notebook only from an output
        self.board._static_html = self._tables
        super().__init__(self.totals, self.task, self.board, Button("Run again", self.run))
        self.run()

    def run(self) -> None:
        """Start the tests, and fill in the board family by family."""
        outcomes: dict[str, Outcome] = {}
        self.outcomes = outcomes
        self._render()

        def work(progress: Callable[[float], None]) -> None:
            for _, checks in groupby(CHECKS.values(), lambda check: check.family):
                for check in checks:
                    progress(len(outcomes) / len(CHECKS))
                    outcomes[check.name] = check.run()
                when_seen(self._render)

        self.task.start(work, lambda _: self._render())

    def _render(self) -> None:
        outcomes = list(self.outcomes.values())
        done = len(outcomes) == len(CHECKS)
        note = f"of {len(CHECKS)} tests" if done else f"of {len(outcomes)} so far"
        counts = [
            Tile(status.capitalize(), str(count), note, TONES[status] if count and status in (PASSED, FAILED) else "")
            for status, count in tally(outcomes).items()
        ]
        problems = [notice(f"{each.check.title}: {each.problem}", "warning") for each in outcomes if each.problem]
        self.totals.show(tiles(*counts) + join(problems))
        html = str(markup('<div class="dr">{}</div>', self._tables()))
        self.board.outputs = ({"output_type": "display_data", "data": {"text/html": html}, "metadata": {}},)

    def _tables(self) -> Markup:
        sides = ["right" if column in (2, 3) else "left" for column in range(len(_HEADINGS))]

        def row(cells: list[str], tag: str = "td") -> Markup:
            template = '<{0} style="width: {1}%; text-align: {2}">{3}</{0}>'
            return markup(
                "<tr>{}</tr>", join(markup(template, tag, *cell) for cell in zip(_WIDTHS, sides, cells, strict=True))
            )

        template = (
            '<h3 style="margin: 16px 0 6px">{0}</h3><div style="overflow-x: auto"><table class="dr-frame" '
            'aria-label="{0}" style="width: 100%; min-width: 760px; margin: 0; font-size: 13.5px">'
            "<thead>{1}</thead><tbody>{2}</tbody></table></div>"
        )
        return join(
            markup(template, family.name, row(list(_HEADINGS), "th"), join(row(self._cells(check)) for check in checks))
            for family, checks in groupby(CHECKS.values(), lambda check: check.family)
        )

    def _cells(self, check: Check) -> list[str]:
        outcome = self.outcomes.get(check.name)
        worst = outcome.worst if outcome else None
        figures = ["", "", ""]
        if outcome and worst:
            figures = [percent(worst.difference), percent(outcome.totalrisk_difference), worst.rating.capitalize()]
        link = markup('<a href="./{}.ipynb" target="_self">{}</a>', check.name, check.title)
        return [link, check.cited, *figures, badge(outcome.status) if outcome else "Waiting"]
