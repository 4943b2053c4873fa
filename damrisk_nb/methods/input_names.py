"""Names for a study's inputs, from their addresses: a label, and the place that it belongs to."""

from collections.abc import Sequence

from damrisk_nb.model.addresses import split

_UNSAID = ("p", "response", "functions", "function", "branches", "modes", "components", "transforms")
_GROUPS = {"link": "Linked inputs", "hypotheses": "Hypothesis"}


def names_of(addresses: Sequence[str]) -> list[tuple[str, str]]:
    """A label and a place for each address. No two are alike."""
    names = [_name(address) for address in addresses]
    return list(zip(distinct(names, addresses), (place for _, place in names), strict=True))


def _name(address: str) -> tuple[str, str]:
    """A label from an address's last name, and a place from its first."""
    parts = split(address)
    if len(parts) == 2 and parts[0] in _GROUPS:
        return parts[1], _GROUPS[parts[0]]
    names = [part.replace("non_failure", "non-failure loss") for part in parts if part not in _UNSAID] or ["Response"]
    if names[-1].isdigit() and len(names) > 1:
        names[-2:] = [f"{names[-2]} {names[-1]}"]
    if parts[-1:] == ["response"]:
        names.append("Response")
    label = names[-1]
    # A place is a component and its mode. A lone tree's addresses have neither.
    depth = 2 if {"response", "consequence", "transforms"} & set(parts) else 0 if parts[-1:] == ["p"] else 1
    return label[0].upper() + label[1:], ", ".join(names[:-1][:depth])


def distinct(names: Sequence[tuple[str, str]], addresses: Sequence[str]) -> list[str]:
    """Labels for (label, place) pairs. Twins are told apart by the steps at which their addresses part."""
    labels = [label for label, _ in names]
    groups: dict[tuple[str, str], list[int]] = {}
    for row, name in enumerate(names):
        groups.setdefault(name, []).append(row)
    pending = [({row: split(addresses[row]) for row in rows}, "") for rows in groups.values() if len(rows) > 1]
    while pending:
        twins, said = pending.pop()
        if len(twins) == 1:
            row = next(iter(twins))
            labels[row] += f" (after {said})" if said else ""
            continue
        forks: dict[str, dict[int, list[str]]] = {}
        for row, steps in twins.items():
            forks.setdefault(steps[0] if steps else f"{row}", {})[row] = steps[1:]
        for step, fork in forks.items():
            own = len(forks) == 1 or all(steps == ["p"] for steps in fork.values())
            pending.append((fork, said if own else f"{said}, {step}" if said else step))
    return labels
