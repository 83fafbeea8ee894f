"""The base class of element plugins. `_host.elements` calls its methods."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from ._host import engine
from ._host.dependencies import Dependency, ElementError, ElementView
from .node import MappingNode
from .plugin import Plugin
from .sandbox import Sandbox

__all__ = ["DependencyConfiguration", "Element", "ElementError"]


@dataclass
class DependencyConfiguration:
    """A build dependency, once for each `config` that it is listed with."""

    element: Dependency
    # The name as the depending element wrote it.
    path: str
    config: MappingNode[Any] | None


class Element(Plugin, ElementView):
    BST_ARTIFACT_VERSION = 0
    BST_STRICT_REBUILD = False
    BST_FORBID_RDEPENDS = False
    BST_FORBID_BDEPENDS = False
    BST_FORBID_SOURCES = False
    BST_RUN_COMMANDS = True
    BST_ELEMENT_HAS_ARTIFACT = True

    _host_noun = "element"

    def __init__(self, spec: engine.Message) -> None:
        Plugin.__init__(self, spec)
        ElementView.__init__(self, spec, self)
        # The domains of public data that this build has set.
        self._host_public: dict[str, MappingNode[Any] | None] = {}
        self.configure(self._host_config())

    def configure_dependencies(self, dependencies: Iterable[DependencyConfiguration]) -> None:
        """Dependencies may have a `config` only if the plugin overrides this method."""

    def configure_sandbox(self, sandbox: Sandbox) -> None:
        raise self._host_not_implemented("configure_sandbox")

    def stage(self, sandbox: Sandbox) -> None:
        raise self._host_not_implemented("stage")

    def assemble(self, sandbox: Sandbox) -> str | None:
        raise self._host_not_implemented("assemble")

    def generate_script(self) -> str:
        raise self._host_not_implemented("generate_script")

    def get_public_data(self, domain: str) -> MappingNode[Any] | None:
        if domain not in self._host_public:
            return super().get_public_data(domain)
        data = self._host_public[domain]
        return data and data.clone()

    def set_public_data(self, domain: str, data: MappingNode[Any] | None) -> None:
        self._host_public[domain] = data and data.clone()

    def stage_sources(self, sandbox: Sandbox, directory: str) -> None:
        engine.call("stageSources", ElementError, tree=sandbox.get_virtual_directory().handle, location=directory)

    def run_cleanup_commands(self, sandbox: Sandbox) -> None:
        """Empties the build root, unless its path starts with the install root's or the reverse, as in `bst`."""
        build_root, install_root = self.get_variable("build-root") or "", self.get_variable("install-root")
        if not install_root or not (install_root.startswith(build_root) or build_root.startswith(install_root)):
            sandbox._host_empty_folder(build_root)

    @contextmanager
    def subsandbox(self, sandbox: Sandbox) -> Iterator[Sandbox]:
        """Yields a second root to stage into. It runs no commands, but commands in `sandbox` can fetch it by digest."""
        inner = Sandbox(runs_commands=False)
        sandbox._host_companions.append(inner.get_virtual_directory().handle)
        yield inner
