"""The browser's side of a stored meeting: it keeps the secrets that get a page back in, and asks for news."""

from collections.abc import Callable
from pathlib import Path

import traitlets

from damrisk_nb.model.errors import InputError
from damrisk_nb.reports.meeting_ranges import STYLE
from damrisk_nb.widgets.base import Control, Markup, markup, script

_STYLE = STYLE + Path(__file__).with_name("elicitation.css").read_text(encoding="utf-8")
_KEPT = 12  # secrets that a browser may offer at once


class Link(Control):
    """``on_recall(own, kept, code)`` hears this tab's secret, the browser's (newest first), and the link's code."""

    _esm = script(Path(__file__).with_suffix(".js"))
    _css = _STYLE

    role = traitlets.Unicode().tag(sync=True)
    secret = traitlets.Unicode().tag(sync=True)
    waiting = traitlets.Bool().tag(sync=True)  # for news, though without a secret
    trouble = traitlets.Unicode().tag(sync=True)
    drafts = traitlets.Dict(traitlets.Unicode()).tag(sync=True)  # text that this tab keeps through a reload

    def __init__(
        self, role: str, on_recall: Callable[[str, list[str], str], None], on_poll: Callable[[], None]
    ) -> None:
        super().__init__(role=role)
        self._recall, self._poll = on_recall, on_poll

    def _static_html(self) -> Markup:
        return markup("<style>{}</style>", Markup(_STYLE))

    def _on_recall(self, own: str, kept: list[str], code: str, drafts: dict[str, str]) -> None:
        self.drafts = {**drafts, **self.drafts}
        self._recall(str(own), [str(secret) for secret in kept[:_KEPT]], str(code))

    def _on_poll(self) -> None:
        try:
            self._poll()
            self.trouble = ""
        except InputError as error:
            self.trouble = str(error)
        finally:
            self.send({"type": "alive"})
