"""The tree builder of an exercise."""

from damrisk_nb.model.trees import EventTree
from damrisk_nb.widgets.tree import EventTreeBuilder


class AnswerTreeBuilder(EventTreeBuilder):
    """Writes no draft, since the exercise keeps the tree as its answer. A draft that is already there is offered."""

    def draft(self, value: EventTree) -> str:
        return ""

    def draft_key(self) -> str:
        return super().draft_key().replace(type(self).__name__, EventTreeBuilder.__name__, 1)
