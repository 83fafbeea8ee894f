"""The base class of elements that run commands on their sources. It gives the keys and files of the kind `manual`."""

import os
from collections.abc import Iterable
from typing import Any

from ._host.layout import DependencyGroups, stage_layout
from .element import DependencyConfiguration, Element
from .node import MappingNode, Node
from .sandbox import Sandbox

STEPS = ["configure-commands", "build-commands", "install-commands", "strip-commands"]


class BuildElement(Element):
    def configure(self, node: MappingNode[Any]) -> None:
        node.validate_keys(STEPS)
        # The released dpkg_build plugin reads and replaces this private attribute, so it has BuildStream's name.
        self.__commands: dict[str, list[str]] = {step: node.get_str_list(step, []) for step in STEPS}
        self._command_subdir = self.get_variable("command-subdir")

    def configure_dependencies(self, dependencies: Iterable[DependencyConfiguration]) -> None:
        self.__layout = DependencyGroups()
        # Dependencies, grouped by the environment variable that gets the digest of their files.
        self.__digested = DependencyGroups()
        for dependency in dependencies:
            config = dependency.config or Node.from_dict({})
            config.validate_keys(["location", "digest-environment"])
            self.__layout.add(config.get_str("location", "/"), dependency.element, dependency.path)
            if "digest-environment" in config:
                self.__digested.add(config.get_str("digest-environment"), dependency.element, dependency.path)

    def preflight(self) -> None:
        """The commands run in the sandbox, and need no program on this machine."""

    def get_unique_key(self) -> Any:
        optional = {
            "command-subdir": self._command_subdir,
            "notparallel": bool(self.get_variable("notparallel")),
            "layout": any(location not in ("", "/") for location in self.__layout.names()) and self.__layout.key(),
            # `bst` has this misspelling in its keys.
            "digest-enviornment": self.__digested.key(),
        }
        return {**self.__commands, **{name: value for name, value in optional.items() if value}}

    def configure_sandbox(self, sandbox: Sandbox) -> None:
        environment = self.get_environment()
        for variable in self.__digested.names():
            with self.subsandbox(sandbox) as inner:
                self.stage_dependency_artifacts(inner, self.__digested.elements(variable))
                environment[variable] = "{}/{}".format(*inner.get_virtual_directory()._get_digest())
        sandbox.set_environment(environment)
        for root in ("build-root", "install-root"):
            sandbox.mark_directory(self.__folder(root))
        sandbox.set_work_directory(os.path.join(self.__folder("build-root"), self._command_subdir or ""))

    def stage(self, sandbox: Sandbox) -> None:
        stage_layout(self, sandbox, self.__layout)
        self.stage_sources(sandbox, self.__folder("build-root"))

    def assemble(self, sandbox: Sandbox) -> str | None:
        with sandbox.batch(root_read_only=True):
            for command in self.__all_commands():
                sandbox.run(["sh", "-e", "-c", f"{command}\n"], root_read_only=True)
            self.run_cleanup_commands(sandbox)
        return self.__folder("install-root")

    def generate_script(self) -> str:
        return "".join(f"(set -ex; {command}\n) || exit 1\n" for command in self.__all_commands())

    def __all_commands(self) -> list[str]:
        return [command for commands in self.__commands.values() for command in commands]

    def __folder(self, variable: str) -> str:
        return self.get_variable(variable) or ""
