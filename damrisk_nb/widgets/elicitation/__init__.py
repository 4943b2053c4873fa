"""The facilitator's page and a participant's. Each is imported when named, so that a phone's page loads less."""

from ...lazy import lazy_names

_HOMES = {"Elicitation": "facilitator", "Participant": "participant"}
__getattr__ = lazy_names(__name__, _HOMES)
