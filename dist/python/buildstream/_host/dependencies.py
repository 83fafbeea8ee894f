"""The methods that a plugin's own element shares with its dependencies. The engine holds the graph."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any

from .._exceptions import BstError
from ..exceptions import ErrorDomain
from ..node import MappingNode, ScalarNode, SequenceNode, received_mapping
from ..storage.directory import MergeResult
from ..types import OverlapAction
from . import engine
from .source_views import source_of

if TYPE_CHECKING:
    from ..sandbox import Sandbox
    from ..source import Source
    from ..utils import FileListResult


class ElementError(BstError):
    domain = ErrorDomain.ELEMENT

    def __init__(self, message: str, *, collect: str | None = None, **more: Any) -> None:
        super().__init__(message, **more)
        self.collect = collect


class ElementView:
    """An element as a plugin sees it: the base of the plugin's own `Element`, and of each `Dependency`."""

    def __init__(self, identity: engine.Message, owner: ElementView) -> None:
        """`identity` is the `ElementIdentity` of src/python/protocol.ts. `owner` is the element whose plugin runs."""
        self.name: str = identity["name"]
        self.project_name: str = identity["projectName"]
        self.normal_name: str = os.path.splitext(self.name)[0].replace("/", "-")
        self._host_element: int = identity["element"]
        self.__owner = owner
        self.__environment: dict[str, str] | None = None
        # Plugins put dependencies in sets, so an owner always gets the same object for the same dependency.
        self.__known: dict[int, Dependency] = {}

    def dependencies(
        self, selection: Sequence[ElementView] | None = None, *, recurse: bool = True
    ) -> Iterator[Dependency]:
        """Lists in staging order the owner's build dependencies, or another element's runtime dependencies."""
        selected = [each._host_element for each in ([self] if selection is None else selection)]
        found = engine.call("dependencies", owner=self.__owner._host_element, selected=selected, recurse=recurse)
        return iter([self._host_dependency(identity) for identity in found])

    def search(self, name: str) -> Dependency | None:
        return next((each for each in self.dependencies() if each.name == name), None)

    def sources(self) -> Iterator[Source]:
        return iter([source_of(each) for each in self.__call_engine("sources")])

    def get_variable(self, varname: str) -> str | None:
        value: str | None = self.__call_engine("variable", name=varname)
        return value

    def get_environment(self) -> dict[str, str]:
        """Always returns the same dict, because plugins change it and expect the change to last."""
        if self.__environment is None:
            self.__environment = self.__call_engine("environment")
        return self.__environment

    def get_public_data(self, domain: str) -> MappingNode[Any] | None:
        document = self.__call_engine("publicData", domain=domain)
        return received_mapping(document) if document else None

    def get_artifact_name(self, key: str | None = None) -> str:
        name = re.sub(r"[^a-zA-Z0-9._-]", "_", self.normal_name)
        return f"{self.project_name}/{name}/{key or self.__call_engine('cacheKey')}"

    def node_subst_vars(self, node: ScalarNode) -> str:
        return str(node.as_str())

    def node_subst_sequence_vars(self, node: SequenceNode[ScalarNode]) -> list[str]:
        return node.as_str_list()

    def compute_manifest(
        self, *, include: list[str] | None = None, exclude: list[str] | None = None, orphans: bool = True
    ) -> Iterator[str]:
        paths: list[str] = self.__call_engine("artifactPaths", choice=_domain_choice(include, exclude, orphans))
        return iter(paths)

    def stage_artifact(self, sandbox: Sandbox, **options: Any) -> FileListResult:
        return _stage(sandbox, [self], **options)

    def stage_dependency_artifacts(
        self, sandbox: Sandbox, selection: Sequence[ElementView] | None = None, **options: Any
    ) -> None:
        _stage(sandbox, list(self.dependencies(selection)), **options)

    def integrate(self, sandbox: Sandbox) -> None:
        data = self.get_public_data("bst")
        commands = data.get_str_list("integration-commands", []) if data else []
        if commands:
            sandbox._host_integrate(self._host_element, commands, self.get_environment())

    def _host_dependency(self, identity: engine.Message) -> Dependency:
        known = self.__owner.__known
        if identity["element"] not in known:
            known[identity["element"]] = Dependency(identity, self.__owner)
        return known[identity["element"]]

    def __call_engine(self, method: str, **params: object) -> Any:
        return engine.call(method, ElementError, element=self._host_element, **params)


class Dependency(ElementView):
    """Another element of the graph, whatever its kind."""

    def __init__(self, identity: engine.Message, owner: ElementView) -> None:
        super().__init__(identity, owner)
        self.__kind: str = identity["kind"]

    def get_kind(self) -> str:
        return self.__kind

    def __lt__(self, other: Dependency) -> bool:
        return self.name < other.name

    def __str__(self) -> str:
        return self.name


def _stage(
    sandbox: Sandbox,
    elements: Sequence[ElementView],
    *,
    path: str | None = None,
    action: OverlapAction = OverlapAction.WARNING,
    include: list[str] | None = None,
    exclude: list[str] | None = None,
    orphans: bool = True,
) -> FileListResult:
    merged = engine.call(
        "stageArtifacts",
        ElementError,
        tree=sandbox.get_virtual_directory().handle,
        location=path or "/",
        elements=[each._host_element for each in elements],
        onOverlap=action.value,
        choice=_domain_choice(include, exclude, orphans),
    )
    return MergeResult(merged)


def _domain_choice(include: list[str] | None, exclude: list[str] | None, orphans: bool) -> engine.Message:
    return {"include": list(include or []), "exclude": list(exclude or []), "orphans": bool(orphans)}
