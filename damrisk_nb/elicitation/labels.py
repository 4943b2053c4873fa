"""What estimators are called where their numbers are shown."""

import hashlib

from .meeting import Meeting


def labels(meeting: Meeting, names: bool) -> dict[str, str]:
    """Each estimator's label, in the order to show them. Without names, the order is not the team's."""
    if names:
        return {name: name for name in meeting.estimators}
    salt = meeting.entries[0].time if meeting.entries else ""
    people = sorted(meeting.state.weights, key=lambda p: hashlib.sha256(f"{salt}{p.names[0]}".encode()).digest())
    return {person.name: f"Estimator {number}" for number, person in enumerate(people, 1)}
