"""The facilitator's page and a participant's. Each is imported when named, so that a phone's page loads less."""

from typing import TYPE_CHECKING

from ...lazy import lazy_names

if TYPE_CHECKING:
    from .facilitator import Elicitation as Elicitation
    from .participant import Participant as Participant

_HOMES = {"Elicitation": "facilitator", "Participant": "participant"}
__getattr__ = lazy_names(__name__, _HOMES)
