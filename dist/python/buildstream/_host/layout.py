"""Dependencies in named groups, such as by the folder that each is staged in."""

from ..element import Element
from ..sandbox import Sandbox
from .dependencies import ElementView


class DependencyGroups:
    def __init__(self) -> None:
        # Maps each group to its elements, each with its name as the depending element wrote it.
        self.members: dict[str, list[tuple[ElementView, str]]] = {}

    def add(self, group: str, element: ElementView, name_as_written: str) -> None:
        self.members.setdefault(group, []).append((element, name_as_written))

    def names(self) -> list[str]:
        return sorted(self.members)

    def elements(self, group: str) -> list[ElementView]:
        return [element for element, _ in self.members.get(group, [])]

    def key(self) -> dict[str, list[str]]:
        """Returns the groups' part of the cache key."""
        return {group: [name for _, name in members] for group, members in self.members.items()}


def stage_layout(owner: Element, sandbox: Sandbox, layout: DependencyGroups) -> None:
    """Stages each group in the folder that names it. Only what is staged at the root gets integrated."""
    for location in layout.names():
        owner.stage_dependency_artifacts(sandbox, layout.elements(location), path=location)
    with sandbox.batch():
        for dependency in owner.dependencies(layout.elements("/")):
            dependency.integrate(sandbox)
