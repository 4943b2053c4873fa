"""A tree where it stands, alone or in a study, so that an edit carries references and alternatives along."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from typing import Any, NamedTuple

from damrisk_nb.model.addresses import at, path_of, split
from damrisk_nb.model.components import Component
from damrisk_nb.model.errors import FieldError, InputError, shown
from damrisk_nb.model.functions import LoadFunction, Reference
from damrisk_nb.model.references import References
from damrisk_nb.model.roles import Path, Role, check_role, nested
from damrisk_nb.model.study import Study
from damrisk_nb.model.trees import Branch, EventTree, descend

from .following import Followed, follow
from .names import references_in, shortest_name
from .paths import address_of, replaced
from .tracing import Change
from .tree_edits import Edit, Rows, branch_at, fields_of, graft, leads_to_breach, own_table, rows_of, update


class Clip(NamedTuple):
    """Copied branches, in a tree that holds their loads."""

    tree: EventTree
    mode: str
    links: Mapping[Path, Path]  # references whose targets were copied too


def trees_of(model: Study | EventTree) -> Iterator[tuple[str, Path]]:
    """The title and path of every event tree in a study, or of a tree and those inside it."""
    found: list[tuple[str, Path, Path, Any, Role]] = []
    if isinstance(model, EventTree):
        found += [(model.name or "Event tree", (), *part) for part in nested(model, _role_of(model))]
    for row, component in enumerate(getattr(model, "components", ())):
        for path, function, role in component.functions():
            cut = _depth_of_function(path)
            owner = at(component, path[:2]).name if cut > 1 else "No breach"
            found.append((f"{component.name}: {owner}", ("components", row, *path[:cut]), path[cut:], function, role))
    for owner, start, path, function, role in found:
        if isinstance(function, EventTree):
            steps = split(address_of(at(model, start), path)) if path else []
            names = [step for step in steps if step not in ("p", "functions", "consequence")]
            yield ": ".join([owner, *names]) + ("" if role == "response" else " (exposure)"), start + path


class Site:
    """The tree at an address of a study, or a lone tree, with its role, component and mode."""

    def __init__(self, model: Study | EventTree, address: str | Path = "") -> None:
        self.model, self.path = model, path_of(model, address) if isinstance(address, str) else address
        parts = [at(model, self.path[:depth]) for depth in range(len(self.path) + 1)]
        if not isinstance(parts[-1], EventTree):
            raise InputError(f'There is no event tree at "{address}". Give an address such as "Dam/Piping/response".')
        self.tree: EventTree = parts[-1]
        depth = max((cut for cut, part in enumerate(parts) if isinstance(part, Component)), default=0)
        self.component: Component | None = parts[depth] if depth else None
        self.component_path, inner = self.path[:depth], self.path[depth:]
        self.mode: str = parts[depth + 2].name if inner[:1] == ("modes",) else ""
        self.within = inner[_depth_of_function(inner) :] if self.component else inner  # of the outermost function
        if isinstance(model, EventTree):
            self._is_loss = _role_of(model) == "consequence"
            self.responses: dict[str, Any] = {"": model}
            check_role(model, _role_of(model))
        else:
            self._is_loss = inner[2] == "consequence" if self.mode else inner[0] != "states"
            self.responses = {mode.name: mode.response for mode in parts[depth].modes}
        self.references = References(self.responses)
        if isinstance(model, EventTree):
            self.references.check()
        last = next((step for step in reversed(self.within) if step in ("p", "consequence")), "")
        self.role: Role = "consequence" if last == "consequence" or (self._is_loss and not last) else "response"
        if not self._is_loss and "consequence" in self.within:  # an end's loss takes no axis from the response
            parts = parts[self.path.index("consequence", depth) + 1 :]
        self.axis: str = next((part.axis for part in reversed(parts) if getattr(part, "axis", "")), "")

    @property
    def can_refer(self) -> bool:
        in_response = bool(self.mode or not self.component) and not self._is_loss
        return self.role == "response" and in_response and "consequence" not in self.within

    def loss_before(self, rows: Rows) -> Any:
        """The consequence that holds at a branch that has none of its own, or 0 where there is none."""
        losses = [branch_at(self.tree, rows[:depth]).consequence for depth in range(len(rows) - 1, 0, -1)]
        if self.component and self.can_refer:
            losses.append(next(mode.consequence for mode in self.component.modes if mode.name == self.mode))
        return next((loss for loss in losses if loss is not None), 0.0)

    def targets(self, rows: Rows) -> dict[str, Reference]:
        """What a branch could refer to, by title: the other branches of its mode, then the other modes."""
        found, own = {}, (self.mode, self.within + fields_of(rows))
        for mode in sorted(self.responses, key=lambda name: name != self.mode):
            if mode != self.mode:
                found[f"{mode}: the whole response"] = Reference(mode=mode)
            for start, tree, role in nested(self.responses[mode], "response"):
                for path, _ in descend(tree) if isinstance(tree, EventTree) and role == "response" else ():
                    if (mode, start + path) != own:
                        with suppress(InputError):
                            name = shortest_name(self.references, self.responses[mode], (mode, start + path))
                            other = "" if mode == self.mode else mode
                            found[f"{other}: {name}" if other else name] = Reference(branch=name, mode=other)
        return found

    def same_target(self, first: Reference, second: Reference) -> bool:
        return self.references.find(first, self.mode) == self.references.find(second, self.mode)

    def copy(self, rows: Rows, following: bool = False) -> Clip:
        """A branch with all that follows it, or with `following` only the outcomes after it."""
        node = branch_at(self.tree, rows)
        branches = node.branches if following else [node]
        if not branches:
            raise InputError("Nothing follows this branch, so there is nothing to copy.")
        tree, links = self.tree.replace(branches=branches), {}
        top = self.within + fields_of(rows)
        for path, reference in references_in(tree) if self.can_refer else ():
            mode, target = self.references.find(reference, self.mode)
            if mode == self.mode and target[: len(top)] == top and (len(target) > len(top) or not following):
                links[path] = (() if following else ("branches", 0)) + target[len(top) :]
        return Clip(tree, self.mode, links)

    def paste(self, rows: Rows, clip: Clip) -> Edit:
        """The edit that adds copied branches after a branch."""
        source, tree, notes = clip.tree, self.tree, []
        if self.role == "response" and _role_of(source) == "consequence":
            raise InputError("These branches are from an exposure tree. Paste them into one of those.")
        if self.role != "response" and leads_to_breach(source):
            raise InputError("These branches lead to breach, and this is an exposure tree. Paste them into a response.")
        if source.axis != tree.axis and any(isinstance(b.p, tuple | LoadFunction) for _, b in descend(source)):
            axes = [shown(part.axis) if part.axis else "the load" for part in (source, tree)]
            raise InputError(f"The copied branches are read on {axes[0]}, and this tree on {axes[1]}. Use one axis.")
        if clip.mode != self.mode and clip.mode in self.responses:
            for path, reference in list(references_in(source)):
                if path not in clip.links and not reference.mode:
                    source = replaced(source, {path: reference.replace(mode=clip.mode)})
        branches = source.branches
        if _by_load(source) and not _by_load(tree):
            tree = tree.replace(x=source.x, x_scale=source.x_scale, y_scale=source.y_scale)
        elif _by_load(source) and source.x != tree.x:
            branches = [_with_tables(branch, source) for branch in branches]
            notes.append("The pasted branches have other loads than this tree, and keep them in tables of their own.")
        edit = graft(tree, rows, branches, self.role)

        def pasted(path: Path) -> Path:
            return (*fields_of(rows), "branches", edit.selected[-1] + int(path[1]), *path[2:])

        links = {pasted(path): pasted(target) for path, target in clip.links.items()}
        return edit._replace(links=links, notes=(*edit.notes, *notes))

    def start_again(self, tree: EventTree) -> Edit:
        """The edit that puts another tree in this one's place."""
        return update(tree, ())._replace(moved={(): ()})

    def apply(self, edit: Edit) -> Followed:
        """The study or tree after an edit, and what the user should be told of it."""
        try:
            return self._apply(edit)
        except FieldError as error:
            branches = [word for word in error.place if word.startswith("branch ")]
            raise InputError(str(FieldError(error.reason, (), tuple(branches[-1:]) or error.place))) from None

    def _apply(self, edit: Edit) -> Followed:
        check_role(edit.tree, self.role)
        moved: dict[Path, Path | None] = {}
        for path, _ in descend(self.tree):
            rows = edit.moved.get(rows_of(path))
            moved[self.path + path] = None if rows is None else self.path + fields_of(rows)
        links = {self.path + path: self.path + target for path, target in edit.links.items()}
        model, notes = follow(self.model, Change({self.path: edit.tree}, moved, links))
        if isinstance(model, EventTree):
            References({"": model}).check()
        return Followed(model, (*edit.notes, *notes))


def _depth_of_function(path: Path) -> int:
    """How many steps lead from a component to the outermost function on a path."""
    return {"hazard": 1, "non_failure": 1}.get(str(path[0]), 4 if path[2:3] == ("p",) else 3)


def _role_of(tree: EventTree) -> Role:
    """A lone tree with losses and no breach is an exposure tree."""
    return "consequence" if _has_losses(tree) and not leads_to_breach(tree) else "response"


def _has_losses(tree: EventTree) -> bool:
    return any(branch.consequence is not None for _, branch in descend(tree))


def _by_load(tree: EventTree) -> bool:
    return any(isinstance(branch.p, tuple) for _, branch in descend(tree))


def _with_tables(branch: Branch, tree: EventTree) -> Branch:
    p = own_table(tree, branch.p) if isinstance(branch.p, tuple) else branch.p
    return branch.replace(p=p, branches=[_with_tables(child, tree) for child in branch.branches])
