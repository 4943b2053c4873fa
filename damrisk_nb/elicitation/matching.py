"""Which of a changed study's questions continue those that the meeting already has."""

from collections import defaultdict
from collections.abc import Callable, Hashable

from damrisk_nb.model.addresses import Path, path_of
from damrisk_nb.model.study import Study

from .questions import Question, by_address

Follow = Callable[[Path], Path | None]  # where an edit took the part at a path; None if it is gone
_Nodes = dict[Path, list[Question]]  # each node's questions, by rising load


def continuations(before: Study, after: Study, follow: Follow | None = None) -> dict[Question, Question]:
    """The earlier question that each later one continues. New questions are left out.

    Without ``follow``, a node is known by its address, or else by its name in its mode, or else by its place. A wrong
    guess cannot pass unseen, since estimates are marked whenever their question reads differently.
    """
    old, new = _nodes(before), _nodes(after)
    if follow:
        pairs = {path: moved for path in old if (moved := follow(path)) is not None and moved in new}
    else:
        pairs = _recognize(old, new)
    return {later: earlier for path, moved in pairs.items() for later, earlier in _by_load(old[path], new[moved])}


def _nodes(study: Study) -> _Nodes:
    nodes = defaultdict(list)
    for question in by_address(study).values():
        nodes[_address(question)].append(question)
    return {path_of(study, address): questions for address, questions in nodes.items()}


def _address(question: Question) -> str:
    return question.curve.address if question.curve else question.address


def _recognize(old: _Nodes, new: _Nodes) -> dict[Path, Path]:
    marks: list[Callable[[Path, Question], Hashable]] = [
        lambda _, question: (_address(question), question.event),
        lambda _, question: (question.component, question.mode, question.event),
        lambda path, _: path,
    ]
    pairs: dict[Path, Path] = {}
    for mark in marks:
        groups: dict[Hashable, tuple[list[Path], list[Path]]] = defaultdict(lambda: ([], []))
        for side, (nodes, paired) in enumerate([(old, set(pairs)), (new, set(pairs.values()))]):
            for path, (first, *_) in nodes.items():
                if path not in paired:
                    groups[mark(path, first), first.quantity][side].append(path)
        for earlier, later in groups.values():
            if len(earlier) == len(later):
                pairs.update(zip(earlier, later, strict=True))
    return pairs


def _by_load(old: list[Question], new: list[Question]) -> list[tuple[Question, Question]]:
    """Questions continue at their own load. One whose load alone was changed keeps its row."""
    earlier, kept = {question.load: question for question in old}, {question.load for question in new}
    pairs = [(question, earlier[question.load]) for question in new if question.load in earlier]
    if len(old) == len(new):
        pairs += [(b, a) for a, b in zip(old, new, strict=True) if a.load not in kept and b.load not in earlier]
    return list({earlier: (later, earlier) for later, earlier in pairs}.values())
